"""Every train's true run, and the limits of its orders, against time, as SVG."""

from collections.abc import Iterator
from math import ceil

from cabunit.files.markup import safe, svg_text
from cabunit.record.control_log import ControlLog
from cabunit.route.model import Route
from cabunit.sim.traffic import OWN
from cabunit.training.clock import clock_text
from cabunit.training.debrief.evidence import Evidence
from cabunit.training.train_graph import Holding, holdings, time_ticks

_Course = list[tuple[float, float, float]]  # times, fronts and rears

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 960, 110, 870, 12, 372
_MOST_POINTS = 400
_NAME_LETTERS, _LINE = 12, 13
_KEYS = (
    ('<path class="speed" d="M0 6H24"/>', "The train, front to rear"),
    ('<path class="train" d="M0 6H24"/>', "Another train"),
    ('<path class="limit offered" d="M0 6H24"/>', "Limit offered"),
    ('<path class="limit in_effect" d="M0 6H24"/>', "Limit in effect"),
    ('<rect class="held blocked" width="24" height="12"/>', "Blocked"),
)


def time_distance(seen: Evidence, log: ControlLog, route: Route) -> str:
    """Nothing for a train that was alone and had no order."""
    courses = _courses(seen)
    held = list(holdings(log, 0.0, seen.trace[-1].now_s)) or list(_cab_holdings(seen))
    if not courses or not (held or courses.keys() - {OWN}):
        return ""
    chart = _Chart(seen, courses, held)
    parts = [*chart.axes(route), *chart.held(held), *chart.trains(courses)]
    legend = "".join(f"<span><svg>{mark}</svg>{name}</span>" for mark, name in _KEYS)
    return (
        f'<p class="legend">{legend}</p>\n<svg class="chart" viewBox="0 0 {_WIDTH} {_BOTTOM + 24}"'
        f' role="img" aria-label="Time against distance">{"".join(parts)}</svg>'
    )


def _courses(seen: Evidence) -> dict[str, _Course]:
    """Where the true train was not recorded, the unit's own places."""
    truths, courses = seen.journey.truths, dict[str, _Course]()
    own = [
        (at_s, each.front_m, each.front_m - each.facing * each.length_m)
        for at_s, each in zip(truths.times_s, truths.truths, strict=True)
    ] or [(at.now_s, at.along_m, at.along_m) for at in seen.trace if at.along_m is not None]
    for at_s, others in truths.others:
        for each in others:
            rear_m = each.front_m - each.facing * each.length_m
            courses.setdefault(each.name, []).append((at_s, each.front_m, rear_m))
    every = {OWN: own, **courses}
    return {name: c[:: -ceil(len(c) / _MOST_POINTS)][::-1] for name, c in every.items() if c}


def _cab_holdings(seen: Evidence) -> Iterator[Holding]:
    """Of a live run, whose events give only each order's limit."""
    ends_s, last_s = dict[object, float](), seen.trace[-1].now_s
    replaced_s = last_s
    for event, at in reversed(seen.events("order")):
        number, state, limit_m = (event.fields.get(key) for key in ("number", "state", "limit_m"))
        end_s, ends_s[number] = ends_s.get(number, last_s), at.now_s
        if state == "in_effect":
            end_s, replaced_s = min(end_s, replaced_s), at.now_s
        if state in ("offered", "in_effect") and isinstance(limit_m, int | float):
            yield Holding(OWN, 0, str(state), at.now_s, end_s, limit_m, limit_m)


class _Chart:
    def __init__(self, seen: Evidence, courses: dict[str, _Course], held: list[Holding]) -> None:
        places_m = [at_m for course in courses.values() for _, *ends in course for at_m in ends]
        places_m += [at_m for each in held for at_m in (each.from_m, each.limit_m)]
        spare_m = max(0.03 * (max(places_m) - min(places_m)), 100.0)
        self._low_m, self._high_m = min(places_m) - spare_m, max(places_m) + spare_m
        self._seen, self._span_s = seen, max(seen.trace[-1].now_s - seen.origin_s, 1.0)

    def _x(self, at_s: float) -> float:
        share = min(max((at_s - self._seen.origin_s) / self._span_s, 0.0), 1.0)
        return round(_LEFT + share * (_RIGHT - _LEFT), 1)

    def _y(self, along_m: float) -> float:
        share = min(max((along_m - self._low_m) / (self._high_m - self._low_m), 0.0), 1.0)
        return round(_TOP + share * (_BOTTOM - _TOP), 1)

    def _box(self, style: str, left: float, right: float, one_m: float, other_m: float) -> str:
        top, foot = sorted(map(self._y, (one_m, other_m)))
        size = f'width="{right - left:.1f}" height="{max(foot - top, 1):.1f}"'
        return f'<rect class="{style}" x="{left}" y="{top}" {size}/>'

    def axes(self, route: Route) -> Iterator[str]:
        seen, names = self._seen, []
        for each in route.territory.locations if route.territory else ():
            if each.yard[1] >= self._low_m and each.yard[0] <= self._high_m:
                yield self._box("yard", _LEFT, _RIGHT, *each.yard)
                names.append((sum(map(self._y, each.yard)) / 2, each.name, "end strong"))
                for at_m in each.clearance or ():
                    yield f'<path class="place" d="M{_LEFT} {self._y(at_m)}H{_RIGHT}"/>'
        for share in range(0, 5, 4 if names else 1):
            at_m = self._low_m + (self._high_m - self._low_m) * share / 4
            names.append((self._y(at_m), seen.place_text(at_m), "end"))
        taken: list[float] = []
        for y, name, style in names:
            if all(abs(y - other) >= _LINE for other in taken):
                taken.append(y)
                yield svg_text(_LEFT - 7, y + 4, _short(name), style)
        for t in time_ticks(0.0, self._span_s, 10):
            x = self._x(seen.origin_s + t)
            yield f'<path class="grid" d="M{x} {_TOP}V{_BOTTOM + 4}"/>'
            yield svg_text(x, _BOTTOM + 18, clock_text(t), "middle")

    def held(self, held: list[Holding]) -> Iterator[str]:
        for each in held:
            left, right = self._x(each.from_s), self._x(each.to_s)
            if each.state in ("in_effect", "blocked"):
                yield self._box(f"held {each.state}", left, right, each.from_m, each.limit_m)
            if each.train:
                title = safe(f"{each.train}: {self._seen.place_text(each.limit_m)}")
                yield (
                    f'<path class="limit {each.state}" d="M{left} {self._y(each.limit_m)}H{right}">'
                    f"<title>{title}</title></path>"
                )

    def trains(self, courses: dict[str, _Course]) -> Iterator[str]:
        label_y = 0.0
        for name, course in sorted(courses.items(), key=lambda pair: pair[1][-1][1]):
            fronts, rears = (
                [f"{self._x(point[0])} {self._y(point[end])}" for point in course] for end in (1, 2)
            )
            style = "speed" if name == OWN else "train"
            yield f'<path class="body {style}" d="M{"L".join(fronts + rears[::-1])}Z"/>'
            yield f'<path class="{style}" d="M{"L".join(fronts)}"/>'
            label_y = max(self._y(course[-1][1]) + 4, label_y + _LINE)
            yield svg_text(self._x(course[-1][0]) + 6, label_y, _short(name), "strong halo")


def _short(name: str) -> str:
    return name if len(name) <= _NAME_LETTERS else f"{name[: _NAME_LETTERS - 1]}…"
