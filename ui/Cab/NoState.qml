import QtQuick
import Kit

// Shown instead of every value while the core is silent.
Rectangle {
    id: page

    readonly property bool failed: Cab.link === "failed"

    objectName: failed ? "failure_screen" : "starting_screen"
    color: failed ? Theme.red : Theme.background

    Column {
        anchors.centerIn: parent
        width: parent.width - Theme.px(60)
        spacing: Theme.px(12)

        Glyph {
            x: (parent.width - width) / 2
            width: Theme.px(96)
            visible: page.failed
            name: "alarm"
        }
        Label {
            width: parent.width
            height: Theme.px(70)
            text: page.failed ? "UNIT FAILURE" : "STARTING"
            size: page.failed ? 56 : 32
            bold: true
            centred: true
        }
        Label {
            width: parent.width
            height: Theme.px(100)
            text: page.failed ? "Speed is not shown and may not be supervised.\nStop the train and tell the signaller." : "Not supervising yet"
            size: 22
            centred: true
            verticalAlignment: Text.AlignTop
        }
    }
}
