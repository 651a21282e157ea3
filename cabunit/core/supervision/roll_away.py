"""Movement that the direction selector does not allow."""

from math import inf

from cabunit.core.loco.protocol import Selector
from cabunit.core.position.model import Motion, Place
from cabunit.route.direction import Direction

_BY_GPS_M = 10.0  # the least that GPS alone can be sure of
_PLAIN_MPS = 0.7  # but above this the receiver's course is sure
_CREEP_MPS = 3.0
_SENSES = {Selector.FORWARD: 1, Selector.REVERSE: -1}


class RollAway:
    def __init__(self, allowed_m: float) -> None:
        self._allowed_m = allowed_m
        self._selector: Selector | None = None
        self._rolled_m = 0.0
        self._last_s = 0.0
        self._low_m, self._high_m = inf, -inf  # reached since the selector last moved
        self._crept_m = 0.0  # by the speed, since the train last stood or ran faster
        self._came: Direction | None = None  # its direction then

    def rolled(
        self,
        now_s: float,
        selector: Selector | None,
        wheel_mps: float | None,
        motion: Motion | None,
        place: Place | None = None,
        facing: Direction | None = None,
    ) -> bool:
        """Whether the train has just gone too far.

        `selector` is None where nothing is watched, and `wheel_mps` unless the wheels are believed.
        """
        elapsed_s, self._last_s = now_s - self._last_s, now_s
        last, self._selector = self._selector, selector
        if selector is not last:
            self._low_m, self._high_m, self._crept_m = inf, -inf, 0.0
        if selector is None or last is None:
            self._rolled_m = 0.0
            return False
        if selector is Selector.NEUTRAL:
            moving_mps = motion.speed_mps if motion and not motion.standing else 0.0
            against_mps = moving_mps if wheel_mps is None else abs(wheel_mps)
        else:
            seen = self._seen_by_gps(elapsed_s, motion, place)
            if wheel_mps is None:
                return bool(seen and facing and seen != _SENSES[selector] * facing)
            against_mps = -_SENSES[selector] * wheel_mps
        self._rolled_m = max(self._rolled_m + against_mps * elapsed_s, 0.0)
        if self._rolled_m <= self._allowed_m:
            return False
        self._rolled_m = 0.0
        return True

    def _seen_by_gps(
        self, elapsed_s: float, motion: Motion | None, place: Place | None
    ) -> Direction | None:
        """The way that the train has just been seen to go, each time that GPS is sure of it."""
        if place is None or place.direction is None or not (place.trusted or motion):
            return None
        if motion and motion.standing:  # however the fixes drift
            self._low_m = self._high_m = place.along_m
        along_m = place.along_m
        self._low_m, self._high_m = min(self._low_m, along_m), max(self._high_m, along_m)
        run_m = along_m - self._low_m if place.direction > 0 else self._high_m - along_m
        if motion is None or motion.standing or motion.speed_mps > _CREEP_MPS or not self._came:
            self._crept_m, self._came = 0.0, place.direction
        else:
            self._crept_m += motion.speed_mps * elapsed_s
        if place.direction is not self._came:
            # A train turns only at a stand, so it has crept this way whatever the fixes showed.
            run_m = max(run_m, self._crept_m)
        plain = place.under_way and motion and motion.speed_mps - motion.error_mps > _PLAIN_MPS
        if run_m <= max(0.0 if plain else _BY_GPS_M, self._allowed_m):
            return None
        self._low_m = self._high_m = along_m
        if place.direction is not self._came:
            self._came = None
        return place.direction
