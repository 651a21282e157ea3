"""gpsd's JSON stream to one fix per epoch, under the rules that NMEA is held to."""

import math
import re
from collections import deque

import msgspec

from cabunit.core.position.model import Fix
from cabunit.core.position.stamps import Calendar, day_number, time_of_day_s

WATCH = b'?WATCH={"enable":true,"json":true}\n'  # asks gpsd to start the stream
LONGEST_LINE = 1 << 16
# Dead reckoning alone, time only (a surveyed position), and simulated.
_NOT_MEASURED_STATUSES = (5, 7, 8)
_QUALITY_EPOCHS = 5
_TIME = re.compile(rb"(\d{4})-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d(?:\.\d+)?)Z")


class _Report(msgspec.Struct, frozen=True):
    """The fields that are used of TPV, GST and SKY. In GST, lat and lon are deviations."""

    kind: str = msgspec.field(name="class")
    time: str = ""
    mode: int = 0
    status: int = 1
    lat: float | None = None
    lon: float | None = None
    speed: float | None = None
    track: float | None = None
    hdop: float | None = None


class GpsdReader:
    """gpsd may report an epoch several times as its sentences come. The first full one counts."""

    def __init__(self) -> None:
        self.skipped = 0  # lines that are not reports
        self.invalid = 0  # position reports without a fix
        self._held = b""
        self._overlong = False
        self._calendar = Calendar()
        self._recent: deque[str] = deque(maxlen=3)
        self._partial: tuple[str, Fix] | None = None
        self._speed_comes = False  # the last epoch had a speed, so this one's is worth a wait
        self._quality: dict[str, tuple[int, float]] = {}  # by class, with the epoch it came in
        self._epochs = 0

    def feed(self, data: bytes) -> list[Fix]:
        *lines, self._held = (self._held + data).split(b"\n")
        fixes: list[Fix] = []
        for line in lines:
            if self._overlong or len(line) > LONGEST_LINE:
                self._overlong = False
                self.skipped += 1
            elif line.strip():
                fixes += self._read(line)
        if len(self._held) > LONGEST_LINE:
            self._held, self._overlong = b"", True
        if self._partial and not self._speed_comes:
            fixes += self._release()
        return fixes

    def _read(self, line: bytes) -> list[Fix]:
        try:
            report = msgspec.json.decode(line, type=_Report)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            self.skipped += 1
            return []
        if report.kind == "GST" and report.lat and report.lon:
            self._quality["GST"] = self._epochs, math.hypot(report.lat, report.lon)
        elif report.kind == "SKY" and report.hdop and 0 < report.hdop < 99:
            self._quality["SKY"] = self._epochs, report.hdop
        return self._read_position(report) if report.kind == "TPV" else []

    def _read_position(self, report: _Report) -> list[Fix]:
        fixes = []
        if self._partial and self._partial[0] != report.time:
            self._speed_comes = False
            fixes = self._release()
        fix = self._fix(report)
        if fix is None:
            self.invalid += 1
            self._partial = None
        elif _key(report.time, fix) in self._recent:
            self._speed_comes |= fix.speed_mps is not None
        else:
            self._partial = report.time, fix
            if fix.speed_mps is not None:
                self._speed_comes = True
                fixes += self._release()
        return fixes

    def _release(self) -> list[Fix]:
        assert self._partial
        (time, fix), self._partial = self._partial, None
        self._recent.append(_key(time, fix))
        self._epochs += 1
        return [fix]

    def _fix(self, report: _Report) -> Fix | None:
        lat, lon, speed, track = report.lat, report.lon, report.speed, report.track
        if report.mode < 2 or report.status in _NOT_MEASURED_STATUSES:
            return None
        if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180 or lat == lon == 0:
            return None
        return Fix(
            lat,
            lon,
            *self._stamp(report.time),
            speed if speed is not None and speed >= 0 else None,
            track % 360 if track is not None else None,
            self._recent_quality("GST"),
            self._recent_quality("SKY"),
        )

    def _stamp(self, text: str) -> tuple[float | None, int | None]:
        match = _TIME.fullmatch(text.encode())
        time_s = time_of_day_s(match[4] + match[5] + match[6]) if match else None
        if match is None or time_s is None:
            return None, None
        if (day := day_number(match[3], match[2], match[1])) is not None:
            self._calendar.set(day, time_s)
        return time_s, self._calendar.day_at(time_s)

    def _recent_quality(self, kind: str) -> float | None:
        epoch, value = self._quality.get(kind, (0, None))
        return value if self._epochs - epoch <= _QUALITY_EPOCHS else None


def _key(time: str, fix: Fix) -> str:
    """What tells epochs apart. gpsd gives no time until it has seen a date."""
    return time or f"{fix.lat} {fix.lon}"
