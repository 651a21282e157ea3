pragma ComponentBehavior: Bound
import QtQuick

// One thing in the view ahead, at full size, standing on its own origin.
Item {
    id: thing

    required property var seen
    required property bool blink
    readonly property string shape: seen.shape
    readonly property var lamps: ({
            dark: "#30343a",
            red: "#ff3b30",
            green: "#2be07a",
            yellow: "#ffd60a",
            white: "#ffffff"
        })
    // Ground, rim and ink. Each kind also has a shape of its own.
    readonly property var paint: ({
            speed: ["#ffffff", "#d01818", "black"],
            warning: ["#ffd60a", "black", "black"],
            restriction: ["#ff9500", "black", "black"],
            end: ["#ffffff", "#ff9500", "black"],
            sign: ["#ffffff", "black", "black"],
            stop: ["#c01010", "white", "white"]
        })[shape]

    component Lamp: Rectangle {
        width: 22
        height: width
        radius: width / 2
    }

    objectName: "lineside_" + shape

    Rectangle {
        x: -2
        y: -height
        width: 4
        height: thing.shape === "lamp" ? 60 : 36
        visible: !["train", "points", "crossing"].includes(thing.shape)
        color: "#b8bec4"
    }
    Loader {
        active: thing.paint !== undefined

        sourceComponent: Item {
            y: -52

            Rectangle {
                anchors.centerIn: parent
                width: thing.shape === "warning" ? 40 : Math.max(face.implicitWidth + 12, 44)
                height: thing.shape === "speed" || thing.shape === "warning" ? width : 38
                radius: thing.shape === "speed" ? width / 2 : 2
                rotation: thing.shape === "warning" ? 45 : 0
                color: thing.paint?.[0] ?? "white"
                border.color: thing.paint?.[1] ?? "white"
                border.width: thing.shape === "speed" ? 4 : 2
                antialiasing: true
            }
            Words {
                id: face
                anchors.centerIn: parent
                text: thing.seen.face
                size: thing.shape === "sign" ? 13 : thing.seen.face.length > 2 ? 17 : 20
                color: thing.paint?.[2] ?? "white"
                bold: true
                horizontalAlignment: Text.AlignHCenter
            }
        }
    }
    Image {
        x: -26
        y: -78
        visible: thing.shape === "landmark"
        sourceSize: Qt.size(52, 52)
        source: visible ? "image://glyph/ffd60a//M12 2l12 20H0z" : ""
    }
    Loader {
        active: thing.shape === "lamp"

        sourceComponent: Rectangle {
            id: head

            readonly property var aspect: thing.seen.aspect ?? {
                colour: "dark",
                flashing: false,
                white_lights: 0,
                lamps: 1
            }

            x: -17
            y: -52 - height
            width: 34
            height: 10 + 26 * aspect.lamps
            radius: 14
            color: "black"

            Column {
                anchors.centerIn: parent
                spacing: 4
                opacity: head.aspect.flashing && thing.blink ? 0.25 : 1

                Repeater {
                    model: head.aspect.lamps

                    Lamp {
                        color: thing.lamps[head.aspect.colour]
                    }
                }
            }
            Rectangle {
                readonly property int lights: head.aspect.white_lights

                x: 6 - width
                y: lights > 3 ? -6 : head.height
                width: lights * 9 + 5
                height: 12
                radius: 6
                visible: lights > 0
                color: "black"
                rotation: lights > 3 ? 35 : -45
                transformOrigin: Item.Right
                antialiasing: true

                Row {
                    anchors.centerIn: parent
                    spacing: 3

                    Repeater {
                        model: head.aspect.white_lights

                        Lamp {
                            width: 6
                        }
                    }
                }
            }
        }
    }
    Repeater {
        model: thing.shape === "crossing" ? [-1, 1] : []

        Item {
            id: mast

            required property int modelData
            readonly property bool warning: thing.seen.face === "warning"

            x: modelData * 78

            Rectangle {
                x: mast.modelData > 0 ? -78 : -90
                y: -3
                width: 168
                height: 8
                color: "#6a6f75"
            }
            Rectangle {
                x: -2
                y: -62
                width: 4
                height: 62
                color: "#b8bec4"
            }
            Repeater {
                model: [-1, 1]

                Item {
                    id: arm

                    required property int modelData

                    Rectangle {
                        x: -18
                        y: -60
                        width: 36
                        height: 6
                        rotation: 35 * arm.modelData
                        antialiasing: true
                    }
                    Lamp {
                        x: 10 * arm.modelData - 7
                        y: -42
                        width: 14
                        color: mast.warning && thing.blink === arm.modelData > 0 ? thing.lamps.red : "black"
                    }
                }
            }
        }
    }
    // The blade that leads off, drawn only where the points lie that way or stand open.
    Rectangle {
        y: -2
        width: 70
        height: 4
        visible: thing.shape === "points" && thing.seen.face !== "main"
        rotation: -20
        transformOrigin: Item.Left
        color: thing.seen.face === "open" ? thing.lamps.red : "#d5dbe0"
        antialiasing: true
    }
    Loader {
        active: thing.shape === "train"

        sourceComponent: Rectangle {
            x: -36
            y: -88
            width: 72
            height: 88
            radius: 9
            color: thing.seen.face === "front" ? "#d9822b" : "#6b5648"
            border.color: "black"

            Rectangle {
                x: 9
                y: 12
                width: 54
                height: 22
                radius: 3
                visible: thing.seen.face === "front"
                color: "#10161d"
            }
            Row {
                x: 9
                y: 54
                spacing: 22

                Repeater {
                    model: 2

                    Lamp {
                        width: 16
                        color: thing.seen.face === "front" ? thing.lamps.white : thing.lamps.red
                    }
                }
            }
        }
    }
}
