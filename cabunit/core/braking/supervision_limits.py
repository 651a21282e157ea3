"""Supervision limits for one curve (SUBSET-026 3.13.9.3 and 3.13.9.4)."""

from msgspec import Struct

from cabunit.core.braking.curve import Curve
from cabunit.core.braking.decelerations import Brakes
from cabunit.core.braking.gradient_profile import Slope
from cabunit.core.braking.margins import Margins, worst_speed_error_mps
from cabunit.core.braking.table_curve import TableCurve
from cabunit.core.braking.train import Train
from cabunit.core.position.model import Motion
from cabunit.units import KMH

WARNING_S = 2.0
DRIVER_S = 4.0
_HIGHEST_BUILD_UP_ACCELERATION_MPS2 = 0.4
_LEAST_TRIP_ALLOWANCE_M = 2 * 12 + 10  # twice the default location accuracy, and 10 m


class Limits(Struct, frozen=True):
    """Distances before the target at the present speed, and the speeds shown at this distance."""

    curve_m: float
    emergency_m: float  # equal to `service_m` for an end of authority, which has none of its own
    service_m: float
    warning_m: float
    permitted_m: float
    indication_m: float
    permitted_mps: float
    service_mps: float


class _Timed:
    def __init__(self, train: Train, brakes: Brakes, kto: float) -> None:
        # A table's distances are those of the service brake, and include its build-up.
        stacked = train.service_brake and not brakes.table
        self._service_s = brakes.service_s * kto if stacked else 0.0
        self._indication_s = max(0.8 * brakes.service_s * kto, 5) + DRIVER_S

    def __deepcopy__(self, memo: object) -> "_Timed":
        return self

    def _limits(
        self, v: float, curve_m: float, emergency_m: float, shown_mps: tuple[float, float]
    ) -> Limits:
        service_m = emergency_m + v * self._service_s
        permitted_m = max(service_m + v * DRIVER_S, 0.0)
        return Limits(
            curve_m,
            emergency_m,
            service_m,
            service_m + v * WARNING_S,
            permitted_m,
            permitted_m + v * self._indication_s,
            *shown_mps,
        )


class EndOfAuthority(_Timed):
    """The place where the train should stop, met on the service brake."""

    def __init__(self, train: Train, brakes: Brakes, slope: Slope, x_m: float) -> None:
        super().__init__(train, brakes, 1.0)
        self._curve = (
            TableCurve(brakes, slope, x_m) if brakes.table else Curve(brakes.expected, slope, x_m)
        )

    def limits(self, motion: Motion, distance_m: float = 0.0) -> Limits:
        v, curve = motion.speed_mps, self._curve
        curve_m = curve.distance_m(v, distance_m)
        braking_m = distance_m - v * self._service_s
        shown_mps = curve.speed_mps(braking_m - v * DRIVER_S), curve.speed_mps(braking_m)
        return self._limits(v, curve_m, curve_m, shown_mps)


class Guarded(_Timed):
    """A supervised location or a lower limit, which the emergency brake must be able to meet."""

    def __init__(
        self,
        train: Train,
        brakes: Brakes,
        slope: Slope,
        x_m: float,
        speed_mps: float,
        margins: Margins,
        *,
        cuts_traction_at_warning: bool = True,
    ) -> None:
        kto = brakes.kto if speed_mps else 1.0
        super().__init__(train, brakes, kto)
        self._target_mps = speed_mps
        self._service_floor_mps = speed_mps + margins.service_mps if speed_mps else 0.0
        at_target_mps = speed_mps + margins.emergency_mps if speed_mps else 0.0
        self._curve = (
            TableCurve(brakes, slope, x_m, at_target_mps)
            if brakes.table
            else Curve(brakes.safe, slope, x_m, at_target_mps, speed_mps)
        )
        self._cut_off_s = self._traction_s = train.traction_cut_off_s
        if cuts_traction_at_warning:
            self._traction_s = max(self._cut_off_s - WARNING_S - self._service_s, 0.0)
        self.build_up_s = 0.0 if brakes.table else brakes.emergency_s * kto
        self._remaining_s = max(self.build_up_s - self._traction_s, 0.0)

    def limits(self, motion: Motion, distance_m: float = 0.0) -> Limits:
        v, target_mps, curve = motion.speed_mps, self._target_mps, self._curve
        traction_s, remaining_s = self._traction_s, self._remaining_s
        acceleration_mps2 = max(motion.acceleration_mps2, 0.0)
        powered_mps = acceleration_mps2 * traction_s
        coasted_mps = min(acceleration_mps2, _HIGHEST_BUILD_UP_ACCELERATION_MPS2) * remaining_s
        true_mps = v + motion.error_mps
        cut_off_mps = max(true_mps + powered_mps, target_mps)
        build_up_m = (
            max(true_mps + powered_mps / 2, target_mps) * traction_s
            + (cut_off_mps + coasted_mps / 2) * remaining_s
        )
        emergency_m = curve.distance_m(cut_off_mps + coasted_mps, distance_m) + build_up_m

        gained_mps = motion.error_mps + powered_mps + coasted_mps
        braking_m = (
            distance_m
            - v * self._service_s
            - (true_mps + powered_mps / 2) * traction_s
            - (true_mps + powered_mps + coasted_mps / 2) * remaining_s
        )
        shown_mps = (
            max(curve.speed_mps(braking_m - v * DRIVER_S) - gained_mps, target_mps),
            max(curve.speed_mps(braking_m) - gained_mps, self._service_floor_mps),
        )
        return self._limits(v, curve.distance_m(v, distance_m), emergency_m, shown_mps)

    def release_mps(
        self, overlap_m: float, interval_m: float, error_mps: float, highest_mps: float
    ) -> float:
        """The highest speed, to 1 km/h, at which a trip still stops the train in the overlap."""
        room_m = overlap_m - max(_LEAST_TRIP_ALLOWANCE_M, interval_m)
        delay_s = max(self.build_up_s, self._cut_off_s)
        for kmh in range(int(highest_mps / KMH + 1e-6), 0, -1):
            true_mps = kmh * KMH + max(worst_speed_error_mps(kmh * KMH), error_mps)
            if self._curve.distance_m(true_mps, room_m) + true_mps * delay_s <= room_m:
                return kmh * KMH
        return 0.0


def steady(speed_mps: float, error_mps: float = 0.0) -> Motion:
    return Motion(speed_mps, error_mps, 0.0, standing=speed_mps == 0)
