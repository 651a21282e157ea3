"""Fits the air brake to a table of stopping distances.

Two cells near the level give the brake's slowness and its force. A table also holds margins and
rounding that no physics gives, so the force is then trimmed at each cell that needs it.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from math import inf, sqrt
from typing import NamedTuple

from cabunit.sim.air_brake import AirBrake, Pneumatics
from cabunit.sim.physics import GRAVITY_MPS2, Shoes, friction, resistance_mps2

_SHORTEST, _AIM, _LONGEST = 0.93, 0.94, 0.95  # of the table's distance
_CRAWL_MPS, _LONGEST_CRAWL = 5.0, 0.98  # from below this speed a stop may be as short as it likes
_SLOW_MPS = 30 / 3.6
_QUICKEST, _SLOWEST = 0.01, 8.0
_LEAST_TRIM, _MOST_TRIM = 0.3, 4.0
_MOST_OVER_MEAN = 3.0  # the full brake, over the mean deceleration of a stop from top speed
_SAMPLES = 16  # of the build-up, in each of its time constants


class Cell(NamedTuple):
    permille: float  # positive uphill
    speed_mps: float
    distance_m: float


@lru_cache(maxsize=256)
def fitted(cells: frozenset[Cell], length_m: float, direct: bool) -> tuple[Pneumatics, Shoes]:
    stops = _Stops(Pneumatics(direct, length_m))
    fast, slow = _anchors(cells)
    slowness = _slowness(stops, fast, slow)
    while True:
        force_mps2 = stops.force_mps2(fast, slowness)
        forces = {cell: _trimmed_mps2(stops, cell, slowness, force_mps2) for cell in sorted(cells)}
        # Where no force is enough, the brake must come on sooner.
        if max(forces.values()) < _MOST_TRIM * force_mps2 or slowness <= _QUICKEST:
            break
        slowness *= 0.7
    permilles = sorted({cell.permille for cell in cells})
    columns = [[cell for cell in forces if cell.permille == each] for each in permilles]
    return Pneumatics(direct, length_m, slowness), Shoes(
        tuple(permilles),
        tuple(tuple(cell.speed_mps for cell in column) for column in columns),
        tuple(tuple(forces[cell] for cell in column) for column in columns),
    )


class _Stops:
    """Full-service stops from charged reservoirs, in a few long steps each."""

    def __init__(self, usual: Pneumatics) -> None:
        brake = AirBrake(usual)
        self._sample_s = usual.lag_s / _SAMPLES
        self._levels = [0.0]
        while brake.level < 0.999:
            brake.step(self._sample_s, 1.0, False)
            self._levels.append(brake.level)

    def share(self, cell: Cell, slowness: float, force_mps2: float) -> float:
        """Of the cell's distance that the stop takes."""
        levels, sample_s = self._levels, self._sample_s * slowness
        slope_mps2, last = GRAVITY_MPS2 * cell.permille / 1000, len(levels) - 1
        speed_mps, now_s, run_m, slowing_mps2 = cell.speed_mps, 0.0, 0.0, slope_mps2
        shortest_s = min(2 * sample_s, cell.distance_m / speed_mps / 8)
        while run_m < 3 * cell.distance_m:
            step_s = max(shortest_s, now_s / 7)
            at = (now_s + step_s / 2) / sample_s
            index = int(at)
            level = 1.0
            if index < last:
                level = levels[index] + (at - index) * (levels[index + 1] - levels[index])
            middle_mps = max(speed_mps - slowing_mps2 * step_s / 2, speed_mps / 2)
            slowing_mps2 = level * force_mps2 * friction(middle_mps)
            slowing_mps2 += slope_mps2 + resistance_mps2(middle_mps)
            if slowing_mps2 * step_s >= speed_mps:
                return (run_m + speed_mps**2 / (2 * slowing_mps2)) / cell.distance_m
            run_m += (speed_mps - slowing_mps2 * step_s / 2) * step_s
            speed_mps -= slowing_mps2 * step_s
            now_s += step_s
        return inf

    def force_mps2(self, cell: Cell, slowness: float) -> float:
        most_mps2 = _most_mps2(cell)
        return _force_for(partial(self.share, cell, slowness), _AIM, most_mps2 / 20, most_mps2)


def _anchors(cells: frozenset[Cell]) -> tuple[Cell, Cell | None]:
    """A fast and a slow stop near the level. The slow one is mostly build-up."""
    top_mps = max(cell.speed_mps for cell in cells)
    fast = min(
        (cell for cell in cells if cell.speed_mps > 0.7 * top_mps),
        key=lambda cell: (abs(cell.permille), -cell.speed_mps, cell),
    )
    slow = min(
        (cell for cell in cells if cell.speed_mps < 0.7 * fast.speed_mps),
        key=lambda cell: (abs(cell.permille), abs(cell.speed_mps - _SLOW_MPS), cell),
        default=None,
    )
    return fast, slow


def _most_mps2(cell: Cell) -> float:
    mean_mps2 = cell.speed_mps**2 / (2 * cell.distance_m)
    fall_mps2 = max(-GRAVITY_MPS2 * cell.permille / 1000, 0.0)
    return _MOST_OVER_MEAN * (mean_mps2 + fall_mps2) / friction(cell.speed_mps)


def _slowness(stops: _Stops, fast: Cell, slow: Cell | None) -> float:
    """With no slow stop to go by, the brake is as usual for its length, or as near as can be."""
    low, high = _QUICKEST, _SLOWEST if slow else 1.0
    for _ in range(9):
        slowness = sqrt(low * high)
        force_mps2 = stops.force_mps2(fast, slowness)
        too_slow = force_mps2 >= _most_mps2(fast) or (
            slow and stops.share(slow, slowness, force_mps2) > _AIM
        )
        low, high = (low, slowness) if too_slow else (slowness, high)
    return low


def _trimmed_mps2(stops: _Stops, cell: Cell, slowness: float, force_mps2: float) -> float:
    share_with = partial(stops.share, cell, slowness)
    share, crawls = share_with(force_mps2), cell.speed_mps < _CRAWL_MPS
    longest = _LONGEST_CRAWL if crawls else _LONGEST
    if share > longest:
        return _force_for(share_with, longest, force_mps2, _MOST_TRIM * force_mps2)
    if share < _SHORTEST and not crawls:
        return _force_for(share_with, _SHORTEST, _LEAST_TRIM * force_mps2, force_mps2)
    return force_mps2


def _force_for(share_with: Callable[[float], float], aim: float, low: float, high: float) -> float:
    """By false position: the reciprocal of a distance is nearly straight in the force."""
    under, over = aim / share_with(low) - 1, aim / share_with(high) - 1
    if under >= 0 or over <= 0:
        return low if under >= 0 else high
    for _ in range(30):
        force = low + (high - low) * under / (under - over)
        miss = aim / share_with(force) - 1
        if abs(miss) < 0.003:
            return force
        if miss < 0:
            low, under, over = force, miss, over * 0.7
        else:
            high, over, under = force, miss, under * 0.7
    return high
