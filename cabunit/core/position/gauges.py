"""The latest reading of each source of speed, and how it ages."""

import math

from cabunit.core.position.limits import TOP_ACCELERATION_MPS2, TOP_SPEED_MPS
from cabunit.core.position.model import LastSpeed, Motion
from cabunit.core.position.tracker import Path
from cabunit.core.position.trend import Trend

_HOLD_S = 5.0  # how long a speed outlives its source
_LONGEST_HOLD_S = 15.0  # where positions always come further apart than that
_HOLD_STANDING_S = 30.0
_GOOD_ERROR_MPS = 0.3
_DISPUTE_S = 4.0
_STANDING = Motion(0.0, 0.0, 0.0, True)


class Gauge:
    """The latest reading of one source."""

    _AHEAD = 2  # intervals over which the speed is extrapolated

    def __init__(self) -> None:
        self.speed_mps = 0.0
        self.error_mps = _GOOD_ERROR_MPS
        self.standing = False
        self.at_s = -math.inf  # on the unit's clock
        self.trend = Trend()
        self._source_s = -math.inf  # on the source's clock
        self._hold_s = _HOLD_S

    def motion(self, now_s: float, interval_s: float) -> Motion | None:
        age_s = now_s - self.at_s
        if self.standing:
            return _STANDING if age_s < _HOLD_STANDING_S else None
        if age_s >= self._hold_s:
            return None
        speed_mps, acceleration_mps2 = self.speed_mps, self.trend.acceleration_mps2
        if acceleration_mps2:
            ahead_s = min(age_s, self._AHEAD * interval_s)
            speed_mps = max(speed_mps + acceleration_mps2 * ahead_s, 0.0)
        if age_s <= 2 * interval_s + 0.5:  # one missed reading is ordinary
            return Motion(speed_mps, self.error_mps, acceleration_mps2, False)
        # The train may have been at full power ever since the reading, whatever its trend was.
        last = LastSpeed(self.speed_mps + self.error_mps, age_s)
        error_mps = max(last.top_mps + TOP_ACCELERATION_MPS2 * age_s - speed_mps, self.error_mps)
        return Motion(speed_mps, error_mps, acceleration_mps2, False, last)


class MeasuredSpeed(Gauge):
    """A measured speed. A change that no train could make needs a second reading to agree."""

    def __init__(self, stops_mps: float, starts_mps: float) -> None:
        super().__init__()
        self.steady = True  # False just after such a change
        self._stops_mps, self._starts_mps = stops_mps, starts_mps
        self.relative_error = 0.0
        self._doubted: tuple[float, float] | None = None

    def add(self, at_s: float, source_s: float, speed_mps: float) -> bool:
        if not 0 <= speed_mps <= 1.5 * TOP_SPEED_MPS:
            return False
        self.steady = could_follow(self._source_s, self.speed_mps, source_s, speed_mps)
        if not self.steady and not (
            self._doubted and could_follow(*self._doubted, source_s, speed_mps)
        ):
            self._doubted = source_s, speed_mps
            return False
        if not self.steady or source_s - self._source_s > _HOLD_S:
            self.trend.clear()
        self.trend.add(source_s, speed_mps)
        self.standing = speed_mps < (self._starts_mps if self.standing else self._stops_mps)
        self.error_mps = max(
            _GOOD_ERROR_MPS, 2.5 * self.trend.reading_noise_mps, self.relative_error * speed_mps
        )
        self.speed_mps, self.at_s, self._source_s, self._doubted = speed_mps, at_s, source_s, None
        return True


def could_follow(then_s: float, then_mps: float, now_s: float, now_mps: float) -> bool:
    return abs(now_mps - then_mps) <= 1.0 + TOP_ACCELERATION_MPS2 * (now_s - then_s)


class DerivedSpeed(Gauge):
    """The speed of the path. It changes no faster than a train's can."""

    _AHEAD = 0

    def __init__(self) -> None:
        super().__init__()
        self._wandered = 0j  # from the mean of the fixes since they last left a small circle
        self._still_s = 0.0

    def add(self, at_s: float, path: Path, step_s: float, *, afresh: bool, in_use: bool) -> None:
        """Its trend is worked out only while no better speed is to be had."""
        seen_mps = min(abs(path.velocity), TOP_SPEED_MPS)
        sigma_mps = path.speed_sigma_mps
        self.standing = self._stands(path, seen_mps, sigma_mps)
        if self.standing:
            seen_mps = 0.0
        if afresh and at_s - self.at_s >= _HOLD_S:
            self.speed_mps = seen_mps
            self.trend.clear()
        else:
            most_mps = TOP_ACCELERATION_MPS2 * step_s
            self.speed_mps += min(max(seen_mps - self.speed_mps, -most_mps), most_mps)
        self.standing &= self.speed_mps == 0
        if in_use:
            self.trend.add(path.at_s, self.speed_mps, sigma_mps / 2 * min(path.noise_m2, 1.0))
        else:
            self.trend.clear()
        self.error_mps = 1.5 * sigma_mps + max(seen_mps - self.speed_mps, 0.0)
        self.at_s = at_s
        self._hold_s = max(_HOLD_S, min(1.25 * path.interval_s, _LONGEST_HOLD_S))

    def end_stand(self) -> None:
        """After a break in the fixes, nothing says that a train that stood has not left."""
        if self.standing:
            self.standing, self.at_s = False, -math.inf

    def _stands(self, path: Path, seen_mps: float, sigma_mps: float) -> bool:
        radius_m = 3 * math.sqrt(path.noise_m2)
        self._wandered += path.moved
        self._still_s += path.interval_s
        if abs(self._wandered) > radius_m:
            # Jitter leaves the circle now and then, but a train that has started does so again.
            settled = self.standing and self._still_s > 4 * radius_m and seen_mps < 2.5 * sigma_mps
            self._wandered, self._still_s = 0j, 0.0
            return settled or seen_mps < 0.1
        self._wandered *= max(1 - path.interval_s / min(self._still_s + path.interval_s, 20), 0.0)
        quiet = seen_mps < 2.5 * sigma_mps and (self.standing or self._still_s > 2 * radius_m)
        return seen_mps < 0.1 or quiet


class Dispute:
    """Raised once a source has been wrong for several seconds, until it is right for as long."""

    def __init__(self) -> None:
        self.raised = False
        self._since_s: float | None = None

    def observe(self, now_s: float, *, wrong: bool, right: bool) -> None:
        """It may be neither: at a stand every sensor reads zero, and that proves nothing."""
        if not (right if self.raised else wrong):
            self._since_s = None
        elif self._since_s is None:
            self._since_s = now_s
        elif now_s - self._since_s >= _DISPUTE_S:
            self.raised, self._since_s = not self.raised, None
