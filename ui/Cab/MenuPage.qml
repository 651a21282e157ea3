import QtQuick
import Kit

Item {
    id: page

    readonly property int third: Math.floor((width - 2 * Theme.gap) / 3)
    readonly property int half: Math.floor((width - Theme.gap) / 2)

    component Stepper: Panel {
        id: stepper

        required property string name
        required property string title
        required property string value

        height: Theme.touch

        CabButton {
            objectName: stepper.name + "_down"
            glyph: "minus"
            accessibleName: stepper.title + " down"
        }
        Label {
            x: Theme.touch
            width: parent.width - 2 * x
            height: parent.height
            text: stepper.title + "\n" + stepper.value
            size: 12
            leastSize: 10
            centred: true
        }
        CabButton {
            objectName: stepper.name + "_up"
            x: parent.width - width
            glyph: "plus"
            accessibleName: stepper.title + " up"
        }
    }

    objectName: "menu_page"

    Flow {
        id: controls
        width: parent.width
        spacing: Theme.gap

        CabButton {
            objectName: "data_entry"
            width: page.third
            height: Theme.px(54)
            text: "DATA ENTRY"
            size: 13
        }
        CabButton {
            objectName: "temporary_isolation"
            width: page.third
            height: Theme.px(54)
            text: Cab.buttons.mode === objectName ? "END TEMP. ISOLATION" : "TEMPORARY ISOLATION"
            size: 13
        }
        CabButton {
            objectName: "complete_isolation"
            width: page.third
            height: Theme.px(54)
            text: Cab.buttons.mode === objectName ? "END COMPLETE ISOLATION" : "COMPLETE ISOLATION"
            size: 13
        }
        CabButton {
            objectName: "day_night"
            width: page.half
            text: Theme.night ? "DAY COLOURS" : "NIGHT COLOURS"
            size: 13
        }
        CabButton {
            objectName: "checks"
            width: page.half
            text: "SELF TEST RESULTS"
            size: 13
        }
        Stepper {
            width: page.half
            name: "brightness"
            title: "Light"
            value: Cab.menu.brightness
        }
        Stepper {
            width: page.half
            name: "volume"
            title: "Sound"
            value: Cab.menu.volume
        }
    }
    Label {
        objectName: "train_text"
        y: controls.height + Theme.px(2)
        width: parent.width
        height: notice.y - y
        text: Cab.menu.train
        size: 13
        color: Theme.grey
        centred: true
    }
    Label {
        id: notice
        objectName: "notice_text"
        y: parent.height - height
        width: parent.width
        height: Theme.px(16)
        text: "Not certified. Signals and the rule book come first."
        size: 12
        color: Theme.muted
        centred: true
    }
}
