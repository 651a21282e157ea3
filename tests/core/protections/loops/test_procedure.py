"""ANPR 749 from the cab. The zone runs from 3 to 5 km, and the MLI stands at 10 km."""

import pytest
from support.lines import brakes, front_m, km, loop_line, request_loop, sent, stop, values

OFFER = "ALPHA WEST END\nPOINT OPERATION AVAILABLE"
CONFIRM = "CONFIRM POINT OPERATION"
ENDED = "END OF REQUEST OPPORTUNITY"


@pytest.fixture
def approach(make_cab):
    def make(start_m=2800, driver="steady", speed=90, route=None, **options):
        options.setdefault("train", "freight")
        return make_cab(
            route or loop_line(), start=km(start_m), speed=speed, driver=driver, **options
        )

    return make


def offered(cab):
    cab.wait_until(lambda: cab.screen.icaps == OFFER)
    return cab


def panel(cab):
    return cab._world.unit.state().icaps


def test_the_screen_is_blank_then_offers_then_ends_the_opportunity(approach):
    cab = approach()
    assert (cab.screen.icaps, cab.screen.icaps_hint) == ("", "")
    offered(cab)
    assert 3000 < front_m(cab) < 3060
    cab.wait_until(lambda: cab.screen.icaps != OFFER)
    assert 4960 < front_m(cab) < 5000
    assert "stop at the MLI and use the local controls" in cab.screen.icaps_hint
    cab.drive_to(km(10_100))
    assert values(cab, "icaps", "text") == [OFFER, ENDED, ""]


def test_a_train_for_the_main_line_needs_no_press_and_gets_no_target(approach):
    cab = approach()
    cab.drive_to(km(12_500))
    assert (sent(cab, "set_loop"), cab.events("target"), brakes(cab)) == ([], [], [])


def test_the_other_end_is_offered_to_a_train_running_the_other_way(approach):
    cab = approach(19_400, direction="decreasing")
    cab.wait(20)
    assert cab.screen.icaps == "ALPHA EAST END\nPOINT OPERATION AVAILABLE"


def test_a_departing_train_gets_no_offer(approach):
    cab = approach(5500, direction="decreasing")
    cab.drive_to(km(4000))
    cab.press("set_for_loop")
    cab.drive_to(km(2500))
    assert (cab.events("icaps"), values(cab, "press", "accepted")) == ([], [False])


def test_a_press_before_the_zone_does_nothing(approach):
    cab = approach(2500)
    assert "set_for_loop" not in cab.screen.buttons
    cab.press("set_for_loop")
    offered(cab)
    assert values(cab, "icaps", "text") == [OFFER]


@pytest.mark.parametrize(("gap_s", "sends"), [(4.75, False), (5, True), (15, True), (15.25, False)])
def test_the_second_press_counts_from_5_to_15_seconds(approach, gap_s, sends):
    cab = offered(approach())
    cab.press("set_for_loop")
    assert cab.screen.icaps == CONFIRM
    cab.wait(gap_s - 0.25)
    cab.press("set_for_loop")
    cab.wait(2)
    assert bool(sent(cab, "set_loop")) == sends


def test_an_early_press_does_nothing_and_restarts_nothing(approach):
    cab = offered(approach())
    cab.press("set_for_loop")
    cab.wait(2.75)
    cab.press("set_for_loop")
    assert (panel(cab).wait.left_s, panel(cab).wait.total_s, panel(cab).window) == (2, 5, None)
    cab.wait(3)
    assert (panel(cab).window.left_s, panel(cab).window.total_s, panel(cab).wait) == (9, 10, None)
    cab.press("set_for_loop")
    assert values(cab, "press", "accepted") == [True, False, True]


def test_a_route_can_ask_for_the_second_press_within_5_seconds(approach):
    cab = offered(approach(route=loop_line(settings={"confirm_from_s": 0, "confirm_until_s": 5})))
    cab.press("set_for_loop")
    cab.wait(5.5)
    cab.press("set_for_loop")
    cab.press("set_for_loop")
    assert values(cab, "icaps", "text") == [OFFER, CONFIRM, OFFER, CONFIRM, "SENDING REQUEST"]


def test_a_lapsed_confirmation_returns_to_the_offer(approach):
    cab = offered(approach())
    cab.press("set_for_loop")
    cab.wait(16)
    assert (cab.screen.icaps, sent(cab, "set_loop")) == (OFFER, [])


def test_nothing_is_accepted_once_the_front_may_be_past_the_zone(approach):
    cab = offered(approach(4700))
    cab.drive_to(km(4860))
    cab.press("set_for_loop")
    cab.wait(5)
    assert front_m(cab) < 5000
    cab.press("set_for_loop")
    cab.wait(10)
    assert (values(cab, "icaps", "text"), sent(cab, "set_loop")) == ([OFFER, CONFIRM, ENDED], [])


def test_no_retry_is_sent_after_the_zone(approach):
    cab = approach(4700)
    cab.drive_to(km(4790))
    cab.inject("radio_loss")
    request_loop(cab)
    cab.drive_to(km(4985))
    cab.clear()
    cab.wait(5)
    assert cab.screen.icaps == "NO REPLY"
    cab.wait(30)
    assert sent(cab, "set_loop")
    assert max(each["along_m"] for each in sent(cab, "set_loop")) < 4985
    assert cab.device_state("ALPHA WEST") == "main"
    assert "set_for_loop" not in cab.screen.buttons


def test_a_request_puts_the_mli_to_stop_and_sets_the_loop_after_the_release(approach):
    cab = approach(driver="careful")
    request_loop(cab)
    assert (cab.screen.icaps, panel(cab).location) == ("SENDING REQUEST", "ALPHA WEST END")
    cab.wait(2)
    assert (cab.screen.icaps, cab.device_state("ALPHA WEST")) == ("REQUEST ACKNOWLEDGED", "stop")
    assert "Obey the MLI" in cab.screen.icaps_hint
    assert (cab.screen.target_speed, cab.screen.target_cause) == (0, "MLI ALPHA WEST END")
    cab.wait(58)
    assert panel(cab).release.left_s == pytest.approx(60, abs=1.5)
    cab.wait(59)
    assert cab.screen.target_speed == 0
    cab.wait(10)
    assert (cab.screen.icaps, cab.screen.target_speed) == ("LOOP REPORTED SET", 25)
    cab.drive_to(km(10_050))
    assert 15 < cab.true_speed <= 25
    cab.wait_until(lambda: cab.true_speed == 0)
    assert (11_800 < front_m(cab) < 11_990, cab.screen.target_cause) == (
        True,
        "points ALPHA EAST END",
    )
    cab.set_device("ALPHA EAST", "door_open")
    cab.wait(121)
    cab.set_device("ALPHA EAST", "press_reverse")
    cab.drive_to(km(11_980))
    assert (cab.screen.permitted_speed, cab.device_state("ALPHA WEST")) == (25, "main")
    assert (len(sent(cab, "set_loop")), brakes(cab)) == (1, [])


def test_the_turnout_speed_ends_when_the_rear_has_left_the_loop(approach):
    cab = approach(driver="careful", train="passenger", route=loop_line(loop_m=400))
    request_loop(cab)
    cab.set_device("ALPHA EAST", "door_open")
    cab.wait(121)
    cab.set_device("ALPHA EAST", "press_reverse")
    cab.drive_to(km(10_450 + 220))
    assert cab.screen.permitted_speed == 25
    cab.drive_to(km(10_450 + 260))
    assert cab.screen.permitted_speed == 110


def test_the_speed_that_meets_the_end_of_the_release_is_shown(approach):
    cab = approach(route=loop_line(mli_m=6000), speed=60)
    request_loop(cab)
    cab.wait(20)
    kmh = 3.6 * (6000 - front_m(cab)) / 100
    shown, _, words = panel(cab).notes[0].text.partition(" ")
    assert (float(shown), words) == (
        pytest.approx(kmh, abs=1.5),
        "km/h reaches the MLI as the time release ends",
    )


def test_a_speed_above_the_train_s_maximum_is_not_given(approach):
    assert panel(offered(approach())).notes == ()  # 6,975 m in 120 s is 209 km/h


@pytest.mark.parametrize(("loop_m", "warned"), [(1799, True), (1800, False)])
def test_a_train_longer_than_the_loop_is_warned(approach, loop_m, warned):
    notes = panel(offered(approach(route=loop_line(loop_m=loop_m)))).notes
    warning = f"Train 1800 m is longer than the loop, {loop_m} m"
    assert [note.text for note in notes] == [warning] * warned


def test_there_is_no_cancel_from_the_cab(approach):
    cab = approach()
    request_loop(cab)
    cab.wait(2)
    assert "set_for_loop" not in cab.screen.buttons
    for _ in range(2):
        cab.press("set_for_loop")
        cab.wait(6)
    assert (cab.screen.icaps, len(sent(cab, "set_loop"))) == ("REQUEST ACKNOWLEDGED", 1)


def test_a_refusal_gives_its_reason_and_may_be_tried_again(approach):
    cab = approach()
    cab.inject("box_open", device="ALPHA WEST")
    request_loop(cab)
    cab.wait(2)
    assert cab.screen.icaps == "REQUEST REFUSED\nUNDER LOCAL CONTROL"
    assert (panel(cab).button_text, cab.screen.target_speed) == ("TRY AGAIN", 0)
    cab.clear()
    cab.press("set_for_loop")
    cab.wait(5)
    cab.press("set_for_loop")
    cab.wait(2)
    assert cab.screen.icaps == "REQUEST ACKNOWLEDGED"


def test_retries_are_bounded_and_end_in_no_reply(approach):
    cab = offered(approach())
    cab.inject("radio_loss")
    request_loop(cab)
    cab.wait(20)
    assert cab.screen.icaps == "NO REPLY"
    assert "stop at the MLI and use the local controls" in cab.screen.icaps_hint
    count = len(sent(cab, "set_loop"))
    cab.clear()
    cab.wait(20)
    assert 2 <= count == len(sent(cab, "set_loop")) <= 6


def test_with_no_status_the_mli_stays_a_stop_with_a_release_speed(approach):
    cab = approach(driver="careful")
    cab.set_device("ALPHA", "silent")
    request_loop(cab)
    cab.wait_until(lambda: cab.true_speed < 15)
    assert (cab.screen.target_speed, cab.screen.release_speed) == (0, 25)
    cab.wait_until(lambda: cab.true_speed == 0)
    cab.set_handle(0.5)
    cab.wait_until(lambda: cab.true_speed > 12)
    cab.set_handle(0.1)
    cab.drive_to(km(10_100))
    assert (brakes(cab), cab.screen.permitted_speed) == ([], 25)


def test_an_mli_that_falls_silent_at_stop_stays_a_stop_with_no_release_speed(approach):
    cab = approach(driver="careful")
    request_loop(cab)
    cab.wait(2)
    cab.set_device("ALPHA", "silent")
    cab.wait_until(lambda: cab.true_speed < 15)
    assert (cab.screen.target_speed, cab.screen.release_speed) == (0, None)
    assert "Time release over" in cab.screen.icaps_hint
    cab.set_driver("reckless")
    cab.wait_until(lambda: "Passed MLI ALPHA WEST END at stop" in cab.screen.alerts)
    cab.wait(20)
    assert (cab.true_speed, front_m(cab) < 10_050) == (0, True)


def test_a_loop_report_that_goes_stale_makes_the_mli_a_stop_again(approach):
    cab = approach(speed=60)
    request_loop(cab)
    cab.wait_until(lambda: cab.screen.target_speed == 25)
    cab.set_device("ALPHA", "silent")
    cab.wait(16)
    assert cab.screen.target_speed == 25
    cab.wait(5)
    assert cab.screen.target_speed == 0


def test_points_that_stick_after_an_acknowledged_command_stop_a_reckless_driver(approach):
    cab = approach(driver="reckless")
    cab.inject("points_stuck")
    request_loop(cab)
    cab.wait(600)
    assert (cab.screen.icaps in ("POINTS NOT SET", ""), cab.true_speed) == (True, 0)
    assert "POINTS NOT SET" in values(cab, "icaps", "text")
    assert 9500 < front_m(cab) < 10_050


def test_an_mli_reported_at_stop_is_a_target_without_any_request(approach):
    cab = approach()
    cab.inject("box_open", device="ALPHA WEST")
    cab.wait(5)
    assert cab.screen.target_cause == "MLI ALPHA WEST END"
    cab.clear()
    cab.wait(5)
    assert cab.screen.target_cause is None


def test_passing_an_mli_reported_at_stop_trips_the_train(approach):
    cab = approach(9000, brake_link=False, speed=40)
    cab.inject("box_open", device="ALPHA WEST")
    cab.drive_to(km(10_040))
    assert "Passed MLI ALPHA WEST END at stop" in cab.screen.alerts
    assert (cab.screen.brake, cab.screen.mode) == ("emergency", "partial_supervision")


def test_after_a_missed_zone_the_local_controls_let_the_train_in(approach):
    cab = approach(9500, driver="careful", speed=20)
    assert cab.screen.icaps == ENDED
    cab.set_device("ALPHA WEST", "door_open")
    cab.wait(125)
    assert cab.true_speed == 0
    cab.set_device("ALPHA WEST", "press_reverse")
    cab.drive_to(km(10_200))
    assert (brakes(cab), cab.screen.permitted_speed) == ([], 25)


def test_one_stray_fix_does_not_open_an_offer(approach):
    cab = approach(2000)
    cab.inject("gps_jump", value=1500)
    cab.wait(1)
    cab.clear()
    cab.wait(10)
    assert cab.events("icaps") == []


@pytest.mark.parametrize("jump_m", [-900, 2500])
def test_one_stray_fix_does_not_end_an_offer(approach, jump_m):
    cab = offered(approach())
    cab.inject("gps_jump", value=jump_m)
    cab.wait(1)
    cab.clear()
    cab.wait(10)
    assert values(cab, "icaps", "text") == [OFFER]


def test_lost_gps_withdraws_the_offer_within_3_seconds_and_says_why(approach):
    cab = offered(approach())
    cab.press("set_for_loop")
    cab.inject("gps_loss")
    cab.wait(3)
    assert (cab.screen.icaps, values(cab, "gps", "state")[-1]) == ("", "lost")
    assert "position is trusted" in cab.screen.icaps_hint
    cab.clear()
    cab.wait(6)
    assert cab.screen.icaps == OFFER


def test_a_train_standing_in_the_zone_keeps_its_offer(approach):
    cab = offered(approach(speed=30))
    stop(cab)
    cab.wait(60)
    assert values(cab, "icaps", "text") == [OFFER]


def test_setting_back_does_not_forget_a_request(approach):
    cab = approach(speed=30, train="passenger")
    request_loop(cab)
    cab.wait(2)
    cab.set_device("ALPHA", "silent")
    stop(cab)
    for selector in ("reverse", "forward"):
        cab.set_selector(selector)
        cab.set_handle(0.5)
        cab.wait(25)
        stop(cab)
    cab.set_handle(0.5)
    cab.wait(15)
    assert cab.screen.target_cause == "MLI ALPHA WEST END"


def test_icaps_works_before_data_entry(approach):
    cab = approach(confirmed=False, brake_link=False)
    request_loop(cab)
    cab.wait(2)
    assert (cab.screen.mode, cab.screen.icaps) == ("data_entry", "REQUEST ACKNOWLEDGED")
