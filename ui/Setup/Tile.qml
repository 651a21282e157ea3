import QtQuick
import Kit

// One setting, or one choice for it.
TouchButton {
    id: button

    required property var tile

    objectName: tile.name
    accessibleName: tile.heading + " " + tile.text
    selected: tile.selected

    Column {
        x: Theme.px(12)
        width: parent.width - 2 * x
        anchors.verticalCenter: parent.verticalCenter

        Label {
            width: parent.width
            height: Theme.px(20)
            text: button.tile.heading
            color: button.selected ? button.ink : Theme.accent
        }
        Label {
            width: parent.width
            height: Theme.px(44)
            text: button.tile.text
            size: 22
            bold: true
            wrapMode: Text.Wrap
            color: button.tile.wanted ? Theme.yellow : button.ink
        }
        Label {
            width: parent.width
            height: Theme.px(20)
            text: button.tile.detail
            color: button.selected ? button.ink : Theme.grey
        }
    }
}
