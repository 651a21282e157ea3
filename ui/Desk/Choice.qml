pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Controls.Basic as Basic
import Kit

// A drop-down list of strings, all shown as plain text.
Basic.ComboBox {
    id: choice

    implicitHeight: 32
    implicitWidth: 100
    focusPolicy: Qt.TabFocus
    palette.dark: Theme.muted
    palette.mid: Theme.highlight
    palette.window: Theme.raised
    popup.height: Math.min(count * 28 + 2, 464) // half a row shows that there are more

    background: Rectangle {
        radius: Theme.radius
        color: Theme.raised
        border.width: choice.visualFocus ? 2 : 0
        border.color: Theme.text
    }
    contentItem: Words {
        leftPadding: 10
        text: choice.displayText
        elide: Text.ElideMiddle
    }
    delegate: Basic.ItemDelegate {
        id: option

        required property string modelData
        required property int index

        width: choice.width
        height: 28
        padding: 0
        Accessible.name: modelData

        background: Rectangle {
            color: choice.highlightedIndex === option.index ? Theme.highlight : Theme.raised
        }
        contentItem: Words {
            leftPadding: 10
            text: option.modelData
            elide: Text.ElideMiddle
        }
    }
}
