import QtQuick
import QtQuick.Shapes

// An arc inside the item's square. Degrees run clockwise from the top.
Shape {
    id: ring

    property real from: 0
    property real to: 360
    property real thickness: 1
    property color color

    height: width
    visible: to > from
    preferredRendererType: Shape.CurveRenderer

    ShapePath {
        strokeColor: ring.color
        strokeWidth: ring.thickness
        fillColor: "transparent"
        capStyle: ShapePath.FlatCap

        PathAngleArc {
            centerX: ring.width / 2
            centerY: ring.width / 2
            radiusX: (ring.width - ring.thickness) / 2
            radiusY: (ring.width - ring.thickness) / 2
            startAngle: ring.from - 90
            sweepAngle: Math.max(0, ring.to - ring.from)
        }
    }
}
