pragma ComponentBehavior: Bound
import QtQuick
import Kit

Window {
    id: window

    property string viewJson: '{"title": "", "tiles": [], "choosing": false, "more": "", "message": "", "alarming": false, "ready": false}'
    readonly property var view: JSON.parse(viewJson)
    readonly property bool portrait: height > width
    readonly property int margin: Theme.px(8)

    signal tapped(string name)

    objectName: "setup_window"
    title: "cabunit: set-up"
    color: Theme.background
    minimumWidth: 480
    minimumHeight: 480

    Binding {
        target: Theme
        property: "unit"
        value: Math.min(window.width / (window.portrait ? 480 : 800), window.height / (window.portrait ? 800 : 480))
    }
    Label {
        id: heading
        objectName: "setup_title"
        x: window.margin + Theme.px(12)
        width: parent.width - 2 * x
        height: Theme.px(46)
        text: window.view.title
        size: 22
        bold: true
    }
    Grid {
        id: grid
        x: window.margin
        y: heading.height
        width: parent.width - 2 * x
        height: message.y - y - window.margin
        columns: window.portrait ? 1 : 2
        spacing: Theme.gap

        Repeater {
            model: window.view.tiles

            Tile {
                required property var modelData

                tile: modelData
                width: (grid.width + grid.spacing) / grid.columns - grid.spacing
                height: (grid.height + grid.spacing) * grid.columns / 6 - grid.spacing
                onClicked: window.tapped(objectName)
            }
        }
    }
    Label {
        id: message
        objectName: "setup_message"
        x: heading.x
        y: (window.portrait ? buttons.y : parent.height) - height - window.margin
        width: (window.portrait ? parent.width : buttons.x) - 2 * x
        height: Theme.px(80)
        text: window.view.message
        size: 16
        wrapMode: Text.Wrap
        color: window.view.alarming ? Theme.redText : Theme.grey
    }
    Row {
        id: buttons
        x: parent.width - width - window.margin
        y: parent.height - height - window.margin
        height: Theme.px(window.portrait ? 60 : 80)
        spacing: Theme.gap

        TouchButton {
            objectName: "more"
            width: Theme.px(150)
            height: parent.height
            visible: text !== ""
            text: window.view.more
            size: 20
            onClicked: window.tapped(objectName)
        }
        TouchButton {
            objectName: window.view.choosing ? "back" : "start"
            width: Theme.px(180)
            height: parent.height
            text: window.view.choosing ? "BACK" : "START"
            size: 20
            available: window.view.choosing || window.view.ready
            selected: window.view.ready
            onClicked: window.tapped(objectName)
        }
    }
}
