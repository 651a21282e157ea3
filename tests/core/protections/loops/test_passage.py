"""The procedure step by step, at the exact limits of docs/icaps.md."""

import pytest
from msgspec.structs import replace
from support.lines import DOWN, KMH, UP, line, loop_line, speeds
from support.loop_cab import ALPHA, LOOP, MAIN, POLL, ROUTE, STOP, Run, picture
from support.situations import TICK, TRAIN

from cabunit.core.inputs import Button
from cabunit.core.link.messages import (
    Device,
    Indicator,
    Kind,
    Lie,
    Poll,
    Refusal,
    Request,
    Sent,
    SetLoop,
)
from cabunit.core.protections.loops.panel import panel_text
from cabunit.core.screen.state import Countdown, Feature, IcapsView, Level, Symbol
from cabunit.core.supervision.findings import Happening
from cabunit.core.supervision.targets import Stop


@pytest.fixture(params=[UP, DOWN])
def run(request):
    return Run(request.param)


def test_a_loop_is_heard_from_1_km_before_its_zone_and_offered_only_surely_inside(run):
    assert (run.wants(), run.press()) == ([], False)
    assert run.at(0, 1989, bound_m=10).wants() == []
    assert (run.view(), panel_text(None)) == (IcapsView(), "")
    for west_m, phase in (
        (1990, "blank"),
        (3010 - TICK, "blank"),
        (3010, "offer"),
        (4990 - TICK, "offer"),
        (4990, "missed"),
        (4000, "offer"),  # a train that is back in the zone is offered the loop again
    ):
        assert run.at(1, west_m, bound_m=10).phase == phase
        assert (run.icaps.current.pressable, run.wants()) == (phase == "offer", [POLL])
    assert run.at(2, 4990, bound_m=10).press() is False


def test_an_offer_outlives_stray_fixes_for_2_5_s_but_not_a_doubted_place(run):
    assert run.at(0, 4000, stray=True).phase == "blank"
    assert run.at(10, 3001).at(20, 3001, bound_m=10).phase == "offer"
    assert run.at(22.5, 4000, stray=True).phase == "offer"
    assert run.at(22.5 + TICK, 4000, stray=True).phase == "blank"
    assert run.at(30, 4000).at(30, 4000, trusted=False).phase == "blank"


def test_the_panel_says_why_there_is_no_offer_only_from_the_start_of_the_zone(run):
    assert run.at(0, 3000 - TICK, trusted=False).view() == IcapsView()
    assert "trusted" in run.at(0, 3000, trusted=False).view().hint
    assert run.at(0, 4000, stray=True).view() == IcapsView()


def test_the_second_press_is_counted_down_to_and_then_counted_out(run):
    view = run.at(10, 4000).view()
    assert (view.text.split("\n")[0], view.location, view.button_text) == (run.label, "", "")
    assert run.press()
    view = run.at(12, 4000).view()
    assert (view.wait, view.window, view.button_text) == (Countdown(3, 5), None, "WAIT")
    assert (view.location, run.at(15 - TICK, 4000).press()) == (run.label, False)
    view = run.at(15, 4000).view()
    assert (view.wait, view.window, view.button_text) == (None, Countdown(10, 10), "PRESS AGAIN")
    assert run.at(25, 4000).view().window == Countdown(0, 10)
    assert run.at(25 + TICK, 4000).phase == "offer"


def test_a_first_press_lapses_with_the_offer(run):
    run.at(10, 4000).press()
    assert run.at(11, None).phase is None
    assert run.at(12, 4000).phase == "offer"


@pytest.mark.parametrize(("west_m", "valid_s"), [(4000, 10), (4930, 5)])
def test_a_command_is_valid_until_the_front_could_leave_the_zone(run, west_m, valid_s):
    run.request().at(101, west_m, 10, error_mps=1, bound_m=10)
    command = SetLoop(run.end, run.command.request_id, valid_s)
    assert run.wants() == [Request(ALPHA, command, 0, urgent=True)]
    assert run.at(101, 4995).wants()[0].question.valid_s == 5 / 11
    for west_m, speed_mps in ((4000, None), (None, 10), (5000, 10)):
        assert run.at(102, west_m, speed_mps).wants() == [POLL]
        assert not run.icaps.current.pressable


def test_no_reply_comes_after_20_s_and_the_driver_may_try_again(run):
    assert run.request().at(120 - TICK, 4000).phase == "sending"
    assert run.view().button_text == ""
    assert (run.at(120, 4000).phase, run.view().button_text) == ("no_reply", "TRY AGAIN")
    assert run.hear(question=run.command).phase == "acknowledged"


def test_no_reply_comes_4_s_after_the_zone(run):
    run.request().at(101, 5000)
    assert (run.at(105 - TICK, 5010).phase, run.at(105, 5010).phase) == ("sending", "no_reply")


def test_each_request_has_6_transmissions_and_4_s_more(run):
    for from_s in (100, 200):
        run.request(from_s)
        for other in (Poll(), replace(run.command, end="OTHER")):
            run.icaps.sent(from_s, Sent(ALPHA, other, b""))
        run.icaps.sent(from_s, Sent(Device(Kind.LOOP, "BRAVO"), run.command, b""))
        for count in range(1, 7):
            assert run.wants() != [POLL]
            run.icaps.sent(from_s + count, Sent(ALPHA, run.command, b""))
        assert run.wants() == [POLL]
        assert run.at(from_s + 10 - TICK, 4000).phase == "sending"
        assert run.at(from_s + 10, 4000).phase == "no_reply"


def test_only_the_first_answer_to_the_latest_command_settles_it(run):
    old = run.request().command
    run.hear(question=old, refusal=Refusal.OTHER_TRAIN).hear(question=old)
    assert run.view().text == "REQUEST REFUSED\nSET FOR ANOTHER TRAIN"
    run.request(200).hear(question=old).hear(question=replace(run.command, end="OTHER"))
    run.hear(question=run.command, device=Device(Kind.LOOP, "BRAVO"))
    assert (run.phase, run.icaps.current.refusal) == ("sending", None)


def test_a_request_s_number_fits_one_byte():
    run = Run().at(0, 0)
    for _ in range(254):
        run.press()
    assert run.request().command.request_id == 0


def test_the_wayside_s_report_shows_once_the_request_is_settled(run):
    assert run.request().hear(LOOP).phase == "sending"
    assert run.hear(question=run.command).phase == "loop_reported"
    assert run.hear(STOP).phase == "acknowledged"
    assert run.hear(LOOP, None, True).phase == "points_failed"
    run = Run().request()
    run.hear(STOP, None, True, question=run.command, refusal=Refusal.POINTS_FAILED)
    assert run.phase == "refused"


def test_the_release_counts_down_from_the_question_and_follows_the_wayside(run):
    assert run.acknowledged().at(130, 6000).view().release == Countdown(90, 120)
    assert run.hear(STOP, 500).view().release == Countdown(120, 120)
    assert run.hear(STOP, 50).view().release == Countdown(50, 120)
    view = run.at(180, 9000).view()
    assert (view.release, view.hint[:17], view.notes) == (None, "Time release over", ())


@pytest.mark.parametrize(
    ("to_mli_m", "kmh"),
    [(4000, None), (1530, None), (1500, 108), (1000, 72), (150, 11), (130, None), (0.5, None)],
)
def test_a_speed_is_given_only_from_10_km_h_to_the_train_s_maximum(run, to_mli_m, kmh):
    run.acknowledged().at(130, 6000).hear(STOP, 50).at(130, 10_000 - to_mli_m)  # 50 s to go
    notes = run.notes(train=replace(TRAIN, max_speed_kmh=110))
    assert notes == ([f"{kmh} km/h reaches the MLI as the time release ends"] if kmh else [])
    assert run.notes(train=None) == []


def test_no_speed_is_given_that_the_line_does_not_allow(run):
    run = Run(run.way, loop_line(speed_kmh=80)).acknowledged().at(130, 6000).hear(STOP, 50)
    assert run.at(130, 8800).notes() == []  # 1,200 m in 50 s is 86 km/h
    assert run.at(130, 9000).notes()[0].startswith("72 km/h")


def test_no_speed_is_given_that_a_lower_limit_on_the_way_does_not_allow():
    run = Run(route=loop_line(speeds=speeds((0, 110), (9300, 60), (9400, 110)))).acknowledged()
    assert run.at(130, 6000).hear(STOP, 50).at(130, 9000).notes() == []  # 72 km/h
    assert run.at(155, 9500).notes()[0].startswith("72 km/h")
    assert run.at(179.5, 9990).notes()[0].startswith("72 km/h")


def test_the_panel_has_room_for_the_two_most_pressing_notes(run):
    run = Run(run.way, loop_line(speed_kmh=200)).at(0, 4000)
    fast = replace(TRAIN, length_m=2000.4, max_speed_kmh=200)
    assert run.notes(train=fast) == ["180 km/h reaches the MLI as the time release ends"]
    assert run.notes(train=replace(fast, length_m=2001), has_radio=False) == [
        "No radio: a request cannot be sent",
        "Train 2001 m is longer than the loop, 2000 m",
    ]
    assert run.at(0, 6000).notes(has_radio=False) == []


def test_the_mli_s_targets_are_the_manual_s_table(run):
    run.at(0, 4000)
    assert run.targets == run.hear(MAIN).targets == run.hear(STOP, end="OTHER").targets == []
    assert run.hear(STOP).targets == [run.stop, *run.turnouts]
    assert run.hear(LOOP).targets == run.into_loop
    assert run.at(50, 4000).targets == [run.released, *run.into_loop]
    assert run.hear(MAIN).at(80, 4000).targets == []
    assert run.request().at(100, 4000).targets == [run.released, *run.into_loop]
    assert run.hear(MAIN).targets == [run.released]


def test_a_route_can_make_an_mli_that_was_never_heard_a_stop_with_a_release_speed():
    run = Run(route=loop_line(settings={"unheard_mli": "stop"}))
    assert run.at(0, 4000).targets == [run.released]
    assert run.hear(MAIN).targets == []
    assert run.at(20 + TICK, 4000).targets == [run.released]


def test_a_silent_loop_is_asked_in_a_hurry_after_10_s_and_the_driver_told_after_20(run):
    assert run.at(0, 4000).at(15, 4000).messages == []
    assert run.at(15 + TICK, 4000).messages == [("mli_unheard", run.label)]
    assert run.at(100, 4000).hear(MAIN).at(110, 4000).wants() == [Request(ALPHA, Poll(), 3)]
    assert run.at(110 + TICK, 4000).wants() == [POLL]
    assert run.at(120, 4000).messages == []
    assert run.at(120 + TICK, 4000).messages == [("mli_unheard", run.label)]
    assert run.at(200, 11_000).messages == [("points_unheard", "ALPHA")]


def test_a_fast_turnout_of_unknown_length_is_100_m_and_released_at_40_kmh():
    approach = replace(ROUTE().approaches[0], turnout_mps=20, loop_length_m=None)
    stop, turnout = Run(route=line(approaches=(approach,))).request().at(100, 4000).targets
    assert (stop.release_mps, turnout.to_m) == (40 * KMH, 10_150)


@pytest.mark.parametrize("shows", Indicator)
def test_good_news_counts_for_20_s_and_a_stop_until_there_is_other_news(run, shows):
    assert run.at(100, 6000).hear(shows).at(120, 6000).shows is shows
    for now_s in (120 + TICK, 86_400):
        assert run.at(now_s, 6000).shows is (STOP if shows is STOP else None)


@pytest.mark.parametrize("shows", [MAIN, LOOP])
def test_the_panel_ends_at_the_mli_and_a_turnout_holds_until_the_rear_is_clear(run, shows):
    run.acknowledged().at(200, 9000).hear(shows)
    assert run.at(201, 10_010, bound_m=10).phase is not None
    assert (run.at(202, 10_010 + TICK, bound_m=10).phase, run.stop in run.targets) == (None, False)
    run.at(203, 10_300).hear(MAIN)  # the points go back behind the train
    assert (run.at(300, 12_050).wants(), run.at(301, 12_050 + TICK).wants()) == ([POLL], [])
    assert run.at(400, 12_250 - TICK).targets == ([] if shows is MAIN else run.turnouts)
    assert run.at(401, 12_250).targets == []


def test_a_train_that_passes_an_mli_at_stop_is_still_kept_from_the_points(run):
    run.at(0, 9000).hear(STOP).at(1, 10_010)
    points_m, cause = run.stop.danger_m, f"points {run.label}"
    assert run.stops == [run.stop, Stop(points_m, points_m, cause, name=run.stop.name)]


@pytest.mark.parametrize(
    ("entry", "lie", "failed", "stops"),
    [
        (MAIN, Lie.NORMAL, False, False),
        (MAIN, Lie.REVERSE, False, True),
        (MAIN, Lie.UNDETECTED, False, True),
        (MAIN, Lie.NORMAL, True, True),
        (LOOP, Lie.REVERSE, False, False),
        (LOOP, Lie.NORMAL, False, True),
        (LOOP, None, True, True),
    ],
)
def test_far_points_failed_or_set_for_the_other_track_are_a_stop_at_their_clearance(
    run, entry, lie, failed, stops
):
    run.at(0, 9000).hear(entry).hear(STOP, None, failed, end=run.far_end, lie=lie)
    assert run.stops == [run.far_stop] * stops
    lapsed = [run.far_released] * (entry is LOOP)
    assert run.at(10, 11_000).at(86_400, 11_000).stops == ([run.far_stop] if stops else lapsed)


def test_far_points_set_for_the_loop_count_for_20_s(run):
    run.at(0, 9000).hear(LOOP).at(10, 11_000).hear(STOP, end=run.far_end, lie=Lie.REVERSE)
    assert run.at(29, 11_000).stops == []
    assert run.at(31, 11_000).stops == [run.far_released]


def test_far_points_whose_lie_is_not_reported_may_be_passed_slowly_from_the_loop(run):
    run.at(0, 9000).hear(LOOP).at(10, 11_000)
    assert run.stops == run.hear(STOP, end=run.far_end).stops == [run.far_released]
    assert run.hear(MAIN, end=run.far_end).stops == [run.far_stop]


@pytest.mark.parametrize(("kmh", "on_the_main"), [(44, False), (46, True)])
def test_a_train_first_placed_between_the_points_may_be_in_the_loop_unless_it_is_fast(
    run, kmh, on_the_main
):
    run.at(0, 11_000, kmh * KMH)
    assert run.targets == ([] if on_the_main else run.turnouts)
    assert run.messages == ([] if on_the_main else [("track_unknown", "ALPHA")])


def test_a_stop_outlasts_a_restart_and_good_news_does_not_count_after_one(run):
    for shows, stops in ((STOP, [run.stop]), (LOOP, [run.released, run.far_released])):
        restarted = Run(run.way)
        restarted.icaps.recall(run.at(0, 9000).hear(shows).icaps.remembered())
        assert restarted.at(0, 9000).stops == stops


@pytest.mark.parametrize(
    ("first", "west_m", "speed_mps", "hears"),
    [
        (MAIN, 9990 - TICK, 10, True),
        (MAIN, 9990, 10, False),
        (LOOP, 9995, 0, True),
        (LOOP, 10_000, 0, False),
        (STOP, 9995, 10, True),
        (STOP, 10_000, 0, True),
    ],
)
def test_a_stop_is_taken_for_the_train_s_own_doing_only_once_it_may_be_going_by(
    run, first, west_m, speed_mps, hears
):
    then = LOOP if first is STOP else STOP
    run.at(0, 9000).hear(first).at(1, west_m, speed_mps, bound_m=10).hear(then)
    assert run.shows is (then if hears else first)


@pytest.mark.parametrize(
    ("more", "lie"), [((90,), Lie.NORMAL), ((None, True), None), ((), Lie.REVERSE)]
)
def test_a_stop_with_a_release_a_failure_or_moved_points_is_never_the_train_s_own(run, more, lie):
    run.at(0, 9000).hear(MAIN).at(1, 9995, bound_m=10).hear(STOP, *more, lie=lie)
    assert run.shows is STOP


def test_a_train_that_joins_beyond_the_mli_has_no_panel(run):
    assert run.at(0, 10_000 + TICK).phase is None


def test_a_request_outlives_setting_back_up_to_2_km_and_a_train_s_length_out_of_view(run):
    run.acknowledged()
    assert run.at(110, 1000, back=True).targets == []
    assert run.at(111, 1000).at(111, 4000).phase == "acknowledged"
    assert run.at(112, None).at(113, 4000).targets == [run.released, *run.into_loop]
    assert run.at(114, -200).at(115, 4000).phase == "acknowledged"
    assert run.at(116, -200 - TICK).at(117, 4000).phase == "offer"


def test_a_reversal_does_not_end_a_reported_stop(run):
    run.at(0, 6000).hear(STOP).at(1, 4000, back=True)
    assert (run.at(200, 4000).phase, run.stops) == ("offer", [run.stop])


def test_a_request_ends_once_the_rear_is_over_the_points(run):
    run.acknowledged().at(200, 10_250).at(201, 9000, back=True)
    assert run.at(202, 9000).phase == "acknowledged"
    assert run.at(203, 10_250 + TICK).at(204, 9000, back=True).at(205, 9000).phase == "missed"


def test_an_offer_goes_ahead_of_news_from_a_nearer_loop():
    alpha = ROUTE().approaches[0]
    bravo = loop_line(zone_m=(6000, 7000), mli_m=15_000).approaches[0]
    run = Run(route=line(approaches=(alpha, replace(bravo, name="BRAVO"))))
    names = [run.at(0, m).icaps.current.approach.name for m in (5500, 6500, 7500, 10_001, 12_251)]
    assert names == ["ALPHA", "BRAVO", "ALPHA", "BRAVO", "BRAVO"]


def test_a_second_press_is_refused_once_the_front_may_be_past_the_zone(run):
    assert run.at(10, 4900).press()
    assert run.at(16, 4990, bound_m=10).press() is False
    assert (run.phase, run.wants()) == ("missed", [POLL])


def test_a_train_first_placed_at_the_edge_of_the_zone_gets_no_offer_yet(run):
    assert run.at(0, 3005, bound_m=10).phase == "blank"


def test_the_drawing_shows_the_lie_as_reported_and_forgets_stale_good_news(run):
    assert picture(run.at(0, 2500)) is None
    assert picture(run.acknowledged()).entry_lie == "unknown"
    shown = picture(run.hear(LOOP).hear(MAIN, end=run.far_end))
    assert (shown.entry_lie, shown.far_lie) == ("loop", "main")
    assert picture(run.at(121, 6000)).entry_lie == "unknown"
    assert picture(run.hear(STOP, None, True).at(200, 7000)).entry_lie == "failed"


def test_the_drawing_follows_the_train_through_the_loop_until_it_is_clear(run):
    run.acknowledged().at(300, 9900).hear(LOOP).at(310, 10_200)
    shown = picture(run.at(400, 11_050))
    assert (shown.length_m, shown.front_m, shown.rear_m, shown.track) == (2000, 1000, 800, "loop")
    assert picture(run.at(600, 12_250)) is None


def test_a_request_alone_does_not_draw_the_train_in_the_loop(run):
    assert picture(run.acknowledged().at(300, 9900).at(400, 11_050)).track == "unknown"


def test_no_other_button_is_taken_for_set_for_loop(run):
    assert run.at(0, 4000).icaps.press(Button.ACKNOWLEDGE, run.now) is False
    assert run.phase == "offer"


def test_a_loop_is_heard_from_30_s_before_a_stop_at_its_mli_would_be_announced(run):
    for west_m, wants in ((790 - TICK, []), (790, [POLL])):  # 8 km and 30 s at 40 m/s
        assert run.at(0, west_m, 40, bound_m=10).but(indication_m=8000).wants() == wants


def test_silence_is_counted_from_the_first_question(run):
    assert run.at(100, 4000).at(115, 4000).messages == []


def test_a_request_stays_on_the_panel_while_setting_back_but_not_after_a_change_of_ends(run):
    assert run.acknowledged().at(101, 4000, back=True).phase is None
    assert (run.but(rear_leads=True).phase, picture(run)) == ("acknowledged", None)


def test_of_two_loops_the_panel_shows_failed_points_first_and_a_request_before_the_nearer():
    bravo = loop_line(zone_m=(6000, 7000), mli_m=15_000).approaches[0]
    route = line(approaches=(ROUTE().approaches[0], replace(bravo, name="BRAVO")))
    assert Run(route=route).acknowledged().at(101, 6500).phase == "offer"
    failed = Run(route=route).acknowledged().hear(STOP, None, True)
    assert failed.at(101, 6500).phase == "points_failed"
    run = Run(route=route)
    assert run.at(0, 6500).press()
    assert run.at(5, 6500).press()
    assert run.at(6, 7500).icaps.current.approach.name == "BRAVO"


def test_the_strip_has_the_zone_the_mli_and_the_loop_until_each_is_passed(run):
    def strip(west_m):
        return run.at(0, west_m, bound_m=10).icaps.drawing(run.now).features

    assert strip(1000) == [
        Feature(Symbol.ZONE, 1990, run.label, length_m=2000),
        Feature(Symbol.MLI, 8990, "MLI", "unknown", "no status", Level.OFF),
        Feature(Symbol.LOOP, 9040, "ALPHA", length_m=2000),
    ]
    assert [len(strip(m)) for m in (4990 - TICK, 4990, 10_000, 10_000 + TICK)] == [3, 2, 2, 1]
    run.at(0, 9000).hear(LOOP)
    assert strip(10_000)[0] == Feature(Symbol.MLI, 0, "MLI", "loop", "loop", Level.CAUTION)


def test_a_loop_of_unknown_length_is_drawn_with_none():
    run = Run(route=line(approaches=(replace(ROUTE().approaches[0], loop_length_m=None),)))
    assert run.at(0, 9000).icaps.drawing(run.now).features[-1].length_m == 0


def test_each_change_of_the_panel_s_text_is_reported_once_and_chimes_unless_it_is_blank(run):
    offer = Happening("icaps", {"text": f"{run.label}\nPOINT OPERATION AVAILABLE"}, chime=True)
    found = [run.at(0, m).icaps.findings(run.now).happenings for m in (2500, 4000, 4001, 10_001)]
    assert found == [[], [offer], [], [Happening("icaps", {"text": ""})]]
