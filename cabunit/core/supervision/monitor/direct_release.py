"""Whether a direct-release brake may be let off."""

from collections.abc import Sequence

from cabunit.core.braking.gradient_profile import MPS2_PER_PERMILLE
from cabunit.core.braking.margins import margins_at
from cabunit.core.braking.reservoirs import Air
from cabunit.core.braking.supervision_limits import steady
from cabunit.core.position.model import Motion
from cabunit.core.supervision.monitor.excess import Excess
from cabunit.core.supervision.monitor.verdict import Ceiling
from cabunit.core.supervision.monitor.watches import Watches
from cabunit.core.supervision.targets import Front, Stop, Target

_NOTICEABLE = 0.05  # of a full service application: more than the self test draws


class ReleaseCheck:
    """Judges the train as it would be if its brake were let off now."""

    def __init__(self, watches: Watches, top_mps: float) -> None:
        self._watches, self._top_mps = watches, top_mps

    def objection(
        self,
        air: Air,
        motion: Motion,
        front: Front,
        ceiling: Ceiling,
        ahead: Sequence[Target],
        *,
        braking: bool,
    ) -> str:
        """What the brake would not come back in time for. Empty if there is nothing."""
        if air.spent_if_released - air.spent < _NOTICEABLE and not braking:
            return ""
        watches, slope = self._watches, self._watches.slopes[front.direction]
        watches.weaken(air.spent_if_released)
        watches.watch(ahead, front.direction)
        falling_mps2 = max(-slope.mean_permille(front.x_m) * MPS2_PER_PERMILLE, 0.0)
        free = Motion(motion.speed_mps, motion.error_mps, falling_mps2, standing=False)
        forecast = watches.forecaster.forecast(free, slope, front.x_m)
        for target, watch in watches.current.items():
            if watch.assess(front, free, forecast).excess >= Excess.OVERSPEED:
                return target.cause
            # The unit asks more of itself than of a driver who is awake: a known stop counts
            # from where it would be announced at the train's highest speed.
            if air.demanded and isinstance(target, Stop):
                tried = free if target.assumed else steady(self._top_mps)
                if watch.assess(front, tried).to_indication_m < 0:
                    return target.cause
        margins = margins_at(ceiling.speed_mps)
        if forecast and forecast.excess(ceiling.speed_mps, margins) >= Excess.WARNING:
            return ceiling.cause
        return ""
