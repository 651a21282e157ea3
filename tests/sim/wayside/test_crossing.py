import pytest
from support.radio import MAIN_ST, Bench, line

from cabunit.core.link.messages import AdvanceStart, CrossingStatus, Withdraw

HSOK = CrossingStatus(healthy=True, high_speed_enabled=True, hsok=True)
READY = CrossingStatus(healthy=True, high_speed_enabled=True, hsok=False)
NO_HSOK = CrossingStatus(healthy=True, high_speed_enabled=False, hsok=False)
UNHEALTHY = CrossingStatus(healthy=False, high_speed_enabled=False, hsok=False)
FAR = (40_000, 39_800)


def status(bench, question=None, train=1):
    return bench.ask(MAIN_ST, question, train).statuses[0]


def view_at(bench, at_s):
    bench.until(at_s)
    return bench.view("Main St")


def test_an_early_request_gets_hsok_at_once_and_a_warning_80_s_before_arrival():
    bench = Bench()
    assert status(bench) == READY
    assert status(bench, AdvanceStart(110)) == HSOK
    assert status(bench, train=2) == READY
    assert not view_at(bench, 29.9).warning
    assert view_at(bench, 30.1).warning


def test_the_warning_allows_for_the_age_of_the_request():
    bench = Bench()
    bench.ask(MAIN_ST)
    frame = bench.say(MAIN_ST, AdvanceStart(110)).frame
    bench.until(6)
    bench.deliver(frame)
    assert not view_at(bench, 29.9).warning
    assert view_at(bench, 30.1).warning


def test_a_warning_outlasts_a_small_delay_of_its_train_but_not_a_long_one():
    bench = Bench()
    for arrival_s, warning in (100, False), (79, True), (95, True), (200, False):
        assert status(bench, AdvanceStart(arrival_s)) == HSOK
        assert bench.view("Main St").warning == warning


def test_the_warning_ends_only_when_every_train_has_withdrawn():
    bench = Bench()
    for train in 1, 2:
        status(bench, AdvanceStart(60), train)
    assert status(bench, Withdraw(), 1) == READY
    assert bench.view("Main St").warning
    status(bench, Withdraw(), 2)
    assert not bench.view("Main St").warning


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("front_m", "warning"), [(-1001, False), (-999, True), (219, True), (221, False)]
)
def test_the_approach_circuit_warns_until_the_rear_is_off_the_island(sign, front_m, warning):
    bench = Bench(trains=[(50_000 + sign * front_m, 50_000 + sign * (front_m - 200))])
    assert bench.view("Main St").warning == warning


def test_a_passing_train_ends_its_own_warning_and_keeps_its_hsok():
    bench = Bench(trains=[FAR])
    status(bench, AdvanceStart(80))
    bench.until(82)
    bench.place((50_000, 49_800))
    assert status(bench, AdvanceStart(0)) == HSOK
    bench.place((50_300, 50_100))
    assert status(bench, AdvanceStart(0)) == HSOK
    assert not bench.view("Main St").warning


def test_a_passing_train_does_not_end_a_following_trains_warning():
    bench = Bench(trains=[(50_000, 49_800), FAR])
    status(bench, AdvanceStart(60), train=2)
    bench.place((50_300, 50_100), FAR)
    assert view_at(bench, 100).warning


def test_with_no_train_positions_a_request_lapses_and_the_crossing_stays_healthy():
    bench = Bench()
    status(bench, AdvanceStart(80))
    for at_s in range(10, 400, 10):
        bench.until(at_s + 0.1)
        assert status(bench) == (HSOK if at_s < 140 else READY)


def test_with_no_train_positions_two_trains_in_a_row_leave_the_crossing_healthy():
    bench = Bench()
    status(bench, AdvanceStart(80))
    bench.until(130)
    status(bench, AdvanceStart(80), train=2)
    assert view_at(bench, 400).state == "ok"


def test_an_open_test_switch_loses_hsok_but_not_a_warning_already_promised():
    bench = Bench()
    status(bench, AdvanceStart(90))
    bench.set("Main St", "switch_open")
    assert status(bench) == status(bench, AdvanceStart(90), train=2) == NO_HSOK
    assert view_at(bench, 11).warning
    bench.set("Main St", "switch_closed")
    assert (status(bench), status(bench, train=2)) == (HSOK, READY)


@pytest.mark.parametrize(("silence_s", "expected"), [(149.9, HSOK), (150.1, READY)])
def test_hsok_is_lost_after_150_s_with_no_message_from_that_train(silence_s, expected):
    bench = Bench(trains=[FAR])
    status(bench, AdvanceStart(600))
    bench.until(100)
    status(bench)
    bench.until(200)
    status(bench, train=2)
    bench.until(100 + silence_s)
    assert status(bench) == expected


@pytest.mark.parametrize(
    ("fault", "setting_s", "limit_s"),
    [
        ("vehicle_detected", 20, 20),
        ("vehicle_detected", 30, 30),
        ("gates_not_down", 20, 20),
        ("gates_not_down", 30, 30),
        ("gates_stuck_up", 20, 10),
    ],
)
def test_health_is_lost_when_a_requested_crossing_is_not_proved_in_time(fault, setting_s, limit_s):
    bench = Bench(line(crossing_gates_down_s=setting_s))
    bench.set("Main St", fault)
    status(bench, AdvanceStart(90))  # so it is called at 10 s
    bench.until(10 + limit_s - 0.1)
    assert status(bench) == HSOK
    bench.until(10 + limit_s + 0.1)
    assert status(bench) == UNHEALTHY


def test_a_vehicle_that_leaves_in_time_costs_nothing():
    bench = Bench()
    bench.set("Main St", "vehicle_detected")
    status(bench, AdvanceStart(80))
    bench.until(19.9)
    bench.set("Main St", "repaired")
    assert view_at(bench, 80).state == "ok"


@pytest.mark.parametrize("fault", ["detector_loop_failed", "egms_failed", "battery_failed"])
def test_health_is_lost_at_once_with_the_vehicle_detectors_health(fault):
    bench = Bench()
    assert status(bench) == READY
    bench.set("Main St", fault)
    assert status(bench, AdvanceStart(80)) == UNHEALTHY


def test_health_is_lost_when_the_detector_is_occupied_for_over_a_minute():
    bench = Bench()
    bench.set("Main St", "vehicle_detected")
    assert view_at(bench, 59.9).state == "ok"
    assert view_at(bench, 60.1).state == "unhealthy"


def test_health_is_lost_when_active_for_3_5_minutes_with_no_train():
    bench = Bench()
    bench.set("Main St", "false_activation")
    assert view_at(bench, 209.9).state == "ok"
    assert view_at(bench, 210.1).state == "unhealthy"


def test_health_stays_lost_when_active_for_over_5_minutes_with_no_train():
    bench = Bench()
    bench.set("Main St", "false_activation")
    assert "over 3.5 minutes" in view_at(bench, 299.9).words
    assert "over 5 minutes" in view_at(bench, 300.1).words
    assert status(bench) == UNHEALTHY


def test_a_long_slow_train_does_not_make_the_crossing_unhealthy():
    bench = Bench()
    for at_s in range(0, 1400, 10):
        bench.place((49_100 + 2 * at_s, 47_100 + 2 * at_s))
        view = view_at(bench, at_s)
        assert (view.warning, view.state) == (True, "ok")


def test_a_health_failure_latches_until_the_test_switch_is_opened():
    bench = Bench()
    bench.set("Main St", "battery_failed", "switch_open", "switch_closed")
    assert status(bench) == UNHEALTHY
    bench.set("Main St", "repaired")
    bench.until(600)
    assert status(bench, AdvanceStart(80)) == UNHEALTHY
    bench.set("Main St", "switch_open")
    assert status(bench, AdvanceStart(80)) == NO_HSOK
    bench.set("Main St", "switch_closed")
    assert status(bench, AdvanceStart(80)) == HSOK


def test_the_forced_states_take_effect_at_once_in_any_order():
    bench, states = Bench(), {"ok": HSOK, "no_hsok": NO_HSOK, "unhealthy": UNHEALTHY}
    for first in states:
        for second, expected in states.items():
            bench.set("Main St", first, second)
            assert status(bench, AdvanceStart(80)) == expected
