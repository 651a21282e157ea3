pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

// What a cab has besides the unit's screen: a windscreen, the levers and a brake pipe gauge.
Window {
    id: window

    readonly property int notches: Desk.trainee.notches

    objectName: "trainee_window"
    title: "cabunit: TRAINING controls"
    transientParent: null
    color: Theme.background
    minimumWidth: 760
    minimumHeight: 180

    RowLayout {
        anchors.fill: parent
        anchors.margins: 4
        spacing: 4

        LineAhead {
            Layout.fillHeight: true
            Layout.preferredWidth: window.width * 0.48
        }
        Panel {
            Layout.fillWidth: true
            Layout.fillHeight: true

            ColumnLayout {
                anchors.fill: parent
                anchors.margins: 8
                spacing: 4

                Words {
                    objectName: "trainee_note"
                    Layout.fillWidth: true
                    text: Desk.trainee.note
                    size: 14
                    bold: true
                    color: Theme.mark
                }
                RowLayout {
                    Caption {
                        text: "Brake (Down key)"
                    }
                    Words {
                        objectName: "brake_pipe"
                        Layout.fillWidth: true
                        horizontalAlignment: Text.AlignHCenter
                        text: Desk.trainee.pipe
                        size: 14
                        bold: true
                    }
                    Caption {
                        text: "Power (Up key)"
                    }
                }
                RowLayout {
                    spacing: 3
                    enabled: Desk.trainee.drivable

                    DeskButton {
                        objectName: "emergency"
                        Layout.fillWidth: true
                        Layout.fillHeight: true
                        implicitWidth: 32
                        text: "EM"
                        tone: Theme.orange
                        face: Qt.tint(Theme.raised, Qt.alpha(Theme.red, 0.4))
                        selected: Desk.trainee.notch === -window.notches - 1
                        Accessible.name: "Emergency brake"
                        onClicked: Desk.send("notch", -window.notches - 1)
                    }
                    Repeater {
                        model: 2 * window.notches + 1

                        DeskButton {
                            required property int index
                            readonly property int notch: index - window.notches
                            readonly property string side: notch < 0 ? "Brake" : "Power"

                            objectName: notch ? `${side.toLowerCase()}_${Math.abs(notch)}` : "coast"
                            Layout.fillWidth: true
                            Layout.fillHeight: true
                            implicitWidth: notch ? 28 : 44
                            text: notch ? side[0] + Math.abs(notch) : "Coast"
                            tone: notch < 0 ? Theme.orange : notch ? Theme.green : Theme.grey
                            face: Qt.tint(Theme.raised, Qt.alpha(tone, 0.05 * Math.abs(notch)))
                            selected: Desk.trainee.notch === notch
                            Accessible.name: notch ? `${side} notch ${Math.abs(notch)}` : text
                            onClicked: Desk.send("notch", notch)
                        }
                    }
                }
                RowLayout {
                    Caption {
                        Layout.fillWidth: true
                        text: "Dynamic brake"
                    }
                    Caption {
                        text: "Direction"
                    }
                }
                RowLayout {
                    spacing: 3
                    enabled: Desk.trainee.drivable

                    Repeater {
                        model: ["Off", "Half", "Full"]

                        DeskButton {
                            required property int index
                            required property string modelData

                            objectName: `dynamic_${index}`
                            implicitWidth: 44
                            implicitHeight: 40
                            text: modelData
                            selected: Desk.trainee.dynamic === index
                            Accessible.name: `Dynamic brake ${modelData.toLowerCase()}`
                            onClicked: Desk.send("dynamic", index)
                        }
                    }
                    Item {
                        implicitWidth: 12
                    }
                    Repeater {
                        model: ["Reverse", "Neutral", "Forward"]

                        DeskButton {
                            required property string modelData

                            objectName: modelData.toLowerCase()
                            Layout.fillWidth: true
                            implicitWidth: 60
                            implicitHeight: 40
                            text: modelData
                            selected: Desk.trainee.selector === modelData[0]
                            enabled: modelData !== "Reverse" || selected || Desk.trainee.standing
                            onClicked: Desk.send("selector", modelData[0])
                        }
                    }
                }
            }
        }
    }
}
