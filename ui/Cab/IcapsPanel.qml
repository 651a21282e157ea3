pragma ComponentBehavior: Bound
import QtQuick
import Kit

Panel {
    id: panel

    readonly property var view: Cab.icaps
    readonly property int squeeze: view.loop ? view.notes.length : 0 // the notes that share the room with a picture
    readonly property int noteHeight: Theme.px([view.notes.length > 1 ? 16 : 20, 17, 15][squeeze])
    readonly property bool roomy: view.notes.length === 0 && !view.loop
    readonly property int pictureHeight: view.loop ? Theme.px(view.headline || view.hint ? [27, 27, 24][squeeze] : 48) : 0

    // The picture's bindings run once more as it is taken down.
    readonly property var drawnLoop: view.loop ?? {
        entry: {
            at: 0,
            text: ""
        },
        far: {
            at: 1,
            text: ""
        },
        front: 0,
        rear: 0
    }

    component Note: Label {
        required property var note

        width: parent.width
        visible: note !== null
        text: note ? note.text : ""
        size: 15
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
        y: lines.y
        width: text ? Theme.px(124) : 0
        height: place.height
        text: panel.view.release
        color: Theme.accent
        bold: true
        horizontalAlignment: Text.AlignRight
    }
    Loader {
        x: lines.x
        y: parent.height - height - Theme.px(panel.view.headline || panel.view.hint ? 3 : 24)
        width: lines.width
        height: panel.pictureHeight
        active: panel.view.loop !== null

        sourceComponent: LoopPicture {
            loop: panel.drawnLoop
        }
    }
    Column {
        id: lines
        x: Theme.px(14)
        y: Theme.px(panel.roomy ? 10 : [4, 3, 1][panel.squeeze])
        width: parent.width - x - Theme.px(8)

        Label {
            id: place
            objectName: "icaps_place"
            width: parent.width - release.width
            height: Theme.px(panel.roomy ? 23 : [19, 18, 16][panel.squeeze])
            text: panel.view.place || (panel.view.loop ? panel.view.loop.name : "")
            size: panel.roomy ? 19 : 16
            color: panel.view.twoLines ? headline.color : Theme.grey
            bold: true
        }
        Label {
            id: headline
            objectName: "icaps_text"
            width: parent.width
            height: Theme.px(panel.roomy ? 33 : [26, 25, 22][panel.squeeze])
            text: panel.view.headline
            size: panel.roomy ? 26 : 22
            color: ["caution", "alarm"].includes(panel.view.level) ? Theme.level(panel.view.level) : Theme.text
            bold: true
        }
        Label {
            objectName: "icaps_hint"
            width: parent.width
            height: panel.height - lines.y - place.height - headline.height - Theme.px(panel.squeeze ? 2 : 4) - panel.view.notes.length * panel.noteHeight - panel.pictureHeight
            text: panel.view.hint
            size: 16
            color: panel.view.warned ? Theme.yellow : Theme.grey
            bold: panel.view.warned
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
