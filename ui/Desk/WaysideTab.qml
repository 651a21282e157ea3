pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

ScrollList {
    id: list

    readonly property int next: Desk.nextDevice

    function follow(): void {
        if (visible && count && !hover.hovered)
            positionViewAtIndex(Math.min(next, count - 1), ListView.Beginning);
    }

    model: Desk.waysideRows
    spacing: 6
    Accessible.name: "The wayside as it really is"
    onNextChanged: Qt.callLater(follow)
    onVisibleChanged: Qt.callLater(follow)

    delegate: Panel {
        id: card

        required property string json
        required property int index
        readonly property var device: JSON.parse(json)

        width: list.rowWidth
        height: column.implicitHeight + 20
        color: Theme.background
        border.width: index === list.next ? 1 : 0
        border.color: Theme.accent

        ColumnLayout {
            id: column
            x: 10
            y: 10
            width: parent.width - 20
            spacing: 6

            RowLayout {
                spacing: 8

                Rectangle {
                    implicitWidth: 12
                    implicitHeight: 12
                    radius: 6
                    color: Theme[card.device.colour]
                }
                Words {
                    Layout.fillWidth: true
                    text: card.device.name
                    size: 14
                    bold: true
                }
                Words {
                    text: card.device.where
                    size: 12
                    color: Theme.muted
                }
            }
            Words {
                objectName: "device_" + card.device.name
                Layout.fillWidth: true
                text: card.device.words
                color: Theme.grey
                wraps: true
            }
            RowLayout {
                visible: card.device.buttons.length > 0
                spacing: 4

                Repeater {
                    model: card.device.buttons.length

                    DeskButton {
                        required property int index
                        readonly property var offer: card.device.buttons[index]

                        objectName: `device_${card.device.name}_${offer?.state}`
                        Layout.fillWidth: true
                        implicitWidth: 40
                        implicitHeight: 28
                        text: offer?.text ?? ""
                        selected: offer?.selected ?? false
                        enabled: offer?.usable ?? false
                        Accessible.name: `${card.device.name}: ${text}`
                        onClicked: Desk.send("device", [card.device.name, offer.state])
                    }
                }
            }
        }
    }

    HoverHandler {
        id: hover
    }
    Words {
        width: list.rowWidth
        visible: !list.count
        text: Desk.heading.recorded ? "This recording holds only what the cab heard. See Radio." : "This route has no loops, signals or crossings."
        color: Theme.muted
        wraps: true
    }
}
