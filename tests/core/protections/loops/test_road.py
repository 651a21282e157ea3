"""From the MLI to the far points, at the exact limits of docs/icaps.md."""

import pytest
from msgspec.structs import replace
from support.lines import DOWN, UP, line
from support.loop_cab import ALPHA, LOOP, MAIN, ROUTE, STOP, Run, picture
from support.situations import TICK, reply, where

from cabunit.core.link.messages import Lie, LoopStatus, Sent
from cabunit.core.supervision.targets import Barred, Stop

UNKNOWN = [("track_unknown", "ALPHA")]


@pytest.fixture(params=[UP, DOWN])
def run(request):
    return Run(request.param)


def entry_points(run):
    return Stop(run.stop.danger_m, run.stop.danger_m, f"points {run.label}", name=run.stop.name)


def test_each_target_of_a_red_mli_lasts_until_the_front_is_certainly_beyond_it(run):
    run.at(0, 9000).hear(STOP, lie=Lie.NORMAL)
    for west_m, targets in (
        (10_000, [run.stop, *run.turnouts]),
        (10_060, [run.stop, entry_points(run), *run.turnouts]),
        (10_060 + TICK, [run.stop]),
        (10_260, [run.stop]),  # so that its passing is seen
        (10_260 + TICK, []),
    ):
        assert run.at(1, west_m, bound_m=10).targets == targets


def test_a_silent_mli_is_a_stop_until_the_front_is_certainly_beyond_it(run):
    assert run.released in run.request().at(101, 10_010, bound_m=10).stops
    assert run.released not in run.at(102, 10_010 + TICK, bound_m=10).stops


@pytest.mark.parametrize(("asked_s", "trips"), [(2, True), (2 + TICK, False)])
def test_a_red_trips_if_it_was_asked_for_before_the_front_was_certainly_past(run, asked_s, trips):
    run.at(0, 9000).hear(MAIN).at(2, 10_010, bound_m=10).at(3, 10_020, bound_m=10)
    run.icaps.hear(3, reply(ALPHA, asked_s, LoopStatus(run.end, STOP, 90, lie=Lie.NORMAL)))
    assert (run.stop in run.at(3, 10_020, bound_m=10).stops) is trips


def test_beyond_a_clear_mli_its_red_is_no_stop_but_undetected_points_are(run):
    run.at(0, 9000).hear(STOP).hear(MAIN).at(1, 10_020).hear(STOP, lie=Lie.NORMAL)
    assert run.stops == run.at(60, 10_020).stops == []
    assert run.hear(STOP, lie=Lie.UNDETECTED).stops == [entry_points(run)]


@pytest.mark.parametrize("met", [MAIN, STOP])
def test_after_a_restart_beyond_a_red_only_a_report_can_show_it_to_be_the_train_s_own(run, met):
    run.at(0, 9000).hear(met).at(1, 10_020).hear(STOP, lie=Lie.NORMAL)
    run = run.restarted().at(0, 10_020)
    assert run.stops == [entry_points(run)]
    assert run.hear(STOP, lie=Lie.NORMAL).stops == [entry_points(run)] * (met is STOP)


def test_failed_points_that_are_tried_again_are_mended_only_once_they_are_detected(run):
    run.acknowledged().hear(STOP, None, True)
    assert run.hear(STOP, lie=Lie.UNDETECTED).phase == "points_failed"
    assert run.hear(STOP, lie=Lie.NORMAL).phase == "acknowledged"


@pytest.mark.parametrize(
    ("west_m", "sure", "in_the_loop"),
    [
        (10_040 - TICK, "loop", True),
        (10_040, "unknown", True),
        (10_050, "unknown", False),
        (10_060, "unknown", False),
        (10_060 + TICK, "main", False),
    ],
)
def test_points_that_move_with_the_front_perhaps_on_them_leave_the_track_in_doubt(
    run, west_m, sure, in_the_loop
):
    run.at(0, 9000).hear(MAIN).at(1, west_m, bound_m=10).hear(STOP, lie=Lie.REVERSE)
    assert picture(run.at(2, 11_000)).track == sure
    assert (run.turnouts[0] in run.targets) is (sure != "main")
    assert (run.far_released in run.targets) is in_the_loop


@pytest.mark.parametrize(
    ("west_m", "slow", "messages"),
    [(10_045, False, []), (10_240 - TICK, False, []), (10_240, True, []), (10_260, True, UNKNOWN)],
)
def test_points_certainly_under_the_train_prove_its_track_and_perhaps_under_it_suggest_it(
    run, west_m, slow, messages
):
    run.at(0, west_m, bound_m=10).hear(MAIN)
    assert (run.targets, run.messages) == (run.turnouts * slow, messages)


def test_the_track_is_said_to_be_unknown_only_as_far_as_the_far_points(run):
    assert (run.at(0, 12_050).messages, run.at(1, 12_050 + TICK).messages) == (UNKNOWN, [])


def test_the_order_says_which_track_only_where_the_points_do_not(run):
    ordered = {"ordered_loops": {"ALPHA": True}}
    assert (run.at(0, 11_000).but(**ordered).targets, run.messages) == (run.into_loop, [])
    run = Run(run.way).at(0, 9000).hear(MAIN)
    assert run.at(1, 11_000).but(**ordered).targets == []


def test_far_points_against_the_train_are_a_stop_of_their_own_beyond_the_clearance(run):
    run.at(0, 9000).hear(MAIN).hear(LOOP, end=run.far_end)
    far_m, name = run.far_released.danger_m, run.far_stop.name
    both = [run.far_stop, Stop(far_m, far_m, name, name=name)]
    for west_m, stops in ((11_990, both[:1]), (11_991, both), (12_060, both), (12_061, [])):
        assert run.at(1, west_m, bound_m=10).stops == stops


@pytest.mark.parametrize("lie", [None, *Lie])
def test_on_the_main_far_points_not_set_for_it_have_the_turnout_speed_while_under_the_train(
    run, lie
):
    run.at(0, 9000).hear(MAIN).hear(STOP, end=run.far_end, lie=lie)
    slow = run.turnouts[1:] * (lie in (Lie.REVERSE, Lie.UNDETECTED))
    for west_m, limits in ((11_980, []), (11_981, slow), (12_259, slow), (12_260, [])):
        assert [t for t in run.at(1, west_m, bound_m=10).targets if t not in run.stops] == limits


def test_a_track_that_was_detected_is_not_changed_by_the_points_moving_behind_the_front(run):
    run.at(0, 9000).hear(MAIN).at(1, 10_100).hear(LOOP)
    assert (picture(run).track, run.targets) == ("main", [])


def test_silent_far_points_are_a_stop_until_the_front_is_certainly_beyond_the_clearance(run):
    run.at(0, 9000).hear(LOOP)
    assert (run.at(1, 11_990).stops, run.at(2, 11_990 + TICK).stops) == ([run.far_released], [])


def test_standing_room_lies_midway_between_the_points():
    ends = tuple(replace(each, loop_length_m=1700) for each in ROUTE().approaches)
    (stop,) = Run(route=line(approaches=ends)).at(0, 9000).hear(LOOP).stops
    assert (stop.x_m, stop.danger_m) == (12_050 - 150, 12_050)


def test_a_driver_standing_in_the_loop_is_told_of_far_points_set_for_the_main(run):
    far = f"ALPHA {run.far_end} END"
    run.at(0, 9000).hear(LOOP).hear(MAIN, end=run.far_end)
    assert run.at(1, 10_050, 0).messages == run.at(1, 11_000).messages == []
    assert run.at(2, 12_050 + TICK, 0).messages == []
    assert run.at(2, 12_050, 0).messages == [("exit_against", far)]
    assert run.hear(STOP, 90, end=run.far_end, lie=Lie.NORMAL).messages == [("exit_release", far)]
    for lie in (Lie.REVERSE, Lie.UNDETECTED):
        assert run.hear(STOP, end=run.far_end, lie=lie).messages == []


def test_a_restart_keeps_the_track_in_a_loop_but_is_no_longer_sure_of_it(run):
    assert (
        run.at(0, 9000).hear(MAIN).at(1, 11_000).restarted().at(0, 11_000).targets == run.turnouts
    )
    unheard = Run(run.way).request().at(101, 9000).at(200, 11_000).restarted()
    assert unheard.at(0, 11_000).targets == run.into_loop


def test_of_a_distant_loop_only_bad_news_is_kept():
    def kept(run):
        return {
            name: [e["indicator"] for e in it[0]] for name, it in run.icaps.remembered().items()
        }

    run = Run().at(0, 9000).hear(MAIN).hear(STOP, end="EAST")
    assert kept(run) == {"ALPHA": ["main", "stop"]}
    assert kept(run.at(1, 30_000)) == {"ALPHA": ["stop"]}
    assert kept(run.hear(MAIN, end="EAST")) == {}


def test_a_restart_with_no_place_loses_nothing_and_then_only_what_proves_to_be_distant(run):
    kept = run.at(0, 9000).hear(MAIN).icaps.remembered()
    run = run.restarted().at(0, None)
    assert (run.icaps.remembered(), run.at(1, 30_000).icaps.remembered()) == (kept, {})


def commanded(run):
    run.request().icaps.sent(100, Sent(ALPHA, run.command, b""))
    return run


def test_a_command_outlasts_a_restart_until_the_rear_is_over_the_points(run):
    assert commanded(Run(run.way)).at(101, 30_000).restarted().at(0, 9000).stops[0] == run.released
    assert commanded(run).restarted().at(0, 9000).targets == [run.released, *run.into_loop]
    assert run.at(200, 10_251).restarted().at(0, 9000).targets == []


@pytest.mark.parametrize(("asked_s", "stop"), [(110, True), (110 + TICK, False)])
def test_only_a_report_asked_for_after_a_command_s_life_shows_what_came_of_it(run, asked_s, stop):
    run = commanded(run).at(asked_s, 4000).hear(MAIN).restarted()
    assert (run.released in run.at(0, 9000).stops) is stop


def test_any_report_after_a_restart_shows_what_came_of_a_command(run):
    assert commanded(run).restarted().at(0, 9000).hear(MAIN).targets == []


def test_a_late_red_replaces_good_news_and_can_only_worsen_a_red(run):
    run.at(0, 9000).hear(MAIN).at(1, 9000).hear(STOP, lie=Lie.REVERSE, late=True)
    assert (run.shows, picture(run.at(1, 10_000).at(1, 10_020)).entry_lie) == (STOP, "loop")
    assert picture(run.hear(STOP, lie=Lie.NORMAL, late=True)).entry_lie == "loop"
    assert picture(run.at(21, 10_020).hear(STOP, None, True, late=True)).entry_lie == "failed"
    assert run.messages == [("points_unheard", "ALPHA")]


@pytest.mark.parametrize(
    ("first", "then", "doubted"), [(None, LOOP, True), (None, MAIN, False), (MAIN, LOOP, False)]
)
def test_a_main_line_presumed_from_silence_is_doubted_once_the_points_are_found_reversed(
    run, first, then, doubted
):
    run.at(0, 9000).hear(*[first] if first else [])
    assert run.at(1, 11_000).hear(then).targets == run.turnouts * doubted


def test_points_that_have_failed_or_lie_for_the_other_track_are_barred_for_60_m_either_side():
    run, west = Run(), Barred(10_050, "points ALPHA WEST END", 60)
    assert list(run.at(0, None).hear(LOOP).icaps.barred()) == []
    assert list(run.hear(STOP, None, True).icaps.barred()) == [west]
    assert list(run.at(1, 9000).hear(LOOP).at(2, 11_000).icaps.barred()) == []
    assert list(run.hear(MAIN).icaps.barred()) == [west]


def test_no_loop_is_drawn_while_the_direction_is_not_known():
    run = Run().at(0, 11_000)
    either = tuple(where(run.route, 11_000, way) for way in (UP, DOWN))
    run.now = replace(run.now, outlooks=either)
    assert picture(run.but()) is None
