"""Speed against distance, with the train running from left to right."""

from collections.abc import Iterator, Sequence
from math import ceil

from cabunit.core.screen.instruments import Reading
from cabunit.formats.routes.drawing.scale import round_step
from cabunit.qt.desk.drawing import Drawing, Point
from cabunit.record.frame import Frame
from cabunit.route.model import Route
from cabunit.training.desk.curves import curves_ahead
from cabunit.training.desk.desk import Desk
from cabunit.units import MILE_M, Units

_LEFT, _RIGHT, _TOP, _BOTTOM = 42, 14, 12, 26
_MOST_READINGS = 900
_LINES = (("intervention_mps", "orange"), ("permitted_mps", "yellow"), ("speed_mps", "text"))


class _Axes:
    def __init__(self, drawing: Drawing, stretch_m: tuple[float, float], top_mps: float) -> None:
        self.drawing, self.stretch_m, self.top_mps = drawing, stretch_m, top_mps
        self.low_m, self.high_m = sorted(stretch_m)
        self.width = max(drawing.width - _LEFT - _RIGHT, 1)
        self.height = max(drawing.height - _TOP - _BOTTOM, 1)

    def holds(self, along_m: float) -> bool:
        return self.low_m <= along_m <= self.high_m

    def at(self, along_m: float, speed_mps: float) -> Point:
        left_m, right_m = self.stretch_m
        share = min(max((along_m - left_m) / (right_m - left_m), 0.0), 1.0)
        rise = min(speed_mps / self.top_mps, 1.0)
        return _LEFT + share * self.width, _TOP + (1 - rise) * self.height


def chart_view(
    desk: Desk, frame: Frame, stretch_m: tuple[float, float], size: Point
) -> dict[str, object]:
    screen, route, drawing = frame.screen, desk.route, Drawing(*size)
    low_m, high_m = sorted(stretch_m)
    trace = [
        (index, each)
        for index, each in enumerate(desk.trace)
        if each.along_m is not None and low_m <= each.along_m <= high_m
    ]
    fastest_mps = max((each.speed_mps or 0.0 for _, each in trace), default=0.0)
    top_mps = screen.train.max_speed_mps if screen.train else route.units.to_mps(screen.dial_max)
    axes = _Axes(drawing, stretch_m, 1.15 * max(top_mps, fastest_mps))
    _limits(axes, route)
    _grid(axes, route)
    future = [pair for pair in trace if pair[1].now_s >= desk.now_s]
    for points in _runs(axes, future, "speed_mps"):
        drawing.line(points, "disabled", 2)
    for points, colour in _ahead(axes, desk, future):
        drawing.line(points, colour, 1.5, dashed=True)
    past = [pair for pair in trace if pair[1].now_s <= desk.now_s]
    for field, colour in _LINES:
        for points in _runs(axes, past, field):
            drawing.line(points, colour, 2.5 if colour == "text" else 1.5)
    _present(axes, frame)
    return drawing.view()


def _ahead(
    axes: _Axes, desk: Desk, future: Sequence[tuple[int, Reading]]
) -> Iterator[tuple[list[Point], str]]:
    """Of a recording, what the cab went on to show: its curves are not today's unit's to draw."""
    if desk.playback:
        for field, colour in _LINES[:2]:
            yield from ((points, colour) for points in _runs(axes, future, field))
        return
    permitted, intervention = curves_ahead(desk.run.unit)
    for curve, colour in ((intervention, "orange"), (permitted, "yellow")):
        yield [axes.at(*point) for point in curve if axes.holds(point[0])], colour


def _runs(axes: _Axes, trace: Sequence[tuple[int, Reading]], field: str) -> Iterator[list[Point]]:
    """Unbroken lines: what was not known is not drawn."""
    stride = ceil(len(trace) / _MOST_READINGS) or 1
    points: list[Point] = []
    last = -1
    for index, reading in trace[::stride]:
        value = getattr(reading, field)
        if value is None or index != last + stride:
            yield points
            points = []
        if value is not None and reading.along_m is not None:
            points.append(axes.at(reading.along_m, value))
        last = index
    yield points


def _limits(axes: _Axes, route: Route) -> None:
    way = 1 if axes.stretch_m[0] < axes.stretch_m[1] else -1
    for limit in route.speeds:
        if limit.to_m > axes.low_m and limit.from_m < axes.high_m:  # noqa: SIM102
            if limit.direction in (None, way):
                (x0, y0), (x1, y1) = axes.at(limit.from_m, 0), axes.at(limit.to_m, limit.speed_mps)
                axes.drawing.line([(x0, y0), (x0, y1), (x1, y1), (x1, y0)], "raised", 0, fill=0.55)


def _grid(axes: _Axes, route: Route) -> None:
    drawing, units = axes.drawing, route.units
    top = units.from_mps(axes.top_mps)
    step = round_step(top * 24 / axes.height)
    for index in range(int(top / step) + 1):
        _, y = axes.at(axes.low_m, units.to_mps(index * step))
        drawing.line([(_LEFT, y), (_LEFT + axes.width, y)], "raised")
        drawing.label((_LEFT - 8, y), f"{index * step:g}", anchor=1)
    unit_m, words = (1000.0, "km {:g}") if units is Units.KMH else (MILE_M, "{:g} mi")
    step_m = unit_m * round_step((axes.high_m - axes.low_m) * 70 / axes.width / unit_m)
    posted_m = sorted(route.posts.posted_m(end_m) for end_m in axes.stretch_m)
    first, last = ceil(posted_m[0] / step_m), int(posted_m[1] // step_m)
    for index in range(first, min(last + 1, first + 200)):
        for along_m in filter(axes.holds, route.posts.places_m(index * step_m)):
            x, y = axes.at(along_m, 0)
            drawing.line([(x, _TOP), (x, y + 4)], "raised")
            drawing.label((x, y + 14), words.format(round(index * step_m / unit_m, 3)))


def _present(axes: _Axes, frame: Frame) -> None:
    drawing, place = axes.drawing, frame.belief
    shown, speed_mps = frame.screen.target, frame.screen.speed_mps
    if place is None:
        return
    if shown and place.target_m is not None and axes.holds(place.target_m):
        x, y = axes.at(place.target_m, shown.speed_mps)
        drawing.line([(x, _TOP + 14), (x, y)], "accent", dashed=True)
        drawing.dot((x, y), 3, "accent")
        any(drawing.label((x, _TOP + 4), shown.cause, "accent", anchor) for anchor in (0.5, 1, 0))
    if speed_mps is not None and axes.holds(place.front_m):
        drawing.dot(axes.at(place.front_m, speed_mps), 4, "text")
