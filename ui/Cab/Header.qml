import QtQuick
import Kit

// Mode, place, the health of each link, and the time.
Item {
    id: header

    required property bool portrait
    readonly property int line: Theme.px(34)

    component Health: Item {
        id: health

        required property var note
        property alias name: words.objectName

        height: parent.height
        visible: note.text !== ""

        Glyph {
            anchors.verticalCenter: parent.verticalCenter
            width: Theme.px(14)
            name: health.note.level
            color: Theme.level(name)
        }
        Label {
            id: words
            x: Theme.px(17)
            width: parent.width - x - Theme.px(3)
            height: parent.height
            text: health.note.text
            size: 14
            color: ["caution", "alarm"].includes(health.note.level) ? Theme.level(health.note.level) : Theme.grey
        }
    }

    height: portrait ? Theme.px(56) : line

    Panel {
        id: mode
        x: Theme.gap + (Cab.banner ? Theme.px(85) : 0)
        y: Theme.px(4)
        width: Theme.px(168)
        height: Theme.px(26)
        color: Cab.header.level === "alarm" ? Theme.red : Cab.header.level === "caution" ? Theme.yellow : Theme.highlight

        Label {
            objectName: "mode_text"
            anchors.fill: parent
            anchors.leftMargin: Theme.gap
            anchors.rightMargin: Theme.gap
            text: Cab.header.mode
            color: Cab.header.level === "caution" ? Theme.ink : Theme.text
            bold: true
            centred: true
        }
    }
    Column {
        x: mode.x + mode.width + Theme.px(10)
        y: Theme.px(1)
        width: (header.portrait ? clock.x : links.x) - x - Theme.gap

        Label {
            objectName: "place_text"
            width: parent.width
            height: Theme.px(Cab.header.heading ? 17 : 32)
            text: Cab.header.place
            size: 15
        }
        Label {
            objectName: "heading_text"
            width: parent.width
            height: Theme.px(14)
            text: Cab.header.heading
            size: 12
            leastSize: 10
            color: Theme.muted
        }
    }
    Row {
        id: links
        x: header.portrait ? 2 * Theme.gap : clock.x - width
        y: header.portrait ? header.line - Theme.px(2) : 0
        width: header.portrait ? header.width - 4 * Theme.gap : Theme.px(Cab.banner ? 306 : 378)
        height: header.height - y

        Health {
            name: "gps_text"
            width: 0.3 * links.width
            note: Cab.header.gps
        }
        Health {
            name: "radio_text"
            width: 0.3 * links.width
            note: Cab.header.radio
        }
        Health {
            name: "loco_text"
            width: 0.4 * links.width
            note: Cab.header.loco
        }
    }
    Label {
        id: clock
        objectName: "clock_text"
        x: header.width - width - Theme.px(8)
        width: Theme.px(header.portrait && Cab.banner ? 82 : 94)
        height: header.line
        text: Cab.header.clock
        size: 15
        wrapMode: Text.NoWrap
        color: Theme.grey
        horizontalAlignment: Text.AlignRight
    }
}
