import QtQuick
import Kit

// Reports its contacts under its object name. What they mean is decided in Python.
TouchButton {
    readonly property bool guarded: Cab.buttons.guarded.includes(objectName)

    available: !Cab.buttons.disabled.includes(objectName)
    progress: Cab.buttons.holds[objectName] ?? 0
    caption: !guarded ? "" : progress > 0 ? "keep holding" : "hold 2 s"
    onDown: Cab.down(objectName)
    onClicked: Cab.up(objectName)
    onCancelled: Cab.cancel(objectName)
}
