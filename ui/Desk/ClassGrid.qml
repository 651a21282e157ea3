pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Templates as T
import Kit

// A row for each trainee and a column for each lesson that anybody has tried.
Panel {
    id: grid

    readonly property int nameWidth: 140
    readonly property int headHeight: 112
    readonly property real cellWidth: Math.min(48, (width - nameWidth - 90) / Math.max(Desk.register.lessons.length, 1))

    clip: true

    Words {
        anchors.centerIn: parent
        visible: !Desk.register.runs
        text: "No trainee has a run yet. Open a lesson, and type a name on its Briefing tab."
        color: Theme.muted
    }
    Repeater {
        model: Desk.register.lessons

        Words {
            required property string modelData
            required property int index

            x: 12 + grid.nameWidth + (index + 0.5) * grid.cellWidth
            y: grid.headHeight - 14
            width: 128
            transformOrigin: Item.Left
            rotation: -50
            text: modelData
            size: 12
            color: Theme.muted
        }
    }
    ScrollList {
        anchors.fill: parent
        anchors.margins: 4
        anchors.leftMargin: 12
        anchors.topMargin: grid.headHeight
        spacing: 2
        model: Desk.register.rows.length
        Accessible.name: "Trainees against lessons"

        delegate: Row {
            id: row

            required property int index
            readonly property var trainee: Desk.register.rows[index]

            T.Button {
                objectName: "class_row_" + row.index
                width: grid.nameWidth
                height: 24
                Accessible.name: row.trainee?.name ?? ""
                onClicked: Desk.send("class_cell", [row.index, -1])

                contentItem: Words {
                    text: row.trainee?.name ?? ""
                    bold: text === Desk.chosen?.name
                    color: bold ? Theme.accent : Theme.text
                }
            }
            Repeater {
                model: row.trainee?.cells ?? []

                T.Button {
                    id: cell

                    required property var modelData
                    required property int index
                    readonly property color tone: ({
                            "passed": Theme.green,
                            "failed": Theme.redText
                        })[modelData.standing] ?? Theme.muted

                    objectName: `class_cell_${row.index}_${index}`
                    width: grid.cellWidth
                    height: 24
                    focusPolicy: Qt.NoFocus
                    Accessible.name: `${Desk.register.lessons[index]}: ${modelData.standing || "not tried"}`
                    onClicked: Desk.send("class_cell", [row.index, index])

                    // A pass is filled and a fail is hollow, so that colour is not the only sign.
                    Rectangle {
                        width: cell.width - 2
                        height: cell.height
                        radius: 3
                        color: cell.modelData.standing === "passed" ? cell.tone : Theme.background
                        border.width: cell.modelData.count ? 1 : 0
                        border.color: cell.tone

                        Words {
                            anchors.centerIn: parent
                            text: cell.modelData.count || ""
                            bold: true
                            color: cell.modelData.standing === "passed" ? Theme.ink : cell.tone
                        }
                    }
                }
            }
        }
    }
    Repeater {
        model: ["Filled: passed", "Hollow: not yet"]

        Words {
            required property string modelData
            required property int index

            x: 12
            y: 12 + 16 * index
            visible: Desk.register.runs > 0
            text: modelData
            size: 12
            color: index ? Theme.redText : Theme.green
        }
    }
}
