"""Random trains, and how the real ones differ from their data."""

from random import Random

from cabunit.core.braking.train import (
    BrakePosition,
    DecelerationStep,
    GivenBrake,
    PercentageBrake,
    Train,
)
from cabunit.formats.trains import shipped_trains
from cabunit.training.scenario.format import Real

_BY_TABLE = 0.2  # the share of runs with a shipped table of stopping distances and an air brake


def between(dice: Random, low: float, high: float) -> float:
    """Short enough to read in a scenario file."""
    return float(f"{dice.uniform(low, high):.3g}")


def random_train(dice: Random) -> Train:
    if dice.random() < _BY_TABLE:
        return dice.choice([train for train in shipped_trains() if train.table_brake])
    freight = dice.random() < 0.4
    converted = dice.random() < 0.5
    if freight:
        length_m = between(dice, 200, 1000 if converted else 1800)
        top_kmh = dice.choice((80, 100, 115))
    else:
        length_m, top_kmh = between(dice, 60, 400), dice.choice((120, 160, 177, 200))
    return Train(
        "random",
        length_m,
        float(top_kmh),
        percentage_brake=_percentage_brake(dice, freight=freight) if converted else None,
        given_brake=None if converted else _given_brake(dice, length_m, freight=freight),
        service_brake=dice.random() < 0.85,
        traction_cut_off_s=between(dice, 0.5, 3),
        antenna_m=between(dice, 0, 15),
        max_acceleration_mps2=between(dice, *((0.12, 0.3) if freight else (0.4, 0.9))),
        power_w_per_kg=between(dice, *((2, 5) if freight else (7, 16))),
    )


def _percentage_brake(dice: Random, *, freight: bool) -> PercentageBrake:
    if not freight:
        return PercentageBrake(BrakePosition.PASSENGER_P, between(dice, 100, 200))
    position = dice.choice((BrakePosition.FREIGHT_P, BrakePosition.FREIGHT_G))
    return PercentageBrake(position, between(dice, 65, 120))


def _given_brake(dice: Random, length_m: float, *, freight: bool) -> GivenBrake:
    mps2 = dice.uniform(0.55, 0.85) if freight else dice.uniform(0.9, 1.3)
    service_mps2 = mps2 * dice.uniform(0.7, 0.9)
    steps = tuple(
        DecelerationStep(up_to_kmh, round(mps2 * fade, 3), round(service_mps2 * fade, 3))
        for up_to_kmh, fade in ((between(dice, 50, 110), 1.0), (220.0, dice.uniform(0.85, 1)))
    )
    build_up_s = round(dice.uniform(2, 4) + (length_m / 170 if freight else 0), 1)
    return GivenBrake(steps, build_up_s, round(build_up_s * dice.uniform(1, 1.4), 1), 0.88, 0.9)


def random_real(dice: Random, train: Train, strength: float) -> Real:
    """The brake is within a tenth of its data, before `strength`. A table is already the worst."""
    return Real(
        brake_pct=round(strength * dice.uniform(100 if train.table_brake else 90, 110), 1),
        build_up_pct=between(dice, 85, 100),
        gps_error_m=between(dice, 0.5, 3),
        gps_speed_error_mps=between(dice, 0.01, 0.06),
        wheel_sensor=dice.random() < 0.7,
        wheel_pct=round(dice.uniform(99.5, 100.5), 2),
    )
