"""Speed against distance run, as SVG. A long run is cut into strips, like lines of music."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import ceil, floor

from cabunit.core.screen.instruments import Reading
from cabunit.files.markup import safe, svg_text
from cabunit.formats.routes.drawing.scale import long_unit, round_step
from cabunit.training.debrief.evidence import Evidence
from cabunit.training.debrief.finding import Finding, Kind

_WIDTH, _HEIGHT = 960, 370
_LEFT, _RIGHT, _TOP, _BOTTOM = 44, 948, 70, 330
_STRIP_M, _MOST_STRIPS = 30_000, 12
_PIN_ROWS, _PIN_GAP = (54, 33, 12), 21
_CHAR_WIDTH = 6.6
_LINES = ("ceiling", "intervention", "permitted", "speed")
_BANDED = (Kind.OVERSPEED, Kind.INTERVENTION, Kind.ISOLATION)


def charts(seen: Evidence, findings: Sequence[Finding]) -> list[str]:
    speeds = [
        getattr(each, f"{line}_mps") for each in seen.trace for line in ("speed", "intervention")
    ]
    top_mps = max((speed for speed in speeds if speed is not None), default=0.0)
    if not top_mps or seen.run_m[-1] < 1:
        return []
    count = min(ceil(seen.run_m[-1] / _STRIP_M), _MOST_STRIPS)
    length_m = seen.run_m[-1] / count * (1 + 1e-9)
    places_m = _target_places(seen)
    return [
        _Strip(seen, index * length_m, length_m, top_mps).svg(findings, places_m)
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

    def svg(self, findings: Sequence[Finding], places_m: Sequence[tuple[float, Reading]]) -> str:
        parts = [
            *self._bands(findings),
            *self._speed_axis(),
            *self._distance_axis(),
            *(f'<path class="{line}" d="{self._path(f"{line}_mps")}"/>' for line in _LINES),
            *self._targets(places_m),
            *self._pins(findings),
        ]
        return (
            f'<svg class="chart" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img"'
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
            yield f'<path class="grid" d="M{x:.1f} {_TOP}V{_BOTTOM + 4}"/>'
            yield svg_text(x, _BOTTOM + 18, f"{run_m / unit_m:g} {name}", f"{anchor} strong")
            yield svg_text(x, _BOTTOM + 33, seen.place_text(self._along_m(run_m)), anchor)

    def _along_m(self, run_m: float) -> float | None:
        seen = self._seen
        index = min(max(bisect_right(seen.run_m, run_m), 1), len(seen.trace) - 1)
        before_m, after_m = seen.trace[index - 1].along_m, seen.trace[index].along_m
        span_m = seen.run_m[index] - seen.run_m[index - 1]
        if before_m is None or after_m is None or not span_m:
            return None
        return before_m + (after_m - before_m) * (run_m - seen.run_m[index - 1]) / span_m

    def _path(self, figure: str) -> str:
        """At most four points to a pixel, the extremes among them. Unknown values leave a gap."""
        seen = self._seen
        first = max(bisect_left(seen.run_m, self._from_m) - 1, 0)
        last = bisect_right(seen.run_m, self._from_m + self._length_m) + 1
        points = (
            (min(max(self._x(run_m), _LEFT), _RIGHT), getattr(reading, figure))
            for reading, run_m in zip(seen.trace[first:last], seen.run_m[first:last], strict=True)
        )
        moves, pen = [], "M"
        for pixel, group in groupby(points, lambda p: None if p[1] is None else round(p[0])):
            if pixel is None:
                pen = "M"
                continue
            column = list(group)
            values = [value for _, value in column]
            ends = {0, values.index(min(values)), values.index(max(values)), len(values) - 1}
            for x, speed_mps in (column[index] for index in sorted(ends)):
                moves.append(f"{pen}{x:.1f} {self._y(seen.units.from_mps(speed_mps)):.1f}")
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
                        f' width="{max(right - left, 1.5):.1f}" height="{_BOTTOM - _TOP}"/>'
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

    def _pins(self, findings: Sequence[Finding]) -> Iterator[str]:
        """Where pins would crowd, the graver get the room. All are in the table."""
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


def _room(rows: dict[int, list[float]], x: float) -> tuple[float, int] | None:
    for shift in (0, -_PIN_GAP, _PIN_GAP):
        for y, taken in rows.items():
            head_x = max(x + shift, _LEFT + 6)
            if head_x <= _RIGHT and all(abs(head_x - other) >= _PIN_GAP - 0.1 for other in taken):
                return head_x, y
    return None
