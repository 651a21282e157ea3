pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

Window {
    id: window

    readonly property bool opened: Desk.transport !== null
    readonly property bool working: opened && !Desk.choosing
    readonly property bool sheet: !working || Desk.inClass || Desk.workshop !== null // it needs the full width: see arrangement.py
    readonly property bool narrow: width < 960

    // A field passes on the arrow keys once its cursor is at an end.
    function step(way: int, modifiers: int): void {
        if (working && !(activeFocusItem instanceof TextInput))
            Desk.send("step", way * (modifiers & Qt.ShiftModifier ? 10 : 1));
    }

    objectName: "desk_window"
    title: "cabunit: trainer's desk"
    color: Theme.background
    minimumWidth: 960 // less on a small screen
    minimumHeight: 660

    TraineeScreen {}
    Shortcut {
        sequences: [StandardKey.Open]
        onActivated: Desk.choosing = true
    }
    Item {
        id: deskItem
        anchors.fill: parent
        anchors.margins: 10
        visible: !workshop.active && !Desk.inClass
        focus: true
        Keys.onSpacePressed: Desk.send("play", window.working && !Desk.transport.playing)
        Keys.onLeftPressed: event => window.step(-1, event.modifiers)
        Keys.onRightPressed: event => window.step(1, event.modifiers)
        Keys.onEscapePressed: {
            Desk.choosing = !window.opened;
            forceActiveFocus();
        }

        ColumnLayout {
            anchors.fill: parent
            spacing: 8

            GridLayout {
                columns: 12
                columnSpacing: 4

                ColumnLayout {
                    Layout.columnSpan: window.narrow ? 12 : 1
                    Layout.leftMargin: 4
                    spacing: 2

                    Words {
                        objectName: "title"
                        Layout.fillWidth: true
                        text: Desk.heading.title
                        size: 20
                        bold: true
                    }
                    Words {
                        objectName: "detail"
                        Layout.fillWidth: true
                        text: Desk.heading.warning || Desk.heading.detail || "Choose what to run"
                        size: 12
                        color: Desk.heading.warning ? Theme.yellow : Theme.muted
                    }
                }
                Row {
                    Layout.fillWidth: window.narrow
                    Layout.preferredWidth: window.narrow ? window.width : -1
                    Layout.leftMargin: window.narrow ? 4 : 12
                    Layout.rightMargin: 16
                    visible: window.working && Desk.heading.simulated
                    spacing: 4

                    Words {
                        height: 32
                        rightPadding: 4
                        text: "Driver"
                        color: Theme.muted
                    }
                    DeskButton {
                        objectName: "driver_trainee"
                        text: "Trainee"
                        selected: !Desk.heading.scripted
                        Accessible.name: "The trainee drives"
                        onClicked: Desk.send("scripted", false)
                    }
                    DeskButton {
                        objectName: "driver_script"
                        text: "Script"
                        selected: Desk.heading.scripted
                        Accessible.name: "The scripted driver drives"
                        onClicked: Desk.send("scripted", true)
                    }
                }
                DeskButton {
                    objectName: "debrief"
                    visible: window.working
                    text: "Debrief"
                    onClicked: Desk.send("debrief", null)
                }
                DeskButton {
                    objectName: "class"
                    text: "Class"
                    onClicked: Desk.send("class", null)
                }
                DeskButton {
                    objectName: "open"
                    visible: window.opened
                    text: Desk.choosing ? "Back to the run" : "Open…"
                    onClicked: Desk.choosing = !Desk.choosing
                }
            }
            Item {
                Layout.fillWidth: true
                Layout.fillHeight: true

                OpenSheet {
                    anchors.fill: parent
                    visible: !window.working
                }
                GridLayout {
                    anchors.fill: parent
                    visible: window.working
                    rowSpacing: 8
                    columnSpacing: 8

                    Overview {
                        Layout.row: window.narrow ? 1 : 0
                        Layout.column: 0
                        Layout.fillWidth: true
                        visible: Desk.tab !== "control" && (!window.narrow || tabs.folded)
                    }
                    TrainControl {
                        Layout.row: window.narrow ? 1 : 0
                        Layout.column: 0
                        Layout.fillWidth: true
                        visible: Desk.tab === "control"
                    }
                    Tabs {
                        id: tabs
                        Layout.row: 0
                        Layout.column: window.narrow ? 0 : 1
                        Layout.preferredWidth: Math.max(Desk.heading.controlled ? 430 : 380, window.width * 0.35)
                        Layout.preferredHeight: 48
                        Layout.fillWidth: window.narrow
                        Layout.fillHeight: !folded
                        withMap: window.narrow
                    }
                }
                // It floats, so that no control moves from under the pointer.
                Panel {
                    anchors.bottom: parent.bottom
                    anchors.margins: 8
                    x: 8
                    width: parent.width - (window.narrow ? 16 : tabs.Layout.preferredWidth + 24)
                    height: Math.max(notice.height + 20, 46)
                    visible: Desk.notice.text !== ""
                    color: Qt.tint(Theme.panel, Qt.alpha(Desk.notice.problem ? Theme.red : Theme.green, 0.25))
                    border.color: Desk.notice.problem ? Theme.redText : Theme.green

                    MouseArea {
                        anchors.fill: parent
                    }
                    Words {
                        id: notice
                        objectName: "notice"
                        x: 12
                        anchors.verticalCenter: parent.verticalCenter
                        width: parent.width - 80
                        text: Desk.notice.text
                        wraps: true
                        maximumLineCount: 16
                        Accessible.role: Accessible.AlertMessage
                    }
                    DeskButton {
                        objectName: "notice_close"
                        x: parent.width - width - 7
                        y: 7
                        text: "OK"
                        Accessible.name: "Close the message"
                        onClicked: Desk.noticeJson = '{"text": "", "problem": false}'
                    }
                }
            }
            Loader {
                Layout.fillWidth: true
                active: window.opened
                visible: window.working
                sourceComponent: Transport {}
            }
        }
    }
    Loader {
        id: workshop

        property var view // the last that there was, while the sheet is taken down

        anchors.fill: parent
        active: false
        sourceComponent: Workshop {
            view: workshop.view
        }

        Connections {
            target: Desk

            function onWorkshopChanged(): void {
                workshop.view = Desk.workshop ?? workshop.view;
                workshop.active = Desk.workshop !== null;
                if (!workshop.active)
                    deskItem.forceActiveFocus();
            }
        }
    }
    Loader {
        anchors.fill: parent
        active: Desk.inClass
        sourceComponent: ClassSheet {}
        onActiveChanged: Qt.callLater(() => ((item as Item) ?? deskItem).forceActiveFocus())
    }
    JobSheet {
        anchors.fill: parent
        visible: Desk.job !== null
    }
}
