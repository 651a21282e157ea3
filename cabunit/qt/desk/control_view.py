"""The control tab: the track diagram, the whole line above it, and the words below."""

from cabunit.control.view import TrainRow
from cabunit.qt.desk.drawing import Drawing, Point
from cabunit.qt.desk.graph_view import STATE_COLOURS, graph_view, train_colour
from cabunit.route.signs import SignKind
from cabunit.sim.places import place_text
from cabunit.training.desk.control_panel import ControlPanel, way_of
from cabunit.training.desk.diagram import HEIGHT, LOOP_Y, MAIN_Y, MARGIN, Diagram, without_offer

_LINE_HEIGHT = 26
_MOST_ALARMS = 2
_BOARDS = {  # how far above the main, and the colour
    SignKind.LOCATION_AHEAD: (10, "disabled"),
    SignKind.LANDMARK: (10, "disabled"),
    SignKind.YARD_LIMIT: (18, "grey"),
    SignKind.SHUNT_LIMIT: (10, "orange"),
    SignKind.BEGIN_TOW: (18, "grey"),
    SignKind.END_TOW: (10, "redText"),
    SignKind.CONTROL_BOUNDARY: (18, "orange"),
    SignKind.STOP: (18, "redText"),
}


def control_views(panel: ControlPanel, graph_size: Point) -> dict[str, object]:
    """Each by its name in ui/Desk/Desk.qml."""
    diagram = panel.diagram()
    return {
        "control": _words(panel, diagram),
        "diagram": _diagram(panel, diagram),
        "line": _whole_line(panel, diagram),
        "graph": graph_view(panel, diagram, graph_size),
    }


def _words(panel: ControlPanel, diagram: Diagram) -> dict[str, object]:
    rows, train, acts = panel.state.trains, panel.train, panel.can_act
    (word, refused), alarms = panel.last_word(), panel.alarms()
    if (more := len(alarms) - _MOST_ALARMS) > 0:
        alarms.sort(key=lambda text: not (train and text.startswith(f"{train.name}:")))
        alarms[_MOST_ALARMS - 1 :] = [f"{alarms[_MOST_ALARMS - 1]} (and {more} more)"]
    lines = [
        ("prompt", panel.prompt(), "accent"),
        ("answer", word, "orange" if refused else "muted"),
        *((f"alarm_{n}", f"ALARM  {text}", "redText") for n, text in enumerate(alarms)),
    ]
    return {
        "trains": ["Choose a train", *(row.name for row in rows)],
        "chosen": rows.index(train) + 1 if train else 0,
        "whole": diagram.whole,
        "blocking": panel.blocking,
        "can": {
            "shunt": acts and train is not None,
            "cancel": acts and bool(train and (train.order or train.offer)),
            "voice": acts and train is not None,
            "block": acts,
            "unblock": acts and panel.block is not None,
        },
        "lines": [dict(zip(("name", "text", "colour"), each, strict=True)) for each in lines],
    }


def _diagram(panel: ControlPanel, diagram: Diagram) -> dict[str, object]:
    drawing, state, train = Drawing(diagram.width, HEIGHT), panel.state, panel.train
    _railway(drawing, diagram, panel)
    for row in state.trains:
        for points in diagram.tracks(without_offer(row)):
            drawing.line(points, "grey", 3)
    for row in state.trains:
        _order(drawing, diagram, row, offer=False)
    for row in state.trains:
        _order(drawing, diagram, row, offer=True)
    _blocks(drawing, diagram, panel)
    for row in state.trains:
        _train(drawing, diagram, row, train_colour(row, train))
    if train and panel.can_act:
        way = way_of(train, diagram.along_m(diagram.width / 2))
        for point, location, goal in diagram.limits(way):
            if panel.allows(train, location, goal):
                drawing.dot(point, 7, "accent", hollow=True)
    for each in diagram.locations:
        middle_m = sum(each.yard) / 2
        x = sum(map(diagram.x, each.yard)) / 2
        drawing.label(
            (x, HEIGHT - 8), place_text(panel.desk.route, round(middle_m, -2)), "disabled"
        )
    return drawing.view()


def _railway(drawing: Drawing, diagram: Diagram, panel: ControlPanel) -> None:
    low_m, high_m = diagram.stretch_m
    for each in diagram.locations:
        left, right = map(diagram.x, each.yard)
        drawing.line(
            [(left, 2), (right, 2), (right, HEIGHT), (left, HEIGHT)], "raised", 0, fill=0.4
        )
        at = min(max((left + right) / 2, 0), diagram.width), 11
        any(drawing.label(at, each.name, "text", anchor) for anchor in (0.5, 0.25, 0.75, 0, 1))
    drawing.line(diagram.track(low_m, high_m), "disabled", 1, dashed=True)
    for span in diagram.territory.spans:
        drawing.line(diagram.track(*span), "disabled", 2)
    for each in diagram.locations:
        if each.points:
            drawing.line(diagram.track(*each.points, [each]), "disabled", 2)
    for sign in panel.desk.route.signs:
        if not low_m <= sign.along_m <= high_m:
            continue
        x = diagram.x(sign.along_m)
        if sign.kind is SignKind.CLEARANCE_POST:
            drawing.line([(x, LOOP_Y + 10), (x, MAIN_Y - 10)], "disabled", 2)
        else:  # a pennant, which points the way of the trains that it faces
            up, colour = _BOARDS[sign.kind]
            y = MAIN_Y - up
            drawing.line([(x, MAIN_Y), (x, y)], "disabled")
            drawing.line([(x, y - 3), (x + 5 * sign.direction, y), (x, y + 3)], colour, 1, fill=1)


def _blocks(drawing: Drawing, diagram: Diagram, panel: ControlPanel) -> None:
    for block in panel.state.blocks:
        for loops in ((), diagram.locations):
            points = diagram.track(block.from_m, block.to_m, loops)
            drawing.line(points, "redLine", 11 if block == panel.block else 7)
        if points:
            x = (points[0][0] + points[-1][0]) / 2
            drawing.line([(x, MAIN_Y - 7), (x, MAIN_Y + 7)], "redLine", 3)  # however short it is
            drawing.label((x, MAIN_Y + 16), f"Block {block.number}", "redText")
    if panel.block_from_m is not None:
        x = diagram.x(panel.block_from_m)
        drawing.line([(x, LOOP_Y - 8), (x, MAIN_Y + 8)], "redLine", 3)


def _order(drawing: Drawing, diagram: Diagram, row: TrainRow, *, offer: bool) -> None:
    order = row.offer if offer else row.order
    if order is None or order.state not in STATE_COLOURS:
        return
    colour, unread = STATE_COLOURS[order.state], order.state == "offered"
    for points in diagram.tracks(order.pieces):
        drawing.line(points, colour, 3 if offer else 7, dashed=unread)
    for end_m in (order.from_m, order.limit_m)[order.track != "shunt" :]:
        for piece in order.pieces:
            if end_m in (piece.from_m, piece.to_m):
                x, y = diagram.x(end_m), LOOP_Y if piece.loop else MAIN_Y
                drawing.line([(x, y - 8), (x, y + 8)], colour, 3)


def _train(drawing: Drawing, diagram: Diagram, row: TrainRow, colour: str) -> None:
    bodies = diagram.bodies(row)
    for left, right, y in bodies:
        back, nose = 5 * (row.facing < 0), 5 * (row.facing > 0)
        outline = [(left, y), (left + back, y - 4), (right - nose, y - 4), (right, y)]
        outline += [(right - nose, y + 4), (left + back, y + 4), (left, y)]
        drawing.line(outline, colour, 1, fill=float(len(bodies) == 1))
    for left, right, y in bodies[-1:]:
        at = min(max((left + right) / 2, 0), diagram.width), y + (14 if y > MAIN_Y else -14)
        any(drawing.label(at, row.name, colour, anchor) for anchor in (0.5, 0, 1))


def _whole_line(panel: ControlPanel, diagram: Diagram) -> dict[str, object]:
    """To scale, with the part that the diagram shows picked out."""
    drawing, state, train = Drawing(diagram.width, _LINE_HEIGHT), panel.state, panel.train
    if diagram.whole:
        return drawing.view()
    length_m, y = panel.desk.route.track.length_m, _LINE_HEIGHT / 2

    def x(along_m: float) -> float:
        return MARGIN + min(max(along_m / length_m, 0), 1) * (diagram.width - 2 * MARGIN)

    left, right = map(x, diagram.stretch_m)
    drawing.line(
        [(left, 2), (right, 2), (right, 2 * y - 2), (left, 2 * y - 2)], "highlight", 0, fill=1
    )
    drawing.line([(x(0), y), (x(length_m), y)], "disabled")
    for each in diagram.territory.locations:
        drawing.line([(x(each.yard[0]), y - 3), (x(each.yard[0]), y + 3)], "disabled")
    for row in state.trains:
        for order in (row.order, row.offer):
            if order and order.state in STATE_COLOURS:
                ends = [(x(order.from_m), y), (x(order.limit_m), y)]
                drawing.line(ends, STATE_COLOURS[order.state], 3)
    for block in state.blocks:
        drawing.line([(x(block.from_m) - 1, y), (x(block.to_m) + 1, y)], "redLine", 7)
    for row in state.trains:
        if row.extent:  # above the line going right, and below it going left
            at, way = x(sum(row.extent) / 2), row.facing or 1
            corners = (-3, -3), (3, -6), (-3, -9)
            arrow = [(at + way * across, y + way * down) for across, down in corners]
            drawing.line(arrow, train_colour(row, train), 1, fill=1)
    return drawing.view()
