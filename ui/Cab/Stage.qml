import QtQuick
import Kit

// Where each part goes. Nothing moves when a message comes or goes.
Item {
    id: stage

    required property bool portrait

    readonly property int gap: Theme.gap
    readonly property int inner: width - 2 * gap
    // Self Test and the keypads are used at a stand, and take the dial's place too.
    readonly property bool standing: Cab.page === "self_test" || Cab.page === "data_entry" || Cab.page === "written"
    readonly property bool hasLoops: Cab.buttons.hasLoops
    readonly property int mainY: header.height
    readonly property int mainHeight: alert.y - gap - mainY
    readonly property int sideHeight: portrait ? Math.max(3 * (Theme.touch + gap) + Theme.px(36), Theme.px(Cab.order ? 208 : 0), mainHeight - Theme.px(Cab.order ? 230 : 290)) : mainHeight
    readonly property int dialHeight: portrait ? mainHeight - sideHeight - gap : mainHeight

    Header {
        id: header
        width: parent.width
        portrait: stage.portrait
    }
    DistanceBar {
        id: distance
        x: stage.gap
        y: stage.mainY
        width: Theme.px(58)
        height: stage.dialHeight
        visible: !stage.standing
    }
    Dial {
        x: Math.round((distance.x + distance.width + supervision.x - width) / 2) - stage.gap
        y: stage.mainY + Math.round((stage.dialHeight - width) / 2)
        width: Math.min(stage.dialHeight, Theme.px(268))
        visible: !stage.standing
    }
    Supervision {
        id: supervision
        x: stage.standing ? stage.gap : stage.portrait ? stage.width - width - stage.gap : Theme.px(342)
        y: stage.mainY
        width: Theme.px(stage.portrait && !stage.standing ? 138 : 122)
        height: stage.dialHeight
        showSpeed: stage.standing
    }
    Item {
        readonly property bool below: stage.portrait && !stage.standing

        x: below ? stage.gap : supervision.x + supervision.width + stage.gap
        y: below ? alert.y - stage.gap - height : stage.mainY
        width: stage.width - x - stage.gap
        height: below ? stage.sideHeight : stage.mainHeight

        Loader {
            id: order

            readonly property int room: active && visible ? height + stage.gap : 0

            width: parent.width
            height: Math.max(Theme.touch, Theme.px(61))
            active: Cab.order !== null
            visible: Cab.page === "" || Cab.page === "order"
            source: "OrderCard.qml"
        }
        Planning {
            anchors.fill: parent
            anchors.topMargin: order.active ? order.height + stage.gap : 0
            visible: Cab.page === ""
        }
        Loader {
            anchors.fill: parent
            anchors.topMargin: order.room
            source: ({
                    menu: "MenuPage.qml",
                    alerts: "AlertsPage.qml",
                    checks: "ChecksPage.qml",
                    self_test: "ChecksPage.qml",
                    order: "OrderPage.qml",
                    written: "WrittenPage.qml",
                    data_entry: "EntryPage.qml"
                })[Cab.page] ?? ""
        }
    }
    AlertCard {
        id: alert
        x: stage.gap
        y: stage.portrait && !large ? icaps.y - stage.gap - height : icaps.y
        width: stage.portrait || large ? stage.inner : Theme.px(252)
        height: stage.portrait && !large ? Theme.px(60) : icaps.height
        large: !stage.hasLoops
    }
    IcapsPanel {
        id: icaps
        x: stage.portrait ? stage.gap : alert.x + alert.width + stage.gap
        y: buttons.y - stage.gap - height
        width: loop.x - stage.gap - x
        height: Theme.px(stage.portrait ? 124 : 112)
        visible: stage.hasLoops
    }
    LoopButton {
        id: loop
        x: stage.width - width - stage.gap
        y: icaps.y
        width: Theme.px(stage.portrait ? 116 : 150)
        height: stage.portrait ? icaps.height : stage.height - y - stage.gap
        visible: stage.hasLoops
    }
    ButtonRow {
        id: buttons
        x: stage.gap
        y: stage.height - height - stage.gap
        width: stage.portrait || !stage.hasLoops ? stage.inner : loop.x - 2 * stage.gap
    }
}
