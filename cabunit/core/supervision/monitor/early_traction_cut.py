"""Cutting traction early, before it carries the train into a limit too fast."""

from collections.abc import Sequence
from math import inf

from cabunit.core.braking.decelerations import Brakes
from cabunit.core.braking.margins import margins_at
from cabunit.core.braking.supervision_limits import WARNING_S
from cabunit.core.braking.train import Train
from cabunit.core.position.model import Motion
from cabunit.core.supervision.monitor.target_watch import unusual_error_mps
from cabunit.core.supervision.targets import Front, Limit, Target
from cabunit.route.model import Settings

_WARY_S = 30.0
_UNSEEN_S = 1.0  # for which a train can gain speed between two fixes


class Overshoot:
    """A measured acceleration is seconds late, which is too late for a powerful train.

    So the train is taken to be at full power after a warning, and while its speed is in doubt.
    Not always, or every driver would lose power before every limit.
    """

    def __init__(self, train: Train, brakes: Brakes, settings: Settings) -> None:
        self._train, self._profile = train, settings.margins
        build_up_s = (brakes.service_s + brakes.emergency_s) * brakes.kto
        # From further out than this, the ordinary warning and brakes act in time.
        self._close_s = WARNING_S + train.traction_cut_off_s + build_up_s
        self._wary_until_s = -inf

    def note_warning(self, now_s: float) -> None:
        self._wary_until_s = now_s + _WARY_S

    def threatened(
        self, now_s: float, motion: Motion, front: Front, targets: Sequence[Target]
    ) -> Limit | None:
        """A limit close ahead that the train could enter above its warning margin, if cut now."""
        cut_off_s, doubt_mps = self._train.traction_cut_off_s, unusual_error_mps(motion)
        gain_mps = motion.acceleration_mps2 * cut_off_s
        if doubt_mps or now_s < self._wary_until_s:
            pulling_mps2 = self._train.pulling_mps2(motion.speed_mps)
            gain_mps = max(gain_mps, pulling_mps2 * (cut_off_s + _UNSEEN_S))
        if gain_mps <= 0:
            return None
        top_mps = motion.speed_mps + doubt_mps + gain_mps
        for limit in targets:
            if (
                isinstance(limit, Limit)
                and front.min_m < limit.from_m < front.max_m + top_mps * self._close_s
                and top_mps - limit.speed_mps
                > margins_at(limit.speed_mps, self._profile).warning_mps
            ):
                return limit
        return None
