"""What a direct-release brake can do with the air that it has left."""

from collections.abc import Sequence
from math import ceil

from cabunit.core.braking.gradient_profile import MPS2_PER_PERMILLE
from cabunit.core.braking.margins import margins_at
from cabunit.core.braking.supervision_limits import steady
from cabunit.core.loco.brake_air import Air
from cabunit.core.position.model import Motion
from cabunit.core.supervision.monitor.excess import Excess
from cabunit.core.supervision.monitor.verdict import Ceiling
from cabunit.core.supervision.monitor.watches import Watches
from cabunit.core.supervision.targets import Front, Stop, Target

_CHARGED = 0.03  # this little is within the error of a gauge
_SERVICE_SPENT = 0.15  # with more air gone, a service application may do little or nothing
_STEP = 0.05  # so that the curves are not drawn afresh at every moment


def brake_share(spent: float) -> float:
    """Of a charged brake. `spent` is 1 after a full service application.

    A service application lowers the pipe to a fixed pressure, so loses force, and time too, with
    all the air that is missing. Venting the pipe brings each cylinder up to whatever its reservoir
    still holds: 69% of the force after a full service application, and 47% after two.
    """
    if spent <= _CHARGED:
        return 1.0
    lost = min(2 * spent, max(0.35 * spent, 0.35))
    return round(1 - _STEP * ceil(lost / _STEP - 1e-9), 2)


def needs_venting(spent: float) -> bool:
    return spent > _SERVICE_SPENT


class ReleaseCheck:
    """Judges the train as it would be if its brake were let off now."""

    def __init__(self, watches: Watches, top_mps: float) -> None:
        self._watches, self._top_mps = watches, top_mps

    def objection(
        self, air: Air, motion: Motion, front: Front, ceiling: Ceiling, ahead: Sequence[Target]
    ) -> str:
        """What the brake would not come back in time for. Empty if there is nothing."""
        if not (air.demanded or air.spent_if_released > air.spent):
            return ""
        watches, slope = self._watches, self._watches.slopes[front.direction]
        watches.weaken(brake_share(air.spent_if_released))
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
