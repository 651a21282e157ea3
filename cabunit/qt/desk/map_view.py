"""The map round the train, north up, drawn from the route's own files."""

from bisect import bisect_left
from collections.abc import Sequence
from math import ceil, copysign, cos, radians, sin

import numpy as np
from numpy.typing import ArrayLike

from cabunit.core.link.messages import Kind, Restriction
from cabunit.formats.routes.drawing.scale import long_unit, round_step
from cabunit.qt.desk.drawing import Drawing, Point
from cabunit.qt.desk.panels import device_colour
from cabunit.record.frame import Frame
from cabunit.route.model import Route, SpeedLimit
from cabunit.route.track import metres_per_degree
from cabunit.sim.truth import OtherTruth, Truth
from cabunit.sim.wayside.view import DeviceView
from cabunit.units import Units

_MOST_VERTICES = 500
_MARGIN_PX = 34


class Plane:
    """Fits a stretch of the line into a drawing."""

    def __init__(self, route: Route, stretch_m: tuple[float, float], drawing: Drawing) -> None:
        self._track = track = route.track
        ends = np.array([track.point_at(at_m)[:2] for at_m in np.linspace(*stretch_m, 13)])
        self._origin = ends[6]
        self._metres = np.array(metres_per_degree(ends[6][1])) * (1, -1)
        flat = self._flat(ends)
        low, high = flat.min(axis=0), flat.max(axis=0)
        size = np.array([drawing.width, drawing.height])
        room = np.maximum(size - 2 * _MARGIN_PX, 0.8 * size)
        self.pixels_per_m = float((room / np.maximum(high - low, 1)).min())
        self._shift = size / 2 - (low + high) / 2 * self.pixels_per_m
        middle_m, far_m = sum(stretch_m) / 2, float(size.max()) / self.pixels_per_m
        self.reach_m = (  # as much of the line as may be in sight
            max(min(middle_m - far_m, *stretch_m), 0.0),
            min(max(middle_m + far_m, *stretch_m), track.length_m),
        )

    def _flat(self, lon_lat: ArrayLike) -> "np.ndarray[tuple[int, ...], np.dtype[np.float64]]":
        return ((np.asarray(lon_lat) - self._origin + 180) % 360 - 180) * self._metres  # type: ignore[no-any-return]

    def points(self, lon_lat: ArrayLike) -> list[Point]:
        pixels = self._flat(lon_lat) * self.pixels_per_m + self._shift
        return [(x, y) for x, y in pixels.tolist()]

    def beside(self, along_m: float, left_px: float = 0.0) -> Point:
        """Left as seen with rising `along_m`."""
        lon, lat, bearing_deg = self._track.point_at(along_m)
        ((x, y),), angle = self.points([(lon, lat)]), radians(bearing_deg)
        return x - left_px * cos(angle), y - left_px * sin(angle)

    def alongside(self, from_m: float, to_m: float, left_px: float) -> list[Point]:
        from_m, to_m = max(from_m, self.reach_m[0]), min(to_m, self.reach_m[1])
        count = ceil((to_m - from_m) * self.pixels_per_m / 8) + 1 if to_m >= from_m else 0
        return [self.beside(at_m, left_px) for at_m in np.linspace(from_m, to_m, min(count, 200))]

    def nearest(self, point: Point) -> tuple[float, float]:
        """The place on the line that is drawn nearest, and how many pixels away."""
        from_m, to_m = self.reach_m
        for count in (120, 20, 20):
            places_m = np.linspace(from_m, to_m, count)
            pixels = self.points([self._track.point_at(at_m)[:2] for at_m in places_m])
            index = int((away_px := np.hypot(*(np.array(pixels) - point).T)).argmin())
            from_m, to_m = places_m[max(index - 1, 0)], places_m[min(index + 1, count - 1)]
        return float(places_m[index]), float(away_px[index])

    def section(self, one_m: float, other_m: float) -> list[Point]:
        track, ends_m = self._track, sorted((one_m, other_m))
        first, last = (bisect_left(track.vertex_m, end_m) for end_m in ends_m)
        inner = track.vertices[first : last : max(ceil((last - first) / _MOST_VERTICES), 1)]
        return [self.beside(ends_m[0]), *self.points(inner), self.beside(ends_m[1])]


def map_view(
    route: Route,
    frame: Frame,
    devices: Sequence[DeviceView],
    stretch_m: tuple[float, float],
    size: Point,
) -> dict[str, object]:
    drawing = Drawing(*size)
    plane = Plane(route, stretch_m, drawing)
    from_m, to_m = plane.reach_m
    draw_scale_bar(drawing, route.units, plane.pixels_per_m)
    if from_m < to_m:
        _zones(drawing, plane, route, frame, from_m, to_m)
        drawing.line(plane.section(from_m, to_m), "disabled", 3)
        limits: list[SpeedLimit | Restriction] = [*route.restrictions, *frame.restrictions]
        for limit in limits:
            if limit.to_m > from_m and limit.from_m < to_m:
                ends_m = max(limit.from_m, from_m), min(limit.to_m, to_m)
                drawing.line(plane.section(*ends_m), "orange", 4)
    _train(drawing, plane, frame)
    colours = {(str(each.kind), each.name): device_colour(each) for each in devices}
    for kind, name, along_m, side in _features(route):
        if from_m <= along_m <= to_m:
            draw_feature(drawing, plane, name, along_m, side, colours.get((kind, name), "muted"))
    return drawing.view()


def _zones(
    drawing: Drawing, plane: Plane, route: Route, frame: Frame, from_m: float, to_m: float
) -> None:
    place = frame.place
    for each in route.approaches:
        if max(each.zone_start_m, each.mli_m) < from_m or min(each.zone_start_m, each.mli_m) > to_m:
            continue
        ours = place is None or place.facing == each.direction
        outline = plane.points(each.zone.polygon.exterior.coords)
        drawing.line(outline, "accent" if ours else "disabled", 1, fill=0.28)
        if ours and abs(each.zone_end_m - each.zone_start_m) * plane.pixels_per_m > 20:
            x, y = plane.beside((each.zone_start_m + each.zone_end_m) / 2)
            below_px = min(max(point[1] for point in outline) - y, 40) + 12
            drawing.label((x, y + below_px), f"{each.name} {each.end} zone", "accent")


def _features(route: Route) -> list[tuple[str, str, float, int]]:
    return [
        *((Kind.LOOP, f"{a.name} {a.end}", a.mli_m, a.direction) for a in route.approaches),
        *((Kind.SIGNAL, s.name, s.along_m, s.direction) for s in route.signals),
        *((Kind.INDICATOR, i.name, i.along_m, i.direction or 1) for i in route.indicators),
        *((Kind.POINTS, p.name, p.along_m, 0) for p in route.points),
        *((Kind.CROSSING, c.name, c.along_m, 0) for c in route.crossings),
        *(("buffer stop", b.name, b.along_m, 0) for b in route.buffer_stops),
    ]


def draw_feature(
    drawing: Drawing, plane: Plane, name: str, along_m: float, side: int, colour: str
) -> None:
    """A lamp on the left of the trains that it faces, or with no side a bar across the line."""
    (x, y), (line_x, line_y) = plane.beside(along_m, 15 * side or 9), plane.beside(along_m)
    if side:
        drawing.line([(line_x, line_y), (x, y)], "disabled", 2)
        drawing.dot((x, y), 4, colour)
    else:
        drawing.line([(x, y), plane.beside(along_m, -9)], colour, 3.5)
    outward = 1 if y > line_y else -1
    if abs(x - line_x) > 0.6 * abs(y - line_y):  # the line runs up the page
        drawing.label((x + copysign(10, x - line_x), y), name, "grey", anchor=float(x < line_x))
    elif not drawing.label((x, y + 17 * outward), name, "grey"):
        drawing.label((x, y + 31 * outward), name, "grey")


def _body(
    drawing: Drawing, plane: Plane, train: Truth | OtherTruth, colour: str, *, in_loop: bool
) -> None:
    """One in a loop is drawn beside the line, so that a cross shows both."""
    ends_m, left_px = (train.front_m - train.facing * train.length_m, train.front_m), 8 * in_loop
    body = plane.alongside(min(ends_m), max(ends_m), left_px) if in_loop else plane.section(*ends_m)
    drawing.line(body, colour, 5)
    nose_m = train.front_m - train.facing * 11 / plane.pixels_per_m
    corners = (nose_m, 6), (train.front_m, 0), (nose_m, -6)
    drawing.line([plane.beside(at_m, left_px + px) for at_m, px in corners], colour, 1, fill=1)


def _train(drawing: Drawing, plane: Plane, frame: Frame) -> None:
    for other in frame.others:
        ends_m = other.front_m, other.front_m - other.facing * other.length_m
        if max(ends_m) >= plane.reach_m[0] and min(ends_m) <= plane.reach_m[1]:
            _body(drawing, plane, other, "yellow", in_loop=other.in_loop)
            middle, *ends = (plane.beside(at_m) for at_m in (sum(ends_m) / 2, *ends_m))
            spots = [(x, y + down) for x, y in (middle, *ends) for down in (-22, 22)]
            any(drawing.label(spot, other.name, "yellow") for spot in spots)
    if true := frame.truth:
        _body(drawing, plane, true, "text", in_loop=frame.in_loop)
    if believed := frame.belief:
        if not true:
            rear_m = believed.front_m - believed.facing * believed.length_m
            drawing.line(plane.section(rear_m, believed.front_m), "mark", 5)
        drawing.dot(plane.beside(believed.front_m), 9, "mark", hollow=True)
    elif frame.off_route and not true:
        drawing.dot(plane.points([frame.off_route])[0], 9, "mark", hollow=True)


def draw_scale_bar(drawing: Drawing, units: Units, pixels_per_m: float) -> None:
    unit_m, unit = long_unit(units)
    count = round_step(45 / pixels_per_m / unit_m)
    x, y = 14 + count * unit_m * pixels_per_m, drawing.height - 12
    drawing.line([(14, y - 5), (14, y), (x, y), (x, y - 5)], "muted")
    drawing.label((x + 8, y - 3), f"{count:g} {unit}, north up", anchor=0)
