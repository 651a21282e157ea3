"""The curve to one target for a train with a table of stopping distances, build-up included.

A table knows only even gradients. So each place where the brake might be applied is judged on
the mean gradient from there to the target. Where the line dips below that mean, the train is
taken to have, from the start, all the speed that the dip will give it.
"""

from bisect import bisect_left
from math import floor, inf, sqrt

from cabunit.core.braking.decelerations import Brakes
from cabunit.core.braking.gradient_profile import MPS2_PER_PERMILLE, Slope
from cabunit.core.braking.stop_table import Column
from cabunit.core.braking.weakened_brake import weakened_column

_EDGES_M = (0.0, *(25 * 1.08**step for step in range(100)))  # out to 50 km
_SAMPLES = 12  # of the height, over one stop


class _Stretch:
    """The places between two edges, judged on the worse of the two."""

    def __init__(self, column: Column, dip_m: float, beyond_m: float) -> None:
        self._column, self._beyond_m = column, beyond_m
        self._dip_square = 2000 * MPS2_PER_PERMILLE * dip_m

    def distance_m(self, speed_mps: float) -> float:
        return self._column.distance_m(sqrt(speed_mps**2 + self._dip_square)) - self._beyond_m

    def speed_mps(self, distance_m: float) -> float:
        speed_mps = self._column.speed_mps(distance_m + self._beyond_m)
        return sqrt(max(speed_mps**2 - self._dip_square, 0.0))


class TableCurve:
    def __init__(self, brakes: Brakes, slope: Slope, x_m: float, speed_mps: float = 0) -> None:
        """Passes `x_m` at no more than `speed_mps`."""
        self._brakes, self._slope = brakes, slope
        self._x_m, self._speed_mps = x_m, speed_mps
        self._stretches: list[_Stretch] = []  # worked out as far back as they are needed
        self._clear_mps: list[float] = []  # up to this speed, each needs no brake at all
        self._last_edge = self._ground(1.0)

    def __deepcopy__(self, memo: object) -> "TableCurve":
        return self

    def distance_m(self, speed_mps: float, from_m: float = 0.0) -> float:
        """How far before the target a train that is now `from_m` away must first be braked."""
        here = index = self._index(from_m)
        while index and speed_mps <= self._clear_mps[index]:
            index -= 1
        distance_m = self._stretches[index].distance_m(speed_mps)
        return distance_m if index == here else min(distance_m, _EDGES_M[index + 1])

    def speed_mps(self, distance_m: float) -> float:
        return self._stretches[self._index(distance_m)].speed_mps(distance_m)

    def _index(self, distance_m: float) -> int:
        index = min(max(bisect_left(_EDGES_M, distance_m) - 1, 0), len(_EDGES_M) - 2)
        for next_index in range(len(self._stretches), index + 1):
            near, far = self._last_edge, self._ground(_EDGES_M[next_index + 1])
            stretch = self._stretch(min(near[0], far[0]), max(near[1], far[1]))
            self._last_edge = far
            self._stretches.append(stretch)
            self._clear_mps.append(stretch.speed_mps(_EDGES_M[next_index]) or -inf)
        return index

    def _stretch(self, permille: float, dip_m: float) -> _Stretch:
        table, share, spent = self._brakes.table, self._brakes.share, self._brakes.spent
        assert table
        # A train that would stop this far beyond a limit cannot be too fast where it begins.
        hardest_mps2 = table.hardest_mps2 + MPS2_PER_PERMILLE * max(permille, 0.0)
        beyond_m = self._speed_mps**2 / (2 * hardest_mps2)
        if spent:  # these are drawn often, so coarsely
            permille = floor(2 * permille) / 2
        return _Stretch(weakened_column(table, permille, share, spent), dip_m, beyond_m)

    def _ground(self, distance_m: float) -> tuple[float, float]:
        """The mean gradient over this distance before the target, and the deepest dip below it."""
        start_m, step_m = self._x_m - distance_m, distance_m / _SAMPLES
        heights_m = [self._slope.height_m(start_m + i * step_m) for i in range(_SAMPLES + 1)]
        rise_m = heights_m[-1] - heights_m[0]
        dip_m = max(heights_m[0] + rise_m * i / _SAMPLES - m for i, m in enumerate(heights_m))
        # Rounded, so that an even gradient meets the table's own cells exactly.
        return floor(1e5 * rise_m / distance_m + 1e-3) / 100, round(dip_m, 6)
