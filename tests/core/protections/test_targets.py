"""Every kind of target, in a closed loop with the simulated train."""

import pytest
from msgspec.structs import replace
from support.lines import (
    DOWN,
    KMH,
    UP,
    brakes,
    front_m,
    km,
    line,
    signal_line,
    speeds,
    stop,
    values,
)

from cabunit.core.link.messages import Restriction
from cabunit.formats.trains import load_train
from cabunit.route.model import BufferStop, Gradient, Signal, SpeedLimit

BEACONS = {"beacons_m": (3000, 1500)}


@pytest.fixture
def run(make_cab):
    def make(route, driver="steady", speed=140, start_m=1000, train="passenger", **options):
        return make_cab(
            route, train=train, start=km(start_m), speed=speed, driver=driver, **options
        )

    return make


def ahead(cab):
    return cab._world.unit.state().ahead


def test_a_driver_who_ignores_a_lower_limit_is_warned_then_braked_to_match_it(run):
    cab = run(line(speeds=speeds((0, 160), (5000, 60))))
    cab.drive_to(km(5000))
    assert values(cab, "status", "status")[:4] == [
        "indication",
        "overspeed",
        "warning",
        "intervention",
    ]
    assert (brakes(cab)[0], 40 < cab.true_speed < 67.5) == ("service", True)
    assert (
        cab.events("target")[0].items()
        >= {"speed_kmh": 60, "target_m": 5000, "cause": "line speed"}.items()
    )


def test_a_line_speed_holds_until_the_rear_has_passed(run):
    cab = run(line(speeds=speeds((0, 60), (2000, 110))), speed=55, train="freight")
    cab.drive_to(km(3790))
    assert cab.screen.permitted_speed == 60
    cab.drive_to(km(3840))
    assert cab.screen.permitted_speed == 110


@pytest.mark.parametrize(("direction", "expected"), [("increasing", 80), ("decreasing", 120)])
def test_line_speeds_go_by_direction(run, direction, expected):
    route = line(speeds=(SpeedLimit(0, 9000, 80 * KMH, UP), SpeedLimit(0, 9000, 120 * KMH, DOWN)))
    assert run(route, speed=50, direction=direction).screen.permitted_speed == expected


def test_a_gradient_is_read_the_other_way_up_in_the_other_direction(run):
    route = line(
        speeds=speeds((0, 160), (5000, 40), (5100, 160)), gradients=(Gradient(0, 20_000, 15),)
    )

    def indicated_m(start_m, direction, edge_m):
        cab = run(route, start_m=start_m, direction=direction, speed=100)
        assert ahead(cab).gradients_permille[0].value == (15 if start_m < edge_m else -15)
        cab.wait_until(lambda: cab.screen.status == "indication")
        assert cab.events("target")[0]["target_m"] == edge_m
        return abs(edge_m - front_m(cab))

    assert indicated_m(8000, "decreasing", 5100) > indicated_m(2000, "increasing", 5000) + 80


def test_a_fall_that_the_brake_cannot_hold_is_announced(run):
    freight = load_train("freight")
    weak = replace(freight, given_brake=replace(freight.given_brake, working_pct=50))

    def alerts(permille):
        route = line(gradients=(Gradient(4000, 5000, permille),))
        return run(route, speed=40, train=weak).screen.alerts

    # Half of 0.64 x 0.828 m/s² balances 27.5 per mille.
    assert (alerts(-27), alerts(-28)) == ((), ("Brakes may not hold the gradient ahead",))


def test_a_temporary_restriction_from_the_table_is_supervised(run):
    cab = run(line(speed_kmh=160, restrictions=(SpeedLimit(5000, 5500, 50 * KMH),)), "reckless")
    assert (cab.screen.target_speed, cab.screen.target_cause) == (50, "temporary restriction")
    cab.drive_to(km(5000))
    assert cab.true_speed < 57.5


@pytest.mark.parametrize("fed_by", ["signal", "control"])
def test_a_temporary_restriction_fed_by_radio_is_supervised_until_it_is_lifted(run, fed_by):
    control = line(speed_kmh=160, settings={"control_poll_s": 10})
    cab = run(signal_line(4000) if fed_by == "signal" else control)
    cab.inject("temporary_restriction", value=50, place=km(6000))
    cab.wait(12)
    assert (cab.screen.target_speed, cab.events("target")[0]["target_m"]) == (50, 6000)
    cab.clear()
    cab.wait(12)
    assert cab.screen.target_speed is None


def test_a_fed_restriction_outlasts_the_signal_that_announced_it(run):
    cab = run(signal_line(2000, speed_kmh=100), "careful", 60)
    cab.inject("temporary_restriction", value=50, place=km(3000), length_m=100)
    cab.drive_to(km(3300))
    assert cab.screen.permitted_speed == 50
    cab.drive_to(km(3370))
    assert cab.screen.permitted_speed == 100


def test_a_reckless_driver_never_reaches_the_buffers(run):
    cab = run(line(speed_kmh=160, buffer_stops=(BufferStop("END", 4000, UP),)), "reckless")
    cab.wait(300)
    assert (3900 < front_m(cab) < 4000, cab.screen.alerts[0]) == (
        True,
        "Too close to buffer stop END",
    )
    cab.set_handle(-1)
    cab.press("acknowledge")
    cab.press("pass_stop_signal")
    assert (cab.screen.brake, cab.screen.target_cause) == ("service", "buffer stop END")
    assert "Held short of buffer stop END" in cab.screen.alerts
    cab.set_selector("reverse")
    cab.wait(2)
    assert cab.screen.brake == "none"


def test_signals_at_proceed_cost_nothing(run):
    cab = run(signal_line(1800, 3500, 5000))
    cab.drive_to(km(5500))
    assert (cab.events("status"), cab.events("target"), cab.screen.mode) == (
        [],
        [],
        "full_supervision",
    )


def test_a_signal_for_the_other_direction_is_ignored(run):
    cab = run(line(speed_kmh=160, signals=(Signal("S1", 3000, DOWN),)))
    cab.set_device("S1", "danger")
    cab.drive_to(km(3300))
    assert (brakes(cab), cab.events("radio_tx")) == ([], [])


def test_a_careful_driver_stops_at_a_red_signal_and_goes_when_it_clears(run):
    cab = run(signal_line(5000), "careful")
    cab.set_device("S1", "danger")
    cab.wait_until(lambda: cab.true_speed == 0)
    assert (4930 < front_m(cab) < 5000, cab.screen.target_cause) == (True, "signal S1 at danger")
    cab.set_device("S1", "proceed")
    cab.drive_to(km(5300))
    assert (brakes(cab), cab.screen.mode) == ([], "full_supervision")


def test_passing_a_signal_at_danger_trips_the_train_inside_the_overlap(run):
    cab = run(signal_line(2000), speed=25, start_m=1800)
    cab.set_device("S1", "danger")
    cab.wait_until(lambda: cab.screen.brake != "none")
    assert 2000 < front_m(cab) < 2030
    assert (cab.screen.brake, cab.screen.mode) == ("emergency", "partial_supervision")
    assert (cab.screen.alerts[0], cab.screen.alarm) == ("Passed signal S1 at stop", True)
    cab.press("acknowledge")
    stop(cab)
    assert (cab.screen.brake, front_m(cab) < 2180) == ("emergency", True)
    cab.press("temporary_isolation")
    assert cab.screen.alerts[0] == "Acknowledge first"
    cab.press("acknowledge")
    assert (cab.screen.brake, cab.screen.mode) == ("none", "partial_supervision")


def test_a_signal_with_no_status_is_at_danger(run):
    cab = run(signal_line(12_000), "steady", 150, 3000)
    cab.set_device("S1", "silent")
    cab.wait(400)
    assert cab.events("brake")[0]["cause"] == "signal S1, no status"
    assert (cab.true_speed, front_m(cab) < 12_180) == (0, True)


def test_a_loop_that_falls_silent_is_at_danger_after_30_seconds(run):
    cab = run(signal_line(3000), speed=30)
    cab.set_device("S1", "silent")
    cab.wait(27)
    assert ahead(cab).features[0].state == "proceed"
    cab.wait(4)
    assert ahead(cab).features[0].state == "unknown"


def test_an_aspect_that_changes_after_the_last_beacon_does_not_change_the_display(run):
    cab = run(signal_line(5000, signal=BEACONS), "careful")
    cab.set_device("S1", "danger")
    cab.drive_to(km(3600))
    cab.set_device("S1", "proceed")
    cab.drive_to(km(4900))
    assert (cab.screen.target_cause, cab.screen.release_speed) == ("signal S1 at danger", 40)
    cab.set_driver("steady")
    cab.drive_to(km(5100))
    assert (brakes(cab), cab.screen.mode, cab.screen.target_cause) == ([], "full_supervision", None)


def test_a_beacon_updates_the_display_as_the_front_passes_it(run):
    cab = run(signal_line(5000, signal=BEACONS), speed=80)
    cab.set_device("S1", "danger")
    cab.wait_until(lambda: cab.screen.target_cause)
    assert 2000 < front_m(cab) < 2040
    cab.set_device("S1", "proceed")
    cab.wait_until(lambda: not cab.screen.target_cause)
    assert 3500 < front_m(cab) < 3540


def test_a_loop_updates_the_display_only_while_the_train_is_on_it(run):
    cab = run(signal_line(5000, signal={"beacons_m": (3500,), "loop_m": 1000}), speed=60)
    cab.drive_to(km(2000))
    cab.set_device("S1", "danger")
    cab.wait_until(lambda: cab.screen.target_cause)
    assert 4000 < front_m(cab) < 4030


def test_a_signal_put_back_after_the_last_beacon_trips_the_train_at_its_foot(run):
    cab = run(signal_line(5000, signal=BEACONS), speed=155)
    cab.drive_to(km(4000))
    cab.set_device("S1", "danger")
    cab.drive_to(km(4900))
    assert cab.events("status") == []
    cab.drive_to(km(5100))
    assert (cab.screen.brake, cab.screen.alerts[0]) == ("emergency", "Passed signal S1 at stop")


def test_a_telegram_that_comes_after_the_signal_has_gone_by_still_trips(run):
    cab = run(signal_line(5000, signal=BEACONS), speed=155)
    cab.drive_to(km(4000))
    cab.set_device("S1", "danger")
    cab.inject("radio_delay", value=1.8)
    cab.drive_to(km(5030))
    assert brakes(cab) == []
    cab.wait(3)
    assert cab.screen.alerts[0] == "Passed signal S1 at stop"


def test_a_train_that_joins_beyond_a_beacon_reads_the_signal_before_full_supervision(run):
    cab = run(signal_line(5000, signal=BEACONS), start_m=4200)
    assert (cab.screen.mode, brakes(cab)) == ("full_supervision", [])


def test_a_missed_beacon_is_a_recoverable_fault_that_the_next_one_clears(run):
    cab = run(signal_line(5000, signal=BEACONS), speed=80)
    cab.inject("missed_beacon")
    cab.wait_until(lambda: cab.screen.code)
    assert 2145 < front_m(cab) < 2185  # 7 s beyond it
    assert (cab.screen.mode, cab.screen.code, cab.screen.brake) == (
        "recoverable_fault",
        "E01",
        "service",
    )
    cab.press("acknowledge")
    cab.drive_to(km(3490))
    assert (cab.screen.mode, cab.screen.brake) == ("partial_supervision", "none")
    cab.wait(2)
    assert (cab.screen.mode, cab.screen.code) == ("full_supervision", "")


def test_after_a_missed_beacon_an_old_proceed_is_read_again_or_forgotten(run):
    cab = run(signal_line(5000, 6800, signal=BEACONS), speed=60)
    cab.drive_to(km(3400))
    cab.set_device("S1", "silent")
    cab.wait_until(lambda: cab.screen.code)
    missed_m = front_m(cab)
    cab.press("acknowledge")
    assert (ahead(cab).features[0].state, brakes(cab)) == ("proceed", ["service", "none"])
    cab.wait_until(lambda: cab.screen.mode == "full_supervision")
    assert 3800 < front_m(cab) < 3830  # the first beacon of S2
    cab.wait_until(lambda: ahead(cab).features[0].state == "unknown")
    assert front_m(cab) - missed_m == pytest.approx(30 * 60 * KMH, abs=20)


def test_passing_the_signal_does_not_make_up_for_its_missed_beacon(run):
    cab = run(signal_line(5000, 9000, signal=BEACONS), speed=80)
    cab.drive_to(km(3400))
    cab.set_device("S1", "silent")
    cab.wait_until(lambda: cab.screen.code)
    cab.press("acknowledge")
    cab.drive_to(km(5990))
    assert (cab.screen.mode, cab.screen.code) == ("partial_supervision", "E01")
    cab.wait(2)
    assert cab.screen.mode == "full_supervision"


@pytest.mark.parametrize("speed", [10, 100])
def test_a_signal_that_this_train_puts_back_does_not_trip_it(run, speed):
    cab = run(signal_line(2000), speed=speed, start_m=1800)
    cab.drive_to(km(2000))
    cab.set_device("S1", "danger")
    cab.wait(20)
    assert brakes(cab) == []


def test_a_diverging_aspect_supervises_the_turnout_until_the_rear_is_over(run):
    cab = run(signal_line(5000, signal={"turnout_mps": 60 * KMH, "turnout_m": 200}), "careful")
    cab.set_device("S1", "diverging")
    cab.drive_to(km(5100))
    assert (cab.screen.target_cause, cab.events("target")[0]["target_m"]) == ("turnout S1", 5200)
    cab.drive_to(km(5480))
    assert cab.screen.permitted_speed == 60
    cab.drive_to(km(5530))
    assert (cab.screen.permitted_speed, brakes(cab)) == (160, [])


def test_entering_an_occupied_section_gives_partial_supervision_to_the_next_signal(run):
    cab = run(signal_line(2000, 3000), speed=25, start_m=1800)
    cab.set_device("S1", "occupied")
    cab.wait(3)
    assert (cab.screen.target_speed, cab.screen.target_cause) == (0, "signal S1, line occupied")
    cab.drive_to(km(2990))
    assert (cab.screen.alerts, brakes(cab)) == (("Partial: occupied section",), [])
    cab.drive_to(km(3030))
    assert cab.screen.mode == "full_supervision"


def test_an_esr_brakes_until_cancelled_and_shows_until_the_first_signal_after_it(run):
    cab = run(signal_line(3000, 6000, 8000))
    cab.inject("emergency_restriction", place=km(5000), length_m=1500)
    cab.wait_until(lambda: cab.screen.brake != "none")
    assert (cab.screen.brake, cab.screen.code, cab.screen.alarm) == ("emergency", "ESR", True)
    assert 2500 < front_m(cab) < 3800
    cab.press("acknowledge")
    assert (cab.screen.brake, cab.screen.code, cab.screen.alarm) == ("none", "ESR", False)
    cab.drive_to(km(5500))
    assert (cab.screen.permitted_speed, cab.screen.mode) == (160, "full_supervision")
    cab.drive_to(km(7990))
    assert cab.screen.code == "ESR"
    cab.drive_to(km(8050))
    assert (cab.screen.code, brakes(cab)) == ("", ["emergency", "none"])


def test_a_signal_inside_an_esr_is_still_supervised(run):
    cab = run(signal_line(3000, 6000, 8000))
    cab.inject("emergency_restriction", place=km(4000), length_m=3000)
    cab.set_device("S2", "danger")
    cab.wait_until(lambda: cab.screen.code == "ESR")
    cab.press("acknowledge")
    cab.wait(300)
    assert (cab.events("brake")[2]["cause"], front_m(cab) < 6180) == ("signal S2 at danger", True)


def test_with_no_signal_after_it_an_esr_shows_until_the_rear_is_clear(run):
    cab = run(line(settings={"control_poll_s": 5}), speed=60)
    cab._world.plant.lineside.wayside.restrictions.append(Restriction(2500, 2600, None))
    cab.wait_until(lambda: cab.screen.code == "ESR")
    cab.press("acknowledge")
    cab.wait_until(lambda: cab.screen.code == "")
    assert 2830 < front_m(cab) < 2860


def test_display_fault_5_the_target_distance_and_the_planning_strip_agree(run):
    cab = run(signal_line(7000, speeds=speeds((0, 160), (4000, 80))), "careful")
    cab.set_device("S1", "danger")
    cab.drive_to(km(3000))
    lower = next(stretch for stretch in ahead(cab).limits_mps if stretch.value == 80 * KMH)
    assert cab.screen.target_distance_m == pytest.approx(lower.from_m, abs=0.06)
    cab.drive_to(km(6500))
    assert cab.screen.target_distance_m == pytest.approx(
        ahead(cab).features[0].distance_m, abs=0.06
    )
    assert cab.screen.target_distance_m == pytest.approx(480, abs=15)


def test_the_planning_strip_ends_where_the_track_data_does(run):
    cab = run(line(speeds=(SpeedLimit(0, 4000, 160 * KMH),)))
    (profile,), (end,) = ahead(cab).limits_mps, ahead(cab).features
    assert (profile.value, end.symbol) == (160 * KMH, "end_of_data")
    assert (profile.to_m, end.distance_m) == pytest.approx((2980, 2980), abs=10)
