import QtQuick
import QtQuick.Layouts

// Whose run this is, and the way to the trainer's verdict on it.
RowLayout {
    spacing: 4

    Field {
        objectName: "trainee_name"
        Layout.fillWidth: true
        visible: !Desk.heading.recorded
        placeholderText: "Trainee's name"
        Accessible.name: "Trainee's name"
        onTextEdited: Desk.typedName = text
        onEditingFinished: Desk.redraw()
        onAccepted: parent.forceActiveFocus() // so that the space bar plays again
    }
    DeskButton {
        objectName: "verdict"
        text: "Verdict…"
        onClicked: Desk.send("verdict", null)
    }
}
