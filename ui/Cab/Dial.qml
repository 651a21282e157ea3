import QtQuick
import Kit

// Sizes are in the 280 cells of the ETCS dial. Angles come ready made.
Item {
    id: dial

    readonly property real cell: width / 280
    readonly property real size: cell / Theme.unit
    readonly property var view: Cab.dial
    readonly property color pointer: tone(view.pointer)

    function tone(name: string): color {
        return ({
                grey: Theme.grey,
                white: Theme.text,
                yellow: Theme.yellow,
                orange: Theme.orange,
                red: Theme.redLine,
                dark: Theme.highlight
            })[name];
    }

    component Arc: Ring {
        required property var arc

        width: parent.width
        from: arc ? arc.from : 0
        to: arc ? arc.to : 0
        thickness: 10 * width / 280
    }

    objectName: "dial"
    height: width

    DialFace {
        anchors.fill: parent
    }
    Arc {
        objectName: "permitted_arc"
        arc: dial.view.permitted
        color: Theme.darkGrey
    }
    Arc {
        objectName: "target_arc"
        arc: dial.view.target
        color: dial.tone(dial.view.hookTone)
    }
    Arc {
        objectName: "release_arc"
        arc: dial.view.release
        thickness: 5 * dial.cell
        color: Theme.mediumGrey
    }
    Arc {
        objectName: "overspeed_arc"
        arc: dial.view.over
        thickness: 20 * dial.cell
        color: dial.tone(dial.view.overTone)
    }
    Arc {
        objectName: "permitted_hook"
        arc: dial.view.hook
        thickness: 20 * dial.cell
        color: dial.tone(dial.view.hookTone)
    }
    Item {
        objectName: "pointer"
        x: dial.width / 2
        y: dial.width / 2
        rotation: dial.view.angle ?? 0
        visible: dial.view.angle !== null

        Rectangle {
            x: -width / 2
            y: -height
            width: 9 * dial.cell
            height: 76 * dial.cell
            radius: width / 2
            color: dial.pointer
            antialiasing: true
        }
        Rectangle {
            x: -width / 2
            y: -height
            width: 3.5 * dial.cell
            height: 114 * dial.cell
            color: dial.pointer
            antialiasing: true
        }
    }
    Rectangle {
        objectName: "hub"
        anchors.centerIn: parent
        width: 2 * Math.round(37 * dial.cell)
        height: width
        radius: width / 2
        color: dial.pointer

        Label {
            objectName: "speed_text"
            anchors.fill: parent
            text: dial.view.speed
            size: 34 * dial.size
            color: dial.view.pointer === "dark" ? Theme.text : Theme.ink
            bold: true
            centred: true
        }
    }
    Column {
        x: 90 * dial.cell
        y: 226 * dial.cell
        width: 100 * dial.cell

        Label {
            width: parent.width
            height: 17 * dial.cell
            text: "PERMITTED"
            size: 12.5 * dial.size
            color: Theme.muted
            centred: true
        }
        Label {
            objectName: "permitted_text"
            width: parent.width
            height: 36 * dial.cell
            text: dial.view.permittedText
            size: 30 * dial.size
            bold: true
            centred: true
        }
    }
}
