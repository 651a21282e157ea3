import QtQuick
import QtQuick.Templates as T
import Kit

T.Button {
    id: button

    property bool selected: false
    property color tone: Theme.accent // when selected
    property color face: Theme.raised
    property string shape // an SVG path on a 24 x 24 grid, in place of the text
    readonly property color ink: !enabled ? Theme.disabled : selected ? Theme.ink : Theme.text

    implicitWidth: shape ? 38 : words.implicitWidth + 22
    implicitHeight: 32
    focusPolicy: Qt.TabFocus // so that the space bar goes on pausing after a click
    hoverEnabled: true
    Accessible.name: text
    Accessible.checked: selected

    background: Rectangle {
        radius: Theme.radius
        color: Qt.tint(button.selected && button.enabled ? button.tone : button.face, Qt.alpha(Theme.text, button.down ? 0.25 : button.hovered && button.enabled ? 0.1 : 0))
        opacity: button.enabled ? 1 : 0.5
        border.width: button.visualFocus ? 2 : 0
        border.color: Theme.text
    }
    contentItem: Item {
        Words {
            id: words
            anchors.fill: parent
            visible: !button.shape
            text: button.text
            color: button.ink
            bold: true
            horizontalAlignment: Text.AlignHCenter
            Accessible.ignored: true
        }
        Image {
            anchors.centerIn: parent
            sourceSize: Qt.size(20, 20)
            source: button.shape ? `image://glyph/${button.ink.toString().slice(1)}//${button.shape}` : ""
        }
    }
}
