import QtQuick

// A symbol by name, drawn on a 24 x 24 grid. Each state has its own shape, so none needs colour.
// An image, because the software renderer neither caches a Shape nor always clips it.
Image {
    property string name
    property color color: Theme.text

    readonly property string circle: "M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0z"
    readonly property string square: "M3 3h18v18h-18z"
    readonly property string query: "M9 9.5c0-4 6-4 6 0c0 2-3 2-3 4M12 17v.1"
    readonly property string cross: "M4 4l16 16M20 4l-16 16"
    // Each is [outline, filled part].
    readonly property var paths: ({
            ok: ["M5 13l5 5l9-11", ""],
            info: [circle + "M12 11v6M12 7.5v.1", ""],
            caution: ["M12 3l10 18h-20zM12 10v4M12 17.5v.1", ""],
            alarm: ["M8 2h8l6 6v8l-6 6h-8l-6-6v-8zM12 7v6M12 17v.1", ""],
            off: ["M7 12h10", ""],
            plus: ["M5 12h14M12 5v14", ""],
            minus: ["M5 12h14", ""],
            zoom_in: ["M2 10a8 8 0 1 0 16 0a8 8 0 1 0-16 0M16 16l6 6M7 10h6M10 7v6", ""],
            zoom_out: ["M2 10a8 8 0 1 0 16 0a8 8 0 1 0-16 0M16 16l6 6M7 10h6", ""],
            left: ["M15 5l-7 7l7 7", ""],
            right: ["M9 5l7 7l-7 7", ""],
            up: ["M5 15l7-7l7 7", ""],
            down: ["M5 9l7 7l7-7", ""],
            erase: ["M8 5h14v14h-14l-6-7zM12 9l6 6M18 9l-6 6", ""],
            slower: ["", "M4 6h16l-8 13z"],
            faster: ["M5 18h14l-7-12z", ""],
            train: ["", "M12 2l9 20l-9-5l-9 5z"],
            service: ["M6 12a6 6 0 1 0 12 0a6 6 0 1 0-12 0M4 5q-5 7 0 14M20 5q5 7 0 14", ""],
            emergency: ["M4 5q-5 7 0 14M20 5q5 7 0 14", "M5 12a7 7 0 1 0 14 0a7 7 0 1 0-14 0"],
            signal_danger: ["", "M2 12a10 10 0 1 0 20 0a10 10 0 1 0-20 0zM5 10h14v4h-14z"],
            signal_proceed: [circle + "M12 17v-10M8 11l4-4l4 4", ""],
            signal_diverging: [circle + "M8.5 15.5l7-7M10 8.5h5.5v5.5", ""],
            signal_occupied: [circle, "M3 12a9 9 0 0 0 18 0z"],
            signal_unknown: [circle + query, ""],
            mli_main: [square + "M12 17v-10M8 11l4-4l4 4", ""],
            mli_caution: [square + "M12 7v6M12 16v1", ""],
            mli_stop: ["", "M2 2h20v20h-20zM5 10h14v4h-14z"],
            mli_loop: [square + "M8 16l8-8M10 8h6v6", ""],
            mli_unknown: [square + query, ""],
            crossing_hsok: [cross, ""],
            crossing_waiting: ["M4 4l4 4M20 4l-4 4M4 20l4-4M20 20l-4-4M12 12v.1", ""],
            crossing_no_hsok: ["M12 1l11 11l-11 11l-11-11zM9 9l6 6M15 9l-6 6", ""],
            crossing_unhealthy: ["", "M12 0l12 12l-12 12l-12-12zM9 7l3 3l3-3l2 2l-3 3l3 3l-2 2l-3-3l-3 3l-2-2l3-3l-3-3z"],
            buffer_stop: ["M12 8v13M4 8v5M20 8v5", "M2 3h20v6h-20z"],
            loop: ["M8 2v20M8 4l9 5v6l-9 5", ""],
            zone: ["M12 21v-8M7 7q-3 4 0 9M17 7q3 4 0 9M12 10v.1", ""],
            sign: ["M4 3h16v10h-16zM12 13v9", ""],
            order_limit: ["M12 12v10", "M2 2h20v11h-20zM5 6h14v3h-14z"],
            end_of_data: ["M12 22v-10M3 12h18M12 7v.1M12 2v.1", ""]
        })
    readonly property var path: paths[name] ?? [query, ""]

    width: Theme.px(18)
    height: width
    sourceSize: Qt.size(Math.max(1, width), Math.max(1, width))
    source: `image://glyph/${String(color).slice(1)}/${path[0]}/${path[1]}`
}
