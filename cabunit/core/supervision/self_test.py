"""The checks that the core can make of itself. The host and the locomotive link add theirs."""

from collections.abc import Sequence
from math import isfinite

from cabunit.core.braking.decelerations import brakes_of
from cabunit.core.braking.gradient_profile import constant_slope
from cabunit.core.braking.margins import margins_at
from cabunit.core.braking.supervision_limits import EndOfAuthority, Guarded, steady
from cabunit.core.braking.train import BrakePosition, PercentageBrake, Train, train_problems
from cabunit.core.inputs import Check
from cabunit.route.model import Route
from cabunit.units import KMH

# A worked example of SUBSET-026 3.13: this train stopping from 80 km/h on a 10 per mille fall.
_KNOWN_TRAIN = Train(
    "known", 700, 100, PercentageBrake(BrakePosition.FREIGHT_G, 100), traction_cut_off_s=0
)
_KNOWN_M = (935.3, 1521.7, 924.8)  # emergency and permitted for the SvL; permitted for the EoA


def core_checks(route: Route, trains: Sequence[Train]) -> list[Check]:
    return [
        _check("Route", _route_problems(route), route.name),
        _check("Train data", _train_problems(trains), f"{len(trains)} stored"),
        _check("Braking calculation", _braking_problems(), "matches the worked example"),
    ]


def _check(name: str, problems: list[str], otherwise: str) -> Check:
    return Check(name, not problems, problems[0] if problems else otherwise, vital=True)


def _route_problems(route: Route) -> list[str]:
    problems = [] if isfinite(route.track.length_m) else ["the track has no length"]
    for limit in (*route.speeds, *route.restrictions):
        if not (limit.from_m < limit.to_m and limit.speed_mps > 0):
            problems.append(f"bad speed limit at {limit.from_m:.0f} m")
    for row in route.approaches:
        start_m, end_m, mli_m, points_m = (
            row.direction * along_m
            for along_m in (row.zone_start_m, row.zone_end_m, row.mli_m, row.points_m)
        )
        if not start_m < end_m <= mli_m <= points_m:
            problems.append(f"{row.label} is out of order")
    return problems


def _train_problems(trains: Sequence[Train]) -> list[str]:
    if not trains:
        return ["no train is stored"]
    return [f"{train.name}: {problem}" for train in trains for problem in train_problems(train)]


def _braking_problems() -> list[str]:
    train, motion = _KNOWN_TRAIN, steady(80 * KMH)
    brakes, slope = brakes_of(train), constant_slope(-10, train)
    danger = Guarded(train, brakes, slope, 0, 0, margins_at(0)).limits(motion)
    end = EndOfAuthority(train, brakes, slope, 0).limits(motion)
    found_m = (danger.emergency_m, danger.permitted_m, end.permitted_m)
    return [
        f"{got_m:.1f} m where {known_m} m is right"
        for got_m, known_m in zip(found_m, _KNOWN_M, strict=True)
        if not abs(got_m - known_m) <= 0.1
    ]
