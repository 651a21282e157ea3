"""A scenario's `[real]` table, put into the simulated train."""

from cabunit.core.braking.train import Train
from cabunit.sim.physics import Vehicle
from cabunit.sim.plant import Plant
from cabunit.sim.vehicles import vehicle_of
from cabunit.training.scenario.format import Real


def real_vehicle(train: Train, real: Real) -> Vehicle:
    return vehicle_of(train).with_brake(real.brake_pct / 100, real.build_up_pct / 100)


def fit_sensors(plant: Plant, real: Real) -> None:
    plant.antenna.sigma_m, plant.antenna.speed_sigma_mps = (
        real.gps_error_m,
        real.gps_speed_error_mps,
    )
    plant.sound_wheel_factor = real.wheel_pct / 100 if real.wheel_sensor else None
    if plant.loco:
        plant.loco.wheel_factor = plant.sound_wheel_factor
