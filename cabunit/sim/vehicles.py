"""The real vehicle behind a train's data: as good as its data says, with no safety factor."""

from math import inf

from cabunit.core.braking.train import BrakePosition, PercentageBrake, Release, TableBrake, Train
from cabunit.sim.air_brake import EMERGENCY_GAIN
from cabunit.sim.brake_fit import Cell, fitted
from cabunit.sim.physics import Vehicle

_FADE = 0.8  # of a block brake above its corner speed


def vehicle_of(train: Train) -> Vehicle:
    if train.table_brake:
        return _fitted_vehicle(train, train.table_brake)
    if given := train.given_brake:
        working = given.working_pct / 100
        brakes = tuple(
            (step.up_to_kmh / 3.6, step.emergency_mps2 * working, step.service_mps2 * working)
            for step in given.steps
        )
        emergency_s, service_s = given.emergency_build_up_s, given.service_build_up_s
    else:
        assert train.percentage_brake
        brakes = _air_brakes(train.percentage_brake.percentage)
        emergency_s, service_s = _air_delays_s(train.percentage_brake, train.length_m)
    return Vehicle(
        train.length_m,
        train.max_acceleration_mps2,
        train.power_w_per_kg,
        train.traction_cut_off_s,
        brakes,
        emergency_s,
        service_s,
    )


def _fitted_vehicle(train: Train, table: TableBrake) -> Vehicle:
    cells = frozenset(
        Cell(stop.gradient_permille, stop.speed_kmh / 3.6, stop.distance_m) for stop in table.stops
    )
    pneumatics, shoes = air = fitted(cells, train.length_m, table.release is Release.DIRECT)
    tops_mps = [train.max_speed_mps * share for share in (0.1, 0.3, 0.6, 1.0)]
    services = [(top_mps, shoes.full_mps2(top_mps, 0.0)) for top_mps in tops_mps]
    return Vehicle(
        train.length_m,
        train.max_acceleration_mps2,
        train.power_w_per_kg,
        train.traction_cut_off_s,
        tuple((top_mps, EMERGENCY_GAIN * mps2, mps2) for top_mps, mps2 in services),
        pneumatics.emergency_s,
        pneumatics.service_s,
        air,
    ).with_brake(table.working_pct / 100)


def _air_brakes(percentage: float) -> tuple[tuple[float, float, float], ...]:
    """A two-level stand-in for the published curves, which the unit uses in full."""
    emergency_mps2, service_mps2 = (
        0.076 + 0.0075 * pct for pct in (percentage, min(percentage, 135))
    )
    corner_mps = 4.68 * percentage**0.428
    return (
        (corner_mps, emergency_mps2, service_mps2),
        (inf, emergency_mps2 * _FADE, service_mps2 * _FADE),
    )


def _air_delays_s(brake: PercentageBrake, length_m: float) -> tuple[float, float]:
    """Straight lines, near the published times: the air takes longer to reach a longer train."""
    if brake.position is BrakePosition.PASSENGER_P:
        return max(5.0, 0.015 * length_m), 3 + 0.018 * length_m
    floor_s = 12.0 if brake.position is BrakePosition.FREIGHT_G else 5.0
    return max(floor_s, 0.016 * length_m), max(floor_s, 3 + 0.027 * length_m)
