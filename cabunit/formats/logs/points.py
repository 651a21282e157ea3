"""What the logs that are not NMEA have in common: points, each with a fix or None."""

import math
import re
from datetime import date, datetime, time

from cabunit.core.position.model import Fix
from cabunit.files.dates import parse_moment

Point = tuple[str, Fix | None]  # with where it is in the file, for messages
Stamp = tuple[float | None, int | None]  # time of day, and day number

NO_STAMP: Stamp = None, None
FIRST_DATE = date(1970, 1, 1)  # of day numbers
NO_VALUE = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:[0-5]\d(\.\d+)?Z?")
_LEAP_SECOND = re.compile(r"(?<=23:59:)60")


def parse_stamp(text: str, day_first: bool | None = None) -> Stamp:
    """Raises ValueError."""
    moment: datetime | time
    if _ISO.fullmatch(text):
        moment, leap_s = datetime.fromisoformat(text), 0
    else:
        text, leap_s = _LEAP_SECOND.subn("59", text)
        moment = parse_moment(text, day_first)
    time_s = moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6
    day = (moment.date() - FIRST_DATE).days if isinstance(moment, datetime) else None
    return time_s + leap_s, day


def make_fix(
    lat: float,
    lon: float,
    stamp: Stamp,
    speed_mps: float | None = None,
    track_deg: float | None = None,
    hdop: float | None = None,
    sigma_m: float | None = None,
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
        _quality(sigma_m),
        _quality(hdop),
    )


def _quality(value: float | None) -> float | None:
    """However poor it is, it is kept: none at all would pass for good."""
    return min(value, 9999.0) if value is not None and value > 0 else None
