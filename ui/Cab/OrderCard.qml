import QtQuick
import Kit

// The order in effect, and never an offer. Touching it opens or closes the order page.
CabButton {
    id: card

    // Its bindings run once more as it is taken down.
    readonly property var view: Cab.order?.card ?? {
        title: "",
        level: "off",
        limit: "",
        place: "",
        distance: "",
        cue: "",
        inEffect: false,
        offered: false,
        rear: {
            text: "",
            level: "off"
        }
    }
    readonly property int textX: Theme.px(13)
    readonly property int textEnd: tab.x - Theme.px(5)

    objectName: "order"
    accessibleName: "Train order"
    face: view.inEffect ? Theme.raised : Theme.panel

    Rectangle {
        width: Theme.px(7)
        height: parent.height
        radius: Theme.px(3)
        visible: card.view.inEffect
        color: Theme.level(card.view.level)
    }
    Label {
        objectName: "order_state"
        x: card.textX
        y: Theme.px(1)
        width: card.textEnd - x
        height: Theme.px(17)
        text: card.view.title
        color: Theme.level(card.view.level)
        bold: true
    }
    Label {
        objectName: "order_limit"
        x: card.textX
        y: Theme.px(17)
        width: distance.x - x - Theme.px(4)
        height: Theme.px(26)
        text: card.view.limit
        size: 22
        color: card.view.inEffect ? Theme.text : Theme.grey
        bold: true
    }
    Label {
        id: distance
        objectName: "order_distance"
        x: card.textEnd - width
        y: Theme.px(17)
        width: Theme.px(70)
        height: Theme.px(26)
        text: card.view.distance
        size: 19
        wrapMode: Text.NoWrap
        bold: true
        horizontalAlignment: Text.AlignRight
    }
    Label {
        objectName: "order_place"
        x: card.textX
        y: Theme.px(42)
        width: rear.x - x
        height: Theme.px(18)
        text: card.view.place
        size: 15
        color: Theme.grey
    }
    Label {
        id: rear
        objectName: "order_rear"
        x: card.textEnd - width
        y: Theme.px(42)
        width: Theme.px(124)
        height: Theme.px(18)
        text: card.view.rear.text
        size: 15
        color: Theme.level(card.view.rear.level)
        bold: true
        horizontalAlignment: Text.AlignRight
    }
    Item {
        id: tab

        readonly property bool open: Cab.page === "order"

        x: parent.width - width - y
        y: Theme.px(4)
        width: Theme.px(52)
        height: parent.height - 2 * y

        Loader {
            anchors.fill: parent
            active: card.view.offered && !tab.open
            sourceComponent: DashedFrame {}
        }
        Label {
            id: cue
            objectName: "order_cue"
            anchors.fill: parent
            anchors.margins: Theme.px(3)
            text: tab.open ? "" : card.view.cue
            color: card.view.offered ? Theme.yellow : Theme.accent
            bold: true
            centred: true
        }
        Glyph {
            anchors.centerIn: parent
            width: Theme.px(24)
            visible: cue.text === ""
            name: tab.open ? "up" : "down"
            color: Theme.grey
        }
    }
}
