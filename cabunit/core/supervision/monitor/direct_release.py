"""When a direct-release brake may be let off, and when it must be given time to recharge."""

from collections.abc import Sequence

from msgspec import Struct

from cabunit.core.braking.gradient_profile import MPS2_PER_PERMILLE
from cabunit.core.braking.margins import margins_at
from cabunit.core.braking.reservoirs import Air
from cabunit.core.braking.supervision_limits import steady
from cabunit.core.braking.weakened_brake import force_left
from cabunit.core.position.model import Motion
from cabunit.core.supervision.monitor.excess import Excess
from cabunit.core.supervision.monitor.verdict import Ceiling
from cabunit.core.supervision.monitor.watches import Watches
from cabunit.core.supervision.targets import Front, Stop, Target, place_of, speed_of

SHORT_OF_AIR = 0.4  # of a full service application
_NOTICEABLE = 0.05  # more than the self test draws
_UNNOTICED_MPS = 2.5  # what a train can gain before it is seen to, and its power has gone
_ROLLING_MPS = 1.0  # and what it can gain from gravity alone
ROLLS_PERMILLE = 1.0  # a gentler fall does not start a standing train
_ROLLS_MPS2 = ROLLS_PERMILLE * MPS2_PER_PERMILLE


class Objection(Struct, frozen=True):
    cause: str  # what the brake would not come back in time for
    runs_away: bool = False  # even from a stand
    near_stop: str = ""  # and it would do so with this stop ahead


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
    ) -> Objection | None:
        if not braking and air.spent_if_released - (0 if air.demanded else air.spent) < _NOTICEABLE:
            return None
        watches, slope = self._watches, self._watches.slopes[front.direction]
        watches.weaken(air.spent_if_released)
        watches.watch(ahead, front.direction)
        rising_mps2 = slope.mean_permille(front.x_m) * MPS2_PER_PERMILLE
        if motion.standing and _rolls_back(watches, rising_mps2):
            # Only power can hold it. That must last until the air is back, not just for the start.
            cause = needs_time(watches, steady(_UNNOTICED_MPS, motion.error_mps), front)
            return _running_away(cause, ahead) if cause else Objection("the gradient")
        falling_mps2 = max(-rising_mps2, 0.0)
        rolls = motion.standing and falling_mps2 > _ROLLS_MPS2
        speed_mps = _ROLLING_MPS if rolls else motion.speed_mps
        free = Motion(speed_mps, motion.error_mps, falling_mps2, standing=not speed_mps)
        forecast = watches.forecaster.forecast(free, slope, front.x_m)
        for target, watch in watches.current.items():
            if watch.assess(front, free, forecast).excess >= Excess.OVERSPEED:
                return _running_away(target.cause, ahead) if rolls else Objection(target.cause)
        margins = margins_at(ceiling.speed_mps)
        if forecast and forecast.excess(ceiling.speed_mps, margins) >= Excess.WARNING:
            return _running_away(ceiling.cause, ahead) if rolls else Objection(ceiling.cause)
        # The unit asks more of itself than of a driver who is awake: a known stop counts from
        # where it would be announced at the train's highest speed.
        for target, watch in watches.current.items() if air.demanded else ():
            tried = free if target.assumed else steady(self._top_mps)
            if isinstance(target, Stop) and watch.assess(front, tried).to_indication_m < 0:
                return Objection(target.cause)
        return None


def _running_away(cause: str, ahead: Sequence[Target]) -> Objection:
    """Whatever it is then braked for, the brake is too weak for any stop that follows."""
    stops = [t for t in ahead if isinstance(t, Stop) and (t.cause == cause or not t.assumed)]
    return Objection(cause, True, min(stops, key=place_of).cause if stops else "")


def _rolls_back(watches: Watches, rising_mps2: float) -> bool:
    """Down a rise that its brake could not catch it on."""
    brakes = watches.brakes
    if brakes.table is None or rising_mps2 <= _ROLLS_MPS2:
        return False
    return brakes.table.full_mps2 * brakes.share * force_left(brakes.spent) <= rising_mps2


def needs_time(watches: Watches, motion: Motion, front: Front) -> str | None:
    """A target whose curve counts on time to recharge, which power would take away."""
    if watches.brakes.spent <= SHORT_OF_AIR:
        return None
    faster = steady(motion.speed_mps + _UNNOTICED_MPS, motion.error_mps)
    for target, watch in watches.current.items():
        if faster.speed_mps > speed_of(target) and watch.assess(front, faster).to_indication_m < 0:
            return target.cause
    return None
