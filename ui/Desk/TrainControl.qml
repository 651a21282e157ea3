pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

// The trainer as controller. What a click means is in cabunit/training/desk/control_panel.py.
ColumnLayout {
    id: control

    property bool tallGraph: false // it takes the diagram's room

    spacing: 8

    Panel {
        Layout.fillWidth: true
        implicitHeight: column.implicitHeight + 14

        ColumnLayout {
            id: column
            y: 8
            width: parent.width
            spacing: 2
            onWidthChanged: Desk.diagramSize = Qt.size(width, 0)

            RowLayout {
                Layout.leftMargin: 8
                Layout.rightMargin: 8
                spacing: 4

                Choice {
                    id: trains

                    readonly property string names: JSON.stringify(Desk.control.trains) // an open list outlives a redraw
                    readonly property int chosen: Desk.control.chosen

                    objectName: "control_train"
                    Layout.fillWidth: true
                    model: JSON.parse(names)
                    displayText: Desk.control.trains[chosen] ?? ""
                    onChosenChanged: currentIndex = chosen
                    Accessible.name: "Train"
                    onActivated: index => Desk.send("control_train", index)
                }
                Repeater {
                    model: [["shunt", "Shunt"], ["cancel", "Cancel order"], ["block", "Block"], ["unblock", "Unblock"]]

                    DeskButton {
                        required property var modelData

                        objectName: "control_" + modelData[0]
                        text: modelData[1]
                        enabled: Desk.control.can[modelData[0]] ?? false
                        selected: modelData[0] === "block" && Desk.control.blocking
                        onClicked: Desk.send(objectName, null)
                    }
                }
            }
            Drawing {
                objectName: "whole_line"
                Layout.fillWidth: true
                implicitHeight: 26
                visible: !Desk.control.whole
                view: Desk.line
                Accessible.name: "The whole line"

                MouseArea {
                    anchors.fill: parent
                    cursorShape: Qt.PointingHandCursor
                    onPressed: mouse => Desk.send("control_look", mouse.x)
                    onPositionChanged: mouse => Desk.send("control_look", mouse.x)
                }
            }
            Drawing {
                objectName: "diagram"
                Layout.fillWidth: true
                implicitHeight: 138
                visible: !control.tallGraph
                view: Desk.diagram
                Accessible.name: "Track diagram"

                MouseArea {
                    anchors.fill: parent
                    cursorShape: Desk.control.blocking ? Qt.CrossCursor : Qt.PointingHandCursor
                    onClicked: mouse => Desk.send("control_click", [mouse.x, mouse.y])
                }
            }
            RowLayout { // below the diagram, so that the track stays under the next click
                Layout.leftMargin: 12
                spacing: 4
                visible: Desk.control.can.voice ?? false

                Words {
                    text: "By voice:"
                    color: Theme.muted
                    size: 12
                }
                Repeater {
                    model: [["standing", "Standing here"], ["points", "Points secured"], ["dictated", "Order dictated"]]

                    DeskButton {
                        required property var modelData

                        objectName: "control_" + modelData[0]
                        text: modelData[1]
                        implicitHeight: 26
                        onClicked: Desk.send("control_voice", modelData[0])
                    }
                }
            }
            Repeater {
                model: Desk.control.lines.length

                Words {
                    required property int index
                    readonly property var line: Desk.control.lines[index]

                    objectName: "control_" + line?.name
                    Layout.fillWidth: true
                    Layout.leftMargin: 12
                    Layout.rightMargin: 8
                    text: line?.text ?? ""
                    color: Theme[line?.colour ?? "text"]
                    size: 12
                    wraps: true
                    maximumLineCount: 2
                }
            }
        }
    }
    Figure {
        objectName: "graph"
        Layout.fillWidth: true
        Layout.fillHeight: true
        title: "Train graph"
        view: Desk.graph
        key: [[Theme.yellow, "Offered"], [Theme.green, "In effect"], [Theme.grey, "Still held"], [Theme.redLine, "Blocked"]]
        onDrawingSizeChanged: Desk.graphSize = drawingSize

        DeskButton {
            objectName: "graph_enlarge"
            text: "Enlarge"
            implicitHeight: 26
            selected: control.tallGraph
            onClicked: control.tallGraph = !control.tallGraph
        }
    }
}
