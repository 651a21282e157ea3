pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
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
            model: Desk.choices[picker.what].values.map(value => value || (picker.what === "route" ? "The log's own line" : "The route's own"))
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

        CourseList {
            anchors.fill: parent
            anchors.margins: 10
        }
    }
    Panel {
        Layout.preferredWidth: 300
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
            DeskButton {
                objectName: "open_sample"
                Layout.fillWidth: true
                text: "Try the sample log"
                onClicked: Desk.send("choose", {
                    scenario: "sample-trip"
                })
            }
            Caption {
                Layout.topMargin: 26
                text: sheet.log ? "GPS log" : "Free drive"
            }
            Words {
                objectName: "open_prompt"
                Layout.minimumHeight: 36
                Layout.fillWidth: true
                text: sheet.log ? `${sheet.log} needs no route, but you may choose one.` : "No script: the trainee drives, and you work the wayside and the faults."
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
