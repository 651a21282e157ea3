"""How far a speed is beyond a limit's margins (SUBSET-026 3.13.10)."""

from enum import IntEnum

from cabunit.core.braking.margins import Margins, worst_speed_error_mps
from cabunit.core.braking.train import Train
from cabunit.core.position.model import Motion
from cabunit.units import KMH

# Overspeed starts where the digits first differ, and ends at the limit itself. Without the gap,
# noise on a train held exactly at its limit would make the status flicker.
_OVERSPEED_MPS = 0.5 * KMH
_LEAST_ALLOWED_ERROR_MPS = worst_speed_error_mps(0.0)


class Excess(IntEnum):
    NONE = 0
    MARGINAL = 1  # starts nothing, but ends nothing either
    OVERSPEED = 2
    WARNING = 3
    SERVICE = 4
    EMERGENCY = 5


def most_for(service_only: bool, train: Train) -> Excess:
    """The most that a limit may demand."""
    return Excess.SERVICE if service_only and train.service_brake else Excess.EMERGENCY


def _excess_over(speed_mps: float, limit_mps: float, margins: Margins) -> Excess:
    over_mps = speed_mps - limit_mps
    if over_mps <= 0:
        return Excess.NONE
    if over_mps > margins.emergency_mps:
        return Excess.EMERGENCY
    if over_mps > margins.service_mps:
        return Excess.SERVICE
    if over_mps > margins.warning_mps:
        return Excess.WARNING
    return Excess.OVERSPEED if over_mps > _OVERSPEED_MPS else Excess.MARGINAL


def excess_of(motion: Motion, limit_mps: float, margins: Margins, gain_mps: float = 0.0) -> Excess:
    """The margins allow for an ordinary speed error; any more counts as speed.

    So does `gain_mps`, in two stages, so that nobody is braked unwarned for what has not happened
    yet: it can warn a train that is too fast, and brake one that is fast enough for a warning.
    """
    excess = _excess_over(motion.speed_mps, limit_mps, margins)
    top_mps = motion.speed_mps + unusual_error_mps(motion)
    if top_mps > motion.speed_mps:
        possible = _excess_over(top_mps, limit_mps, margins)
        excess = possible if possible >= Excess.WARNING else excess
    if not gain_mps or excess < Excess.OVERSPEED:
        return excess
    coming = _excess_over(top_mps + gain_mps, limit_mps, margins)
    return coming if excess >= Excess.WARNING else min(coming, Excess.WARNING)


def speed_gain_mps(motion: Motion, distance_m: float, build_up_s: float) -> float:
    """The speed that a train adds before it reaches a limit or a brake could act."""
    if motion.acceleration_mps2 <= 0 or not motion.speed_mps:
        return 0.0
    return motion.acceleration_mps2 * min(build_up_s, distance_m / motion.speed_mps)


def unusual_error_mps(motion: Motion) -> float:
    if motion.error_mps <= _LEAST_ALLOWED_ERROR_MPS or motion.standing:
        return 0.0
    return max(motion.error_mps - worst_speed_error_mps(motion.speed_mps), 0.0)
