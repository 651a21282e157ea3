"""The wheel sensor's record, and what stands in for a sensor that is wrong."""

import pytest
from support.lines import front_m, km, line, stop, values
from support.position import Journey, outside

from cabunit.route.model import Gradient


def covered(seen):
    return all(abs(mps) <= p.motion.speed_mps + p.motion.error_mps for _, mps, p in seen)


@pytest.mark.parametrize("wheel", [0.0, 0.5, 0.88, 2.0])
def test_wheels_found_wrong_stay_distrusted_at_a_stand_and_a_crawl(wheel):
    train = Journey(40, wheel=1.0)
    train.run(10)
    train.wheel = wheel
    train.run(10)
    seen = train.run(80, -0.5) + train.run(30) + train.run(8, 0.5) + train.run(20)
    assert all(p.speed_conflict and p.wheel_mps is None for *_, p in seen)
    seen = train.run(30, 0.5, sky=False)
    assert not outside(seen)
    assert seen[-1][2].motion is None


def test_mended_wheels_are_proved_at_speed_and_not_before():
    train = Journey(10, wheel=0.5)
    train.run(10)
    train.run(20, -0.5)
    train.wheel = 1.0
    assert train.last(10, 0.2).speed_conflict
    position = train.last(20, 0.2)
    assert not position.speed_conflict
    assert position.wheel_mps == pytest.approx(6, abs=0.1)


@pytest.mark.parametrize("wheel", [0.93, 1.07, -0.93])
def test_worn_wheels_are_calibrated_before_a_tunnel(wheel):
    train = Journey(45, wheel=wheel)
    assert not train.last(40).speed_conflict
    seen = train.run(100, sky=False)
    along_m, _, position = seen[-1]
    assert position.place.along_m == pytest.approx(along_m, abs=10)
    assert position.motion.speed_mps == pytest.approx(45, abs=0.1)


@pytest.mark.parametrize("before_s", [0, 1, 3])
@pytest.mark.parametrize(("speed_mps", "wheel"), [(45, 0.98), (12, 0.93), (5, 0.85)])
def test_a_slight_change_as_the_sky_goes_is_inside_the_bound(before_s, speed_mps, wheel):
    train = Journey(speed_mps, wheel=1.0)
    train.run(20)
    train.wheel = wheel
    train.run(before_s)
    seen = train.run(20, 0.5, sky=False) + train.run(60, sky=False)
    assert not outside(seen)
    assert covered(seen[30:])


def test_wheels_that_stand_while_the_train_creeps_are_found_out():
    train = Journey(0, wheel=0.0)
    train.run(10)
    train.run(4, 0.2)
    position = train.last(3)
    assert not position.motion.standing
    assert not position.speed_conflict  # a receiver can wander as much
    assert train.last(20).speed_conflict


def test_a_slide_in_a_tunnel_ends_by_itself():
    train = Journey(30, wheel=1.0)
    train.run(10)
    seen = train.run(10, -0.5, sky=False)
    train.wheel = 0.4
    seen += train.run(2, -0.5, sky=False)
    train.wheel = 1.0
    seen += train.run(20, -0.5, sky=False)
    assert not outside(seen)
    assert seen[-1][2].motion.speed_mps == pytest.approx(14, abs=0.2)


def running_uphill(make_cab, permille):
    route = line(gradients=(Gradient(0, 9000, permille),))
    return make_cab(route, train="passenger", start=km(2000), speed=30, driver="steady")


@pytest.mark.parametrize("permille", [3, 15])
@pytest.mark.parametrize("fault", [None, "gps_jump", "gps_drift"])
def test_with_dead_wheels_gps_catches_a_train_that_rolls_back(make_cab, permille, fault):
    cab = running_uphill(make_cab, permille)
    cab.wait(5)
    stop(cab)
    stood_m = front_m(cab)
    cab.inject("wheel_sensor", value=0)
    if fault:
        cab.inject(fault)
    cab.set_handle(0)
    for _ in range(120):
        if "Rolling away" in cab.screen.alerts:
            break
        cab.press("acknowledge")
        cab.wait(1)
    assert "Rolling away" in cab.screen.alerts
    assert stood_m - front_m(cab) < 30


def test_fixes_that_drift_at_a_stand_are_no_roll_away(make_cab):
    cab = running_uphill(make_cab, 0)
    cab.inject("wheel_sensor", value=0)
    cab.wait(5)
    stop(cab)
    cab.inject("gps_drift", value=-1)
    cab.wait(80)
    assert "roll_away" not in values(cab, "alert", "key")


def test_dead_wheels_are_doubted_before_the_first_fixes_have_made_a_path():
    position = Journey(38, wheel=0.0).last(1.5)
    assert position.wheel_mps is None
    assert position.motion.speed_mps == pytest.approx(38)
