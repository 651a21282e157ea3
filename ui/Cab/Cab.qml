pragma Singleton
import QtQuick

// The link to cabunit/qt. Each part of the screen arrives as JSON, and only when it has changed.
QtObject {
    property string headerJson: "null"
    property string faceJson: "null"
    property string dialJson: "null"
    property string supervisionJson: "null"
    property string scaleJson: "null"
    property string planJson: "null"
    property string icapsJson: "null"
    property string alertsJson: "null"
    property string checksJson: "null"
    property string entryJson: "null"
    property string orderJson: "null"
    property string writtenJson: "null"
    property string menuJson: "null"
    property string buttonsJson: "null"
    property string driveJson: "null"

    readonly property var header: JSON.parse(headerJson)
    readonly property var face: JSON.parse(faceJson)
    readonly property var dial: JSON.parse(dialJson)
    readonly property var supervision: JSON.parse(supervisionJson)
    readonly property var scale: JSON.parse(scaleJson)
    readonly property var plan: JSON.parse(planJson)
    readonly property var icaps: JSON.parse(icapsJson)
    readonly property var alerts: JSON.parse(alertsJson)
    readonly property var checks: JSON.parse(checksJson)
    readonly property var entry: JSON.parse(entryJson)
    readonly property var order: JSON.parse(orderJson) // null on a route without orders
    readonly property var written: JSON.parse(writtenJson)
    readonly property var menu: JSON.parse(menuJson)
    readonly property var buttons: JSON.parse(buttonsJson)
    readonly property var drive: JSON.parse(driveJson)

    property string banner
    property string page
    property string link: "starting" // or live, or failed
    property real planRows: 10 // how many labels the planning strip has room for

    signal down(string name)
    signal up(string name)
    signal cancel(string name)
    signal key(int code, bool pressed)
}
