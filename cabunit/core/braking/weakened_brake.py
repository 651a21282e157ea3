"""A table's distances for a brake that is not whole: partly cut out, or short of air.

`spent` is the air missing from the reservoirs of a direct-release brake, where 1 is a full service
application. The pipe must then fall further before anything happens, and less air reaches the
cylinders. No credit is taken for the emergency brake.
"""

from collections.abc import Iterator
from functools import lru_cache
from math import exp, inf

from cabunit.core.braking.gradient_profile import MPS2_PER_PERMILLE
from cabunit.core.braking.stop_table import Column, StopTable

RECHARGE_S = 360.0  # the slowest time constant reported, and the lag of a long train's pipe
_FORCE_LOST = 1.08  # more than all of it, because of the cylinder's return spring
_TIME_LOST = 1.8  # of the build-up time
_WAITS_S = (0.0, 20.0, 45.0, 80.0, 130.0, 200.0, 300.0, 450.0)
_SPEEDS = 16


def force_left(spent: float) -> float:
    return max(1 - _FORCE_LOST * spent, 0.0)


def recharging(spent: float) -> Iterator[tuple[float, float, float]]:
    """(A wait, the share of the force after it, the factor on the build-up time), where any."""
    for wait_s in _WAITS_S if spent else (0.0,):
        left = spent * exp(-wait_s / RECHARGE_S)
        if force := force_left(left):
            yield wait_s, force, 1 + _TIME_LOST * left


@lru_cache(maxsize=1024)
def weakened_column(table: StopTable, permille: float, share: float, spent: float) -> Column:
    """A train with little air may stop soonest by coasting until it has more."""
    # A share of the brake on a fall is the whole brake on a steeper one, with every force scaled.
    whole = table.column(min(permille, permille / share))
    if share == 1 and not spent:
        return whole
    pull_mps2, full_mps2 = -permille * MPS2_PER_PERMILLE, table.full_mps2 * share
    gaining_mps2, build_up_s = max(pull_mps2, 0.0), table.build_up_s
    chances = list(recharging(spent))

    def distances_m(from_mps: float) -> Iterator[float]:
        for wait_s, force, slower in chances:
            speed_mps = from_mps + gaining_mps2 * wait_s
            weak_m = _stop_m(speed_mps, pull_mps2, build_up_s * slower, full_mps2 * force)
            if not spent:
                yield whole.distance_m(speed_mps) / share
            elif weak_m < inf:
                longer_m = weak_m - _stop_m(speed_mps, pull_mps2, build_up_s, full_mps2)
                coasted_m = (from_mps + speed_mps) / 2 * wait_s
                yield coasted_m + whole.distance_m(speed_mps) / share + longer_m

    speeds_mps = [table.top_mps * (step / _SPEEDS) ** 1.5 for step in range(_SPEEDS + 1)]
    return Column(speeds_mps, [min(distances_m(mps), default=inf) for mps in speeds_mps])


def _stop_m(speed_mps: float, pull_mps2: float, wait_s: float, brake_mps2: float) -> float:
    """With a brake that does nothing for a time, and then all at once."""
    braked_mps = speed_mps + pull_mps2 * wait_s
    if braked_mps < 0:
        return speed_mps**2 / (-2 * pull_mps2)
    if brake_mps2 <= pull_mps2:
        return inf
    return (speed_mps + braked_mps) / 2 * wait_s + braked_mps**2 / (2 * (brake_mps2 - pull_mps2))
