import cmath
import copy
import math
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.position import STRAIGHT, Journey, fix_at, line, outside

from cabunit.core.position.locator import Locator
from cabunit.core.position.model import Fix, GpsState
from cabunit.route.model import Direction

either_receiver = pytest.mark.parametrize("doppler", [True, False])


def test_nothing_is_known_before_the_first_fix():
    position = Locator(STRAIGHT).position(10.0)
    assert (position.gps, position.motion, position.place) == (GpsState.SEARCHING, None, None)


@pytest.mark.parametrize("velocity_mps", [2.0, 25.0, -25.0, 55.0])
def test_the_first_fix_gives_the_speed_and_the_third_a_trusted_place(velocity_mps):
    seen = Journey(velocity_mps).run(2.1)
    assert seen[0][2].motion.speed_mps == abs(velocity_mps)
    assert seen[0][2].motion.error_mps == pytest.approx(0.3)
    assert seen[19][2].place is None
    along_m, _, position = seen[20]
    assert position.place.trusted
    assert position.place.direction * velocity_mps > 0
    assert position.place.along_m == pytest.approx(along_m, abs=0.5)


@either_receiver
@pytest.mark.parametrize("interval_s", [0.1, 0.4, 1.0, 2.0])
@pytest.mark.parametrize("noise_m", [0.0, 3.0])
def test_full_power_and_full_brake_never_lose_the_train(doppler, interval_s, noise_m):
    train = Journey(10, doppler=doppler, interval_s=interval_s, noise_m=noise_m)
    train.run(10)
    seen = train.run(58, 1.5) + train.run(5) + train.run(60, -1.5)
    assert not outside(seen)
    assert all(position.place.trusted for *_, position in seen)
    assert {position.place.direction for *_, position in seen} == {Direction.INCREASING}


def test_the_place_moves_on_between_fixes():
    seen = Journey(50).run(6)
    assert all(p.place.along_m == pytest.approx(m, abs=0.5) for m, _, p in seen[20:])


def test_gps_is_lost_within_three_seconds_and_the_speed_does_not_go_stale():
    train = Journey()
    train.run(9.1)
    lost = train.last(3, sky=False)
    assert (lost.gps, lost.place.trusted) == (GpsState.LOST, False)
    assert lost.motion.error_mps > 0.3
    assert train.last(3, sky=False).motion is None


@pytest.mark.parametrize("before_mps2", [-1.0, 0.0])
def test_an_overdue_speed_covers_full_power_from_the_last_fix(before_mps2):
    train = Journey(40)
    train.run(10.1, before_mps2)
    overdue = train.run(4.5, 1.5, sky=False)[26:]
    assert all(mps <= p.motion.speed_mps + p.motion.error_mps for _, mps, p in overdue)


def test_a_train_that_stood_is_taken_to_stand_only_while_something_shows_it():
    train = Journey(0)
    train.run(9.1)
    assert train.last(2, sky=False).motion.standing
    assert train.last(1, sky=False).motion is None


@either_receiver
@pytest.mark.parametrize("acceleration_mps2", [-1.5, 0.0, 1.5])
def test_the_bound_holds_whatever_the_train_does_in_a_tunnel(doppler, acceleration_mps2):
    train = Journey(40, doppler=doppler)
    train.run(10)
    assert not outside(train.run(25, acceleration_mps2, sky=False))
    after = train.run(4)
    assert not outside(after)
    assert [after[tick][2].place.trusted for tick in (0, 10, 20)] == [False, False, True]
    place = after[-1][2].place
    assert place.max_m - place.min_m < 70


@pytest.mark.parametrize("wheel", [1.03, 0.97, -1.0])
def test_wheel_speed_carries_the_place_through_a_stop_and_a_reversal_in_a_tunnel(wheel):
    train = Journey(20, wheel=wheel)
    train.run(10)
    seen = train.run(20, -1, sky=False) + train.run(300, sky=False) + train.run(10, -1, sky=False)
    assert not outside(seen)
    assert seen[3000][2].motion.standing
    position = seen[-1][2]
    assert position.place.direction is Direction.DECREASING
    assert position.motion.speed_mps == pytest.approx(9.9, rel=0.04)
    assert position.place.max_m - position.place.min_m < 70


def test_a_wheel_sensor_that_dies_in_a_tunnel_does_not_stop_the_place():
    train = Journey(20, wheel=1.0)
    train.run(10)
    train.run(10, sky=False)
    train.wheel = 0.0
    seen = train.run(60, sky=False)
    assert not outside(seen)
    assert not any(position.motion and position.motion.standing for *_, position in seen)


@pytest.mark.parametrize(("wheel", "top_mps"), [(0.0, 25.3), (1.4, 35.0)])
def test_lasting_disagreement_is_a_conflict_and_the_error_covers_the_higher(wheel, top_mps):
    train = Journey(wheel=1.0)
    train.run(10)
    train.wheel = wheel
    assert not train.last(2).speed_conflict
    position = train.last(5)
    assert position.speed_conflict
    assert position.motion.speed_mps == 25
    assert position.motion.error_mps == pytest.approx(top_mps - 25)
    train.wheel = 1.0
    assert not train.last(7).speed_conflict


@either_receiver
def test_a_worn_wheel_is_no_conflict(doppler):
    train = Journey(0, wheel=1.03, doppler=doppler, noise_m=2, noise_mps=0.1)
    seen = train.run(5) + train.run(50, 1) + train.run(50, -1)
    assert not any(position.speed_conflict for *_, position in seen)


@either_receiver
@pytest.mark.parametrize("interval_s", [0.4, 1.0, 2.0])
@pytest.mark.parametrize("error", [40, -200, 100j, 5000 + 5000j])
def test_one_stray_fix_changes_nothing(doppler, interval_s, error):
    train = Journey(doppler=doppler, interval_s=interval_s)
    train.run(20)
    train.error, train.noise_mps = error, 20
    seen = train.run(interval_s)
    train.error, train.noise_mps = 0j, 0
    for along_m, _, position in seen + train.run(10):
        assert position.place.along_m == pytest.approx(along_m, abs=0.5)
        assert (position.place.trusted, position.place.direction) == (True, Direction.INCREASING)
        assert position.motion.speed_mps == pytest.approx(25, abs=0.05)


def test_one_wild_speed_is_ignored():
    train = Journey()
    train.run(10)
    train.noise_mps = 30
    assert train.last(1).motion.speed_mps == 25


@either_receiver
@pytest.mark.parametrize("error", [200, -200, 150j, 400j])
def test_the_estimate_does_not_follow_a_jump_that_comes_back(doppler, error):
    train = Journey(doppler=doppler)
    train.run(20)
    train.error = error
    seen = train.run(10, 0.5)
    assert seen[-1][2].gps is GpsState.DOUBTFUL
    train.error = 0j
    seen += train.run(3.1)
    assert max(abs(position.place.along_m - along_m) for along_m, _, position in seen) < 10
    assert not outside(seen)
    place = seen[-1][2].place
    assert place.trusted
    assert place.max_m - place.min_m < 60


@either_receiver
@pytest.mark.parametrize("error", [150, 400j])
@pytest.mark.parametrize("speed_mps", [0, 4])
def test_a_train_that_starts_or_reverses_during_a_jump_stays_in_the_bound(
    doppler, error, speed_mps
):
    train = Journey(speed_mps, doppler=doppler)
    train.run(20)
    train.error = error
    seen = train.run(4) + train.run(24, -0.7)
    assert not outside(seen)
    assert seen[-1][2].place.direction is Direction.DECREASING


def test_from_positions_alone_a_jump_that_stays_is_believed_in_the_end():
    train = Journey(doppler=False)
    train.run(20)
    train.error = 200
    seen = train.run(60)
    assert not outside(seen)
    along_m, _, position = seen[-1]
    assert position.place.trusted
    assert position.place.along_m == pytest.approx(along_m + 200, abs=1)
    place = train.last(60).place
    assert place.max_m - place.min_m < 2 * (29 + 2)


@either_receiver
@pytest.mark.parametrize("drift_mps", [1.5, -1.5, 0.7 + 0.7j])
def test_a_drift_widens_the_bound(doppler, drift_mps):
    train = Journey(doppler=doppler, interval_s=0.4)
    train.run(20)
    seen = train.run(40, drift_mps=drift_mps)
    train.error = 0j
    assert not outside(seen + train.run(30))


def test_a_receiver_whose_position_freezes_loses_trust_and_the_bound_follows_its_speed():
    train = Journey()
    train.run(20)
    seen = train.run(40, drift_mps=-25)
    assert not outside(seen)
    assert not seen[-1][2].place.trusted


def test_fixes_that_wander_at_a_stand_do_not_turn_the_train_round():
    train = Journey(10, doppler=False)
    train.run(10)
    train.run(20, -0.5)
    seen = [row for turn in range(8) for row in train.run(10, drift_mps=0.7 * 1j**turn)]
    assert {position.place.direction for *_, position in seen} == {Direction.INCREASING}


def test_a_receivers_claim_of_accuracy_never_narrows_the_bound():
    def width_m(**claim):
        locator = Locator(STRAIGHT)
        for t_s in range(5):
            locator.add_fix(t_s, fix_at(t_s, 1000 + 20 * t_s, 0, 20, **claim))
        place = locator.position(4).place
        return place.max_m - place.min_m

    assert width_m(sigma_m=0.01) == width_m() < 120 <= width_m(sigma_m=20)


def test_a_vehicle_on_a_road_beside_the_line_has_a_speed_but_no_place():
    train = Journey()
    train.error = 500j
    seen = train.run(10)
    assert not any(position.place for *_, position in seen)
    assert seen[-1][2].gps is GpsState.OFF_ROUTE
    assert seen[-1][2].motion.speed_mps == 25


def test_leaving_the_route_ends_trust_and_then_the_place_and_rejoining_restores_both():
    train = Journey(doppler=False)
    train.run(10)
    assert train.last(25, drift_mps=4j).gps is GpsState.DOUBTFUL
    position = train.last(50, drift_mps=4j)
    assert (position.gps, position.place) == (GpsState.OFF_ROUTE, None)
    assert not outside(train.run(75, drift_mps=-4j))
    place = train.last(5).place
    assert (place.trusted, place.direction) == (True, Direction.INCREASING)


@either_receiver
def test_rejoining_the_route_where_no_train_could_have_got_to_is_doubted_at_first(doppler):
    train = Journey(doppler=doppler)
    train.run(10)
    assert train.last(30, drift_mps=10j).gps is GpsState.OFF_ROUTE
    train.run(5, sky=False)
    train.error = 20_000
    seen = [moment for moment in train.run(30) if moment[2].place]
    along_m, _, first = seen[0]
    assert not first.place.trusted
    assert first.place.along_m == pytest.approx(along_m, abs=500)
    assert first.place.max_m > along_m + 20_000
    along_m, _, last = seen[-1]
    assert last.place.trusted
    assert last.place.along_m == pytest.approx(along_m + 20_000, abs=5)


@pytest.mark.parametrize("interval_s", [0.2, 1.0])
@pytest.mark.parametrize("turn_deg", [3, -10, 30, 90])
def test_a_corner_of_the_line_is_neither_a_drift_nor_a_jump(interval_s, turn_deg):
    def point(along_m):
        east_north = min(along_m, 1010) + cmath.rect(max(along_m - 1010, 0), math.radians(turn_deg))
        return east_north.real, east_north.imag

    locator = Locator(line(point(0), point(1010), point(5000)))
    for tick in range(round(120 / interval_s)):
        t_s = tick * interval_s
        locator.add_fix(t_s, fix_at(t_s, *point(25 * t_s)))
        if t_s > 50:  # ten seconds past the corner
            place = locator.position(t_s).place
            assert place.trusted
            assert 25 * t_s - 35 < place.min_m < 25 * t_s < place.max_m < 25 * t_s + 35


def test_a_centreline_forty_metres_out_is_still_trusted():
    train = Journey(noise_m=3)
    train.error = 40j
    assert all(position.place.trusted for *_, position in train.run(120)[20:])


@either_receiver
@pytest.mark.parametrize(("interval_s", "noise_m"), [(1.0, 1.0), (1.0, 3.0), (0.2, 1.0)])
@pytest.mark.parametrize("seed", range(2))
def test_jitter_at_a_stand_never_turns_the_train_round(doppler, interval_s, noise_m, seed):
    train = Journey(10, doppler=doppler, interval_s=interval_s, noise_m=noise_m, seed=seed)
    train.noise_mps = 0.08
    train.run(20)
    seen = train.run(20, -0.5) + train.run(400)
    assert {position.place.direction for *_, position in seen} == {Direction.INCREASING}
    assert sum(position.motion.standing for *_, position in seen[-3500:]) > 0.95 * 3500


@either_receiver
def test_a_train_that_has_not_moved_has_no_direction(doppler):
    seen = Journey(0, doppler=doppler, noise_m=2, noise_mps=0.08).run(300)
    assert {position.place.direction for *_, position in seen[20:]} == {None}


@either_receiver
@pytest.mark.parametrize("noise_m", [0.0, 2.0])
def test_a_slow_reversal_is_seen(doppler, noise_m):
    train = Journey(5, doppler=doppler, noise_m=noise_m)
    train.run(10)
    train.run(10, -0.5)
    train.run(20)
    train.run(10, -0.15)
    position = train.last((2 if doppler else 18) + 6 * noise_m)
    assert position.place.direction is Direction.DECREASING
    assert not position.motion.standing


@pytest.mark.parametrize("interval_s", [0.1, 1.0])
@pytest.mark.parametrize("noise_mps", [0.0, 0.05, 0.1])
def test_acceleration_is_zero_at_a_steady_speed_and_follows_a_real_one(interval_s, noise_mps):
    train = Journey(interval_s=interval_s, noise_m=2, noise_mps=noise_mps)
    assert {position.motion.acceleration_mps2 for *_, position in train.run(300)} == {0.0}
    seen = train.run(30, 0.3)
    assert seen[31][2].motion.acceleration_mps2 > 0.15
    assert all(abs(position.motion.acceleration_mps2 - 0.3) < 0.07 for *_, position in seen[90:])
    assert train.last(9).motion.acceleration_mps2 == 0.0


def test_a_freight_trains_gentle_acceleration_is_seen():
    train = Journey(10, noise_mps=0.05)
    train.run(30)
    assert train.last(12, 0.08).motion.acceleration_mps2 == pytest.approx(0.08, abs=0.025)


@pytest.mark.parametrize("step_m", [10, 25])
def test_a_line_that_doubles_back_is_followed_out_and_home(step_m):
    locator = Locator(line((0, 0), (1000, 0), (1000, 4), (0, 4)))
    for t_s, along_m in enumerate(range(100, 1900, step_m)):
        east_m = along_m if along_m <= 1000 else 2004 - along_m
        locator.add_fix(t_s, fix_at(t_s, east_m, 2.1 if t_s % 2 else 1.9))
        place = locator.position(t_s).place
        if t_s >= 2 and not 1000 <= along_m <= 1000 + 8 * step_m:
            assert place.along_m == pytest.approx(along_m, abs=2)
            assert place.direction is Direction.INCREASING


def test_joining_a_doubled_line_takes_the_pass_that_runs_the_trains_way():
    locator = Locator(line((0, 0), (1000, 0), (1000, 4), (0, 4)))
    for t_s in range(4):
        locator.add_fix(t_s, fix_at(t_s, 600 - 10 * t_s, 1.9))
    assert locator.position(3).place.along_m == pytest.approx(2004 - 570, abs=1)


def test_reversing_on_a_doubled_line_keeps_the_pass():
    locator = Locator(line((0, 0), (1000, 0), (1000, 4), (0, 4)))
    for t_s in range(40):
        east_m = 300 + 10 * t_s - 0.25 * t_s**2
        locator.add_fix(t_s, fix_at(t_s, east_m, 2.1))
    place = locator.position(39).place
    assert place.along_m == pytest.approx(east_m, abs=2)
    assert place.direction is Direction.DECREASING


def test_only_the_newest_of_a_backlog_counts():
    whole, newest = Locator(STRAIGHT), Locator(STRAIGHT)
    for t_s in range(10):
        whole.add_fix(20.0, fix_at(t_s, 1000 + 20 * t_s, 0, 20))
    newest.add_fix(20.0, fix_at(9, 1180, 0, 20))
    assert whole.position(20.0) == newest.position(20.0)
    assert whole.position(20.0).place is None


def test_a_late_fix_is_carried_forward_by_its_age():
    locator = Locator(STRAIGHT)
    for t_s in range(10):
        locator.add_fix(t_s, fix_at(t_s, 1000 + 50 * t_s, 0, 50))
    locator.add_fix(10.8, fix_at(10, 1500, 0, 50))
    assert locator.position(10.8).place.along_m == pytest.approx(1540, abs=5)


@pytest.mark.parametrize("step_s", [-86_400 + 50_395, -3600, -1, 1, 18, 3600])
@pytest.mark.parametrize("speed_mps", [0, 30])
def test_a_step_in_the_receivers_clock_disturbs_nothing(step_s, speed_mps):
    locator = Locator(STRAIGHT)
    for t_s in range(20):
        along_m = 1000 + speed_mps * t_s
        locator.add_fix(t_s, fix_at(t_s + step_s * (t_s >= 10), along_m, 0, speed_mps))
        if t_s >= 2:
            place = locator.position(t_s).place
            assert place.trusted
            assert place.along_m == pytest.approx(along_m, abs=0.5)


def test_a_log_played_faster_than_it_was_recorded_is_followed():
    locator = Locator(STRAIGHT)
    for t_s in range(30):
        locator.add_fix(t_s / 20, fix_at(t_s, 1000 + 25 * t_s, 0, 25))
    position = locator.position(29 / 20)
    assert position.place.trusted
    assert position.place.along_m == pytest.approx(1725, abs=1)


def test_a_copy_runs_on_identically_and_memory_stays_flat():
    train = Journey(noise_m=2, noise_mps=0.1, wheel=1.0)
    train.run(30)
    size = len(pickle.dumps(train.locator))
    twin = copy.deepcopy(train)
    assert train.run(300) == twin.run(300)
    assert len(pickle.dumps(train.locator)) < 1.1 * size


_anything = st.one_of(
    st.builds(
        fix_at,
        st.floats(0, 100),
        st.floats(900, 1100) | st.floats(-1e5, 1e5),
        st.floats(-400, 400),
        st.none() | st.floats(-200, 200),
    ),
    st.builds(Fix, st.floats(-90, 90), st.floats(-180, 180)),
    st.floats(-200, 200),
)


@given(st.lists(st.tuples(st.sampled_from([0, 0.001, 0.4, 1, 3, 100]), _anything), max_size=40))
def test_any_inputs_give_an_ordered_bound_and_a_speed_that_is_not_negative(inputs):
    train = Journey(at_m=900)
    train.run(5)
    locator, now_s = train.locator, 5.0
    for wait_s, given_input in inputs:
        now_s += wait_s
        add = locator.add_fix if isinstance(given_input, Fix) else locator.add_wheel_speed
        add(now_s, given_input)
        position = locator.position(now_s)
        assert position.motion is None or position.motion.speed_mps >= 0
        place = position.place
        assert place is None or place.min_m <= place.along_m <= place.max_m
