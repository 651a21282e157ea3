"""Packs entries into chained blocks and commits them, keeping what the disk will not yet take."""

import os
import sqlite3
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from msgspec.structs import astuple, replace

from cabunit.record import format as form
from cabunit.record.format import Block, Entry

_STREAM_STEPS = 2000  # a seek unpacks one stream, which is at most twice this
_HELD_BYTES = 16_000_000  # hours of live running
_BUSY_S = 2.0


class Store:
    """For one thread at a time."""

    def __init__(self, path: Path, files: Sequence[tuple[str, bytes]]) -> None:
        self.path = path
        self._files = files
        self._claimed = self._made = self._begun = False
        self._db: sqlite3.Connection | None = None
        self._hash = form.files_hash(files)
        self._blocks = 0
        self._held: list[Block] = []
        self._held_bytes = 0
        self._stream = zlib.compressobj()
        self._stream_steps = 0
        self._dropped = 0
        self.lost = 0

    def claim(self) -> None:
        """Make the file, or take an empty one as from mktemp. Else FileExistsError."""
        if not self._claimed:
            with suppress(FileExistsError):  # a file in the folder's place is refused next
                self.path.parent.mkdir(parents=True, exist_ok=True)
            if not self._is_empty_file():
                os.close(os.open(self.path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666))
                self._made = True
            self._claimed = True

    def _is_empty_file(self) -> bool:
        return self.path.is_file() and not self.path.stat().st_size

    def add(self, entries: list[Entry]) -> None:
        if self._held_bytes > _HELD_BYTES:
            self._dropped += sum(1 + entry.lost for entry in entries)
            self.lost += len(entries)
            return
        if entries and self._dropped:
            entries[0] = replace(entries[0], lost=entries[0].lost + self._dropped)
            self._dropped = 0
        for first in range(0, len(entries), _STREAM_STEPS):
            self._pack(entries[first : first + _STREAM_STEPS])

    def _pack(self, entries: list[Entry]) -> None:
        plain = b"".join(map(form.encode, entries))
        if self._stream_steps >= _STREAM_STEPS:
            self._stream, self._stream_steps = zlib.compressobj(), 0
        fresh = int(self._stream_steps == 0)
        data = self._stream.compress(plain) + self._stream.flush(zlib.Z_SYNC_FLUSH)
        self._stream_steps += len(entries)
        self._blocks += 1
        self._hash = form.block_hash(self._hash, self._blocks, fresh, len(entries), data)
        self._held.append(Block(self._blocks, fresh, len(entries), data, self._hash))
        self._held_bytes += len(data)

    def commit(self, *, closing: bool = False) -> None:
        """Raises OSError or sqlite3.Error, after which it may be tried again."""
        if self._begun and not self._held and not closing:
            return
        closed = int(closing and not self._dropped)
        head = self._blocks, closed, form.head_hash(self._hash, self._blocks, closed)
        try:
            db = self._db = self._db or self._connect()
            db.execute("BEGIN IMMEDIATE")
            if not self._begun:
                self._begin(db)
            # A commit that was reported as failed may have reached the disk all the same.
            insert = "INSERT OR REPLACE INTO blocks VALUES (?, ?, ?, ?, ?)"
            db.executemany(insert, map(astuple, self._held))
            db.execute("UPDATE head SET blocks = ?, closed = ?, hash = ?", head)
            db.execute("COMMIT")
        except sqlite3.Error:
            self._disconnect()
            raise
        self._begun, self._held, self._held_bytes = True, [], 0

    def _connect(self) -> sqlite3.Connection:
        self.claim()
        db = sqlite3.connect(
            f"{self.path.absolute().as_uri()}?mode=rw",
            _BUSY_S,
            isolation_level=None,
            check_same_thread=False,
            uri=True,
        )
        # Not WAL: that leaves the newest commits in a second file, which nobody would copy.
        db.execute("PRAGMA journal_mode = DELETE")
        db.execute("PRAGMA synchronous = EXTRA")
        return db

    def _begin(self, db: sqlite3.Connection) -> None:
        db.execute(f"PRAGMA application_id = {form.APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {form.VERSION}")
        for statement in form.SCHEMA:
            db.execute(statement)
        db.executemany("INSERT INTO files VALUES (?, ?)", self._files)
        db.execute("INSERT INTO head VALUES (0, 0, x'')")

    def _disconnect(self) -> None:
        if self._db:
            with suppress(sqlite3.Error):
                self._db.close()
        self._db = None

    def close(self) -> None:
        self._disconnect()
        with suppress(OSError):
            if self._made and not self._begun and self._is_empty_file():
                self.path.unlink()
