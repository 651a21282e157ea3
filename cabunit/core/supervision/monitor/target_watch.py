"""How the train stands against one target (SUBSET-026 3.13.10)."""

from math import ceil, inf

from msgspec import Struct

from cabunit.core.braking.decelerations import Brakes
from cabunit.core.braking.gradient_profile import Slope
from cabunit.core.braking.margins import margins_at, worst_speed_error_mps
from cabunit.core.braking.supervision_limits import EndOfAuthority, Guarded, steady
from cabunit.core.braking.train import Train
from cabunit.core.position.model import Motion
from cabunit.core.supervision.monitor.excess import (
    Excess,
    excess_of,
    most_for,
    speed_gain_mps,
    unusual_error_mps,
)
from cabunit.core.supervision.monitor.forecast import Forecast
from cabunit.core.supervision.targets import Front, Limit, Stop, Target
from cabunit.route.model import Settings
from cabunit.units import KMH

_FULL_BRAKE_FACTOR = 1.2  # the full deceleration behind a table is only an estimate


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


def _excess_by_place(to_permitted_m: float, to_warning_m: float, to_service_m: float) -> Excess:
    if to_service_m < 0:
        return Excess.SERVICE
    if to_warning_m < 0:
        return Excess.WARNING
    return Excess.OVERSPEED if to_permitted_m < 0 else Excess.NONE


def _service_will_do(brakes: Brakes, motion: Motion, target_mps: float, distance_m: float) -> bool:
    """A table gives both brakes one limit. The emergency brake is for a train that falls behind."""
    if brakes.table is None:
        return False
    full_mps2 = _FULL_BRAKE_FACTOR * brakes.share * brakes.table.full_mps2 * (1 - brakes.spent)
    return motion.speed_mps**2 - target_mps**2 < 2 * full_mps2 * distance_m


class LimitWatch:
    """The curves to a lower limit."""

    def __init__(
        self, limit: Limit, train: Train, brakes: Brakes, slope: Slope, settings: Settings
    ) -> None:
        self._limit = limit
        speed_mps = limit.speed_mps
        self._margins = margins_at(speed_mps, settings.margins)
        self._guarded = Guarded(train, brakes, slope, limit.from_m, speed_mps, self._margins)
        self._brakes = brakes
        self._most = most_for(limit.service_only, train)

    def assess(self, front: Front, motion: Motion, forecast: Forecast | None = None) -> Assessment:
        limit = self._limit
        distance_m = limit.from_m - front.max_m
        limits = self._guarded.limits(motion, distance_m)
        gain_mps = speed_gain_mps(motion, limit.from_m - front.min_m, self._guarded.build_up_s)
        by_speed = excess_of(motion, limit.speed_mps, self._margins, gain_mps)
        permitted_mps, service_mps = limits.permitted_mps, limits.service_mps
        if forecast:
            by_speed = max(by_speed, forecast.excess(limit.speed_mps, self._margins))
            if permitted_mps <= limit.speed_mps and distance_m < limits.indication_m:
                # What a fall will add brings the brake below the limit, so the marks must show it.
                top_mps = limit.speed_mps + self._margins.service_mps
                permitted_mps = max(min(permitted_mps, top_mps - forecast.warned_mps), 0.0)
                service_mps = min(service_mps, top_mps - forecast.service_mps)
        by_place = Excess.EMERGENCY
        if distance_m >= limits.emergency_m or _service_will_do(
            self._brakes, motion, limit.speed_mps + self._margins.emergency_mps, distance_m
        ):
            by_place = _excess_by_place(
                distance_m - limits.permitted_m,
                distance_m - limits.warning_m,
                distance_m - limits.service_m,
            )
        return Assessment(
            limit,
            limit.speed_mps,
            min(by_speed, by_place, self._most),
            permitted_mps,
            service_mps,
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
        self._stop, self._brakes = stop, brakes
        self._highest_release_mps = settings.release_mps
        self._end = EndOfAuthority(train, brakes, slope, stop.x_m)
        self._guarded = Guarded(train, brakes, slope, stop.danger_m, 0.0, margins_at(0.0))
        self._releases: dict[tuple[int, int], tuple[float, float, float]] = {}  # by accuracy

    def assess(self, front: Front, motion: Motion, forecast: Forecast | None = None) -> Assessment:
        stop = self._stop
        end_m, danger_m = stop.x_m - front.x_m, stop.danger_m - front.max_m
        end, danger = self._end.limits(motion, end_m), self._guarded.limits(motion, danger_m)
        to_permitted_m = min(end_m - end.permitted_m, danger_m - danger.permitted_m)
        to_service_m = min(end_m - end.service_m, danger_m - danger.service_m)
        release_mps, from_end_m, from_danger_m = self._release_for(front, motion)
        # At buffers the release speed is that of the impact, so what a fall will add counts.
        coming_mps = forecast.service_mps if forecast and not stop.passable else 0.0
        too_fast = motion.speed_mps + unusual_error_mps(motion) + coming_mps > release_mps
        releasing = release_mps > 0 and (end_m < from_end_m or danger_m < from_danger_m)
        # A calculated release speed promises a stop inside the overlap, but assumes a steady
        # speed. So the emergency curve stays in force beneath it.
        guarded = too_fast or (stop.release_mps is None and not motion.standing)
        excess = Excess.NONE
        if (guarded and danger_m < danger.emergency_m) or (too_fast and releasing):
            spared = _service_will_do(self._brakes, motion, 0.0, danger_m)
            excess = Excess.SERVICE if spared else Excess.EMERGENCY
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
        if accuracy not in self._releases:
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
            self._releases[accuracy] = (
                release_mps,
                self._end.limits(at_release).service_m,
                self._guarded.limits(at_release).service_m,
            )
        return self._releases[accuracy]


Watch = LimitWatch | StopWatch
