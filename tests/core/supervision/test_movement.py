"""Roll-away, the speed while its measurement is late, and which way the train faces."""

import pytest
from msgspec.structs import replace
from support.lines import DOWN, KMH, UP, line, loop_line
from support.situations import TRAIN, moving, place

from cabunit.core.braking.stopping_distance import indication_distance_m, stopping_distance_m
from cabunit.core.loco.protocol import Selector
from cabunit.core.position.limits import LOST_S
from cabunit.core.position.model import GpsState, LastSpeed, Motion, Place, Position
from cabunit.core.supervision.line import Line, Spans
from cabunit.core.supervision.orientation import Orientation
from cabunit.core.supervision.roll_away import RollAway
from cabunit.core.supervision.situation import Situation
from cabunit.core.supervision.speed_bound import SpeedBound
from cabunit.core.supervision.targets import Front, Limit, Stop, place_of
from cabunit.route.model import BufferStop, Crossing, Gradient, Signal, SpeedLimit

F, N, R = Selector.FORWARD, Selector.NEUTRAL, Selector.REVERSE


def rolls(*steps):
    """The steps, half a second apart, at which 2 m have been exceeded."""
    watch = RollAway(2)
    return [n for n, step in enumerate(steps) if watch.rolled(100 + n / 2, *step)]


@pytest.mark.parametrize(
    ("selector", "wheel_mps", "motion", "expected"),
    [
        (F, -2, None, [3, 6]),
        (R, 2, None, [3, 6]),
        (N, 2, None, [3, 6]),
        (N, -2, moving(0), [3, 6]),
        (N, None, moving(2), [3, 6]),
        (F, 2, None, []),
        (R, -2, None, []),
        (N, None, Motion(2, 0, 0, standing=True), []),
        (N, None, None, []),
        (F, None, moving(2), []),
        (None, 2, moving(2), []),
    ],
)
def test_over_2_m_against_the_selector_is_a_roll_away(selector, wheel_mps, motion, expected):
    assert rolls(*[(selector, wheel_mps, motion)] * 8) == expected


def test_running_the_right_way_earns_no_credit_and_an_unwatched_spell_no_debt():
    back, on = (F, -2, None), (F, 20, None)
    assert rolls(on, on, back, back, back) == [4]
    assert rolls(back, back, back, (None, -2, None), back, back, back, back) == [7]


def by_gps(selector, facing, way, *places_m, **options):
    return [(selector, None, None, place(m, way, **options), facing) for m in places_m]


@pytest.mark.parametrize(("selector", "other"), [(F, R), (R, F)])
@pytest.mark.parametrize(("way", "back"), [(UP, DOWN), (DOWN, UP)])
def test_by_gps_alone_a_roll_away_is_over_10_m_against_the_selector(selector, other, way, back):
    def run(selector, direction, *run_m, facing=way if selector is F else back, **options):
        return by_gps(selector, facing, direction, *(1000 + way * m for m in run_m), **options)

    first = run(selector, way, 0, 0, 11, 15)
    assert rolls(*first, *run(selector, back, 5, 4.5, -5.5, -6)) == [5, 7]
    assert rolls(*first, *run(selector, way, 30, 50)) == []
    assert rolls(*first, *run(other, back, 0, -20, -40)) == []
    assert rolls(*first, *run(other, way, 30, 40, 40.5)) == [6]
    assert rolls(*first, *run(selector, back, 0, -20, trusted=False)) == []
    assert rolls(*first, *run(selector, None, 0, -20)) == []
    assert rolls(*first, *run(selector, back, 0, -20, facing=None)) == []


def crept(selector, way, speed_mps, came=F):
    """From a stand reached going up, with fixes that do not move."""
    stood = came, None, moving(0), place(1000), UP
    return rolls(stood, stood, *[(selector, None, moving(speed_mps), place(1000, way), UP)] * 28)


def test_a_train_found_to_have_turned_has_rolled_all_that_it_crept_at_up_to_3_m_s():
    assert crept(F, DOWN, 2) == crept(F, DOWN, 2, came=R) == [12]  # 11 m after 5.5 s
    assert (crept(F, DOWN, 3), crept(F, DOWN, 3.1), crept(R, UP, 2)) == ([8], [], [])


@pytest.mark.parametrize(
    ("under_way", "motion", "expected"),
    [
        (True, moving(1, 0.25), [4]),
        (True, moving(0.7), []),
        (True, moving(1, 0.5), []),
        (False, moving(1), []),
    ],
)
def test_a_course_at_certainly_over_0_7_m_s_shows_a_roll_after_2_m(under_way, motion, expected):
    places = (replace(place(1000 - n, DOWN), under_way=under_way) for n in range(6))
    assert rolls(*[(F, None, motion, each, UP) for each in places]) == expected


def test_a_railway_s_allowance_of_under_a_metre_holds_by_the_course_too():
    watch = RollAway(0.5)
    places = (replace(place(m, DOWN), under_way=True) for m in (1000, 1000, 999.25))
    assert [watch.rolled(0, F, None, moving(1), each, UP) for each in places] == [0, 0, 1]


def test_fixes_that_drift_at_a_stand_are_no_roll_away():
    assert rolls(*[(F, None, moving(0), place(1000 - 20 * n, DOWN), UP) for n in range(4)]) == []


def bounded(first, then, permille=0, train=TRAIN, place_lost=False):
    bound = SpeedBound(permille)
    assert bound.motion(100, first, train, place_lost=False) == first
    return [bound.motion(now_s, then, train, place_lost=place_lost) for now_s in (102, 104)]


@pytest.mark.parametrize(
    ("speed_mps", "permille", "mps2"),
    [(10, 0, 1.2), (40, 0, 20 / 40), (40, 20, 0.5 + 0.1962)],
)
def test_an_unmeasured_speed_may_grow_by_traction_and_the_steepest_fall(speed_mps, permille, mps2):
    held = bounded(moving(speed_mps, 0.25, 1), None, permille)
    assert [each.error_mps for each in held] == pytest.approx([0.25 + 2 * mps2, 0.25 + 4 * mps2])
    assert replace(held[1], error_mps=0) == Motion(speed_mps, 0, 0, standing=False)


def test_a_train_at_a_stand_may_have_started_as_the_fixes_stopped():
    held = bounded(moving(0), None, 10, replace(TRAIN, power_w_per_kg=0.5))
    expected = [0.5981 * (LOST_S + after_s) for after_s in (2, 4)]
    assert [each.error_mps for each in held] == pytest.approx(expected)
    assert bounded(moving(0), moving(0, 9))[0].error_mps == pytest.approx(2.4)


def test_an_overdue_speed_grows_from_its_last_reading_not_from_when_it_was_missed():
    # Read as at most 12 m/s, 3 s ago, while braking. Traction gives 1.2 m/s² since then.
    overdue = Motion(10, 6.5, -1, standing=False, stale=LastSpeed(12, 3))
    assert bounded(moving(10), overdue)[0].error_mps == pytest.approx(12 + 3 * 1.2 - 10)


def test_a_late_speed_keeps_the_smaller_of_its_own_error_and_the_train_s():
    assert [m.error_mps for m in bounded(moving(10), moving(10, 3))] == pytest.approx([2.4, 3])
    assert bounded(moving(10), moving(9, 9), place_lost=True)[0].error_mps == pytest.approx(3.4)
    assert bounded(moving(5), moving(20, 9))[0].error_mps == pytest.approx(2 * KMH)
    assert bounded(moving(5), moving(20, 0.1))[0] == moving(20, 0.1)


def test_no_speed_is_kept_without_a_place_or_a_train():
    assert bounded(moving(10), None, place_lost=True) == [None, None]
    assert bounded(moving(10), None, train=None) == [None, None]


def test_an_unknown_speed_is_neither_a_speed_nor_a_stand():
    unknown = Situation(0, None, ())
    assert (unknown.speed_mps, unknown.standing) == (0, False)


def oriented(train=TRAIN, linked=False, **tables):
    orientation = Orientation(line(**tables), linked=linked)
    if train:
        orientation.set_train(train)
    return orientation


def looks(orientation, antenna, selector=None, wheel_mps=None, standing=False):
    motion = moving(0 if standing else 1)
    position = Position(GpsState.OK, motion, antenna, wheel_mps=wheel_mps)
    orientation.bearings.follow(position, motion, selector)
    return orientation.outlooks(antenna)


@pytest.mark.parametrize(("way", "front"), [(UP, (1030, 1020, 1050)), (DOWN, (-970, -990, -960))])
def test_the_front_is_ahead_of_the_antenna_whichever_way_it_runs(way, front):
    antenna = Place(1000, 990, 1020, way, True, 0, 0)
    (where,) = looks(oriented(replace(TRAIN, antenna_m=30)), antenna)
    assert (where.front, where.rear_m) == (Front(way, *front), front[1] - 200)
    assert (where.line.direction, where.fitted, where.proved) == (way, True, True)


def test_with_no_train_the_front_is_the_antenna():
    orientation = oriented(None)
    (where,) = looks(orientation, place(70_000))
    assert (where.front.x_m, where.rear_m, where.horizon_m) == (70_000, 70_000, 8000)
    assert not where.fitted
    assert orientation.indication_m(30) == orientation.steepest_permille == 0
    assert looks(orientation, None) == ()


def test_a_train_that_has_never_moved_looks_both_ways():
    assert [where.front.direction for where in looks(oriented(), place(0, None))] == [UP, DOWN]


def test_in_reverse_the_rear_leads_from_the_stand_but_not_for_a_selector_moved_at_speed():
    orientation = oriented(replace(TRAIN, antenna_m=30), linked=True)
    looks(orientation, place(1000), F, 5)
    assert not looks(orientation, place(1000), R, 5)[0].rear_leads
    assert not looks(orientation, place(1000), F, -1)[0].rear_leads  # rolling back
    (where,) = looks(orientation, place(1000), R, 0, standing=True)
    assert (where.rear_leads, where.front) == (True, Front(DOWN, -830, -830, -830))


def announced_m(speed_mps, mps2):
    true_mps = speed_mps + (2 + 10 * (speed_mps * 3.6 - 30) / 470) / 3.6
    return true_mps**2 / (2 * mps2) + 2 * true_mps + (3 + 4 + 9) * speed_mps


@pytest.mark.parametrize("permille", [0, 85, -85, 200])
def test_the_horizon_is_twice_the_indication_on_the_steepest_fall_from_8_to_40_km(permille):
    orientation = oriented(gradients=(Gradient(0, 10, permille), Gradient(10, 20, 0)))
    mps2 = 1 - 9.81 * abs(permille) / 1020
    expected_m = {0: 8000, 200: 40_000}.get(permille) or 2 * announced_m(40, mps2)
    assert looks(orientation, place(0))[0].horizon_m == pytest.approx(expected_m)
    expected_m = announced_m(30, mps2) if mps2 > 0 else 40_000
    assert orientation.indication_m(29.1) == pytest.approx(expected_m)


def test_planning_distances_are_on_the_level_unless_told():
    assert stopping_distance_m(TRAIN, 30) == pytest.approx(450 + 30 * (2 + 3 + 4))
    assert indication_distance_m(TRAIN, 30) == pytest.approx(announced_m(30, 1))


def test_spans_are_found_where_they_touch_the_stretch():
    spans = Spans([(30, 40, "c"), (10, 20, "b"), (0, 100, "a"), (110, 120, "d")])
    assert spans.between(20, 30) == ["a", "b", "c"]
    assert spans.between(21, 29) == spans.between(100, 109) == ["a"]


def test_line_speeds_within_half_a_metre_leave_no_gap_in_the_track_data():
    rows = (0, 100), (20, 30), (100.5, 200), (201, 300), (300, 400)
    route = line(speeds=tuple(SpeedLimit(*row, 10) for row in rows))
    assert Line(route, UP).fitted.between(0, 400) == [(0, 200), (201, 400)]


def test_going_down_everything_is_met_mirrored():
    route = line(
        gradients=(Gradient(100, 200, 5),),
        signals=(Signal("up", 100, UP), Signal("down", 100, DOWN)),
        buffer_stops=(BufferStop("up", 100, UP), BufferStop("end", 100, DOWN, 2)),
        crossings=(Crossing("X", 100, 50, 5),),
    )
    down = Line(route, DOWN)
    assert down.gradients.between(-200, -200) == down.gradients.between(-100, -100)
    assert down.gradients.between(-150, -150) == [(-200, -100, -5)]
    for spans, first_m, only in (
        (down.signals, -100, route.signals[1]),
        (down.buffer_stops, -100, Stop(-100, -100, "buffer stop end", 2, False, False)),
        (down.crossings, -150, route.crossings[0]),
    ):
        assert spans.between(-999, first_m) == spans.between(-100, 999) == [only]
        assert spans.between(-999, first_m - 1) == spans.between(-99, 999) == []


def test_a_target_has_a_place_and_a_speed():
    limit, stop = Limit(1, 2, 3, ""), Stop(4, 5, "")
    assert [place_of(each) for each in (limit, stop)] == [1, 4]
    assert (limit.until_rear, limit.assumed, stop.assumed, stop.passable) == (1, 0, 0, 1)


def test_a_gradient_and_a_loop_end_where_the_route_says():
    assert Line(line(gradients=(Gradient(100, 200, 5),)), UP).gradients.between(200, 300) != []
    for loop_m, end_m in ((2000, 12_050), (None, 10_050)):
        west = replace(loop_line().approaches[0], loop_length_m=loop_m)
        spans = Line(line(approaches=(west,)), UP).approaches
        assert [spans.between(m, 20_000) for m in (end_m, end_m + 0.5)] == [[west], []]
