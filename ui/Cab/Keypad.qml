pragma ComponentBehavior: Bound
import QtQuick
import Kit

Grid {
    id: keys

    readonly property int keyWidth: Math.floor((parent.width - 3 * Theme.gap) / 4)
    readonly property int keyHeight: Math.floor((parent.height - 2 * Theme.gap) / 3)

    columns: 4
    spacing: Theme.gap

    Repeater {
        model: ["1", "2", "3", "erase", "4", "5", "6", "0", "7", "8", "9", "enter"]

        CabButton {
            required property string modelData

            objectName: "key_" + modelData
            width: keys.keyWidth
            height: keys.keyHeight
            text: modelData.toUpperCase()
            glyph: modelData === "erase" ? "erase" : ""
            size: modelData === "enter" ? 15 : 26
            selected: modelData === "enter"
        }
    }
}
