"""Points against the order, at the exact limits of docs/orders.md."""

import pytest
from support.lines import DOWN, KMH, UP
from support.order_cab import KARRI, Cab, mirrored_route
from support.signed import LOOPS
from support.situations import HORIZON_M, TICK, reply

from cabunit.core.inputs import Button, EnterOrder
from cabunit.core.link.messages import Device, Kind, Lie, Poll, Request, Sent, SetLoop
from cabunit.core.link.orders import Instruction

NORMAL, REVERSE, UNDETECTED = Lie
FAILED = None, None, True  # no lie, no release, failed points
TRACKS = {"main": (), "loop": (2,)}


@pytest.fixture(params=[UP, DOWN])
def cab(request):
    return Cab(request.param).at(7000)


def through(cab, track="main", **more):
    return cab.given("ELM", loops=TRACKS[track], **more)


def label(end):
    return f"KARRI {end.upper()} END"


def stops(cab):
    return [each for each in cab.stops if "END" in each.cause]


def at_mli(cab):
    return [cab.stop(13_980, f"points {label(cab.entry)}", 14_000)]


def request(cab):
    cab.orders.sent(cab.now_s, Sent(KARRI, SetLoop(cab.entry, 1, 10), b""))
    return cab.wait(0)


@pytest.mark.parametrize(
    ("track", "status", "stop"),
    [
        ("main", (NORMAL,), False),
        ("main", (None,), False),
        ("main", FAILED, False),  # the MLI's own stop serves, and Pass Stop Signal lifts that
        ("main", (REVERSE,), True),
        ("loop", (REVERSE,), False),
        ("loop", (NORMAL,), True),
        ("loop", FAILED, True),
    ],
)
def test_facing_points_against_the_order_are_a_stop_at_the_mli_and_then_at_the_points(
    cab, track, status, stop
):
    through(cab, track).points(cab.entry, *status)
    assert stops(cab.at(13_990 - HORIZON_M, bound_m=10)) == at_mli(cab) * stop
    assert stops(cab.at(13_990, bound_m=10)) == at_mli(cab) * stop
    at_points = [cab.stop(14_000, f"points {label(cab.entry)}")] * stop
    assert stops(cab.at(13_990 + TICK, bound_m=10)) == at_points
    assert stops(cab.at(14_010, bound_m=10)) == at_points
    assert stops(cab.at(14_010 + TICK, bound_m=10)) == []


@pytest.mark.parametrize(("turnout_kmh", "release_kmh"), [(35, 35), (60, 40)])
def test_a_train_ordered_into_a_loop_that_is_not_heard_may_pass_its_mli_slowly(
    cab, turnout_kmh, release_kmh
):
    loops = LOOPS.partition("Tuart")[0].replace(",35\n", f",{turnout_kmh}\n")
    cab = request(through(Cab(cab.way, mirrored_route(loops=loops)).at(7000), "loop"))
    slowly = {"release_mps": release_kmh * KMH, "passable": True}
    assert stops(cab.at(13_980)) == [cab.stop(13_980, f"MLI {label(cab.entry)}", 14_000, **slowly)]
    assert stops(cab.at(13_980 + TICK)) == []


@pytest.mark.parametrize("status", [(NORMAL, 90), (UNDETECTED,)])
def test_points_that_may_be_about_to_move_are_a_stop_until_the_train_locks_them(cab, status):
    through(cab).wait(10).points(cab.entry, *status)
    assert stops(cab.at(13_980)) == stops(cab.restarted().at(13_980)) == at_mli(cab)
    assert stops(cab.at(13_980 + TICK)) == []
    assert stops(cab.at(13_000).points(cab.entry, *FAILED)) == []


def test_only_a_report_asked_for_since_a_request_shows_that_the_points_will_stay(cab):
    through(cab).points(cab.entry, NORMAL).wait(10).orders.sent(0, Sent(KARRI, Poll(), b""))
    assert stops(cab.wait(0)) == []
    assert stops(request(cab).points(cab.entry, NORMAL, asked_s=cab.now_s - TICK)) == at_mli(cab)
    assert stops(cab.restarted().at(7000).points(cab.entry, NORMAL)) == []
    assert stops(cab.points(cab.entry, NORMAL)) == []


def test_a_lie_outlasts_a_restart_and_ends_only_with_that_loop_s_next_report(cab):
    through(cab).points(cab.entry, REVERSE)
    cab.orders.hear(0, reply(KARRI, 0))
    cab.points(cab.entry, NORMAL, device=Device(Kind.SIGNAL, "Karri"))
    cab.points(cab.entry, NORMAL, device=Device(Kind.LOOP, "Other"))
    assert stops(cab) == stops(cab.restarted().at(7000)) == at_mli(cab)
    assert stops(cab.points(cab.entry)) == []


def test_points_that_the_order_does_not_run_over_are_no_concern_of_it(cab):
    cab.points(cab.entry, REVERSE)
    assert (stops(cab.given("KARRI").at(12_000)), cab.messages) == ([], [])
    assert stops(cab.at(13_900).given("KARRI", "shunt", number=2)) == []
    assert cab.at(14_100).given("ELM", from_m=14_000, number=3).hold is None
    cab.points(cab.exit, REVERSE)
    assert (stops(cab.at(17_000, ways=(-1,))), cab.messages) == ([], [])


@pytest.mark.parametrize(("up_m", "astray"), [(14_010, 0), (14_011, 1), (14_189, 1), (14_190, 0)])
def test_a_train_certainly_on_points_that_lie_against_its_order_has_gone_astray(cab, up_m, astray):
    assert through(cab).points(cab.entry, NORMAL).at(up_m, bound_m=10).hold is None
    cab.points(cab.entry, REVERSE).at(15_000)
    assert (cab.report.astray, cab.hold) == (
        astray,
        ("held_astray", "wrong track") if astray else None,
    )
    assert cab.press(Button.TRAIN_COMPLETE) is not bool(astray)


@pytest.mark.parametrize(
    ("track", "right", "wrong"), [("main", NORMAL, REVERSE), ("loop", REVERSE, NORMAL)]
)
def test_trailing_points_against_the_order_are_a_stop_at_the_clearance_post(
    cab, track, right, wrong
):
    cause = f"points {label(cab.exit)}"
    through(cab.at(15_000), track, from_m=14_100)
    assert stops(cab) == stops(cab.points(cab.exit, right)) == []
    assert stops(cab.points(cab.exit, wrong).at(16_090 - HORIZON_M - TICK, bound_m=10)) == []
    for up_m in (16_090 - HORIZON_M, 16_110):
        assert stops(cab.at(up_m, bound_m=10)) == [cab.stop(16_100, cause)]
    for up_m in (16_110 + TICK, 16_210):
        assert stops(cab.at(up_m, bound_m=10)) == [cab.stop(16_200, cause)]
    assert stops(cab.at(16_210 + TICK, bound_m=10)) == []
    cab.points(cab.exit, *FAILED)
    assert stops(cab.at(16_110, bound_m=10)) == [cab.stop(16_100, cause, passable=True)]
    assert stops(cab.at(16_110 + TICK, bound_m=10)) == []


def test_trailing_points_beyond_the_limit_are_no_stop(cab):
    assert stops(cab.given("KARRI", "main").points(cab.exit, REVERSE).at(15_000)) == []


def test_the_order_gives_the_track_at_each_loop_that_it_reaches(cab):
    assert cab.given("KARRI").orders.tracks == {}
    assert cab.given("KARRI", "loop", number=2).orders.tracks == {"Karri": True}
    cab.at(16_500)
    assert cab.given("ELM", from_m=16_199, number=3).orders.tracks == {"Karri": False}
    assert cab.given("ELM", from_m=16_200, number=4).orders.tracks == {}
    assert cab.given("KARRI", "shunt", number=5).orders.tracks == {}


def test_a_written_order_gives_the_track_only_where_it_names_one(cab):
    for to, track, tracks in (
        ("ELM", "yard_limit", {}),
        ("KARRI", "main", {"Karri": False}),
        ("KARRI", "loop", {"Karri": True}),
        ("ELM", "yard_limit", {"Karri": True}),
    ):
        cab.at(7000, has_radio=False).orders.enter(EnterOrder(9, cab.name(to), track))
        assert cab.wait(1).press(Button.ACCEPT_ORDER)
        assert cab.orders.tracks == tracks


def test_set_for_loop_is_prompted_from_the_zone_to_the_points_until_it_is_requested(cab):
    says, needs = [("order_says_loop", "Karri")], [("order_needs_loop", "Karri")]
    through(cab, "loop")
    for up_m, messages in ((8999, []), (9000, says), (10_989, says), (10_990, needs)):
        assert cab.at(up_m, bound_m=10).messages == messages
    assert (cab.at(14_000).messages, cab.at(14_000 + TICK).messages) == (needs, [])
    assert request(cab.at(10_000)).messages == []
    assert cab.at(8000).at(10_000).messages == says  # another approach
    assert cab.points(cab.entry, NORMAL).messages == says
    assert request(cab).messages == cab.points(cab.entry, REVERSE).at(8000).at(9000).messages == []


@pytest.mark.parametrize("track", [None, "main", "loop"])
def test_a_first_press_with_no_order_for_the_loop_is_warned_of_while_it_can_be_confirmed(
    cab, track
):
    warned = [("loop_not_ordered", "Karri")] * (track != "loop")
    if track:
        request(through(cab, track).at(10_000))
    assert (cab.at(10_000).messages, cab.press(Button.SET_FOR_LOOP)) == ([], False)
    assert (cab.at(11_000).messages, cab.at(10_000).wait(15).messages) == ([], warned)
    assert cab.wait(TICK).messages == []


def test_the_driver_is_told_of_points_set_for_a_loop_that_is_not_ordered(cab):
    assert cab.at(12_000).points(cab.entry, REVERSE).messages == []
    assert through(cab).messages == [("points_against_order", label(cab.entry))]
    assert cab.points(cab.entry, NORMAL).messages == []


def failed_behind(cab):
    through(cab).points(cab.entry, *FAILED).at(15_000)
    assert (cab.report.points_failed, cab.found.wants[1:]) == (False, [])
    assert cab.press(Button.TRAIN_COMPLETE)
    return cab


def test_failed_points_on_track_given_back_are_reported_and_asked_after_until_mended(cab):
    for each in (failed_behind(cab), cab.restarted().at(15_000)):
        assert (each.report.points_failed, each.report.unable) == (True, False)
        assert each.found.wants[1:] == [Request(KARRI, Poll(), 30)]
    assert not cab.points(cab.entry, NORMAL).report.points_failed


@pytest.mark.parametrize(("from_m", "still"), [(14_000, True), (14_001, False)])
def test_an_order_that_starts_beyond_failed_points_has_accounted_for_them(cab, from_m, still):
    failed_behind(cab).offered("ELM", from_m=14_100, number=2).hear(Instruction())
    assert cab.report.points_failed
    assert cab.given("FIR", "main", from_m=from_m, number=3).report.points_failed is still


def test_a_written_order_accounts_for_no_failed_points(cab):
    failed_behind(cab).accepted("ELM", from_m=14_100, number=2).at(15_000, has_radio=False)
    cab.orders.enter(EnterOrder(9, cab.name("FIR"), "main"))
    assert cab.wait(1).shown.offer.state == "offered"
    assert cab.press(Button.ACCEPT_ORDER)
    assert cab.report.points_failed


def test_with_no_order_there_are_no_tracks_and_failed_points_are_not_reported(cab):
    assert cab.points(cab.entry, *FAILED).orders.tracks == {}
    assert (cab.report.points_failed, cab.found.wants[1:]) == (False, [])
