"""The line diagram, folded into strips. Each has speeds, the track, gradients and a scale."""

import math
from collections.abc import Iterator, Sequence

from cabunit.files.markup import svg_text
from cabunit.formats.routes.drawing import signs, svg
from cabunit.formats.routes.drawing.scale import round_step
from cabunit.formats.routes.tables.reader import place_text
from cabunit.route.model import Direction, Route, SpeedLimit
from cabunit.units import MILE_M, Units

_ITEMS_PER_STRIP = 24
_MAX_STRIPS = 100
_SPEED_TOP, _SPEED_ZERO, _TRACK, _GRADIENT, _SCALE, _HEIGHT = 22, 82, 138, 196, 216, 250
_SIGNS = 46  # the room that a route's signs take on each side of the track


def strip_height(route: Route) -> int:
    return _HEIGHT + 2 * _SIGNS * bool(route.signs)


def draw_strips(route: Route) -> list[list[str]]:
    tables = route.approaches * 3, route.signals, route.crossings, route.speeds, route.gradients
    items = sum(map(len, (*tables, route.signs, route.points, route.indicators)))
    count = min(max(math.ceil(items / _ITEMS_PER_STRIP), 1), _MAX_STRIPS)
    length_m = route.track.length_m / count
    return [_Strip(route, n * length_m, (n + 1) * length_m).parts() for n in range(count)]


class _Strip:
    def __init__(self, route: Route, from_m: float, to_m: float) -> None:
        self._route, self._from_m, self._to_m = route, from_m, to_m
        self._labels = svg.Labels()
        room = _SIGNS * bool(route.signs)
        self._track = _TRACK + room
        self._gradient, self._foot = _GRADIENT + 2 * room, _SCALE + 2 * room
        limits = route.speeds + route.restrictions
        self._top_mps = max((limit.speed_mps for limit in limits), default=1.0)

    def parts(self) -> list[str]:
        route = self._route
        return [
            *self._yards(),
            *self._scale(),
            svg.line([(svg.LEFT, _SPEED_ZERO), (svg.RIGHT, _SPEED_ZERO)], "grid"),
            svg_text(svg.LEFT - 10, _SPEED_ZERO - 26, route.units, "quiet end"),
            *(part for limit in route.restrictions for part in self._limit(limit, "restriction")),
            *(part for limit in route.speeds for part in self._limit(limit, "speed")),
            svg.line([(svg.LEFT, self._track), (svg.RIGHT, self._track)], "track"),
            *self._signs(),
            *self._loops(),
            *self._indicators(),
            *self._lineside(),
            *self._gradients(),
        ]

    def _x(self, along_m: float) -> float:
        share = (along_m - self._from_m) / (self._to_m - self._from_m)
        return svg.LEFT + min(max(share, 0), 1) * (svg.RIGHT - svg.LEFT)

    def _shows(self, one_m: float, other_m: float | None = None) -> bool:
        if other_m is None:
            return self._from_m - 1e-6 <= one_m <= self._to_m + 1e-6
        return min(one_m, other_m) < self._to_m and max(one_m, other_m) > self._from_m

    def _tip(self, name: str, along_m: float) -> str:
        return f"{name}, {place_text(self._route.posts, self._route.units, along_m)}"

    def _scale(self) -> Iterator[str]:
        posts = self._route.posts
        unit_m, unit = (1000.0, "km") if self._route.units is Units.KMH else (MILE_M, "miles")
        step_m = round_step((self._to_m - self._from_m) / unit_m / 16) * unit_m
        yield svg_text(svg.LEFT - 20, self._foot + 12, unit, "quiet end")
        # Sampled, because posted distance may jump or fall within the strip.
        samples_m = (self._from_m + (self._to_m - self._from_m) * n / 40 for n in range(41))
        for count in sorted({round(posts.posted_m(m) / step_m) for m in samples_m}):
            for x in map(self._x, filter(self._shows, posts.places_m(count * step_m))):
                yield svg.line([(x, _SPEED_TOP - 6), (x, self._foot)], "grid")
                yield self._labels.place(
                    x, [self._foot + 12], f"{count * step_m / unit_m:g}", "quiet"
                )

    def _limit(self, limit: SpeedLimit, style: str) -> Iterator[str]:
        if not self._shows(limit.from_m, limit.to_m):
            return
        left, right = self._x(limit.from_m), self._x(limit.to_m)
        y = _SPEED_ZERO - limit.speed_mps / self._top_mps * (_SPEED_ZERO - _SPEED_TOP)
        way = {None: "", Direction.INCREASING: "→", Direction.DECREASING: "←"}[limit.direction]
        label = f"{self._route.units.from_mps(limit.speed_mps):.0f}{way}"
        tip = self._tip(f"{label} {limit.name}".strip(), limit.from_m)
        dashes = " one-way" if limit.direction is Direction.DECREASING else ""
        yield svg.line([(left, y), (right, y)], style + dashes, tip)
        rows = (y + 13, y - 5) if limit.direction is Direction.INCREASING else (y - 5, y + 13)
        yield self._labels.place((left + right) / 2, rows, label)

    def _loops(self) -> Iterator[str]:
        ends_m: dict[str, list[float]] = {}
        for approach in self._route.approaches:
            ends_m.setdefault(approach.name, []).append(approach.points_m)
            y = self._track - 12 * approach.direction
            if self._shows(approach.zone_start_m, approach.zone_end_m):
                start, end = self._x(approach.zone_start_m), self._x(approach.zone_end_m)
                tip = self._tip(f"{approach.label} zone", approach.zone_start_m)
                yield svg.line([(start, y), (end, y)], "zone", tip)
                yield self._name((start + end) / 2, approach.direction, approach.label)
            if self._shows(approach.mli_m):
                tip = self._tip(f"{approach.label} MLI", approach.mli_m)
                x = self._x(approach.mli_m) - 9 * approach.direction
                yield svg.arrow(x, y, approach.direction, tip)
        for name, places_m in ends_m.items():
            if self._shows(min(places_m), max(places_m)):
                left, right = self._x(min(places_m)), self._x(max(places_m))
                ramp, y = min(6, (right - left) / 3), self._track - 8
                corners = [
                    (left, self._track),
                    (left + ramp, y),
                    (right - ramp, y),
                    (right, self._track),
                ]
                yield svg.line(corners, "track", name)
                territory = self._route.territory
                if not (territory and territory.location(name)):  # which has named it already
                    yield self._name((left + right) / 2, 1, name)

    def _yards(self) -> Iterator[str]:
        for each in self._route.territory.locations if self._route.territory else ():
            if self._shows(*each.yard) or self._shows(each.yard[0]):
                left, right = map(self._x, each.yard)
                words = f"{each.name} ({each.kind})"
                yield svg.line([(left, self._track), (right, self._track)], "yard", words)
                yield self._labels.place((left + right) / 2, [self._track - 86], words, "place")

    def _signs(self) -> Iterator[str]:
        """Each stands on the left of the trains that it faces. Close ones use two rows."""
        posts, plates, last_x = [], [], dict[float, float]()
        for sign in self._route.signs:
            if self._shows(sign.along_m):
                x = self._x(sign.along_m)
                near, far = (self._track - sign.direction * out for out in (56, 71))
                y = far if x - last_x.get(near, -math.inf) < signs.PLATE_WIDTH else near
                last_x[y] = x
                tip = self._tip(f"{sign.location}: {signs.PLATES[sign.kind][1]}", sign.along_m)
                posts.append(svg.line([(x, self._track), (x, y)], "post"))
                plates.append(signs.plate(x, y, sign.kind, tip))
        yield from posts + plates

    def _indicators(self) -> Iterator[str]:
        for points in self._route.points:
            if self._shows(points.along_m):
                x, way, y = self._x(points.along_m), points.direction, self._track
                end = (x + 24 * way, y + (21 if points.branch else 7))
                tip = self._tip(points.name, points.along_m)
                yield svg.line([(x, y), (x + 8 * way, y + 7), end], "track", tip)
        for each in self._route.indicators:
            if self._shows(each.along_m):
                side = each.direction or 1
                x, y = self._x(each.along_m), self._track - 12 * side
                tip = self._tip(f"{each.name}, {each.kind.words}", each.along_m)
                yield svg.line([(x, self._track), (x, y)])
                yield signs.indicator(x, y, each.kind, side, tip)
                yield self._name(x, side, each.name)

    def _name(self, x: float, side: int, name: str) -> str:
        """Above the track for side 1, below for -1, either for 0."""
        above, below = (self._track - 22, self._track - 35), (self._track + 29, self._track + 42)
        either = [self._track + out for out in (-12, 20, -25, 33, -38)]
        rows: dict[int, Sequence[int]] = {1: above, -1: below, 0: either}
        return self._labels.place(x, rows[side], name)

    def _lineside(self) -> Iterator[str]:
        for stop in self._route.buffer_stops:
            if self._shows(stop.along_m):
                x, tip = self._x(stop.along_m), self._tip(stop.name, stop.along_m)
                yield svg.line([(x, self._track - 8), (x, self._track + 8)], "buffer", tip)
                yield self._labels.place(x, [self._track - 35], stop.name)
        for signal in self._route.signals:
            if self._shows(signal.along_m):
                x, y = self._x(signal.along_m), self._track - 12 * signal.direction
                yield svg.line([(x, self._track), (x, y)])
                yield svg.arrow(x, y, signal.direction, self._tip(signal.name, signal.along_m))
                yield self._name(x, signal.direction, signal.name)
        for crossing in self._route.crossings:
            if self._shows(crossing.along_m):
                x = self._x(crossing.along_m)
                yield svg.cross(x, self._track, self._tip(crossing.name, crossing.along_m))
                yield self._name(x, 0, crossing.name)

    def _gradients(self) -> Iterator[str]:
        if self._route.gradients:
            yield svg_text(svg.LEFT - 10, self._gradient + 4, "‰", "quiet end")
        for gradient in self._route.gradients:
            if self._shows(gradient.from_m, gradient.to_m):
                left, right = self._x(gradient.from_m), self._x(gradient.to_m)
                rise = math.copysign(4, gradient.permille) if gradient.permille else 0
                label = f"{abs(gradient.permille):.3g}" if rise else "level"
                slope = [(left, self._gradient + rise), (right, self._gradient - rise)]
                yield svg.line(slope, "gradient", self._tip(f"{label} ‰", gradient.from_m))
                yield self._labels.place((left + right) / 2, [self._gradient + 15], label, "quiet")
