pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Controls.Basic as Basic
import QtQuick.Layouts
import QtQuick.Templates as T
import Kit

// One trainee's attempts, newest first, and the trainer's verdict on the chosen one.
RowLayout {
    id: sheet

    readonly property var chosen: Desk.chosen
    property var verdict: null // as edited
    property bool deleting: false
    readonly property bool edited: verdict !== chosen?.verdict || remarks.text !== chosen?.remarks || name.text !== chosen?.trainee

    function load(): void {
        verdict = chosen?.verdict ?? null;
        remarks.text = chosen?.remarks ?? "";
        name.text = chosen?.trainee ?? "";
        deleting = false;
    }

    spacing: 8
    onChosenChanged: load()
    Component.onCompleted: load()

    Panel {
        Layout.fillWidth: true
        Layout.fillHeight: true

        RowLayout {
            x: 12
            y: 8
            width: parent.width - 20
            spacing: 4

            Words {
                objectName: "class_trainee"
                Layout.fillWidth: true
                text: sheet.deleting ? `Delete all runs of ${sheet.chosen?.name} (${sheet.chosen?.attempts.length}) for good?` : sheet.chosen?.name ?? ""
                size: 15
                bold: true
                color: sheet.deleting ? Theme.redText : Theme.text
            }
            DeskButton {
                objectName: sheet.deleting ? "class_delete_confirm" : "class_export"
                text: sheet.deleting ? "Delete" : "Export records…"
                selected: sheet.deleting
                tone: Theme.redText
                onClicked: sheet.deleting ? Desk.send("class_delete", null) : Desk.send("class_export", "trainee")
            }
            DeskButton {
                objectName: "class_delete"
                Layout.minimumWidth: 124 // so that a double click cannot reach Delete
                text: sheet.deleting ? "Keep" : "Delete records…"
                onClicked: sheet.deleting = !sheet.deleting
            }
        }
        ScrollList {
            id: list
            anchors.fill: parent
            anchors.margins: 6
            anchors.topMargin: 46
            model: sheet.chosen?.attempts.length ?? 0
            currentIndex: sheet.chosen?.index ?? -1
            highlightMoveDuration: 0
            Accessible.name: "Attempts"

            delegate: T.Button {
                id: row

                required property int index
                readonly property var attempt: sheet.chosen?.attempts[index]

                objectName: "attempt_" + index
                width: list.rowWidth
                height: summary.y + (summary.text ? summary.implicitHeight : 0) + 6
                Accessible.name: `${attempt?.lesson}: ${attempt?.outcome}`
                onClicked: Desk.send("class_attempt", index)

                Rectangle {
                    anchors.fill: parent
                    radius: 4
                    color: Theme.raised
                    visible: row.index === sheet.chosen?.index
                }
                RowLayout {
                    x: 6
                    y: 6
                    width: parent.width - 12
                    spacing: 12

                    Words {
                        text: row.attempt?.outcome ?? ""
                        bold: true
                        color: row.attempt?.passed ? Theme.green : row.attempt?.passed === false ? Theme.redText : Theme.muted
                    }
                    Words {
                        Layout.fillWidth: true
                        text: row.attempt?.lesson ?? ""
                    }
                    Words {
                        text: row.attempt?.when ?? ""
                        size: 12
                        color: Theme.muted
                    }
                }
                Words {
                    id: summary
                    x: 6
                    y: 24
                    width: parent.width - 12
                    text: row.attempt?.summary ?? ""
                    size: 12
                    color: Theme.muted
                    wraps: true
                    maximumLineCount: 4
                }
            }
        }
    }
    Panel {
        Layout.preferredWidth: 330
        Layout.fillHeight: true

        ColumnLayout {
            anchors.fill: parent
            anchors.margins: 12
            spacing: 6

            Caption {
                text: "Trainer's verdict"
            }
            RowLayout {
                spacing: 4

                Repeater {
                    model: [null, true, false]

                    DeskButton {
                        required property int index
                        readonly property var passed: [null, true, false][index]

                        objectName: "verdict_" + ["none", "pass", "fail"][index]
                        Layout.fillWidth: true
                        text: [`As computed: ${sheet.chosen?.computed ? "pass" : sheet.chosen?.computed === false ? "fail" : "none"}`, "Pass", "Fail"][index]
                        selected: sheet.verdict === passed
                        tone: [Theme.accent, Theme.green, Theme.redText][index]
                        onClicked: sheet.verdict = passed
                    }
                }
            }
            Basic.ScrollView {
                Layout.fillWidth: true
                Layout.fillHeight: true

                background: Rectangle {
                    radius: Theme.radius
                    color: Theme.background
                    border.color: remarks.activeFocus ? Theme.accent : Theme.highlight
                }

                Basic.TextArea {
                    id: remarks
                    objectName: "verdict_remarks"
                    textFormat: TextEdit.PlainText
                    wrapMode: TextEdit.Wrap
                    placeholderText: "Remarks"
                    placeholderTextColor: Theme.muted
                    color: Theme.text
                    font.family: Theme.family
                    font.pixelSize: 13
                    Accessible.name: "Remarks"
                }
            }
            RowLayout {
                spacing: 4

                Field {
                    id: name
                    objectName: "verdict_name"
                    Layout.fillWidth: true
                    placeholderText: "Whose run it is"
                    Accessible.name: "Whose run it is"
                }
                DeskButton {
                    objectName: "verdict_save"
                    text: "Save"
                    enabled: sheet.edited
                    selected: sheet.edited
                    onClicked: Desk.send("class_save", [sheet.verdict, remarks.text, name.text])
                }
            }
            RowLayout {
                spacing: 4
                enabled: !sheet.edited // or the page would lack what has been typed

                DeskButton {
                    objectName: "class_debrief"
                    Layout.fillWidth: true
                    text: "Debrief"
                    onClicked: Desk.send("class_debrief", null)
                }
                DeskButton {
                    objectName: "class_debrief_model"
                    Layout.fillWidth: true
                    text: "With model"
                    enabled: sheet.chosen?.hasModel ?? false
                    onClicked: Desk.send("class_debrief", "model")
                }
                DeskButton {
                    objectName: "class_debrief_previous"
                    Layout.fillWidth: true
                    text: "With previous"
                    enabled: sheet.chosen?.hasEarlier ?? false
                    onClicked: Desk.send("class_debrief", "previous")
                }
            }
        }
    }
}
