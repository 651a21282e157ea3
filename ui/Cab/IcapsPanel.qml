import QtQuick
import Kit

Panel {
    id: panel

    readonly property var view: Cab.icaps
    readonly property int noteHeight: Theme.px(15)

    component Note: Label {
        required property var note

        width: parent.width
        visible: note !== null
        text: note ? note.text : ""
        size: 12
        leastSize: 10
        color: Theme.level(note ? note.level : "off")
    }

    objectName: "icaps_panel"

    Rectangle {
        x: Theme.px(4)
        y: Theme.px(8)
        width: Theme.px(3)
        height: parent.height - 2 * y
        visible: panel.view.headline !== ""
        color: Theme.level(panel.view.level)
    }
    Label {
        id: release
        objectName: "icaps_release"
        x: parent.width - width - Theme.px(8)
        y: Theme.px(4)
        width: text ? Theme.px(100) : 0
        height: Theme.px(19)
        text: panel.view.release
        color: Theme.accent
        bold: true
        horizontalAlignment: Text.AlignRight
    }
    Column {
        x: Theme.px(14)
        y: Theme.px(4)
        width: parent.width - x - Theme.px(8)

        Label {
            objectName: "icaps_place"
            width: parent.width - release.width
            height: Theme.px(19)
            text: panel.view.place
            size: 16
            color: Theme.grey
            bold: true
        }
        Label {
            objectName: "icaps_text"
            width: parent.width
            height: Theme.px(28)
            text: panel.view.headline
            size: 23
            color: ["caution", "alarm"].includes(panel.view.level) ? Theme.level(panel.view.level) : Theme.text
            bold: true
        }
        Label {
            objectName: "icaps_hint"
            width: parent.width
            height: panel.height - Theme.px(54) - panel.view.notes.length * panel.noteHeight
            text: panel.view.hint
            color: Theme.grey
            verticalAlignment: Text.AlignTop
        }
        Note {
            objectName: "icaps_note_1"
            height: panel.noteHeight
            note: panel.view.notes[0] ?? null
        }
        Note {
            objectName: "icaps_note_2"
            height: panel.noteHeight
            note: panel.view.notes[1] ?? null
        }
    }
}
