"""Stopping distances on a constant gradient, for planning rather than supervising."""

from functools import lru_cache

from cabunit.core.braking.decelerations import brakes_of
from cabunit.core.braking.gradient_profile import constant_slope
from cabunit.core.braking.margins import margins_at, worst_speed_error_mps
from cabunit.core.braking.supervision_limits import EndOfAuthority, Guarded, steady
from cabunit.core.braking.train import Train


@lru_cache(maxsize=64)
def _stop(train: Train, gradient_permille: float) -> Guarded:
    slope = constant_slope(gradient_permille, train)
    return Guarded(train, brakes_of(train), slope, 0.0, 0.0, margins_at(0.0))


def stopping_distance_m(train: Train, speed_mps: float, gradient_permille: float = 0.0) -> float:
    """The room needed to stop without going over the permitted speed."""
    return _stop(train, gradient_permille).limits(steady(speed_mps)).permitted_m


def service_distance_m(train: Train, speed_mps: float, gradient_permille: float) -> float:
    """From a full service application to a stand, build-up included and with no margin."""
    slope = constant_slope(gradient_permille, train)
    return EndOfAuthority(train, brakes_of(train), slope, 0.0).limits(steady(speed_mps)).service_m


def indication_distance_m(train: Train, speed_mps: float, gradient_permille: float = 0.0) -> float:
    """How far out a stop is announced."""
    motion = steady(speed_mps, worst_speed_error_mps(speed_mps))
    return _stop(train, gradient_permille).limits(motion).indication_m
