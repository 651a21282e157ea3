pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Shapes
import Kit

// What cabunit/qt/desk/drawing.py describes. Counts as models keep the items from frame to frame.
Item {
    id: drawing

    required property var view

    layer.enabled: true // the software renderer neither caches a Shape nor always clips it
    Accessible.role: Accessible.Graphic

    Repeater {
        model: 24

        Shape {
            id: shape

            required property int index
            readonly property var part: drawing.view.layers[index]
            readonly property color colour: part ? Theme[part.colour] : "transparent"

            anchors.fill: parent
            visible: part !== undefined
            antialiasing: true

            ShapePath {
                strokeColor: shape.colour
                strokeWidth: shape.part?.width || -1
                strokeStyle: shape.part?.dashed ? ShapePath.DashLine : ShapePath.SolidLine
                dashPattern: [3, 3]
                capStyle: ShapePath.FlatCap
                joinStyle: ShapePath.RoundJoin
                fillColor: Qt.alpha(shape.colour, shape.part?.fill ?? 0)
                fillRule: ShapePath.WindingFill

                PathSvg {
                    path: shape.part?.path ?? ""
                }
            }
        }
    }
    Repeater {
        model: 10 * Math.ceil(drawing.view.labels.length / 10)

        Words {
            required property int index
            readonly property var part: drawing.view.labels[index]

            visible: part !== undefined
            x: part ? Math.round(part.x - part.anchor * width) : 0
            y: part ? Math.round(part.y - height / 2) : 0
            size: 11
            text: part?.text ?? ""
            color: part ? Theme[part.colour] : "transparent"
        }
    }
}
