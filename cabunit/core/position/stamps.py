"""The receiver's time stamps. They order and space fixes; no timer ever runs on them."""

from datetime import date
from functools import lru_cache

DAY_S = 86_400
SAME_EPOCH_S = 0.015  # some receivers round one epoch's stamp differently in each sentence
_ROLLOVER_DAYS = 1024 * 7
_EPOCH = date(1970, 1, 1).toordinal()


def time_of_day_s(text: bytes) -> float | None:
    """From hhmmss.ss. A leap second is 86400 and over."""
    if not text[:6].isdigit() or len(text) < 6 or text[6:7] not in (b"", b"."):
        return None
    if text[7:] and not text[7:].isdigit():
        return None
    hours, minutes, seconds = int(text[:2]), int(text[2:4]), float(text[4:])
    if hours > 23 or minutes > 59 or seconds >= (61 if text[:4] == b"2359" else 60):
        return None
    return hours * 3600 + minutes * 60 + seconds


@lru_cache(maxsize=16)
def day_number(day: bytes, month: bytes, year: bytes) -> int | None:
    """Days since 1970-01-01. GPS began in 1980, so a two-digit year is from 1980 to 2079."""
    if not (day.isdigit() and month.isdigit() and year.isdigit() and len(year) in (2, 4)):
        return None
    full_year = int(year) if len(year) == 4 else 1980 + (int(year) - 80) % 100
    try:
        number = date(full_year, int(month), int(day)).toordinal() - _EPOCH
    except (ValueError, OverflowError):
        return None
    return number if 1980 <= full_year < 2200 else None


def step_s(earlier_s: float, later_s: float) -> float:
    """From one time of day to another by the shorter way, across midnight and a leap second."""
    step = later_s - earlier_s
    if step < -DAY_S / 2:
        return step + DAY_S + (earlier_s >= DAY_S)
    if step > DAY_S / 2:
        return step - DAY_S - (later_s >= DAY_S)
    return step


def iso_time(day: int | None, time_s: float | None) -> str:
    """ISO 8601 UTC to the millisecond; the time of day alone when there is no date."""
    if time_s is None:
        return ""
    millis = round(time_s * 1000)
    if time_s < DAY_S:
        millis = min(millis, DAY_S * 1000 - 1)  # rounding must not invent a leap second
    minute = min(millis // 60_000, 1439)
    clock = f"{minute // 60:02d}:{minute % 60:02d}:{(millis - minute * 60_000) / 1000:06.3f}"
    return clock if day is None else f"{date.fromordinal(day + _EPOCH)}T{clock}Z"


class Calendar:
    """Carries the date from sentences that state it to epochs that do not."""

    def __init__(self) -> None:
        self._day: int | None = None
        self._time_s = 0.0

    def day_at(self, time_s: float) -> int | None:
        if self._day is None:
            return None
        self._day += round((self._time_s - time_s) / DAY_S)
        self._time_s = time_s
        return self._day

    def set(self, day: int, time_s: float) -> None:
        carried = self.day_at(time_s)
        if carried is not None:
            rollovers = round((carried - day) / _ROLLOVER_DAYS)
            if rollovers > 0 and abs(carried - day - rollovers * _ROLLOVER_DAYS) <= 1:
                day += rollovers * _ROLLOVER_DAYS  # the receiver's 10-bit week number wrapped
            if carried - day == 1 and time_s < 2:
                day = carried  # its date turns over just after its clock
        self._day, self._time_s = day, time_s
