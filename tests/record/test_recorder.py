import multiprocessing
import os
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import msgspec
import pytest
from support.record import TRAIN, cabunit, events_of, record, repeated, route, world

from cabunit.core.inputs import Check, GpsBytes, HostChecks
from cabunit.core.link.auth import KeySigner
from cabunit.core.unit import Setup
from cabunit.errors import InputError
from cabunit.record import retention, store, writer
from cabunit.record.format import Entry, encode
from cabunit.record.frame import frame_of
from cabunit.record.journey import Journey
from cabunit.record.playback import open_recording
from cabunit.record.reader import Recording
from cabunit.record.setup import setup_files
from cabunit.record.store import Store
from cabunit.record.writer import Recorder
from cabunit.sim.plant import Start
from cabunit.sim.world import World

SETUP = world().unit.setup


def add(recorder, steps):
    for step in steps:
        recorder.add(step.now_s, step.inputs, step.output)


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(writer, "_COMMIT_S", 0.01)


def test_a_recording_replays_every_step_and_event(recording, steps):
    run = open_recording(recording)
    assert "REQUEST ACKNOWLEDGED" in [event.fields.get("text") for event in run.events]
    assert repeated(recording) == events_of(steps) == run.events
    stored = [(e.now_s, e.inputs, e.sent) for e in run.recording.entries()]
    assert stored == [(s.now_s, s.inputs, s.output.radio) for s in steps]
    assert (run.difference, run.shortfall, run.end_s) == (None, "", 90)


def test_it_is_one_file_and_holds_no_key(tmp_path, monkeypatch):
    key = random.Random(1).randbytes(32)
    monkeypatch.setattr("cabunit.sim.world.simulated_signer", lambda seed: KeySigner([key]))
    steps = record(world(), tmp_path / "run.sqlite", 40)
    assert [path.name for path in tmp_path.iterdir()] == ["run.sqlite"]
    stored = Recording(tmp_path / "run.sqlite")
    contents = msgspec.msgpack.encode([list(stored.entries()), stored.route_sources()])
    contents += (tmp_path / "run.sqlite").read_bytes()
    assert key not in contents
    assert key.hex().encode() not in contents
    assert repeated(tmp_path / "run.sqlite") == events_of(steps)


def test_frames_that_failed_authentication_fail_it_in_the_replay(tmp_path):
    run = world()
    run.unit.radio._witness._signer = Doubting(run.unit.radio._witness._signer)
    steps = record(run, tmp_path / "run.sqlite", 60)
    assert {v for step in steps for v in step.output.verdicts} == {True, False}
    assert repeated(tmp_path / "run.sqlite") == events_of(steps)


class Doubting:
    def __init__(self, signer):
        self.sign, self._verify, self._count = signer.sign, signer.verify, 0

    def verify(self, body, tag):
        self._count += 1
        return self._verify(body, tag) and self._count % 3 > 0


def test_the_settings_in_force_are_replayed_not_the_defaults(tmp_path):
    changed = replace(route(), settings=msgspec.structs.replace(route().settings, confirm_from_s=9))
    run = World(changed, TRAIN, Start(1700.0, speed_mps=20.0), driver=world().driver)
    steps = record(run, tmp_path / "run.sqlite", 40)
    first, second = (event.t for event in events_of(steps) if event.event == "press")
    assert second - first >= 9
    assert repeated(tmp_path / "run.sqlite") == events_of(steps)


def test_a_message_that_is_not_unicode_does_not_stop_the_recorder(tmp_path):
    run = world()
    run.send(HostChecks((Check("GPS", False, os.fsdecode(b"/dev/tty\xff")),)))
    record(run, tmp_path / "run.sqlite", 5)
    playback = open_recording(tmp_path / "run.sqlite")
    assert "GPS: /dev/tty?" in [e.fields.get("text") for e in repeated(tmp_path / "run.sqlite")]
    playback.seek(5)
    assert "GPS: /dev/tty?" in [alert.text for alert in playback.frame().screen.alerts]


@pytest.mark.parametrize("name", ["a b?c#d%20.sqlite", "new/folder/é", "file:x", ":memory:"])
def test_any_file_name_will_do(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    record(world(), Path(name), 1)
    assert Recording(name).steps == 5


def test_an_existing_file_is_never_overwritten(tmp_path):
    (path := tmp_path / "mine").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        Recorder(path, SETUP)
    assert path.read_text() == "mine"


def test_an_empty_file_is_recorded_into(tmp_path, steps):
    (path := tmp_path / "from-mktemp").touch()
    add(recorder := Recorder(path, SETUP), steps)
    recorder.close()
    assert Recording(path).steps == len(steps)


def test_a_route_without_files_is_not_recorded_and_says_so(tmp_path, steps):
    recorder = Recorder(tmp_path / "run", Setup(replace(route(), sources={}), (TRAIN,)))
    add(recorder, steps)
    recorder.close()
    assert "could not be replayed" in recorder.check().detail
    assert not any(tmp_path.iterdir())


def test_a_folder_that_cannot_be_written_is_a_message_until_it_can(tmp_path, steps, quick):
    (tmp_path / "folder").write_text("in the way")
    recorder = Recorder(tmp_path / "folder" / "run", SETUP)
    add(recorder, steps)
    assert recorder.check() == Check("Recorder", False, "cannot write: not a directory")
    (tmp_path / "folder").unlink()
    until(lambda: recorder.check().passed)
    recorder.close()
    assert Recording(recorder.path).steps == len(steps)


@pytest.fixture
def disk(monkeypatch):
    """SQLite's own limit on pages, which fails a write as a full disk does."""
    limit, connect = {"pages": 10**6}, Store._connect

    def limited(self):
        db = connect(self)
        db.execute(f"PRAGMA max_page_count = {limit['pages']}")
        return db

    monkeypatch.setattr(Store, "_connect", limited)
    return limit


def test_what_a_full_disk_refused_is_written_once_there_is_room(tmp_path, steps, disk, quick):
    disk["pages"] = 4
    recorder = Recorder(tmp_path / "run", SETUP)
    add(recorder, steps)
    until(lambda: recorder.check().detail == "cannot write: the disk is full")
    assert not recorder.check().vital
    disk["pages"] = 10**6
    until(lambda: recorder.check().passed)
    recorder.close()
    assert Journey(Recording(recorder.path)).events == events_of(steps)


def test_a_disk_that_stays_full_costs_bounded_memory_and_leaves_a_marked_gap(
    tmp_path, steps, disk, quick, monkeypatch, capsys
):
    monkeypatch.setattr(store, "_HELD_BYTES", 100)
    disk["pages"] = 4
    recorder = Recorder(tmp_path / "run", SETUP)
    add(recorder, steps[:200])
    until(lambda: not recorder.check().passed and not recorder._queue)
    add(recorder, steps[200:300])
    until(lambda: not recorder._queue)
    disk["pages"] = 10**6
    until(lambda: recorder.check().detail == "part of this run was lost")
    add(recorder, steps[300:])
    recorder.close()
    stored = Recording(recorder.path)
    lost = sum(entry.lost for entry in stored.entries())
    assert 100 <= lost == len(steps) - stored.steps
    assert Journey(stored).trace[-1].now_s > 89
    status, _, err = cabunit(capsys, "replay", recorder.path, "--headless")
    assert status == 1
    assert f"is incomplete: {lost} steps were lost" in err


def test_a_hung_disk_never_holds_up_a_live_run(tmp_path, steps, monkeypatch, quick):
    monkeypatch.setattr(writer, "_QUEUED_STEPS", 50)
    monkeypatch.setattr(writer, "_STALLED_S", 0.05)
    recorder, answers = Recorder(tmp_path / "run", SETUP), threading.Event()
    monkeypatch.setattr(Store, "commit", lambda *_, **__: answers.wait())
    until(lambda: recorder.check().detail == "the disk is not answering")
    add(recorder, steps)
    assert len(recorder._queue) <= 50
    answers.set()
    recorder.close()
    assert "lost" in recorder.check().detail


def test_a_fast_simulated_run_waits_and_loses_nothing(tmp_path, steps, monkeypatch):
    monkeypatch.setattr(writer, "_QUEUED_STEPS", 50)
    monkeypatch.setattr(store, "_STREAM_STEPS", 30)
    recorder = Recorder(tmp_path / "run", SETUP, blocking=True)
    add(recorder, steps)
    recorder.close()
    run = open_recording(recorder.path)
    assert run.recording.streams > 5
    assert [step.inputs for step in run.recording.entries()] == [step.inputs for step in steps]


def test_a_real_limit_on_file_size_warns_and_the_run_goes_on(tmp_path):
    def demo(*words, limit=-1):
        code = (
            "import resource, sys; from cabunit.cli.main import main;"
            f"resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit})); sys.exit(main())"
        )
        words = [sys.executable, "-c", code, "demo", "--headless", *words]
        return subprocess.run(words, capture_output=True, text=True, check=True)

    full = demo("--record", tmp_path / "run", limit=150_000)
    assert "cannot write: the disk is full" in full.stderr
    assert full.stdout == demo("--no-record").stdout != ""


LIVE = """
import sys, time
from pathlib import Path
from support.record import world
from cabunit.record.writer import Recorder

run = world(step_s=0.05)
recorder = Recorder(Path(sys.argv[1]), run.unit.setup)
while True:
    step = run.step()
    recorder.add(step.now_s, step.inputs, step.output)
    print(step.now_s, flush=True)
    time.sleep(0.05)
"""


def test_after_a_kill_the_one_file_opens_and_has_lost_under_a_second(tmp_path, capsys):
    words = [sys.executable, "-c", LIVE, tmp_path / "run"]
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])}
    with subprocess.Popen(words, stdout=subprocess.PIPE, env=environment) as child:
        try:
            while float(child.stdout.readline()) < 2.3:
                pass
        finally:
            child.kill()
        last_s = float([2.3, *child.stdout][-1])
    run = open_recording(shutil.copy(tmp_path / "run", tmp_path / "copy"))
    assert run.end_s >= last_s - 1
    assert repeated(tmp_path / "copy") == run.events != []
    status, out, _ = cabunit(capsys, "record", "verify", tmp_path / "run")
    assert (status, "not closed" in out) == (0, True)


def rename(path):
    return path.rename(path.with_name("incident.sqlite"))


def move(path):
    (folder := path.parent.with_name("kept")).mkdir()
    return path.rename(folder / path.name)


def rename_folder(path):
    return path.parent.rename(path.parent.with_name("monday")) / path.name


def rename_and_replace(path):
    moved = rename(path)
    path.write_text("mine")
    return moved


def move_to_another_disk(path):
    shutil.copy(path, path.parent.with_name("stick"))
    path.unlink()
    return path


def save_over(path):
    path.unlink()
    path.write_text("mine")
    return path.with_name("run-2.sqlite")


@pytest.mark.parametrize("in_commit", [False, True])
@pytest.mark.parametrize(
    "act", [rename, move, rename_folder, rename_and_replace, move_to_another_disk, save_over]
)
def test_a_file_that_is_moved_during_its_run_loses_nothing(tmp_path, act, in_commit):
    path, where = tmp_path / "today" / "run.sqlite", []
    kept = Store(path, setup_files(SETUP, datetime(2020, 1, 1, tzinfo=UTC), "", simulated=True))
    for number in range(4):
        kept.add([Entry(float(number))])
        if number == 2 and in_commit:
            kept._db.set_trace_callback(lambda sql: sql == "COMMIT" and where.append(act(path)))
        elif number == 2:
            where.append(act(path))
        kept.commit(closing=number == 3)
    kept.close()
    stored = Recording(where[0])
    assert [entry.now_s for entry in stored.entries()] == [0, 1, 2, 3]
    assert (stored.closed, stored.damage, kept.file.path) == (True, "", where[0])
    assert act not in (rename_and_replace, save_over) or path.read_text() == "mine"


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a hidden draft may be left")
@pytest.mark.parametrize("call", ["fsync", "link", "close"])
def test_a_kill_while_the_file_is_made_leaves_no_file_or_a_whole_one(tmp_path, call):
    def record_until_killed():
        setattr(os, call, lambda *_, **__: os.kill(os.getpid(), signal.SIGKILL))
        Recorder(tmp_path / "run", SETUP)

    (child := multiprocessing.get_context("fork").Process(target=record_until_killed)).start()
    child.join()
    assert child.exitcode == -signal.SIGKILL
    left = [open_recording(path) for path in tmp_path.iterdir()]
    assert [(each.shortfall, each.frame().screen.speed_mps) for each in left] == (
        [("", None)] if call == "close" else []
    )


def test_a_screen_that_cannot_be_drawn_stops_neither_the_run_nor_the_record(tmp_path, steps):
    recorder = Recorder(tmp_path / "run", SETUP)
    for step in steps:
        recorder.add(step.now_s, step.inputs, step.output, shoot=lambda: 1 / 0)
    recorder.close()
    assert "a screen could not be recorded" in recorder.check().detail
    assert open_recording(recorder.path).events == events_of(steps)


def test_a_commit_cut_off_at_any_page_leaves_the_earlier_steps_readable(tmp_path):
    """The copy has no journal to undo it with. SQLite writes pages in rising order.

    The first commits are left out: one of them moves the table's root, and does need its journal.
    """
    dice = random.Random(0)
    recorder = Recorder(tmp_path / "first", SETUP)
    recorder.close()
    kept = Store(tmp_path / "run", recorder._store._files)
    kept.commit()
    for number in range(30):
        before = kept.file.path.read_bytes()
        kept.add([Entry(float(number), (GpsBytes(dice.randbytes(900)),))])
        kept.commit()
        after = kept.file.path.read_bytes()
        for cut in range(4096, len(after), 4096) if number > 5 else ():
            (tmp_path / "torn").write_bytes(after[:cut] + before[cut:])
            assert Recording(tmp_path / "torn").steps >= number
    kept.close()


def test_a_commit_cut_short_is_undone_by_its_journal(recording, steps, tmp_path):
    with closing(sqlite3.connect(recording, isolation_level=None)) as db:
        db.executescript("PRAGMA cache_size = 1; BEGIN; UPDATE blocks SET data = zeroblob(900000)")
        for suffix in ("", "-journal"):
            shutil.copy(f"{recording}{suffix}", tmp_path / f"crashed{suffix}")
    assert (tmp_path / "crashed").read_bytes() != recording.read_bytes()
    assert Recording(tmp_path / "crashed").steps == len(steps)


def test_two_days_of_live_running_fit_in_a_fifth_of_the_cap(tmp_path):
    """Fifty steps a second at uneven times, in blocks as small as a live run's."""
    run, dice = world(step_s=0.02), random.Random(0)
    kept = Store(tmp_path / "run", [])
    for _ in range(100):
        steps, frames = zip(
            *((run.step(), encode(frame_of(run.unit))) for _ in range(20)), strict=True
        )
        entries = [Entry(s.now_s + dice.random() / 100, s.inputs, s.output.verdicts) for s in steps]
        entries[0] = msgspec.structs.replace(entries[0], reading=steps[0].output.reading)
        entries[::7] = [
            msgspec.structs.replace(e, frame=frame)
            for e, frame in zip(entries[::7], frames[::7], strict=True)
        ]
        kept.add(entries)
    kept.commit()
    kept.close()
    assert kept.file.path.stat().st_size / run.now_s * 48 * 3600 < retention.CAP_BYTES / 5


def test_retention_deletes_old_runs_then_simulated_ones_and_never_two_days_of_live(tmp_path):
    def made(name, hours_old):
        (path := tmp_path / name).write_bytes(bytes(100))
        os.utime(path, (0, 1e9 - hours_old * 3600))
        return path

    oldest = made("20010101T000000Z-live-00000a.sqlite", 90)
    old = made("20010102T000000Z-live-00000b.sqlite", 49)
    live = made("20010103T000000Z-live-00000c.sqlite", 47)
    simulated = made("20010104T000000Z-sim-00000d.sqlite", 1)
    current = made("20010105T000000Z-sim-00000e.sqlite", 1)
    renamed = made("incident.sqlite", 1000)
    for cap, fits, gone in (
        (500, True, set()),
        (400, True, {oldest}),
        (300, True, {oldest, old}),
        (100, False, {oldest, old, simulated}),
    ):
        assert retention.make_room(current, 1e9, cap) is fits
        every = {oldest, old, live, simulated, current, renamed}
        assert set(tmp_path.iterdir()) == every - gone


def test_the_default_folder_is_tidied_when_a_run_starts(monkeypatch):
    monkeypatch.setattr(retention, "CAP_BYTES", 50_000)
    retention.default_folder().mkdir(parents=True)
    old = retention.default_folder() / "20010101T000000Z-live-00000a.sqlite"
    old.write_bytes(bytes(60_000))
    os.utime(old, (0, 0))
    recorder = Recorder(None, SETUP)
    recorder.close()
    assert list(retention.default_folder().iterdir()) == [recorder.path]
