pragma ComponentBehavior: Bound
import QtQuick
import Kit

// Copy an order from its paper form. The order page then reads it back to be confirmed.
Item {
    id: page

    readonly property var view: Cab.written
    readonly property bool tall: width < Theme.px(500)

    objectName: "written_page"

    Item {
        id: form
        width: page.tall ? page.width : keys.x - 2 * Theme.gap
        height: page.tall ? keys.y - Theme.gap : page.height

        CabButton {
            objectName: "previous_location"
            glyph: "left"
            accessibleName: "Nearer location"
        }
        Label {
            x: Theme.touch + Theme.gap
            width: parent.width - 2 * x
            height: Theme.px(16)
            text: "WRITTEN ORDER TO"
            size: 12
            color: Theme.muted
            centred: true
        }
        Label {
            objectName: "written_location"
            x: Theme.touch + Theme.gap
            y: Theme.px(16)
            width: parent.width - 2 * x
            height: Theme.touch - y
            text: page.view.to
            size: 24
            bold: true
            centred: true
        }
        CabButton {
            objectName: "next_location"
            x: parent.width - width
            glyph: "right"
            accessibleName: "Further location"
        }
        Row {
            id: tracks
            y: Theme.touch + Theme.gap
            spacing: Theme.gap

            Repeater {
                model: 4

                CabButton {
                    required property int index
                    readonly property var track: page.view.tracks[index]

                    objectName: track.name
                    width: Math.floor((form.width - 3 * Theme.gap) / 4)
                    text: track.text
                    size: 16
                    available: track.available
                    selected: track.selected
                }
            }
        }
        Label {
            id: number
            objectName: "written_number"
            y: tracks.y + tracks.height + Theme.gap
            width: parent.width
            height: Math.round((parent.height - y) * 0.45)
            text: "Number " + page.view.number
            size: 26
            bold: true
            centred: true
        }
        Label {
            objectName: "written_message"
            y: number.y + number.height
            width: parent.width
            height: parent.height - y
            text: page.view.message
            size: 17
            color: page.view.refused ? Theme.yellow : Theme.grey
            centred: true
        }
    }
    Item {
        id: keys
        x: page.width - width
        y: page.height - height
        width: page.tall ? page.width : Theme.px(280)
        height: page.tall ? 3 * (Theme.touch + Theme.gap) + Theme.px(20) : page.height

        Keypad {}
    }
}
