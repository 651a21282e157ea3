"""Points on the line, and what each indicator really shows (ESS-08-02 2.3, 2.4 and 4.8)."""

from collections.abc import Container, Iterable, Iterator, Mapping
from enum import StrEnum
from math import inf

from cabunit.core.link.messages import Device, Indicator, Kind, Showing
from cabunit.route.indicators import (
    IndicatorKind,
    LineIndicator,
    LinePoints,
    Next,
    NextKind,
    Working,
)
from cabunit.route.model import Route
from cabunit.sim.wayside.crossing import LevelCrossing
from cabunit.sim.wayside.lamps import lamps_of
from cabunit.sim.wayside.loop import Loop
from cabunit.sim.wayside.reading_up import read_up_to
from cabunit.sim.wayside.road_gate import RoadGate
from cabunit.sim.wayside.view import DeviceView, Trains

_OF_LOOP = {
    Indicator.MAIN: Showing.PROCEED,
    Indicator.STOP: Showing.STOP,
    Indicator.LOOP: Showing.TURNOUT,
}
_PASSABLE = (Showing.PROCEED, Showing.CAUTION)


class PointsState(StrEnum):
    NORMAL = "normal"
    REVERSE = "reverse"
    UNLOCKED = "unlocked"  # lying for the main line
    FAILED = "failed"  # standing open


class IndicatorState(StrEnum):
    OK = "ok"
    DARK = "dark"
    PRESS_CLEAR = "press_clear"
    PRESS_CANCEL = "press_cancel"


class Indicators:
    """An aspect is worked out when it is asked for. Only those at a crossing keep time."""

    def __init__(
        self, route: Route, loops: Mapping[str, Loop], crossings: Mapping[str, LevelCrossing]
    ) -> None:
        self._points, self._loops = route.points, loops
        self._named = {each.name: each for each in route.indicators}
        self._lies = {each.name: PointsState.NORMAL for each in route.points}
        self._dark: set[str] = set()
        self._gates = {
            each.name: RoadGate(each, crossings[each.road.name])
            for each in route.indicators
            if each.road
        }
        self._working = list(self._gates.values())  # those that may have something to time
        self._beyond = read_up_to(route)
        self._following: dict[Loop | LevelCrossing, list[LineIndicator]] = {}
        for each in route.indicators:
            for machine in self._machines_of(each):
                self._following.setdefault(machine, []).append(each)

    def step(self, now_s: float, trains: Trains) -> list[LevelCrossing]:
        """Returns the crossings whose indicators have changed."""
        if not self._working:
            return []
        changed = [
            gate.crossing
            for gate in self._working
            if gate.step(
                now_s, trains, road_set=self._of_points(gate.indicator) is not Showing.STOP
            )
        ]
        self._working = [gate for gate in self._working if not gate.idle]
        return changed

    def set_state(self, device: Device, state: str) -> None:
        """The next step gives it its effects."""
        self._working = list(self._gates.values())
        if device.kind is Kind.POINTS:
            self._lies[device.name] = PointsState(state)
        elif state == IndicatorState.DARK:
            self._dark.add(device.name)
        elif state == IndicatorState.OK:
            self._dark.discard(device.name)
        else:
            self._gates[device.name].cleared = state == IndicatorState.PRESS_CLEAR

    def showing(self, name: str) -> Showing:
        each = self._named[name]
        if name in self._dark:
            return Showing.DARK
        if each.kind is IndicatorKind.REPEATER:
            repeated = self._of_next(each)
            return Showing.STOP if repeated is Showing.DARK else repeated
        if (gate := self._gates.get(name)) and not gate.clear:
            return Showing.STOP
        own = self._of_points(each)
        warns = own is Showing.PROCEED and each.next and self._of_next(each) not in _PASSABLE
        return Showing.CAUTION if warns else own

    def loop_views(self, name: str, silent: bool) -> list[DeviceView]:
        loop = self._loops[name]
        return [loop.view(end, silent, yellow=self._yellow(name, end)) for end in loop.ends]

    def loops_following(self, machines: Container[Loop | LevelCrossing]) -> Iterator[str]:
        """Those whose yellow warns of an indicator at one of these crossings."""
        for (name, _), ahead in self._beyond.items():
            gate = self._gates.get(ahead.name) if ahead.kind is NextKind.INDICATOR else None
            if gate and gate.crossing in machines:
                yield name

    def views(self, silent: set[Device]) -> list[DeviceView]:
        views = [self._points_view(each) for each in self._points]
        return views + [self._view(each, silent) for each in self._named.values()]

    def views_following(
        self, machines: Iterable[Loop | LevelCrossing], silent: set[Device]
    ) -> list[DeviceView]:
        return [self._view(e, silent) for each in machines for e in self._following.get(each, ())]

    def _machines_of(self, each: LineIndicator, depth: int = 2) -> list[Loop | LevelCrossing]:
        """A repeater follows its indicator's yellow, and so the one beyond that."""
        found: list[Loop | LevelCrossing] = [self._gates[each.name].crossing] if each.road else []
        if each.next and each.next.kind is NextKind.LOOP:
            found.append(self._loops[each.next.name])
        elif each.next and each.next.kind is NextKind.INDICATOR and depth:
            found += self._machines_of(self._named[each.next.name], depth - 1)
        return found

    def _yellow(self, loop: str, end: str) -> bool:
        """Only the lamp changes: the loop reports `main` all the same."""
        ahead = self._beyond.get((loop, end))
        if ahead is None or self._loops[loop].ends[end].indicator is not Indicator.MAIN:
            return False
        return self._of(ahead) not in _PASSABLE

    def _of_next(self, each: LineIndicator) -> Showing:
        assert each.next
        if each.kind is IndicatorKind.REPEATER and each.next.kind is NextKind.INDICATOR:
            return self.showing(each.next.name)
        return self._of(each.next)

    def _of(self, read: Next) -> Showing:
        """What cannot be detected from here may be a stop."""
        if read.kind is NextKind.LOOP:
            return _OF_LOOP[self._loops[read.name].ends[read.end].indicator]
        if read.kind is not NextKind.INDICATOR:
            return Showing.STOP
        ahead = self._named[read.name]
        gate = self._gates.get(ahead.name)
        shut = ahead.name in self._dark or (gate is not None and not gate.clear)
        return Showing.STOP if shut else self._of_points(ahead)

    def _of_points(self, each: LineIndicator) -> Showing:
        way = each.direction or 1
        for points in sorted(each.points, key=lambda one: way * one.along_m):
            if (shown := _shown(each, points, self._lies[points.name])) is not Showing.PROCEED:
                return shown
        return Showing.PROCEED

    def _view(self, each: LineIndicator, silent: set[Device]) -> DeviceView:
        showing, gate = self.showing(each.name), self._gates.get(each.name)
        repeated = each.next if each.kind is IndicatorKind.REPEATER else None
        yellow = showing is Showing.PROCEED and bool(
            repeated and self._yellow(repeated.name, repeated.end)
        )
        lamps = lamps_of(each, Showing.CAUTION if yellow else showing)
        return DeviceView(
            each.name,
            Kind.INDICATOR,
            each.along_m,
            each.direction,
            showing.value,
            f"{each.kind.words}, {lamps.words.lower()}",
            Device(Kind.INDICATOR, each.name) in silent,
            release_left_s=gate.release_left_s if gate and gate.release_left_s < inf else None,
            yellow=yellow,
        )

    def _points_view(self, each: LinePoints) -> DeviceView:
        lie = self._lies[each.name]
        words = {
            PointsState.NORMAL: "set and locked for the main line",
            PointsState.REVERSE: f"set for the {'branch' if each.branch else 'siding'}",
            PointsState.UNLOCKED: "lying for the main line, not locked",
            PointsState.FAILED: "standing open",
        }
        return DeviceView(each.name, Kind.POINTS, each.along_m, None, lie.value, words[lie])


def _shown(each: LineIndicator, points: LinePoints, lie: PointsState) -> Showing:
    """Each mechanical indicator tells half the truth, which is why 4.8.9.1 asks for both."""
    if each.kind is IndicatorKind.MECHANICAL_SETTING:
        by_lie = {PointsState.REVERSE: Showing.TURNOUT, PointsState.FAILED: Showing.STOP}
        return by_lie.get(lie, Showing.PROCEED)
    if lie is not PointsState.REVERSE or points.working is Working.HAND:
        return Showing.PROCEED if lie is PointsState.NORMAL else Showing.STOP
    if each.kind is IndicatorKind.MECHANICAL_POINT:
        return Showing.PROCEED
    return Showing.TURNOUT if each.direction is points.direction else Showing.STOP
