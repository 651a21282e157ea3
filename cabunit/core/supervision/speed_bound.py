"""The speed to supervise while its measurement is late: the last one, with a growing error.

Positioning allows for any train at all. This train can gain no more than its traction and the
route's steepest fall can give it.
"""

from math import inf

from cabunit.core.braking.margins import worst_speed_error_mps
from cabunit.core.braking.train import Train
from cabunit.core.position.limits import LOST_S
from cabunit.core.position.model import LastSpeed, Motion

_GRAVITY_MPS2 = 9.81


class SpeedBound:
    def __init__(self, steepest_permille: float) -> None:
        self._falling_mps2 = _GRAVITY_MPS2 * steepest_permille / 1000
        self._last: Motion | None = None
        self._last_s = self._top_s = 0.0
        self.top_mps = 0.0  # the fastest that the train can be going, with a speed or without

    def motion(
        self, now_s: float, measured: Motion | None, train: Train | None, *, place_lost: bool
    ) -> Motion | None:
        """With no measurement, a speed is kept only for as long as the place is."""
        last, elapsed_s, self._last_s = self._last, now_s - self._last_s, now_s
        self._last = measured
        if measured:
            self.top_mps = measured.stale.top_mps if measured.stale else measured.speed_mps
            self._top_s = now_s - (measured.stale.age_s if measured.stale else 0.0)
        elif train:
            gain_mps2 = train.pulling_mps2(self.top_mps) + self._falling_mps2
            self.top_mps += gain_mps2 * (now_s - self._top_s)
            self._top_s = now_s
        if last is None or train is None or (measured is None and place_lost):
            return measured
        ordinary_mps = worst_speed_error_mps(last.speed_mps)
        if measured and measured.error_mps <= ordinary_mps:
            return measured
        known = LastSpeed(last.speed_mps + last.error_mps, elapsed_s)
        if measured and measured.stale:
            known = measured.stale
        elif last.standing and measured is None:  # it may have started as the fixes stopped
            known = LastSpeed(known.top_mps, elapsed_s + LOST_S)
        gain_mps2 = train.pulling_mps2(last.speed_mps) + self._falling_mps2
        top_mps = known.top_mps + gain_mps2 * known.age_s
        held = measured or Motion(last.speed_mps, inf, 0.0, standing=False)
        error_mps = min(held.error_mps, max(top_mps - held.speed_mps, ordinary_mps))
        self._last = Motion(held.speed_mps, error_mps, held.acceleration_mps2, held.standing)
        return self._last
