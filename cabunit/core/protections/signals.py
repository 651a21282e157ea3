"""The signals ahead, as their beacons and loops last told of them.

A beacon is read once, as the front passes it. A loop is read for as long as the front is on it.
Every signal is also read at its foot, which is what decides a trip.
"""

from math import inf

from cabunit.core.link.messages import Aspect, Device, Kind, Poll, Reply, Request, SignalStatus
from cabunit.core.protections.protection import Protection
from cabunit.core.screen.drawing import RANGE_M, Drawing
from cabunit.core.screen.state import Feature, Level, Symbol
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.findings import (
    Findings,
)
from cabunit.core.supervision.situation import Passed, Situation, Whereabouts
from cabunit.core.supervision.targets import Front, Limit, Stop, Target
from cabunit.route.model import Route, Settings, Signal

_BEACON_S = 6.0  # for a beacon's telegram to arrive, retries included
_FOOT_M, _FOOT_S = 10.0, 2.0
_LATE_FOOT_S = 3.0  # a telegram asked for at the foot may arrive after the signal has gone by
_TURNOUT_M = 60.0
_SHORT_MOVE_M = 100.0
_NEXT_EVERY_S, _OTHERS_EVERY_S = 2.0, 5.0


_SHOWN = {
    None: ("no status", Level.OFF),
    Aspect.DANGER: ("danger", Level.ALARM),
    Aspect.PROCEED: ("proceed", Level.OK),
    Aspect.DIVERGING: ("diverging", Level.CAUTION),
    Aspect.OCCUPIED: ("occupied", Level.CAUTION),
}


class _Watch:
    """One signal, from when it comes within the horizon until it is passed."""

    def __init__(self, signal: Signal, front: Front, now_s: float) -> None:
        self.signal = signal
        self.x_m = front.direction * signal.along_m
        self.device = Device(Kind.SIGNAL, signal.name)
        self.aspect: Aspect | None = None
        self.heard_s = now_s
        self.beacons_m = sorted(self.x_m - before_m for before_m in signal.beacons_m)
        # A train that joins beyond a beacon, or recovers from missing it, is told what it said.
        self.joining = bool(self.beacons_m) and self.beacons_m[0] <= front.x_m
        self.beacons_m = [x_m for x_m in self.beacons_m if x_m > front.x_m]
        whole_approach = signal.loop_m is None and not signal.beacons_m
        self.loop_from_m = -inf if whole_approach else self.x_m - (signal.loop_m or 0.0)
        self.listening = False
        self.beacon_since_s = inf
        self.reached_s = inf  # from then on, a change to danger may be this train's own doing
        self.passed_s = inf
        self.target: Target | None = None

    def overrun_by(self, front: Front) -> bool:
        """Last known to be at danger, with the front now in its overlap."""
        at_danger = self.aspect is Aspect.DANGER or (self.aspect is None and self.listening)
        return at_danger and self.x_m < front.x_m and front.min_m < self.x_m + self.signal.overlap_m

    def tell(self, aspect: Aspect | None, settings: Settings) -> None:
        signal, x_m = self.signal, self.x_m
        self.aspect = aspect
        if aspect is Aspect.PROCEED:
            self.target = None
        elif aspect is Aspect.DIVERGING:
            points_m = x_m + signal.turnout_m
            speed_mps = signal.turnout_mps or settings.release_mps
            self.target = Limit(
                points_m, points_m + _TURNOUT_M, speed_mps, f"turnout {signal.name}"
            )
        elif aspect is Aspect.OCCUPIED:  # to be passed, slowly
            release_mps = signal.release_mps or settings.pass_signal_mps
            cause = f"signal {signal.name}, line occupied"
            self.target = Stop(x_m, x_m + signal.overlap_m, cause, release_mps)
        else:
            cause = f"signal {signal.name}{' at danger' if aspect else ', no status'}"
            self.target = Stop(x_m, x_m + signal.overlap_m, cause, signal.release_mps, not aspect)


class Signals(Protection):
    def __init__(self, route: Route) -> None:
        super().__init__(route)
        self._front: Front | None = None  # when it was last known
        self._out_of_sight = False
        self._watches: dict[str, _Watch] = {}
        self._turnouts: list[Limit] = []  # behind their signals, until the rear is clear
        self._late: list[Passed] = []
        self.missed = ""  # the signal whose beacon was missed, until a telegram makes up for it
        self.wants: list[Request] = []
        self.targets: list[Target] = []
        self.waiting = False  # a signal that could be heard from has not been

    def aspect(self, name: str) -> Aspect | None:
        watch = self._watches.get(name)
        return watch.aspect if watch else None

    def findings(self, situation: Situation) -> Findings:
        passed = self.update(situation)
        faults = {Fault.BEACON_MISSED: self.missed} if self.missed else {}
        return Findings(self.targets, (), passed, faults, self.waiting, wants=self.wants)

    def drawing(self, situation: Situation) -> Drawing:
        where, features = situation.where, []
        if where is None:
            return Drawing()
        front = where.front
        for signal in where.line.signals.between(front.x_m, front.max_m + RANGE_M):
            aspect = self.aspect(signal.name)
            state, ahead_m = (
                str(aspect or "unknown"),
                front.short_of_m(front.direction * signal.along_m),
            )
            features.append(Feature(Symbol.SIGNAL, ahead_m, signal.name, state, *_SHOWN[aspect]))
        return Drawing(features)

    def hear(self, now_s: float, reply: Reply) -> None:
        watch = self._watches.get(reply.device.name)
        aspects = [each.aspect for each in reply.answer.statuses if isinstance(each, SignalStatus)]
        if watch is None or not aspects:
            return
        if reply.asked_s >= watch.reached_s:
            return
        if watch.passed_s < inf:
            if aspects[0] is Aspect.DANGER and watch.aspect not in (None, Aspect.DANGER):
                self._late.append(Passed(f"signal {watch.signal.name}", watch.x_m, at_stop=True))
                watch.aspect = Aspect.DANGER
            return
        self._recover(watch, now_s)
        watch.heard_s, watch.joining, watch.beacon_since_s = now_s, False, inf
        if aspects[0] is not watch.aspect:
            watch.tell(aspects[0], self._settings)

    def _recover(self, heard: _Watch, now_s: float) -> None:
        """A missed beacon is made good by another, by its own signal, or once passed by any."""
        unheard = self._watches.get(self.missed)
        if unheard is None or unheard is heard or heard.beacon_since_s < inf:
            self.missed = ""
            if unheard:
                unheard.joining, unheard.heard_s = True, now_s

    def update(self, situation: Situation) -> list[Passed]:
        now_s, where = situation.now_s, situation.where
        passed, self._late = self._late, []
        self.wants, self.targets, self.waiting = [], [], False
        if where is None:
            self._out_of_sight = True
            return passed
        self._resume(where.front)
        self._watch_new(where, now_s)
        for watch in list(self._watches.values()):
            if watch.passed_s < inf:
                if now_s - watch.passed_s > _LATE_FOOT_S and watch.x_m < where.front.min_m:
                    del self._watches[watch.signal.name]
            elif watch.x_m < where.front.min_m:
                passed.append(self._pass(watch, now_s))
            else:
                self._listen(watch, where.front, situation)
                if watch.target:
                    self.targets.append(watch.target)
        if self._turnouts:
            self._turnouts = [limit for limit in self._turnouts if limit.to_m > where.rear_m]
            self.targets += self._turnouts
        return passed

    def _resume(self, front: Front) -> None:
        """A move out of sight must not hide a signal that it passed at danger.

        After a long one, all else is read afresh.
        """
        last, self._front = self._front, front
        moved_m = abs(front.x_m - last.x_m) if last and self._out_of_sight else 0.0
        self._out_of_sight = False
        if last is None or last.direction is not front.direction:
            self._watches, self._turnouts, self.missed = {}, [], ""
        elif moved_m > _SHORT_MOVE_M:
            self._watches = {
                name: watch for name, watch in self._watches.items() if watch.overrun_by(front)
            }
            self._turnouts, self.missed = [], ""

    def _watch_new(self, where: Whereabouts, now_s: float) -> None:
        front = where.front
        for signal in where.line.signals.between(front.x_m, front.max_m + where.horizon_m):
            if signal.name not in self._watches:
                watch = self._watches[signal.name] = _Watch(signal, front, now_s)
                watch.tell(None, self._settings)

    def _pass(self, watch: _Watch, now_s: float) -> Passed:
        watch.passed_s = now_s
        if isinstance(watch.target, Limit):
            self._turnouts.append(watch.target)
        return Passed(
            f"signal {watch.signal.name}",
            watch.x_m,
            at_stop=watch.aspect in (None, Aspect.DANGER),
            into_occupied=watch.aspect is Aspect.OCCUPIED,
        )

    def _cross_beacons(self, watch: _Watch, front: Front, now_s: float) -> None:
        while watch.beacons_m and watch.beacons_m[0] <= front.x_m:
            del watch.beacons_m[0]
            watch.beacon_since_s = min(watch.beacon_since_s, now_s)
        if now_s - watch.beacon_since_s > _BEACON_S:
            watch.beacon_since_s, watch.joining, self.missed = inf, False, watch.signal.name

    def _listen(self, watch: _Watch, front: Front, situation: Situation) -> None:
        now_s = situation.now_s
        self._cross_beacons(watch, front, now_s)
        drawn_up = situation.standing and front.x_m < watch.x_m
        if front.max_m >= watch.x_m and not drawn_up and watch.aspect not in (None, Aspect.DANGER):
            watch.reached_s = min(watch.reached_s, now_s)
            return
        watch.reached_s = inf

        at_foot = watch.x_m - front.max_m < _FOOT_M + _FOOT_S * situation.speed_mps
        listening = at_foot or front.x_m >= watch.loop_from_m
        if listening and not watch.listening:
            watch.heard_s = now_s
        elif (
            (listening or watch.joining)
            and watch.aspect
            and now_s - watch.heard_s > self._settings.telegram_age_s
        ):
            watch.tell(None, self._settings)
        arrived = at_foot and not situation.standing
        watch.listening = listening

        if watch.joining or watch.beacon_since_s < inf or arrived:
            self.wants.append(Request(watch.device, Poll(), 0.5, urgent=True))
        elif listening:
            every_s = _OTHERS_EVERY_S if self.wants else _NEXT_EVERY_S
            self.wants.append(Request(watch.device, Poll(), every_s, urgent=watch.aspect is None))
        self.waiting |= watch.aspect is None and (listening or watch.joining)
