"""Whether a run did what its scenario expects, in plain words."""

from collections.abc import Sequence
from math import inf

from msgspec import Struct

from cabunit.core.events import Event
from cabunit.judge.findings import Failure
from cabunit.sim.places import place_text
from cabunit.sim.plant import Plant
from cabunit.sim.traffic import spelled
from cabunit.training.clock import clock_text
from cabunit.training.scenario.format import Expect, Pattern
from cabunit.training.scenario.load import Scenario
from cabunit.training.scenario.patterns import matches
from cabunit.training.scenario.words import event_clause, place_words, speeds_words

_LOOK_S = 1.0  # between looks at the wayside's devices


class Outcome(Struct, frozen=True):
    met: bool
    expected: str
    found: str
    rule: str

    def __str__(self) -> str:
        text = f"expected {self.expected}{':' if self.met else ', but'} {self.found}"
        return f"{text} ({self.rule})" if self.rule else text


class _Moment(Struct, frozen=True):
    t: float  # since the first fix, as events, the desk and the debrief count
    front_m: float
    speed_mps: float


class Outcomes:
    """Keeps only the first moment at which each expectation's subject occurred."""

    def __init__(self, scenario: Scenario, other: str | None = None) -> None:
        """Of the expectations on that other train, or else of all the rest."""
        self._expects = {
            index: expect
            for index, expect in enumerate(scenario.file.expect)
            if other == (expect.train and spelled(expect.train, list(scenario.others)))
        }
        self._scenario = scenario = scenario.seen_from(other)
        self._train, self._of = other or "the train", f" for {other}" if other else ""
        self._places_m = {
            index: scenario.ahead_m(place)
            for index, expect in self._expects.items()
            for place in (expect.stops_before, expect.passes)
            if place is not None
        }
        self._in_order = [n for n, expect in self._expects.items() if expect.happens is not None]
        self._first: dict[int, _Moment] = {}
        self._early: dict[int, _Moment] = {}  # a `happens` that came before its turn
        self._now = _Moment(0.0, scenario.start.along_m, scenario.start.speed_mps)
        self._looked_s = -inf

    def watch(self, elapsed_s: float, t: float, plant: Plant, events: Sequence[Event]) -> None:
        train = plant.dynamics
        self._now = now = _Moment(t, train.front_m, abs(train.speed_mps))
        for event in events:
            self._hear(event)
        for index, x_m in self._places_m.items():
            if self._scenario.start.direction * train.front_m >= x_m:
                self._first.setdefault(index, now)
        if elapsed_s - self._looked_s >= _LOOK_S:
            self._looked_s = elapsed_s
            for index, expect in self._expects.items():
                if expect.device is None or index in self._first:
                    continue
                if plant.lineside.wayside.view(expect.device).state == expect.shows:
                    self._first[index] = now

    def _hear(self, event: Event) -> None:
        turn = self._in_order[:1]
        for index, expect in self._expects.items():
            pattern = expect.happens or expect.never
            if index in self._first or not pattern:
                continue
            if not matches(pattern, event, self._scenario.route):
                continue
            if expect.never or index in turn:
                self._first[index] = self._now
            else:
                self._early.setdefault(index, self._now)
        if turn and turn[0] in self._first:
            del self._in_order[0]

    def judged(self, failures: Sequence[Failure] = ()) -> dict[int, Outcome]:
        """As things stand, by their place in the file. `failures` are the judge's."""
        found = " and ".join(map(str, failures)) or "nothing"
        verdict = not failures, "the judge to find no failure", f"it found {found}"
        return {
            index: Outcome(*(verdict if expect.judge else self._judge(index, expect)), expect.rule)
            for index, expect in self._expects.items()
        }

    def _judge(self, index: int, expect: Expect) -> tuple[bool, str, str]:
        first = self._first.get(index)
        if expect.stops_before is not None:
            return self._judge_stop(index, expect)
        if expect.passes is not None:
            return self._judge_pass(index, expect)
        came = f"it came {self._when(first)}" if first else "it never came"
        if expect.never is not None:
            return first is None, f"no {self._moment(expect.never)}", came
        if expect.happens is None:
            return first is not None, f"{expect.device} to show {expect.shows}", came
        if first is None and index in self._early:
            came = f"it came {self._when(self._early[index])}, not after those listed before it"
        return first is not None, f"a {self._moment(expect.happens)}", came

    def _moment(self, pattern: Pattern) -> str:
        return f"moment{self._of} when {event_clause(pattern, self._scenario.route.units)}"

    def _judge_stop(self, index: int, expect: Expect) -> tuple[bool, str, str]:
        now = self._now
        expected = f"{self._train} to stop before {place_words(expect.stops_before)}"
        if first := self._first.get(index):
            return False, expected, f"it passed at {self._speed(first)}, {self._when(first)}"
        short_m = self._places_m[index] - self._scenario.start.direction * now.front_m
        if now.speed_mps:
            return False, expected, f"it was still doing {self._speed(now)}, {short_m:.0f} m short"
        return True, expected, f"it stood {short_m:.0f} m short"

    def _judge_pass(self, index: int, expect: Expect) -> tuple[bool, str, str]:
        units, first = self._scenario.route.units, self._first.get(index)
        speeds = speeds_words(expect.above, expect.below, units)
        expected = f"{self._train} to pass {place_words(expect.passes)}{speeds}"
        if first is None:
            return False, expected, f"it had not got there {self._when(self._now)}"
        speed = units.from_mps(first.speed_mps)
        met = (expect.above is None or speed > expect.above) and (
            expect.below is None or speed < expect.below
        )
        return met, expected, f"it passed at {self._speed(first)}"

    def _when(self, moment: _Moment) -> str:
        place = place_text(self._scenario.route, moment.front_m)
        return f"at {clock_text(moment.t)}, {place}"

    def _speed(self, moment: _Moment) -> str:
        units = self._scenario.route.units
        return f"{units.from_mps(moment.speed_mps):.1f} {units}"
