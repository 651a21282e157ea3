import QtQuick
import Kit

// Reports its contacts under its object name. What they mean is decided in Python.
TouchButton {
    id: button

    readonly property bool guarded: Cab.buttons.guarded.includes(objectName)
    readonly property real progress: Cab.buttons.holds[objectName] ?? 0

    available: !Cab.buttons.disabled.includes(objectName)
    caption: !guarded ? "" : progress > 0 ? "keep holding" : "hold 2 s"
    onDown: Cab.down(objectName)
    onClicked: Cab.up(objectName)
    onCancelled: Cab.cancel(objectName)

    Rectangle {
        objectName: button.objectName + "_progress"
        width: button.width * button.progress
        height: button.height
        visible: button.progress > 0
        radius: button.radius
        color: Qt.alpha(Theme.yellow, 0.4)
    }
}
