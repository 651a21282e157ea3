import QtQuick
import Kit

Row {
    id: row

    readonly property real share: (width - 2 * Theme.touch - 5 * spacing) / 100

    height: Theme.touch
    spacing: Theme.gap

    CabButton {
        id: acknowledge
        objectName: "acknowledge"
        width: Math.floor(32 * row.share)
        text: "ACKNOWLEDGE"
        ink: available ? Theme.yellow : Theme.disabled

        Rectangle {
            id: frame

            property bool lit: true

            anchors.fill: parent
            visible: acknowledge.available && lit
            radius: parent.radius
            color: "transparent"
            border.width: Theme.px(3)
            border.color: Theme.yellow

            Timer {
                interval: 250
                repeat: true
                running: acknowledge.available && acknowledge.visible
                onTriggered: frame.lit = !frame.lit
                onRunningChanged: frame.lit = true
            }
        }
    }
    CabButton {
        objectName: "pass_stop_signal"
        width: Math.floor(30 * row.share)
        text: "PASS STOP SIGNAL"
    }
    CabButton {
        objectName: "shunt"
        width: Math.floor(20 * row.share)
        text: Cab.buttons.mode === "shunt" ? "END SHUNT" : "SHUNT"
    }
    CabButton {
        objectName: "zoom_in"
        glyph: "zoom_in"
        accessibleName: "Show less of the line"
    }
    CabButton {
        objectName: "zoom_out"
        glyph: "zoom_out"
        accessibleName: "Show more of the line"
    }
    CabButton {
        objectName: "menu"
        width: row.width - x
        selected: Cab.buttons.pageOpen
        text: selected ? "CLOSE" : "MENU"
    }
}
