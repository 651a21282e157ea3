import QtQuick
import Kit

// A leader from the true place to a symbol and its words.
Item {
    id: item

    required property var feature
    required property int row
    required property int shift
    readonly property color ink: Theme.level(feature ? feature.level : "off")
    readonly property int reach: Theme.px(17)

    Rectangle {
        width: Math.hypot(item.reach, item.shift)
        height: Theme.px(1)
        rotation: Math.atan2(item.shift, item.reach) * 180 / Math.PI
        transformOrigin: Item.Left
        color: item.ink
        antialiasing: true
    }
    Rectangle {
        x: item.reach
        y: item.shift - height / 2
        width: item.width - x
        height: item.row
        color: Theme.panel // keeps the scale's lines out of the words

        Glyph {
            objectName: "plan_symbol"
            x: Theme.px(1)
            y: Math.round((parent.height - height) / 2)
            width: Theme.px(22)
            name: item.feature ? item.feature.glyph : ""
            color: item.ink
        }
        Label {
            id: name
            objectName: "plan_name"
            x: Theme.px(28)
            y: -Theme.px(1)
            width: parent.width - x
            height: Theme.px(19)
            text: item.feature ? item.feature.name : ""
            size: 15
            leastSize: 10 // a long name is better small than cut short
            color: item.feature && ["caution", "alarm"].includes(item.feature.level) ? item.ink : Theme.text
            bold: true
        }
        Label {
            objectName: "plan_detail"
            x: name.x
            y: name.y + name.height - Theme.px(2)
            width: name.width
            height: Theme.px(18)
            text: item.feature ? item.feature.detail : ""
            size: 14
            leastSize: 12
            color: Theme.grey
        }
    }
}
