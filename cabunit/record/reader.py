"""Reads a recording as far as its hash chain holds. Nothing here runs the unit."""

import sqlite3
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from cabunit.errors import InputError
from cabunit.files.disk import MAX_FILE_BYTES
from cabunit.formats.progress import with_bar
from cabunit.record import format as form
from cabunit.record.database import UNREADABLE, DamagedError, header_of, opened, read_files
from cabunit.record.format import Block, Detail, Entry, Mark, Picture
from cabunit.record.header import HEADER, Header
from cabunit.record.patches import Parts, patched

_ROWS = 2000  # at a time, so that a run still being recorded is not locked out for long
_UNPACKABLE = (zlib.error, msgspec.MsgspecError, OverflowError, UnicodeError, struct.error)


@dataclass
class _Stream:
    steps: int = 0
    journal_blocks: int = 0
    journal: bytearray = field(default_factory=bytearray)
    data: bytearray = field(default_factory=bytearray)


Pictures = tuple[list[float], list[Parts | None]]  # each step's time, and the frame then standing


class Recording:
    """Held packed, in about the file's size. Never changed, so snapshots share it."""

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        self.steps = 0
        self.closed = False  # the run ended properly
        self.damage = ""  # why reading stopped early
        self._streams: list[_Stream] = []
        self._pictures: dict[int, Pictures] = {}  # of the streams last asked for
        with opened(self.path) as db:
            self.version: int = db.execute("PRAGMA user_version").fetchone()[0]
            self._files = read_files(db)
            self.header = header_of(self._files)
            self.hash = form.files_hash(self._files)
            self._blocks = 0
            try:
                self.damage = self._read_chain(db)
            except UNREADABLE as error:
                self.damage = f"block {self._blocks + 1} cannot be read ({error})"

    def __deepcopy__(self, memo: object) -> "Recording":
        return self

    def _read_chain(self, db: sqlite3.Connection) -> str:
        while True:
            db.execute("BEGIN")  # the head must be of the same moment as the last blocks
            for block in (blocks := _blocks_after(db, self._blocks, self.version)):
                if fault := self._take(block):
                    return fault
            heads = []
            with suppress(*UNREADABLE):  # the blocks are worth having without it
                heads = db.execute("SELECT blocks, closed, hash FROM head").fetchall()
            db.rollback()
            if not blocks or (heads and heads[0][0] == self._blocks):
                return self._check_head(heads, db)

    def _take(self, block: Block) -> str:
        number = self._blocks + 1
        if block.number != number:
            return f"block {number} is missing"
        if block.hash != form.block_hash(self.hash, block):
            also = "the route, the trains, the settings or " if number == 1 else ""
            return f"{also}block {number} has been changed"
        if block.fresh or number == 1:
            self._streams.append(_Stream())
        stream = self._streams[-1]
        stream.steps += block.steps
        stream.journal_blocks += bool(block.journal)
        stream.journal += block.journal
        stream.data += block.data
        self.hash, self._blocks, self.steps = block.hash, number, self.steps + block.steps
        return ""

    def _check_head(self, heads: list[tuple[object, ...]], db: sqlite3.Connection) -> str:
        if db.execute("SELECT 1 FROM blocks WHERE number < 1").fetchall():
            return "a block has been added"
        for closed in (0, 1):
            if heads == [(self._blocks, closed, form.head_hash(self.hash, self._blocks, closed))]:
                self.closed = bool(closed)
                return ""
        return f"its end, after block {self._blocks}, is missing or has been changed"

    @property
    def streams(self) -> int:
        return len(self._streams)

    def marks(self, index: int) -> list[Mark]:
        if self.version == 1:
            marks = (form.mark_of(*numbered) for numbered in enumerate(self.stream(index)))
            return [mark for mark in marks if mark]
        with self._unpacking():
            stream = self._streams[index]
            return form.decode_marks(_inflated(stream.journal), stream.journal_blocks)

    def stream(self, index: int) -> list[Entry]:
        with self._unpacking():
            stream = self._streams[index]
            if self.version == 1:
                return form.decode(_inflated(stream.data), stream.steps, Entry)
            details = form.decode(_inflated(stream.data), stream.steps, Detail)
        marks, nothing = {mark.step: mark for mark in self.marks(index)}, Mark(0, 0.0)
        return [_entry(detail, marks.get(step, nothing)) for step, detail in enumerate(details)]

    def pictures(self, index: int) -> Pictures:
        if index not in self._pictures:
            self._pictures = dict(list(self._pictures.items())[-1:])
            self._pictures[index] = self._read_pictures(index)
        return self._pictures[index]

    def _read_pictures(self, index: int) -> Pictures:
        stream = self._streams[index]
        if self.version == 1:
            return [entry.now_s for entry in self.stream(index)], [None] * stream.steps
        frames: list[Parts | None] = []
        standing = None
        with self._unpacking():
            pictures = form.decode(_inflated(stream.data), stream.steps, Picture)
            for picture in pictures:
                if picture.frame:
                    standing = patched(standing or Parts(), picture.frame)
                frames.append(standing)
        return [picture.now_s for picture in pictures], frames

    @contextmanager
    def _unpacking(self) -> Iterator[None]:
        try:
            yield
        except _UNPACKABLE as error:
            raise DamagedError(f"{self.path}: its steps cannot be read: {error}") from None

    def file(self, name: str) -> bytes:
        return dict(self._files).get(name, b"")

    def entries_with_bar(self) -> Iterator[Entry]:
        return with_bar(self.entries(), " steps", self.steps)

    def entries(self) -> Iterator[Entry]:
        for index in range(self.streams):
            yield from self.stream(index)

    def route_sources(self) -> dict[str, bytes]:
        try:
            return {
                name.removeprefix(form.ROUTE): _inflated(data)
                for name, data in self._files
                if name.startswith(form.ROUTE)
            }
        except zlib.error as error:
            raise InputError(f"{self.path}: its route is damaged: {error}") from None


def read_header(path: Path) -> Header:
    with opened(path) as db:
        return header_of(read_files(db, HEADER))


def structure_fault(path: Path) -> str:
    """What SQLite's own check of the file finds, if anything."""
    with opened(path) as db:
        (verdict,) = db.execute("PRAGMA quick_check(1)").fetchone()
    return "" if verdict == "ok" else " ".join(verdict.split())


def _entry(detail: Detail, mark: Mark) -> Entry:
    said = mark.reading, mark.events, mark.lost, mark.notes
    return Entry(detail.now_s, detail.inputs, detail.verdicts, *said, detail.sent)


def _inflated(data: bytes | bytearray) -> bytes:
    return zlib.decompressobj().decompress(data, MAX_FILE_BYTES)


def _blocks_after(db: sqlite3.Connection, number: int, version: int) -> list[Block]:
    """The next few. At a damaged page, all that can be had before it."""
    journal = "x''" if version == 1 else "journal"
    query = f"SELECT number, fresh, steps, {journal}, data, hash FROM blocks WHERE number "
    try:
        rows = db.execute(f"{query} > ? ORDER BY number LIMIT {_ROWS}", (number,)).fetchall()
        return _blocks(rows)
    except UNREADABLE:
        return _blocks(db.execute(f"{query} = ?", (number + 1,)).fetchall())


def _blocks(rows: list[tuple[object, ...]]) -> list[Block]:
    return msgspec.convert(rows, list[Block], builtin_types=[bytes])
