"""When each fix was true, from its stamp and its arrival, either of which may mislead."""

from cabunit.core.position.limits import LOST_S
from cabunit.core.position.model import Fix
from cabunit.core.position.stamps import step_s
from cabunit.core.position.tracker import Path

_AGREE_S = 0.5
_MOST_LAG_S = 2.0
_LAG_DECAY = 0.05  # seconds a second: far more than two clocks drift apart
_CLEARLY_M = 5.0


class FixClock:
    """A clock that never steps and runs as the receiver's does, to measure motion by."""

    def __init__(self) -> None:
        self.time_s = 0.0
        self.step_s = 0.0  # from the fix before
        self.lag_s = 0.0  # how much later than the promptest fixes the last one came
        self.interval_s = 1.0  # between arrivals, outages aside
        self.arrived_s: float | None = None
        self._stamp_s: float | None = None

    def advance(self, now_s: float, fix: Fix, path: Path | None) -> None:
        if self.arrived_s is not None:
            waited_s = now_s - self.arrived_s
            self.step_s = max(self._elapsed_s(waited_s, fix, path), 0.001)
            self.time_s += self.step_s
            if waited_s < LOST_S:
                lag_s = self.lag_s + waited_s * (1 - _LAG_DECAY) - self.step_s
                self.lag_s = min(max(lag_s, 0.0), _MOST_LAG_S)
                self.interval_s = waited_s
            else:
                self.lag_s = 0.0
        self.arrived_s, self._stamp_s = now_s, fix.time_of_day_s

    def _elapsed_s(self, waited_s: float, fix: Fix, path: Path | None) -> float:
        if self._stamp_s is None or fix.time_of_day_s is None:
            return waited_s
        stamped_s = step_s(self._stamp_s, fix.time_of_day_s)
        if stamped_s <= 0:
            return waited_s
        if abs(stamped_s - waited_s) <= _AGREE_S:
            return stamped_s
        if path:
            # A held-up fix and a step in the receiver's clock differ in how far the train has run.
            by_stamp_m = abs(path.miss(self.time_s + stamped_s, fix))
            by_arrival_m = abs(path.miss(self.time_s + waited_s, fix))
            if abs(by_stamp_m - by_arrival_m) > _CLEARLY_M:
                return stamped_s if by_stamp_m < by_arrival_m else waited_s
        return stamped_s if stamped_s <= waited_s + (LOST_S if path else 30) else waited_s
