import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.radio import COOK, Bench, line

from cabunit.core.link.messages import Indicator, Lie, LoopStatus, Refusal, SetLoop
from cabunit.route.model import Practice

WEST, EAST = SetLoop("WEST", 1, 20), SetLoop("EAST", 1, 20)
ESS = line(Practice.ESS_08_02, 90.0)
ENTERING, IN_CLEAR, AT_INDICATOR = (10_500, 9000), (11_800, 10_300), (9890, 8400)


def west_at(bench, at_s):
    bench.until(at_s)
    view = bench.view("COOK WEST")
    return view.state, view.points


def set_for_loop(route=None):
    bench = Bench(route)
    bench.ask(COOK, WEST)
    bench.until(200)
    return bench


def test_a_command_puts_only_its_own_indicator_to_stop():
    answer = Bench().ask(COOK, WEST)
    assert answer.refusal is None
    assert answer.statuses == (
        LoopStatus("WEST", Indicator.STOP, 120.0, lie=Lie.NORMAL),
        LoopStatus("EAST", Indicator.MAIN),
    )


@pytest.mark.parametrize(("at_s", "lie"), [(100, Lie.NORMAL), (121, Lie.UNDETECTED), (130, None)])
def test_the_lie_is_reported_while_the_indicator_does_not_show_it(at_s, lie):
    bench = Bench()
    bench.ask(COOK, WEST)
    bench.until(at_s)
    assert bench.ask(COOK).statuses[0].lie is lie


@pytest.mark.parametrize(
    ("route", "release_s", "aspect"),
    [(line(), 120, "steady red with angled white lights"), (ESS, 90, "flashing yellow")],
)
def test_the_points_move_only_after_the_release_and_then_show_the_aspect(route, release_s, aspect):
    bench = Bench(route, [AT_INDICATOR])
    bench.ask(COOK, WEST)
    assert west_at(bench, release_s - 0.1) == ("stop", "normal")
    assert west_at(bench, release_s + 0.1) == ("stop", "moving")
    assert west_at(bench, release_s + 3.1) == ("loop", "reverse")
    assert aspect in bench.view("COOK WEST").words


def test_a_repeated_command_restarts_nothing():
    bench = Bench()
    bench.ask(COOK, WEST)
    bench.until(50)
    assert bench.ask(COOK, WEST).statuses[0].release_left_s == 70
    bench.until(200)
    assert bench.ask(COOK, SetLoop("WEST", 2, 20)).statuses[0].indicator == "loop"


@pytest.mark.parametrize("command", [WEST, EAST])
def test_a_second_train_is_refused_at_either_end(command):
    bench = Bench()
    bench.ask(COOK, WEST)
    assert bench.ask(COOK, command, train=2).refusal is Refusal.OTHER_TRAIN
    assert bench.view("COOK EAST").state == "main"


def test_an_unknown_end_is_refused():
    assert Bench().ask(COOK, SetLoop("NORTH", 1, 20)).refusal is Refusal.UNKNOWN_END


@pytest.mark.parametrize(
    ("train", "refusal"),
    [
        ((9899, 9000), None),
        ((9901, 9000), Refusal.POINTS_OCCUPIED),
        ((11_000, 10_059), Refusal.POINTS_OCCUPIED),
        ((11_000, 10_061), None),
    ],
)
def test_track_locking_reaches_from_the_indicator_to_the_clearance_point(train, refusal):
    assert Bench(trains=[train]).ask(COOK, WEST).refusal is refusal


def test_the_points_wait_for_a_train_that_is_leaving_over_them():
    bench = Bench()
    bench.ask(COOK, WEST)
    bench.place((9500, 10_500))
    assert west_at(bench, 300) == ("stop", "normal")
    bench.place((8000, 9000))
    assert west_at(bench, 302) == ("stop", "moving")
    assert west_at(bench, 304) == ("loop", "reverse")


def test_the_points_never_move_for_a_train_that_ran_past_the_indicator():
    bench = Bench()
    bench.ask(COOK, WEST)
    bench.until(119)
    bench.place((9910, 8400))
    assert west_at(bench, 150)[1] == "normal"
    bench.place(IN_CLEAR)
    assert west_at(bench, 300) == ("main", "normal")


@pytest.mark.parametrize(("route", "wait_s"), [(line(), 0), (ESS, 90)])
def test_the_points_restore_once_the_train_is_in_clear(route, wait_s):
    bench = set_for_loop(route)
    bench.place(ENTERING)
    assert west_at(bench, 1000) == ("loop", "reverse")
    bench.place(IN_CLEAR)
    assert bench.view("COOK WEST").state == "stop"
    if wait_s:
        assert west_at(bench, 1000 + wait_s - 0.1) == ("stop", "reverse")
    assert west_at(bench, 1000 + wait_s + 0.1) == ("stop", "moving")
    assert west_at(bench, 1000 + wait_s + 3.1) == ("main", "normal")


def test_a_train_going_the_other_way_does_not_release_the_approach_locking():
    bench = set_for_loop()
    bench.place((9500, 10_500))
    bench.place((8000, 9000))
    assert west_at(bench, 319.9) == ("stop", "reverse")
    assert west_at(bench, 320.1) == ("stop", "moving")


def test_points_still_reverse_from_an_earlier_train_do_not_shorten_the_release():
    bench = set_for_loop(ESS)
    bench.place(ENTERING)
    bench.place((15_000, 13_500))
    bench.until(250)
    assert bench.ask(COOK, WEST, train=2).refusal is None
    assert west_at(bench, 339.9) == ("stop", "reverse")
    assert west_at(bench, 340.1) == ("loop", "reverse")


def with_a_train_in_the_loop():
    bench = set_for_loop()
    bench.place(ENTERING)
    bench.place(IN_CLEAR)
    bench.until(300)
    return bench


def test_a_loop_that_holds_a_train_is_offered_to_no_other_until_it_has_left():
    bench = with_a_train_in_the_loop()
    assert bench.ask(COOK, EAST, train=2).refusal is Refusal.OTHER_TRAIN
    bench.place((15_000, 13_500))
    assert bench.ask(COOK, EAST, train=2).refusal is None


def test_points_reversed_for_a_departure_show_no_loop_aspect_and_restore_behind_it():
    bench = with_a_train_in_the_loop()
    bench.set("COOK EAST", "door_open")
    bench.until(420)
    bench.set("COOK EAST", "press_reverse", "door_closed")
    bench.until(430)
    for train in IN_CLEAR, (12_500, 11_000):
        bench.place(train)
        assert (bench.view("COOK EAST").state, bench.view("COOK EAST").points) == (
            "stop",
            "reverse",
        )
    bench.place((14_000, 12_500))
    bench.until(434)
    assert bench.view("COOK EAST").state == "main"


def test_stuck_points_are_acknowledged_yet_never_detected():
    bench = Bench()
    bench.set("cook", "points_stuck")
    assert bench.ask(COOK, WEST).refusal is None
    assert west_at(bench, 129.9) == ("stop", "moving")
    bench.until(130.1)
    assert bench.ask(COOK).statuses[0] == LoopStatus("WEST", Indicator.STOP, None, True)
    assert bench.ask(COOK, WEST, train=2).refusal is Refusal.POINTS_FAILED
    assert west_at(bench, 1000) == ("stop", "failed")
    bench.set("cook", "ok")
    assert west_at(bench, 1004) == ("loop", "reverse")


def test_points_that_fail_to_restore_keep_the_indicator_at_stop():
    bench = set_for_loop()
    bench.place(ENTERING)
    bench.set("COOK WEST", "points_stuck")
    bench.place(IN_CLEAR)
    assert west_at(bench, 2000) == ("stop", "failed")


def test_the_box_door_puts_the_indicator_to_stop_and_locks_the_buttons_for_90_s():
    bench = Bench(ESS)
    bench.set("COOK WEST", "door_open")
    assert west_at(bench, 89.9) == ("stop", "normal")
    assert bench.view("COOK WEST").lights == ()
    assert bench.ask(COOK, WEST).refusal is Refusal.LOCAL_CONTROL
    bench.set("COOK WEST", "press_reverse")
    assert west_at(bench, 95) == ("stop", "normal")
    assert bench.view("COOK WEST").lights == ("points released",)
    bench.set("COOK WEST", "press_reverse")
    assert west_at(bench, 98.1) == ("loop", "reverse")


def test_the_box_cannot_shorten_a_longer_approach_locking():
    bench = Bench()
    bench.set("COOK WEST", "door_open")
    bench.until(119.9)
    assert bench.view("COOK WEST").lights == ()
    bench.until(120.1)
    assert bench.view("COOK WEST").lights == ("points released",)


def test_closing_an_unused_box_gives_the_main_line_back():
    bench = Bench()
    bench.set("COOK WEST", "door_open", "door_closed")
    assert west_at(bench, 1) == ("main", "normal")


@pytest.mark.parametrize("unlock", [["press_cancel"], ["door_closed", "door_open"]])
def test_one_command_locks_the_box_until_it_is_cancelled_or_opened_again(unlock):
    bench = Bench(ESS)
    bench.set("COOK WEST", "door_open")
    bench.until(90)
    bench.set("COOK WEST", "press_reverse", "press_normal")
    assert west_at(bench, 200) == ("loop", "reverse")
    bench.set("COOK WEST", *unlock)
    bench.until(289.9)
    bench.set("COOK WEST", "press_normal")
    assert west_at(bench, 300) == ("stop", "reverse")
    bench.set("COOK WEST", "press_normal")
    assert west_at(bench, 303.1) == ("main", "normal")


def test_an_icaps_command_must_be_cancelled_before_the_buttons_work():
    bench = set_for_loop(ESS)
    bench.set("COOK WEST", "door_open")
    bench.until(300)
    bench.set("COOK WEST", "press_normal")
    assert west_at(bench, 310) == ("stop", "reverse")
    bench.set("COOK WEST", "press_cancel")
    bench.until(400)
    bench.set("COOK WEST", "press_normal")
    assert west_at(bench, 403.1) == ("main", "normal")


def test_the_box_shows_an_occupied_track_and_its_buttons_do_nothing():
    bench = Bench(ESS, [ENTERING])
    bench.set("COOK WEST", "door_open")
    bench.until(100)
    bench.set("COOK WEST", "press_reverse")
    assert bench.view("COOK WEST").lights == ("track occupied",)
    bench.place()
    assert west_at(bench, 110) == ("stop", "normal")


def test_hastened_timers_are_reported_in_real_seconds():
    bench = Bench(speed=60)
    assert bench.ask(COOK, WEST).statuses[0].release_left_s == 2
    assert west_at(bench, 1.9) == ("stop", "normal")
    assert west_at(bench, 2.1) == ("loop", "reverse")


PRESSES = ["door_open", "door_closed", "press_normal", "press_reverse", "press_cancel"]
MOVES = st.one_of(
    st.tuples(st.sampled_from(["COOK WEST", "COOK EAST"]), st.sampled_from(PRESSES)),
    st.tuples(st.sampled_from([WEST, EAST]), st.sampled_from([1, 2])),
    st.sampled_from([[], [ENTERING], [IN_CLEAR], [AT_INDICATOR], [(9500, 10_500)]]),
    st.sampled_from([2, 40, 95]),
)


def watched(bench, moves):
    """Make the moves, yielding after each and after every second that passes."""
    for move in moves:
        if isinstance(move, int):
            for _ in range(move):
                bench.now_s += 1
                yield bench.deliver(b"")
        elif isinstance(move, list):
            yield bench.place(*move)
        else:
            yield bench.set(*move) if isinstance(move[0], str) else bench.ask(COOK, *move)


@given(st.lists(MOVES, min_size=15, max_size=40))
def test_whatever_is_done_the_interlocking_holds(moves):
    bench, cleared_s, before = Bench(ESS), 0, "normal"
    for _ in watched(bench, moves):
        west, east = bench.wayside.views()[:2]
        assert (west.state, east.state) != ("loop", "loop")
        assert west.points == {"main": "normal", "loop": "reverse"}.get(west.state, west.points)
        if west.points == "moving" != before:
            assert not any(min(train) < 10_060 and max(train) > 9900 for train in bench.trains)
            assert bench.now_s - cleared_s >= 90
        cleared_s, before = cleared_s if west.state == "stop" else bench.now_s, west.points
