pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

// The class against the lessons, the commonest mistakes, and one trainee's attempts.
FocusScope {
    Keys.onEscapePressed: Desk.send("class_close", null)

    ColumnLayout {
        anchors.fill: parent
        anchors.margins: 10
        spacing: 8

        RowLayout {
            spacing: 4

            ColumnLayout {
                Layout.leftMargin: 4
                spacing: 2

                Words {
                    text: "The class"
                    size: 20
                    bold: true
                }
                Words {
                    objectName: "class_notice"
                    Layout.fillWidth: true
                    text: Desk.notice.text || Desk.register.unread.map(why => `Left out: ${why}`).join(". ") || `Trainees: ${Desk.register.rows.length}. Runs: ${Desk.register.runs}. A figure is the number of attempts.`
                    size: 12
                    color: (Desk.notice.text ? Desk.notice.problem : Desk.register.unread.length) ? Theme.yellow : Desk.notice.text ? Theme.green : Theme.muted
                }
            }
            DeskButton {
                objectName: "class_csv"
                text: "Export CSV…"
                onClicked: Desk.send("class_export", "csv")
            }
            DeskButton {
                objectName: "class_page"
                text: "Printable page…"
                onClicked: Desk.send("class_export", "page")
            }
            DeskButton {
                objectName: "class_close"
                Layout.leftMargin: 8
                text: "Close"
                onClicked: Desk.send("class_close", null)
            }
        }
        RowLayout {
            spacing: 8

            ClassGrid {
                Layout.fillWidth: true
                Layout.fillHeight: true
            }
            Panel {
                Layout.preferredWidth: 330
                Layout.fillHeight: true

                Caption {
                    x: 12
                    y: 12
                    text: "Commonest mistakes"
                }
                ScrollList {
                    id: mistakes
                    anchors.fill: parent
                    anchors.margins: 12
                    anchors.topMargin: 36
                    anchors.rightMargin: 4
                    spacing: 8
                    model: Desk.register.mistakes.length
                    Accessible.name: "Commonest mistakes"

                    delegate: Column {
                        id: entry

                        required property int index
                        readonly property var mistake: Desk.register.mistakes[index]

                        Words {
                            objectName: "mistake_" + entry.index
                            width: mistakes.rowWidth
                            text: entry.mistake?.text ?? ""
                            wraps: true
                        }
                        Words {
                            width: mistakes.rowWidth
                            text: `Not met by ${entry.mistake?.trainees} of ${Desk.register.rows.length} trainees, in ${entry.mistake?.runs} of ${Desk.register.runs} runs`
                            size: 12
                            color: Theme.muted
                        }
                    }
                }
            }
        }
        Loader {
            Layout.fillWidth: true
            Layout.preferredHeight: 250
            visible: active
            active: Desk.chosen !== null
            sourceComponent: ClassAttempts {}
        }
    }
}
