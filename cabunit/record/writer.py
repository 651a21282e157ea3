"""The journey recorder. Nothing that goes wrong here reaches supervision, except as a message."""

import sqlite3
import threading
import time
import zlib
from collections import deque
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from math import inf
from pathlib import Path

import msgspec
from msgspec.structs import astuple, replace

from cabunit import __version__
from cabunit.core.inputs import Check, Input
from cabunit.core.screen.instruments import Reading, worth_keeping
from cabunit.core.unit import Output, Setup
from cabunit.errors import InputError
from cabunit.files.disk import exists, is_file, is_folder
from cabunit.record import retention
from cabunit.record.format import HEADER, ROUTE, Entry, Header
from cabunit.record.store import Store

_COMMIT_S = 0.4
_QUEUED_STEPS = 30_000  # ten minutes of live running
_STALLED_S = 5.0
_TIDY_S = 600.0
_CLOSE_S = 10.0


class Recorder:
    def __init__(
        self, path: Path | None, setup: Setup, *, blocking: bool = False, scenario: str = ""
    ) -> None:
        """With no `path`, a new file in the default folder. InputError if `path` holds anything.

        `blocking` is for simulated runs, and marks the recording as one: `add` then waits for the
        disk rather than lose a step.
        """
        started = datetime.now(UTC)
        self.path = path or retention.new_path(started, simulated=blocking)
        self._blocking = blocking
        self._tidy_s = inf if path else -inf
        self._queue: deque[Entry] = deque()
        self._sampled: Reading | None = None
        self._dropped = self._lost = 0
        self._closing, self._over_cap = False, False
        self._wake, self._drained = threading.Event(), threading.Event()
        self._round_s = time.monotonic()
        self._store = Store(self.path, _files(setup, started, scenario, simulated=blocking))
        self._thread = threading.Thread(target=self._work, name="recorder", daemon=True)
        self._problem = _unrecordable(self.path, setup)
        self._open = not self._problem
        if self._open:
            self._claim()
            self._write()
            self._thread.start()

    def _claim(self) -> None:
        try:
            self._store.claim()
        except FileExistsError:
            raise InputError(f"{self.path}: already exists, and was left as it is") from None
        except OSError:
            pass  # every write tries again, and says why it failed

    def add(
        self, now_s: float, inputs: Iterable[Input], output: Output, notes: Sequence[str] = ()
    ) -> None:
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
        reading = None
        if worth_keeping(output.reading, self._sampled, eventful=bool(output.events or notes)):
            reading = self._sampled = output.reading
        self._queue.append(
            Entry(
                now_s,
                tuple(inputs),
                output.verdicts,
                reading,
                output.events,
                self._dropped,
                tuple(notes),
            )
        )
        self._dropped = 0

    def check(self) -> Check:
        problem = self._problem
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
            self._over_cap = not retention.make_room(self.path, time.time(), retention.CAP_BYTES)

    def _write(self, *, closing: bool = False) -> None:
        self._round_s = time.monotonic()
        self._store.add([_rounded(self._queue.popleft()) for _ in range(len(self._queue))])
        self._drained.set()
        try:
            self._store.commit(closing=closing)
        except (OSError, sqlite3.Error) as error:
            self._problem = f"cannot write: {_reason(error)}"
        else:
            self._problem = ""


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


def _rounded(entry: Entry) -> Entry:
    """Readings are only ever looked at, and short figures pack far better."""
    if entry.reading is None:
        return entry
    values = [round(v, 3) if isinstance(v, float) else v for v in astuple(entry.reading)]
    return replace(entry, reading=Reading(*values))  # type: ignore[arg-type]


def _files(
    setup: Setup, started: datetime, scenario: str, *, simulated: bool
) -> list[tuple[str, bytes]]:
    route = setup.route
    header = Header(
        release=__version__,
        started=f"{started:%Y-%m-%dT%H:%M:%SZ}",
        simulated=simulated,
        route=route.name,
        illustrative=route.illustrative,
        units=route.units,
        posts=route.posts.posts,
        settings=msgspec.to_builtins(route.settings, enc_hook=float),
        trains=tuple(msgspec.to_builtins(train, enc_hook=float) for train in setup.trains),
        confirmed=setup.confirmed,
        address=setup.address,
        nonce=setup.nonce,
        has_radio=setup.has_radio,
        has_loco=setup.has_loco,
        scenario=scenario,
    )
    sources = [(ROUTE + name, zlib.compress(data, 1)) for name, data in route.sources.items()]
    return [(HEADER, msgspec.json.encode(header, enc_hook=float)), *sources]
