import QtQuick
import Kit

// Covers the desk while something long is done.
Rectangle {
    id: sheet

    readonly property var share: Desk.job?.share ?? null

    color: Qt.alpha(Theme.background, 0.8)

    MouseArea {
        anchors.fill: parent
        hoverEnabled: true
    }
    Panel {
        anchors.centerIn: parent
        width: 400
        height: 104
        border.color: Theme.highlight

        Words {
            objectName: "job_words"
            x: 20
            y: 26
            text: (Desk.job?.words ?? "") + (sheet.share === null ? "…" : `: ${Math.floor(sheet.share * 100)}%`)
            size: 16
            bold: true
        }
        DeskButton {
            objectName: "job_cancel"
            x: parent.width - width - 20
            y: 20
            visible: sheet.share !== null
            text: "Cancel"
            onClicked: Desk.send("cancel", null)
        }
        Rectangle {
            objectName: "job_progress"
            x: 20
            y: 72
            width: 360
            height: 6
            radius: 3
            color: Theme.raised
            Accessible.role: Accessible.ProgressBar
            Accessible.name: "Progress"

            Rectangle {
                property real sweep

                x: sheet.share === null ? sweep * 300 : 0
                width: sheet.share === null ? 60 : sheet.share * 360
                height: 6
                radius: 3
                color: Theme.accent

                NumberAnimation on sweep {
                    running: sheet.visible && sheet.share === null
                    from: 0
                    to: 1
                    duration: 1200
                    loops: Animation.Infinite
                }
            }
        }
    }
}
