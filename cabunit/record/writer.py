"""The journey recorder. Nothing that goes wrong here reaches supervision, except as a message."""

import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, datetime
from math import inf
from pathlib import Path

from msgspec import Struct

from cabunit.core.inputs import Check, EnterOrder, EnterTrain, Input, Press
from cabunit.core.screen.instruments import Reading, worth_keeping
from cabunit.core.unit import Output, Setup
from cabunit.errors import InputError
from cabunit.files.disk import exists, is_file, is_folder
from cabunit.record import retention
from cabunit.record.format import Entry, encode, rounded
from cabunit.record.frame import Frame
from cabunit.record.header import Sitting
from cabunit.record.setup import as_simulated, setup_files
from cabunit.record.store import Store

_COMMIT_S = 0.4
_QUEUED_STEPS = 30_000  # ten minutes of live running
_STALLED_S = 5.0
_TIDY_S = 600.0
_CLOSE_S = 10.0
_BY_THE_DRIVER = frozenset({Press, EnterTrain, EnterOrder})


class Shot(Struct, frozen=True):
    frame: Frame
    devices: Mapping[str, object] = {}  # the true wayside's views that have changed, by name


class Recorder:
    def __init__(
        self,
        path: Path | None,
        setup: Setup,
        *,
        blocking: bool = False,
        scenario: str = "",
        sitting: Sitting | None = None,
        frame_s: float = 0.0,
    ) -> None:
        """With no `path`, a new file in the default folder. InputError if `path` holds anything.

        `blocking` is for simulated runs, and marks the recording as one: `add` then waits for the
        disk rather than lose a step. A frame is kept after each press or event, and otherwise
        every `frame_s`.
        """
        started = datetime.now(UTC)
        self._named = path or retention.new_path(started, simulated=blocking)
        self._blocking = blocking
        self._frame_s, self._shot_s, self._blind = frame_s, -inf, ""
        self._tidy_s = inf if path else -inf
        self._queue: deque[Entry] = deque()
        self._sampled: Reading | None = None
        self._dropped = self._lost = 0
        self._closing, self._over_cap = False, False
        self._wake, self._drained = threading.Event(), threading.Event()
        self._round_s = time.monotonic()
        files = setup_files(setup, started, scenario, sitting, simulated=blocking)
        self._store, self._files = Store(self._named, files), files
        self._own_name, self._to_mark = path is None, False
        self._thread = threading.Thread(target=self._work, name="recorder", daemon=True)
        self._problem = _unrecordable(self.path, setup)
        self._open = not self._problem
        if self._open:
            if self._store.file.taken:
                raise InputError(f"{self.path}: already exists, and was left as it is")
            self._write()
            self._thread.start()

    @property
    def path(self) -> Path:
        """Where the file now is."""
        return self._store.file.path

    def add(
        self,
        now_s: float,
        inputs: Iterable[Input],
        output: Output,
        notes: Sequence[str] = (),
        shoot: Callable[[], Shot] | None = None,
        control: bytes = b"",
    ) -> None:
        """`shoot` is called at once if this step is to have a frame."""
        while self._blocking and self._open and len(self._queue) >= _QUEUED_STEPS:
            self._drained.clear()
            self._wake.set()
            self._drained.wait(_COMMIT_S)
        if not self._open:
            return
        if len(self._queue) >= _QUEUED_STEPS:
            self._dropped += 1
            self._lost += 1
            return
        reading, given, eventful = None, tuple(inputs), bool(output.events or notes)
        if worth_keeping(output.reading, self._sampled, eventful=eventful):
            self._sampled, reading = output.reading, rounded(output.reading)
        devices, frame = {}, b""
        # A poll changes nothing on the screen.
        news = eventful and (bool(notes) or any(e.event != "radio_tx" for e in output.events))
        if shoot and (news or now_s - self._shot_s >= self._frame_s or _pressed(given)):
            self._shot_s = now_s
            try:
                shot = shoot()
                devices = {key: encode(view) for key, view in shot.devices.items()}
                frame = encode(shot.frame)
            except Exception as error:  # supervision goes on, and so does the rest of the record
                self._blind = f"a screen could not be recorded: {error}"
        said = reading, output.events, self._dropped, tuple(notes)
        self._queue.append(
            Entry(now_s, given, output.verdicts, *said, output.radio, devices, frame, control)
        )
        self._dropped = 0

    def mark_simulated(self) -> None:
        """A run on real ports has turned out to be fed by a simulator."""
        self._to_mark = True

    def check(self) -> Check:
        problem = self._problem or self._blind
        if self._thread.is_alive() and time.monotonic() - self._round_s > _STALLED_S:
            problem = problem or "the disk is not answering"
        if lost := self._lost + self._store.lost:
            problem = problem or (
                "part of this run was lost" if self._open else f"{lost} steps lost"
            )
        if self._over_cap:
            problem = problem or "its folder is over the size cap"
        return Check("Recorder", not problem, problem)

    def close(self) -> None:
        """Write what is left. `check` then tells whether all of it was written."""
        self._closing, self._open = True, False
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join(None if self._blocking else _CLOSE_S)

    def _work(self) -> None:
        try:
            self._tidy()
            while not self._closing:
                self._wake.wait(max(self._round_s + _COMMIT_S - time.monotonic(), 0.0))
                self._wake.clear()
                self._write()
                self._tidy()
            self._write(closing=not self._dropped)
        except Exception as error:  # whatever it is, the driver must hear that recording stopped
            self._problem = f"stopped: {error}"
        finally:
            self._open = False
            self._store.close()

    def _tidy(self) -> None:
        if time.monotonic() >= self._tidy_s:
            self._tidy_s = time.monotonic() + _TIDY_S
            self._over_cap = not retention.make_room(self._named, time.time(), retention.CAP_BYTES)

    def _write(self, *, closing: bool = False) -> None:
        self._round_s = time.monotonic()
        self._store.add([self._queue.popleft() for _ in range(len(self._queue))])
        self._drained.set()
        try:
            self._store.commit(closing=closing)
            if self._to_mark:
                self._mark()
        except (OSError, sqlite3.Error) as error:
            self._problem = f"cannot write: {_reason(error)}"
        else:
            self._problem = ""

    def _mark(self) -> None:
        self._store.replace_files(as_simulated(self._files))
        if self._own_name and self.path == self._named:
            self._store.rename(retention.simulated_path(self._named))
            self._named = self.path
        self._to_mark = False


def _reason(error: OSError | sqlite3.Error) -> str:
    if isinstance(error, OSError):
        return (error.strerror or str(error)).lower()
    name = getattr(error, "sqlite_errorname", "")
    if name == "SQLITE_FULL":
        return "the disk is full"
    return "the disk is full or failing" if name.startswith("SQLITE_IOERR") else str(error)


def _unrecordable(path: Path, setup: Setup) -> str:
    if not setup.route.sources:
        return "not recording: the route has no files, so the run could not be replayed"
    if exists(path) and not (is_file(path) or is_folder(path)):
        return "cannot write: a recording needs an ordinary file"
    return ""


def _pressed(inputs: tuple[Input, ...]) -> bool:
    return bool(inputs) and not _BY_THE_DRIVER.isdisjoint(map(type, inputs))
