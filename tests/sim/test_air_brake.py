"""Expected pressures are those of North American practice, in psi: see docs/braking.md."""

import pytest

from cabunit.sim.air_brake import AirBrake, Pneumatics
from cabunit.sim.physics import Controls, Dynamics, Shoes, Terrain, Vehicle

PSI = 6.895
LONG = Pneumatics(direct_release=True, length_m=1800)
GRADUATED = Pneumatics(direct_release=False, length_m=200)


def level_after(brake, seconds, handle, emergency=False):
    for _ in range(round(seconds * 4)):
        brake.step(0.25, handle, emergency)
    return brake.level


def level_of(cylinder_psi):
    return pytest.approx((cylinder_psi - 5) / (64 - 5), abs=0.015)


def train_at(kmh, pneumatics=LONG):
    shoes = Shoes((0,), ((20,),), ((0.8,),))
    vehicle = Vehicle(1800, 0.2, 3, 2, (), 7, 60, (pneumatics, shoes))
    return Dynamics(vehicle, Terrain([]), 0, 1, kmh / 3.6)


def run(train, seconds, controls):
    for _ in range(round(seconds * 4)):
        train.step(0.25, controls)
    return -train.acceleration_mps2


@pytest.mark.parametrize(("handle", "pipe_psi", "cylinder_psi"), [(1e-6, 84, 15), (1, 64, 64)])
def test_a_reduction_gives_two_and_a_half_times_as_much(handle, pipe_psi, cylinder_psi):
    brake = AirBrake(LONG)
    assert brake.settled_level(handle) == level_of(cylinder_psi)
    assert level_after(brake, 400, handle) == level_of(cylinder_psi)
    assert brake.pipe_kpa == pytest.approx(pipe_psi * PSI, abs=2)


def test_an_application_takes_time_to_reach_the_rear():
    """With a pipe that falls at once, what is left is 1,800 m at 152 m/s."""
    brake = AirBrake(LONG)
    brake._fall_s = 0.01
    assert [level_after(brake, 4, 1) for _ in range(3)] == pytest.approx(
        [1 / 3, 2 / 3, 1], abs=0.01
    )


def test_a_direct_release_brake_cannot_be_eased_and_a_graduated_one_can():
    direct, graduated = AirBrake(LONG), AirBrake(GRADUATED)
    for brake in direct, graduated:
        level_after(brake, 400, 1)
    assert level_after(direct, 100, 0.3) == pytest.approx(1, abs=0.01)
    assert level_after(graduated, 100, 0.3) == pytest.approx(0.3, abs=0.01)
    assert [level_after(brake, 60, 0) for brake in (direct, graduated)] == [0, 0]


def test_a_second_application_is_weaker_until_the_reservoirs_have_filled():
    brake = AirBrake(LONG)
    level_after(brake, 400, 1)
    while brake.reservoir_kpa < 79 * PSI:
        brake.step(0.25, 0, False)
    assert brake.settled_level(0.2) == 0  # 10 psi
    assert brake.settled_level(0.45) == level_of(10)  # 15 psi
    assert level_after(brake, 400, 0.45) < 0.2  # a little air came in while the pipe was falling
    level_after(brake, 1500, 0)
    assert level_after(brake, 400, 0.45) == level_of(37.5)


def test_a_graduated_brake_does_not_run_out_of_air():
    brake = AirBrake(GRADUATED)
    for _ in range(5):
        level_after(brake, 10, 0)
        assert level_after(brake, 40, 1) == pytest.approx(1, abs=0.01)


def test_emergency_is_quicker_and_harder_and_cannot_be_released_for_two_minutes():
    brake = AirBrake(LONG)
    assert level_after(brake, 15, 0, emergency=True) > 1 > 4 * level_after(AirBrake(LONG), 15, 1)
    assert (level_after(brake, 100, 0), round(brake.pipe_kpa)) == (level_of(77), 0)
    assert level_after(brake, 240, 0) == 0


def test_emergency_still_works_when_service_has_been_frittered_away():
    brake = AirBrake(LONG)
    for _ in range(6):
        level_after(brake, 120, 1)
        level_after(brake, 50, 0)
    assert brake.settled_level(1) < 0.5
    assert level_after(brake, 30, 0, emergency=True) > 0.9


def test_valves_that_gain_nothing_in_emergency():
    plain = AirBrake(Pneumatics(True, 1800, emergency_as_service=True))
    assert level_after(plain, 40, 0, emergency=True) == level_after(AirBrake(LONG), 40, 1)


def test_shoes_grip_better_as_the_train_slows():
    """The coefficient is 0.298 at 80 km/h and 0.40 at 16."""
    train, slowing_mps2 = train_at(400), {}
    for kmh in 80, 16:
        while train.speed_mps > kmh / 3.6:
            slowing_mps2[kmh] = run(train, 0.25, Controls(brake=1))
    assert slowing_mps2[16] / slowing_mps2[80] == pytest.approx(0.40 / 0.298, rel=0.06)


def test_the_dynamic_brake_uses_no_air_and_fades_at_low_speed():
    train = train_at(50)
    assert run(train, 12, Controls(dynamic=1)) == pytest.approx(0.2 + 0.01, abs=0.002)
    assert run(train, 75, Controls(dynamic=1)) < 0.06
    assert train.speed_mps > 0
    assert train.brake.pipe_kpa == pytest.approx(90 * PSI, abs=1)


def test_a_train_that_starts_at_a_stand_has_all_its_air():
    train = train_at(0)
    train.hold_brake()
    run(train, 60, Controls(traction=1, brake=1))
    assert train.speed_mps == 0
    run(train, 10, Controls(traction=1))
    assert train.speed_mps > 0.5
    assert train.brake.air.settled_level(1) == pytest.approx(1)
