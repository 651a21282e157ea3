pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

Panel {
    id: tabs

    property bool withMap: false // a narrow desk shows its map and chart in a tab's place
    readonly property string shown: withMap || Desk.tab !== "map" ? Desk.tab : Desk.heading.simulated ? "briefing" : "events"
    readonly property bool folded: shown === "map" || (withMap && shown === "control")

    RowLayout {
        x: 8
        y: 8
        width: parent.width - 16
        spacing: 2

        Repeater {
            model: ["Briefing", "Map", "Control", "Wayside", "Faults", "Events", "Radio"]

            DeskButton {
                required property string modelData
                readonly property string name: modelData.toLowerCase()
                readonly property int badge: name === "faults" ? Desk.faults.listed.length : name === "control" ? Desk.alarms : 0

                objectName: "tab_" + name
                Layout.fillWidth: true
                visible: name === "map" ? tabs.withMap : name !== "control" || Desk.heading.controlled
                text: badge ? `${modelData} ${badge}` : modelData
                face: !badge ? Theme.panel : name === "control" ? Theme.red : Theme.markPanel
                selected: tabs.shown === name
                Accessible.role: Accessible.PageTab
                onClicked: Desk.tab = name
            }
        }
    }
    Item {
        anchors.fill: parent
        anchors.margins: 12
        anchors.topMargin: 54
        anchors.rightMargin: 4

        TraineeBar {
            width: parent.width - 8
            visible: tabs.shown === "briefing"
        }
        BriefingTab {
            anchors.fill: parent
            anchors.topMargin: 42
            visible: tabs.shown === "briefing"
        }
        WaysideTab {
            objectName: "wayside"
            anchors.fill: parent
            visible: tabs.shown === "wayside"
        }
        FaultsTab {
            anchors.fill: parent
            anchors.rightMargin: 8
            visible: tabs.shown === "faults"
        }
        LogList {
            objectName: "events"
            anchors.fill: parent
            visible: tabs.shown === "events" || (tabs.shown === "control" && !tabs.folded)
            model: Desk.eventsRows
            soFar: Desk.eventsSoFar
            rowName: "event"
            empty: "Nothing has happened yet."
            Accessible.name: "Events"
        }
        LogList {
            objectName: "radio"
            anchors.fill: parent
            visible: tabs.shown === "radio"
            model: Desk.radioRows
            soFar: Desk.radioSoFar
            rowName: "radio"
            empty: "The cab has sent and heard nothing yet."
            Accessible.name: "Radio traffic"
        }
    }
}
