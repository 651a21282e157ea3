import QtQuick
import Kit

// What the dial says in colour, in words: target, status, brake and the main window.
Item {
    id: column

    required property bool showSpeed // the dial is hidden
    readonly property var view: Cab.supervision
    readonly property var target: view.target
    readonly property int slot: Math.min(Theme.px(46), Math.floor(height * 0.17))
    readonly property int gap: Theme.px(3)

    Panel {
        id: card
        width: parent.width
        height: status.y - column.gap
        visible: column.showSpeed || column.target !== null || column.view.release !== ""

        Column {
            x: Theme.gap
            y: Theme.px(4)
            width: parent.width - 2 * x

            Label {
                width: parent.width
                height: Theme.px(14)
                text: column.showSpeed ? "SPEED" : column.target ? "TARGET" : ""
                size: 11
                color: Theme.muted
                centred: true
            }
            Label {
                id: figure
                objectName: "target_speed"
                width: parent.width
                height: Math.round(card.height * (column.view.release ? 0.28 : 0.34))
                text: column.showSpeed ? Cab.dial.speed : column.target ? column.target.speed : ""
                size: Math.min(40, 0.8 * height / Theme.unit)
                color: column.showSpeed || !column.target || column.target.early ? Theme.text : Theme.yellow
                bold: true
                centred: true
            }
            Label {
                objectName: "target_cause"
                width: parent.width
                height: card.height - figure.height - release.height - Theme.px(21)
                text: column.showSpeed ? Cab.face.units : column.target ? column.target.cause : ""
                size: 15
                leastSize: 10
                color: Theme.grey
                centred: true
                verticalAlignment: Text.AlignTop
            }
            Label {
                id: release
                objectName: "release_text"
                width: parent.width
                height: text ? Theme.px(17) : 0
                text: column.view.release
                bold: true
                centred: true
            }
        }
    }
    Panel {
        id: status

        readonly property color ink: column.view.tone === "red" ? Theme.text : column.view.tone === "orange" ? Theme.ink : Theme.yellow

        y: brake.y - column.gap - height
        width: parent.width
        height: column.slot
        visible: column.view.status !== "" || column.view.penalty !== ""
        color: column.view.tone === "red" ? Theme.red : column.view.tone === "orange" ? Theme.orange : Theme.raised

        Label {
            objectName: "status_text"
            y: Theme.px(1)
            width: parent.width
            height: (column.view.penalty ? parent.height / 2 : parent.height) - y
            text: column.view.status
            color: status.ink
            bold: true
            centred: true
        }
        Label {
            objectName: "penalty_text"
            y: column.view.status ? parent.height / 2 : 0
            width: parent.width
            height: parent.height - y - Theme.px(1)
            text: column.view.penalty
            color: status.ink
            centred: true
        }
    }
    Panel {
        id: brake
        objectName: "brake_symbol"
        y: main.y - column.gap - height
        width: parent.width
        height: column.slot
        visible: column.view.brake !== "none"
        color: Theme.red

        Glyph {
            x: Theme.px(5)
            anchors.verticalCenter: parent.verticalCenter
            width: Theme.px(24)
            name: column.view.brake
        }
        Label {
            objectName: "brake_text"
            x: Theme.px(31)
            width: parent.width - x - Theme.px(2)
            height: parent.height
            text: column.view.brakeText
            size: 13
            leastSize: 10
            bold: true
            centred: true
        }
    }
    Panel {
        id: main
        y: parent.height - height
        width: parent.width
        height: Math.round(column.slot * 0.8)
        visible: column.view.mainWindow !== ""
        border.width: Theme.px(2)
        border.color: Theme.orange

        Label {
            objectName: "main_window"
            anchors.fill: parent
            text: column.view.mainWindow
            size: 24
            color: Theme.orange
            bold: true
            centred: true
        }
    }
}
