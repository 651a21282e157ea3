"""ITCS from the cab. X1 is at 10 km: its approach circuit is 1,100 m and its island 20 m."""

import pytest
from msgspec.structs import replace
from support.lines import MPH, brakes, front_m, km, line, sent, stop, values

from cabunit.errors import InputError
from cabunit.formats.trains import load_train
from cabunit.route.model import Crossing
from cabunit.sim.drivers import named_driver
from cabunit.units import Units

FLOOR_S = 1080 / (79 * MPH)
STRONGEST = replace(load_train("passenger"), max_acceleration_mps2=1.5, power_w_per_kg=50)


@pytest.fixture
def run(make_cab):
    def make(*places_m, start_m=3000, speed=109, driver="steady", settings=None, **options):
        crossings = tuple(
            Crossing(f"X{number}", along_m, 1100, 20)
            for number, along_m in enumerate(places_m or [10_000], 1)
        )
        route = line(
            speed_kmh=110 * 1.609344, crossings=crossings, units=Units.MPH, settings=settings
        )
        options.setdefault("train", "passenger")
        return make_cab(route, start=km(start_m), speed=speed, driver=driver, **options)

    return make


def warning(cab, name="X1"):
    return cab.warning_s(name) > 0


def standings(cab):
    return [feature.state for feature in cab._world.unit.state().ahead.features]


def warning_time_s(cab):
    cab.drive_to(km(9980))
    return cab.warning_s("X1")


@pytest.mark.parametrize(
    ("setting_s", "mph", "train"),
    [
        (80, 109, "passenger"),
        (80, 60, "passenger"),
        (80, 35, STRONGEST),
        (80, 45, "freight"),
        (50, 109, "passenger"),
        (50, 75, STRONGEST),
        (180, 109, "passenger"),
    ],
)
def test_a_steady_train_gets_the_setting_and_is_not_slowed(run, setting_s, mph, train):
    start_m = round(10_000 - (setting_s + 15) * mph * MPH)
    cab = run(start_m=start_m, speed=mph, train=train, settings={"crossing_warning_s": setting_s})
    assert cab.warning_s("X1") == 0
    assert setting_s <= warning_time_s(cab) < setting_s + 10
    cab.drive_to(km(10_200))
    assert (cab.events("status"), cab.screen.alerts) == ([], ())


def test_a_setting_below_the_floor_is_raised_to_it_for_a_fast_train(run):
    cab = run(start_m=6000, settings={"crossing_warning_s": 20})
    assert FLOOR_S <= warning_time_s(cab) < FLOOR_S + 10
    assert cab.events("status") == []


@pytest.mark.parametrize("mph", [25, 50, 70])
def test_a_careful_driver_who_gains_speed_is_not_braked(run, mph):
    cab = run(start_m=7200, speed=mph, driver="careful")
    assert warning_time_s(cab) >= FLOOR_S
    assert (values(cab, "status", "status"), cab.true_speed > 85) == ([], True)


@pytest.mark.parametrize("radio", ["radio_loss", None])
@pytest.mark.parametrize(
    ("mph", "start_m", "setting_s"),
    [(22, 8600, 80), (35, 8300, 80), (60, 7800, 40), (90, 7000, 20)],
)
def test_flat_out_after_the_request_does_not_beat_the_floor(run, mph, start_m, setting_s, radio):
    settings = {"crossing_warning_s": setting_s}
    cab = run(start_m=start_m, speed=mph, train=STRONGEST, settings=settings)
    cab.wait_until(lambda: sent(cab, "advance_start"))
    cab.wait(1)
    if radio:
        cab.inject(radio)
    cab.set_driver("careful")  # full power, up to whatever the screen permits
    assert warning_time_s(cab) >= FLOOR_S


def test_a_start_that_the_crossing_will_drop_in_a_long_silence_covers_nothing(run):
    cab = run(start_m=5500, speed=100, train=STRONGEST)
    cab.wait_until(lambda: warning(cab))
    cab.inject("radio_loss")
    silent_s = cab.elapsed_s
    cab._world.driver = named_driver("steady", 20 * MPH)
    cab.wait_until(lambda: cab.elapsed_s - silent_s > 120)
    cab.set_driver("careful")
    assert warning_time_s(cab) >= FLOOR_S
    assert brakes(cab) == []


def test_a_train_that_sets_back_towards_a_crossing_is_warned_of(run):
    cab = run(start_m=10_600, speed=10)
    stop(cab)
    assert cab.warning_s("X1") == 0
    cab.set_selector("reverse")
    cab.set_handle(0.3)
    cab.wait(20)
    assert 10 < cab.warning_s("X1") <= 20


def test_only_a_crossing_has_a_warning_time(run):
    with pytest.raises(InputError, match="not a level crossing"):
        run().warning_s("CONTROL")


@pytest.mark.parametrize(("mph", "asks"), [(19, False), (21.5, True)])
def test_an_advance_start_is_asked_for_only_above_20_mph(run, mph, asks):
    cab = run(start_m=8500, speed=mph)
    cab.drive_to(km(10_000))
    assert bool(sent(cab, "advance_start")) == asks


def test_the_request_is_withdrawn_when_the_train_stops(run):
    cab = run(start_m=6500, speed=100)
    cab.wait_until(lambda: warning(cab))
    stop(cab)
    cab.wait(3)
    assert (len(sent(cab, "withdraw")), warning(cab), standings(cab)) == (1, False, ["waiting"])
    cab.wait(400)
    assert cab.device_state("X1") == "ok"


def test_a_withdrawal_that_was_lost_is_repeated_while_the_train_reverses(run):
    cab = run(start_m=8500, speed=30)
    cab.drive_to(km(9000))
    cab.inject("radio_loss")
    stop(cab)
    cab.set_selector("reverse")
    cab.set_handle(1)
    cab.wait(12)
    wayside = cab._world.plant.lineside.wayside
    assert "advance start" in wayside.view("X1").words
    cab.clear()
    cab.wait(8)
    assert "advance start" not in wayside.view("X1").words


@pytest.mark.parametrize("mph", [15, 21, 30])
def test_a_train_that_slows_down_does_not_make_the_crossing_fail(run, mph):
    cab = run(start_m=5500, speed=80)
    cab.wait_until(lambda: warning(cab))
    cab.set_handle(-1)
    cab.wait_until(lambda: cab.true_speed < mph + 4)
    cab._world.driver = named_driver("steady", mph * MPH)
    cab.drive_to(km(10_000))
    assert (cab.device_state("X1"), cab.screen.alerts) == ("ok", ())


def test_a_crossing_that_never_answers_is_announced_before_braking_is_due(run):
    cab = run()
    cab.set_device("X1", "silent")
    cab.wait_until(lambda: cab.screen.alerts)
    assert (cab.screen.alerts, cab.screen.status) == (("Crossing X1: no HSOK",), "normal")


def test_a_shunt_move_is_held_to_15_mph_at_an_unhealthy_crossing(run):
    cab = run(start_m=9600, speed=10)
    cab.set_device("X1", "unhealthy")
    stop(cab)
    cab.press("shunt")
    cab.set_driver("careful")
    cab.drive_to(km(9990))
    assert (cab.screen.mode, cab.screen.permitted_speed) == ("shunt", 15)


def test_several_crossings_are_in_progress_at_once(run):
    cab = run(10_000, 11_300, 12_600)
    cab.drive_to(km(9500))
    assert (standings(cab), [warning(cab, f"X{n}") for n in "123"]) == (["hsok"] * 3, [True] * 3)


@pytest.mark.parametrize("state", ["no_hsok", "silent"])
def test_without_hsok_79_mph_stands_from_the_approach_circuit_to_the_crossing(run, state):
    cab = run(driver="careful")
    cab.set_device("X1", state)
    cab.drive_to(km(8900))
    target = cab.events("target")[0]
    assert (target["speed_kmh"], target["target_m"]) == (
        pytest.approx(79 * MPH * 3.6, abs=0.001),
        8900,
    )
    assert (target["cause"], cab.true_speed <= 79) == ("crossing X1, no HSOK", True)
    cab.drive_to(km(9995))
    assert cab.screen.permitted_speed == 79
    cab.drive_to(km(10_040))
    assert (cab.screen.permitted_speed, brakes(cab)) == (110, [])


@pytest.mark.parametrize(
    ("direction", "start_m", "way"), [("increasing", 4000, 1), ("decreasing", 16_000, -1)]
)
def test_an_unhealthy_crossing_is_15_mph_from_the_leading_island_wires(
    run, direction, start_m, way
):
    cab = run(start_m=start_m, direction=direction, driver="reckless")
    cab.set_device("X1", "unhealthy")
    cab.drive_to(km(10_000 - way * 1100))
    assert cab.true_speed < 79 + 5
    assert (cab.screen.target_speed, cab.screen.target_cause) == (15, "crossing X1 unhealthy")
    assert cab.events("target")[-1]["target_m"] == 10_000 - way * 20
    cab.drive_to(km(10_000 - way * 20))
    assert cab.true_speed < 15 + 7.5 / 1.609
    cab.drive_to(km(10_000 - way * 3))
    assert cab.screen.permitted_speed == 15
    cab.drive_to(km(10_000 + way * 25))
    assert cab.screen.permitted_speed == 110


def test_a_slow_train_is_still_held_to_15_mph_at_an_unhealthy_crossing(run):
    cab = run(start_m=8500, speed=19)
    cab.set_device("X1", "unhealthy")
    cab.drive_to(km(9800))
    assert (cab.screen.target_speed, cab.screen.alerts) == (15, ("Crossing X1 unhealthy",))


@pytest.mark.parametrize(
    ("state", "units", "action"),
    [
        ("unhealthy", Units.MPH, "15 mph until the front is over it"),
        ("unhealthy", Units.KMH, "24 km/h until the front is over it"),
        ("no_hsok", Units.KMH, "127 km/h from its approach circuit"),
    ],
)
def test_a_crossing_s_message_gives_its_speed_in_the_route_s_units(make_cab, state, units, action):
    route = line(crossings=(Crossing("X1", 10_000, 1100, 20),), units=units)
    cab = make_cab(route, train="passenger", start=km(8500), speed=40, driver="steady")
    cab.set_device("X1", state)
    cab.drive_to(km(9500))
    assert [alert.action for alert in cab._world.unit.state().alerts] == [action]


def test_a_status_that_worsens_inside_braking_distance_brakes_at_once_and_says_why(run):
    cab = run()
    cab.drive_to(km(9000))
    cab.set_device("X1", "unhealthy")
    cab.wait(3)
    assert (cab.screen.brake, cab.screen.alerts[0]) == (
        "emergency",
        "Too fast for crossing X1 unhealthy",
    )


def test_time_to_penalty_shows_as_the_intervention_nears(run):
    cab = run()
    cab.set_device("X1", "no_hsok")
    cab.wait_until(lambda: cab._world.unit.state().penalty_s)
    shown_s, at_s = cab._world.unit.state().penalty_s, cab.elapsed_s
    cab.wait_until(lambda: cab.screen.brake != "none")
    assert cab.elapsed_s - at_s == pytest.approx(shown_s, abs=1)


@pytest.mark.parametrize("age_s", [150, 30])
def test_hsok_is_lost_after_too_long_a_silence(run, age_s):
    cab = run(
        start_m=7000, speed=25, settings={"crossing_status_age_s": age_s, "crossing_warning_s": 170}
    )
    cab.wait_until(lambda: standings(cab) == ["hsok"])
    cab.inject("radio_loss")
    cab.wait(age_s - 4)
    assert standings(cab) == ["hsok"]
    cab.wait(4.5)
    assert standings(cab) == ["no_hsok"]


def test_an_unhealthy_report_holds_through_silence_until_a_healthy_one_arrives(run):
    cab = run(start_m=9000, speed=10)
    cab.set_device("X1", "unhealthy")
    cab.wait(5)
    stop(cab)
    cab.set_device("X1", "silent")
    cab.wait(200)
    assert cab.screen.target_speed == 15
    cab.set_device("X1", "ok")
    cab.wait(10)
    assert cab.screen.alerts == ()


def test_an_unhealthy_report_outlasts_a_reversal(run):
    cab = run(start_m=9000, speed=10, brake_link=False)
    cab.set_device("X1", "unhealthy")
    cab.wait(5)
    cab.set_device("X1", "silent")
    for selector in ("reverse", "forward"):
        stop(cab)
        cab.set_selector(selector)
        cab.set_handle(0.5)
        cab.wait(20)
    assert cab.screen.target_speed == 15


def test_a_request_first_heard_too_late_for_the_floor_earns_no_high_speed(run):
    cab = run(start_m=4000, speed=70)
    cab.inject("radio_loss")
    cab.drive_to(km(9450))
    cab.clear()
    cab.drive_to(km(9950))
    assert (sent(cab, "advance_start") != [], cab.screen.permitted_speed) == (True, 79)


def test_crossings_are_enforced_on_track_with_no_atp_data(make_cab):
    route = line(speeds=(), crossings=(Crossing("X1", 5000, 1100, 20),))
    cab = make_cab(route, train="passenger", start=km(2000), speed=100, driver="reckless")
    cab.set_device("X1", "unhealthy")
    cab.drive_to(km(4980))
    assert (cab.screen.mode, cab.true_speed < 32) == ("partial_supervision", True)


def test_the_whole_prairie_route_at_110_mph_needs_no_braking(make_cab):
    cab = make_cab("prairie", speed=109, driver="steady")
    crossings = cab._route.crossings
    assert len(crossings) >= 24
    assert crossings[23].along_m - crossings[0].along_m <= 20 * 1609.344
    cab.wait_until(lambda: front_m(cab) > crossings[-1].along_m)
    assert (values(cab, "status", "status"), cab.events("target")) == ([], [])
    assert {each["to"] for each in sent(cab, "advance_start")} == {each.name for each in crossings}


@pytest.mark.parametrize(("driver", "mph"), [("reckless", 70), ("steady", 81), ("steady", 109)])
def test_with_no_hsok_the_overspeed_margin_does_not_come_out_of_the_floor(run, driver, mph):
    cab = run(start_m=6000, speed=mph, driver=driver)
    cab.inject("radio_loss")
    assert warning_time_s(cab) >= FLOOR_S


def test_with_no_hsok_a_train_at_79_mph_is_left_alone(run):
    cab = run(start_m=8000, speed=79)
    cab.inject("radio_loss")
    cab.drive_to(km(10_000))
    assert brakes(cab) == []


def test_a_train_that_sets_back_from_the_circuit_waits_for_the_floor(run):
    cab = run(start_m=10_310, speed=5)
    stop(cab)
    cab.set_selector("reverse")
    cab.set_handle(1)
    train = cab._world.plant.dynamics
    while train.rear_m > 10_020 and cab.elapsed_s < 120:
        cab.wait(0.25)
        if cab._world.unit.supervisor.can_acknowledge(cab._world.unit.situation):
            cab.press("acknowledge")
    assert (train.rear_m <= 10_020, cab.warning_s("X1") >= FLOOR_S) == (True, True)
