pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

// The editor of a lesson or of a route. It covers the desk.
Rectangle {
    id: sheet

    required property var view
    readonly property bool lesson: view.kind === "lesson"

    color: Theme.background
    Component.onCompleted: forceActiveFocus()
    Keys.onDeletePressed: event => {
        if (activeFocus)
            Desk.work("remove", null);
    }

    component Command: DeskButton {
        required property string command
        property var argument: null

        objectName: "edit_" + command + (argument ?? "")
        onClicked: Desk.settle(command, argument)
    }

    Connections {
        target: Desk

        function onSettling(): void {
            sheet.forceActiveFocus();
        }
    }
    Shortcut {
        sequences: [StandardKey.Undo]
        onActivated: Desk.settle("undo", null)
    }
    Shortcut {
        sequences: [StandardKey.Redo]
        onActivated: Desk.settle("redo", null)
    }
    Shortcut {
        sequences: [StandardKey.Save]
        onActivated: Desk.settle("save", null)
    }
    MouseArea {
        anchors.fill: parent
        hoverEnabled: true
        onPressed: sheet.forceActiveFocus()
        onWheel: wheel => wheel.accepted = true
    }
    ColumnLayout {
        anchors.fill: parent
        anchors.margins: 10
        spacing: 8

        RowLayout {
            spacing: 4

            Words {
                objectName: "edit_title"
                Layout.fillWidth: true
                Layout.leftMargin: 4
                text: sheet.view.title
                size: 18
                bold: true
            }
            Command {
                command: "undo"
                text: "Undo"
                enabled: sheet.view.undo
            }
            Command {
                Layout.rightMargin: 10
                command: "redo"
                text: "Redo"
                enabled: sheet.view.redo
            }
            Command {
                command: "save"
                text: "Save"
            }
            Command {
                command: "save_as"
                text: "Save as…"
            }
            Command {
                command: "run"
                text: sheet.view.run
                selected: sheet.lesson
            }
            Command {
                visible: !sheet.lesson
                command: "lesson"
                text: "Make a lesson"
                selected: true
            }
            Command {
                Layout.leftMargin: 10
                command: "close"
                text: sheet.view.leaving ? "Discard" : "Close"
                selected: sheet.view.leaving
                tone: Theme.redText
            }
        }
        RowLayout {
            spacing: 8

            Panel {
                Layout.fillWidth: true
                Layout.fillHeight: true

                Outline {
                    anchors.fill: parent
                    anchors.margins: 10
                    anchors.rightMargin: 2
                    visible: sheet.lesson
                    rows: sheet.view.rows ?? []
                    current: sheet.view.current ?? 0
                }
                RouteMap {
                    anchors.fill: parent
                    anchors.margins: 10
                    visible: !sheet.lesson
                    view: sheet.lesson ? {
                        tools: [],
                        hint: "",
                        map: {
                            layers: [],
                            labels: []
                        }
                    } : sheet.view
                }
            }
            Panel {
                Layout.preferredWidth: sheet.lesson ? sheet.width * 0.56 : 300
                Layout.fillHeight: true

                ColumnLayout {
                    anchors.fill: parent
                    anchors.margins: 12
                    anchors.rightMargin: 2

                    RowLayout {
                        Layout.rightMargin: 12
                        Layout.minimumHeight: 32
                        spacing: 4

                        Caption {
                            Layout.fillWidth: true
                            text: sheet.view.heading
                        }
                        Command {
                            visible: sheet.lesson && sheet.view.removable
                            command: "move"
                            argument: -1
                            text: "Earlier"
                        }
                        Command {
                            visible: sheet.lesson && sheet.view.removable
                            command: "move"
                            argument: 1
                            text: "Later"
                        }
                        Command {
                            visible: sheet.view.removable
                            command: "remove"
                            text: "Remove"
                        }
                    }
                    Words {
                        Layout.fillWidth: true
                        visible: text !== ""
                        text: sheet.view.summary ?? ""
                        color: Theme.grey
                        wraps: true
                    }
                    Form {
                        Layout.fillWidth: true
                        Layout.fillHeight: true
                        fields: sheet.view.fields
                        labelWidth: sheet.lesson ? 150 : 110
                    }
                }
            }
        }
        // Its height is fixed, so that the map does not move under the pointer.
        Panel {
            Layout.fillWidth: true
            implicitHeight: 104

            Words {
                id: note
                objectName: "edit_note"
                x: 12
                y: 8
                width: parent.width - 24
                text: sheet.view.note || (advice.count ? "The check finds:" : "The check finds nothing wrong.")
                color: sheet.view.refused ? Theme.redText : sheet.view.note ? Theme.accent : advice.count ? Theme.muted : Theme.green
                wraps: true
                maximumLineCount: 3
                Accessible.role: Accessible.AlertMessage
            }
            ScrollList {
                id: advice
                anchors.fill: parent
                anchors.margins: 6
                anchors.leftMargin: 12
                anchors.topMargin: note.height + 14
                spacing: 3
                model: sheet.view.advice.length
                Accessible.name: "What the check finds"

                delegate: Words {
                    id: line

                    required property int index
                    readonly property var entry: sheet.view.advice[index]

                    objectName: "advice_" + index
                    width: advice.rowWidth
                    text: entry ? (entry.error ? "To mend: " : "Advice: ") + entry.text : ""
                    color: entry?.error ? Theme.redText : Theme.yellow
                    wraps: true

                    TapHandler {
                        onTapped: Desk.settle("show", line.entry.item)
                    }
                }
            }
        }
    }
}
