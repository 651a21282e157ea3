pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import QtQuick.Templates as T
import Kit

// The lessons in teaching order, under their topics.
ScrollList {
    id: list

    model: Desk.scenarios
    spacing: 2
    Accessible.name: "Lessons"

    component Detail: Words {
        size: 12
        color: Theme.muted
    }

    delegate: Column {
        id: row

        required property var modelData
        required property int index

        Caption {
            visible: Desk.scenarios[row.index - 1]?.topic !== row.modelData.topic
            height: 28
            leftPadding: 4
            text: row.modelData.topic
        }
        T.Button {
            id: card
            objectName: "scenario_" + row.modelData.name
            width: list.rowWidth
            height: 30
            hoverEnabled: true
            Accessible.name: row.modelData.title
            onClicked: Desk.send("choose", {
                scenario: row.modelData.name
            })

            background: Panel {
                color: card.hovered || card.visualFocus ? Theme.highlight : Theme.raised
            }

            RowLayout {
                anchors.fill: parent
                anchors.leftMargin: 12
                anchors.rightMargin: 10

                Words {
                    Layout.fillWidth: true
                    text: row.modelData.title
                }
                Detail {
                    Layout.preferredWidth: 86
                    text: row.modelData.route
                }
                Detail {
                    Layout.preferredWidth: 76
                    text: row.modelData.level
                    font.capitalization: Font.Capitalize
                }
                Detail {
                    Layout.preferredWidth: 40
                    text: row.modelData.length
                    horizontalAlignment: Text.AlignRight
                }
            }
        }
    }
}
