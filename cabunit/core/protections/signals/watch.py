"""One signal near the train: when it has to be read, and what it showed to this train.

A beacon is read as the front passes it, and a loop for as long as the front is on it. Every signal
is also read at its foot, which is what decides a trip.
"""

from bisect import bisect_right
from math import inf

from cabunit.core.link.messages import Aspect, Device, Kind, Poll, Request
from cabunit.core.supervision.situation import Situation
from cabunit.core.supervision.targets import Front, Passing, Stop
from cabunit.route.model import Settings, Signal

_BEACON_S = 7.0  # for a telegram to arrive, retries included
_FOOT_M, _FOOT_S = 10.0, 2.0
_FRESH_AT_FOOT_S = 2.5  # an older telegram does not show what the signal was passed at
_NOT_ASKED_AT_FOOT_S = 5.0
_NEXT_EVERY_S, _OTHERS_EVERY_S = 2.0, 5.0
_POLL = Poll()


class Watch:
    def __init__(self, signal: Signal, settings: Settings, front: Front, now_s: float) -> None:
        self.signal, self._settings = signal, settings
        self.x_m = signal.direction * signal.along_m
        self._device = Device(Kind.SIGNAL, signal.name)
        self._beacons_m = sorted(self.x_m - before_m for before_m in signal.beacons_m)
        whole_approach = signal.loop_m is None and not signal.beacons_m
        self._loop_from_m = -inf if whole_approach else self.x_m - (signal.loop_m or 0.0)
        self._beacons_behind = bisect_right(self._beacons_m, front.x_m)
        self._told: Aspect | None = None  # to this train, while it was short of the signal
        self._heard_s = -inf
        self._short_until_s = now_s
        self._reached = False  # the front may be at the signal, and is not drawn up to it
        self._listening_since_s = inf
        self._hurried = False
        self._unasked_s = 0.0  # for how long a proceed stands with no further question
        # A train that joins beyond a beacon is told what it said.
        self.unread = self._beacons_behind > 0
        self.due_s = inf  # since when a telegram has been owed
        self.aspect: Aspect | None = None
        self.stop = self._stop()

    def recall(self, aspect: Aspect) -> None:
        """Bad news from an earlier approach stands, but is asked about at once."""
        self._told = self.aspect = aspect
        self.stop, self.unread = self._stop(), True

    def hear(self, aspect: Aspect, asked_s: float) -> bool:
        """Whether it was asked in time to be what this train was shown."""
        in_time = asked_s <= self._short_until_s
        if in_time:
            self._told, self._heard_s = aspect, asked_s
            self._show(aspect)
        # Danger behind the front may be this train's own doing, or may have been passed.
        self.due_s = -inf if self.due_s < inf and not in_time and aspect is Aspect.DANGER else inf
        self.unread = False
        return in_time

    def missed(self, now_s: float) -> bool:
        """True once for each telegram that has not come in time."""
        if now_s - self.due_s <= _BEACON_S:
            return False
        self.due_s, self.unread = inf, self._short_until_s == now_s
        return True

    def follow(self, front: Front, situation: Situation) -> None:
        now_s, was_reached = situation.now_s, self._reached
        drawn_up = situation.standing and front.x_m < self.x_m
        self._reached = front.max_m >= self.x_m and not drawn_up
        stale = now_s - self._heard_s > _FRESH_AT_FOOT_S and self._told is not Aspect.DANGER
        if self._reached and not was_reached and stale and not situation.standing:
            self.due_s = min(self.due_s, now_s)
        if front.min_m > self.x_m:
            self._listening_since_s, self.unread = inf, False
            return
        self._short_until_s = now_s
        behind = bisect_right(self._beacons_m, front.x_m)
        if behind > self._beacons_behind:
            self.due_s = min(self.due_s, now_s)
        self._beacons_behind = behind
        at_foot = self.x_m - front.max_m < _FOOT_M + _FOOT_S * situation.speed_mps
        listening = at_foot or front.x_m >= self._loop_from_m or self.unread
        if not listening:
            self._listening_since_s = inf
        elif self._listening_since_s == inf:
            self._listening_since_s = now_s
        silent_s = now_s - max(self._heard_s, self._listening_since_s)
        oldest_s = self._settings.telegram_age_s
        self._hurried = (at_foot and not situation.standing) or silent_s > oldest_s / 2
        # A passing train puts the signal back, which must not be taken for bad news.
        going_by = front.x_m >= self.x_m and not situation.standing
        self._unasked_s = oldest_s / 2 if going_by else _NOT_ASKED_AT_FOOT_S * self._reached
        self._show(None if silent_s > oldest_s and self._told is not Aspect.DANGER else self._told)

    @property
    def waiting(self) -> bool:
        """It could have been heard from, and has not been."""
        return self.aspect is None and self._listening_since_s < inf

    def want(self, now_s: float, *, nearest: bool) -> Request | None:
        if self.due_s < inf:
            return Request(self._device, _POLL, 0.0, hurried=True)
        if self._listening_since_s == inf:
            return None
        if self.aspect not in (None, Aspect.DANGER) and now_s - self._heard_s < self._unasked_s:
            return None
        if self._hurried or self.unread:
            return Request(self._device, _POLL, 0.5, hurried=True)
        every_s = _NEXT_EVERY_S if nearest else _OTHERS_EVERY_S
        return Request(self._device, _POLL, every_s, urgent=self.aspect is None)

    def _show(self, aspect: Aspect | None) -> None:
        if aspect is not self.aspect:
            self.aspect = aspect
            self.stop = self._stop()

    def _stop(self) -> Stop | None:
        signal, name, aspect = self.signal, f"signal {self.signal.name}", self.aspect
        places_m = self.x_m, self.x_m + signal.overlap_m
        if aspect is Aspect.OCCUPIED:  # to be passed, slowly
            release_mps = signal.release_mps or self._settings.pass_signal_mps
            cause = f"{name}, line occupied"
            return Stop(*places_m, cause, release_mps, name=name, passing=Passing.OCCUPIED)
        if aspect in (None, Aspect.DANGER):
            cause = f"{name}{' at danger' if aspect else ', no status'}"
            assumed = self._told not in (Aspect.DANGER, Aspect.OCCUPIED)  # silence ends no stop
            return Stop(
                *places_m, cause, signal.release_mps, assumed, name=name, passing=Passing.TRIPS
            )
        return None
