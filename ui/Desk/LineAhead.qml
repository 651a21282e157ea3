pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Shapes
import Kit

// Through the windscreen. Sleepers pass at a fraction of their true rate, so as not to strobe.
Rectangle {
    id: view

    readonly property var ahead: Desk.trainee.ahead
    readonly property real horizon: Math.round((height - 52) * 0.66)
    readonly property real middle: width * (ahead.box ? 0.3 : 0.5)
    readonly property real gauge: width * 0.17
    // Where each kind stands across the view, so that those at one place do not hide each other.
    readonly property var sides: ({
            lamp: -0.8,
            sign: -1.6,
            stop: -1.6,
            landmark: -1.6,
            speed: 0.8,
            end: 1.6,
            restriction: 1.6,
            warning: 1.6
        })
    property bool blink

    objectName: "lineside"
    clip: true
    Accessible.role: Accessible.Graphic
    Accessible.name: "The view ahead"

    gradient: Gradient {
        GradientStop {
            position: 0
            color: "#0b1f3d"
        }
        GradientStop {
            position: 0.5
            color: "#3b5f86"
        }
    }

    Timer {
        interval: 500
        repeat: true
        running: view.ahead.things.some(each => each.aspect?.flashing || each.face === "warning")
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
    Repeater {
        model: view.ahead.things.length

        LinesideThing {
            required property int index
            readonly property real nearness: 1 / (1 + seen.distance_m / 200)

            seen: view.ahead.things[index] ?? {
                shape: "points",
                face: "main",
                distance_m: 0,
                track: 0
            }
            blink: view.blink
            x: view.middle + (view.sides[seen.shape] ?? seen.track * 0.9) * view.width * (0.09 + 0.15 * nearness)
            y: view.horizon + 3 + nearness * (view.height - 56 - view.horizon)
            scale: (0.36 + 0.64 * nearness) * view.height / 210
        }
    }
    Rectangle {
        y: parent.height - height
        width: parent.width
        height: 52
        color: Qt.alpha(Theme.background, 0.85)

        Repeater {
            model: Math.max(view.ahead.captions.length, 1)

            Words {
                id: words

                required property int index
                readonly property var caption: view.ahead.captions[index]

                objectName: index ? `lineside_words_${index + 1}` : "lineside_words"
                x: 76
                y: 2 + 16 * index
                width: view.width - x - 4
                height: 16
                text: caption?.text ?? view.ahead.empty
                color: caption ? Theme.text : Theme.muted
                elide: Text.ElideMiddle
                fontSizeMode: Text.HorizontalFit
                minimumPixelSize: 11

                Words {
                    x: -width - 8
                    height: parent.height
                    text: words.caption?.distance ?? ""
                    size: 12
                    color: Theme.muted
                }
            }
        }
    }
    ControlBox {
        x: parent.width - width - 3
        y: 3
        width: 220
    }
}
