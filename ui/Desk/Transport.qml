pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

Panel {
    id: panel

    readonly property var transport: Desk.transport
    readonly property bool narrow: width < 940

    implicitHeight: narrow ? 148 : 112

    Timeline {
        x: 18
        y: 8
        width: parent.width - 36
        transport: panel.transport
    }
    RowLayout {
        x: 12
        y: 64
        width: parent.width - 24 - (panel.narrow ? 0 : rates.width + 4)
        height: 38
        spacing: 4

        DeskButton {
            objectName: "to_start"
            text: "Back to the start"
            shape: "M5 5h3v14H5zM20 5v14L9 12z"
            onClicked: Desk.send("seek", panel.transport.start)
        }
        DeskButton {
            objectName: "step_back"
            text: "−1 s"
            Accessible.name: "Step back one second"
            onClicked: Desk.send("step", -1)
        }
        DeskButton {
            objectName: "play"
            implicitWidth: 60
            implicitHeight: 38
            text: panel.transport.playing ? "Pause" : "Play"
            shape: panel.transport.playing ? "M6 4h4v16H6zM14 4h4v16h-4z" : "M7 3v18l14-9z"
            selected: true
            onClicked: Desk.send("play", !panel.transport.playing)
        }
        DeskButton {
            objectName: "step"
            text: "+1 s"
            Accessible.name: "Step on one second"
            onClicked: Desk.send("step", 1)
        }
        Words {
            objectName: "clock"
            Layout.leftMargin: 14
            Layout.minimumWidth: 84
            text: panel.transport.clock
            size: 22
            bold: true
        }
        Words {
            objectName: "transport_note"
            Layout.fillWidth: true
            wraps: true
            text: panel.transport.note === "Rewound" ? "Rewound. Any action takes over from here" : panel.transport.note
            color: panel.transport.note === "Rewound" ? Theme.mark : Theme.muted
        }
        DeskButton {
            objectName: "carry_on"
            Layout.rightMargin: panel.narrow ? 0 : 16
            visible: panel.transport.extendable
            text: "Carry on"
            Accessible.name: "Carry on past the scenario's end"
            onClicked: Desk.send("carry_on", null)
        }
    }
    Row {
        id: rates
        x: panel.narrow ? 12 : parent.width - width - 12
        y: panel.narrow ? 108 : 67
        spacing: 4

        Repeater {
            model: panel.transport.rates.length

            DeskButton {
                required property int index
                readonly property real rate: panel.transport.rates[index]

                objectName: "rate_" + rate
                implicitWidth: 48
                text: rate + "×"
                selected: panel.transport.rate === rate
                Accessible.name: `Play at ${rate} times real time`
                onClicked: Desk.send("rate", rate)
            }
        }
    }
}
