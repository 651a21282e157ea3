pragma ComponentBehavior: Bound
import QtQuick
import Kit

// Rows of {text, action, level}. Buttons turn the page, as a glove cannot flick.
Panel {
    id: page

    required property string title
    required property var rows
    required property string empty
    readonly property int columns: width > Theme.px(520) ? 2 : 1

    function turn(pages: int): void {
        const most = Math.max(0, list.contentHeight - list.height);
        list.contentY = Math.max(0, Math.min(most, list.contentY + pages * 0.8 * list.height));
    }

    Label {
        objectName: "page_title"
        x: Theme.px(12)
        y: Theme.px(4)
        width: list.width
        height: Theme.px(26)
        text: page.title
        size: 16
        bold: true
    }
    Label {
        anchors.fill: list
        visible: page.rows.length === 0
        text: page.empty
        color: Theme.muted
        centred: true
    }
    Flickable {
        id: list
        objectName: "list"
        x: Theme.px(12)
        y: Theme.px(34)
        width: parent.width - x - Theme.touch - 2 * Theme.gap
        height: parent.height - y - Theme.gap
        contentHeight: grid.height
        boundsBehavior: Flickable.StopAtBounds
        clip: true
        onContentHeightChanged: page.turn(0)

        Grid {
            id: grid
            columns: page.columns
            spacing: Theme.px(6)

            Repeater {
                model: page.rows

                Row {
                    id: row

                    required property var modelData

                    spacing: Theme.px(6)

                    Glyph {
                        name: row.modelData.level
                        color: Theme.level(name)
                    }
                    Column {
                        width: list.width / page.columns - Theme.px(30)

                        Label {
                            width: parent.width
                            text: row.modelData.text
                            fontSizeMode: Text.FixedSize
                            wrapMode: Text.Wrap
                            bold: true
                        }
                        Label {
                            width: parent.width
                            visible: text !== ""
                            text: row.modelData.action
                            size: 12
                            fontSizeMode: Text.FixedSize
                            wrapMode: Text.Wrap
                            color: Theme.grey
                        }
                    }
                }
            }
        }
    }
    TouchButton {
        objectName: "list_up"
        x: parent.width - width - Theme.gap
        y: Theme.gap
        visible: list.contentHeight > list.height
        available: !list.atYBeginning
        glyph: "up"
        accessibleName: "Earlier rows"
        onClicked: page.turn(-1)
    }
    TouchButton {
        objectName: "list_down"
        x: parent.width - width - Theme.gap
        y: parent.height - height - Theme.gap
        visible: list.contentHeight > list.height
        available: !list.atYEnd
        glyph: "down"
        accessibleName: "Later rows"
        onClicked: page.turn(1)
    }
}
