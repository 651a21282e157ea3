pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Shapes
import Kit

// The part of the dial that changes only with the route.
Item {
    id: face

    readonly property real cell: width / 280

    function at(degrees: real, cells: real): point {
        const radians = degrees * Math.PI / 180;
        return Qt.point(width / 2 + Math.sin(radians) * cells * cell, width / 2 - Math.cos(radians) * cells * cell);
    }

    Ring {
        width: parent.width
        from: -149
        to: 144
        thickness: 10 * face.cell
        color: Theme.panel
    }
    Shape {
        anchors.fill: parent
        preferredRendererType: Shape.CurveRenderer

        ShapePath {
            strokeColor: Theme.text
            strokeWidth: 1.8 * face.cell
            fillColor: "transparent"

            PathMultiline {
                paths: Cab.face.ticks.map(tick => [face.at(tick.angle, 125), face.at(tick.angle, tick.major ? 109 : 117)])
            }
        }
    }
    Repeater {
        model: Cab.face.numbers

        Label {
            required property var modelData
            readonly property point centre: face.at(modelData.angle, 90)

            x: centre.x - width / 2
            y: centre.y - height / 2
            width: 44 * face.cell
            height: 24 * face.cell
            text: modelData.text
            size: 18 * face.cell / Theme.unit
            centred: true
        }
    }
    Label {
        objectName: "units_text"
        y: 180 * face.cell
        width: parent.width
        height: 20 * face.cell
        text: Cab.face.units
        size: 15 * face.cell / Theme.unit
        color: Theme.muted
        centred: true
    }
}
