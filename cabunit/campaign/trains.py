"""Random trains, and the real vehicles behind their data."""

from random import Random

from msgspec.structs import replace

from cabunit.core.braking.train import (
    BrakePosition,
    DecelerationStep,
    GivenBrake,
    PercentageBrake,
    Train,
)
from cabunit.sim.physics import Vehicle
from cabunit.sim.vehicles import vehicle_of


def random_train(dice: Random) -> Train:
    freight = dice.random() < 0.5
    converted = dice.random() < 0.5
    if freight:
        length_m, top_kmh = (
            dice.uniform(200, 1000 if converted else 1800),
            dice.choice((80, 100, 115)),
        )
    else:
        length_m, top_kmh = dice.uniform(60, 400), dice.choice((120, 160, 177, 200))
    return Train(
        "random",
        length_m,
        top_kmh,
        _percentage_brake(dice, freight=freight) if converted else None,
        None if converted else _given_brake(dice, length_m, freight=freight),
        service_brake=dice.random() < 0.85,
        traction_cut_off_s=dice.uniform(0.5, 3),
        antenna_m=dice.uniform(0, 15),
        max_acceleration_mps2=dice.uniform(0.12, 0.3) if freight else dice.uniform(0.4, 0.9),
        power_w_per_kg=dice.uniform(2, 5) if freight else dice.uniform(7, 16),
    )


def _percentage_brake(dice: Random, *, freight: bool) -> PercentageBrake:
    if not freight:
        return PercentageBrake(BrakePosition.PASSENGER_P, dice.uniform(100, 200))
    position = dice.choice((BrakePosition.FREIGHT_P, BrakePosition.FREIGHT_G))
    return PercentageBrake(position, dice.uniform(65, 120))


def _given_brake(dice: Random, length_m: float, *, freight: bool) -> GivenBrake:
    mps2 = dice.uniform(0.55, 0.85) if freight else dice.uniform(0.9, 1.3)
    service_share = dice.uniform(0.7, 0.9)
    steps = tuple(
        DecelerationStep(up_to_kmh, mps2 * fade, mps2 * fade * service_share)
        for up_to_kmh, fade in ((dice.uniform(50, 110), 1.0), (220, dice.uniform(0.85, 1)))
    )
    build_up_s = dice.uniform(2, 4) + (length_m / 170 if freight else 0)
    return GivenBrake(steps, build_up_s, build_up_s * dice.uniform(1, 1.4), 0.88, 0.9)


def real_vehicle(dice: Random, train: Train, strength: float) -> Vehicle:
    """Within a tenth of its data either way, before `strength` is applied."""
    vehicle, factor = vehicle_of(train), strength * dice.uniform(0.9, 1.1)
    delay = dice.uniform(0.85, 1)
    return replace(
        vehicle,
        brakes=tuple(
            (top, full * factor, service * factor) for top, full, service in vehicle.brakes
        ),
        emergency_s=vehicle.emergency_s * delay,
        service_s=vehicle.service_s * delay,
    )
