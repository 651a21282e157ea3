pragma Singleton
import QtQuick

// Every size and colour. Day colours are those of the ETCS driver display.
QtObject {
    property real unit: 1 // pixels in one cell of an 800 x 480 grid
    property bool night: false
    property real brightness: 1

    readonly property string family: "Roboto"
    readonly property int gap: px(5)
    readonly property int radius: px(6)
    readonly property int touch: Math.max(54, px(46)) // 10 mm on 7 inches at 800 x 480

    readonly property color background: pick("#031122", "#000000")
    readonly property color panel: pick("#0c1d38", "#0c0f14")
    readonly property color raised: pick("#21314a", "#1b2028")
    readonly property color highlight: pick("#294a6b", "#26323f")
    readonly property color text: pick("#ffffff", "#c9c4b8")
    readonly property color grey: pick("#c3c3c3", "#b3afa5")
    readonly property color muted: pick("#9ba6b6", "#999791")
    readonly property color mediumGrey: pick("#969696", "#77756f")
    readonly property color darkGrey: pick("#555555", "#5c5b57")
    readonly property color disabled: pick("#6c7c94", "#696c74")
    readonly property color yellow: pick("#dfdf00", "#d8d020")
    readonly property color orange: pick("#ea9100", "#dc8600")
    readonly property color red: pick("#bf0002", "#9c0002")
    readonly property color redLine: pick("#ff3b30", "#f02828") // on the dial, where the red of ETCS is too dark
    readonly property color redText: pick("#ff8078", "#f58078")
    readonly property color green: pick("#5fd39a", "#4fa67b")
    readonly property color accent: pick("#5abee6", "#529fbd")
    readonly property color mark: pick("#e0a3ff", "#a67cbf") // training, demo: never a railway state
    readonly property color markPanel: pick("#2b1740", "#1a0f26")
    readonly property color ink: pick("#031122", "#000000") // on any bright fill

    function px(cells: real): int {
        return Math.round(cells * unit);
    }

    function pick(byDay: color, byNight: color): color {
        const c = night ? byNight : byDay;
        return Qt.rgba(c.r * brightness, c.g * brightness, c.b * brightness, 1);
    }

    // The colour of words or a symbol at a level of cabunit.core.screen.state.Level.
    function level(name: string): color {
        switch (name) {
        case "ok":
            return green;
        case "info":
            return accent;
        case "caution":
            return yellow;
        case "alarm":
            return redText;
        }
        return muted;
    }
}
