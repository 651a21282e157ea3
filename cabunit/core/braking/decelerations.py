"""From train data to decelerations and build-up times (SUBSET-026 3.13.3, 3.13.6, A.3.7-9)."""

from math import inf

from msgspec import Struct

from cabunit.core.braking.stop_table import StopTable, stop_table
from cabunit.core.braking.train import BrakePosition, GivenBrake, PercentageBrake, Train
from cabunit.units import KMH

# (up to this speed in m/s, deceleration in m/s²), rising, the last without end.
Steps = tuple[tuple[float, float], ...]

_POLYNOMIALS = (  # up to km/h, then the coefficients of the brake percentage's powers
    (100, (0.0663, 4.72e-3, 6.10e-5, -6.30e-7)),
    (120, (0.1300, 5.14e-3, -4.54e-6, 2.73e-7)),
    (150, (0.0479, 5.81e-3, -6.76e-6, 5.58e-8)),
    (180, (0.0480, 5.52e-3, -3.85e-6, 3.00e-8)),
    (inf, (0.0559, 5.06e-3, 1.66e-6, 3.23e-9)),
)
_HIGHEST_SERVICE_PERCENTAGE = 135
_REDUCED_ADHESION_MPS2 = 0.7


class Brakes(Struct, frozen=True):
    """On level track. The times are for a stop; a speed reduction takes `kto` times as long."""

    safe: Steps
    expected: Steps
    emergency_s: float
    service_s: float
    kto: float = 1.0
    # With a table the curves come from that alone, and the figures above are only estimates.
    table: StopTable | None = None
    share: float = 1.0  # of the table's brake that works
    spent: float = 0.0  # of its air, where 1 is a full service application


def brakes_of(train: Train) -> Brakes:
    if train.table_brake:
        table = stop_table(train.table_brake.stops)
        share = train.table_brake.working_pct / 100
        if train.reduced_adhesion:
            share = min(share, _REDUCED_ADHESION_MPS2 / table.full_mps2)
        steps, build_up_s = ((inf, table.full_mps2 * share),), table.build_up_s
        return Brakes(steps, steps, build_up_s, build_up_s, table=table, share=share)
    if train.given_brake:
        brakes = _given(train.given_brake)
    else:
        assert train.percentage_brake
        brakes = _converted(train.percentage_brake, train.length_m)
    if not train.reduced_adhesion:
        return brakes
    capped = tuple((top, min(mps2, _REDUCED_ADHESION_MPS2)) for top, mps2 in brakes.safe)
    return Brakes(capped, brakes.expected, brakes.emergency_s, brakes.service_s, brakes.kto)


def weakest_mps2(steps: Steps, top_mps: float) -> float:
    """The least deceleration at any speed up to this one."""
    reached = sum(step_mps < top_mps for step_mps, _ in steps) + 1
    return min(mps2 for _, mps2 in steps[:reached])


def conversion_steps(percentage: float) -> Steps:
    limit_kmh = 16.85 * percentage**0.428
    above = [
        (top_kmh * KMH, sum(c * percentage**power for power, c in enumerate(coefficients)))
        for top_kmh, coefficients in _POLYNOMIALS
        if top_kmh > limit_kmh
    ]
    return ((limit_kmh * KMH, 0.0075 * percentage + 0.076), *above)


def _build_up_s(position: BrakePosition, length_m: float) -> tuple[float, float]:
    """Emergency and service."""
    hm = length_m / 100
    floored_hm = max(hm, 4)
    if position is BrakePosition.PASSENGER_P:
        return 2.3 + 0.17 * floored_hm**2, 3 + 1.5 * hm + 0.1 * hm**2
    if length_m > 900:
        return -0.4 + 1.6 * hm + 0.03 * hm**2, 10.5 + 0.32 * hm + 0.18 * hm**2
    if position is BrakePosition.FREIGHT_P:
        return 2.3 + 0.17 * floored_hm**2, 3 + 2.77 * hm
    return 12 + 0.05 * hm**2, 3 + 2.77 * floored_hm


def _converted(brake: PercentageBrake, length_m: float) -> Brakes:
    emergency_s, service_s = _build_up_s(brake.position, length_m)
    return Brakes(
        safe=_scaled(conversion_steps(brake.percentage), brake.kv * brake.kr),
        expected=conversion_steps(min(brake.percentage, _HIGHEST_SERVICE_PERCENTAGE)),
        emergency_s=brake.kt * emergency_s,
        service_s=service_s,
        kto=1.16 if brake.position is BrakePosition.FREIGHT_G else 1.20,
    )


def _given(brake: GivenBrake) -> Brakes:
    tops_mps = [*(step.up_to_kmh * KMH for step in brake.steps[:-1]), inf]
    pairs = list(zip(tops_mps, brake.steps, strict=True))
    working = brake.working_pct / 100
    return Brakes(
        safe=_scaled(
            tuple((top, step.emergency_mps2) for top, step in pairs),
            brake.kdry * brake.kwet * working,
        ),
        expected=_scaled(tuple((top, step.service_mps2) for top, step in pairs), working),
        emergency_s=brake.emergency_build_up_s,
        service_s=brake.service_build_up_s,
    )


def _scaled(steps: Steps, factor: float) -> Steps:
    return tuple((top_mps, mps2 * factor) for top_mps, mps2 in steps)
