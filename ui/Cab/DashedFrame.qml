pragma ComponentBehavior: Bound
import QtQuick
import Kit

// Surrounds whatever is only offered. Nothing else on the screen is dashed.
Item {
    id: frame

    readonly property int pitch: Math.max(2, Theme.px(12))
    readonly property int thick: Theme.px(2)
    readonly property int across: Math.max(1, Math.round(width / pitch))
    readonly property int down: Math.max(1, Math.round(height / pitch))

    Repeater {
        model: 2 * frame.across

        Rectangle {
            required property int index

            x: Math.round((Math.floor(index / 2) + 0.25) * frame.width / frame.across)
            y: index % 2 * (frame.height - height)
            width: frame.pitch / 2
            height: frame.thick
            color: Theme.yellow
        }
    }
    Repeater {
        model: 2 * frame.down

        Rectangle {
            required property int index

            x: index % 2 * (frame.width - width)
            y: Math.round((Math.floor(index / 2) + 0.25) * frame.height / frame.down)
            width: frame.thick
            height: frame.pitch / 2
            color: Theme.yellow
        }
    }
}
