"""Drivers who try to beat the floor. X is at 10 km, so its islands end at 9,980 and 10,020 m."""

import pytest
from support.lines import MPH, brakes, km, line, stop

from cabunit.route.model import Crossing
from cabunit.sim.drivers import named_driver
from cabunit.units import Units

FLOOR_S = 30.58  # 1,080 m at 79 mph
LENGTH_M = 230
ROUTE = line(speed_kmh=177, crossings=(Crossing("X", 10_000, 1100, 20),), units=Units.MPH)


@pytest.fixture
def run(make_cab):
    def make(start_m, mph=0, driver="manual"):
        return make_cab(ROUTE, train="passenger", start=km(start_m), speed=mph, driver=driver)

    return make


def gap_m(cab):
    train = cab._world.plant.dynamics
    return min(abs(end_m - 10_000) for end_m in (train.front_m, train.rear_m)) - 20


def stand_beyond(run, by_m):
    cab = run(10_020 + LENGTH_M + by_m - 40, 10, "steady")
    cab.wait_until(lambda: cab._world.plant.dynamics.rear_m > 10_020 + by_m - 20)
    stop(cab)
    assert (cab.warning_s("X"), gap_m(cab)) == (0, pytest.approx(by_m, abs=10))
    return cab


def flat_out_warning_s(cab):
    """At 0.6 m/s², 100 m from a stand would take only 18 s."""
    cab.set_handle(1)
    end_s, unit = cab.elapsed_s + 90, cab._world.unit
    while gap_m(cab) > 0:
        assert cab.elapsed_s < end_s, "the train was never let through"
        cab.wait(0.25)
        if unit.supervisor.can_acknowledge(unit.situation):
            cab.press("acknowledge")
    return cab.warning_s("X")


@pytest.mark.parametrize("by_m", [12, 100])
@pytest.mark.parametrize("announced", [False, True])
def test_a_change_of_ends_on_the_circuit_waits_for_the_floor(run, by_m, announced):
    cab = stand_beyond(run, by_m)
    if announced:
        cab.press("data_entry")
    cab._world.plant.change_ends()
    cab.wait(2)
    if announced:
        cab.enter_train()
    assert flat_out_warning_s(cab) >= FLOOR_S


def test_a_unit_switched_on_near_a_crossing_waits_for_the_floor_and_says_why(run):
    cab = run(9950)
    assert "Held: crossing X may be ahead" in cab.screen.alerts
    assert flat_out_warning_s(cab) >= FLOOR_S


def test_a_unit_switched_on_away_from_a_crossing_holds_nothing(run):
    cab = run(9400)
    cab.wait(1)
    assert (cab.screen.brake, [each for each in cab.screen.alerts if "Held" in each]) == (
        "none",
        [],
    )


def test_a_train_that_stood_facing_the_crossing_has_already_warned_it(run):
    cab = run(9600, 20, "steady")
    cab.drive_to(km(9900))
    stop(cab)
    assert (flat_out_warning_s(cab) >= FLOOR_S, brakes(cab)) == (True, [])


def test_drawing_forward_ends_the_warning_that_setting_back_began(run):
    cab = stand_beyond(run, 100)
    for selector, wait_s in (("reverse", 30), ("forward", 0)):
        cab.set_selector(selector)
        cab.set_handle(0.5)
        cab.wait(5)
        stop(cab)
        cab.wait(wait_s)
    assert cab.warning_s("X") == 0
    cab.set_selector("reverse")
    assert flat_out_warning_s(cab) >= FLOOR_S


def test_a_train_with_no_direction_may_not_set_back_near_a_crossing(run):
    cab = run(10_030 + LENGTH_M)
    cab.set_selector("reverse")
    cab.set_handle(1)
    cab.wait(50)
    assert (cab.true_speed, cab.screen.alerts[0]) == (0, "Held: crossing X may be behind")
    cab.set_selector("forward")
    cab.drive_to(km(10_300))


def over_the_circuit_s(cab):
    """Between two steps, the train is taken to run evenly."""
    times_s = []
    for mark_km in (8.9, 9.98):
        cab.drive_to(mark_km)
        times_s.append(cab.elapsed_s + cab.distance_to(mark_km) / (cab.true_speed * MPH))
    return times_s[1] - times_s[0]


@pytest.mark.parametrize("mph", [79.2, 79.4, 79.6, 80, 82])
def test_a_train_just_over_79_mph_is_made_to_lose_the_time(run, mph):
    cab = run(6500, mph, "steady")
    cab.inject("radio_loss")
    assert over_the_circuit_s(cab) >= FLOOR_S
    assert "emergency" not in brakes(cab)


@pytest.mark.parametrize(("mph", "cut"), [(78.9, True), (76, False)])
def test_power_is_cut_in_the_last_seconds_unless_there_is_time_in_hand(run, mph, cut):
    cab = run(6500, mph, "steady")
    cab.inject("radio_loss")
    cab.drive_to(9.4)
    assert ("Power cut off for crossing X" in cab.screen.alerts, brakes(cab)) == (cut, [])


def test_a_driver_who_heeds_the_lower_speed_is_not_braked(run):
    cab = run(6500, 79.3, "steady")
    cab.inject("radio_loss")
    cab.drive_to(8.9)
    cab.wait_until(lambda: cab.screen.permitted_speed < 79, timeout_s=15)
    cab._world.driver = named_driver("careful", 0)
    cab.drive_to(9.98)
    assert (cab.warning_s("X") >= FLOOR_S, brakes(cab)) == (True, [])
