"""Train control's journal: one checked line for each change, on the disk before it is acted on."""

import os
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from cabunit.control.accounts import Account, Record
from cabunit.errors import InputError
from cabunit.files.disk import MB, read_bytes, reason, too_new, write_atomically
from cabunit.route.signs import Territory

VERSION = 1
_RECORD: msgspec.json.Decoder[Record] = msgspec.json.Decoder(Record)
_CHECK_BYTES = 8
_LARGEST_BYTES = 2000 * MB


class _Header(Struct, frozen=True):
    cabunit_control_journal: int
    route_version: int = 0


class Journal:
    """Only one program can have it open. `records` is what earlier runs wrote."""

    def __init__(self, path: Path, territory: Territory, *, new: bool = False) -> None:
        self._path = path
        if new:
            write_atomically(path, _line(_Header(VERSION, territory.version)))
            _sync_folder(path.resolve().parent)
        elif not os.path.lexists(path):
            raise InputError(
                f"{path}: no such journal. If no train holds an order, start one with --new"
            )
        try:
            self._descriptor = os.open(path, os.O_RDWR | os.O_APPEND | getattr(os, "O_BINARY", 0))
        except OSError as error:
            raise InputError(f"{path}: {reason(error)}") from None
        try:
            self._lock()
            self.records = self._recover(territory)
        except InputError:
            self.close()
            raise

    def append(self, records: Iterable[Record]) -> None:
        """If this raises, nothing that follows from the records may be sent or shown."""
        self._write(b"".join(map(_line, records)))

    def close(self) -> None:
        os.close(self._descriptor)

    def _write(self, data: bytes, cut_at: int | None = None) -> None:
        if not data and cut_at is None:
            return
        try:
            if cut_at is not None:
                os.ftruncate(self._descriptor, cut_at)
            while data:
                data = data[os.write(self._descriptor, data) :]
            os.fsync(self._descriptor)
        except OSError as error:
            raise InputError(f"{self._path}: cannot write: {reason(error)}") from None

    def _lock(self) -> None:
        with suppress(ImportError):  # Windows has no such lock
            import fcntl

            try:
                fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                raise InputError(f"{self._path}: another train control has it open") from None

    def _recover(self, territory: Territory) -> list[Record]:
        data = read_bytes(self._path, _LARGEST_BYTES)
        *lines, last = data.split(b"\n")
        # A last line that was cut short was never acted on. Damage anywhere else may hide an order.
        whole = _checked(last) is not None
        if whole:
            lines.append(last)
        self._check_header(lines[0] if lines else b"", territory)
        records = [
            self._record(number, line, territory)
            for number, line in enumerate(lines[1:], 2)
            if line.strip()
        ]
        if whole:
            self._write(b"\n")
        elif last:
            self._write(b"", cut_at=len(data) - len(last))
        return records

    def _check_header(self, line: bytes, territory: Territory) -> None:
        try:
            header = msgspec.json.decode(_checked(line) or b"", type=_Header)
        except msgspec.DecodeError:
            raise InputError(f"{self._path}: line 1: not a train control journal") from None
        if header.cabunit_control_journal != VERSION:
            raise too_new(self._path, header.cabunit_control_journal, VERSION)
        if header.route_version != territory.version:
            raise InputError(f"{self._path}: line 1: it was kept for a route with other signs")

    def _record(self, number: int, line: bytes, territory: Territory) -> Record:
        with suppress(msgspec.DecodeError):
            record = _RECORD.decode(_checked(line) or b"")
            orders = record.orders if isinstance(record, Account) else []
            if all(0 <= order.to < len(territory.locations) for order in orders):
                return record
        raise InputError(f"{self._path}: line {number}: damaged, so a reservation may be missing")


def _line(value: Struct) -> bytes:
    text = msgspec.json.encode(value)
    return b"%08x %s\n" % (zlib.crc32(text), text)


def _checked(line: bytes) -> bytes | None:
    """What is left of an editor's byte order mark or line end does not count."""
    line = line.removeprefix(b"\xef\xbb\xbf").rstrip()
    text = line[_CHECK_BYTES + 1 :]
    return text if text and line[:_CHECK_BYTES] == b"%08x" % zlib.crc32(text) else None


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # not every system can
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
