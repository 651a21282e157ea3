pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

// What a cab has besides the unit's screen: a windscreen, a handle and a reverser.
Window {
    id: window

    readonly property int notches: Desk.trainee.notches

    objectName: "trainee_window"
    title: "cabunit: TRAINING controls"
    transientParent: null
    color: Theme.background
    minimumWidth: 760
    minimumHeight: 210

    RowLayout {
        anchors.fill: parent
        anchors.margins: 8
        spacing: 8

        LineAhead {
            Layout.fillHeight: true
            Layout.preferredWidth: window.width * 0.4
        }
        Panel {
            Layout.fillWidth: true
            Layout.fillHeight: true

            ColumnLayout {
                anchors.fill: parent
                anchors.margins: 12
                spacing: 6

                Words {
                    objectName: "trainee_note"
                    Layout.fillWidth: true
                    text: Desk.trainee.note
                    size: 14
                    bold: true
                    color: Theme.mark
                }
                RowLayout {
                    Layout.topMargin: 4

                    Caption {
                        Layout.fillWidth: true
                        text: "Brake (Down key)"
                    }
                    Caption {
                        text: "Power (Up key)"
                    }
                }
                RowLayout {
                    spacing: 3
                    enabled: Desk.trainee.drivable

                    Repeater {
                        model: 2 * window.notches + 1

                        DeskButton {
                            required property int index
                            readonly property int notch: index - window.notches
                            readonly property string side: notch < 0 ? "Brake" : "Power"

                            objectName: notch ? `${side.toLowerCase()}_${Math.abs(notch)}` : "coast"
                            Layout.fillWidth: true
                            Layout.fillHeight: true
                            implicitWidth: notch ? 40 : 56
                            text: notch ? side[0] + Math.abs(notch) : "Coast"
                            tone: notch < 0 ? Theme.orange : notch ? Theme.green : Theme.grey
                            face: Qt.tint(Theme.raised, Qt.alpha(tone, 0.05 * Math.abs(notch)))
                            selected: Desk.trainee.notch === notch
                            Accessible.name: notch ? `${side} notch ${Math.abs(notch)}` : text
                            onClicked: Desk.send("notch", notch)
                        }
                    }
                }
                Caption {
                    Layout.topMargin: 4
                    text: "Direction"
                }
                RowLayout {
                    spacing: 3
                    enabled: Desk.trainee.drivable

                    Repeater {
                        model: ["Reverse", "Neutral", "Forward"]

                        DeskButton {
                            required property string modelData

                            objectName: modelData.toLowerCase()
                            Layout.fillWidth: true
                            implicitWidth: 60
                            implicitHeight: 44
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
