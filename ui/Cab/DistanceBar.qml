pragma ComponentBehavior: Bound
import QtQuick
import Kit

Item {
    id: gauge

    readonly property var target: Cab.supervision.target

    Label {
        objectName: "target_distance"
        width: parent.width + Theme.px(30) // into the dial's empty corner
        height: Theme.px(24)
        text: gauge.target ? gauge.target.distance : ""
        size: 19
        bold: true
    }
    Item {
        id: ruler
        y: Theme.px(32)
        width: Theme.px(40)
        height: parent.height - y - Theme.px(6)
        visible: gauge.target !== null

        Repeater {
            model: Cab.face.barTicks

            Rectangle {
                required property var modelData

                x: Theme.px(19) - width
                y: Math.round((1 - modelData.at) * (ruler.height - height))
                width: Theme.px(modelData.major ? 17 : 9)
                height: Theme.px(1)
                color: Theme.mediumGrey
            }
        }
        Rectangle {
            x: Theme.px(24)
            width: Theme.px(14)
            height: parent.height
            color: Theme.panel

            Rectangle {
                objectName: "distance_bar"
                y: parent.height - height
                width: parent.width
                height: gauge.target ? Math.round(parent.height * gauge.target.bar) : 0
                color: Theme.grey
            }
        }
    }
}
