"""Packs entries into chained blocks and commits them, keeping what the disk will not yet take."""

import sqlite3
import zlib
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

from msgspec.structs import astuple, replace

from cabunit.record import format as form
from cabunit.record.disk_file import DiskFile
from cabunit.record.format import Block, Detail, Entry
from cabunit.record.header import APPLICATION_ID, VERSION
from cabunit.record.patches import Parts, parts_of, patch_between

_STREAM_STEPS = 2000  # a seek unpacks one stream, which is at most twice this
_HELD_BYTES = 16_000_000  # hours of live running
_BUSY_S = 2.0


class Store:
    """For one thread at a time."""

    def __init__(self, path: Path, files: Sequence[tuple[str, bytes]]) -> None:
        self.file = DiskFile(path)
        self._files = files
        self._db: sqlite3.Connection | None = None
        self._hash = form.files_hash(files)
        self._blocks = 0
        self._held: list[Block] = []
        self._held_bytes = 0
        self._journal, self._details, self._frame = zlib.compressobj(), zlib.compressobj(), Parts()
        self._stream_steps = 0
        self._dropped = 0
        self._dropped_devices: dict[str, bytes] = {}
        self.lost = 0

    def add(self, entries: list[Entry]) -> None:
        if self._held_bytes > _HELD_BYTES:
            self._dropped += sum(1 + entry.lost for entry in entries)
            self.lost += len(entries)
            for entry in entries:
                self._dropped_devices |= entry.devices
            return
        if entries and self._dropped:
            lost, devices = entries[0].lost + self._dropped, entries[0].devices
            entries[0] = replace(entries[0], lost=lost, devices=self._dropped_devices | devices)
            self._dropped, self._dropped_devices = 0, {}
        for first in range(0, len(entries), _STREAM_STEPS):
            self._pack(entries[first : first + _STREAM_STEPS])

    def _pack(self, entries: list[Entry]) -> None:
        if self._stream_steps >= _STREAM_STEPS:
            self._journal, self._details = zlib.compressobj(), zlib.compressobj()
            self._frame, self._stream_steps = Parts(), 0
        numbered = enumerate(entries, self._stream_steps)
        marks = [mark for step, entry in numbered if (mark := form.mark_of(step, entry))]
        journal = _deflated(self._journal, form.encode(marks)) if marks else b""
        data = _deflated(self._details, form.encode_each(list(map(self._detail, entries))))
        self._blocks += 1
        block = Block(self._blocks, int(not self._stream_steps), len(entries), journal, data, b"")
        self._stream_steps += len(entries)
        self._hash = form.block_hash(self._hash, block)
        self._held.append(replace(block, hash=self._hash))
        self._held_bytes += len(journal) + len(data)

    def _detail(self, entry: Entry) -> Detail:
        patch = None
        if entry.frame:
            last, self._frame = self._frame, parts_of(entry.frame)
            patch = patch_between(last, self._frame)
        return Detail(entry.now_s, patch, entry.inputs, entry.verdicts, entry.sent)

    def commit(self, *, closing: bool = False) -> None:
        """Raises OSError or sqlite3.Error, after which it may be tried again."""
        if not self.file.made:
            self.file.make(self._empty_recording())
        self._follow()
        if not self._held and not closing:
            return
        closed = int(closing and not self._dropped)
        while True:  # until a commit has been made with the file lying still
            try:
                self._commit(closed)
            except sqlite3.Error:
                self._disconnect()
                if not self._follow():
                    raise
            else:
                if not self._follow():
                    break
        self._held, self._held_bytes = [], 0

    def replace_files(self, files: Sequence[tuple[str, bytes]]) -> None:
        """Straight after a commit. The chain starts from the files, so it is made again, at once.

        It raises as `commit` does, and may be tried again.
        """
        self._disconnect()
        with closing(self._connect()) as db:
            db.execute("BEGIN IMMEDIATE")
            db.executemany("UPDATE files SET data = ? WHERE name = ?", [row[::-1] for row in files])
            chain = form.files_hash(files)
            for number in range(1, self._blocks + 1):
                row = db.execute("SELECT * FROM blocks WHERE number = ?", (number,)).fetchone()
                chain = form.block_hash(chain, Block(*row))
                db.execute("UPDATE blocks SET hash = ? WHERE number = ?", (chain, number))
            (closed,) = db.execute("SELECT closed FROM head").fetchone()
            db.execute("UPDATE head SET hash = ?", (form.head_hash(chain, self._blocks, closed),))
            db.execute("COMMIT")
        self._files, self._hash = files, chain

    def rename(self, path: Path) -> None:
        self._disconnect()
        self.file.rename(path)

    def _follow(self) -> bool:
        """SQLite will not write to a file that has moved, since its journal goes by name."""
        if moved := self.file.follow():
            self._disconnect()
        return moved

    def _commit(self, closed: int) -> None:
        db = self._db = self._db or self._connect()
        db.execute("BEGIN IMMEDIATE")
        # A commit that was reported as failed may have reached the disk all the same.
        insert = "INSERT OR REPLACE INTO blocks VALUES (?, ?, ?, ?, ?, ?)"
        db.executemany(insert, map(astuple, self._held))
        head = self._blocks, closed, form.head_hash(self._hash, self._blocks, closed)
        db.execute("UPDATE head SET blocks = ?, closed = ?, hash = ?", head)
        db.execute("COMMIT")

    def _connect(self) -> sqlite3.Connection:
        db = sqlite3.connect(
            f"{self.file.path.absolute().as_uri()}?mode=rw",
            _BUSY_S,
            isolation_level=None,
            check_same_thread=False,
            uri=True,
        )
        # Not WAL: that leaves the newest commits in a second file, which nobody would copy.
        db.execute("PRAGMA journal_mode = DELETE")
        db.execute("PRAGMA synchronous = EXTRA")
        return db

    def _empty_recording(self) -> bytes:
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
            db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            db.execute(f"PRAGMA user_version = {VERSION}")
            for statement in form.SCHEMA:
                db.execute(statement)
            db.executemany("INSERT INTO files VALUES (?, ?)", self._files)
            head_hash = form.head_hash(form.files_hash(self._files), 0, 0)
            db.execute("INSERT INTO head VALUES (0, 0, ?)", (head_hash,))
            return db.serialize()

    def _disconnect(self) -> None:
        if self._db:
            with suppress(sqlite3.Error):
                self._db.close()
        self._db = None

    def close(self) -> None:
        self._disconnect()
        self.file.close()


def _deflated(stream: "zlib._Compress", plain: bytes) -> bytes:
    return stream.compress(plain) + stream.flush(zlib.Z_SYNC_FLUSH)
