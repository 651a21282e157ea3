pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Templates as T
import Kit

// The parts of a lesson, each in plain words.
ScrollList {
    id: list

    required property var rows
    required property int current

    model: 32 * Math.ceil(rows.length / 32) // so that it keeps its place as rows come and go
    cacheBuffer: 600
    Accessible.name: "The parts of the lesson"
    onCurrentChanged: Qt.callLater(positionViewAtIndex, current, ListView.Contain)

    delegate: T.Button {
        id: card

        required property int index
        readonly property var row: list.rows[index] ?? null

        objectName: ["part"].concat(row?.page ?? "none").join("_")
        width: list.rowWidth
        height: !row ? 0 : row.adds ? 36 : Math.max(words.implicitHeight + 12, 29)
        visible: row !== null
        focusPolicy: Qt.TabFocus
        hoverEnabled: true
        Accessible.name: row?.text ?? ""
        onClicked: {
            if (!row.adds)
                Desk.settle("show", row.page);
        }

        Panel {
            anchors.fill: parent
            anchors.bottomMargin: 2
            visible: !card.row?.adds
            color: list.current === card.index || card.hovered || card.visualFocus ? Theme.highlight : Theme.raised
            border.width: card.row?.wrong || list.current === card.index ? 1 : 0
            border.color: card.row?.wrong ? Theme.redText : Theme.accent

            Words {
                id: words
                x: 10
                width: parent.width - 20
                anchors.verticalCenter: parent.verticalCenter
                text: card.row?.text ?? ""
                wraps: true
            }
        }
        Caption {
            x: 4
            y: 14
            visible: Boolean(card.row?.adds)
            text: card.row?.text ?? ""
        }
        DeskButton {
            objectName: "add_" + card.row?.page[0]
            x: parent.width - width
            y: 7
            implicitHeight: 25
            visible: Boolean(card.row?.adds)
            text: "Add"
            Accessible.name: "Add to " + card.row?.text
            onClicked: Desk.settle("add", card.row.page[0])
        }
    }
}
