"""The time of each row of a table, however its logger wrote it."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import timedelta
from enum import Enum, auto
from itertools import pairwise
from statistics import median_low

from cabunit.core.position.stamps import DAY_S, day_number, time_of_day_s
from cabunit.errors import InputError
from cabunit.files.table import Row, Table, header_key
from cabunit.files.text import shown
from cabunit.formats.logs.points import FIRST_DATE, NO_STAMP, Stamp, parse_stamp

COLUMNS = {
    "time": (
        *("timestamp", "datetime", "time_utc", "utc", "utc_time", "gps_time", "unix_time"),
        *("unix_time_millis", "utc_time_millis", "utc_time_in_ms", "timestamp_ms", "unix_time_ms"),
        *("timestamp_utc", "datetime_utc", "time_of_day", "hhmmss"),
    ),
    "date": ("date_utc", "utc_date", "datestamp"),
    "t": ("seconds", "time_s", "t_s", "elapsed", "elapsed_s", "seconds_of_day", "sod"),
    "t_ms": ("time_ms", "elapsed_ms", "millis"),
    "year": ("utc_year", "year_utc", "yr", "yyyy"),
    "month": ("utc_month", "month_utc", "mon"),
    "day": ("utc_day", "day_utc", "dd"),
    "hour": ("utc_hour", "hour_utc", "hours", "hr", "hh"),
    "minute": ("utc_minute", "minute_utc", "minutes", "min"),
    "second": ("utc_second", "second_utc", "sec", "secs", "ss"),
    "millisecond": ("milliseconds", "ms", "msec"),
    "nanosecond": ("nanoseconds", "nano", "nanos"),
}
SOURCES = ("time", "t", "date", "hour", "t_ms")  # a table needs one
_FRACTIONS_S = {"millisecond": 1e-3, "nanosecond": 1e-9}
_NUMBER = re.compile(r"\d{1,20}([.,]\d{1,20})?")
_WEEK_S = 7 * DAY_S
_LONGEST_STEP_DAYS = 0.009  # 13 minutes; as seconds it would be over 110 fixes in each


class _Count(Enum):
    """What a column of bare numbers counts."""

    SECONDS = auto()  # of the day, of the week or of the journey
    HHMMSS = auto()
    DAY_FRACTION = auto()
    CALENDAR = auto()  # Unix time or a spreadsheet's days, which say their own date


class TableTimes:
    def __init__(self, table: Table, sample: Sequence[Row]) -> None:
        self._table = table
        columns = table.columns
        # Beside hours and minutes, a column headed `seconds` is theirs.
        parted = "t" in columns and header_key(table.headers[columns["t"]]) == "seconds"
        self._second = "t" if parted and "second" not in columns else "second"
        self._fractions_s = {name: s for name, s in _FRACTIONS_S.items() if name in columns}
        self._column = next(
            (name for name in ("time", "t", "t_ms", "date") if name in columns), "hour"
        )
        texts = [text for row in sample if (text := row.text(self._column))]
        self._count = None
        self._read: Callable[[Row, str], Stamp] = self._written
        dated = self._column == "date" and not any(":" in text for text in texts[:1])
        lacks_clock = dated or self._column in ("hour", self._second)
        if lacks_clock and {"hour", "minute", self._second} <= columns.keys():
            self._column, self._read = "hour", self._split
        elif self._column == "hour":
            raise InputError(f"{table.name}: an hour column needs minute and second columns too")
        elif self._column == "t_ms":
            self._read = self._milliseconds
        elif self._column == "t":
            self._count, self._read = _Count.SECONDS, self._counted
        elif texts and _NUMBER.fullmatch(texts[0]):
            self._count = self._what_is_counted([t for t in texts if _NUMBER.fullmatch(t)])
            self._read = self._written if self._count is _Count.CALENDAR else self._counted

    def stamp(self, row: Row) -> Stamp:
        if not (text := row.text(self._column)):
            return NO_STAMP
        try:
            return self._read(row, text)
        except ValueError as error:
            raise row.cell_error(self._column, error) from None

    def _written(self, row: Row, text: str) -> Stamp:
        time_s, day = parse_stamp(text, self._table.day_first)
        if day is None and self._column != "date" and (date_text := self._date_text(row)):
            time_s, day = self._dated(row, date_text, text)
        if time_s is not None and time_s % 1 == 0 and "millisecond" in self._fractions_s:
            count = row.text("millisecond")
            time_s += int(count) / 1000 if count.isdecimal() and len(count) <= 3 else 0
        return time_s, day

    def _dated(self, row: Row, date_text: str, text: str) -> Stamp:
        if _NUMBER.fullmatch(date_text):  # a spreadsheet's days, say
            if (day := self._day(row)) is None:
                return parse_stamp(text)
            date_text = f"{FIRST_DATE + timedelta(day)}"
        try:
            return parse_stamp(f"{date_text} {text}", self._table.day_first)  # a zone may move it
        except ValueError as error:
            raise row.error(f"date {shown(date_text)} {error}") from None

    def _split(self, row: Row, _: str) -> Stamp:
        hour, minute, second = (row.number(name) for name in ("hour", "minute", self._second))
        if not (hour in range(24) and minute in range(60) and 0 <= second < 61):
            raise row.error(f"{hour:g}:{minute:g}:{second:g} is not a time of day")
        second += sum((row.optional_number(n) or 0) * s for n, s in self._fractions_s.items())
        time_s = round(hour * 3600 + minute * 60 + second, 6)
        if not -1 < time_s < DAY_S + 1:
            raise row.error("the fraction of a second is too large")
        return max(time_s, 0.0), self._day(row)  # a u-blox receiver's fraction may be negative

    def _milliseconds(self, row: Row, text: str) -> Stamp:
        count_s = row.number(self._column) / 1000
        return parse_stamp(text) if count_s >= 3e8 else (count_s % DAY_S, None)

    def _counted(self, row: Row, text: str) -> Stamp:
        if self._count is _Count.HHMMSS:
            if (time_s := _hhmmss(text)) is None:
                raise ValueError("is not hhmmss, as the times above it are")
        elif self._count is _Count.DAY_FRACTION:
            time_s = round(row.number(self._column) % 1 * DAY_S, 3)
        else:
            time_s = row.number(self._column) % DAY_S
        return time_s, self._day(row)

    def _date_text(self, row: Row) -> str:
        if not {"year", "month", "day"} <= self._table.columns.keys():
            return row.text("date")
        year, month, day = (row.text(name).partition(".")[0] for name in ("year", "month", "day"))
        if not month.isdecimal():
            return f"{day} {month} {year}".strip()
        return f"{day}.{month}.{year.zfill(2)}"

    def _day(self, row: Row) -> int | None:
        """None if it cannot be read: nothing depends on the date."""
        text = self._date_text(row)
        if self._count is _Count.HHMMSS and text.isdecimal() and len(text) in (5, 6):
            digits = text.zfill(6).encode()
            return day_number(digits[:2], digits[2:4], digits[4:])  # as NMEA has it
        with suppress(ValueError):
            return parse_stamp(text, self._table.day_first)[1] if text else None
        return None

    def _what_is_counted(self, texts: list[str]) -> _Count:
        """No one value can tell, but their size and their steps together do."""
        values = [float(text.replace(",", ".")) for text in texts]
        steps = [later - earlier for earlier, later in pairwise(values) if later > earlier]
        step = median_low(steps) if steps else None
        decimals = len(texts[0].replace(",", ".").partition(".")[2])
        in_days = decimals > 3 if step is None else step < _LONGEST_STEP_DAYS
        if values[0] > _WEEK_S or self._column == "date":
            return _Count.CALENDAR
        if in_days and 29_000 <= values[0] < 73_000:
            return _Count.CALENDAR
        if in_days and values[0] < 1 and (step or 0) < 0.0005:
            return _Count.DAY_FRACTION
        clock_s = [time_s for text in texts if (time_s := _hhmmss(text)) is not None]
        if len(clock_s) < len(texts):
            return _Count.SECONDS
        # On a clock the count jumps by 40 or more at each new minute, and the time does not.
        turns_over = any(
            later[0] - earlier[0] > 40 and 0 < later[1] - earlier[1] <= min(2 * (step or 0), 30)
            for earlier, later in pairwise(zip(values, clock_s, strict=True))
        )
        if turns_over or re.match(r"0\d{5}\b", texts[0]):
            return _Count.HHMMSS
        count = _Count.HHMMSS if values[0] >= DAY_S else _Count.SECONDS
        if values[0] >= 10_000:
            reading = "hhmmss" if count is _Count.HHMMSS else "seconds, not hhmmss"
            self._table.notes.append(f"{self._table.name}: time {texts[0]} was read as {reading}")
        return count


def _hhmmss(text: str) -> float | None:
    whole, point, fraction = text.replace(",", ".").partition(".")
    return time_of_day_s(f"{whole.zfill(6)}{point}{fraction}".encode())  # spreadsheets drop zeros
