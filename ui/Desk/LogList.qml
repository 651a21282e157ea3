pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Templates as T
import Kit

// Lines in order of time. Those still to come are dim, and a click on one seeks to it.
ScrollList {
    id: list

    required property int soFar
    required property string rowName
    property string empty

    function follow(): void {
        if (visible && count && !hover.hovered)
            positionViewAtIndex(Math.min(soFar + 2, count - 1), ListView.Contain);
    }

    onSoFarChanged: Qt.callLater(follow)
    onVisibleChanged: Qt.callLater(follow)

    delegate: T.Button {
        id: row

        required property string json
        required property int index
        readonly property var line: JSON.parse(json)

        objectName: `${list.rowName}_${index}`
        width: list.rowWidth
        height: words.implicitHeight + 12
        hoverEnabled: true
        focusPolicy: Qt.NoFocus
        opacity: index < list.soFar ? 1 : 0.45
        Accessible.name: `${line.clock} ${line.text}`
        onClicked: Desk.send("seek", line.at_s)

        Rectangle {
            anchors.fill: parent
            radius: 4
            color: Theme.raised
            visible: row.hovered || row.index === list.soFar - 1
        }
        Words {
            x: 6
            y: 7
            text: row.line.clock
            size: 12
            color: Theme.muted
        }
        Rectangle {
            x: 59
            y: 7
            width: 3
            height: parent.height - 14
            radius: 1
            color: row.line.level === "off" ? Theme.disabled : Desk.colourOf(row.line.level)
        }
        Words {
            id: words
            x: 70
            y: 6
            width: parent.width - x - 4
            text: row.line.text
            wraps: true
            color: row.line.level === "off" ? Theme.muted : Theme.text
        }
    }

    // A list that moved under the pointer could not be read or clicked.
    HoverHandler {
        id: hover
    }
    Words {
        visible: !list.count
        text: list.empty
        color: Theme.muted
    }
}
