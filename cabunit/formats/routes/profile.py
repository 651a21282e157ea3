"""Line speed and gradient between two places, for judging a layout against a train's braking."""

from bisect import bisect_right
from itertools import accumulate

from cabunit.route.model import Direction, Route


class Profile:
    def __init__(self, route: Route) -> None:
        self._limits = {
            way: [limit for limit in route.speeds if limit.direction in (None, way)]
            for way in Direction
        }
        self._gradients = route.gradients
        rises_mm = (g.permille * (g.to_m - g.from_m) for g in route.gradients)
        self._starts_mm = list(accumulate(rises_mm, initial=0.0))

    def speed_mps(self, along_m: float, way: Direction, top_mps: float) -> float:
        """The rows for one direction do not overlap, so only the last two begun can hold."""
        begun = bisect_right(self._limits[way], along_m, key=lambda limit: limit.from_m)
        near = self._limits[way][max(begun - 2, 0) : begun]
        held_mps = (limit.speed_mps for limit in near if along_m <= limit.to_m)
        return min(max(held_mps, default=top_mps), top_mps)

    def mean_permille(self, from_m: float, to_m: float, way: Direction) -> float:
        """Uphill as travelled."""
        low_m, high_m = sorted((from_m, to_m))
        return way * round((self._at_mm(high_m) - self._at_mm(low_m)) / max(high_m - low_m, 1.0), 6)

    def _at_mm(self, along_m: float) -> float:
        index = bisect_right(self._gradients, along_m, key=lambda gradient: gradient.from_m) - 1
        if index < 0:
            return 0.0
        last = self._gradients[index]
        return self._starts_mm[index] + last.permille * (min(along_m, last.to_m) - last.from_m)
