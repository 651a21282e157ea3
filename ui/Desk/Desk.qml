pragma Singleton
import QtQuick
import Kit

// The link to cabunit/qt/desk. Each part arrives as JSON, and only when it has changed.
QtObject {
    property string headingJson: '{"title": "Trainer\'s desk", "detail": "", "units": "", "warning": "", "simulated": false, "scripted": false, "controlled": false, "recorded": false}'
    property string figuresJson: "[]"
    property string transportJson: "null"
    property string marksJson: '{"events": [], "ticks": []}'
    property string mapJson: '{"layers": [], "labels": []}'
    property string chartJson: '{"layers": [], "labels": []}'
    property string diagramJson: '{"layers": [], "labels": []}'
    property string lineJson: '{"layers": [], "labels": []}'
    property string graphJson: '{"layers": [], "labels": []}'
    property string controlJson: '{"trains": [], "chosen": 0, "whole": true, "can": {}, "blocking": false, "lines": []}'
    property string alarmsJson: "0"
    property string briefingJson: '{"text": "", "outcomes": []}'
    property string faultKindsJson: "[]"
    property string faultsJson: '{"listed": [], "misfires": ""}'
    property string traineeJson: '{"ahead": {"things": [], "captions": [], "empty": "", "box": null}, "run": 0, "drivable": false, "standing": false, "notch": null, "dynamic": null, "pipe": "", "notches": 4, "selector": "", "note": "Nothing is open"}'
    property string scenariosJson: "[]"
    property string choicesJson: "null"
    property string workshopJson: "null"
    property string registerJson: '{"lessons": [], "rows": [], "mistakes": [], "runs": 0, "unread": []}'
    property string inClassJson: "false"
    property string chosenJson: "null"
    property string jobJson: "null"
    property string noticeJson: '{"text": "", "problem": false}'

    readonly property var heading: JSON.parse(headingJson)
    readonly property var figures: JSON.parse(figuresJson)
    readonly property var transport: JSON.parse(transportJson)
    readonly property var marks: JSON.parse(marksJson)
    readonly property var map: JSON.parse(mapJson)
    readonly property var chart: JSON.parse(chartJson)
    readonly property var diagram: JSON.parse(diagramJson)
    readonly property var line: JSON.parse(lineJson)
    readonly property var graph: JSON.parse(graphJson)
    readonly property var control: JSON.parse(controlJson)
    readonly property int alarms: JSON.parse(alarmsJson)
    readonly property var briefing: JSON.parse(briefingJson)
    readonly property var faultKinds: JSON.parse(faultKindsJson)
    readonly property var faults: JSON.parse(faultsJson)
    readonly property var trainee: JSON.parse(traineeJson)
    readonly property var scenarios: JSON.parse(scenariosJson)
    readonly property var choices: JSON.parse(choicesJson)
    readonly property var workshop: JSON.parse(workshopJson)
    readonly property var register: JSON.parse(registerJson)
    readonly property bool inClass: JSON.parse(inClassJson)
    readonly property var chosen: JSON.parse(chosenJson)
    readonly property var job: JSON.parse(jobJson)
    readonly property var notice: JSON.parse(noticeJson)

    property var eventsRows
    property var radioRows
    property var waysideRows
    property int eventsSoFar
    property int radioSoFar
    property int nextDevice

    // Buttons take no focus, so a trainee's name is taken up with the next command, whatever it is.
    property string typedName
    property bool choosing: true
    property string tab: "briefing"
    readonly property list<int> spansKm: [1, 2, 5, 10, 20, 50, 0] // 0 is the whole route
    property int zoom: 3
    readonly property int spanKm: spansKm[zoom]
    property size mapSize
    property size chartSize
    property size diagramSize
    property size graphSize

    signal command(string name, string argumentJson)
    signal settling

    function send(name: string, argument: var): void {
        command(name, JSON.stringify(argument ?? null));
    }

    function work(name: string, argument: var): void {
        send("workshop", [name, argument ?? null]);
    }

    // What is being typed in an editor is entered first.
    function settle(name: string, argument: var): void {
        settling();
        work(name, argument);
    }

    function redraw(): void {
        send("redraw", null);
    }

    function colourOf(level: string): color {
        return level === "desk" ? Theme.mark : Theme.level(level);
    }

    onSpanKmChanged: Qt.callLater(redraw)
    onTabChanged: Qt.callLater(redraw)
    onDiagramSizeChanged: Qt.callLater(redraw)
    onGraphSizeChanged: Qt.callLater(redraw)
    onMapSizeChanged: Qt.callLater(redraw)
    onChartSizeChanged: Qt.callLater(redraw)
}
