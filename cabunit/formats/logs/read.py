"""Logs as timed inputs. The format is told by content, and logs are streamed."""

import io
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from pathlib import Path
from typing import BinaryIO, TypeVar

from cabunit.core.inputs import GpsBytes, GpsFix
from cabunit.core.position.model import Fix
from cabunit.core.position.nmea import SILENCE_S, NmeaReader
from cabunit.core.position.stamps import step_s
from cabunit.errors import InputError
from cabunit.files.assumptions import tell
from cabunit.files.disk import MAX_FILE_BYTES, open_binary, too_large
from cabunit.files.text import refuse_binary
from cabunit.formats.logs import log_nmea, log_tables, log_xml, packed
from cabunit.formats.logs.points import Point

T = TypeVar("T")
_Inputs = Iterator[tuple[float, GpsBytes | GpsFix]]

_HEAD_BYTES = 1 << 18
_ORDINARY_STEP_S = 5.0
_MOST_BACKWARD_STEPS = 3


def read_log(path: Path | str) -> Iterator[tuple[float, GpsBytes | GpsFix]]:
    """Each epoch with its seconds since the first valid fix, which never decrease."""
    return Log(path).inputs()


def read_fixes(path: Path | str) -> Iterator[tuple[float, Fix]]:
    return Log(path).fixes()


class Log:
    """One reading of a log. The counts are final once it has been read to its end."""

    def __init__(self, path: Path | str) -> None:
        self.name = str(path)
        self.skipped = 0  # lines that could not be used
        self.invalid = 0  # epochs without a fix
        self._notes: list[list[str]] = []  # each reader's, which grow as it reads

    def inputs(self) -> Iterator[tuple[float, GpsBytes | GpsFix]]:
        with open_binary(self.name) as file:
            try:
                head = file.read(_HEAD_BYTES)
                yield from self._unpack(head, file)
            except OSError as error:
                raise InputError(f"{self.name}: cannot be read: {error.strerror}") from None
        tell([note for notes in self._notes for note in notes])

    def fixes(
        self, inputs: Iterable[tuple[float, GpsBytes | GpsFix]] | None = None
    ) -> Iterator[tuple[float, Fix]]:
        """Give the `inputs` if they have been read already."""
        reader = NmeaReader()
        for t_s, given in self.inputs() if inputs is None else inputs:
            if isinstance(given, GpsFix):
                yield t_s, given.fix
            else:
                yield from reader.feed(t_s, given.data)
        yield from reader.flush()
        self.skipped += reader.skipped
        self.invalid += reader.invalid

    def _unpack(self, head: bytes, rest: BinaryIO) -> _Inputs:
        if packed.is_packed(head):
            data = head + rest.read(MAX_FILE_BYTES)
            if len(data) > MAX_FILE_BYTES:
                raise too_large(self.name, MAX_FILE_BYTES)
            if (found := packed.unpacked(data, self.name)) is None:
                return self._tabled(io.BytesIO(data), android=False)
            rest = io.BytesIO(found[0])
            head = rest.read(_HEAD_BYTES)
            self._notes.append(found[1])
        return self._parse(head, io.BufferedReader(_Rejoined(head, rest)))

    def _parse(self, head: bytes, source: BinaryIO) -> _Inputs:
        refuse_binary(head, self.name)
        if log_xml.is_xml(head):
            points = log_xml.XmlPoints(source, self.name, head)
            self._notes.append(points.notes)
            return _timed(self._points(points))
        android = log_tables.is_android(head)
        if log_nmea.is_nmea(head) and not (android and log_tables.has_android_fix(head)):
            return _nmea_inputs(source)
        try:
            return self._tabled(source, android=android)
        except InputError as error:
            if len(head) < _HEAD_BYTES and log_nmea.has_cut_sentence(head):
                return _nmea_inputs(io.BytesIO(head))
            raise InputError(f"{error} (a log is NMEA, GPX, KML or CSV)") from None

    def _tabled(self, source: BinaryIO, *, android: bool) -> _Inputs:
        points = log_tables.TablePoints(source, self.name, android=android)
        self._notes.append(points.notes)
        return _timed(self._points(points))

    def _points(self, points: Iterable[Point]) -> Iterator[tuple[float | None, bool, GpsFix]]:
        last: Fix | None = None
        shared: Fix | None = None  # the latest fix whose time another position had too
        untimed = backward = 0
        moved: str | None = None  # the first point with the time before it, but a new place
        for where, fix in points:
            if fix is None:
                self.invalid += 1
                continue
            if fix.time_of_day_s is None:
                untimed += 1
                continue
            if last and last.time_of_day_s is not None:
                step = step_s(last.time_of_day_s, fix.time_of_day_s)
                if step == 0 and fix.day == last.day:
                    self.skipped += 1
                    if (fix.lat, fix.lon) != (last.lat, last.lon):
                        moved, shared = moved or where, last
                    continue
                if shared is last and step == 60 and fix.time_of_day_s % 60 == 0:
                    raise InputError(
                        f"{self.name}, {moved}: the times have lost their seconds; in the "
                        "spreadsheet, format the column as yyyy-mm-dd hh:mm:ss.000"
                    )
                backward = backward + 1 if step < 0 else 0
                if backward >= _MOST_BACKWARD_STEPS:
                    raise InputError(f"{self.name}, {where}: time runs backwards; sort by time")
            last = fix
            yield fix.time_of_day_s, True, GpsFix(fix)
        if untimed and last is None:
            raise InputError(f"{self.name}: no point has a time, so it is not the log of a journey")
        self.skipped += untimed
        if moved:
            note = (
                f"{self.name}, {moved}: a new position at the same time; only the first at each "
                "time is used, so check that the times have not been rounded"
            )
            self._notes.append([note])


def _nmea_inputs(stream: BinaryIO) -> Iterator[tuple[float, GpsBytes]]:
    epochs = log_nmea.epochs(stream)
    probe = NmeaReader()
    for first in epochs:
        if probe.feed(0.0, first[1]) or probe.feed(SILENCE_S, b""):
            rest = chain([first], epochs)
            yield from _timed((s, log_nmea.claims_fix(data), GpsBytes(data)) for s, data in rest)
            return
        yield 0.0, GpsBytes(first[1])


def _timed(stamped: Iterable[tuple[float | None, bool, T]]) -> Iterator[tuple[float, T]]:
    """From (time of day, whether to believe a long step to it, item) to (seconds, item)."""
    t_s = 0.0
    interval_s = 1.0
    anchor: tuple[float, float] | None = None  # the last stamp believed, and its t
    for index, (entry, following) in enumerate(pairwise(chain(stamped, [None]))):
        assert entry is not None
        stamp_s, sure, item = entry
        if stamp_s is None:
            t_s += interval_s if index and anchor is None else 0.0
        elif anchor is None:
            anchor = stamp_s, t_s
        else:
            step = step_s(anchor[0], stamp_s)
            next_s = following[0] if following else None
            across = None if next_s is None else step_s(anchor[0], next_s)
            if 0 < step <= _ORDINARY_STEP_S:
                interval_s = step
            elif across is not None and across > 0 and not 0 < step <= across:
                step = 0.0  # one stamp out of line with those either side
                t_s = max(t_s, anchor[1] + min(across / 2, interval_s))
            elif not sure:
                step = 0.0
            elif step < 0:
                step = interval_s  # the clock was set back, or two logs were joined
            if step:
                t_s = max(t_s, round(anchor[1] + step, 6))
                anchor = stamp_s, t_s
        yield t_s, item


class _Rejoined(io.RawIOBase):
    """A stream with its first bytes put back, so that a pipe can be a log too."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "bytearray | memoryview") -> int:  # type: ignore[override]
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)
