import QtQuick
import Kit

// Plain text at a fixed size. One line, unless it `wraps`.
Text {
    property int size: 13
    property bool bold: false
    property bool wraps: false

    color: Theme.text
    textFormat: Text.PlainText
    font.family: Theme.family
    font.pixelSize: size
    font.weight: bold ? Font.Bold : Font.Medium
    font.hintingPreference: Font.PreferVerticalHinting
    wrapMode: wraps ? Text.Wrap : Text.NoWrap
    elide: Text.ElideRight
    verticalAlignment: Text.AlignVCenter
    Accessible.role: Accessible.StaticText
    Accessible.name: text
}
