"""Trains that meet, from their true ends and the true lie of the points alone."""

from collections.abc import Container, Iterator, Sequence
from itertools import combinations

from msgspec import Struct

from cabunit.judge.findings import Charge, Findings
from cabunit.route.model import Approach, Route
from cabunit.route.signs import SignKind

CRASHES = ("collision", "fouling")
_CLEARANCE_M = 60.0  # from the points, where nothing says more
_USUAL_LOOP_M = 2000.0


class TrueTrain(Struct, frozen=True):
    name: str
    front_m: float  # `along_m`
    rear_m: float

    @property
    def span(self) -> tuple[float, float]:
        return min(self.front_m, self.rear_m), max(self.front_m, self.rear_m)


class Loop(Struct, frozen=True):
    name: str
    points: tuple[float, float]  # lower first
    ends: tuple[str | None, str | None]  # their names; None where the route gives only one
    clear: tuple[float, float]  # between these, a train on one track is clear of the other


class Tracks:
    """A train takes the track for which the points lie as its leading end reaches them."""

    def __init__(self, route: Route) -> None:
        self.loops = list(_loops(route))
        self.in_loop: dict[str, dict[str, bool]] = {}  # by train, each loop that it is within
        self._spans: dict[str, tuple[float, float]] = {}

    def follow(
        self,
        train: TrueTrain,
        reversed_points: Container[tuple[str, str | None]],
        *,
        begins_in_loop: bool = False,
    ) -> None:
        span, was = train.span, self._spans.get(train.name)
        if span == was:
            return
        self._spans[train.name], before = span, self.in_loop.get(train.name, {})
        self.in_loop[train.name] = now = {}
        for loop in self.loops:
            if span[0] < loop.points[1] and loop.points[0] < span[1]:
                end = loop.ends[0 if was and was[1] <= loop.points[0] else 1]
                taken = (loop.name, end) in reversed_points if was else begins_in_loop
                now[loop.name] = before.get(loop.name, taken)


class Collisions:
    def __init__(self, route: Route, found: Findings) -> None:
        self.tracks = Tracks(route)
        self._route, self._found = route, found

    def watch(
        self,
        now_s: float,
        trains: Sequence[TrueTrain],
        reversed_points: Container[tuple[str, str | None]],
    ) -> None:
        """Often enough that no two trains can pass wholly through each other unseen."""
        for train in trains:
            self.tracks.follow(train, reversed_points)
        for (one, first), (other, second) in combinations([(t.name, t.span) for t in trains], 2):
            if first[0] < second[1] and second[0] < first[1]:
                self._meet(now_s, one, other, max(first[0], second[0]), min(first[1], second[1]))

    def _meet(self, now_s: float, one: str, other: str, from_m: float, to_m: float) -> None:
        """Both trains are on this stretch, which is safe only on the two tracks of a loop."""
        first, second = self.tracks.in_loop[one], self.tracks.in_loop[other]
        subject, words, at_m = "collision", "are on the same track", from_m
        for loop in self.tracks.loops:
            if {first.get(loop.name), second.get(loop.name)} != {True, False}:
                continue
            if loop.clear[0] <= from_m and to_m <= loop.clear[1]:
                return
            if from_m < loop.points[1] and loop.points[0] < to_m:
                subject, words = "fouling", f"touch outside the clearance posts of {loop.name}"
                at_m = from_m if from_m < loop.clear[0] else to_m
        place = self._route.units.place_text(self._route.posts.posted_m(at_m))
        self._found.fail(Charge.OVERRUN, subject, now_s, f"{one} and {other} {words} at {place}")


def _loops(route: Route) -> Iterator[Loop]:
    by_name: dict[str, dict[int, Approach]] = {}
    for approach in route.approaches:
        by_name.setdefault(approach.name, {})[approach.direction] = approach
    for name, ends in by_name.items():
        given = next(iter(ends.values()))
        far_m = given.points_m + given.direction * (given.loop_length_m or _USUAL_LOOP_M)
        lower, upper = ends.get(1), ends.get(-1)
        low_m, high_m = (each.points_m if each else far_m for each in (lower, upper))
        posts_m = [
            sign.along_m
            for sign in route.signs
            if sign.kind is SignKind.CLEARANCE_POST and low_m < sign.along_m < high_m
        ]
        middle_m = (low_m + high_m) / 2
        foul_m = max((high_m - low_m - (given.loop_length_m or high_m - low_m)) / 2, _CLEARANCE_M)
        clear = (
            max((m for m in posts_m if m < middle_m), default=low_m + foul_m),
            min((m for m in posts_m if m >= middle_m), default=high_m - foul_m),
        )
        names = (lower.end if lower else None, upper.end if upper else None)
        yield Loop(name, (low_m, high_m), names, clear)
