"""A table of stopping distances, read on the safe side between its cells and beyond them.

A stopping distance sags below the straight line between two cells. But those may have been rounded
down, and a figure between them up, so away from a cell one step of the table's rounding is added.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from math import cbrt, inf, remainder

from cabunit.core.braking.gradient_profile import MPS2_PER_PERMILLE
from cabunit.core.braking.train import StoppingDistance
from cabunit.units import KMH

_LEAN_SHARE = 0.02  # of the difference between two cells, for a table that is not quite smooth
_AWAY_MPS, _AWAY_PERMILLE = 5 * KMH, 1.0  # from a cell: no railway's next figure is any nearer
_STRAY_M = 1.5  # published figures stray this far from a smooth curve, besides their rounding
_FOOT_M, _ENOUGH_CELLS = 0.3048, 4
_STEPS_M = (5, 10, 20, 25, 50, *(_FOOT_M * ft for ft in (10, 15, 25, 30, 50, 75, 100, 150)))
_ROOTS = (4, 2)  # between gradients, even such a root of the distance may sag below its line
_FASTER_FACTOR = 1.05  # on the trend of the two highest speeds, to go beyond them
_STEEPER_FACTOR = 1.5  # on the trend of the two steepest falls, to go beyond them
_TREND_BELIEVED = 0.75
_BUILD_UP_AT_MPS = 30 * KMH  # a stop from here takes about as far as running for the build-up
_OVER_HELD = 1.25  # a brake that stops a train on a fall is stronger than the fall
_LEAST_HARDEST_MPS2 = 1.2


class Rounding:
    """What a table is rounded to: metres, feet or yards, and perhaps more coarsely further on."""

    def __init__(self, distances_m: Sequence[float] = ()) -> None:
        self._steps_m = []  # each with the longest figure that is no multiple of it
        for step_m in _STEPS_M:
            odd_m = max((m for m in distances_m if abs(remainder(m, step_m)) > 0.5), default=0.0)
            if sum(m > odd_m for m in distances_m) >= _ENOUGH_CELLS:
                self._steps_m.append((step_m, odd_m))

    def at_m(self, distance_m: float) -> float:
        steps_m = [step_m for step_m, odd_m in self._steps_m if distance_m > odd_m]
        return _STRAY_M + max(steps_m, default=1.0)


_UNROUNDED = Rounding()


class Column:
    """The distances on one gradient. Above its last speed they grow with the cube of the speed."""

    def __init__(
        self,
        speeds_mps: Sequence[float],
        distances_m: Sequence[float],
        rounding: Rounding = _UNROUNDED,
        away: float = 0.0,
    ) -> None:
        """`away` rises from 0, on a gradient that the table gives, to 1 clear of any."""
        self._speeds_mps: list[float] = []
        self._distances_m: list[float] = []
        self._m_per_cube = inf
        cells = list(zip(speeds_mps, accumulate(distances_m, max), strict=True))
        if speeds_mps[0]:
            cells.insert(0, (0.0, 0.0))
        self._add(*cells[0])
        for (last_mps, last_m), (speed_mps, distance_m) in pairwise(cells):
            if distance_m == inf:
                self._m_per_cube = inf
                return
            span_mps, rise_m = speed_mps - last_mps, distance_m - last_m
            step_m = rounding.at_m(distance_m)
            lift_m, cell_m = step_m + _LEAN_SHARE * rise_m, distance_m + away * step_m
            # The lifted line runs from just beyond one cell until it is level with the next.
            first = min(_AWAY_MPS / span_mps, 0.5)
            last = min(1 - first, (cell_m - lift_m - last_m) / rise_m if rise_m else 0.0)
            for share in (first, last) if last > first else (first,):
                self._add(
                    last_mps + share * span_mps, min(last_m + share * rise_m + lift_m, cell_m)
                )
            self._add(speed_mps, cell_m)
            self._m_per_cube = _FASTER_FACTOR * (rise_m + step_m) / (speed_mps**3 - last_mps**3)
        if self._m_per_cube < inf:
            top_mps, top_m = cells[-1]
            far_m = top_m + self._m_per_cube * ((top_mps + _AWAY_MPS) ** 3 - top_mps**3)
            self._add(top_mps + _AWAY_MPS, far_m + rounding.at_m(far_m))

    def _add(self, speed_mps: float, distance_m: float) -> None:
        self._speeds_mps.append(speed_mps)
        self._distances_m.append(distance_m)

    def distance_m(self, speed_mps: float) -> float:
        speeds_mps, distances_m = self._speeds_mps, self._distances_m
        if speed_mps <= speeds_mps[-1]:
            return _along(speeds_mps, distances_m, speed_mps)
        return distances_m[-1] + self._m_per_cube * (speed_mps**3 - speeds_mps[-1] ** 3)

    def speed_mps(self, distance_m: float) -> float:
        speeds_mps, distances_m = self._speeds_mps, self._distances_m
        if distance_m <= distances_m[-1]:
            return _along(distances_m, speeds_mps, distance_m)
        if self._m_per_cube == inf:
            return speeds_mps[-1]
        return cbrt(speeds_mps[-1] ** 3 + (distance_m - distances_m[-1]) / self._m_per_cube)


class StopTable:
    def __init__(self, stops: Sequence[StoppingDistance]) -> None:
        self._permilles = sorted({stop.gradient_permille for stop in stops})
        self._speeds_mps = sorted({stop.speed_kmh * KMH for stop in stops})
        self._rounding = Rounding([stop.distance_m for stop in stops])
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
            column = Column([mps for mps, _ in given], [m for _, m in given], self._rounding)
            cells_m, known = list(map(column.distance_m, self._speeds_mps)), dict(given)
            harder_m = self._cells_m[-1] if self._cells_m else cells_m
            # A blank cell needs no more room than the one on the steeper fall beside it.
            blanks = zip(self._speeds_mps, map(min, cells_m, harder_m), strict=True)
            self._cells_m.append([known.get(mps, blank_m) for mps, blank_m in blanks])
            self._tops_mps.append(given[-1][0])
        for index in reversed(range(len(self._cells_m) - 1)):
            self._cells_m[index] = list(map(max, *self._cells_m[index : index + 2]))
        self.steepest_permille, self.top_mps = self._permilles[0], self._speeds_mps[-1]
        self._root = next(filter(self._bears_out, _ROOTS), 1)
        self._level_m = self._cells_on(0.0)[0]
        self._wait_s = self._longest_wait_s()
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
        off_permille = min(abs(permille - given) for given in self._permilles)
        away = min(off_permille / _AWAY_PERMILLE, 1.0) if permille < self._permilles[-1] else 0.0
        distances_m = [self._roll_m(permille, cells_m[0]), *cells_m]
        return Column([0.0, *self._speeds_mps], distances_m, self._rounding, away)

    def _longest_wait_s(self) -> float:
        """Distance over speed falls towards the brake's delay. Most of that trend is believed."""
        speeds_mps = self._speeds_mps[:2]
        times_s = [m / mps for m, mps in zip(self._cells_on(0.0), speeds_mps, strict=False)]
        if len(times_s) < 2 or inf in times_s:
            return times_s[0]
        trend_s = (times_s[1] - times_s[0]) * speeds_mps[0] / (speeds_mps[1] - speeds_mps[0])
        return times_s[0] - _TREND_BELIEVED * min(max(trend_s, 0.0), times_s[0])

    def _roll_m(self, permille: float, slowest_m: float) -> float:
        """From a stand, a train rolls down a fall until its brake has built up."""
        if permille >= 0 or slowest_m == inf:
            return inf if slowest_m == inf else 0.0
        rolled_m = -permille * MPS2_PER_PERMILLE * self._wait_s**2 / 2
        return min(rolled_m * slowest_m / self._level_m, max(slowest_m - self._level_m, 0.0))

    def _cells_on(self, permille: float) -> list[float]:
        permilles, cells_m = self._permilles, self._cells_m
        if permille < permilles[0]:
            return self._steeper(permilles[0] - permille)
        index = bisect_left(permilles, permille)
        if index == len(permilles) or permilles[index] == permille:
            return cells_m[min(index, len(permilles) - 1)]
        return self._between(index - 1, index, permille, self._root)

    def _between(self, harder: int, easier: int, permille: float, root: int) -> list[float]:
        permilles = self._permilles
        share = (permilles[easier] - permille) / (permilles[easier] - permilles[harder])
        lean = _LEAN_SHARE * (1 - abs(2 * share - 1))
        return [
            ((1 - share) * short_m ** (1 / root) + share * long_m ** (1 / root)) ** root
            + lean * (long_m - short_m)
            for short_m, long_m in zip(self._cells_m[easier], self._cells_m[harder], strict=True)
        ]

    def _bears_out(self, root: int) -> bool:
        """Whether each gradient that is given would be read safely from its two neighbours."""
        for index in range(1, len(self._permilles) - 1):
            read_m = self._between(index - 1, index + 1, self._permilles[index], root)
            given_m = self._cells_m[index]
            # Rounding can excuse a cell, but not a whole column.
            if sum(read_m) < sum(given_m) or any(
                m + self._rounding.at_m(m) < given for m, given in zip(read_m, given_m, strict=True)
            ):
                return False
        return len(self._permilles) > 2

    def _steeper(self, by_permille: float) -> list[float]:
        """The reciprocal of a distance falls about evenly, to 0 where the brake cannot hold."""
        cells_m = []
        for index, speed_mps in enumerate(self._speeds_mps):
            last_m = self._cells_m[0][index]
            loss = 2 * MPS2_PER_PERMILLE / speed_mps**2  # all of it out of the mean deceleration
            if len(self._permilles) > 1:
                trend = 1 / self._cells_m[1][index] - 1 / (last_m + self._rounding.at_m(last_m))
                loss = trend / (self._permilles[1] - self._permilles[0])
            left = 1 / last_m - _STEEPER_FACTOR * loss * by_permille
            cells_m.append(1 / left if left > 0 else inf)
        # A slower train never needs more room than a faster one.
        return list(accumulate(reversed(cells_m), min))[::-1]


@lru_cache(maxsize=16)
def stop_table(stops: tuple[StoppingDistance, ...]) -> StopTable:
    return StopTable(stops)


def _along(xs: list[float], ys: list[float], x: float) -> float:
    """On the straight lines through these points, up to the last of them."""
    index = bisect_left(xs, x)
    if index == 0 or xs[index] == x:
        return ys[index]
    share = (x - xs[index - 1]) / (xs[index] - xs[index - 1])
    return ys[index - 1] + share * (ys[index] - ys[index - 1])
