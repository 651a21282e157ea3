import QtQuick

// Plain text that wraps, then shrinks, to fit the box it is given.
Text {
    property real size: 14
    property real leastSize: Math.min(size, 11)
    property bool bold: false
    property bool centred: false

    color: Theme.text
    textFormat: Text.PlainText
    font.family: Theme.family
    font.pixelSize: Math.max(1, Theme.px(size))
    font.weight: bold ? Font.Bold : Font.Medium
    font.hintingPreference: Font.PreferVerticalHinting
    lineHeight: 0.88 // the font leaves room for stacked accents
    fontSizeMode: Text.Fit
    minimumPixelSize: Math.max(1, Theme.px(leastSize))
    wrapMode: Text.WordWrap
    elide: Text.ElideRight
    horizontalAlignment: centred ? Text.AlignHCenter : Text.AlignLeft
    verticalAlignment: Text.AlignVCenter
    Accessible.role: Accessible.StaticText
    Accessible.name: text
}
