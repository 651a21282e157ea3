import csv
import dataclasses
import io
import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import pynmea2
import pytest
from msgspec.structs import replace
from support.record import cabunit, events_of, record, route, world

from cabunit.core.inputs import GpsBytes
from cabunit.record.reader import Recording
from cabunit.record.retention import default_folder
from cabunit.record.setup import route_to_draw
from cabunit.record.writer import Recorder

SAMPLES = Path(__file__).parents[1] / "samples"
GPX = "{http://www.topografix.com/GPX/1/1}"


def edit(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def lines(events):
    return "".join(f"{event.as_json()}\n" for event in events)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "route").mkdir()
    for name, data in route().sources.items():
        (tmp_path / "route" / name).write_bytes(data)
    return tmp_path / "route"


def test_the_demo_is_recorded_by_default_and_replays_to_the_same_text(capsys):
    _, printed, _ = cabunit(capsys, "demo", "--headless")
    (row,) = csv.DictReader(io.StringIO(cabunit(capsys, "record", "list")[1]))
    assert row["kind"] == "simulated"
    assert "set_loop" in printed
    assert cabunit(capsys, "replay", row["file"], "--headless") == (0, printed, "")
    assert len(list(default_folder().iterdir())) == 1


@pytest.mark.parametrize("form", ["nmea", "gpx"])
def test_a_replayed_log_is_recorded_and_needs_its_route_no_more(capsys, recording, folder, form):
    log, again = recording.with_suffix(f".{form}"), recording.with_name("again")
    cabunit(capsys, "record", "export", recording, "-o", log)
    words = "--route", folder, "--train", "passenger", "--press", 30, "--press", 36, "--headless"
    _, printed, _ = cabunit(capsys, "replay", log, *words, "--record", again)
    folder.rename(folder.with_name("gone"))
    assert "REQUEST ACKNOWLEDGED" in printed
    assert cabunit(capsys, "replay", again, "--headless") == (0, printed, "")
    exported = cabunit(capsys, "record", "export", again, "--format", "nmea")[1]
    assert sum(pynmea2.parse(s, check=True).sentence_type == "RMC" for s in exported.split()) == 91


def test_an_unwritable_home_only_warns(capsys, recording, folder, monkeypatch):
    cabunit(capsys, "record", "export", recording, "-o", log := recording.with_suffix(".nmea"))
    words = "replay", log, "--route", folder, "--train", "passenger", "--headless"
    _, printed, _ = cabunit(capsys, *words, "--no-record")
    assert not default_folder().exists()
    monkeypatch.setenv("XDG_DATA_HOME", str(log))
    status, out, err = cabunit(capsys, *words)
    assert (status, out, err.count("warning: recorder")) == (0, printed, 1)


def test_replay_reports_the_first_difference(capsys, tmp_path, steps):
    recorder = Recorder(tmp_path / "run", world().unit.setup, blocking=True)
    for step in steps:
        events = tuple(
            replace(e, fields={**e.fields, "accepted": False}) if e.event == "press" else e
            for e in step.output.events
        )
        recorder.add(step.now_s, step.inputs, replace(step.output, events=events))
    recorder.close()
    press = next(event for event in events_of(steps) if event.event == "press")
    status, _, err = cabunit(capsys, "replay", recorder.path, "--headless")
    heading, recorded, replayed = err.splitlines()
    assert status == 1
    assert f"first differs at t = {press.t:.3f} s" in heading
    assert '"accepted": false' in recorded
    assert replayed == f"  replayed: {press.as_json()}"


def test_a_recording_takes_no_presses(capsys, recording):
    status, out, err = cabunit(capsys, "replay", recording, "--press", 3, "--headless")
    assert (status, out, "takes no --press" in err) == (2, "", True)


def test_verify_passes_an_intact_recording_and_leaves_it_alone(capsys, recording, steps):
    before = recording.read_bytes()
    status, out, _ = cabunit(capsys, "record", "verify", recording)
    assert status == 0
    assert f"intact, {len(steps)} steps, {len(events_of(steps))} events, 90 s\n" in out
    assert recording.read_bytes() == before


@pytest.mark.parametrize(
    "script",
    [
        "UPDATE blocks SET data = data || x'00' WHERE number = 1",
        "UPDATE blocks SET data = 'text'",
        "UPDATE blocks SET journal = x''",
        "UPDATE blocks SET steps = steps - 1",
        "UPDATE blocks SET hash = zeroblob(32)",
        "UPDATE blocks SET number = number + 100",
        "DELETE FROM blocks WHERE number = 1",
        "DELETE FROM blocks WHERE number = (SELECT max(number) FROM blocks)",
        "INSERT INTO blocks SELECT 999, fresh, steps, journal, data, hash FROM blocks LIMIT 1",
        "INSERT INTO blocks SELECT 0, fresh, steps, journal, data, hash FROM blocks LIMIT 1",
        "UPDATE head SET closed = 0",
        "DELETE FROM head",
        "DROP TABLE head",
        "DROP TABLE files",
        "UPDATE files SET data = replace(data, '200.0', '100.0') WHERE name = 'header.json'",
        "DELETE FROM files WHERE name = 'route/signals.csv'",
        "INSERT INTO files VALUES ('route/restrictions.csv', x'')",
    ],
)
def test_verify_finds_an_edit(capsys, recording, script):
    edit(recording, script)
    status, out, _ = cabunit(capsys, "record", "verify", recording)
    assert (status, "damaged" in out) == (1, True)
    assert cabunit(capsys, "replay", recording, "--headless")[0] != 0


def test_a_changed_byte_is_found_or_changes_nothing(capsys, recording):
    data, found = recording.read_bytes(), 0
    whole = cabunit(capsys, "record", "export", recording)
    for at in [*range(16, 110, 3), *range(3700, len(data), 421)]:
        recording.write_bytes(data[:at] + bytes([data[at] ^ 0x14]) + data[at + 1 :])
        status = cabunit(capsys, "record", "verify", recording)[0]
        exported = cabunit(capsys, "record", "export", recording)
        assert status or exported == whole
        found += status == 1
    assert found > 10


def test_what_precedes_damage_is_still_exported(capsys, tmp_path, steps, monkeypatch):
    monkeypatch.setattr("cabunit.record.store._STREAM_STEPS", 20)
    record(world(), path := tmp_path / "run", 90)
    path.write_bytes(path.read_bytes()[:-4096])
    status, out, err = cabunit(capsys, "record", "export", path, "--format", "jsonl")
    assert (status, "exported only up to there" in err) == (1, True)
    assert "POINT OPERATION AVAILABLE" in out
    assert lines(events_of(steps)).startswith(out)


@pytest.mark.parametrize("command", [["replay"], ["debrief"], ["record", "verify"]])
def test_other_files_are_refused_by_name(capsys, recording, tmp_path, command):
    edit(recording, "PRAGMA user_version = 3")
    edit(tmp_path / "other", "CREATE TABLE t (x)")
    for path, cause in (
        (recording, "needs a newer cabunit"),
        (tmp_path / "other", "not a recording"),
        (tmp_path / "absent", "no such file"),
    ):
        status, out, err = cabunit(capsys, *command, path)
        assert (status, out) == (2, "")
        assert str(path) in err
        assert cause in err


def test_nmea_is_exported_as_it_was_received(capsysbinary, recording, steps):
    received = b"".join(i.data for step in steps for i in step.inputs if isinstance(i, GpsBytes))
    assert cabunit(capsysbinary, "record", "export", recording, "--format", "nmea")[1] == received


def test_gpx_has_every_fix_and_keeps_a_name_as_text(capsys, tmp_path):
    steps = record(world(name="<b>&\"'"), tmp_path / "run", 10)
    sent = b"".join(i.data for step in steps for i in step.inputs if isinstance(i, GpsBytes))
    fixes = [pynmea2.parse(line) for line in sent.decode().split() if "RMC" in line]
    gpx = cabunit(capsys, "record", "export", tmp_path / "run", "--format", "gpx")[1]
    root = ElementTree.fromstring(gpx)
    points = list(root.iter(f"{GPX}trkpt"))
    assert root.findtext(f"{GPX}trk/{GPX}name") == "<b>&\"'"
    assert [float(p.get("lon")) for p in points] == pytest.approx([f.longitude for f in fixes])
    assert points[0].findtext(f"{GPX}time") == f"{fixes[0].datetime:%Y-%m-%dT%H:%M:%S}.000Z"


def test_csv_follows_the_true_train(capsys, tmp_path):
    truth = {}

    def note(run):
        truth[run.now_s] = run.plant.dynamics.front_m, run.plant.dynamics.speed_mps

    record(world(), tmp_path / "run", 30, note)
    out = cabunit(capsys, "record", "export", tmp_path / "run")[1]
    rows = [row for row in csv.DictReader(io.StringIO(out)) if float(row["t"]) > 8]
    assert len(rows) >= 22
    for row in rows:
        front_m, speed_mps = truth[float(row["t"])]
        assert float(row["along_m"]) == pytest.approx(front_m, abs=15)
        assert float(row["lon"]) * 111_319.5 == pytest.approx(front_m, abs=40)
        assert float(row["speed_mps"]) == pytest.approx(speed_mps, abs=0.7)
        assert (row["permitted_mps"], row["mode"]) == ("22.222", "full_supervision")
    assert "icaps text=ALPHA WEST END / POINT OPERATION AVAILABLE" in out


def test_export_replaces_a_file_only_when_forced_and_a_recording_never(capsys, recording):
    (out := recording.with_name("mine.csv")).write_text("mine")
    words = "record", "export", recording, "-o"
    assert (cabunit(capsys, *words, out)[0], out.read_text()) == (2, "mine")
    assert (cabunit(capsys, *words, out, "--force")[0], out.read_text()[:7]) == (0, "t,time,")
    assert cabunit(capsys, *words, recording, "--force")[0] == 2
    assert cabunit(capsys, "record", "verify", recording)[0] == 0


@pytest.mark.parametrize("name", ["v1", "v1-other-core", "v2"])
def test_each_sample_opens_whole_and_unchanged_with_no_unit(capsys, monkeypatch, name):
    before = (sample := SAMPLES / f"recording-{name}.sqlite").read_bytes()
    monkeypatch.delattr("cabunit.core.unit.CabUnit.step")
    assert cabunit(capsys, "record", "verify", sample)[0] == 0
    events = cabunit(capsys, "record", "export", sample, "--format", "jsonl")[1]
    assert "REQUEST ACKNOWLEDGED" in [json.loads(line).get("text") for line in events.splitlines()]
    status, out, err = cabunit(capsys, "replay", sample, "--headless")
    assert (status, out, "cannot run it: AttributeError" in err) == (1, events, True)
    page = cabunit(capsys, "debrief", sample, "-o", "-")[1]
    assert "Requested ALPHA WEST END" in page
    assert name != "v1" or ("Take the loop at Alpha" in page and "The script drives" in page)
    assert sample.read_bytes() == before


def test_a_recording_by_a_unit_that_polled_differently_is_printed_to_its_end(capsys):
    sample = SAMPLES / "recording-v1-other-core.sqlite"
    status, out, err = cabunit(capsys, "replay", sample, "--headless")
    assert (status, "first differs" in err) == (1, True)
    assert out == sample.with_suffix(".jsonl").read_text()  # as that unit printed them


def test_a_route_that_today_is_refused_is_a_difference(capsys, tmp_path, steps):
    sources = {**route().sources, "signals.csv": b"name,km,direction\nS1,12,sideways\n"}
    setup = replace(world().unit.setup, route=dataclasses.replace(route(), sources=sources))
    recorder = Recorder(tmp_path / "run", setup, blocking=True)
    for step in steps:
        recorder.add(step.now_s, step.inputs, step.output)
    recorder.close()
    status, out, err = cabunit(capsys, "replay", recorder.path, "--headless")
    assert (status, out, "sideways" in err) == (1, lines(events_of(steps)), True)
    assert route_to_draw(Recording(recorder.path)).approaches[0].name == "ALPHA"


def test_these_commands_do_not_import_qt(recording):
    code = (
        "import sys; from cabunit.cli.main import main; path = sys.argv[1];"
        "main(['replay', path, '--headless']); main(['debrief', path]);"
        "main(['record', 'export', path]); sys.exit('PySide6' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, recording], check=True, capture_output=True)
