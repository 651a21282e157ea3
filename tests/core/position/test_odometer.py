"""Fixes that part from the distance that was measured."""

import pytest
from support.position import Journey, outside

from cabunit.core.position.model import GpsState
from cabunit.route.model import Direction


def width_m(position):
    return position.place.max_m - position.place.min_m


@pytest.mark.parametrize("wheel", [1.0, None])
@pytest.mark.parametrize("drift_mps", [0.15, -1, 20, -50])
def test_a_lasting_drift_stays_in_the_bound_and_blames_no_wheel(wheel, drift_mps):
    train = Journey(20, at_m=40_000, wheel=wheel, noise_mps=0.03)
    train.run(10)
    seen = train.run(300, drift_mps=drift_mps)
    assert not outside(seen)
    assert {(p.place.direction, p.speed_conflict) for *_, p in seen} == {(1, False)}
    train.error = 0j
    position = train.last(10)
    assert position.place.trusted
    assert width_m(position) < 50


def test_a_jump_that_the_speed_contradicts_is_doubted_for_half_an_hour():
    train = Journey(5, interval_s=2)
    train.run(20)
    train.error = 2500
    seen = train.run(1790)
    along_m, _, position = seen[-1]
    assert not outside(seen)
    assert (position.gps, position.place.along_m) == (GpsState.DOUBTFUL, pytest.approx(along_m))
    position = train.last(40)
    assert position.place.trusted
    assert width_m(position) < 30


def test_fixes_that_jump_off_the_route_leave_the_place_to_the_wheels():
    train = Journey(wheel=1.0)
    train.run(20)
    train.error = 900j
    seen = train.run(120)
    along_m, _, position = seen[-1]
    assert not outside(seen)
    assert position.place.along_m == pytest.approx(along_m, abs=10)
    assert not position.place.trusted


def changed_ends(*, sky):
    train = Journey(10, wheel=1.0)
    train.locator.use_train(1500)
    train.run(10)
    train.run(20, -0.5)
    train.run(5, sky=sky)
    train.along_m, train.wheel = train.along_m - 1500, -1.0
    train.run(5, sky=sky)
    return train


@pytest.mark.parametrize("announced", [True, False])
def test_a_jump_of_the_trains_length_is_a_change_of_ends_once_the_driver_shows_it(announced):
    train = changed_ends(sky=True)
    assert not train.last(60).place.trusted
    if announced:
        train.locator.doubt_facing()
        assert train.last(1).place.trusted
    seen = train.run(15, -0.4)
    position = seen[-1][2]
    assert not outside(seen)
    assert position.place.direction is position.facing is Direction.DECREASING
    assert width_m(position) < 30


@pytest.mark.parametrize("announced", [True, False])
def test_a_jump_of_the_trains_length_is_an_error_if_the_cab_still_faces_the_same_way(announced):
    train = Journey(10, wheel=1.0)
    train.locator.use_train(1500)
    train.run(10)
    train.run(25, -0.5)
    train.error -= 1500
    train.run(10)
    if announced:
        train.locator.doubt_facing()
    seen = train.run(20, 0.4)
    assert not outside(seen[-10:])
    assert not seen[-1][2].place.trusted


def test_a_change_of_ends_without_gps_is_inside_the_bound():
    train = changed_ends(sky=False)
    train.locator.doubt_facing()
    seen = train.run(30, -0.4, sky=False) + train.run(10)
    assert not outside(seen)
    assert seen[-1][2].place.trusted
    assert width_m(seen[-1][2]) < 30


@pytest.mark.parametrize("drift_mps", [-1.5, -2.7, -5])
def test_a_start_against_a_drift_is_not_taken_for_a_speed_in_knots(drift_mps):
    train = Journey(0, noise_mps=0.03)
    train.run(10)
    seen = train.run(30, drift_mps=drift_mps) + train.run(40, 0.4, drift_mps=drift_mps)
    assert not outside(seen)
    assert seen[-1][2].motion.speed_mps == pytest.approx(16, abs=0.5)


@pytest.mark.parametrize("after_s", [0, 4, 7])
@pytest.mark.parametrize("drift_mps", [-2, -5, -9])
def test_nor_is_a_drift_that_begins_as_the_train_sets_off(drift_mps, after_s):
    train = Journey(0, noise_mps=0.03)
    seen = train.run(10) + train.run(after_s, 0.3) + train.run(80, 0.3, drift_mps=drift_mps)
    assert not outside(seen)
    assert not any(p.set_aside for *_, p in seen)


def test_a_crawl_against_a_drift_never_takes_the_direction_of_the_drift():
    train = Journey(0, noise_m=0.5, noise_mps=0.03)
    seen = train.run(10, drift_mps=-1.6) + train.run(30, 0.1, drift_mps=-1.6)
    assert {p.place.direction for *_, p in seen if p.place} == {None, Direction.INCREASING}
