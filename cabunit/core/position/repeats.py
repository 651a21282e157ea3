"""Tells a position that is only being repeated from that of a train that stands."""

import math

from cabunit.core.position.limits import TOP_ACCELERATION_MPS2, TOP_SPEED_MPS
from cabunit.core.position.model import Fix
from cabunit.route.track import metres_per_degree

_COARSEST_M = 12.0  # four decimals of a degree
_LONGEST_S = 30.0
_MOVING_MPS = 1.0


class Repeats:
    def __init__(self) -> None:
        self._first: Fix | None = None  # at the present position
        self._first_s = 0.0
        self._positions = self._repeats = 0
        self._moving_s = math.inf  # since when a speed has said that the train moves
        self._outrun = False  # it has certainly left this position, whatever it does next
        self._before: tuple[float, Fix] | None = None  # the same for the position before

    def is_stale(self, now_s: float, fix: Fix, wheel_mps: float) -> bool:
        """Whether the fix gives the last position again, though the train must have moved."""
        first = self._first
        if first is None or fix.lat != first.lat or fix.lon != first.lon:
            self._before = (self._first_s, first) if first else None
            self._first_s, self._first = now_s, fix
            self._positions += 1
            self._outrun, self._moving_s = False, math.inf
            return False
        self._repeats += 1
        age_s = now_s - self._first_s
        speed_mps = max(fix.speed_mps or 0.0, wheel_mps)
        if speed_mps > _MOVING_MPS or self._outrun:
            self._moving_s = min(self._moving_s, now_s - 1)
            self._outrun |= speed_mps * min(age_s, now_s - self._moving_s) > _COARSEST_M
            return self._outrun
        self._moving_s = math.inf
        if age_s > _LONGEST_S or not (step := self._last_step(fix)):
            return False
        mean_mps, held_s = step
        # Either the train cannot have stopped yet, or the next position is not yet due.
        return age_s < max(mean_mps / TOP_ACCELERATION_MPS2, 1.5 * held_s)

    def never_stood(self, fix: Fix) -> tuple[float, Fix] | None:
        """The very first fix, if this one shows that those after it were only repeats."""
        if self._positions == 2 and self._repeats and fix is self._first:
            step = self._last_step(fix)
            if step and step[1] < _LONGEST_S / 2:
                return self._before
        return None

    def _last_step(self, fix: Fix) -> tuple[float, float] | None:
        """The mean speed and the time from the position before, if only they show the motion."""
        if self._before is None or fix.speed_mps is not None:
            return None
        before_s, before = self._before
        east_m, north_m = metres_per_degree(fix.lat)
        step_m = math.hypot((fix.lon - before.lon) * east_m, (fix.lat - before.lat) * north_m)
        held_s = max(self._first_s - before_s, 0.001)
        moved = step_m > _COARSEST_M and _MOVING_MPS < step_m / held_s < TOP_SPEED_MPS
        return (step_m / held_s, held_s) if moved else None
