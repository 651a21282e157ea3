pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

// The figures of the moment, the map and the chart.
ColumnLayout {
    spacing: 8

    RowLayout {
        spacing: 8

        Repeater {
            model: Desk.figures.length

            Panel {
                id: tile

                required property int index
                readonly property var figure: Desk.figures[index]

                Layout.fillWidth: true
                Layout.preferredWidth: figure?.name === "supervision" ? 140 : figure?.name === "error" ? 115 : 100
                implicitHeight: 58

                Words {
                    x: 12
                    y: 8
                    width: parent.width - 16
                    text: tile.figure?.label ?? ""
                    size: 11
                    color: Theme.muted
                }
                Words {
                    objectName: "figure_" + tile.figure?.name
                    x: 12
                    y: 24
                    width: parent.width - 18
                    height: 26
                    text: tile.figure?.text ?? ""
                    color: Theme[tile.figure?.colour ?? "text"]
                    size: 20
                    bold: true
                    fontSizeMode: Text.HorizontalFit
                    minimumPixelSize: 11
                }
            }
        }
    }
    Figure {
        objectName: "map"
        Layout.fillWidth: true
        Layout.fillHeight: true
        Layout.preferredHeight: 40
        title: "Map"
        view: Desk.map
        key: [[Theme.text, "Train"], [Theme.mark, "Unit's estimate"], [Theme.accent, "Zone"], [Theme.orange, "Restriction"]].slice(Desk.heading.simulated ? 0 : 1)
        onDrawingSizeChanged: Desk.mapSize = drawingSize

        DeskButton {
            objectName: "edit_route"
            text: "Edit route"
            implicitHeight: 26
            onClicked: Desk.work("edit_route", null)
        }
        DeskButton {
            objectName: "map_zoom_out"
            text: "Zoom out"
            shape: "M5 10.5h14v3H5z"
            implicitWidth: 30
            implicitHeight: 26
            enabled: Desk.zoom < Desk.spansKm.length - 1
            onClicked: Desk.zoom += 1
        }
        DeskButton {
            objectName: "map_zoom_in"
            text: "Zoom in"
            shape: "M5 10.5h5.5V5h3v5.5H19v3h-5.5V19h-3v-5.5H5z"
            implicitWidth: 30
            implicitHeight: 26
            enabled: Desk.zoom > 0
            onClicked: Desk.zoom -= 1
        }
    }
    Figure {
        objectName: "chart"
        Layout.fillWidth: true
        Layout.fillHeight: true
        Layout.preferredHeight: 52
        title: "Speed, " + Desk.heading.units
        view: Desk.chart
        key: [[Theme.text, "Measured"], [Theme.yellow, "Permitted"], [Theme.orange, "Intervention"], [Theme.highlight, "Line speed"]]
        onDrawingSizeChanged: Desk.chartSize = drawingSize
    }
}
