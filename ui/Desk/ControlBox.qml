pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

// The local controls within reach, in the colours of ESS-08-02 4.7.3.
Panel {
    id: panel

    readonly property var box: Desk.trainee.ahead.box
    readonly property var faces: ({
            press_normal: "#14683c",
            press_clear: "#14683c",
            press_reverse: Theme.red,
            press_cancel: "black"
        })

    objectName: "control_box"
    visible: box !== null
    height: column.height + 10
    border.color: Theme.mediumGrey

    ColumnLayout {
        id: column
        x: 6
        y: 4
        width: parent.width - 12
        spacing: 3

        Caption {
            Layout.fillWidth: true
            text: panel.box?.name ?? ""
        }
        Flow {
            Layout.fillWidth: true
            spacing: 8
            visible: children.length > 1

            Repeater {
                model: panel.box?.lamps.length ?? 0

                Words {
                    id: lamp

                    required property int index
                    readonly property var light: panel.box?.lamps[index]
                    readonly property bool lit: light?.lit ?? false

                    objectName: `box_lamp_${light?.colour}`
                    leftPadding: 14
                    text: light?.text ?? ""
                    size: 11
                    bold: lit
                    color: lit ? Theme.text : Theme.muted
                    Accessible.name: `${text}: ${lit ? "lit" : "out"}`

                    Rectangle {
                        anchors.verticalCenter: parent.verticalCenter
                        width: 11
                        height: 11
                        radius: 6
                        color: !lamp.lit ? "black" : lamp.light?.colour === "red" ? Theme.redLine : Theme.green
                        border.color: Theme.mediumGrey
                    }
                }
            }
        }
        GridLayout {
            columns: 3
            rowSpacing: 3
            columnSpacing: 3
            enabled: Desk.trainee.drivable

            Repeater {
                model: panel.box?.controls.length ?? 0

                DeskButton {
                    required property int index
                    readonly property var control: panel.box?.controls[index]

                    objectName: `box_${control?.state}`
                    Layout.fillWidth: true
                    Layout.columnSpan: control?.state in panel.faces ? 1 : 3
                    implicitWidth: 40
                    implicitHeight: 30
                    text: control?.text ?? ""
                    face: panel.faces[control?.state] ?? Theme.highlight
                    Accessible.name: `Local controls: ${text}`
                    onClicked: Desk.send("box", control.state)
                }
            }
        }
    }
}
