pragma ComponentBehavior: Bound
import QtQuick
import Kit

// The main line below, the loop above, and the train running rightwards. Only a set leg is joined.
Item {
    id: picture

    required property var loop
    readonly property real mainY: height - Theme.px(5)
    readonly property real loopY: Theme.px(5)
    readonly property real entryX: width * loop.entry.at
    readonly property real farX: width * loop.far.at
    readonly property real leg: Theme.px(14)
    readonly property real frontX: width * loop.front
    readonly property real rearX: width * loop.rear

    component Rail: Rectangle {
        required property real from
        required property real to
        property real fromY: picture.mainY
        property real toY: fromY

        x: from
        y: fromY - height / 2
        width: Math.hypot(to - from, toY - fromY)
        height: Theme.px(2)
        rotation: Math.atan2(toY - fromY, to - from) * 180 / Math.PI
        transformOrigin: Item.Left
        color: Theme.mediumGrey
        antialiasing: true
    }
    // The part of the train that is on one straight piece of track.
    component Train: Rail {
        required property real start
        required property real end
        property real startY: picture.mainY
        property real endY: startY
        property bool sure: true
        property bool used: true

        objectName: sure ? "loop_train" : "loop_train_unsure"
        from: Math.max(start, picture.rearX)
        to: Math.min(end, picture.frontX)
        fromY: startY + (endY - startY) * (from - start) / (end - start)
        toY: startY + (endY - startY) * (to - start) / (end - start)
        height: Theme.px(7)
        visible: used && to > from
        color: sure ? Theme.accent : "transparent"
        border.width: sure ? 0 : Theme.px(1)
        border.color: Theme.accent
    }
    component Points: Item {
        id: points

        required property var end
        required property int inwards
        readonly property real toe: picture.width * end.at
        readonly property color ink: end.lie === "failed" ? Theme.redText : end.lie === "loop" ? Theme.yellow : Theme.text

        Rail {
            from: points.toe
            to: points.toe + points.inwards * picture.leg
            toY: points.end.lie === "loop" ? picture.loopY : picture.mainY
            visible: ["main", "loop"].includes(points.end.lie)
            color: points.ink
        }
        Label {
            objectName: points.inwards > 0 ? "loop_entry_lie" : "loop_far_lie"
            x: points.inwards > 0 ? points.toe - width : points.toe
            y: picture.mainY - Theme.px(4) - height
            width: Theme.px(48)
            height: Theme.px(18)
            text: points.end.text
            size: 13
            color: points.ink
            bold: true
            horizontalAlignment: points.inwards > 0 ? Text.AlignRight : Text.AlignLeft
        }
    }

    objectName: "loop_picture"

    Rail {
        from: 0
        to: picture.entryX
    }
    Rail {
        from: picture.farX
        to: picture.width
    }
    Train {
        start: 0
        end: picture.entryX
    }
    Train {
        start: picture.farX
        end: picture.width
    }
    Points {
        end: picture.loop.entry
        inwards: 1
    }
    Points {
        end: picture.loop.far
        inwards: -1
    }
    Repeater {
        model: ["main", "loop"]

        Item {
            id: track

            required property string modelData
            readonly property real level: modelData === "loop" ? picture.loopY : picture.mainY
            readonly property bool sure: picture.loop.track === modelData
            readonly property bool used: sure || picture.loop.track === "unknown"

            Rail {
                from: picture.entryX + picture.leg
                to: picture.farX - picture.leg
                fromY: track.level
            }
            Train {
                start: picture.entryX
                end: picture.entryX + picture.leg
                endY: track.level
                sure: track.sure
                used: track.used
            }
            Train {
                start: picture.entryX + picture.leg
                end: picture.farX - picture.leg
                startY: track.level
                sure: track.sure
                used: track.used
            }
            Train {
                start: picture.farX - picture.leg
                end: picture.farX
                startY: track.level
                endY: picture.mainY
                sure: track.sure
                used: track.used
            }
        }
    }
}
