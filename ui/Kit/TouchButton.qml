pragma ComponentBehavior: Bound
import QtQuick

// Follows the first finger, the mouse, or Space. Sliding off cancels.
Panel {
    id: button

    property string text
    property string caption
    property string glyph
    property string accessibleName: text
    property real size: 14
    property bool available: true // an unavailable button still reports, so that it can be told why
    property bool selected: false
    property real progress: 0 // of a hold
    property color face: selected ? Theme.accent : available ? Theme.raised : Theme.panel
    property color ink: selected ? Theme.ink : available || progress > 0 ? Theme.text : Theme.disabled
    readonly property bool pressed: contact !== none

    readonly property int none: -1000
    readonly property int key: -1001
    property int contact: none

    signal down
    signal clicked
    signal cancelled

    function begin(id: int): void {
        if (!pressed) {
            contact = id;
            down();
        }
    }

    function end(completed: bool): void {
        if (pressed) {
            contact = none;
            if (completed)
                clicked();
            else
                cancelled();
        }
    }

    function follow(points: var, lifted: bool): void {
        for (const point of points) {
            if (point.pointId !== contact)
                continue;
            const inside = contains(Qt.point(point.x, point.y));
            if (lifted || !inside)
                end(inside);
        }
    }

    width: Theme.touch
    height: Theme.touch
    color: pressed && progress === 0 ? Qt.tint(face, Qt.alpha(Theme.text, 0.3)) : face
    border.width: activeFocus ? Theme.px(2) : 0
    border.color: Theme.text
    activeFocusOnTab: true
    Accessible.role: Accessible.Button
    Accessible.name: accessibleName
    Accessible.description: caption
    Accessible.onPressAction: {
        begin(key);
        end(true);
    }

    onVisibleChanged: end(false)
    onActiveFocusChanged: end(false)
    Component.onDestruction: end(false)
    Keys.onSpacePressed: event => {
        if (!event.isAutoRepeat)
            begin(key);
    }
    Keys.onReleased: event => {
        if (event.key === Qt.Key_Space && !event.isAutoRepeat && contact === key)
            end(true);
    }

    // Dark, and under the words, so that they can be read throughout.
    Rectangle {
        objectName: button.objectName + "_progress"
        width: button.width * button.progress
        height: button.height
        visible: button.progress > 0
        radius: button.radius
        color: Qt.alpha(Theme.yellow, 0.25)
        border.width: Theme.px(2)
        border.color: Theme.yellow
    }
    Label {
        x: Theme.px(4)
        y: Theme.px(2)
        width: parent.width - 2 * x
        height: parent.height - 2 * y - (button.caption ? Theme.px(16) : 0)
        visible: !button.glyph
        text: button.text
        size: button.size
        color: button.ink
        bold: true
        centred: true
    }
    Label {
        y: parent.height - height - Theme.px(4)
        width: parent.width
        height: Theme.px(15)
        text: button.caption
        size: 13
        color: button.available && !button.selected && !button.pressed ? Theme.muted : button.ink
        centred: true
    }
    Loader {
        anchors.centerIn: parent
        active: button.glyph !== ""
        sourceComponent: Glyph {
            width: Theme.px(24)
            name: button.glyph
            color: button.ink
        }
    }
    MultiPointTouchArea {
        anchors.fill: parent
        onPressed: points => button.begin(points[0].pointId)
        onUpdated: points => button.follow(points, false)
        onReleased: points => button.follow(points, true)
        onCanceled: button.end(false)
    }
}
