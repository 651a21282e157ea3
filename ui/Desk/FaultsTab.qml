pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Layouts
import Kit

Item {
    id: tab

    readonly property var kind: Desk.faultKinds[name.currentIndex] ?? null
    property string when: "now"

    function inject(): void {
        forceActiveFocus();
        Desk.send("inject", {
            name: kind.name,
            device: device.visible && device.currentIndex > 0 ? device.currentText : "",
            value: choice.visible ? choice.currentText : value.visible ? value.text : "",
            place: place.visible ? place.text : "",
            length: length.visible ? length.text : "",
            when: when,
            at: at.text
        });
    }

    onKindChanged: value.clear()
    onWhenChanged: at.clear()

    component Prompt: Words {
        Layout.preferredWidth: 96
        size: 12
        color: Theme.muted
        wraps: true
    }

    Words {
        visible: !tab.kind
        text: "Only a simulated run takes faults."
        color: Theme.muted
    }
    ColumnLayout {
        anchors.fill: parent
        visible: tab.kind !== null
        spacing: 8

        Choice {
            id: name
            objectName: "fault_name"
            Layout.fillWidth: true
            model: Desk.faultKinds.map(each => each.title)
            Accessible.name: "Fault"
        }
        Words {
            Layout.fillWidth: true
            visible: text !== name.currentText
            text: tab.kind?.description ?? ""
            color: Theme.grey
            wraps: true
        }
        GridLayout {
            columns: 2
            rowSpacing: 6

            Prompt {
                visible: device.visible
                text: "Device"
            }
            Choice {
                id: device
                objectName: "fault_device"
                Layout.fillWidth: true
                visible: tab.kind?.devices.length > 0
                model: ["The next one ahead"].concat(tab.kind?.devices ?? [])
                Accessible.name: "Device"
            }
            Prompt {
                visible: text !== ""
                text: tab.kind?.meaning ?? ""
            }
            Choice {
                id: choice
                objectName: "fault_choice"
                Layout.fillWidth: true
                visible: count > 0
                model: tab.kind?.choices ?? []
                Accessible.name: tab.kind?.meaning || "Choice"
            }
            Field {
                id: value
                objectName: "fault_value"
                Layout.fillWidth: true
                visible: placeholderText !== ""
                placeholderText: tab.kind?.usual ?? ""
                Accessible.name: tab.kind?.meaning || "Value"
                onAccepted: tab.inject()
            }
            Prompt {
                visible: place.visible
                text: "Begins at"
            }
            Field {
                id: place
                objectName: "fault_place"
                Layout.fillWidth: true
                visible: placeholderText !== ""
                placeholderText: tab.kind?.usualPlace ?? ""
                Accessible.name: "Where the restriction begins"
                onAccepted: tab.inject()
            }
            Prompt {
                visible: place.visible
                text: "Length in metres"
            }
            Field {
                id: length
                objectName: "fault_length"
                Layout.fillWidth: true
                visible: place.visible
                placeholderText: tab.kind?.usualLength ?? ""
                Accessible.name: "Length in metres"
                onAccepted: tab.inject()
            }
            Prompt {
                text: "When"
            }
            RowLayout {
                spacing: 4

                Repeater {
                    model: ["now", "time", "place"]

                    DeskButton {
                        required property string modelData

                        objectName: "fault_when_" + modelData
                        Layout.fillWidth: true
                        implicitWidth: 40
                        text: modelData === "now" ? "Now" : "At a " + modelData
                        selected: tab.when === modelData
                        onClicked: tab.when = modelData
                    }
                }
            }
            Prompt {
                visible: at.visible
                text: tab.when === "time" ? "Time" : "Place"
            }
            Field {
                id: at
                objectName: "fault_at"
                Layout.fillWidth: true
                visible: tab.when !== "now"
                placeholderText: tab.when === "time" ? "2:30, or +45 for seconds from now" : "km 12.5, or 200 m before NAME"
                Accessible.name: "When the fault begins"
                onAccepted: tab.inject()
            }
        }
        DeskButton {
            objectName: "fault_inject"
            Layout.fillWidth: true
            text: tab.when === "now" ? "Inject" : "Arm"
            selected: true
            tone: Theme.mark
            onClicked: tab.inject()
        }
        RowLayout {
            Layout.topMargin: 10

            Caption {
                Layout.fillWidth: true
                text: listed.count ? "In force and armed" : "No fault is in force"
            }
            DeskButton {
                objectName: "fault_clear_all"
                implicitHeight: 26
                text: "Clear all"
                enabled: listed.count > 0
                onClicked: Desk.send("clear_all", null)
            }
        }
        Words {
            Layout.fillWidth: true
            visible: text !== ""
            text: Desk.faults.misfires
            color: Theme.yellow
            size: 12
            wraps: true
        }
        ScrollList {
            id: listed
            Layout.fillWidth: true
            Layout.fillHeight: true
            spacing: 4
            model: Desk.faults.listed
            Accessible.name: "Faults in force and armed"

            delegate: RowLayout {
                id: row

                required property var modelData
                required property int index

                width: listed.rowWidth
                spacing: 8

                Rectangle {
                    implicitWidth: 12
                    implicitHeight: 12
                    radius: 6
                    color: row.modelData.armed ? "transparent" : Theme.mark
                    border.width: 2
                    border.color: Theme.mark
                }
                Words {
                    objectName: "fault_" + row.index
                    Layout.fillWidth: true
                    text: row.modelData.text
                    wraps: true
                }
                DeskButton {
                    objectName: "fault_clear_" + row.index
                    implicitHeight: 26
                    text: row.modelData.armed ? "Disarm" : "Clear"
                    Accessible.name: `${text} ${row.modelData.text}`
                    onClicked: Desk.send("clear", row.index)
                }
            }
        }
    }
}
