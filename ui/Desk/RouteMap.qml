pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

// The route editor's tools and map. cabunit/qt/desk/route_map.py says what a click does.
ColumnLayout {
    id: chart

    required property var view

    function measure(): void {
        Desk.work("size", [drawing.width, drawing.height]);
    }

    spacing: 6

    Flow {
        Layout.fillWidth: true
        spacing: 4

        Repeater {
            model: chart.view.tools.length

            DeskButton {
                required property int index
                readonly property var tool: chart.view.tools[index] ?? {
                    name: "",
                    text: ""
                }

                objectName: "tool_" + tool.name
                text: tool.text
                selected: chart.view.tool === tool.name
                Accessible.name: "Place: " + text
                onClicked: Desk.settle("tool", tool.name)
            }
        }
    }
    RowLayout {
        Words {
            Layout.fillWidth: true
            text: chart.view.hint
            size: 12
            color: chart.view.tool ? Theme.accent : Theme.muted
        }
        Repeater {
            model: ["out", "in"]

            DeskButton {
                required property string modelData

                objectName: "route_zoom_" + modelData
                implicitHeight: 26
                text: "Zoom " + modelData
                onClicked: Desk.settle("zoom", [modelData === "in" ? 2 : 0.5])
            }
        }
    }
    Drawing {
        id: drawing
        objectName: "route_map"
        Layout.fillWidth: true
        Layout.fillHeight: true
        view: chart.view.map
        Accessible.name: "Map of the route"
        onWidthChanged: Qt.callLater(chart.measure)
        onHeightChanged: Qt.callLater(chart.measure)

        MouseArea {
            anchors.fill: parent
            cursorShape: chart.view.tool ? Qt.CrossCursor : Qt.ArrowCursor
            onPressed: mouse => Desk.settle("press", [mouse.x, mouse.y])
            onPositionChanged: mouse => Desk.work("drag", [mouse.x, mouse.y])
            onReleased: mouse => Desk.work("release", [mouse.x, mouse.y])
            onWheel: wheel => Desk.work("zoom", [Math.pow(1.4, wheel.angleDelta.y / 120), wheel.x, wheel.y])
        }
    }
}
