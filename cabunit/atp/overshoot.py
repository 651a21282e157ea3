"""Cutting traction early, before it carries the train into a lower limit too fast."""

from math import inf

from cabunit.atp.margins import margins_at
from cabunit.atp.train import Train
from cabunit.position.model import Motion
from cabunit.route.model import Settings

_WARY_S = 30.0
_UNSEEN_S = 1.0  # for which a train can gain speed between two fixes


class Overshoot:
    """A measured acceleration is seconds late, which is too late for a powerful train.

    So a driver who has just been warned is taken to be at full power. Others are not, or every
    driver would lose power before every limit.
    """

    def __init__(self, train: Train, settings: Settings) -> None:
        self._train, self._profile = train, settings.margins
        self._wary_until_s = -inf

    def note_warning(self, now_s: float) -> None:
        self._wary_until_s = now_s + _WARY_S

    def threatens(self, now_s: float, motion: Motion, limit_mps: float) -> bool:
        """Whether traction, even if cut now, could carry the train past the warning margin."""
        cut_off_s = self._train.traction_cut_off_s
        gain_mps = motion.acceleration_mps2 * cut_off_s
        if now_s < self._wary_until_s:
            pulling_mps2 = self._train.pulling_mps2(motion.speed_mps)
            gain_mps = max(gain_mps, pulling_mps2 * (cut_off_s + _UNSEEN_S))
        top_mps = limit_mps + margins_at(limit_mps, self._profile).warning_mps
        return gain_mps > 0 and motion.speed_mps + gain_mps > top_mps
