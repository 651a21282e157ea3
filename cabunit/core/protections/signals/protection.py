"""The signals about the train, and the targets that their last telegrams give."""

from math import inf
from typing import Any

import msgspec

from cabunit.core.link.messages import Aspect, Reply, Request, SignalStatus
from cabunit.core.protections.protection import Protection
from cabunit.core.protections.signals.watch import Watch
from cabunit.core.screen.drawing import RANGE_M, Drawing
from cabunit.core.screen.state import Feature, Level, Symbol
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.findings import Findings
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import JUST_BEHIND_M, Limit, Target
from cabunit.route.model import Route

_TURNOUT_M = 60.0
_LEAST_FAULT_S = 10.0  # or the next telegram could clear it before the driver has seen it
_SHOWN = {
    None: ("no status", Level.OFF),
    Aspect.DANGER: ("danger", Level.ALARM),
    Aspect.PROCEED: ("proceed", Level.OK),
    Aspect.DIVERGING: ("diverging", Level.CAUTION),
    Aspect.OCCUPIED: ("occupied", Level.CAUTION),
}


class Signals(Protection):
    @classmethod
    def applies_to(cls, route: Route) -> bool:
        return bool(route.signals)

    def __init__(self, route: Route) -> None:
        super().__init__(route)
        self._signals = {signal.name: signal for signal in route.signals}
        self._restrictive: dict[str, Aspect] = {}  # each signal's last aspect, unless proceed
        self._watches: dict[str, Watch] = {}
        self._in_view: list[Watch] = []
        self._missed, self._missed_s = "", -inf  # whose telegram did not come; until the next

    def remembered(self) -> Any:
        return {name: aspect.value for name, aspect in self._restrictive.items()}

    def recall(self, facts: Any) -> None:
        aspects = msgspec.convert(facts, dict[str, Aspect])
        self._restrictive = {name: aspects[name] for name in aspects if name in self._signals}

    def hear(self, now_s: float, reply: Reply) -> None:
        name, statuses = reply.device.name, reply.answer.statuses
        status = next((each for each in statuses if isinstance(each, SignalStatus)), None)
        if status is None or (watch := self._watches.get(name)) is None:
            return
        on_time = watch.due_s < inf or not (watch.unread or watch.signal.beacons_m)
        if not watch.hear(status.aspect, reply.asked_s):
            return
        if status.aspect is Aspect.PROCEED:
            self._restrictive.pop(name, None)
        else:
            self._restrictive[name] = status.aspect
        if on_time and now_s - self._missed_s >= _LEAST_FAULT_S:
            self._missed = ""

    def follow(self, situation: Situation) -> None:
        now_s, self._in_view = situation.now_s, []
        for where in situation.outlooks:
            front = where.front
            span = front.min_m - JUST_BEHIND_M, front.max_m + where.horizon_m
            for signal in where.line.signals.between(*span):
                watch = self._watches.get(signal.name)
                if watch is None and front.direction * signal.along_m >= front.min_m:
                    self._forget_distant(where)
                    watch = self._watches[signal.name] = Watch(signal, self._settings, front, now_s)
                    if signal.name in self._restrictive:
                        watch.recall(self._restrictive[signal.name])
                if watch:
                    watch.follow(front, situation)
                    self._in_view.append(watch)
        for watch in self._watches.values():
            if watch.due_s < inf and watch.missed(now_s):
                self._missed, self._missed_s = watch.signal.name, now_s

    def _forget_distant(self, where: Whereabouts) -> None:
        """Good news is for one approach only."""
        place, reach_m = where.place, where.horizon_m + where.train_length_m + JUST_BEHIND_M
        self._watches = {
            name: watch
            for name, watch in self._watches.items()
            if place.min_m - reach_m <= watch.signal.along_m <= place.max_m + reach_m
        }

    def findings(self, situation: Situation) -> Findings:
        wants: list[Request] = []
        # A foot is still asked after, though a fast train has left it out of view.
        owed = [w for w in self._watches.values() if w.due_s < inf and w not in self._in_view]
        for watch in (*self._in_view, *owed):
            if want := watch.want(situation.now_s, nearest=not wants):
                wants.append(want)
        targets: list[Target] = []
        waiting = False
        for watch in self._in_view:
            waiting |= watch.waiting
            if stop := watch.stop:
                targets.append(stop)
                # A stop is met by the estimated front, which lags a train that has no GPS.
                if situation.gps_lost and watch.aspect is Aspect.OCCUPIED and stop.release_mps:
                    slow = Limit(stop.x_m, stop.x_m, stop.release_mps, stop.cause, until_rear=False)
                    targets.append(slow)
        for where in situation.outlooks if self._restrictive else ():
            targets += self._turnouts(where)
        return Findings(
            targets,
            faults={Fault.BEACON_MISSED: self._missed} if self._missed else {},
            waiting=waiting,
            wants=wants,
        )

    def _turnouts(self, where: Whereabouts) -> list[Limit]:
        """Only a proceed aspect shows that the points beyond a signal lie for the straight."""
        limits, way = [], where.front.direction
        for name, aspect in self._restrictive.items():
            signal = self._signals[name]
            if signal.direction is not way or not (
                aspect is Aspect.DIVERGING or signal.turnout_mps
            ):
                continue
            points_m = way * signal.along_m + signal.turnout_m
            if where.rear_m - _TURNOUT_M < points_m <= where.front.max_m + where.horizon_m:
                speed_mps = signal.turnout_mps or self._settings.release_mps
                limits.append(Limit(points_m, points_m + _TURNOUT_M, speed_mps, f"turnout {name}"))
        return limits

    def drawing(self, situation: Situation) -> Drawing:
        where, features = situation.where, []
        if where is None:
            return Drawing()
        front = where.front
        for signal in where.line.signals.between(front.x_m, front.max_m + RANGE_M):
            watch = self._watches.get(signal.name)
            aspect = watch.aspect if watch in self._in_view and watch else None
            ahead_m = front.short_of_m(front.direction * signal.along_m)
            state = aspect.value if aspect else "unknown"
            features.append(Feature(Symbol.SIGNAL, ahead_m, signal.name, state, *_SHOWN[aspect]))
        return Drawing(features)
