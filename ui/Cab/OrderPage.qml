import QtQuick
import Kit

// Under the order card: what is offered, what would be given back, and the buttons for both.
Item {
    id: page

    readonly property var view: Cab.order
    readonly property var offer: view?.offer ?? null
    readonly property int third: Math.floor((width - 2 * Theme.gap) / 3)

    component Line: Label {
        required property real share

        width: parent.width
        height: Math.floor(share * parent.height)
        leastSize: 10
        color: Theme.grey
        centred: true
    }

    objectName: "order_page"

    Item {
        id: sheet
        width: parent.width
        height: givingBack.y

        DashedFrame {
            objectName: "offer_frame"
            anchors.fill: parent
            visible: page.offer !== null
        }
        Column {
            anchors.fill: parent
            anchors.margins: Theme.px(sheet.height > Theme.px(90) ? 6 : 3)
            visible: page.offer !== null

            Line {
                objectName: "offer_state"
                share: 0.22
                text: page.offer?.title ?? ""
                color: Theme.yellow
                bold: true
            }
            Line {
                objectName: "offer_limit"
                share: 0.34
                text: page.offer?.limit ?? ""
                size: 26
                font.italic: true
            }
            Line {
                objectName: "offer_place"
                share: 0.23
                text: page.offer?.place ?? ""
                size: 16
            }
            Line {
                objectName: "offer_note"
                share: 0.21
                text: page.offer?.note ?? ""
                color: page.view?.draft ? Theme.yellow : Theme.grey
            }
        }
        Label {
            objectName: "order_advice"
            anchors.fill: parent
            anchors.margins: Theme.gap
            visible: page.offer === null
            text: page.view?.advice ?? ""
            size: 18
            centred: true
        }
    }
    Label {
        id: givingBack
        objectName: "order_giving_back"
        y: buttons.y - height
        width: parent.width
        height: Theme.px(page.height > Theme.px(160) ? 24 : 17)
        text: page.view?.givingBack ?? ""
        size: 15
        leastSize: 10
        color: complete.available ? Theme.accent : Theme.muted
        centred: true
    }
    // ACCEPT is never where the keypad's ENTER was, so a double tap cannot accept an unread order.
    Row {
        id: buttons
        y: parent.height - height
        height: Math.max(Theme.touch, Theme.px(page.height > Theme.px(160) ? 58 : 0))
        spacing: Theme.gap

        CabButton {
            objectName: "accept_order"
            width: page.third
            height: parent.height
            text: page.view?.draft ? "CONFIRM" : "ACCEPT"
            size: 20
            selected: available
        }
        CabButton {
            objectName: "written_order"
            width: page.third - Theme.px(16)
            height: parent.height
            text: page.view?.draft ? "CHANGE" : "WRITTEN ORDER"
        }
        CabButton {
            id: complete
            objectName: "train_complete"
            width: page.third + Theme.px(16)
            height: parent.height
            text: "TRAIN COMPLETE"
        }
    }
}
