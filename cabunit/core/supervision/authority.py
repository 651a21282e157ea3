"""What withholds Full Supervision after a passed signal or a reversal, and for how long."""

from math import inf

from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import Passing, Stop
from cabunit.route.model import Direction

JOINING = "reading the line ahead"

_LEAST_RUN_M = 300.0
_JOINING_S = 4.0


class Authority:
    def __init__(self) -> None:
        self._direction: Direction | None = None  # of the last Full Supervision
        self._reversed_at_m: float | None = None
        self._reason = ""
        self._from_m = self._until_m = -inf
        self._joining_since_s = inf

    def forget(self) -> None:
        """The driver has set the unit up afresh."""
        self._direction, self._reversed_at_m, self._until_m = None, None, -inf

    def withhold(self, passed: Stop, where: Whereabouts) -> None:
        """For a short run past the signal, or through an occupied section to the next one."""
        if where.rear_leads:
            return
        self._direction = where.front.direction
        self._reason = f"passed {passed.name}"
        self._from_m, self._until_m = passed.x_m, passed.x_m + _LEAST_RUN_M
        if passed.passing is Passing.OCCUPIED:
            self._reason = "occupied section"
            if signals := where.line.signals.between(passed.x_m + 1, inf):
                self._until_m = where.front.direction * signals[0].along_m

    def withheld(self, situation: Situation, *, waiting: bool) -> str:
        """Why there can be no Full Supervision now; empty if there can.

        `waiting` is true while the wayside in reach has not answered yet. A train that has just
        joined gives it a moment, so as not to brake for signals that are about to report proceed.
        """
        reason = (
            self._reason_on(situation.where) if situation.where else "place or direction not known"
        )
        if reason:
            self._joining_since_s = inf
            return reason
        self._joining_since_s = min(self._joining_since_s, situation.now_s)
        if waiting and situation.now_s - self._joining_since_s < _JOINING_S:
            return JOINING
        self._joining_since_s = -inf
        return ""

    def _reason_on(self, where: Whereabouts) -> str:
        front = where.front
        if where.rear_leads:
            return "reversing"
        if not where.proved:
            return "direction not proved"
        if self._direction not in (None, front.direction):
            if self._reversed_at_m is None:
                self._reversed_at_m = front.x_m
            if front.x_m - self._reversed_at_m < max(where.train_length_m, _LEAST_RUN_M):
                return "reversal"
            self._until_m = -inf
        self._direction, self._reversed_at_m = front.direction, None
        if self._from_m <= front.max_m and front.min_m <= self._until_m:
            return self._reason
        return "" if where.fitted else "no track data"
