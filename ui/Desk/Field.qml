import QtQuick
import QtQuick.Controls.Basic as Basic
import Kit

Basic.TextField {
    id: field

    implicitHeight: 32
    implicitWidth: 100
    leftPadding: 10
    maximumLength: 200
    color: Theme.text
    placeholderTextColor: Theme.muted
    selectionColor: Theme.accent
    selectedTextColor: Theme.ink
    font.family: Theme.family
    font.pixelSize: 13

    background: Rectangle {
        radius: Theme.radius
        color: Theme.background
        border.color: field.activeFocus ? Theme.accent : Theme.highlight
    }
}
