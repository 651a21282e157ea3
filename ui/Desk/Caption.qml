import QtQuick
import Kit

Words {
    size: 11
    bold: true
    color: Theme.muted
    font.capitalization: Font.AllUppercase
    font.letterSpacing: 0.6
}
