"""Cutting traction early, before it carries the train too far above a limit."""

from collections import deque
from collections.abc import Sequence
from math import inf

from cabunit.core.braking.decelerations import Brakes
from cabunit.core.braking.margins import margins_at
from cabunit.core.braking.supervision_limits import WARNING_S
from cabunit.core.braking.train import Train
from cabunit.core.position.model import Motion
from cabunit.core.supervision.monitor.excess import unusual_error_mps
from cabunit.core.supervision.monitor.forecast import Forecast
from cabunit.core.supervision.monitor.verdict import Ceiling
from cabunit.core.supervision.targets import Front, Limit, Stop, Target
from cabunit.route.model import Settings

_WARY_S = 30.0
_UNSEEN_S = 1.0  # for which a train can gain speed between two fixes
_NOTICED_S = 0.75  # of full power, gained before it is noticed and the cut is heard
_UNHEEDED_S = 5.0
_RISE_MPS, _RISE_S = 0.2, 1.3  # a rise in speed that shows before any acceleration is measured


class Overshoot:
    """A measured acceleration is seconds late, which is too late for a powerful train.

    So the train is taken to be at full power after a warning, while its speed is in doubt, and at
    the first sign that it is gaining speed. Not always, or it could never reach a low limit.
    """

    def __init__(self, train: Train, brakes: Brakes, settings: Settings) -> None:
        self._train, self._profile = train, settings.margins
        build_up_s = (brakes.service_s + brakes.emergency_s) * brakes.kto
        # From further out than this, the ordinary warning and brakes act in time.
        self._close_s = WARNING_S + train.traction_cut_off_s + build_up_s
        self._wary_until_s = -inf
        self._cut_since_s = inf
        self._recent: deque[tuple[float, float]] = deque()  # times and speeds

    def note_warning(self, now_s: float) -> None:
        self._wary_until_s = now_s + _WARY_S

    def unheeded(self, now_s: float, *, warned_and_cut: bool) -> bool:
        """The cut may keep a train just short of the brake. That must not excuse its driver."""
        self._cut_since_s = min(self._cut_since_s, now_s) if warned_and_cut else inf
        return now_s - self._cut_since_s >= _UNHEEDED_S

    def threatened(
        self,
        now_s: float,
        motion: Motion,
        front: Front | None,
        ceiling: Ceiling,
        targets: Sequence[Target],
        forecast: Forecast | None,
    ) -> str | None:
        """The limit that traction could carry the train too far above, even if it were cut now."""
        cut_off_s, doubt_mps = self._train.traction_cut_off_s, unusual_error_mps(motion)
        speed_mps = motion.speed_mps + doubt_mps
        pulling_mps2 = self._train.pulling_mps2(motion.speed_mps)
        gain_mps = motion.acceleration_mps2 * cut_off_s
        wary = now_s < self._wary_until_s
        if doubt_mps or wary:
            gain_mps = max(gain_mps, pulling_mps2 * (cut_off_s + _UNSEEN_S))
        gaining = self._rising(now_s, motion.speed_mps) or motion.acceleration_mps2 > 0
        # A train that is too slow to be braked for the fall must be able to move off on it.
        falling_mps = forecast.free_mps2 * cut_off_s + forecast.free_mps if forecast else 0.0
        falling_mps = min(falling_mps, motion.speed_mps)
        worst_mps = speed_mps + pulling_mps2 * (cut_off_s + _NOTICED_S) + falling_mps
        if (gaining or wary or speed_mps > ceiling.speed_mps) and self._too_fast(
            worst_mps, ceiling
        ):
            return ceiling.cause
        if front is None:
            return None
        top_mps = speed_mps + max(gain_mps, 0.0)
        close_m = front.max_m + top_mps * self._close_s
        for limit in targets:
            if isinstance(limit, Stop):  # buffers have no margin above their release speed
                buffers = not limit.passable and limit.x_m < close_m
                if buffers and not motion.standing and worst_mps > (limit.release_mps or inf):
                    return limit.cause
            elif (gaining or gain_mps > 0) and front.min_m < limit.from_m < close_m:
                warning_mps = (
                    limit.speed_mps + margins_at(limit.speed_mps, self._profile).warning_mps
                )
                if top_mps > warning_mps or (gaining and self._too_fast(worst_mps, limit)):
                    return limit.cause
        return None

    def _too_fast(self, speed_mps: float, limit: Limit | Ceiling) -> bool:
        margins = margins_at(limit.speed_mps, self._profile)
        return speed_mps > limit.speed_mps + margins.emergency_mps

    def _rising(self, now_s: float, speed_mps: float) -> bool:
        recent = self._recent
        recent.append((now_s, speed_mps))
        while recent[0][0] < now_s - _RISE_S:
            recent.popleft()
        return speed_mps - recent[0][1] > _RISE_MPS
