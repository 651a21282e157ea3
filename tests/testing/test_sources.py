"""Cabs that start from a scenario or a log, and their recordings."""

import json

import pytest
from pyproj import Geod

from cabunit.cli.main import main
from cabunit.testing import InputError

SCENARIO = """
version = 1
title = "A stop"
route = "nullarbor"
start = { place = "2 km before COOK WEST zone", speed = 60 }
driver = { style = "steady" }
end = { place = "COOK WEST zone", standing_s = 5 }
trigger = [{ at_s = 5, handle = -1 }, { at_s = 6, fault = "gps_loss" }]
expect = [{ stops_before = "COOK WEST zone" }]
"""


def printed(capsys, *words):
    assert main([str(word) for word in words]) == 0
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "stop.toml").write_text(SCENARIO)
    return tmp_path / "stop.toml"


@pytest.fixture
def logged(tmp_path):
    """A minute at 25 m/s, which enters a loop's zone after 20 s."""

    def point(along_m):
        return Geod(ellps="WGS84").fwd(131, -30, 90, along_m)[:2]

    route, log = tmp_path / "route", tmp_path / "run.csv"
    route.mkdir()
    line = {"type": "LineString", "coordinates": [point(m) for m in range(0, 20_001, 500)]}
    (route / "track.geojson").write_text(json.dumps(line))
    (route / "speeds.csv").write_text("from_km,to_km,speed\n0,19.9,110\n")
    (route / "loops.csv").write_text(
        "name,end,points_km,mli_km,zone_start_km,zone_end_km\nALPHA,WEST,8.05,8,1,3\n"
    )
    rows = ("2026-06-15T10:00:{:02}Z,{},{}\n".format(s, *point(500 + 25 * s)) for s in range(60))
    log.write_text("time,lon,lat\n" + "".join(rows))
    return {"route": route, "log": log}


def test_a_scenario_runs_as_the_command_runs_it(make_cab, scenario, capsys):
    cab = make_cab(scenario=scenario)
    cab.finish()
    assert cab.true_speed == 0
    assert cab.events() == printed(capsys, "scenario", "run", scenario, "--no-record")
    with pytest.raises(AssertionError, match="before the scenario ended"):
        cab.wait_until(lambda: False)


def test_a_test_that_takes_over_keeps_its_driver_and_the_railways_triggers(make_cab, scenario):
    first, second = make_cab(scenario=scenario, driver="careful"), make_cab(scenario=scenario)
    second.set_driver("careful")
    for cab in (first, second):
        cab.wait(20)
        assert cab.true_speed > 55  # the script's brake was not applied
        assert cab.events("gps")[-1]["state"] == "lost"
        assert cab._world.driver is not None


def test_an_unmet_expectation_fails_the_test(make_cab, scenario):
    scenario.write_text(SCENARIO.replace('fault = "gps_loss"', 'clear = "all"'))
    cab = make_cab(scenario=scenario)
    cab.set_handle(0)
    with pytest.raises(AssertionError, match="COOK WEST zone"):
        cab.finish()


def test_a_log_runs_as_the_command_replays_it(make_cab, logged, capsys):
    cab = make_cab(**logged)
    cab.finish()
    words = "--route", logged["route"], "--train", "freight", "--headless", "--no-record"
    assert cab.events() == printed(capsys, "replay", logged["log"], *words)


@pytest.mark.parametrize("window", [False, (800, 480)])
def test_a_loop_can_be_set_from_a_log(make_cab, logged, window):
    cab = make_cab(**logged, window=window)
    cab.wait_until(lambda: "AVAILABLE" in cab.screen.icaps)
    assert cab.elapsed_s == pytest.approx(21, abs=1.5)
    cab.press("set_for_loop")
    cab.wait(5)
    cab.press("set_for_loop")
    cab.wait_until(lambda: cab.screen.icaps == "REQUEST ACKNOWLEDGED")
    assert cab.device_state("ALPHA WEST") == "stop"
    with pytest.raises(InputError, match="no simulated train"):
        cab.set_handle(-1)
    with pytest.raises(AssertionError, match="before the log ended"):
        cab.wait_until(lambda: False)


@pytest.mark.parametrize("source", ["route", "scenario", "log"])
def test_a_saved_recording_replays(make_cab, scenario, logged, tmp_path, capsys, source):
    given = {"route": {"speed": 60}, "scenario": {"scenario": scenario}, "log": logged}[source]
    cab = make_cab(**given, record=tmp_path / "run.sqlite")
    cab.wait(10)
    cab.press("acknowledge")
    path, events = cab.save_recording(), cab.events()
    cab.press("acknowledge")
    assert printed(capsys, "replay", path, "--headless") == events


def test_what_cannot_be_done_is_refused(make_cab, scenario, logged, tmp_path):
    (tmp_path / "void.nmea").write_text("$GPRMC,,V,,,,,,,,,,N*53\r\n")
    for arguments, why in [
        ({"scenario": scenario, "speed": 0}, "scenario takes no speed"),
        ({"scenario": scenario, **logged}, "not from both"),
        ({**logged, "driver": "steady"}, "log takes no driver"),
        ({"log": logged["log"]}, "needs a route"),
        ({**logged, "log": tmp_path / "void.nmea"}, "void.nmea"),
        ({"record": scenario}, "already exists"),
        ({"record": scenario / "run.sqlite"}, "cannot write"),
    ]:
        with pytest.raises(InputError, match=why):
            make_cab(**arguments)
    assert scenario.read_text() == SCENARIO
    with pytest.raises(InputError, match="not recorded"):
        make_cab().save_recording()
    with pytest.raises(InputError, match="has no end"):
        make_cab().finish()
