import pytest

from cabunit.route.model import Gradient
from cabunit.sim.physics import Controls, Dynamics, Terrain, Vehicle

VEHICLE = Vehicle(100, 0.5, 10, 1, ((100, 1.0, 0.5),), emergency_s=4, service_s=6)


@pytest.mark.parametrize(
    ("controls", "mps2", "build_up_s"),
    [(Controls(emergency=True), 1, 4), (Controls(brake=1), 0.5, 6)],
)
def test_the_simulated_train_stops_about_where_its_data_says(controls, mps2, build_up_s):
    train = Dynamics(VEHICLE, Terrain([]), 0, 1, 30)
    while train.speed_mps:
        train.step(0.05, controls)
    ideal_m = 30 * build_up_s + 30**2 / (2 * mps2)
    assert 0.95 * ideal_m < train.front_m < ideal_m  # a little less, for the running resistance


def test_the_simulated_train_rolls_down_a_gradient():
    train = Dynamics(VEHICLE, Terrain([Gradient(0, 9000, 20)]), 5000, 1, 0)
    for _ in range(100):
        train.step(0.1, Controls())
    assert train.speed_mps == pytest.approx(-10 * (9.81 * 0.02 / 1.06 - 0.008), abs=0.01)


def test_a_train_with_a_plain_brake_that_starts_at_speed_on_a_fall_starts_with_its_brake_on():
    train = Dynamics(VEHICLE, Terrain([Gradient(0, 9000, -20)]), 5000, 1, 20)
    train.step(0.05, Controls())
    train.take_in_hand()
    share = 9.81 * 0.02 / 1.06 / 0.5  # of full service, to balance the fall
    train.step(0.05, Controls(brake=share))
    assert train.acceleration_mps2 == pytest.approx(-(0.008 + 1.2e-5 * 20**2), abs=1e-3)
