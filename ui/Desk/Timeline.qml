pragma ComponentBehavior: Bound
import QtQuick
import Kit

// Press or drag to seek. A press on an event's mark goes to that very moment.
Item {
    id: timeline

    required property var transport
    readonly property real start: transport.start
    readonly property real span: transport.end - transport.start
    readonly property var pointed: area.containsMouse && area.mouseY < bar.y ? markNear(area.mouseX) : null
    property real wanted

    function xOf(at: real): real {
        return Math.min((at - start) / span, 1) * width;
    }

    function markNear(x: real): var {
        const off = mark => Math.abs(xOf(mark.at) - x);
        return Desk.marks.events.filter(mark => off(mark) < 6).sort((a, b) => off(a) - off(b))[0] ?? null;
    }

    function timeAt(x: real): real {
        return start + Math.max(0, Math.min(x / width, 1)) * span;
    }

    function seek(): void {
        Desk.send("seek", wanted);
    }

    objectName: "timeline"
    implicitHeight: 48
    activeFocusOnTab: true
    Accessible.role: Accessible.Slider
    Accessible.name: "Timeline"
    Accessible.description: transport.clock
    Accessible.onIncreaseAction: Desk.send("seek", transport.now + 10)
    Accessible.onDecreaseAction: Desk.send("seek", transport.now - 10)

    Repeater {
        model: 20 * Math.ceil(Desk.marks.events.length / 20)

        Rectangle {
            required property int index
            readonly property var mark: Desk.marks.events[index]

            visible: mark !== undefined
            x: Math.round(timeline.xOf(mark?.at ?? 0)) - 1
            y: bar.y - height - 3
            width: 3
            height: mark?.level === "alarm" ? 17 : 11
            radius: 1
            color: Desk.colourOf(mark?.level ?? "")
        }
    }
    Rectangle {
        id: bar
        y: 22
        width: parent.width
        height: 6
        radius: 3
        color: Theme.background

        Rectangle {
            width: timeline.xOf(timeline.transport.known)
            height: 6
            radius: 3
            color: Theme.highlight
        }
        Rectangle {
            id: played
            width: timeline.xOf(timeline.transport.now)
            height: 6
            radius: 3
            color: Theme.accent
        }
        Rectangle {
            x: played.width - 7
            y: -4
            width: 14
            height: 14
            radius: 7
            color: Theme.text
            border.width: timeline.activeFocus ? 3 : 0
            border.color: Theme.accent
        }
    }
    Repeater {
        model: Desk.marks.ticks.length

        Words {
            required property int index
            readonly property var tick: Desk.marks.ticks[index]

            x: Math.max(0, Math.min(timeline.xOf(tick?.at ?? 0) - width / 2, timeline.width - width))
            y: 34
            visible: index % 2 === 0 || timeline.width > 70 * Desk.marks.ticks.length
            text: tick?.text ?? ""
            size: 11
            color: Theme.muted
        }
    }
    MouseArea {
        id: area
        anchors.fill: parent
        hoverEnabled: true
        cursorShape: Qt.PointingHandCursor
        onPressed: mouse => {
            timeline.forceActiveFocus();
            timeline.wanted = (mouse.y < bar.y ? timeline.markNear(mouse.x)?.at : null) ?? timeline.timeAt(mouse.x);
            timeline.seek();
        }
        // Dragging stays within what is known, since the timeline grows as the run does.
        onPositionChanged: mouse => {
            if (pressed && timeline.timeAt(mouse.x) <= timeline.transport.known) {
                timeline.wanted = timeline.timeAt(mouse.x);
                Qt.callLater(timeline.seek);
            }
        }
    }
    Panel {
        visible: timeline.pointed !== null
        x: Math.max(0, Math.min(area.mouseX - width / 2, timeline.width - width))
        y: -height - 2
        width: tip.width + 20
        height: 26
        color: Theme.highlight

        Words {
            id: tip
            anchors.centerIn: parent
            text: timeline.pointed?.text ?? ""
        }
    }
}
