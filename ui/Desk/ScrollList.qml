import QtQuick
import QtQuick.Controls.Basic as Basic
import Kit

ListView {
    id: list

    readonly property real rowWidth: width - 12

    clip: true
    boundsBehavior: Flickable.StopAtBounds
    Accessible.role: Accessible.List

    Basic.ScrollBar.vertical: Basic.ScrollBar {
        policy: list.contentHeight > list.height ? Basic.ScrollBar.AlwaysOn : Basic.ScrollBar.AlwaysOff
        minimumSize: 0.06
        palette.mid: Theme.disabled
        palette.dark: Theme.muted
    }
}
