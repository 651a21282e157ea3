"""Speed and the handle against distance run, as SVG. A long run is cut into strips."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from math import ceil, floor

from cabunit.core.screen.instruments import Reading
from cabunit.files.markup import safe, svg_text
from cabunit.formats.routes.drawing.scale import long_unit, round_step
from cabunit.sim.truth import Truth
from cabunit.training.debrief.evidence import Evidence
from cabunit.training.debrief.finding import Finding, Kind
from cabunit.training.debrief.overlay import Overlay

_WIDTH, _AXIS_ROOM = 960, 40
_HANDLE_ROOM, _COAST, _SWING = 96, 378, 32  # under the speed; where the handle is off; its travel
_LEFT, _RIGHT, _TOP, _BOTTOM = 48, 948, 70, 330
_STRIP_M, _MOST_STRIPS = 30_000, 12
_PIN_ROWS, _PIN_GAP = (54, 33, 12), 21
_CHAR_WIDTH = 6.6
_LINES = ("ceiling", "intervention", "permitted", "speed")
_BANDED = (Kind.OVERSPEED, Kind.INTERVENTION, Kind.ISOLATION)


def charts(
    seen: Evidence, groups: Sequence[Sequence[Finding]], overlays: Sequence[Overlay] = ()
) -> list[str]:
    speeds = [
        getattr(each, f"{line}_mps") for each in seen.trace for line in ("speed", "intervention")
    ]
    speeds += [each.speed_mps for overlay in overlays for each in overlay.trace]
    top_mps = max((speed for speed in speeds if speed is not None), default=0.0)
    if not top_mps or seen.run_m[-1] < 1:
        return []
    # A run that was given up is shown with the rest of the other, but not dwarfed by it.
    whole_m = max([seen.run_m[-1], *(min(o.run_m[-1], _STRIP_M) for o in overlays if o.run_m)])
    count = min(ceil(whole_m / _STRIP_M), _MOST_STRIPS)
    length_m = whole_m / count * (1 + 1e-9)
    places_m = _target_places(seen)
    return [
        _Strip(seen, index * length_m, length_m, top_mps).svg(groups, places_m, overlays)
        for index in range(count)
    ]


def _target_places(seen: Evidence) -> list[tuple[float, Reading]]:
    """Where each displayed target lay, as last seen."""
    places = []
    for target, group in groupby(zip(seen.trace, seen.run_m, strict=True), lambda p: p[0].target):
        *_, (last, run_m) = group
        if target and last.to_target_m is not None:
            places.append((run_m + last.to_target_m, last))
    return places[::-1]


class _Strip:
    def __init__(self, seen: Evidence, from_m: float, length_m: float, top_mps: float) -> None:
        self._seen, self._from_m, self._length_m = seen, from_m, length_m
        top = seen.units.from_mps(top_mps)
        self._speed_step = round_step(top / 8)
        self._top = ceil(top * 1.02 / self._speed_step) * self._speed_step
        self._has_handle = any(seen.truths)
        self._foot = _BOTTOM + _HANDLE_ROOM * self._has_handle

    def svg(
        self,
        groups: Sequence[Sequence[Finding]],
        places_m: Sequence[tuple[float, Reading]],
        overlays: Sequence[Overlay],
    ) -> str:
        seen = self._seen
        parts = [
            *self._bands([finding for group in groups for finding in group]),
            *self._speed_axis(),
            *self._distance_axis(),
            *self._handle_axis(),
            *(part for each in enumerate(overlays) for part in self._overlay(*each)),
            *(self._speeds(line, seen.run_m, seen.trace, f"{line}_mps") for line in _LINES),
            *self._levers("dynamic", seen.run_m, seen.truths, lambda truth: -truth.dynamic),
            *self._levers("handle", seen.run_m, seen.truths, _handle),
            *self._targets(places_m),
            *self._pins(groups),
        ]
        return (
            f'<svg class="chart" viewBox="0 0 {_WIDTH} {self._foot + _AXIS_ROOM}" role="img"'
            f' aria-label="Speed against distance">{"".join(parts)}</svg>'
        )

    def _x(self, run_m: float) -> float:
        return _LEFT + (run_m - self._from_m) / self._length_m * (_RIGHT - _LEFT)

    def _x_at(self, now_s: float) -> float:
        return self._x(self._seen.run_m[self._seen.index(now_s)])

    def _y(self, speed: float) -> float:
        return _BOTTOM - min(speed / self._top, 1.0) * (_BOTTOM - _TOP)

    def _speed_axis(self) -> Iterator[str]:
        for index in range(round(self._top / self._speed_step) + 1):
            y = self._y(speed := index * self._speed_step)
            yield f'<path class="grid" d="M{_LEFT} {y:.1f}H{_RIGHT}"/>'
            yield svg_text(_LEFT - 7, y + 4, f"{speed:g}", "end")
        yield svg_text(_LEFT - 7, _TOP - 14, self._seen.units, "end")

    def _distance_axis(self) -> Iterator[str]:
        seen = self._seen
        unit_m, name = long_unit(seen.units)
        step_m = round_step(self._length_m / unit_m / 8) * unit_m
        last = floor((self._from_m + self._length_m) / step_m)
        for index in range(ceil(self._from_m / step_m), last + 1):
            x = self._x(run_m := index * step_m)
            anchor = "end" if x > _RIGHT - 30 else "middle"
            yield f'<path class="grid" d="M{x:.1f} {_TOP}V{self._foot + 4}"/>'
            yield svg_text(x, self._foot + 18, f"{run_m / unit_m:g} {name}", f"{anchor} strong")
            yield svg_text(x, self._foot + 33, seen.place_text(self._along_m(run_m)), anchor)

    def _along_m(self, run_m: float) -> float | None:
        seen = self._seen
        index = min(max(bisect_right(seen.run_m, run_m), 1), len(seen.trace) - 1)
        before_m, after_m = seen.trace[index - 1].along_m, seen.trace[index].along_m
        span_m = seen.run_m[index] - seen.run_m[index - 1]
        if before_m is None or after_m is None or not span_m or run_m > seen.run_m[-1]:
            return None
        return before_m + (after_m - before_m) * (run_m - seen.run_m[index - 1]) / span_m

    def _handle_axis(self) -> Iterator[str]:
        for name, value in (("Power", 1), ("Coast", 0), ("Brake", -1)) if self._has_handle else ():
            y = _COAST - value * _SWING
            yield f'<path class="grid" d="M{_LEFT} {y}H{_RIGHT}"/>'
            yield svg_text(_LEFT - 7, y + 4, name, "end")

    def _overlay(self, number: int, other: Overlay) -> Iterator[str]:
        yield self._speeds(overlay_style(number), other.run_m, other.trace, "speed_mps")
        yield from self._levers(f"{overlay_style(number)} thin", other.run_m, other.truths, _handle)

    def _speeds(
        self, style: str, runs_m: Sequence[float], trace: Sequence[Reading], figure: str
    ) -> str:
        def y(index: int) -> float | None:
            speed_mps = getattr(trace[index], figure)
            return None if speed_mps is None else self._y(self._seen.units.from_mps(speed_mps))

        return f'<path class="{style}" d="{self._path(runs_m, y)}"/>'

    def _levers(
        self,
        style: str,
        runs_m: Sequence[float],
        truths: Sequence[Truth | None],
        lever: Callable[[Truth], float],
    ) -> Iterator[str]:
        def y(index: int) -> float | None:
            truth = truths[index]
            if truth is None or (style == "dynamic" and not truth.dynamic):
                return None
            return _COAST - lever(truth) * _SWING

        if self._has_handle:
            yield f'<path class="{style}" d="{self._path(runs_m, y)}"/>'

    def _path(self, runs_m: Sequence[float], y: Callable[[int], float | None]) -> str:
        """At most four points to a pixel, the extremes among them. Unknown values leave a gap."""
        first = max(bisect_left(runs_m, self._from_m) - 1, 0)
        last = min(bisect_right(runs_m, self._from_m + self._length_m) + 1, len(runs_m))
        points = ((min(max(self._x(runs_m[n]), _LEFT), _RIGHT), y(n)) for n in range(first, last))
        moves, pen = [], "M"
        for pixel, group in groupby(points, lambda p: None if p[1] is None else round(p[0])):
            if pixel is None:
                pen = "M"
                continue
            column = list(group)
            values = [value or 0.0 for _, value in column]
            ends = {0, values.index(min(values)), values.index(max(values)), len(values) - 1}
            for index in sorted(ends):
                moves.append(f"{pen}{column[index][0]:.1f} {values[index]:.1f}")
                pen = "L"
        return "".join(moves)

    def _bands(self, findings: Sequence[Finding]) -> Iterator[str]:
        for finding in findings:
            if finding.kind in _BANDED and finding.until_s is not None:
                left = max(self._x_at(finding.at.now_s), _LEFT)
                right = min(self._x_at(finding.until_s), _RIGHT)
                if left <= right:
                    yield (
                        f'<rect class="{finding.kind.lower()}-band" x="{left:.1f}" y="{_TOP}"'
                        f' width="{max(right - left, 1.5):.1f}" height="{self._foot - _TOP}"/>'
                    )

    def _targets(self, places_m: Sequence[tuple[float, Reading]]) -> Iterator[str]:
        taken: list[float] = []
        for run_m, last in places_m:
            x, name = self._x(run_m), last.target
            if _LEFT <= x <= _RIGHT and all(abs(x - other) > 16 for other in taken):
                taken.append(x)
                room = int((_BOTTOM - _TOP - 10) / _CHAR_WIDTH)
                label = name if len(name) <= room else f"{name[: room - 1]}…"
                yield f'<path class="place" d="M{x:.1f} {_TOP}V{_BOTTOM}"/>'
                # The curves come down to the target's speed, so write at the end further from it.
                low = self._seen.units.from_mps(last.target_mps or 0.0) <= 0.55 * self._top
                y, anchor = (_TOP + 6, "end") if low else (_BOTTOM - 6, "")
                yield (
                    f'<text class="halo {anchor}"'
                    f' transform="translate({min(x + 14, _WIDTH - 2):.1f} {y})'
                    f' rotate(-90)">{safe(label)}</text>'
                )

    def _pins(self, groups: Sequence[Sequence[Finding]]) -> Iterator[str]:
        """One for the first of each group. Where pins would crowd, the graver get the room."""
        findings = [group[0] for group in groups]
        rows: dict[int, list[float]] = {y: [] for y in _PIN_ROWS}
        stems, heads = [], []
        gravity = {"alarm": 0, "caution": 1, "note": 2}
        for number, finding in sorted(enumerate(findings, 1), key=lambda f: gravity[f[1].weight]):
            x = self._x_at(finding.at.now_s)
            if not _LEFT <= x < _RIGHT or (room := _room(rows, x)) is None:
                continue
            head_x, y = room
            rows[y].append(head_x)
            foot = self._y(self._seen.units.from_mps(finding.at.speed_mps or 0.0))
            stems.append(
                f'<path class="stem" d="M{head_x:.1f} {y}L{x:.1f} {_TOP}V{foot:.1f}"/>'
                f'<circle class="dot {finding.weight}" cx="{x:.1f}" cy="{foot:.1f}" r="3"/>'
            )
            heads.append(
                f'<a href="#finding-{number}" class="pin {finding.weight}">'
                f"<title>{safe(finding.title)}</title>"
                f'<circle cx="{head_x:.1f}" cy="{y}" r="9.5"/>'
                f"{svg_text(head_x, y + 3.8, number, 'middle')}</a>"
            )
        yield from stems + heads


def overlay_style(number: int) -> str:
    return f"other other-{number % 3}"


def _handle(truth: Truth) -> float:
    """The emergency position is beyond full service."""
    return -1.3 if truth.emergency else truth.handle


def _room(rows: dict[int, list[float]], x: float) -> tuple[float, int] | None:
    for shift in (0, -_PIN_GAP, _PIN_GAP):
        for y, taken in rows.items():
            head_x = max(x + shift, _LEFT + 6)
            if head_x <= _RIGHT and all(abs(head_x - other) >= _PIN_GAP - 0.1 for other in taken):
                return head_x, y
    return None
