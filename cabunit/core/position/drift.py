"""With no measured speed, the one sign that the fixes are drifting away from the train."""

import math
from collections import deque

from cabunit.core.position.tracker import Path

_KINK_MEMORY_S = 90.0
_KINK_MPS = 0.25
_SMOOTH_MPS = 0.08
_CALM_S = 5.0


class Kinks:
    """A train cannot change its velocity at a stroke, so a kink in a smooth path starts a drift.

    In a rough path kinks mean nothing, and roughness cancels what they had shown.
    """

    def __init__(self) -> None:
        self.drift = self._rate = 0j
        self._velocity: complex | None = None
        self._changes: deque[complex] = deque(maxlen=6)
        self._tangents: deque[complex] = deque(maxlen=3)  # the newest may be past the next vertex
        self._rough = 0  # windows in a row that were not smooth
        self._rough_s = self._kinked_s = -math.inf

    def add(self, path: Path, tangent: complex | None) -> None:
        """`tangent` is the line's, where the path is beside it."""
        if tangent:
            self._tangents.append(tangent)
        last, self._velocity = self._velocity, path.raw_velocity
        if last is None or self._velocity is None:
            return
        changes = self._changes
        changes.append(self._velocity - last)
        self.drift += self._rate * path.interval_s
        if len(changes) < 6:
            return
        a, b, c, d, e, f = changes  # a kink between two fixes shows in two changes
        usual = (a + b + e + f) / 4
        kink = c + d - 2 * usual
        roughness_mps = max(abs(a - usual), abs(b - usual), abs(e - usual), abs(f - usual))
        self._rough = self._rough + 1 if roughness_mps > _SMOOTH_MPS else 0
        if self._rough > 3:
            self._rough_s = path.at_s
        if self._rough > 6 or path.at_s > self._kinked_s + _KINK_MEMORY_S:
            self.drift = self._rate = 0j
        if not self._rough and abs(kink) > _KINK_MPS and path.at_s > self._rough_s + _CALM_S:
            changes.clear()
            if not self._is_bend(kink, self._velocity):
                self._rate += kink
                self.drift += 3 * kink * path.interval_s
                self._kinked_s = path.at_s

    def _is_bend(self, kink: complex, velocity: complex) -> bool:
        """A turn onto the line at the same speed, as a simulated train makes at every vertex."""
        if abs(self._rate + kink) < abs(self._rate) / 2:
            return False  # the end of a drift
        return any(
            math.hypot(abs(after) - abs(after - kink), (after / tangent).imag) < abs(kink) / 3
            for after in (velocity, velocity - self._rate)
            for tangent in self._tangents
        )
