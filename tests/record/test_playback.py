import random
import shutil
import sqlite3
import struct
import zlib
from contextlib import closing
from hashlib import sha256
from math import inf
from pathlib import Path

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.record import TRAIN, record, repeated, route, world

from cabunit.core.inputs import Restart
from cabunit.core.screen.state import CabState
from cabunit.core.unit import Setup
from cabunit.record.frame import Frame
from cabunit.record.patches import Parts, parts_of, patch_between, patched
from cabunit.record.playback import open_recording
from cabunit.record.reader import Recording
from cabunit.record.setup import stored_setup
from cabunit.record.simulated import RunRecorder
from cabunit.record.writer import Recorder, Shot
from cabunit.sim.faults import Injection
from cabunit.training.scenario.load import load_scenario, shipped_scenarios
from cabunit.training.scenario.run import ScenarioRun

SAMPLES = Path(__file__).parents[1] / "samples"
PIECES = (
    st.binary(max_size=3)
    | st.just(b"\xcb")
    | st.floats().map(lambda x: b"\xcb" + struct.pack(">d", x))
)


@given(st.lists(st.lists(PIECES, max_size=4).map(b"".join), max_size=6))
def test_any_series_of_documents_comes_back_to_the_bit(documents):
    written = read = Parts()
    for document in documents:
        last, written = written, parts_of(document)
        read = patched(read, patch_between(last, written))
        assert read.joined() == document


def watch(seen):
    def each(run):
        plant = run.plant
        true = plant.dynamics.front_m, plant.dynamics.speed_mps, plant.handle
        seen[run.now_s] = run.unit.state(), plant.lineside.wayside.views(), true, plant.selector

    return each


def assert_shown_as_seen(path, seen):
    playback = open_recording(path)
    for now_s, (state, devices, true, selector) in seen.items():
        frame = playback.frame()
        truth = frame.truth
        assert (playback.now_s, frame.screen, playback.devices()) == (now_s, state, devices)
        assert (truth.front_m, truth.speed_mps, truth.handle) == pytest.approx(true, abs=0.001)
        assert truth.selector is selector
        playback.step()
    assert playback.finished
    for at_s in random.Random(0).sample(sorted(seen), 10):
        playback.seek(at_s - 0.1)
        assert (playback.now_s, playback.frame().screen) == (at_s, seen[at_s][0])


def test_every_step_is_shown_as_it_was_through_a_loop_faults_and_a_restart(tmp_path, monkeypatch):
    monkeypatch.setattr("cabunit.record.store._STREAM_STEPS", 70)
    seen = {}
    staged = {
        50: lambda run: run.plant.lineside.wayside.set_state("S1", "danger"),
        60: Injection("gps_loss"),
        70: Injection("temporary_restriction"),
        100: lambda run: run.send(Restart(5)),
    }

    def each(run):
        watch(seen)(run)
        staged.get(run.now_s, id)(run)

    record(world(), tmp_path / "run", 180, each)
    assert repeated(tmp_path / "run")
    monkeypatch.delattr("cabunit.core.unit.CabUnit.step")
    assert_shown_as_seen(tmp_path / "run", seen)


def test_the_true_crossings_are_recorded(tmp_path):
    name = next(name for name in shipped_scenarios() if "crossing" in name)
    seen = {}
    record(ScenarioRun(load_scenario(name)), tmp_path / "run", 200, watch(seen))
    assert {view.warning for each in seen.values() for view in each[1]} == {True, False}
    assert_shown_as_seen(tmp_path / "run", seen)


def test_a_screen_stands_until_the_next_that_was_kept(tmp_path, monkeypatch):
    monkeypatch.setattr("cabunit.record.store._STREAM_STEPS", 7)
    run, seen, standing, at_s = world(), {}, None, -inf
    recorder = RunRecorder(tmp_path / "run", run, frame_s=1.0)
    while run.now_s < 30:
        recorder.add_step(run, step := run.step())
        if {each.event for each in step.output.events} - {"radio_tx"} or run.now_s - at_s >= 1:
            standing, at_s = run.unit.state(), run.now_s
        seen[run.now_s] = standing
    recorder.close()
    playback = open_recording(recorder.path)
    for now_s, state in seen.items():
        playback.seek(now_s)
        assert playback.frame().screen == state


def test_a_frame_from_another_release_opens_by_its_field_names(tmp_path, steps):
    older = {"mode_text": "OLD", "since_removed": 1.5, "mode": "shunt", "units": "mph"}
    recorder = Recorder(tmp_path / "run", world().unit.setup, blocking=True)
    for step in steps:
        frame = Frame(older if step.now_s < 45 else {**older, "mode": "since_removed"})
        recorder.add(step.now_s, step.inputs, step.output, shoot=lambda frame=frame: Shot(frame))
    recorder.close()
    playback = open_recording(recorder.path)
    assert playback.frame().screen == CabState("mph", "shunt", "OLD")
    playback.seek(60)
    assert playback.frame().screen.mode_text == "FULL SUPERVISION"  # from the events


def test_a_field_that_the_setup_gains_is_recorded_and_older_files_take_its_default(
    tmp_path, monkeypatch, recording
):
    class Later(Setup, frozen=True):
        gained: tuple[tuple[bytes, float], ...] = ()

    monkeypatch.setattr("cabunit.record.setup.Setup", Later)
    setup = Later(route(), (TRAIN,), nonce=2**64 - 1, gained=((b"\xff", -inf),))
    Recorder(tmp_path / "later", setup).close()
    again = stored_setup(Recording(tmp_path / "later"))
    assert msgspec.structs.replace(again, route=route()) == setup
    assert stored_setup(Recording(recording)).gained == ()


def test_the_version_2_sample_has_its_screen_and_its_railway():
    playback = open_recording(SAMPLES / "recording-v2.sqlite")
    playback.seek(inf)
    frame = playback.frame()
    assert "ALPHA" in [feature.name for feature in frame.screen.ahead.features]
    assert frame.screen.permitted_mps == pytest.approx(80 / 3.6)
    assert frame.truth.front_m == pytest.approx(frame.belief.front_m, abs=20)
    assert playback.devices()[0].release_left_s > 0


def test_version_1_that_is_not_repeated_is_drawn_from_its_readings_and_events():
    playback = open_recording(SAMPLES / "recording-v1-other-core.sqlite")
    last = playback.trace[-1]
    playback.seek(last.now_s)
    assert playback.finish_comparing()
    frame = playback.frame()
    screen = frame.screen
    assert (screen.speed_mps, screen.permitted_mps) == (last.speed_mps, 22.222)
    assert (screen.mode_text, screen.gps.text) == ("FULL SUPERVISION", "GPS OK")
    assert "REQUEST ACKNOWLEDGED" in screen.icaps.text
    assert (screen.ahead, screen.radio.text, frame.truth) == (None, "RADIO ?", None)
    assert (frame.belief.front_m, frame.belief.facing) == (last.along_m, 1)


def test_version_1_is_drawn_whole_for_as_long_as_todays_unit_repeats_it(tmp_path):
    seen = {}
    record(world(), tmp_path / "run", 90, watch(seen))
    entries = list(Recording(tmp_path / "run").entries())
    spoilt = next(n for n, entry in enumerate(entries) if entry.reading and entry.now_s >= 70)
    reading = msgspec.structs.replace(entries[spoilt].reading, speed_mps=3.0)
    entries[spoilt] = msgspec.structs.replace(entries[spoilt], reading=reading)
    playback = open_recording(as_version_1(tmp_path / "run", entries))
    for at_s in (10, 30, 55, 69, 5):
        playback.seek(at_s)
        assert playback.frame().screen == seen[at_s][0]
    playback.seek(reading.now_s)
    assert (playback.frame().screen.speed_mps, playback.frame().screen.ahead) == (3.0, None)


def as_version_1(path, entries):
    """Written here from the description of the format."""
    setup = stored_setup(stored := Recording(path))
    header = msgspec.to_builtins(stored.header) | {"nonce": setup.nonce, "address": setup.address}
    files = [("header.json", msgspec.json.encode(header))]
    files += [(name, data) for name, data in stored._files if name.startswith("route/")]
    plain = b"".join(msgspec.msgpack.encode(msgspec.structs.astuple(e)[:7]) for e in entries)
    data, chain = zlib.compress(plain), b""
    for label, piece in (*files, (f"1 1 {len(entries)}", data)):
        chain = sha256(chain + f"{label}\n".encode() + piece).digest()
    old = shutil.copy(SAMPLES / "recording-v1.sqlite", path.with_name("old"))
    with closing(sqlite3.connect(old)) as db, db:
        db.executescript("DELETE FROM files; DELETE FROM blocks; DELETE FROM head")
        db.executemany("INSERT INTO files VALUES (?, ?)", files)
        db.execute("INSERT INTO blocks VALUES (1, 1, ?, ?, ?)", (len(entries), data, chain))
        db.execute("INSERT INTO head VALUES (1, 1, ?)", (sha256(chain + b"head 1 1\n").digest(),))
    return old
