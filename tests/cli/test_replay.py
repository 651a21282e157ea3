"""`demo` and `replay` as outside scripts use them, on files written here from scratch."""

import json
import os
import re
import subprocess
import sys
from functools import reduce
from operator import xor

import pytest
from pyproj import Geod

from cabunit.cli.main import main

GEOD = Geod(ellps="WGS84")
OFFER = "ALPHA WEST END\nPOINT OPERATION AVAILABLE"


def point(along_m, aside_m=0):
    lon, lat, back_deg = GEOD.fwd(131, -30, 90, along_m)
    return GEOD.fwd(lon, lat, back_deg + 90, aside_m)[:2]


def rmc(second, along_m, speed_mps, aside_m):
    lon, lat = point(along_m, aside_m)
    body = (
        f"GNRMC,10{second // 60:02d}{second % 60:02d}.00,A,{int(-lat):02d}{-lat % 1 * 60:08.5f},S,"
        f"{int(lon):03d}{lon % 1 * 60:08.5f},E,{speed_mps * 3600 / 1852:.2f},90.0,150626,,,A"
    )
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n"


@pytest.fixture
def replay(tmp_path, capsys):
    route = tmp_path / "route"
    route.mkdir()
    vertices = [point(m) for m in range(0, 20_001, 500)]
    (route / "track.geojson").write_text(
        json.dumps({"type": "LineString", "coordinates": vertices})
    )
    (route / "speeds.csv").write_text("from_km,to_km,speed\n0,19.9,110\n")
    (route / "signals.csv").write_text("name,km,direction\nS1,15,increasing\n")
    (route / "loops.csv").write_text(
        "name,end,points_km,mli_km,zone_start_km,zone_end_km\nALPHA,WEST,8.05,8,1,3\n"
    )

    def run(*words, start_m=500, seconds=120, speed_mps=25, aside_m=0, status=""):
        log = tmp_path / "run.nmea"
        log.write_text(
            "".join(rmc(s, start_m + s * speed_mps, speed_mps, aside_m) for s in range(seconds))
        )
        (tmp_path / "status.csv").write_text(f"t,device,state\n{status}")
        words += ("--status", str(tmp_path / "status.csv")) if status else ()
        assert main(["replay", str(log), "--route", str(route), "--headless", *words]) == 0
        return [json.loads(line) for line in capsys.readouterr().out.splitlines()]

    return run


def named(events, name, field):
    return [event[field] for event in events if event["event"] == name]


def test_a_log_with_two_presses_takes_the_loop(replay):
    events = replay("--train", "freight", "--press", "30", "--press", "36", seconds=200)
    assert named(events, "icaps", "text") == [
        OFFER,
        "CONFIRM POINT OPERATION",
        "SENDING REQUEST",
        "REQUEST ACKNOWLEDGED",
        "LOOP REPORTED SET",
    ]
    assert named(events, "icaps", "t")[:3] == [pytest.approx(21, abs=1), 30, 36]
    (command,) = (event for event in events if event.get("message") == "set_loop")
    assert (command["to"], command["along_m"]) == ("ALPHA", pytest.approx(1400, abs=1))
    assert named(events, "target", "target_m") == [8000, 8050]
    assert named(events, "mode", "mode")[-1] == "full_supervision"


def test_a_vehicle_on_a_road_500_m_away_gets_no_offer(replay):
    events = replay("--train", "freight", "--press", "30", "--press", "36", aside_m=500)
    assert (named(events, "icaps", "text"), named(events, "radio_tx", "to")) == ([], [])


def test_a_status_file_sets_the_wayside(replay):
    events = replay("--train", "passenger", start_m=12_000, seconds=130, status="20,S1,danger\n")
    assert named(events, "target", "t")[0] == pytest.approx(21.5, abs=1.5)
    assert named(events, "status", "status") == [
        "indication",
        "overspeed",
        "warning",
        "intervention",
    ]
    assert named(events, "brake", "demand") == ["service", "emergency"]
    assert named(events, "mode", "mode")[-1] == "partial_supervision"


def test_without_a_train_the_unit_stays_in_data_entry(replay):
    events = replay()
    assert (named(events, "mode", "mode")[-1], named(events, "icaps", "text")[0]) == (
        "data_entry",
        OFFER,
    )


def test_with_no_display_the_demo_tells_its_story_says_so_and_never_loads_qt():
    bare = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and not k.startswith("QT_")}
    script = (
        "import sys; from cabunit.cli.main import main; "
        "sys.exit(main(['demo']) or 'PySide6' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], env=bare, capture_output=True, text=True)
    assert (done.returncode, "no display" in done.stderr) == (0, True)
    assert 10 <= len(done.stdout.splitlines()) <= 12
    assert re.search(
        "POINT OPERATION AVAILABLE.*presses SET FOR LOOP.*CONFIRM.*presses SET FOR LOOP"
        ".*ACKNOWLEDGED.*LOOP REPORTED SET.*35 km/h ahead: turnout.*never had to brake",
        done.stdout,
        re.DOTALL,
    )
    assert "{" not in done.stdout


@pytest.mark.parametrize(
    ("route", "told"),
    [("great-western", "a stop ahead: buffer stop PADDINGTON"), ("prairie", "crossing MILL ROAD")],
)
def test_the_other_demos_have_stories_too(capsys, monkeypatch, route, told):
    monkeypatch.setattr("cabunit.cli.demo.has_display", lambda: False)
    assert main(["demo", "--route", route, "--no-record"]) == 0
    story = capsys.readouterr().out
    assert told in story
    assert " mph " in story
    assert len(story.splitlines()) <= 12


def test_the_headless_demo_prints_every_event(capsys):
    assert main(["demo", "--headless"]) == 0
    events = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert "poll" in named(events, "radio_tx", "message")
    assert named(events, "icaps", "text")[-2:] == ["LOOP REPORTED SET", ""]
    assert named(events, "brake", "demand") == []


@pytest.mark.parametrize("route", ["great-western", "prairie"])
def test_the_other_demos_run_to_their_end_without_an_intervention(capsys, route):
    assert main(["demo", "--headless", "--route", route]) == 0
    events = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert "full_supervision" in named(events, "mode", "mode")
    assert named(events, "brake", "demand") == []
    assert events[-1]["t"] > 300
