import QtQuick
import Kit

Window {
    id: window

    readonly property bool portrait: height > width

    objectName: "cab_window"
    title: Cab.banner ? "cabunit: " + Cab.banner : "cabunit"
    color: Theme.background
    minimumWidth: 480
    minimumHeight: 480

    Binding {
        target: Theme
        property: "unit"
        value: Math.min(window.width / (window.portrait ? 480 : 800), window.height / (window.portrait ? 800 : 480))
    }
    Item {
        anchors.fill: parent
        focus: true
        Keys.onPressed: event => {
            if (!event.isAutoRepeat && !(event.modifiers & (Qt.ControlModifier | Qt.AltModifier)))
                Cab.key(event.key, true);
        }
        Keys.onReleased: event => {
            if (!event.isAutoRepeat)
                Cab.key(event.key, false);
        }

        Stage {
            id: stage
            width: parent.width
            height: parent.height - driveBar.height
            portrait: window.portrait
            visible: Cab.link === "live"
        }
        Loader {
            anchors.fill: stage
            active: !stage.visible
            source: "NoState.qml"
        }
        Panel {
            x: Theme.gap
            y: Theme.px(4)
            width: Theme.px(80)
            height: Theme.px(26)
            visible: Cab.banner !== ""
            color: Theme.mark

            Label {
                objectName: "banner"
                anchors.fill: parent
                text: Cab.banner
                color: Theme.ink
                bold: true
                centred: true
            }
        }
        Loader {
            id: driveBar
            y: stage.height
            width: parent.width
            height: active ? Theme.touch + Theme.px(window.portrait ? 32 : 3) : 0
            active: Cab.drive !== null
            source: "DriveBar.qml"
        }
    }
}
