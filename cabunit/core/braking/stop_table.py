"""A table of stopping distances, read on the safe side between its cells and beyond them."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from math import cbrt, gcd, inf, sqrt

from cabunit.core.braking.gradient_profile import MPS2_PER_PERMILLE
from cabunit.core.braking.train import StoppingDistance
from cabunit.units import KMH

# A stopping distance sags below the straight line between two cells. Half way between them this
# much is added nevertheless, for a table that is rounded or not quite smooth.
_LEAN_SHARE, _LEAN_M = 0.02, 1.5
_ENOUGH_CELLS, _COARSEST_M = 6, 25.0
_STEEPER_FACTOR = 1.5  # on the trend of the two steepest falls, to go beyond them
_BUILD_UP_AT_MPS = 30 * KMH  # a stop from here takes about as far as running for the build-up
_OVER_HELD = 1.25  # a brake that stops a train on a fall is stronger than the fall
_LEAST_HARDEST_MPS2 = 1.2


class Column:
    """The distances on one gradient. Above its last speed they grow with the cube of the speed."""

    def __init__(self, speeds_mps: Sequence[float], distances_m: Sequence[float]) -> None:
        self._speeds_mps, self._distances_m = [speeds_mps[0]], [distances_m[0]]
        distances_m = list(accumulate(distances_m, max))
        self._goes_on = distances_m[-1] < inf
        for speed_mps, distance_m in zip(speeds_mps[1:], distances_m[1:], strict=True):
            if distance_m == inf:
                break
            last_mps, last_m = self._speeds_mps[-1], self._distances_m[-1]
            self._speeds_mps += (last_mps + speed_mps) / 2, speed_mps
            middle_m = (last_m + distance_m) / 2 + _lean_m(last_m, distance_m)
            self._distances_m += min(middle_m, distance_m), distance_m

    def distance_m(self, speed_mps: float) -> float:
        speeds_mps, distances_m = self._speeds_mps, self._distances_m
        if speed_mps <= speeds_mps[-1]:
            return _along(speeds_mps, distances_m, speed_mps)
        return distances_m[-1] * (speed_mps / speeds_mps[-1]) ** 3 if self._goes_on else inf

    def speed_mps(self, distance_m: float) -> float:
        speeds_mps, distances_m = self._speeds_mps, self._distances_m
        if distance_m <= distances_m[-1]:
            return _along(distances_m, speeds_mps, distance_m)
        return speeds_mps[-1] * (cbrt(distance_m / distances_m[-1]) if self._goes_on else 1)


class StopTable:
    def __init__(self, stops: Sequence[StoppingDistance]) -> None:
        self._permilles = sorted({stop.gradient_permille for stop in stops})
        self._speeds_mps = sorted({stop.speed_kmh * KMH for stop in stops})
        self._cells_m: list[list[float]] = []  # by gradient, then by speed
        self._tops_mps: list[float] = []
        for permille in self._permilles:
            given = sorted(
                {
                    (s.speed_kmh * KMH, s.distance_m)
                    for s in stops
                    if s.gradient_permille == permille
                }
            )
            column = Column([mps for mps, _ in given], [m for _, m in given])
            cells_m, known = list(map(column.distance_m, self._speeds_mps)), dict(given)
            harder_m = self._cells_m[-1] if self._cells_m else cells_m
            # A blank cell needs no more room than the one on the steeper fall beside it.
            blanks = zip(self._speeds_mps, map(min, cells_m, harder_m), strict=True)
            self._cells_m.append([known.get(mps, blank_m) for mps, blank_m in blanks])
            self._tops_mps.append(given[-1][0])
        for index in reversed(range(len(self._cells_m) - 1)):
            self._cells_m[index] = list(map(max, *self._cells_m[index : index + 2]))
        self._rounding_m = _rounding_m([stop.distance_m for stop in stops])
        self.steepest_permille, self.top_mps = self._permilles[0], self._speeds_mps[-1]
        self._level_m = self._cells_on(0.0)[0]
        self.column = lru_cache(maxsize=512)(self._column)

        # A table does not say how its distances divide between waiting and braking.
        easiest = self.column(max(self.steepest_permille, 0.0))
        top_m = easiest.distance_m(self.top_mps)
        self.hardest_mps2 = max(self.top_mps**2 / top_m, _LEAST_HARDEST_MPS2)
        self.build_up_s = easiest.distance_m(_BUILD_UP_AT_MPS) / _BUILD_UP_AT_MPS
        braking_m = max(top_m - self.top_mps * self.build_up_s, top_m / 2)
        held_mps2 = -self.steepest_permille * MPS2_PER_PERMILLE
        self.full_mps2 = max(self.top_mps**2 / (2 * braking_m), _OVER_HELD * held_mps2)

    def __deepcopy__(self, memo: object) -> "StopTable":
        return self

    def beyond(self, speed_mps: float, permille: float) -> str:
        """Where this stop lies outside the table, in words; empty if it lies within."""
        if permille < self.steepest_permille:
            return f"its steepest fall is {self.steepest_permille:g} ‰"
        if permille > self._permilles[-1]:
            return f"its steepest rise is {self._permilles[-1]:g} ‰"
        index = bisect_left(self._permilles, permille)
        first = index if self._permilles[index] == permille else index - 1
        if speed_mps > (top_mps := min(self._tops_mps[first : index + 1])):
            return f"its highest speed on this gradient is {top_mps / KMH:g} km/h"
        if 0 < speed_mps < self._speeds_mps[0]:
            return f"its lowest speed is {self._speeds_mps[0] / KMH:g} km/h"
        return ""

    def _column(self, permille: float) -> Column:
        cells_m = self._cells_on(permille)
        return Column([0.0, *self._speeds_mps], [self._roll_m(permille, cells_m[0]), *cells_m])

    def _roll_m(self, permille: float, slowest_m: float) -> float:
        """From a stand, a train rolls down a fall until its brake has built up."""
        if permille >= 0 or slowest_m == inf:
            return inf if slowest_m == inf else 0.0
        longest_wait_s = self._level_m / self._speeds_mps[0]
        rolled_m = -permille * MPS2_PER_PERMILLE * longest_wait_s**2 / 2
        return min(rolled_m * slowest_m / self._level_m, max(slowest_m - self._level_m, 0.0))

    def _cells_on(self, permille: float) -> list[float]:
        permilles, cells_m = self._permilles, self._cells_m
        if permille < permilles[0]:
            return self._steeper(permilles[0] - permille)
        index = bisect_left(permilles, permille)
        if index == len(permilles) or permilles[index] == permille:
            return cells_m[min(index, len(permilles) - 1)]
        share = (permilles[index] - permille) / (permilles[index] - permilles[index - 1])
        pairs = zip(cells_m[index], cells_m[index - 1], strict=True)
        return [_between_m(short_m, long_m, share, self._rounding_m) for short_m, long_m in pairs]

    def _steeper(self, by_permille: float) -> list[float]:
        """The reciprocal of a distance falls about evenly, to 0 where the brake cannot hold."""
        cells_m = []
        for index, speed_mps in enumerate(self._speeds_mps):
            last_m = self._cells_m[0][index]
            loss = 2 * MPS2_PER_PERMILLE / speed_mps**2  # all of it out of the mean deceleration
            if len(self._permilles) > 1:
                trend = 1 / self._cells_m[1][index] - 1 / (last_m + _LEAN_M)
                loss = trend / (self._permilles[1] - self._permilles[0])
            left = 1 / last_m - _STEEPER_FACTOR * loss * by_permille
            cells_m.append(1 / left if left > 0 else inf)
        # A slower train never needs more room than a faster one.
        return list(accumulate(reversed(cells_m), min))[::-1]


@lru_cache(maxsize=16)
def stop_table(stops: tuple[StoppingDistance, ...]) -> StopTable:
    return StopTable(stops)


def _rounding_m(distances_m: Sequence[float]) -> float:
    """What a table has been rounded to, where it has enough figures to tell."""
    step_m = gcd(*map(round, distances_m)) if len(distances_m) >= _ENOUGH_CELLS else 0
    return min(max(step_m, _LEAN_M), _COARSEST_M)


def _between_m(short_m: float, long_m: float, share: float, rounding_m: float) -> float:
    """Between two gradients. Even the square root of a distance sags below a straight line."""
    line_m = ((1 - share) * sqrt(short_m) + share * sqrt(long_m)) ** 2
    inside = 1 - abs(2 * share - 1)
    return line_m + _LEAN_SHARE * (long_m - short_m) * inside + rounding_m * min(5 * inside, 1)


def _lean_m(short_m: float, long_m: float) -> float:
    return _LEAN_SHARE * (long_m - short_m) + _LEAN_M


def _along(xs: list[float], ys: list[float], x: float) -> float:
    """On the straight lines through these points, up to the last of them."""
    index = bisect_left(xs, x)
    if index == 0 or xs[index] == x:
        return ys[index]
    share = (x - xs[index - 1]) / (xs[index] - xs[index - 1])
    return ys[index - 1] + share * (ys[index] - ys[index - 1])
