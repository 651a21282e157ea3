"""Dates and times as people and spreadsheets write them. With no zone given they are UTC.

Errors are ValueError, worded to follow the value.
"""

import re
from datetime import UTC, date, datetime, time, timedelta

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d{1,2}):(?P<minute>\d\d)(:(?P<second>\d\d([.,]\d+)?))?"
    r"\s*((?P<half>[ap])\.?m\.?)?\s*(z|utc|gmt)?\s*"
    r"((?P<sign>[+-])(?P<zone_hour>\d\d?)(:?(?P<zone_minute>\d\d))?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])\s?(\d\d?)\2\s?(\d{4}|\d\d)\b")
_SERIAL_ZERO = datetime(1899, 12, 30, tzinfo=UTC)  # day 0 of a spreadsheet's calendar
_UNIX_ZERO = datetime(1970, 1, 1, tzinfo=UTC)
_UNREADABLE = "is not a date or time; write it as 2024-03-31 14:05:09"


def day_first_of(text: str) -> bool | None:
    """Whether this cell proves that its file writes the day before the month, or the reverse."""
    match = _YEAR_LAST.match(_WEEKDAY.sub("", text.lower()))
    if match is None or (int(match[1]) > 12) == (int(match[3]) > 12):
        return None
    return int(match[1]) > 12


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < 80 else 1900)


def _with_month_name(text: str) -> tuple[int, int, int]:
    words = re.findall(r"[a-z]{3,}", text)
    numbers = re.findall(r"\d+", text)
    months = [n for n, month in enumerate(_MONTHS, 1) if words and month.startswith(words[0])]
    if len(words) != 1 or len(numbers) != 2 or not months or max(map(len, numbers)) > 4:
        raise ValueError(_UNREADABLE)
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _year(year), months[0], int(day)


def _with_year_last(match: re.Match[str], day_first: bool | None) -> tuple[int, int, int]:
    first, second = int(match[1]), int(match[3])
    if day_first is None:
        day_first = day_first_of(match[0])
    if day_first is None and first != second and match[2] != ".":  # dots are always day first
        raise ValueError("could have the day or the month first; write dates as 2024-03-31")
    month, day = (first, second) if day_first is False else (second, first)
    return _year(match[4]), month, day


def _date(text: str, day_first: bool | None) -> date:
    text = _WEEKDAY.sub("", text.lower())
    if (match := _YEAR_FIRST.fullmatch(text)) and (match[2] or len(text) == 8):
        year, month, day = int(match[1]), int(match[3]), int(match[4])
    elif match := _YEAR_LAST.fullmatch(text):
        year, month, day = _with_year_last(match, day_first)
    else:
        year, month, day = _with_month_name(text)
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError("is not a day of the calendar") from None


def _since_midnight_utc(clock: re.Match[str]) -> timedelta:
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second = float((clock["second"] or "0").replace(",", "."))
    if hour > (12 if clock["half"] else 23) or minute > 59 or second >= 61:
        raise ValueError("is not a time of day")
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"].lower() == "p" else 0)
    zone = timedelta(hours=int(clock["zone_hour"] or 0), minutes=int(clock["zone_minute"] or 0))
    local = timedelta(hours=hour, minutes=minute, seconds=second)
    return local + zone if clock["sign"] == "-" else local - zone


def _counted(count: float) -> datetime:
    """The ranges do not overlap: each spans about 1980 to 2100."""
    if 29_000 <= count < 73_000:
        return _SERIAL_ZERO + timedelta(milliseconds=round(count * 86_400_000))
    for per_second in (1, 1e3, 1e6, 1e9):
        if 3e8 <= count / per_second < 4.2e9:
            return _UNIX_ZERO + timedelta(seconds=count / per_second)
    raise ValueError(_UNREADABLE)


def _parse(text: str, day_first: bool | None) -> datetime | time:
    if re.fullmatch(r"\d+([.,]\d+)?([eE]\+?\d+)?", text) and not re.fullmatch(r"\d{8}", text):
        if "e" in text.lower():
            raise ValueError("has been rounded by a spreadsheet; format the column as a number")
        return _counted(float(text.replace(",", ".")))
    if re.fullmatch(r"\d\d:\d\d[.,]\d+", text):  # how Excel shows a time with a fraction
        raise ValueError("has lost its hours; format the column as yyyy-mm-dd hh:mm:ss.000")
    clock = _CLOCK.search(text)
    if clock is None:
        if re.match(r"\d{8}T\d{6}", text):
            moment = datetime.fromisoformat(text)
            return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        return datetime.combine(_date(text, day_first), time(), UTC)
    day_text = re.sub(r"(?<=\d)[Tt_]$|\s+at$", "", text[: clock.start()].strip(" ,"))
    if not day_text:
        return (_UNIX_ZERO + _since_midnight_utc(clock)).time()
    return datetime.combine(_date(day_text, day_first), time(), UTC) + _since_midnight_utc(clock)


def parse_moment(text: str, day_first: bool | None = None) -> datetime | time:
    """A UTC datetime (midnight for a bare date), or a UTC time where no date is given."""
    try:
        return _parse(" ".join(text.split()), day_first)
    except OverflowError:
        raise ValueError(_UNREADABLE) from None
