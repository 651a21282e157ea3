"""The points of a log that is a table: CSV, a workbook, or the Fix lines of Android's loggers."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, pairwise
from typing import BinaryIO

from cabunit.core.position.model import Fix
from cabunit.errors import InputError
from cabunit.files.table import CUT_SHORT, Row, Table, header_key
from cabunit.files.text import shown
from cabunit.formats.logs import table_places, table_times
from cabunit.formats.logs.points import NO_VALUE, Point, make_fix
from cabunit.units import KMH, KNOT, MPH

_COLUMNS = {
    **table_times.COLUMNS,
    **table_places.COLUMNS,
    "speed_mps": ("speed_m_s", "velocity_m_s", "velocity_mps"),
    "speed_kmh": ("speed_kph", "kmh", "velocity_kmh"),
    "speed_mph": ("mph",),
    "speed_knots": ("speed_kn", "speed_kt", "speed_kts", "knots"),
    "speed": (),
    "track_deg": (
        *("course", "course_deg", "bearing", "bearing_deg", "heading", "heading_deg"),
        "bearing_degrees",
    ),
    "hdop": (),
}
_ANDROID_COLUMNS = {
    **_COLUMNS,
    "speed_mps": ("speed",),
    "sigma_m": ("accuracy_meters", "accuracy"),
}
_SPEED_UNITS = {"speed_mps": 1.0, "speed_kmh": KMH, "speed_mph": MPH, "speed_knots": KNOT}
# By header, the values that mean what NMEA's "no fix", estimated, manual and simulated do.
_NO_FIX = (
    (
        re.compile("(rmc|gps|fix)?(status|valid|validity)"),
        {"v", "void", "false", "invalid", "no fix"},
    ),
    (re.compile("(rmc|faa|pos|fix)?mode(indicator)?"), {"n", "e", "m", "s"}),
    (re.compile("(gga|gps|fix)qual(ity)?(indicator)?"), {"0", "6", "7", "8"}),
    (re.compile("(gps)?fix(type|mode|status)?|quality"), {"0", "none", "no", "no fix", "false"}),
    (re.compile("provider"), {"network", "nlp"}),
    (re.compile("(is)?mock(location)?"), {"1", "true"}),
)
# Where 3 is a fix in three dimensions, 1 is none (NMEA's GSA, gpsd) or dead reckoning (u-blox).
_DIMENSIONS = re.compile("(gps)?fix(type|mode)?|(gps|nav)?mode")
_DECIMALS = re.compile(r"[.,](\d*)")
_ANDROID_HEADER = re.compile(rb'(?:^|[\r\n]|\xbf|\xfe|\xff)"?# {0,9}Fix"?[,;\t]"?Provider')
_ANDROID_FIX = re.compile(rb'[\r\n]"?Fix"?[,;\t]')
_SAMPLE_ROWS = 2000
_MOST_FUSED_ROWS = 10_000  # held while waiting to see whether the receiver's own fixes come


def is_android(head: bytes) -> bool:
    """GnssLogger and GPSTest list the columns of each kind of line in comments."""
    return bool(_ANDROID_HEADER.search(head.replace(b"\0", b"")))


def has_android_fix(head: bytes) -> bool:
    return bool(_ANDROID_FIX.search(head.replace(b"\0", b"")))


class TablePoints:
    def __init__(self, stream: BinaryIO, name: str, *, android: bool) -> None:
        wanted = _ANDROID_COLUMNS if android else _COLUMNS
        required = ("lat", "lon", table_times.SOURCES)
        table = self._table = Table(stream, name, wanted, required, may_be_cut=True)
        self.notes = table.notes
        rows = self._android_rows() if android else iter(table)
        sample = list(islice(rows, _SAMPLE_ROWS))
        self._rows = chain(sample, rows)
        self._times = table_times.TableTimes(table, sample)
        self._places = table_places.TablePlaces(table)
        self._flags = [
            (index, values)
            for index, header in enumerate(table.headers)
            for pattern, values in _NO_FIX
            if pattern.fullmatch(header_key(header))
        ]
        self._flags += [
            (index, {"1"})
            for index, header in enumerate(table.headers)
            if _DIMENSIONS.fullmatch(header_key(header))
            and any(cell.strip() == "3" for row in sample for cell in row.cells[index : index + 1])
        ]
        self._flagged = False
        self._speed = next((unit for unit in _SPEED_UNITS if unit in table.columns), "speed_mps")
        if "speed" in table.columns and self._speed not in table.columns:
            self.notes.append(
                f"{name}: the column speed has no unit and is ignored; "
                f"head it {', '.join(_SPEED_UNITS)}"
            )

    def __iter__(self) -> Iterator[Point]:
        before: deque[Row] = deque(maxlen=10)
        for row, following in pairwise(chain(self._rows, [None])):
            assert row is not None
            if before and following is None and self._table.ends_mid_line:
                yield from self._unfinished(row, before)
            else:
                yield f"row {row.line}", self._read(row)
            before.append(row)

    def _unfinished(self, row: Row, before: Sequence[Row]) -> list[Point]:
        """A last row with no line end. Its last number may lack digits."""
        with suppress(InputError):
            if len(row.cells) >= len(before[-1].cells) and not self._lost_digits(row, before):
                return [(f"row {row.line}", self._read(row))]
        self.notes.append(str(row.error(CUT_SHORT)))
        return []

    def _lost_digits(self, row: Row, before: Sequence[Row]) -> bool:
        """Whether it ends in a coordinate with fewer decimals than this logger always writes."""
        for axis in ("lat", "lon"):
            if self._table.columns[axis] == len(row.cells) - 1:
                own, *usual = (
                    len("".join(_DECIMALS.findall(r.text(axis)))) for r in (row, *before)
                )
                return len(usual) > 1 and own < min(usual) == max(usual) >= 4
        return False

    def _android_rows(self) -> Iterator[Row]:
        """Those of one provider: the receiver if it has any, or else the phone's fused places."""
        fused: list[Row] = []
        chosen = None
        for row in self._table:
            if row.cells[0].strip() != "Fix" or len(row.cells) < 2:
                continue
            del row.cells[self._table.width :]  # some versions write more than they declare
            from_receiver = row.cells[1].strip().lower() in ("gps", "gnss")
            if chosen is None and (from_receiver or len(fused) >= _MOST_FUSED_ROWS):
                chosen = from_receiver
                yield from [] if chosen else fused
            if chosen is None:
                fused.append(row)
            elif from_receiver == chosen:
                yield row
        if chosen is None:
            yield from fused

    def _read(self, row: Row) -> Fix | None:
        if self._says_no_fix(row) or (place := self._places.place(row)) is None:
            return None
        speed = self._number(row, self._speed)
        speed_mps = None if speed is None else speed * _SPEED_UNITS[self._speed]
        others = (self._number(row, column) for column in ("track_deg", "hdop", "sigma_m"))
        try:
            return make_fix(*place, self._times.stamp(row), speed_mps, *others)
        except ValueError as error:
            raise row.error(str(error)) from None

    def _says_no_fix(self, row: Row) -> bool:
        for index, values in self._flags:
            if index < len(row.cells) and (text := row.cells[index].strip()).lower() in values:
                if not self._flagged:
                    self._flagged, header = True, self._table.headers[index]
                    cause = (
                        f"{shown(text)} under {shown(header)} is taken as no fix, here and below"
                    )
                    self.notes.append(str(row.error(cause)))
                return True
        return False

    def _number(self, row: Row, column: str) -> float | None:
        if column not in self._table.columns or row.text(column).lower() in NO_VALUE:
            return None
        return row.number(column)
