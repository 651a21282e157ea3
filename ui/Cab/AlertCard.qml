import QtQuick
import Kit

// The most important alert. Touching it lists them all.
CabButton {
    id: card

    required property bool large // with room to name the next alert too
    readonly property var alert: Cab.alerts[0] ?? null
    readonly property bool alarm: alert !== null && alert.level === "alarm"
    readonly property bool caution: alert !== null && alert.level === "caution"
    // A failed check has no action, and can need that room for its own words.
    readonly property bool wordy: alert !== null && alert.action === "" && alert.text.length > 45
    readonly property bool low: height < Theme.px(80)
    readonly property int textX: Theme.px(large ? 48 : 38)
    readonly property int textEnd: next.visible ? next.y : height - Theme.px(3)

    objectName: "alerts"
    accessibleName: "All messages"
    face: alarm ? Theme.red : alert ? Theme.raised : Theme.panel
    border.width: activeFocus || caution ? Theme.px(2) : 0
    border.color: activeFocus ? Theme.text : Theme.yellow

    Item {
        anchors.fill: parent
        visible: card.alert !== null

        Glyph {
            x: Theme.px(8)
            y: Theme.px(card.low ? 6 : card.large ? 9 : 13)
            width: Theme.px(card.large ? 30 : 22)
            name: card.alert ? card.alert.level : ""
            color: card.alarm ? Theme.text : Theme.level(name)
        }
        Label {
            id: title
            objectName: "alert_text"
            x: card.textX
            y: Theme.px(4)
            width: parent.width - x - Theme.px(8)
            height: card.wordy ? card.textEnd - y : Theme.px(card.low ? 21 : 41)
            text: card.alert ? card.alert.text : ""
            wrapMode: Text.Wrap // a port's name can be wider than the card
            size: card.large ? 26 : 17
            color: card.caution ? Theme.yellow : Theme.text
            bold: true
        }
        Label {
            objectName: "alert_action"
            x: card.textX
            y: title.y + title.height + Theme.px(1)
            width: title.width
            height: card.textEnd - y
            text: card.alert ? card.alert.action : ""
            wrapMode: Text.Wrap
            size: card.large ? 20 : 15
            color: card.alarm ? Theme.text : Theme.grey
            verticalAlignment: Text.AlignTop
        }
        Label {
            id: next
            objectName: "alert_next"
            x: card.textX
            y: parent.height - height - Theme.px(5)
            width: title.width
            height: Theme.px(20)
            visible: card.large && text !== ""
            text: Cab.alerts[1]?.text ?? ""
            size: 16
            bold: true
        }
        Label {
            objectName: "alert_more"
            y: parent.height - height - Theme.px(5)
            width: card.textX
            height: Theme.px(20)
            text: Cab.alerts.length > 1 ? "+" + (Cab.alerts.length - 1) : ""
            size: 16
            bold: true
            centred: true
        }
    }
    Label {
        objectName: "idle_text"
        anchors.fill: parent
        anchors.margins: Theme.px(card.low ? 6 : 12)
        visible: card.alert === null
        text: Cab.menu.idle
        size: card.large ? 16 : 14
        color: Theme.muted
        centred: true
    }
}
