"""The curve to one target for a train with a table of stopping distances, build-up included.

A table knows only even gradients. So each place where the brake might be applied is judged on
the mean gradient from there to the target. Where the line dips below that mean, the train is
taken to have, from the start, all the speed that the dip will give it.
"""

from bisect import bisect_left
from functools import lru_cache
from math import ceil, floor, inf, sqrt

from cabunit.core.braking.decelerations import Brakes
from cabunit.core.braking.gradient_profile import MPS2_PER_PERMILLE, Slope
from cabunit.core.braking.stop_table import Column
from cabunit.core.braking.weakened_brake import weakened_column

_BEYOND_ANY_MPS = 1e6
_EDGES_M = (0.0, *(25 * 1.08**step for step in range(100)))  # out to 50 km
_SAMPLES = 12  # of the height, over one stop


class _Stretch:
    """The places between two edges, judged on the worse of the two."""

    def __init__(self, column: Column, dip_m: float, beyond_m: float, near_m: float) -> None:
        self._column, self._beyond_m = column, beyond_m
        self._dip_square = 2000 * MPS2_PER_PERMILLE * dip_m
        self.clear_mps = self.speed_mps(near_m) or -inf  # up to this, it needs no brake at all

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
        self._stretches: dict[int, _Stretch] = {}  # each is drawn when it is first needed
        self._found: dict[tuple[int, int], int] = {}  # by first stretch and whole speed

    def __deepcopy__(self, memo: object) -> "TableCurve":
        return self

    def distance_m(self, speed_mps: float, from_m: float = 0.0) -> float:
        """How far before the target a train that is now `from_m` away must first be braked."""
        here = _index(from_m)
        # What a faster train runs through unbraked, so does this one.
        faster = here, ceil(min(speed_mps, _BEYOND_ANY_MPS))
        if faster not in self._found:
            self._found[faster] = self._first_braked(*faster)
        index = self._first_braked(self._found[faster], speed_mps)
        distance_m = self._stretches[index].distance_m(speed_mps)
        return distance_m if index == here else min(distance_m, _EDGES_M[index + 1])

    def speed_mps(self, distance_m: float) -> float:
        index = _index(distance_m)
        return (self._stretches.get(index) or self._draw(index)).speed_mps(distance_m)

    def _first_braked(self, first: int, speed_mps: float) -> int:
        for index in range(first, -1, -1):
            if speed_mps > (self._stretches.get(index) or self._draw(index)).clear_mps:
                break
        return index

    def _draw(self, index: int) -> _Stretch:
        table, share, spent = self._brakes.table, self._brakes.share, self._brakes.spent
        assert table
        near = _ground(self._slope, self._x_m, _EDGES_M[index] or 1.0)
        far = _ground(self._slope, self._x_m, _EDGES_M[index + 1])
        permille, dip_m = min(near[0], far[0]), max(near[1], far[1])
        # A train that would stop this far beyond a limit cannot be too fast where it begins.
        hardest_mps2 = table.hardest_mps2 + MPS2_PER_PERMILLE * max(permille, 0.0)
        beyond_m = self._speed_mps**2 / (2 * hardest_mps2)
        if spent:  # these are drawn often, so coarsely
            permille = floor(2 * permille) / 2
        column = weakened_column(table, permille, share, spent)
        stretch = self._stretches[index] = _Stretch(column, dip_m, beyond_m, _EDGES_M[index])
        return stretch


def _index(distance_m: float) -> int:
    """Of the stretch that holds this place. The first and the last run on for ever."""
    return bisect_left(_EDGES_M, distance_m, 1, len(_EDGES_M) - 1) - 1


@lru_cache(maxsize=2048)  # the same for every strength of brake
def _ground(slope: Slope, x_m: float, distance_m: float) -> tuple[float, float]:
    """The mean gradient over this distance before a target, and the deepest dip below it."""
    start_m, step_m = x_m - distance_m, distance_m / _SAMPLES
    heights_m = [slope.height_m(start_m + i * step_m) for i in range(_SAMPLES + 1)]
    rise_m = heights_m[-1] - heights_m[0]
    dip_m = max(heights_m[0] + rise_m * i / _SAMPLES - m for i, m in enumerate(heights_m))
    # Rounded, so that an even gradient meets the table's own cells exactly.
    return floor(1e5 * rise_m / distance_m + 1e-3) / 100, round(dip_m, 6)
