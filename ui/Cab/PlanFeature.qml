import QtQuick
import Kit

// A dot at the true place and, where there is room, a leader to the symbol and its words.
Item {
    id: item

    required property var feature
    required property int row
    required property int shift
    readonly property color ink: Theme.level(feature ? feature.level : "off")
    readonly property int reach: Theme.px(17)

    Rectangle {
        x: -width / 2
        y: -width / 2
        width: 2 * Theme.px(3)
        height: width
        radius: width / 2
        color: item.ink
    }
    Item {
        visible: item.feature !== null && item.feature.labelAt !== null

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
            height: item.row - Theme.px(2)
            color: Theme.panel // keeps the scale's lines out of the words

            Glyph {
                x: Theme.px(1)
                width: parent.height
                name: item.feature ? item.feature.glyph : ""
                color: item.ink
            }
            Label {
                id: name
                objectName: "plan_name"
                x: Theme.px(23)
                width: distance.x - x - Theme.px(3)
                height: parent.height
                text: item.feature ? `${item.feature.name} ${item.feature.detail}` : ""
                size: 12
                leastSize: 10
                color: item.feature && ["caution", "alarm"].includes(item.feature.level) ? item.ink : Theme.text
            }
            Label {
                id: distance
                objectName: "plan_distance"
                x: parent.width - width
                width: Theme.px(52)
                height: parent.height
                text: item.feature ? item.feature.distance : ""
                size: 11
                leastSize: 10
                color: Theme.grey
                horizontalAlignment: Text.AlignRight
            }
        }
    }
}
