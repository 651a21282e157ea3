"""Questions that findings ask of a journey, and its figures in the route's own units."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, pairwise, starmap
from math import inf

from msgspec import Struct

from cabunit.core.events import Event
from cabunit.core.screen.instruments import Reading
from cabunit.formats.routes.drawing.scale import long_unit
from cabunit.record.journey import Journey
from cabunit.route.posts import Posts

_UNSEEN_S = 30.0  # between readings: the train may have gone anywhere
_JUMP_M = 100.0


class Spell(Struct, frozen=True):
    """From one event until the one that ends what it began."""

    event: Event
    start: Reading
    end: Reading
    open: bool  # the recording ended first

    @property
    def length_text(self) -> str:
        text = duration_text(self.end.now_s - self.start.now_s)
        return f"{text}, until the recording ends" if self.open else text


class Evidence:
    def __init__(self, journey: Journey) -> None:
        self.journey, self.trace, self.units = journey, journey.trace, journey.header.units
        self._posts = Posts(journey.header.posts)
        self._times_s = [reading.now_s for reading in self.trace]
        self._events: dict[str, list[tuple[Event, Reading]]] = {}
        for event, reading in zip(journey.events, journey.at_events, strict=True):
            self._events.setdefault(event.event, []).append((event, reading))
        self.origin_s = next((at.now_s - at.t for at in self.trace if at.t), 0.0)  # the first fix
        self.run_m = distances_run(self.trace)
        self.truths = [journey.truths.at(now_s) for now_s in self._times_s]

    def driver_brakes(self, at: Reading) -> bool | None:
        """None where the driver's controls were not recorded."""
        truth = self.journey.truths.at(at.now_s)
        return None if truth is None else truth.handle < 0 or truth.dynamic > 0 or truth.emergency

    def unit_braked(self, from_s: float, to_s: float) -> bool:
        """A unit with no brake link only advises."""
        demands = self.events("brake", -inf, to_s)
        during = [e for e, at in demands if at.now_s > from_s]
        during += [e for e, at in demands if at.now_s <= from_s][-1:]
        return self.journey.header.has_loco and any(e.fields["demand"] != "none" for e in during)

    def events(
        self, name: str, from_s: float | None = None, to_s: float = 0.0
    ) -> list[tuple[Event, Reading]]:
        """All of that name, or those between two times on the run's clock."""
        found = self._events.get(name, [])
        if from_s is None:
            return found
        first = bisect_left(found, from_s, key=lambda pair: pair[1].now_s)
        return found[first : bisect_right(found, to_s, key=lambda pair: pair[1].now_s)]

    def spells(self, name: str, field: str, values: Collection[str]) -> Iterator[Spell]:
        """Each unbroken time for which the field had any of the values."""
        began: tuple[Event, Reading] | None = None
        for event, reading in self.events(name):
            if event.fields.get(field) in values:
                began = began or (event, reading)
            elif began:
                yield Spell(*began, reading, open=False)
                began = None
        if began:
            yield Spell(*began, self.trace[-1], open=True)

    def index(self, now_s: float) -> int:
        return min(bisect_left(self._times_s, now_s), len(self.trace) - 1)

    def during(self, spell: Spell) -> list[Reading]:
        return self.trace[self.index(spell.start.now_s) : self.index(spell.end.now_s) + 1]

    def run_in_m(self, spell: Spell) -> float:
        return self.run_m[self.index(spell.end.now_s)] - self.run_m[self.index(spell.start.now_s)]

    def speed_text(self, speed_mps: float | None) -> str:
        return "an unknown speed" if speed_mps is None else self.units.speed_text(speed_mps)

    def place_text(self, along_m: float | None) -> str:
        return "" if along_m is None else self.units.place_text(self._posts.posted_m(along_m))

    def distance_text(self, distance_m: float) -> str:
        unit_m, name = long_unit(self.units)
        return f"{distance_m:.0f} m" if distance_m < 1000 else f"{distance_m / unit_m:.1f} {name}"


def distances_run(trace: Sequence[Reading]) -> list[float]:
    """By each reading, either way."""
    return list(accumulate(starmap(_moved_m, pairwise(trace)), initial=0.0)) if trace else []


def _moved_m(before: Reading, after: Reading) -> float:
    """By the place where that is believable, else by the speed."""
    elapsed_s = after.now_s - before.now_s
    speeds = [each.speed_mps for each in (before, after) if each.speed_mps is not None]
    by_speed_m = sum(speeds) / len(speeds) * elapsed_s if speeds else None
    if before.along_m is None or after.along_m is None:
        return by_speed_m if by_speed_m and elapsed_s <= _UNSEEN_S else 0.0
    by_place_m = abs(after.along_m - before.along_m)
    if by_speed_m is None or elapsed_s > _UNSEEN_S:
        return by_place_m
    return by_speed_m if not by_speed_m or abs(by_place_m - by_speed_m) > _JUMP_M else by_place_m


def duration_text(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s" if seconds < 30 else f"{seconds:.0f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"
