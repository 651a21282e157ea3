"""Indicators at sidings, junctions and level crossings (ESS-08-02 2.3, 2.4 and 4.8).

They only ever add a target: no aspect is an authority to move.
"""

from collections.abc import Iterator
from math import inf
from typing import Any

import msgspec

from cabunit.core.link.freshness import FRESH_S
from cabunit.core.link.messages import Device, IndicatorStatus, Kind, Poll, Reply, Request, Showing
from cabunit.core.protections.protection import Protection
from cabunit.core.screen.drawing import RANGE_M, Drawing
from cabunit.core.screen.state import Feature, Level, Symbol
from cabunit.core.supervision.findings import NOTHING, Findings, Raised
from cabunit.core.supervision.line import Spans
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import (
    JUST_BEHIND_M,
    Barred,
    Front,
    Limit,
    Passing,
    Stop,
    Target,
)
from cabunit.route.indicators import LineIndicator, LinePoints, NextKind
from cabunit.route.model import Direction, Route

_POLL_S = 4.0
_UNHEARD_S = 15.0  # of asking, before the driver is told
_LEAST_REACH_M = 1500.0
_BEFORE_BRAKING_S = 35.0  # so that silence is told before a stop would be announced
_STOPS = {  # running onto a siding or a branch is not supervised, so a turnout is a stop too
    Showing.STOP: "at stop",
    Showing.DARK: "dark",
    Showing.TURNOUT: "set off the main line",
}
_SHOWN = {
    None: ("unknown", "no status", Level.OFF),
    Showing.PROCEED: ("main", "clear", Level.OK),
    Showing.CAUTION: ("caution", "caution", Level.CAUTION),
    Showing.TURNOUT: ("stop", "turnout", Level.ALARM),
    Showing.STOP: ("stop", "stop", Level.ALARM),
    Showing.DARK: ("stop", "dark", Level.ALARM),
}


class Indicators(Protection):
    @classmethod
    def applies_to(cls, route: Route) -> bool:
        return bool(route.points or route.indicators)

    def __init__(self, route: Route) -> None:
        super().__init__(route)
        self._reporting = {each.name: each for each in route.indicators if each.kind.reports}
        self._along = {way: _indicators_along(route, way) for way in Direction}
        self._unproved = {way: _unproved_points(route, way) for way in Direction}
        self._reports: dict[str, Showing] = {}
        self._heard_s: dict[Device, float] = {}
        self._asking_since_s: dict[str, float] = {}  # of those in reach, nearest first
        self._faced: dict[str, Showing | None] = {}  # what each showed as the front came to it

    def remembered(self) -> Any:
        return {name: it.value for name, it in self._reports.items() if it is not Showing.PROCEED}

    def recall(self, facts: Any) -> None:
        reports = msgspec.convert(facts, dict[str, Showing])
        self._reports = {name: reports[name] for name in reports if name in self._reporting}

    def hear(self, now_s: float, reply: Reply) -> None:
        if reply.device.kind is Kind.LOOP and not reply.late:
            self._heard_s[reply.device] = reply.asked_s
        for status in reply.answer.statuses:
            if isinstance(status, IndicatorStatus) and reply.device.name in self._reporting:
                self._reports[reply.device.name] = status.showing
                if not reply.late:
                    self._heard_s[reply.device] = reply.asked_s

    def follow(self, situation: Situation) -> None:
        if not self._reporting or not situation.outlooks:
            return
        asking, faced = {}, {}
        for where in situation.outlooks:
            front = where.front
            for each in self._in_reach(where, situation):
                name = each.name
                asking[name] = self._asking_since_s.get(name, situation.now_s)
                short = front.min_m <= front.direction * each.along_m
                faced[name] = self._reports.get(name) if short else self._faced.get(name)
        self._asking_since_s, self._faced = asking, faced

    def findings(self, situation: Situation) -> Findings:
        if not (self._route.points or self._reporting):
            return NOTHING
        now_s, where = situation.now_s, situation.where
        targets: list[Target] = []
        messages: list[Raised] = []
        idle = set[str]()
        for outlook in situation.outlooks:
            for each in self._in_reach(outlook, situation):
                targets += self._targets(each, outlook.front, now_s)
        if where:
            front = where.front
            for each in self._in_reach(where, situation):
                if front.min_m > _last_m(each, front.direction):
                    idle.add(each.name)
                elif not self._fresh(each.name, now_s):
                    asked_s = now_s - self._asking_since_s.get(each.name, now_s)
                    messages += [("indicator_unheard", each.name)] * (asked_s > _UNHEARD_S)
            span = front.min_m, front.max_m + _reach_m(situation)
            for points in self._unproved[front.direction].between(*span):
                messages.append(("points_unproved", points.name))
                if self._settings.unheard_mli == "stop":
                    x_m = front.direction * points.foul_m(front.direction)
                    targets.append(self._released(x_m, x_m, f"points {points.name}"))
        wants = [
            Request(_device(name), Poll(), _POLL_S, urgent=not self._fresh(name, now_s))
            for name in self._asking_since_s
            if name not in idle
        ]
        return Findings(wayside_targets=targets, wants=wants, messages=messages)

    def _in_reach(self, where: Whereabouts, situation: Situation) -> list[LineIndicator]:
        """One that has come into reach stays so as the train slows for it."""
        front, reach_m = where.front, _reach_m(situation)
        far_m = front.max_m + max(reach_m, where.horizon_m)
        return [
            each
            for each in self._along[front.direction].between(front.min_m - JUST_BEHIND_M, far_m)
            if front.direction * each.along_m <= front.max_m + reach_m
            or each.name in self._asking_since_s
        ]

    def _fresh(self, name: str, now_s: float, kind: Kind = Kind.INDICATOR) -> bool:
        return now_s - self._heard_s.get(Device(kind, name), -inf) <= FRESH_S

    def _targets(self, each: LineIndicator, front: Front, now_s: float) -> Iterator[Target]:
        way, name = front.direction, f"indicator {each.name}"
        x_m, report = way * each.along_m, self._reports.get(each.name)
        guarded = [(way * at_m, what) for at_m, what in each.guarded(way)]
        danger_m = guarded[0][0] if guarded else x_m
        faced = self._faced.get(each.name)
        doubted = self._settings.unheard_mli == "stop" or (each.road and each.road.held)
        if faced and faced in _STOPS and front.min_m <= x_m + JUST_BEHIND_M:
            cause = f"{name} {_STOPS[faced]}"
            yield Stop(x_m, danger_m, cause, name=name, passing=Passing.TRIPS)
        elif doubted and front.min_m <= x_m and not self._fresh(each.name, now_s):
            yield self._released(x_m, danger_m, name)
        if report in _STOPS and front.x_m > x_m:  # passing it has not made them safe
            yield from (Stop(m, m, what, name=name) for m, what in guarded if front.min_m <= m)
        if report is Showing.CAUTION:
            yield from self._after_yellow(each, front, now_s)

    def _after_yellow(self, each: LineIndicator, front: Front, now_s: float) -> Iterator[Target]:
        """The next may be at stop, unless it says otherwise. A STOP sign is the order's affair."""
        ahead = each.next
        if ahead is None or front.min_m > (x_m := front.direction * ahead.along_m):
            return
        loop = ahead.kind is NextKind.LOOP
        if self._fresh(ahead.name, now_s, Kind.LOOP if loop else Kind.INDICATOR):
            return
        name = f"MLI {ahead.name} {ahead.end} END".upper() if loop else f"indicator {ahead.name}"
        if ahead.kind is NextKind.POINT_INDICATOR:  # its yellow is no news: it has no other aspect
            yield Limit(x_m, x_m, self._settings.pass_signal_mps, name, until_rear=False)
        elif ahead.kind is not NextKind.STOP_SIGN:
            yield self._released(x_m, x_m, name)

    def _released(self, x_m: float, danger_m: float, name: str) -> Stop:
        """The driver must be able to pass what the unit cannot hear."""
        release_mps = min(self._settings.release_mps, self._settings.pass_signal_mps)
        return Stop(x_m, danger_m, f"{name}, no status", release_mps, name=name)

    def barred(self) -> Iterator[Barred]:
        for name, report in self._reports.items():
            if report in _STOPS:
                for way in Direction:
                    guarded = self._reporting[name].guarded(way)
                    yield from (Barred(at_m, what) for at_m, what in guarded)

    def drawing(self, situation: Situation) -> Drawing:
        if (where := situation.where) is None:
            return Drawing()
        front, way, features = where.front, where.front.direction, []
        for each in self._along[way].between(front.x_m, front.max_m + RANGE_M):
            if way * each.along_m >= front.x_m:
                report = self._reports.get(each.name)
                stands = report in _STOPS or self._fresh(each.name, situation.now_s)
                ahead_m = front.short_of_m(way * each.along_m)
                shown = _SHOWN[report if stands else None]
                features.append(Feature(Symbol.MLI, ahead_m, each.name, *shown))
        for points in self._unproved[way].between(front.x_m, front.max_m + RANGE_M):
            ahead_m = front.short_of_m(way * points.foul_m(way))
            features.append(
                Feature(Symbol.MLI, ahead_m, points.name, "unknown", "by sight", Level.CAUTION)
            )
        return Drawing(features)


def _device(name: str) -> Device:
    return Device(Kind.INDICATOR, name)


def _reach_m(situation: Situation) -> float:
    return max(situation.indication_m + _BEFORE_BRAKING_S * situation.speed_mps, _LEAST_REACH_M)


def _last_m(each: LineIndicator, way: Direction) -> float:
    """The `x_m` beyond which it has no more to say."""
    places_m = [each.along_m, *(at_m for at_m, _ in each.guarded(way))]
    return max(way * at_m for at_m in places_m + ([each.next.along_m] if each.next else []))


def _indicators_along(route: Route, way: Direction) -> Spans[LineIndicator]:
    facing = (e for e in route.indicators if e.kind.reports and e.direction is way)
    return Spans((way * each.along_m, _last_m(each, way), each) for each in facing)


def _unproved_points(route: Route, way: Direction) -> Spans[LinePoints]:
    """Those that no indicator can tell this train's cab about."""
    facing = (e for e in route.indicators if e.kind.reports and e.direction is way)
    proved = {points.name for each in facing for points in each.points}
    return Spans(
        (way * each.foul_m(way), way * each.along_m, each)
        for each in route.points
        if each.name not in proved
    )
