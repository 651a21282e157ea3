pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Shapes
import Kit

// Through the windscreen. Sleepers pass at a fraction of their true rate, so as not to strobe.
Rectangle {
    id: view

    readonly property var seen: Desk.trainee.sighted
    readonly property real nearness: seen ? Math.pow(1 - seen.distance_m / seen.sighting_m, 1.6) : 0
    readonly property real horizon: Math.round(height * 0.6)
    readonly property real middle: width * 0.6
    readonly property real gauge: width * 0.17
    readonly property var lamps: ({
            dark: "#30343a",
            red: "#ff3b30",
            green: "#2be07a",
            yellow: "#ffd60a",
            white: "#ffffff"
        })
    property bool blink

    objectName: "lineside"
    clip: true
    Accessible.role: Accessible.Graphic
    Accessible.name: words.text

    gradient: Gradient {
        GradientStop {
            position: 0
            color: "#0b1f3d"
        }
        GradientStop {
            position: 0.6
            color: "#3b5f86"
        }
    }

    Timer {
        interval: 500
        repeat: true
        running: view.seen?.aspect.flashing ?? false
        onTriggered: view.blink = !view.blink
    }
    Rectangle {
        y: view.horizon
        width: parent.width
        height: parent.height - y
        color: "#1c2227"
    }
    Repeater {
        model: 14

        Rectangle {
            required property int index
            readonly property real passed: (Desk.trainee.run / 20 % 1 + 1) % 1
            readonly property real depth: 1 / (1 + 0.45 * (index - passed))

            x: view.middle - width / 2
            y: view.horizon + depth * (view.height - view.horizon)
            width: 2.7 * view.gauge * depth
            height: 5 * depth
            color: "#3a3f44"
        }
    }
    Shape {
        antialiasing: true

        ShapePath {
            strokeWidth: -1
            fillColor: "#9aa4ad"

            PathSvg {
                path: [-1, 1].map(side => `M${view.middle} ${view.horizon}L${view.middle + side * view.gauge - 2} ${view.height}h4z`).join("")
            }
        }
    }
    Item {
        x: view.middle - view.width * (0.05 + 0.27 * view.nearness)
        y: view.horizon + 4 + view.nearness * 0.5 * (view.height - view.horizon)
        visible: view.seen !== null
        scale: (0.4 + 0.6 * view.nearness) * view.height / 210

        Rectangle {
            x: -2
            y: -80
            width: 4
            height: 80
            color: "#b8bec4"
        }
        Rectangle {
            x: -21
            y: -116
            width: 42
            height: 48
            radius: 14
            color: "black"

            Rectangle {
                objectName: "lineside_lamp"
                anchors.centerIn: parent
                width: 26
                height: 26
                radius: 13
                color: view.lamps[view.seen?.aspect.colour ?? "white"]
                opacity: view.seen?.aspect.flashing && view.blink ? 0.25 : 1
            }
        }
        Rectangle {
            readonly property int lights: view.seen?.aspect.white_lights ?? 0

            x: -width - 14
            y: lights > 3 ? -122 : -58
            width: lights * 11 + 5
            height: 16
            radius: 8
            visible: lights > 0
            color: "black"
            rotation: lights > 3 ? 45 : -45
            transformOrigin: Item.Right
            antialiasing: true

            Row {
                anchors.centerIn: parent
                spacing: 3

                Repeater {
                    model: view.seen?.aspect.white_lights ?? 0

                    Rectangle {
                        width: 8
                        height: 8
                        radius: 4
                    }
                }
            }
        }
    }
    Rectangle {
        y: parent.height - height
        width: parent.width
        height: 26
        color: Qt.alpha(Theme.background, 0.8)

        Words {
            id: words
            objectName: "lineside_words"
            anchors.fill: parent
            leftPadding: 10
            text: view.seen ? `${view.seen.name}: ${view.seen.aspect.words}` : Desk.trainee.empty
            color: view.seen ? Theme.text : Theme.muted
            elide: Text.ElideLeft
        }
    }
}
