import copy

import pytest

from cabunit.sim.faults import FAULTS, Clearance, Injection
from cabunit.testing import InputError

CROSSING_FAULTS = [name for name in FAULTS if name.startswith("crossing_")]


def radio_answers(cab, seconds):
    before = len(cab.radio())
    cab.wait(seconds)
    return [line for line in cab.radio()[before:] if " to train " in line]


@pytest.fixture
def freight(make_cab):
    return make_cab(start="COOK WEST zone", speed=90, driver="steady")


def test_gps_is_lost_and_found(freight):
    freight.inject("gps_loss")
    freight.wait(4)
    freight.clear("gps_loss")
    freight.wait(8)
    assert [e["state"] for e in freight.events("gps")][1] == "lost"
    assert freight.events("gps")[-1]["state"] == "ok"


@pytest.mark.parametrize("direction", ["increasing", "decreasing"])
def test_jump_and_drift_put_fixes_ahead_of_the_train_and_add_up(make_cab, direction):
    cab = make_cab(start=800, direction=direction, driver="manual")
    world = cab._world

    def error_m():
        fix, train = world.unit.last_fix[1], world.plant.dynamics
        foot = world.plant.route.track.follow(fix.lon, fix.lat, train.front_m)
        return train.facing * (foot.along_m - train.front_m) + 3  # the antenna is 3 m back

    cab.inject("gps_jump", value=100)
    cab.inject("gps_drift", value=5)
    cab.wait(10)
    assert error_m() == pytest.approx(150, abs=8)
    cab.clear("gps_jump")
    cab.wait(2)
    assert error_m() == pytest.approx(60, abs=8)
    cab.clear()
    cab.wait(2)
    assert error_m() == pytest.approx(0, abs=6)


@pytest.mark.parametrize(
    ("fault", "mli"), [("radio_loss", "main"), ("reply_loss", "stop"), ("radio_delay", "main")]
)
def test_radio_faults_stop_answers_and_only_reply_loss_lets_a_request_through(freight, fault, mli):
    freight.wait(3)
    freight.inject(fault, value=100 if fault == "radio_delay" else None)
    freight.press("set_for_loop")
    freight.wait(5)
    freight.press("set_for_loop")
    assert radio_answers(freight, 30) == []
    assert freight.device_state("COOK WEST") == mli
    freight.clear()
    assert radio_answers(freight, 20)


@pytest.mark.parametrize("fault", ["points_failed", "box_open"])
def test_the_next_loop_end_ahead_goes_to_stop_until_cleared(make_cab, fault):
    cab = make_cab(start=800, driver="manual")  # Cook lies ahead, and is met at its east end
    cab.inject(fault)
    ends = ("COOK EAST", "COOK WEST", "FISHER WEST")
    assert [cab.device_state(end) for end in ends] == ["stop", "main", "main"]
    cab.wait(20)
    assert cab.device_state("COOK EAST") == "stop"
    cab.clear(fault, device="cook east end")
    cab.wait(5)
    assert cab.device_state("COOK EAST") == "main"


def test_signals_take_an_aspect_and_are_cleared_one_by_one(make_cab):
    cab = make_cab("great-western", start="10 m after GW124", driver="manual")
    cab.inject("signal_put_back")
    cab.inject("signal_aspect", device="GW120", value="occupied")
    assert (cab.device_state("GW122"), cab.device_state("GW120")) == ("danger", "occupied")
    cab.clear("signal_put_back")
    assert (cab.device_state("GW122"), cab.device_state("GW120")) == ("proceed", "occupied")


def test_a_missed_beacon_is_one_beacon_and_keeps_its_signals_aspect(make_cab):
    cab = make_cab("great-western", start="5400 m before GW129", speed=60)
    cab.set_device("GW129", "diverging")
    cab.inject("missed_beacon", device="GW129")
    cab.wait_until(lambda: cab.screen.code == "E01", timeout_s=20)
    cab.press("acknowledge")
    cab.drive_to("1500 m before GW129")
    assert [e["key"] for e in cab.events("alert")].count("E01") == 1
    assert "GW129 to train 1: diverging" in cab.radio()
    assert not cab._world.plant.injected


def test_a_restriction_lies_4_km_ahead_until_it_is_cleared(make_cab):
    cab = make_cab(start=790, direction="decreasing", speed=100)
    cab.inject("temporary_restriction")
    cab.wait_until(lambda: cab.screen.target_speed == 40)
    assert cab.screen.target_distance_m == pytest.approx(cab.distance_to(786), abs=50)
    cab.clear()
    cab.wait_until(lambda: cab.screen.target_speed is None, timeout_s=35)


@pytest.mark.parametrize("fault", CROSSING_FAULTS)
def test_each_crossing_fault_gives_the_speed_that_itcs_lays_down(make_cab, fault):
    cab = make_cab("prairie", start="4 km before MILL ROAD", driver="manual")
    cab.inject(fault)
    cab.wait(211 if fault == "crossing_false_activation" else 0)
    cab.set_driver("careful")
    speed = 79 if fault in ("crossing_silent", "crossing_switch_open") else 15
    cab.wait_until(lambda: cab.screen.target_speed == speed, timeout_s=200)
    assert "MILL ROAD" in cab.screen.target_cause
    cab.clear()
    assert cab.device_state("MILL ROAD") == "ok"


def test_clearing_one_fault_leaves_another_at_the_same_crossing(make_cab):
    cab = make_cab("prairie", driver="manual")
    cab.inject("crossing_battery_failed")
    cab.inject("crossing_silent")
    cab.clear("crossing_silent")
    assert cab.device_state("MILL ROAD") == "unhealthy"


def test_half_the_adhesion_nearly_doubles_the_stopping_distance(make_cab):
    distances_m = []
    for percent in (100, 50):
        cab = make_cab("prairie", start=1, speed=60)
        cab.inject("poor_adhesion", value=percent)
        cab.set_handle(-1)
        cab.wait_until(lambda cab=cab: cab.true_speed == 0)
        distances_m.append(-cab.distance_to(1))
    assert 1.6 < distances_m[1] / distances_m[0] < 2


@pytest.mark.parametrize(
    ("fault", "code", "after"),
    [
        ("brake_link_unplugged", "E04", "E04"),  # until it is acknowledged
        ("wheel_sensor", "E05", ""),
        ("internal_fault", "F03", "F03"),
    ],
)
def test_equipment_faults_show_their_codes(freight, fault, code, after):
    freight.inject(fault)
    freight.wait_until(lambda: freight.screen.code == code, timeout_s=20)
    freight.clear()
    freight.wait(30)
    assert freight.screen.code == after


def test_a_stuck_relay_is_found_when_it_is_called_on(make_cab):
    cab = make_cab("prairie", speed=108, driver="reckless")
    cab.inject("relay_stuck")
    cab.wait_until(lambda: cab.screen.brake == "service")
    assert cab.screen.code == ""
    cab.wait(3)
    assert (cab.screen.code, cab.screen.brake) == ("F02", "emergency")


def test_a_snapshot_has_its_own_faults(freight):
    freight.inject("gps_loss")
    snapshot = copy.deepcopy(freight._world)
    Clearance()(snapshot.plant)
    assert (snapshot.plant.antenna.lost, freight._world.plant.antenna.lost) == (False, True)
    assert list(freight._world.plant.injected) == [Injection("gps_loss")]


@pytest.mark.parametrize(
    ("fault", "arguments", "words"),
    [
        ("gps_los", {}, r"is it gps_loss\?.*radio_delay"),
        ("gps_loss", {"value": 3}, "takes no value"),
        ("radio_loss", {"value": 101}, "use 0 to 100"),
        ("radio_loss", {"value": "all"}, "use 0 to 100"),
        ("signal_aspect", {"value": "green"}, "diverging or occupied"),
        ("points_stuck", {"device": "COOK"}, "no loop end 'COOK'; it has COOK"),
        ("signal_put_back", {}, "needs a route with a signal"),
        ("relay_stuck", {}, "needs a train with a brake link"),
        ("points_stuck", {}, "no loop ahead"),
        ("emergency_restriction", {}, "route ends within"),
    ],
)
def test_a_fault_that_cannot_be_injected_says_why(make_cab, fault, arguments, words):
    cab = make_cab(start=840, brake_link=False)
    with pytest.raises(InputError, match=words):
        cab.inject(fault, **arguments)
    assert not cab._world.plant.injected


def test_a_name_is_found_whatever_its_case_spacing_or_stored_accents(make_cab, tmp_path):
    line = '{"type": "LineString", "coordinates": [[15.0, 48.0], [15.1, 48.0]]}'
    (tmp_path / "track.geojson").write_text(line)
    signals = "name,km,direction\nP\u00d6LTEN 1,4,increasing\n"
    (tmp_path / "signals.csv").write_text(signals, encoding="utf-8")
    typed = "po\u0308lten  1"  # the accent as a character of its own, as macOS may give it
    cab = make_cab(tmp_path, start=f"2 km before {typed}")
    cab.set_device(typed, "danger")
    assert cab.device_state(typed) == "danger"
    cab.set_device(typed, "proceed")
    cab.inject("signal_put_back", device=typed)
    assert cab.device_state(typed) == "danger"
