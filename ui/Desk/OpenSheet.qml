pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import QtQuick.Templates as T
import Kit

RowLayout {
    id: sheet

    readonly property string log: Desk.choices.log

    spacing: 8

    component Picker: RowLayout {
        id: picker

        required property string what

        Words {
            Layout.preferredWidth: 44
            text: picker.what
            font.capitalization: Font.Capitalize
            color: Theme.muted
        }
        Choice {
            objectName: "open_" + picker.what
            Layout.fillWidth: true
            model: Desk.choices[picker.what].values.map(value => value || "The route's own")
            Accessible.name: picker.what
            onModelChanged: currentIndex = Desk.choices[picker.what].index
            Component.onCompleted: currentIndex = Desk.choices[picker.what].index
            onActivated: index => Desk.send("choose", {
                    [picker.what]: Desk.choices[picker.what].values[index]
                })
        }
        DeskButton {
            objectName: "browse_" + picker.what
            text: "File…"
            Accessible.name: `Choose a ${picker.what} file`
            onClicked: Desk.send("browse", picker.what)
        }
    }

    Panel {
        Layout.fillWidth: true
        Layout.fillHeight: true

        Caption {
            x: 16
            y: 16
            text: "Scenarios"
        }
        GridView {
            id: grid
            anchors.fill: parent
            anchors.margins: 10
            anchors.leftMargin: 16
            anchors.topMargin: 42
            cellWidth: Math.floor(width / 2)
            cellHeight: Math.max(48, Math.min(72, Math.floor(height / Math.ceil(count / 2))))
            clip: true
            boundsBehavior: Flickable.StopAtBounds
            model: Desk.scenarios

            delegate: T.Button {
                id: card

                required property var modelData

                objectName: "scenario_" + modelData.name
                width: grid.cellWidth - 6
                height: grid.cellHeight - 6
                hoverEnabled: true
                Accessible.name: modelData.title
                onClicked: Desk.send("choose", {
                    scenario: modelData.name
                })

                background: Panel {
                    color: card.hovered || card.visualFocus ? Theme.highlight : Theme.raised
                }

                Column {
                    x: 12
                    width: parent.width - 20
                    anchors.verticalCenter: parent.verticalCenter
                    spacing: 2

                    Words {
                        width: parent.width
                        text: card.modelData.title
                        wraps: card.height > 56
                        maximumLineCount: 2
                    }
                    Words {
                        text: card.modelData.name
                        size: 11
                        color: Theme.muted
                    }
                }
            }
        }
    }
    Panel {
        Layout.preferredWidth: 340
        Layout.fillHeight: true

        ColumnLayout {
            x: 16
            y: 16
            width: parent.width - 32
            spacing: 10

            Caption {
                text: "Your own files"
            }
            Words {
                Layout.fillWidth: true
                text: "A scenario, a recording, or an NMEA, GPX or CSV log."
                color: Theme.grey
                wraps: true
            }
            RowLayout {
                DeskButton {
                    objectName: "browse_run"
                    Layout.fillWidth: true
                    text: "Open a file…"
                    onClicked: Desk.send("browse", "run")
                }
                DeskButton {
                    objectName: "browse_recording"
                    Layout.fillWidth: true
                    text: "Earlier runs…"
                    onClicked: Desk.send("browse", "recording")
                }
            }
            Caption {
                Layout.topMargin: 26
                text: sheet.log ? "GPS log" : "Free drive"
            }
            Words {
                objectName: "open_prompt"
                Layout.minimumHeight: 36
                Layout.fillWidth: true
                text: sheet.log ? `Choose the route and train for ${sheet.log}.` : "No script: the trainee drives, and you work the wayside and the faults."
                color: sheet.log ? Theme.accent : Theme.grey
                wraps: true
            }
            Picker {
                what: "route"
            }
            Picker {
                what: "train"
            }
            RowLayout {
                DeskButton {
                    objectName: "open_start"
                    Layout.fillWidth: true
                    text: sheet.log ? "Open the log" : "Start a free drive"
                    selected: true
                    onClicked: Desk.send("choose", {
                        start: ""
                    })
                }
                DeskButton {
                    objectName: "open_drop_log"
                    visible: sheet.log !== ""
                    text: "Not this log"
                    onClicked: Desk.send("choose", {
                        log: ""
                    })
                }
            }
        }
    }
}
