"""NMEA as a receiver would send it."""

from datetime import date, timedelta
from functools import lru_cache

from cabunit.core.position.model import Fix
from cabunit.core.position.sentences import checksum
from cabunit.core.position.stamps import DAY_S, iso_time
from cabunit.units import KNOT


def nmea_epoch(
    lon: float, lat: float, speed_mps: float, track_deg: float, unix_s: float, *, valid: bool = True
) -> bytes:
    """GGA and RMC for one moment. When not valid, what a receiver sends with no sky."""
    day, millis = divmod(round(unix_s * 1000), DAY_S * 1000)
    if valid:
        return fix_sentences(Fix(lat, lon, millis / 1000, day, speed_mps, track_deg, hdop=0.9))
    stamp = _stamp(millis / 1000)
    return _sentence(f"GPGGA,{stamp},,,,,0,00,,,M,,M,,") + _sentence(
        f"GPRMC,{stamp},V,,,,,,,{_date(day)},,,N"
    )


def fix_sentences(fix: Fix) -> bytes:
    """GGA, GST if the fix has a deviation, and RMC. What the fix lacks is left empty."""
    stamp = _stamp(fix.time_of_day_s)
    place = f"{_angle(fix.lat, 2, 'NS')},{_angle(fix.lon, 3, 'EW')}"
    hdop = "" if fix.hdop is None else f"{fix.hdop:.2f}"
    knots = "" if fix.speed_mps is None else f"{abs(fix.speed_mps) / KNOT:.3f}"
    track = "" if fix.track_deg is None else f"{round(fix.track_deg, 2) % 360:.2f}"
    data = _sentence(f"GPGGA,{stamp},{place},1,,{hdop},,M,,M,,")
    if fix.sigma_m is not None:
        each_m = fix.sigma_m / 2**0.5
        data += _sentence(f"GPGST,{stamp},,,,,{each_m:.3f},{each_m:.3f},")
    return data + _sentence(f"GPRMC,{stamp},A,{place},{knots},{track},{_date(fix.day)},,,A")


def _sentence(text: str) -> bytes:
    body = text.encode()
    return b"$%b*%02X\r\n" % (body, checksum(body))


def _stamp(time_of_day_s: float | None) -> str:
    return iso_time(None, time_of_day_s).replace(":", "")


@lru_cache(maxsize=4)
def _date(day: int | None) -> str:
    return "" if day is None else f"{date(1970, 1, 1) + timedelta(day):%d%m%y}"


def _angle(value_deg: float, digits: int, sides: str) -> str:
    degrees, minutes = divmod(round(abs(value_deg) * 6_000_000), 6_000_000)
    return f"{degrees:0{digits}d}{minutes / 100_000:08.5f},{sides[value_deg < 0]}"
