pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

// A drawing under its title and its key.
Panel {
    id: figure

    required property string title
    required property var key // pairs of a colour and its meaning
    property alias view: drawing.view
    readonly property size drawingSize: Qt.size(drawing.width, drawing.height)
    default property alias extras: bar.data

    RowLayout {
        id: bar
        x: 12
        y: 6
        width: parent.width - 20
        height: 28
        spacing: 6

        Caption {
            Layout.fillWidth: true
            text: figure.title
        }
        Repeater {
            model: figure.key

            Row {
                id: entry

                required property var modelData

                spacing: 5
                rightPadding: 6

                Rectangle {
                    anchors.verticalCenter: parent.verticalCenter
                    width: 10
                    height: 4
                    radius: 1
                    color: entry.modelData[0]
                }
                Words {
                    text: entry.modelData[1]
                    size: 11
                    color: Theme.muted
                }
            }
        }
    }
    Drawing {
        id: drawing
        anchors.fill: parent
        anchors.topMargin: 38
        anchors.bottomMargin: 2
        Accessible.name: figure.title
    }
}
