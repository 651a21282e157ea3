"""The fixes in CSV and GPX logs. A point without a fix is None."""

import codecs
import io
import math
import re
from collections.abc import Iterator
from datetime import date, datetime, time
from typing import BinaryIO

from cabunit.core.position.model import Fix
from cabunit.core.position.stamps import DAY_S
from cabunit.errors import InputError
from cabunit.files.dates import parse_moment
from cabunit.files.table import Row, Table
from cabunit.files.text import WINDOWS_WESTERN, shown, unicode_encoding
from cabunit.files.xml import iter_xml
from cabunit.units import KMH, KNOT, MPH

Point = tuple[str, Fix | None]  # with where it is in the file, for messages

_COLUMNS = {
    "time": ("timestamp", "datetime", "time_utc", "utc", "utc_time", "gps_time", "unix_time"),
    "date": ("date_utc", "utc_date"),
    "t": ("seconds", "time_s", "t_s", "elapsed", "elapsed_s"),
    "lat": ("latitude", "lat_deg", "latitude_deg"),
    "lon": ("longitude", "lng", "long", "lon_deg", "longitude_deg"),
    "speed_mps": ("speed_m_s",),
    "speed_kmh": ("speed_kph", "kmh"),
    "speed_mph": ("mph",),
    "speed_knots": ("speed_kn", "speed_kt", "speed_kts", "knots"),
    "speed": (),
    "track_deg": ("course", "course_deg", "bearing", "bearing_deg", "heading", "heading_deg"),
    "hdop": (),
}
_SPEED_UNITS = {"speed_mps": 1.0, "speed_kmh": KMH, "speed_mph": MPH, "speed_knots": KNOT}
_NO_VALUE = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:[0-5]\d(\.\d+)?Z?")
_LEAP_SECOND = re.compile(r"(?<=23:59:)60")
_SECONDS = re.compile(r"\d{1,4}([.,]\d+)?")
_FIRST_DAY = date(1970, 1, 1).toordinal()
_Stamp = tuple[float | None, int | None]


def _stamp(text: str, day_first: bool | None = None) -> _Stamp:
    """Time of day and day number. Raises ValueError."""
    moment: datetime | time
    if _ISO.fullmatch(text):
        moment, leap_s = datetime.fromisoformat(text), 0
    else:
        text, leap_s = _LEAP_SECOND.subn("59", text)
        moment = parse_moment(text, day_first)
    time_s = moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6
    day = moment.toordinal() - _FIRST_DAY if isinstance(moment, datetime) else None
    return time_s + leap_s, day


def _fix(
    lat: float,
    lon: float,
    stamp: _Stamp,
    speed_mps: float | None,
    track_deg: float | None,
    hdop: float | None,
) -> Fix | None:
    """Raises ValueError. Phones write -1 for a speed or course that they do not know."""
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError(
            f"latitude {lat:g} and longitude {lon:g} are not WGS84 degrees, or are swapped"
        )
    if lat == lon == 0:
        return None
    return Fix(
        lat,
        lon,
        *stamp,
        speed_mps if speed_mps is not None and 0 <= speed_mps < math.inf else None,
        track_deg % 360 if track_deg is not None and 0 <= track_deg <= 360 else None,
        hdop=hdop if hdop is not None and 0 < hdop < 99 else None,
    )


class CsvPoints:
    def __init__(self, stream: BinaryIO, name: str) -> None:
        self._table = Table(stream, name, _COLUMNS, ("lat", "lon", ("time", "t", "date")))
        columns = self._table.columns
        self._speed = next((column for column in _SPEED_UNITS if column in columns), "speed_mps")
        self._time = next(column for column in ("time", "t", "date") if column in columns)
        self._counts_seconds: bool | None = True if self._time == "t" else None
        self.notes = self._table.notes
        if "speed" in columns and self._speed not in columns:
            self.notes.append(
                f"{name}: the column speed has no unit and is ignored; "
                f"head it {', '.join(_SPEED_UNITS)}"
            )

    def __iter__(self) -> Iterator[Point]:
        for row in self._table:
            yield f"row {row.line}", self._read(row)

    def _read(self, row: Row) -> Fix | None:
        lat, lon = self._number(row, "lat"), self._number(row, "lon")
        if lat is None or lon is None:
            return None
        speed = self._number(row, self._speed)
        speed_mps = None if speed is None else speed * _SPEED_UNITS[self._speed]
        track_deg, hdop = self._number(row, "track_deg"), self._number(row, "hdop")
        try:
            return _fix(lat, lon, self._stamp(row), speed_mps, track_deg, hdop)
        except ValueError as error:
            raise row.error(str(error)) from None

    def _number(self, row: Row, column: str) -> float | None:
        if column not in self._table.columns or row.text(column).lower() in _NO_VALUE:
            return None
        return row.number(column)

    def _stamp(self, row: Row) -> _Stamp:
        text = row.text(self._time)
        if not text:
            return None, None
        if self._counts_seconds is None:
            self._counts_seconds = bool(_SECONDS.fullmatch(text))
        if self._counts_seconds:
            return row.number(self._time) % DAY_S, None
        try:
            time_s, day = _stamp(text, self._table.day_first)
            if day is None and self._time != "date" and (day_text := row.text("date")):
                return _stamp(f"{day_text} {text}", self._table.day_first)
        except ValueError as error:
            raise row.cell_error(self._time, error) from None
        return time_s, day


def is_xml(head: bytes) -> bool:
    return head.replace(b"\0", b"").lstrip(codecs.BOM_UTF8 + codecs.BOM_UTF16 + b" \t\r\n")[:2] in (
        b"<?",
        b"<g",
        b"<!",
        b"<k",
    )


def gpx_points(stream: BinaryIO, name: str, head: bytes) -> Iterator[Point]:
    # Only numbers are read, so a wrong guess at the code page does no harm.
    text = io.TextIOWrapper(stream, unicode_encoding(head) or WINDOWS_WESTERN, "replace")
    text.read(len(start := head.decode(text.encoding, "replace")) - len(start.lstrip()))
    count = 0
    values: dict[str, str] = {}
    for element, parent in iter_xml(text, name):  # type: ignore[arg-type]
        if element.tag == "trkpt":
            count += 1
            values = {child.tag: (child.text or "").strip() for child in element.iter()}
            where = f"track point {count}"
            try:
                yield where, _gpx_fix(values | element.attrib)
            except ValueError as error:
                raise InputError(f"{name}, {where}: {error}") from None
        if parent is not None and element.tag in ("trkpt", "rtept", "wpt", "trkseg", "trk"):
            parent.remove(element)
    if not count:
        raise InputError(f"{name}: no GPX track points, so it is not the log of a journey")


def _gpx_fix(values: dict[str, str]) -> Fix | None:
    def number(key: str) -> float | None:
        try:
            return float(values[key]) if values.get(key) else None
        except ValueError:
            raise ValueError(f"{key} {shown(values[key])} is not a number") from None

    if values.get("fix") == "none":
        return None
    lat, lon = number("lat"), number("lon")
    if lat is None or lon is None:
        raise ValueError("it has no lat or no lon")
    try:
        stamp = _stamp(values["time"]) if values.get("time") else (None, None)
    except ValueError as error:
        raise ValueError(f"time {shown(values['time'])} {error}") from None
    return _fix(lat, lon, stamp, number("speed"), number("course"), number("hdop"))
