pragma ComponentBehavior: Bound
import QtQuick
import Kit

ScrollList {
    id: list

    model: Desk.briefing.outcomes.length
    spacing: 12
    Accessible.name: "Briefing and expected outcomes"

    headerPositioning: ListView.InlineHeader
    header: Column {
        bottomPadding: 10
        onHeightChanged: Qt.callLater(list.positionViewAtBeginning)

        Row {
            visible: Desk.heading.simulated
            bottomPadding: 10
            spacing: 4

            DeskButton {
                objectName: "edit_this_lesson"
                visible: Boolean(Desk.heading.lesson)
                text: "Edit lesson"
                onClicked: Desk.work("edit_lesson", null)
            }
            DeskButton {
                objectName: "stage"
                text: "Save this run as a lesson"
                onClicked: Desk.work("stage", null)
            }
        }
        Words {
            objectName: "briefing_text"
            width: list.rowWidth
            text: Desk.briefing.text
            size: 15
            lineHeight: 1.15
            wraps: true
        }
    }
    delegate: Column {
        id: row

        required property int index
        readonly property var outcome: Desk.briefing.outcomes[index]

        objectName: "outcome_" + index
        spacing: 10
        Accessible.role: Accessible.ListItem
        Accessible.name: `${outcome?.expected}: ${outcome?.found}`

        Caption {
            visible: text !== ""
            topPadding: 8
            text: row.outcome?.caption ?? ""
        }
        Row {
            spacing: 10

            Rectangle {
                width: 18
                height: 18
                radius: 9
                color: row.outcome?.level ? Theme.level(row.outcome.level) : "transparent"
                border.width: row.outcome?.level ? 0 : 2
                border.color: Theme.disabled

                Image {
                    anchors.centerIn: parent
                    visible: Boolean(row.outcome?.level)
                    sourceSize: Qt.size(14, 14)
                    source: `image://glyph/031122/${row.outcome?.level === "alarm" ? "M6 6L18 18M18 6L6 18" : "M5 13l5 5 9-11"}/`
                }
            }
            Column {
                width: list.rowWidth - 28
                spacing: 2

                Words {
                    width: parent.width
                    text: row.outcome?.expected ?? ""
                    wraps: true
                }
                Words {
                    width: parent.width
                    text: [row.outcome?.found, row.outcome?.rule].filter(Boolean).join("\n")
                    size: 12
                    color: Theme.muted
                    wraps: true
                }
            }
        }
    }
}
