"""What the sentences of one epoch say, and whether together they make a fix.

pynmea2 names the fields. Their values are read here, because its properties turn an empty
latitude into 0, take an estimated fix for valid and raise on an empty time.
"""

import math
from collections.abc import Callable
from operator import itemgetter

import pynmea2

from cabunit.core.position.model import Fix
from cabunit.core.position.stamps import day_number
from cabunit.units import KMH, KNOT

Fields = list[bytes]
FIELD_COUNT = 20  # sentences are padded to this, since older versions stop early

_NOT_MEASURED_MODES = (b"E", b"M", b"S")  # estimated, manual, simulated
_MEASURED_MODES = b"ADFPR"
_NOT_MEASURED_QUALITIES = (6, 7, 8)
_MEASURED_QUALITIES = (1, 2, 3, 4, 5, 9)  # 9 is SBAS on NovAtel receivers


def _pick(kind: str, *names: str) -> Callable[[Fields], Fields]:
    indexes = getattr(pynmea2, kind).name_to_idx
    return itemgetter(*(indexes[name] + 1 for name in names))


_PLACE = ("lat", "lat_dir", "lon", "lon_dir")
_RMC = _pick(
    "RMC", "status", "mode_indicator", "spd_over_grnd", "true_course", "datestamp", *_PLACE
)
_GGA = _pick("GGA", "gps_qual", "num_sats", "horizontal_dil", *_PLACE)
_GNS = _pick("GNS", "mode_indicator", "hdop", *_PLACE)
_GLL = _pick("GLL", "status", "faa_mode", *_PLACE)
_VTG = _pick(
    "VTG", "true_track", "true_track_sym", "spd_over_grnd_kts", "spd_over_grnd_kmph", "faa_mode"
)
_GSA = _pick("GSA", "mode_fix_type", "hdop")
_GST = _pick("GST", "std_dev_latitude", "std_dev_longitude")
ZDA_FIELDS = _pick("ZDA", "timestamp", "day", "month", "year")
STAMP_INDEX: dict[bytes, int] = {
    kind.encode(): getattr(pynmea2, kind).name_to_idx["timestamp"] + 1
    for kind in ("RMC", "GGA", "GNS", "GLL")
}


def _number(text: bytes, highest: float) -> float | None:
    """Plain decimals only: float() would also take nan, 1e9 and 1_0."""
    if not text.replace(b".", b"", 1).isdigit():
        return None
    value = float(text)
    return value if value <= highest else None


def _degrees(text: bytes, side: bytes, sides: tuple[bytes, bytes], most: int) -> float | None:
    value = _number(text, most * 100)
    if value is None or side not in sides:
        return None
    degrees, minutes = divmod(value, 100)
    if minutes > 60:  # exactly 60 is a receiver's rounding
        return None
    return (degrees + minutes / 60) * (1 if side == sides[0] else -1)


class Epoch:
    def __init__(self, arrived_s: float, time_s: float | None) -> None:
        self.arrived_s = arrived_s
        self.time_s = time_s
        self.day: int | None = None
        self.closed = False
        self.addresses: list[bytes] = []  # talker and type of each sentence, once
        self._position: tuple[float, float] | None = None
        self._place: Fields = []  # that it was read from
        self._speed_mps: float | None = None
        self._track_deg: float | None = None
        self._sigma_m: float | None = None
        self._hdop: float | None = None
        self._not_measured = False
        # One constellation may have no fix while another has, so each type needs one good sentence.
        self._good: dict[bytes, bool] = {}

    def add(self, kind: bytes, fields: Fields) -> None:
        READERS[kind](self, fields)

    @property
    def valid(self) -> bool:
        return self._position is not None and not self._not_measured and all(self._good.values())

    def fix(self, day: int | None) -> Fix | None:
        if self._position is None or not self.valid:
            return None
        lat, lon = self._position
        return Fix(
            lat, lon, self.time_s, day, self._speed_mps, self._track_deg, self._sigma_m, self._hdop
        )

    def _vote(self, kind: bytes, good: bool) -> None:
        self._good[kind] = good or self._good.get(kind, False)

    def _locate(self, kind: bytes, good: bool, place: Fields) -> bool:
        self._vote(kind, good)
        if not good:
            return False
        if place == self._place:  # as it usually is in an epoch's second sentence
            return True
        lat = _degrees(place[0], place[1], (b"N", b"S"), 90)
        lon = _degrees(place[2], place[3], (b"E", b"W"), 180)
        if lat is None or lon is None or lat == lon == 0:
            return False
        self._position, self._place = (lat, lon), place
        return True

    def _move(self, speed: bytes, unit_mps: float, track: bytes) -> None:
        if self._speed_mps is None and (value := _number(speed, 999)) is not None:
            self._speed_mps = value * unit_mps
        if self._track_deg is None and (value := _number(track, 360)) is not None:
            self._track_deg = value % 360

    def _dilute(self, hdop: bytes) -> None:
        self._hdop = self._hdop or _number(hdop, 9999) or None

    def _rmc(self, fields: Fields) -> None:
        status, mode, knots, track, date, *place = _RMC(fields)
        self._not_measured |= mode in _NOT_MEASURED_MODES
        if self._locate(b"RMC", status == b"A" and mode != b"N", place):
            self._move(knots, KNOT, track)
            if len(date) == 6:
                self.day = day_number(date[:2], date[2:4], date[4:])

    def _gga(self, fields: Fields) -> None:
        text, satellites, hdop, *place = _GGA(fields)
        if not text:
            return  # says nothing either way
        quality = _number(text, 9)
        self._not_measured |= quality in _NOT_MEASURED_QUALITIES
        measured = quality in _MEASURED_QUALITIES
        if measured and satellites in (b"0", b"00"):
            return  # no fix by itself, though some receivers never fill in the count
        if self._locate(b"GGA", measured, place):
            self._dilute(hdop)

    def _gns(self, fields: Fields) -> None:
        modes, hdop, *place = _GNS(fields)  # a letter for each constellation
        measured = any(mode in _MEASURED_MODES for mode in modes)
        self._not_measured |= not measured and any(mode in modes for mode in _NOT_MEASURED_MODES)
        if modes and self._locate(b"GNS", measured, place):
            self._dilute(hdop)

    def _gll(self, fields: Fields) -> None:
        status, mode, *place = _GLL(fields)
        self._not_measured |= mode in _NOT_MEASURED_MODES
        if status:
            self._locate(b"GLL", status == b"A" and mode != b"N", place)

    def _vtg(self, fields: Fields) -> None:
        track, letter, knots, kmh, mode = _VTG(fields)
        if letter not in (b"T", b""):
            _, track, _, knots, kmh, *_ = fields  # the first version has no unit letters
        if mode != b"N" and mode not in _NOT_MEASURED_MODES:
            self._move(knots, KNOT, track)
            self._move(kmh, KMH, track)

    def _gsa(self, fields: Fields) -> None:
        fix_type, hdop = _GSA(fields)
        if fix_type:
            self._vote(b"GSA", fix_type != b"1")
        if not fields[18] or not fields[19]:  # else it lists more than 12 satellites
            self._dilute(hdop)

    def _gst(self, fields: Fields) -> None:
        north_m, east_m = (_number(text, 9999) for text in _GST(fields))
        if north_m is not None and east_m is not None:
            self._sigma_m = math.hypot(north_m, east_m) or None


READERS = {
    b"RMC": Epoch._rmc,
    b"GGA": Epoch._gga,
    b"GNS": Epoch._gns,
    b"GLL": Epoch._gll,
    b"VTG": Epoch._vtg,
    b"GSA": Epoch._gsa,
    b"GST": Epoch._gst,
}
