pragma ComponentBehavior: Bound
import QtQuick
import Kit

// The demo's stand-in for the locomotive's handles, in a colour the cab never uses.
Rectangle {
    id: bar

    readonly property bool stacked: height > Theme.touch + Theme.px(20)

    objectName: "drive_bar"
    color: Theme.markPanel

    Rectangle {
        width: parent.width
        height: Theme.px(1)
        color: Theme.mark
    }
    Row {
        id: controls
        x: Theme.gap
        y: bar.height - height - Theme.px(1)
        spacing: Theme.px(2)

        Repeater {
            model: Cab.drive.controls.length

            CabButton {
                required property int index
                readonly property var control: Cab.drive.controls[index]

                objectName: control.name
                width: Theme.px(56)
                text: control.text
                caption: control.key
                size: 12
                selected: control.selected
                face: selected ? Theme.mark : Qt.tint(Theme.markPanel, Qt.alpha(Theme.mark, 0.16))
            }
        }
    }
    Column {
        id: readings
        x: bar.width - width - Theme.gap
        y: note.y + (note.height - height) / 2
        width: Theme.px(84)

        Label {
            objectName: "drive_pipe"
            width: parent.width
            height: Theme.px(15)
            text: Cab.drive.pipe
            size: 12
            bold: true
            centred: true
        }
        Label {
            objectName: "drive_rate"
            width: parent.width
            height: Theme.px(15)
            text: Cab.drive.rate
            size: 12
            color: Theme.mark
            bold: true
            centred: true
        }
    }
    Label {
        id: note
        objectName: "drive_note"
        x: Theme.gap + (bar.stacked ? 0 : controls.width + Theme.gap)
        y: Theme.px(2)
        width: readings.x - x
        height: (bar.stacked ? controls.y : bar.height) - y
        text: Cab.drive.note
        size: 15
    }
}
