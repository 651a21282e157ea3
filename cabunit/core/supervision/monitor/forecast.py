"""The speed that a fall will give a train before its brake has built up.

The standard compares the present speed with the margins. A long train that gathers speed on a
fall would cross them all with its brake still coming on.
"""

from math import inf

from msgspec import Struct

from cabunit.core.braking.decelerations import Brakes, weakest_mps2
from cabunit.core.braking.gradient_profile import MPS2_PER_PERMILLE, Slope
from cabunit.core.braking.margins import Margins
from cabunit.core.braking.supervision_limits import WARNING_S
from cabunit.core.braking.train import Train
from cabunit.core.braking.weakened_brake import recharging
from cabunit.core.position.model import Motion
from cabunit.core.supervision.monitor.excess import Excess, unusual_error_mps

_UNMEASURED_MPS2 = 0.04  # an acceleration that cannot be told from noise
_WAITING_SHARE = 0.3  # of its build-up time a brake does nothing; then it rises evenly


class Forecast(Struct, frozen=True):
    speed_mps: float
    warned_mps: float  # these three are still to be gained, if braked after a warning,
    service_mps: float  # now,
    emergency_mps: float  # or now in emergency
    free_mps2: float  # the pull of the fall,
    free_mps: float  # and what that would add if nothing held the train back

    def excess(self, limit_mps: float, margins: Margins) -> Excess:
        room_mps = limit_mps - self.speed_mps
        if not self.service_mps:
            return Excess.NONE
        if self.emergency_mps > room_mps + margins.emergency_mps:
            return Excess.EMERGENCY
        if self.service_mps > room_mps + margins.service_mps:
            return Excess.SERVICE
        if self.warned_mps > room_mps + margins.service_mps:
            return Excess.WARNING
        return Excess.MARGINAL if self.service_mps > room_mps else Excess.NONE


class Forecaster:
    def __init__(self, train: Train, brakes: Brakes) -> None:
        safe_mps2 = weakest_mps2(brakes.safe, train.max_speed_mps)
        self._service = self._emergency = safe_mps2, brakes.emergency_s * brakes.kto
        if train.service_brake:
            expected_mps2 = weakest_mps2(brakes.expected, train.max_speed_mps)
            self._service = min(expected_mps2, safe_mps2), brakes.service_s * brakes.kto
        self._chances = list(recharging(brakes.spent))

    def forecast(
        self, motion: Motion, slope: Slope, x_m: float, braked_s: float = 0.0
    ) -> Forecast | None:
        """`braked_s` is how long the unit has been braking. None except on a fall, or near one."""
        speed_mps = motion.speed_mps
        ahead_m = x_m + speed_mps * self._service[1] / 2
        if motion.standing or slope.worst_mps2(x_m, ahead_m) >= 0:
            return None
        now_mps2 = -slope.mean_permille(x_m) * MPS2_PER_PERMILLE
        steeper_mps2 = max(-slope.mean_permille(ahead_m) * MPS2_PER_PERMILLE - now_mps2, 0.0)
        free_mps2 = max(now_mps2 + steeper_mps2, 0.0)
        # What the driver now holds back, by any brake, is taken to stay held. Power will be cut.
        mps2 = max(min(motion.acceleration_mps2 + _UNMEASURED_MPS2, now_mps2) + steeper_mps2, 0.0)
        gain_mps = self._gain_mps(mps2, self._service, braked_s)
        return Forecast(
            speed_mps + unusual_error_mps(motion),
            gain_mps + mps2 * WARNING_S,
            gain_mps,
            min(self._gain_mps(mps2, self._emergency), gain_mps),
            free_mps2,
            self._gain_mps(free_mps2, self._service),
        )

    def _gain_mps(self, mps2: float, brake: tuple[float, float], braked_s: float = 0.0) -> float:
        """A brake that is short of air may do best if it is first left to recharge."""
        least_mps = inf
        for wait_s, force, slower in self._chances:
            brake_mps2, build_up_s = brake[0] * force, brake[1] * slower
            idle_s = max(_WAITING_SHARE * build_up_s - braked_s, 0.0)
            rising_s = (1 - _WAITING_SHARE) * build_up_s * mps2 / brake_mps2
            least_mps = min(least_mps, mps2 * (wait_s + idle_s + rising_s))
        return least_mps
