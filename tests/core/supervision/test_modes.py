"""The modes of the Great Western ATP instruction (module WR1)."""

import pytest
from msgspec.structs import replace
from support.lines import KMH, UP, brakes, front_m, km, line, signal_line, stop, values

from cabunit.core.inputs import Check, EnterTrain, HostChecks
from cabunit.core.screen.messages import MESSAGES
from cabunit.core.supervision import self_test
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.modes import TRANSITIONS, Mode, diagram
from cabunit.core.unit import CabUnit, Setup
from cabunit.formats.trains import load_train
from cabunit.route.model import BufferStop, Gradient, SpeedLimit


@pytest.fixture
def cab_on(make_cab):
    def make(route=None, start_m=2000, speed=0, driver="manual", train="passenger", **options):
        route = route or line()
        return make_cab(
            route, train=train, start=km(start_m), speed=speed, driver=driver, **options
        )

    return make


@pytest.fixture
def at_a_red_signal(cab_on):
    """Stopped short of S1 at 3 km. S2, at 4 km, is at danger too; S3 is at 9 km."""
    cab = cab_on(signal_line(3000, 4000, 9000), 2500, 30, "careful")
    cab.set_device("S1", "danger")
    cab.set_device("S2", "danger")
    cab.wait_until(lambda: cab.true_speed == 0)
    stop(cab)
    return cab


def roll(cab, kmh):
    cab.set_handle(0.6)
    cab.wait_until(lambda: abs(cab.true_speed) >= kmh)
    cab.set_handle(0.02)


def started(*checks, route=None, trains=None, **options):
    trains = (load_train("passenger"),) if trains is None else trains
    unit = CabUnit(Setup(route or line(), trains, has_radio=False, **options), None)
    unit.step(0)
    assert unit.state().mode == "self_test"
    unit.step(0.25, [HostChecks(checks)])
    return unit


def test_every_mode_can_be_entered_and_left():
    assert {row.result for row in TRANSITIONS} == set(Mode)
    assert {mode for row in TRANSITIONS for mode in row.sources} == set(Mode)


def test_the_manual_s_diagram_is_the_table(pytestconfig):
    assert diagram() in (pytestconfig.rootpath / "docs/atp.md").read_text(encoding="utf-8")


def test_every_fault_code_has_a_message_and_a_row_in_the_manual(pytestconfig):
    manual = (pytestconfig.rootpath / "docs/atp.md").read_text(encoding="utf-8")
    assert [fault for fault in Fault if fault not in MESSAGES or f"| {fault} |" not in manual] == []


def test_a_unit_starts_through_self_test_data_entry_and_partial_supervision(cab_on):
    cab = cab_on(speed=50, driver="steady")
    modes = ["self_test", "data_entry", "partial_supervision", "full_supervision"]
    assert values(cab, "mode", "mode") == modes
    checks = {check.name: check.passed for check in cab._world.unit.checks}
    assert checks == dict.fromkeys(
        ["Route", "Train data", "Braking calculation", "Brake output"], True
    )


def failure(unit):
    state = unit.state()
    assert (state.mode, state.brake, state.main_window) == (
        "non_recoverable_fault",
        "emergency",
        "F01",
    )
    return state.alerts[0].action


def test_self_test_fails_on_a_vital_check_of_the_host_and_says_which():
    assert failure(started(Check("Screen", False, "no frame", vital=True))).startswith(
        "Screen: no frame"
    )


def test_self_test_only_reports_a_check_that_is_not_vital():
    unit = started(Check("Sound", False, "no device"))
    assert unit.state().mode == "data_entry"
    assert "Sound: no device" in [alert.text for alert in unit.state().alerts]
    unit.step(1, [HostChecks((Check("Sound", True),))])
    assert "Sound: no device" not in [alert.text for alert in unit.state().alerts]


def test_self_test_fails_on_a_damaged_route():
    assert failure(started(route=line(speeds=(SpeedLimit(500, 100, 20),)))).startswith("Route")


def test_self_test_fails_on_bad_train_data():
    bad = replace(load_train("passenger"), length_m=0)
    assert "length_m is 0" in failure(started(trains=(bad,)))
    assert "no train is stored" in failure(started(trains=()))


def test_self_test_fails_if_the_braking_calculation_is_wrong(monkeypatch):
    monkeypatch.setattr(self_test, "KMH", KMH * 1.001)
    assert "935.3 m is right" in failure(started())


def test_self_test_fails_if_the_brake_output_does_not_answer():
    unit = started(has_loco=True)
    unit.step(5)
    assert unit.state().mode == "self_test"
    unit.step(5.25)
    assert failure(unit).startswith("Brake output: no reply")


def test_data_entry_is_range_checked_and_must_be_confirmed(cab_on):
    cab = cab_on(confirmed=False)
    world = cab._world
    world.send(EnterTrain("passenger", 5001, 210 * KMH, 49))
    cab.press("confirm_train")
    assert cab.screen.mode == "data_entry"
    assert world.unit.state().data_entry.problems == (
        "Length must be 10 to 5000 m",
        "Maximum speed must be 10 to 201 km/h",
        "Brakes working must be 50 to 100 %",
    )
    world.send(EnterTrain("passenger", 300, 100 * KMH, 80))
    cab.wait(5)
    assert (cab.screen.mode, cab.screen.permitted_speed) == ("data_entry", None)
    cab.press("confirm_train")
    train = world.unit.state().train
    assert (cab.screen.permitted_speed, train.length_m, train.braking_pct) == (100, 300, 80)


def test_going_back_in_data_entry_drops_the_proposal(cab_on):
    cab = cab_on(confirmed=False)
    cab._world.send(EnterTrain("passenger", 300, 100 * KMH, 80))
    cab.wait(1)
    assert "confirm_train" in cab.screen.buttons
    cab.press("data_entry")
    cab.press("confirm_train")
    assert (cab.screen.mode, "confirm_train" in cab.screen.buttons) == ("data_entry", False)


def test_a_train_cannot_move_in_data_entry(cab_on):
    cab = cab_on(confirmed=False)
    cab.set_handle(1)
    cab.wait(30)
    assert (cab.screen.brake, cab.true_speed, front_m(cab) < 2020) == ("emergency", 0, True)


@pytest.mark.parametrize(
    "button",
    ["data_entry", "shunt", "pass_stop_signal", "temporary_isolation", "complete_isolation"],
)
def test_no_mode_can_be_selected_on_the_move(cab_on, button):
    cab = cab_on(speed=20, driver="steady")
    assert button not in cab.screen.buttons
    cab.press(button)
    assert (cab.screen.mode, cab.screen.alerts[0]) == ("full_supervision", "Only at a stand")
    cab.wait(4)
    assert cab.screen.alerts == ()


def test_display_fault_10_without_track_data_only_the_train_s_maximum_is_supervised(cab_on):
    route = line(speeds=(SpeedLimit(0, 3000, 110 * KMH), SpeedLimit(14_000, 60_000, 140 * KMH)))
    cab = cab_on(route, speed=100, driver="steady", train="freight")
    cab.drive_to(km(3100))
    assert (cab.screen.mode, cab.screen.permitted_speed, brakes(cab)) == (
        "partial_supervision",
        110,
        [],
    )
    assert "Partial: no track data" in cab.screen.alerts
    cab.set_driver("reckless")
    cab.wait_until(lambda: cab.screen.brake != "none")
    assert (cab.true_speed, cab.screen.alerts[0]) == (
        pytest.approx(115.5, abs=0.5),
        "Too fast for train maximum",
    )
    cab.set_driver("careful")
    cab.drive_to(km(14_100))
    assert cab.screen.mode == "full_supervision"


def test_shunt_supervises_20_mph_and_ends_in_data_entry(at_a_red_signal):
    cab = at_a_red_signal
    cab.press("shunt")
    assert (cab.screen.mode, cab.screen.permitted_speed) == ("shunt", 32.2)
    roll(cab, 25)
    cab.drive_to(km(3100))
    assert brakes(cab) == []
    cab.set_handle(0.5)
    cab.wait_until(lambda: cab.screen.brake != "none")
    assert cab.true_speed == pytest.approx(32.2 + 5.5, abs=1)
    stop(cab)
    cab.press("shunt")
    assert cab.screen.mode == "data_entry"


def test_pass_stop_signal_passes_one_signal_only(at_a_red_signal):
    cab = at_a_red_signal
    cab.press("pass_stop_signal")
    assert (cab.screen.mode, cab.screen.permitted_speed) == ("pass_stop_signal", 32.2)
    assert cab.screen.target_cause == "signal S2 at danger"
    roll(cab, 20)
    cab.drive_to(km(3050))
    assert (cab.screen.mode, brakes(cab)) == ("partial_supervision", [])
    assert "Partial: passed signal S1" in cab.screen.alerts
    cab.drive_to(km(3350))
    assert cab.screen.mode == "full_supervision"
    cab.drive_to(km(4030))
    assert cab.screen.alerts[0] == "Passed signal S2 at stop"


def test_pass_stop_signal_ends_after_its_time(at_a_red_signal):
    cab = at_a_red_signal
    cab.press("pass_stop_signal")
    cab.wait(179)
    assert cab.screen.mode == "pass_stop_signal"
    cab.wait(2)
    assert (cab.screen.mode, cab.screen.target_cause) == ("full_supervision", "signal S1 at danger")


def test_pass_stop_signal_ends_after_its_distance_and_lifts_nothing_further_off(cab_on):
    cab = cab_on(signal_line(3000), speed=10)
    cab.set_device("S1", "danger")
    stop(cab)
    from_m = front_m(cab)
    cab.press("pass_stop_signal")
    assert cab.screen.target_cause == "signal S1 at danger"
    roll(cab, 20)
    cab.wait_until(lambda: cab.screen.mode != "pass_stop_signal")
    assert front_m(cab) - from_m == pytest.approx(300, abs=8)


def test_temporary_isolation_passes_many_signals_and_ends_only_at_a_stand(at_a_red_signal):
    cab = at_a_red_signal
    cab.press("temporary_isolation")
    roll(cab, 60)
    cab.drive_to(km(4200))
    cab.press("temporary_isolation")
    assert (cab.screen.mode, cab.screen.permitted_speed, brakes(cab)) == (
        "temporary_isolation",
        None,
        [],
    )
    stop(cab)
    cab.press("temporary_isolation")
    assert cab.screen.mode == "full_supervision"


@pytest.mark.parametrize("doubt", ["data_entry", "reverse"])
def test_a_red_signal_a_few_metres_on_still_trips_while_the_direction_is_in_doubt(
    at_a_red_signal, doubt
):
    cab = at_a_red_signal
    roll(cab, 3)
    cab.drive_to(km(2989))
    stop(cab)
    if doubt == "data_entry":
        cab.press("data_entry")
        cab.enter_train()
    else:
        cab.set_selector("reverse")
        roll(cab, 1)
        stop(cab)
        cab.set_selector("forward")
    cab.set_handle(1)
    cab.wait(40)
    assert (cab.screen.brake, front_m(cab) < 3180) == ("emergency", True)
    assert cab.screen.alerts[0] == "Passed signal S1 at stop"


def test_after_pass_stop_signal_a_long_train_is_supervised_to_the_next(cab_on):
    cab = cab_on(signal_line(3000, 4500), 2700, 15, "careful", "freight")
    cab.set_device("S1", "danger")
    cab.set_device("S2", "danger")
    cab.wait_until(lambda: cab.true_speed == 0)
    stop(cab)
    cab.press("pass_stop_signal")
    cab.set_driver("reckless")
    cab.wait(600)
    assert 4300 < front_m(cab) < 4680


def test_with_no_wheel_speed_gps_catches_a_train_that_rolls_back(cab_on):
    cab = cab_on(line(gradients=(Gradient(0, 9000, 15),)), speed=20)
    cab._world.plant.loco.wheel_factor = None
    cab.wait_until(lambda: cab.true_speed <= 0)
    top_m = front_m(cab)
    cab.wait(60)
    assert (cab.screen.alerts[0], cab.true_speed) == ("Rolling away", 0)
    assert 2 < top_m - front_m(cab) < 15


def test_with_no_wheel_speed_a_move_in_reverse_is_no_roll_away(cab_on):
    cab = cab_on(speed=20)
    cab._world.plant.loco.wheel_factor = None
    for selector in ("reverse", "forward"):
        stop(cab)
        cab.set_selector(selector)
        roll(cab, 15)
        cab.wait(20)
    assert brakes(cab) == []


@pytest.mark.parametrize(("route", "train"), [("prairie", "freight"), ("nullarbor", "passenger")])
def test_a_stored_train_is_accepted_untouched_in_either_units(make_cab, route, train):
    cab = make_cab(route, train=train, confirmed=False)
    cab.enter_train()
    assert cab._world.unit.supervisor.train == load_train(train)


def test_a_reversal_gives_partial_supervision_until_the_cab_leads_again(cab_on):
    cab = cab_on(speed=20)
    stop(cab)
    cab.set_selector("reverse")
    roll(cab, 20)
    cab.wait(120)
    assert (cab.screen.mode, brakes(cab)) == ("partial_supervision", [])
    stop(cab)
    cab.set_selector("forward")
    roll(cab, 20)
    cab.wait(10)
    assert cab.screen.mode == "full_supervision"


def test_without_a_brake_link_a_reversal_is_seen_in_the_gps(cab_on):
    cab = cab_on(speed=20, brake_link=False)
    stop(cab)
    from_m = front_m(cab)
    cab.set_selector("reverse")
    roll(cab, 20)
    assert (cab.screen.mode, "Partial: reversal" in cab.screen.alerts) == (
        "partial_supervision",
        True,
    )
    cab.wait_until(lambda: cab.screen.mode == "full_supervision")
    assert 300 < from_m - front_m(cab) < 330


@pytest.mark.parametrize(
    ("selector", "permille"), [("forward", 15), ("reverse", -15), ("neutral", -15), ("neutral", 15)]
)
def test_rolling_away_is_stopped_within_metres_and_held_until_acknowledged(
    cab_on, selector, permille
):
    cab = cab_on(line(gradients=(Gradient(0, 9000, permille),)))
    cab.set_selector(selector)
    cab.set_handle(0)
    cab.wait_until(lambda: cab.screen.brake != "none")
    assert abs(front_m(cab) - 2000) == pytest.approx(2.1, abs=0.25)
    cab.press("acknowledge")
    cab.wait(20)
    assert (cab.screen.brake, cab.screen.alerts[0], cab.screen.alarm) == (
        "emergency",
        "Rolling away",
        True,
    )
    cab.set_handle(-1)
    cab.press("acknowledge")
    assert (cab.screen.brake, abs(front_m(cab) - 2000) < 6) == ("none", True)


def test_rolling_back_a_little_is_no_reversal_and_hides_no_signal(cab_on):
    cab = cab_on(signal_line(2300, gradients=(Gradient(0, 9000, 12),)), speed=20, driver="careful")
    cab.set_device("S1", "danger")
    cab.wait_until(lambda: cab.true_speed == 0)
    cab.set_handle(0)
    cab.wait_until(lambda: cab.true_speed < -1)
    stop(cab)
    assert values(cab, "mode", "mode")[3:] == ["full_supervision"]
    assert cab.screen.target_cause == "signal S1 at danger"


def test_rolling_the_way_that_is_selected_is_no_roll_away(cab_on):
    cab = cab_on(line(gradients=(Gradient(0, 9000, -15),)))
    cab.set_handle(0)
    cab.drive_to(km(2100))
    assert brakes(cab) == []


def test_lost_position_is_a_recoverable_fault_only_once_the_bound_is_too_wide(cab_on):
    cab = cab_on(speed=80, driver="steady", brake_link=False)
    cab.inject("gps_loss")
    cab.wait(12)
    assert (cab.screen.mode, cab.screen.speed, brakes(cab)) == ("full_supervision", None, [])
    cab.wait(15)
    assert (cab.screen.mode, cab.screen.code, cab.screen.brake) == (
        "recoverable_fault",
        "E02",
        "service",
    )
    cab.press("acknowledge")
    assert (cab.screen.mode, cab.screen.code, cab.screen.brake) == (
        "partial_supervision",
        "E02",
        "none",
    )
    cab.clear()
    cab.wait(10)
    assert (cab.screen.mode, cab.screen.code) == ("full_supervision", "")


def test_a_train_is_still_braked_for_a_red_signal_while_its_gps_is_lost(cab_on):
    cab = cab_on(signal_line(4200), speed=150, driver="reckless")
    cab._world.plant.loco.wheel_factor = None
    cab.set_device("S1", "danger")
    cab.wait(10)
    cab.inject("gps_loss")
    cab.wait(120)
    assert (cab.events("brake")[0]["cause"], cab.true_speed) == ("signal S1 at danger", 0)
    assert front_m(cab) < 4200


def test_a_train_that_starts_unseen_in_a_gps_outage_is_braked_for_the_buffers(cab_on):
    cab = cab_on(line(buffer_stops=(BufferStop("END", 2300, UP),)), speed=20, driver="careful")
    cab._world.plant.loco.wheel_factor = None
    cab.wait_until(lambda: cab.true_speed == 0)
    stop(cab)
    cab.inject("gps_loss")
    cab.set_handle(1)
    cab.wait(30)
    assert (cab.true_speed, front_m(cab) < 2300) == (0, True)


@pytest.mark.parametrize(
    ("state", "back_m", "trips"),
    [
        ("danger", 3050, True),
        ("silent", 3050, True),
        ("proceed", 3050, False),
        ("danger", 3400, False),
    ],
)
def test_a_red_signal_passed_while_the_place_was_lost_trips_inside_its_overlap(
    cab_on, state, back_m, trips
):
    cab = cab_on(signal_line(3000), 2200, 30, "steady", brake_link=False)
    cab.set_device("S1", state)
    cab.wait(35)
    cab.inject("gps_loss")
    cab.drive_to(km(back_m))
    cab.clear()
    cab.wait(8)
    assert ("Passed signal S1 at stop" in cab.screen.alerts) == trips


def test_the_first_fix_after_a_long_outage_is_not_judged_on_the_old_bound(cab_on):
    route = line(buffer_stops=(BufferStop("END", 12_000, UP),))
    cab = cab_on(route, speed=80, driver="steady", brake_link=False)
    cab.inject("gps_loss")
    cab.wait(150)
    cab.clear()
    cab.wait(20)
    assert (cab.screen.mode, brakes(cab)) == ("full_supervision", ["service", "none"])


def test_wheel_speed_carries_full_supervision_through_a_tunnel(cab_on):
    cab = cab_on(speed=100, driver="steady")
    cab.inject("gps_loss")
    cab.wait(60)
    assert (cab.screen.mode, cab.screen.speed) == ("full_supervision", pytest.approx(100, abs=2))


def fault_state(cab):
    return cab.screen.mode, cab.screen.code, cab.screen.brake


def test_a_recoverable_fault_brakes_and_clears_by_itself(cab_on):
    cab = cab_on(speed=100, driver="steady")
    cab.inject("wheel_sensor")
    cab.wait_until(lambda: cab.screen.code, timeout_s=10)
    assert fault_state(cab) == ("recoverable_fault", "E05", "service")
    cab.clear()
    cab.wait(10)
    assert fault_state(cab) == ("full_supervision", "", "none")


def test_a_brake_link_that_comes_back_holds_the_brake_and_says_why_until_acknowledged(cab_on):
    cab = cab_on(speed=100, driver="steady")
    for _ in range(2):
        cab.inject("brake_link_unplugged")
        cab.wait(2)
        cab.clear()
        cab.wait(3)
        assert fault_state(cab) == ("recoverable_fault", "E04", "service")
        assert list(cab.screen.alerts) == ["Fault E04", "E04 Brake link lost"]
    cab.press("acknowledge")
    cab.wait(1)
    assert fault_state(cab) == ("full_supervision", "", "none")


def test_a_train_moving_in_data_entry_is_braked_and_not_said_to_be_rolling_away(make_cab):
    cab = make_cab(confirmed=False, driver="manual")
    cab.set_handle(1)
    cab.wait_until(lambda: cab.screen.brake == "emergency", timeout_s=60)
    assert cab.screen.alerts[0] == "Moving without train data"


def test_the_driver_is_told_why_power_is_cut_before_a_limit(make_cab):
    cab = make_cab("prairie", start="5 km before MAIN STREET", speed=100, driver="reckless")
    cab.set_device("MAIN STREET", "unhealthy")
    told = "Power cut off for crossing MAIN STREET unhealthy"
    cab.wait_until(lambda: told in cab.screen.alerts, timeout_s=600)
    assert cab.screen.brake == "none"


def test_a_fault_in_shunt_keeps_the_shunting_speed(cab_on):
    cab = cab_on()
    cab.press("shunt")
    cab.inject("brake_link_unplugged")
    cab.wait(3)
    cab.clear()
    cab.wait(3)
    assert (cab.screen.mode, cab.screen.brake) == ("shunt", "service")
    cab.press("acknowledge")
    assert (cab.screen.mode, cab.screen.permitted_speed) == ("shunt", 32.2)


def test_with_the_brake_link_out_the_locomotive_is_braking_and_no_release_is_offered(cab_on):
    cab = cab_on(speed=60, driver="steady")
    cab.inject("brake_link_unplugged")
    cab.wait(3)
    cab.press("acknowledge")
    assert (cab.screen.brake, cab.screen.alerts[0]) == ("emergency", "The locomotive is braking")
    assert "acknowledge" not in cab.screen.buttons


def test_a_non_recoverable_fault_needs_complete_isolation(cab_on):
    cab = cab_on(speed=60, driver="steady")
    cab.inject("internal_fault")
    cab.wait(40)
    assert (cab.screen.code, cab.true_speed, cab.screen.buttons) == (
        "F03",
        0,
        {"complete_isolation"},
    )
    for button in ("acknowledge", "temporary_isolation", "shunt"):
        cab.press(button)
    assert (cab.screen.mode, cab.screen.brake) == ("non_recoverable_fault", "emergency")
    cab.set_handle(-1)
    cab.press("complete_isolation")
    assert (cab.screen.mode, cab.screen.brake, cab.screen.code) == (
        "complete_isolation",
        "none",
        "",
    )
    cab.press("complete_isolation")
    cab.wait(2)
    assert values(cab, "mode", "mode")[-2:] == ["self_test", "data_entry"]


def test_a_relay_that_ignores_a_demand_is_a_non_recoverable_fault(cab_on):
    cab = cab_on(speed=108, driver="reckless")
    cab.inject("relay_stuck")
    cab.wait(60)
    assert (cab.screen.code, cab.true_speed) == ("F02", 0)
    cab.press("complete_isolation")
    cab.press("complete_isolation")
    cab.wait(6)
    assert cab.screen.code == "F01"
    assert cab._world.unit.checks[-1].detail == "service brake not read back"


def test_with_no_speed_only_complete_isolation_can_be_selected():
    assert started(confirmed=True).state().enabled == {"complete_isolation"}


def test_with_no_brake_link_the_screen_says_that_the_unit_only_advises(cab_on):
    cab = cab_on(speed=108, driver="reckless", brake_link=False)
    assert cab.screen.alerts == ("Advisory only",)
    cab.wait_until(lambda: cab.screen.brake != "none")
    state = cab._world.unit.state()
    assert (state.advisory, state.alarm, state.loco.text) == (True, True, "ADVISORY ONLY")
    assert "cannot brake" in state.alerts[0].action
