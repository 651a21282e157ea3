pragma ComponentBehavior: Bound
import QtQuick
import Kit

// The line ahead, train at the bottom. Repeaters count rows, so moving rebuilds nothing.
Panel {
    id: strip

    readonly property var view: Cab.plan
    readonly property int row: Theme.px(33)
    readonly property int floor: height - Theme.px(20)
    readonly property int span: floor - Theme.px(34) // leaves the headings clear of the top label
    readonly property int trackX: Theme.px(54)
    readonly property int profileX: width - Theme.px(64)
    readonly property int gradientX: profileX - Theme.px(28)

    function at(fraction: real): int {
        return Math.round(floor - fraction * span);
    }

    component Band: Rectangle {
        required property int index
        required property var rows
        readonly property var band: rows[index] ?? {
            from: 0,
            to: 0,
            value: 0,
            text: ""
        }

        y: strip.at(band.to)
        height: strip.at(band.from) - y
    }

    component Heading: Label {
        objectName: "plan_heading"
        y: Theme.px(1)
        height: Theme.px(16)
        visible: strip.view.known
        size: 12
        leastSize: 12
        color: Theme.muted
    }

    objectName: "planning"

    Heading {
        x: Theme.px(6)
        width: Theme.px(90)
        text: "AHEAD"
    }
    Heading {
        x: strip.profileX - Theme.px(7) - width
        width: Theme.px(90)
        text: "GRADIENT ‰"
        horizontalAlignment: Text.AlignRight
    }
    Heading {
        x: strip.profileX
        width: strip.width - x
        text: "MAX " + Cab.face.units
    }
    Binding {
        target: Cab
        property: "planRows"
        value: strip.span / strip.row
        when: strip.visible
        restoreMode: Binding.RestoreNone
    }
    Repeater {
        model: strip.view.limits.length

        Band {
            rows: strip.view.limits
            x: strip.profileX
            width: Math.round(Theme.px(58) * band.value)
            color: Theme.highlight
        }
    }
    Repeater {
        model: Cab.scale

        Item {
            id: line

            required property var modelData

            y: strip.at(modelData.at)

            Rectangle {
                x: Theme.px(46)
                width: strip.width - x - Theme.px(6)
                height: Theme.px(1)
                visible: strip.view.known // or it would run through NO TRACK DATA
                color: Theme.highlight
            }
            Label {
                objectName: "plan_scale"
                y: -height / 2
                width: Theme.px(42)
                height: Theme.px(16)
                text: line.modelData.text
                size: 13
                leastSize: 12
                color: Theme.muted
                horizontalAlignment: Text.AlignRight
            }
        }
    }
    Repeater {
        model: strip.view.gradients.length

        Band {
            id: gradient
            rows: strip.view.gradients
            x: strip.gradientX
            width: Theme.px(25)
            height: strip.at(band.from) - y - 1
            color: band.value > 0 ? Theme.grey : band.value < 0 ? Qt.darker(Theme.darkGrey, Theme.night ? 1.3 : 1) : Theme.raised

            Label {
                anchors.fill: parent
                visible: gradient.height >= Theme.px(15)
                text: gradient.band.text
                size: 13
                leastSize: 12
                color: gradient.band.value > 0 ? Theme.ink : Theme.text
                centred: true
            }
        }
    }
    Repeater {
        model: strip.view.zones.length

        Band {
            rows: strip.view.zones
            x: strip.trackX - Theme.px(7)
            width: 2 * Theme.px(7)
            color: Qt.alpha(Theme.accent, 0.45)
        }
    }
    Repeater {
        model: strip.view.loops.length

        Band {
            rows: strip.view.loops
            x: strip.trackX - Theme.px(1)
            width: Theme.px(10)
            radius: Theme.px(4)
            color: "transparent"
            border.width: Theme.px(2)
            border.color: Theme.grey
        }
    }
    Rectangle {
        x: strip.trackX - Theme.px(1)
        y: strip.at(strip.view.trackTo)
        width: 2 * Theme.px(1)
        height: strip.floor - y
        color: Theme.grey
    }
    Rectangle {
        objectName: "plan_authority"
        x: strip.trackX - width / 2
        y: strip.at(strip.view.orderTo)
        width: 2 * Theme.px(2)
        height: strip.floor - y
        visible: height > 0
        color: Theme.green
    }
    Rectangle {
        // It stops short of a speed that it would strike out.
        readonly property bool meetsSpeed: strip.view.speeds.some(speed => Math.abs(strip.at(speed.at) - y - height / 2) < Theme.px(9))

        objectName: "indication_line"
        x: strip.gradientX
        y: strip.at(strip.view.indication ?? 0) - height / 2
        width: (meetsSpeed ? strip.profileX + Theme.px(16) : strip.width - Theme.px(6)) - x
        height: Theme.px(2)
        visible: strip.view.indication !== null
        color: Theme.yellow
    }
    Repeater {
        model: strip.view.dots.length

        Band {
            rows: strip.view.dots
            x: strip.trackX - width / 2
            y: strip.at(band.from) - width / 2
            width: 2 * Theme.px(3)
            height: width
            radius: width / 2
            color: Theme.level(band.level ?? "off")
        }
    }
    Repeater {
        model: strip.view.features.length

        PlanFeature {
            required property int index

            feature: strip.view.features[index] ?? null
            x: strip.trackX
            y: strip.at(feature ? feature.at : 0)
            width: strip.gradientX - x - Theme.px(4)
            row: strip.row
            shift: feature ? strip.at(feature.labelAt) - y : 0
        }
    }
    Repeater {
        model: strip.view.speeds.length

        Item {
            id: change

            required property int index
            readonly property var speed: strip.view.speeds[index] ?? {
                at: 0,
                text: "",
                glyph: "slower"
            }
            readonly property color ink: speed.indicated ? Theme.yellow : speed.glyph === "slower" ? Theme.text : Theme.grey

            x: strip.profileX + Theme.px(3)
            y: strip.at(speed.at) - strip.row / 2

            Glyph {
                y: (strip.row - height) / 2
                width: Theme.px(13)
                name: change.speed.glyph
                color: change.ink
            }
            Label {
                objectName: "plan_speed"
                x: Theme.px(16)
                width: Theme.px(40)
                y: (strip.row - height) / 2
                height: Theme.px(19)
                text: change.speed.text
                size: 16
                leastSize: 12
                color: change.ink
                bold: true
            }
        }
    }
    Glyph {
        x: strip.trackX - width / 2
        y: strip.floor - Theme.px(1)
        visible: strip.view.known
        name: "train"
    }
    Label {
        objectName: "plan_missing"
        x: strip.trackX
        y: strip.at(0.3)
        width: strip.width - x - Theme.px(20)
        height: Theme.px(30)
        visible: !strip.view.known
        text: strip.view.missing
        size: 16
        color: Theme.muted
        bold: true
        centred: true
    }
}
