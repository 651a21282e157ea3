"""Movement that the direction selector does not allow."""

from cabunit.loco.protocol import Selector
from cabunit.position.model import Motion


class RollAway:
    def __init__(self, allowed_m: float) -> None:
        self._allowed_m = allowed_m
        self._selector: Selector | None = None
        self._rolled_m = 0.0
        self._last_s = 0.0

    def rolled(
        self,
        now_s: float,
        selector: Selector | None,
        wheel_mps: float | None,
        motion: Motion | None,
    ) -> bool:
        """Whether the train has just gone too far. `selector` is None where nothing is watched."""
        elapsed_s, self._last_s = now_s - self._last_s, now_s
        if selector is None or self._selector is None:
            self._selector, self._rolled_m = selector, 0.0
            return False
        if selector is Selector.NEUTRAL:
            # GPS gives no sign, which only neutral can do without.
            moving_mps = motion.speed_mps if motion and not motion.standing else 0.0
            against_mps = moving_mps if wheel_mps is None else abs(wheel_mps)
        else:
            against_mps = (wheel_mps or 0.0) * (-1 if selector is Selector.FORWARD else 1)
        self._rolled_m = max(self._rolled_m + against_mps * elapsed_s, 0.0)
        if self._rolled_m <= self._allowed_m:
            return False
        self._rolled_m = 0.0
        return True
