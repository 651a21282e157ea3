"""Control's time-distance graph, to scale, of the busy part of what the diagram shows."""

from itertools import groupby
from math import ceil

from cabunit.control.view import TrainRow
from cabunit.qt.desk.drawing import Drawing, Point
from cabunit.training.clock import clock_text
from cabunit.training.desk.control_panel import ControlPanel
from cabunit.training.desk.diagram import Diagram
from cabunit.training.train_graph import (
    Holding,
    Run,
    busy_stretch,
    holdings,
    reported_runs,
    time_ticks,
    time_window,
)

STATE_COLOURS = {
    "offered": "yellow",
    "confirmed": "yellow",
    "in_effect": "green",
    "blocked": "redLine",
}
_LEFT, _RIGHT, _TOP, _BOTTOM = 72, 24, 2, 20
_NAME_LETTERS = 9
_AROUND_M = 10_000.0


def train_colour(row: TrainRow, chosen: TrainRow | None) -> str:
    return "accent" if row == chosen else "redText" if row.alarms else "text"


class _Axes:
    def __init__(self, size: Point, times_s: Point, stretch_m: Point) -> None:
        self.drawing = Drawing(*size)
        (self.from_s, self.to_s), (self.low_m, self.high_m) = times_s, stretch_m
        self.width, self._height = size[0] - _LEFT - _RIGHT, max(size[1] - _TOP - _BOTTOM, 1)

    def holds(self, along_m: float) -> bool:
        return self.low_m <= along_m <= self.high_m

    def at(self, at_s: float, along_m: float) -> Point:
        across = max(at_s - self.from_s, 0.0) / (self.to_s - self.from_s)
        down = min(max((along_m - self.low_m) / (self.high_m - self.low_m), 0.0), 1.0)
        return _LEFT + across * self.width, _TOP + down * self._height

    def box(self, times_s: Point, places_m: Point, colour: str, fill: float) -> bool:
        """Whether any of it is in sight."""
        if max(places_m) < self.low_m or min(places_m) > self.high_m:
            return False
        (left, top), (right, foot) = map(self.at, times_s, sorted(places_m))
        corners = [(left, top), (right, top), (right, foot + 1), (left, foot + 1)]
        self.drawing.line(corners, colour, 0, fill=fill)
        return True


def graph_view(panel: ControlPanel, diagram: Diagram, size: Point) -> dict[str, object]:
    """It depends on nothing after the present, so a seek shows it as it was."""
    desk, rows, chosen = panel.desk, panel.state.trains, panel.train
    log, now_s = desk.control, desk.now_s
    from_s, to_s = (desk.origin_s + t for t in time_window(now_s - desk.origin_s))
    held = list(holdings(log, from_s, now_s))
    runs = [list(reported_runs(log, row.address, from_s, now_s)) for row in rows]
    every = [run for each in runs for run in each]
    stretch_m = busy_stretch(every, held, diagram.stretch_m)
    if chosen and not diagram.whole:  # of a long line, only the chosen train's part
        its_held = [each for each in held if each.train == chosen.name]
        stretch_m = busy_stretch(runs[rows.index(chosen)], its_held, diagram.stretch_m, _AROUND_M)
    axes = _Axes(size, (from_s, to_s), stretch_m)
    _grid(axes, diagram, desk.origin_s)
    for each in held:
        _holding(axes, each)
    ends = [axes.at(now_s, axes.low_m), axes.at(now_s, axes.high_m)]
    axes.drawing.line(ends, "disabled", dashed=True)
    for row, its_runs in zip(rows, runs, strict=True):
        _train(axes, its_runs, row.name, train_colour(row, chosen), ends[0][0])
    return axes.drawing.view()


def _grid(axes: _Axes, diagram: Diagram, origin_s: float) -> None:
    for each in diagram.locations:
        if axes.box((axes.from_s, axes.to_s), each.yard, "raised", 0.7):
            long = len(each.name) > _NAME_LETTERS
            name = f"{each.name[: _NAME_LETTERS - 1]}…" if long else each.name
            y = max(axes.at(axes.from_s, sum(each.yard) / 2)[1], 7)
            axes.drawing.label((_LEFT - 6, y), name, anchor=1)
    times_t = round(axes.from_s - origin_s), round(axes.to_s - origin_s)
    for t in time_ticks(*times_t, ceil(axes.width / 72)):
        x, y = axes.at(origin_s + t, axes.high_m)
        axes.drawing.line([(x, _TOP), (x, y + 3)], "raised")
        axes.drawing.label((x, y + 12), clock_text(t))


def _holding(axes: _Axes, held: Holding) -> None:
    colour, times_s = STATE_COLOURS[held.state], (held.from_s, held.to_s)
    axes.box(times_s, (held.from_m, held.limit_m), colour, 0.16 if held.train else 0.5)
    if held.train and axes.holds(held.limit_m):
        axes.drawing.line([axes.at(at_s, held.limit_m) for at_s in times_s], colour, 1.5)


def _train(axes: _Axes, runs: list[Run], name: str, colour: str, now_x: float) -> None:
    drawing = axes.drawing
    for run in runs:
        for inside, part in groupby(run, lambda point: axes.holds(point[1])):
            drawing.line([axes.at(*point) for point in part] if inside else [], colour, 2)
    if runs and axes.holds(runs[-1][-1][1]):
        last = axes.at(*runs[-1][-1])
        drawing.dot(last, 2, colour)
        spots = [(now_x + 7, last[1] + down) for down in (0, 7, -7, 14, -14)]
        any(drawing.label(spot, name, colour, 0) for spot in spots)
