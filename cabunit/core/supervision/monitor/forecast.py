"""The speed that a fall will give a train before its brake has built up.

The standard compares the present speed with the margins. A long train that gathers speed on a
fall would cross them all with its brake still coming on.
"""

from msgspec import Struct

from cabunit.core.braking.decelerations import Brakes, weakest_mps2
from cabunit.core.braking.gradient_profile import MPS2_PER_PERMILLE, Slope
from cabunit.core.braking.margins import Margins
from cabunit.core.braking.supervision_limits import WARNING_S
from cabunit.core.braking.train import Train
from cabunit.core.position.model import Motion
from cabunit.core.supervision.monitor.excess import Excess, unusual_error_mps

_UNMEASURED_MPS2 = 0.04  # an acceleration that cannot be told from noise
_WAITING_SHARE = 0.3  # of its build-up time a brake does nothing; then it rises evenly


class Forecast(Struct, frozen=True):
    """The highest speed to come if the brake is applied after a warning, now, or in emergency."""

    warned_mps: float
    service_mps: float
    emergency_mps: float
    gain_mps: float  # of the second, over the present speed

    def excess(self, limit_mps: float, margins: Margins) -> Excess:
        if self.emergency_mps > limit_mps + margins.emergency_mps:
            return Excess.EMERGENCY
        if self.service_mps > limit_mps + margins.service_mps:
            return Excess.SERVICE
        if self.warned_mps > limit_mps + margins.service_mps:
            return Excess.WARNING
        return Excess.MARGINAL if self.service_mps > limit_mps else Excess.NONE


class Forecaster:
    def __init__(self, train: Train, brakes: Brakes) -> None:
        self._emergency_mps2 = weakest_mps2(brakes.safe, train.max_speed_mps)
        self._emergency_s = brakes.emergency_s * brakes.kto / brakes.share
        self._service_mps2, self._service_s = self._emergency_mps2, self._emergency_s
        if train.service_brake:
            expected_mps2 = weakest_mps2(brakes.expected, train.max_speed_mps)
            self._service_mps2 = min(expected_mps2, self._emergency_mps2)
            self._service_s = brakes.service_s * brakes.kto / brakes.share

    def free_gain_mps(self, speed_mps: float, slope: Slope, x_m: float, delay_s: float) -> float:
        """What a fall adds to a train that nothing holds back, if it is braked after this delay."""
        ahead_m = x_m + speed_mps * (delay_s + self._service_s / 2)
        if slope.worst_mps2(x_m, ahead_m) >= 0:
            return 0.0
        mps2 = -min(slope.mean_permille(x_m), slope.mean_permille(ahead_m), 0) * MPS2_PER_PERMILLE
        return mps2 * delay_s + _gain_mps(mps2, self._service_mps2, self._service_s, 0.0)

    def forecast(
        self, motion: Motion, slope: Slope, x_m: float, braked_s: float = 0.0
    ) -> Forecast | None:
        """`braked_s` is how long the unit has been braking. None where no speed is being gained."""
        speed_mps = motion.speed_mps
        ahead_m = x_m + speed_mps * self._service_s / 2
        if motion.standing or slope.worst_mps2(x_m, ahead_m) >= 0:
            return None
        now_mps2, ahead_mps2 = (-slope.mean_permille(m) * MPS2_PER_PERMILLE for m in (x_m, ahead_m))
        # What the driver now holds back, by any brake, is taken to stay held. Power will be cut.
        mps2 = min(motion.acceleration_mps2 + _UNMEASURED_MPS2, now_mps2)
        mps2 += max(ahead_mps2 - now_mps2, 0.0)
        if mps2 <= 0:
            return None
        gain_mps = _gain_mps(mps2, self._service_mps2, self._service_s, braked_s)
        least_mps = min(_gain_mps(mps2, self._emergency_mps2, self._emergency_s, 0.0), gain_mps)
        top_mps = speed_mps + unusual_error_mps(motion)
        return Forecast(
            top_mps + gain_mps + mps2 * WARNING_S, top_mps + gain_mps, top_mps + least_mps, gain_mps
        )


def _gain_mps(mps2: float, brake_mps2: float, build_up_s: float, braked_s: float) -> float:
    waiting_s = max(_WAITING_SHARE * build_up_s - braked_s, 0.0)
    return mps2 * (waiting_s + (1 - _WAITING_SHARE) * build_up_s * mps2 / brake_mps2)
