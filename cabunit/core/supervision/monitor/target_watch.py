"""How the train stands against one target or one ceiling (SUBSET-026 3.13.10)."""

from enum import IntEnum
from math import ceil, inf

from msgspec import Struct

from cabunit.core.braking.decelerations import Brakes
from cabunit.core.braking.gradient_profile import Slope
from cabunit.core.braking.margins import Margins, margins_at, worst_speed_error_mps
from cabunit.core.braking.supervision_limits import EndOfAuthority, Guarded, steady
from cabunit.core.braking.train import Train
from cabunit.core.position.model import Motion
from cabunit.core.supervision.targets import Front, Limit, Stop, Target
from cabunit.route.model import Settings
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


class Assessment(Struct, frozen=True):
    target: Target
    speed_mps: float  # the target's
    excess: Excess
    permitted_mps: float
    intervention_mps: float
    distance_m: float  # from the safe front, as the planning strip measures too
    to_indication_m: float  # these three are negative once passed
    to_permitted_m: float
    to_intervention_m: float  # infinite if the train is slow enough already
    release_mps: float | None = None
    to_danger_m: float = inf  # from the safe front to the supervised location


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
    """The speed that a train adds before it reaches a limit or a brake could act.

    The standard compares the present speed with the margins. A long train gaining speed just
    under the emergency margin would then cross it while its brake was still building up.
    """
    if motion.acceleration_mps2 <= 0 or not motion.speed_mps:
        return 0.0
    return motion.acceleration_mps2 * min(build_up_s, distance_m / motion.speed_mps)


def unusual_error_mps(motion: Motion) -> float:
    if motion.error_mps <= _LEAST_ALLOWED_ERROR_MPS or motion.standing:
        return 0.0
    return max(motion.error_mps - worst_speed_error_mps(motion.speed_mps), 0.0)


def _excess_by_place(to_permitted_m: float, to_warning_m: float, to_service_m: float) -> Excess:
    if to_service_m < 0:
        return Excess.SERVICE
    if to_warning_m < 0:
        return Excess.WARNING
    return Excess.OVERSPEED if to_permitted_m < 0 else Excess.NONE


class LimitWatch:
    """The curves to a lower limit."""

    def __init__(
        self, limit: Limit, train: Train, brakes: Brakes, slope: Slope, settings: Settings
    ) -> None:
        self._limit = limit
        speed_mps = limit.speed_mps
        self._margins = margins_at(speed_mps, settings.margins)
        self._guarded = Guarded(train, brakes, slope, limit.from_m, speed_mps, self._margins)

    def assess(self, front: Front, motion: Motion) -> Assessment:
        limit = self._limit
        distance_m = limit.from_m - front.max_m
        limits = self._guarded.limits(motion, distance_m)
        gain_mps = speed_gain_mps(motion, limit.from_m - front.min_m, self._guarded.build_up_s)
        by_speed = excess_of(motion, limit.speed_mps, self._margins, gain_mps)
        by_place = Excess.EMERGENCY
        if distance_m >= limits.emergency_m:
            by_place = _excess_by_place(
                distance_m - limits.permitted_m,
                distance_m - limits.warning_m,
                distance_m - limits.service_m,
            )
        return Assessment(
            limit,
            limit.speed_mps,
            min(by_speed, by_place),
            limits.permitted_mps,
            limits.service_mps,
            max(distance_m, 0.0),
            distance_m - limits.indication_m,
            distance_m - limits.permitted_m,
            distance_m - limits.service_m if by_speed >= Excess.SERVICE else inf,
        )


class StopWatch:
    """The curves to an end of authority and to the supervised location beyond it."""

    def __init__(
        self, stop: Stop, train: Train, brakes: Brakes, slope: Slope, settings: Settings
    ) -> None:
        self._stop = stop
        self._highest_release_mps = settings.release_mps
        self._end = EndOfAuthority(train, brakes, slope, stop.x_m)
        self._guarded = Guarded(train, brakes, slope, stop.danger_m, 0.0, margins_at(0.0))
        self._accuracy = (-1, -1)
        self._release = (0.0, 0.0, 0.0)

    def assess(self, front: Front, motion: Motion) -> Assessment:
        stop = self._stop
        end_m, danger_m = stop.x_m - front.x_m, stop.danger_m - front.max_m
        end, danger = self._end.limits(motion, end_m), self._guarded.limits(motion, danger_m)
        to_permitted_m = min(end_m - end.permitted_m, danger_m - danger.permitted_m)
        to_service_m = min(end_m - end.service_m, danger_m - danger.service_m)
        release_mps, from_end_m, from_danger_m = self._release_for(front, motion)
        too_fast = motion.speed_mps + unusual_error_mps(motion) > release_mps
        releasing = release_mps > 0 and (end_m < from_end_m or danger_m < from_danger_m)
        # A calculated release speed promises a stop inside the overlap, but assumes a steady
        # speed. So the emergency curve stays in force beneath it.
        guarded = too_fast or (stop.release_mps is None and not motion.standing)
        excess = Excess.NONE
        if (guarded and danger_m < danger.emergency_m) or (too_fast and releasing):
            excess = Excess.EMERGENCY
        elif too_fast:
            to_warning_m = min(end_m - end.warning_m, danger_m - danger.warning_m)
            excess = _excess_by_place(to_permitted_m, to_warning_m, to_service_m)
        return Assessment(
            stop,
            0.0,
            excess,
            min(end.permitted_mps, danger.permitted_mps),
            max(min(end.service_mps, danger.service_mps), release_mps),
            max(stop.x_m - front.max_m, 0.0),
            min(end_m - end.indication_m, danger_m - danger.indication_m),
            to_permitted_m,
            to_service_m if too_fast else inf,
            release_mps or None,
            danger_m,
        )

    def _release_for(self, front: Front, motion: Motion) -> tuple[float, float, float]:
        """The release speed, and how far before each of the two places it takes over."""
        # Coarse steps, rounded to the safe side, keep the figure on the screen still.
        accuracy = ceil((front.max_m - front.min_m) / 20), ceil(motion.error_mps / (2 * KMH))
        if accuracy != self._accuracy:
            self._accuracy = accuracy
            stop = self._stop
            release_mps = stop.release_mps
            if release_mps is None:
                release_mps = self._guarded.release_mps(
                    stop.danger_m - stop.x_m,
                    accuracy[0] * 20,
                    accuracy[1] * 2 * KMH,
                    self._highest_release_mps,
                )
            at_release = steady(release_mps, worst_speed_error_mps(release_mps))
            self._release = (
                release_mps,
                self._end.limits(at_release).service_m,
                self._guarded.limits(at_release).service_m,
            )
        return self._release


Watch = LimitWatch | StopWatch
