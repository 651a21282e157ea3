"""A scenario's `[real]` table, put into the simulated train."""

from msgspec.structs import replace

from cabunit.core.braking.train import Train
from cabunit.sim.physics import Vehicle
from cabunit.sim.plant import Plant
from cabunit.sim.vehicles import vehicle_of
from cabunit.training.scenario.format import Real


def real_vehicle(train: Train, real: Real) -> Vehicle:
    vehicle = vehicle_of(train).with_brake(real.brake_pct / 100, real.build_up_pct / 100)
    if not real.emergency_as_service:
        return vehicle
    air = vehicle.air and (replace(vehicle.air[0], emergency_as_service=True), vehicle.air[1])
    brakes = tuple((top_mps, mps2, mps2) for top_mps, _, mps2 in vehicle.brakes)
    return replace(vehicle, brakes=brakes, emergency_s=vehicle.service_s, air=air)


def fit_sensors(plant: Plant, real: Real) -> None:
    plant.antenna.sigma_m, plant.antenna.speed_sigma_mps = (
        real.gps_error_m,
        real.gps_speed_error_mps,
    )
    plant.reports_pipe = real.pipe_sensor
    plant.sound_wheel_factor = real.wheel_pct / 100 if real.wheel_sensor else None
    if plant.loco:
        plant.loco.wheel_factor = plant.sound_wheel_factor
