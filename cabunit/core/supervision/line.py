"""The route as met in one direction of travel."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate
from math import inf
from typing import Generic, TypeVar

from cabunit.core.supervision.targets import Limit, Stop
from cabunit.route.model import Direction, Route, SpeedLimit

_Item = TypeVar("_Item")
_JOINT_M = 0.5  # rows this close together leave no gap


class Spans(Generic[_Item]):
    """Things with an extent, found by place however long the route."""

    def __init__(self, spans: Iterable[tuple[float, float, _Item]]) -> None:
        ordered = sorted(spans, key=lambda span: span[0])
        self._starts_m = [from_m for from_m, _, _ in ordered]
        self._ends_m = [to_m for _, to_m, _ in ordered]
        self._items = [item for _, _, item in ordered]
        self._reach_m = list(accumulate(self._ends_m, max))
        self._nested = self._reach_m != self._ends_m  # one ends before an earlier one does

    def between(self, from_m: float, to_m: float) -> list[_Item]:
        """Those that touch the stretch, in order of their starts."""
        first, last = bisect_left(self._reach_m, from_m), bisect_right(self._starts_m, to_m)
        if self._nested:
            return self._unended(range(first, last), from_m)
        return self._items[first:last]

    def _unended(self, indices: range, at_m: float) -> list[_Item]:
        return [self._items[index] for index in indices if self._ends_m[index] >= at_m]


def span_of(direction: Direction, from_m: float, to_m: float) -> tuple[float, float]:
    """A stretch of `along_m`, lower end first, as `x_m`."""
    return (from_m, to_m) if direction is Direction.INCREASING else (-to_m, -from_m)


class Line:
    def __init__(self, route: Route, direction: Direction) -> None:
        self.direction = way = direction
        line_speeds = self._limits(route.speeds, "line speed")
        limits = line_speeds + self._limits(route.restrictions, "temporary restriction")
        self.limits = Spans((limit.from_m, limit.to_m, limit) for limit in limits)
        self.fitted = Spans((*span, span) for span in _joined(line_speeds))
        self.gradient_stretches = [
            (*span_of(way, row.from_m, row.to_m), way * row.permille) for row in route.gradients
        ]
        self.gradients = Spans((row[0], row[1], row) for row in self.gradient_stretches)
        self.signals = Spans(
            (way * row.along_m, way * row.along_m, row)
            for row in route.signals
            if row.direction is way
        )
        buffers = [
            Stop(x_m, x_m, f"buffer stop {row.name}", row.release_mps, passable=False)
            for row in route.buffer_stops
            if row.direction is way
            for x_m in [way * row.along_m]
        ]
        self.buffer_stops = Spans((stop.x_m, stop.x_m, stop) for stop in buffers)
        far_m: dict[str, float] = {}
        for end in route.approaches:
            far_m[end.name] = max(far_m.get(end.name, -inf), way * end.points_m)
        self.approaches = Spans(
            (
                way * row.zone_start_m,
                max(far_m[row.name], way * row.points_m + (row.loop_length_m or 0)),
                row,
            )
            for row in route.approaches
            if row.direction is way
        )
        self.crossings = Spans(
            (way * row.along_m - row.approach_m, way * row.along_m, row) for row in route.crossings
        )

    def __deepcopy__(self, memo: object) -> "Line":
        return self

    def _limits(self, rows: Iterable[SpeedLimit], cause: str) -> list[Limit]:
        return [
            Limit(*span_of(self.direction, row.from_m, row.to_m), row.speed_mps, cause)
            for row in rows
            if row.direction in (None, self.direction)
        ]


def _joined(limits: list[Limit]) -> list[tuple[float, float]]:
    spans: list[tuple[float, float]] = []
    for limit in sorted(limits, key=lambda limit: limit.from_m):
        if spans and limit.from_m <= spans[-1][1] + _JOINT_M:
            spans[-1] = (spans[-1][0], max(spans[-1][1], limit.to_m))
        else:
            spans.append((limit.from_m, limit.to_m))
    return spans
