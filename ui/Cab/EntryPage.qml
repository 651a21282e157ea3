pragma ComponentBehavior: Bound
import QtQuick
import Kit

// Choose a stored train, correct its figures, then confirm what the unit has understood.
Item {
    id: page

    readonly property var view: Cab.entry
    readonly property bool tall: width < Theme.px(500)

    objectName: "entry_page"

    Item {
        id: form
        width: page.tall ? page.width : keys.x - 2 * Theme.gap
        height: page.tall ? keys.y - Theme.gap : page.height

        CabButton {
            objectName: "previous_train"
            visible: !page.view.confirming
            glyph: "left"
            accessibleName: "Previous stored train"
        }
        Label {
            x: Theme.touch + Theme.gap
            width: parent.width - 2 * x
            height: Theme.px(16)
            text: page.view.title
            size: 12
            color: page.view.confirming ? Theme.yellow : Theme.muted
            centred: true
        }
        Label {
            objectName: "entry_train"
            x: Theme.touch + Theme.gap
            y: Theme.px(16)
            width: parent.width - 2 * x
            height: Theme.touch - y
            text: page.view.name
            size: 20
            bold: true
            centred: true
        }
        CabButton {
            objectName: "next_train"
            x: parent.width - width
            visible: !page.view.confirming
            glyph: "right"
            accessibleName: "Next stored train"
        }
        Row {
            id: fields
            y: Theme.touch + Theme.gap
            spacing: Theme.gap

            Repeater {
                model: 3

                CabButton {
                    required property int index
                    readonly property var field: page.view.fields[index]

                    objectName: field.name
                    width: Math.floor((form.width - 2 * Theme.gap) / 3)
                    height: Theme.px(66)
                    enabled: !page.view.confirming
                    text: field.text
                    caption: field.label
                    accessibleName: field.label
                    size: 22
                    selected: field.selected
                    face: selected ? Theme.accent : enabled ? Theme.raised : Theme.panel
                }
            }
        }
        Label {
            objectName: "entry_message"
            x: Theme.gap
            y: fields.y + fields.height + Theme.gap
            width: parent.width - 2 * x
            height: parent.height - y
            text: page.view.message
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

        Keypad {
            id: keypad
            visible: !page.view.confirming
        }
        // CONFIRM is never where ENTER was, so a double tap cannot confirm unread figures.
        CabButton {
            objectName: "confirm_train"
            width: keys.width
            height: 2 * keypad.keyHeight + Theme.gap
            visible: page.view.confirming
            selected: available
            text: "CONFIRM"
            size: 26
        }
        CabButton {
            objectName: "data_entry"
            y: keys.height - height
            width: 3 * keypad.keyWidth + 2 * Theme.gap
            height: keypad.keyHeight
            visible: page.view.confirming
            text: "CHANGE"
            size: 18
        }
    }
}
