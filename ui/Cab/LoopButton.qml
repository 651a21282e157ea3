import QtQuick
import Kit

// The ring fills until the second press counts, then drains until the confirmation lapses.
CabButton {
    id: button

    readonly property var ring: Cab.icaps.ring
    readonly property bool waiting: ring !== null && ring.waiting
    readonly property int ringSize: Math.round(height * 0.48)

    objectName: "set_for_loop"
    accessibleName: "Set for loop"
    selected: available && !waiting
    face: waiting ? Theme.highlight : available ? Theme.accent : Theme.panel
    ink: waiting ? Theme.text : available ? Theme.ink : Theme.disabled

    Label {
        x: Theme.px(6)
        y: button.ring ? Theme.px(6) : Theme.px(20)
        width: parent.width - 2 * x
        height: button.ring ? Math.round(button.height * 0.18) : button.height - 2 * y - Theme.px(Cab.icaps.button ? 16 : 0)
        text: button.ring ? "SET FOR LOOP" : "SET FOR\nLOOP"
        size: button.ring ? 19 : button.width / Theme.unit / 5.5
        color: button.ink
        bold: true
        centred: true
    }
    Item {
        anchors.centerIn: parent
        width: button.ringSize
        height: width
        visible: button.ring !== null

        Ring {
            width: parent.width
            thickness: width / 9
            color: Qt.alpha(button.ink, 0.25)
        }
        Ring {
            objectName: "loop_ring"
            width: parent.width
            to: button.ring ? button.ring.degrees : 0
            thickness: width / 9
            color: button.ink
        }
        Label {
            objectName: "loop_seconds"
            anchors.fill: parent
            text: button.ring ? button.ring.seconds : ""
            size: 0.45 * button.ringSize / Theme.unit
            color: button.ink
            bold: true
            centred: true
        }
    }
    Label {
        objectName: "loop_prompt"
        x: Theme.px(6)
        y: parent.height - height - Theme.px(6)
        width: parent.width - 2 * x
        height: Math.round(button.height * 0.18)
        text: Cab.icaps.button
        size: 18
        color: button.ink
        bold: true
        centred: true
    }
}
