"""Posted distances in a table's cells: kilometres, decimal miles, or miles and chains."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from cabunit.files.table import Row
from cabunit.units import CHAIN_M, MILE_M

Miles = Literal["decimal", "chains"] | None  # what follows the point in a column of miles

_YARD_M = 0.9144
_SPELLINGS = {
    "km": ("kms", "kilometre", "kilometres", "kilometer", "kilometers", "kilometrage", "km_post"),
    "mi_ch": ("miles_chains", "miles_and_chains", "m_ch"),
    "miles": ("mi", "mile", "mileage", "milepost", "mp"),
    "m": (),
    "chains": ("ch",),
    "yards": ("yd", "yds"),
}
_WITH_UNITS = re.compile(
    r"(-?)(\d+) ?(?:m|mi|miles?) ?(\d+(?:[.,]\d+)?) ?(?:(c|ch|chains?)|y|yds?|yards?)\.?"
)
_QUARTERS = {"¼": 0.25, "½": 0.5, "¾": 0.75, " 1/4": 0.25, " 1/2": 0.5, " 3/4": 0.75}
_WITH_QUARTER = re.compile(rf"(\d+) ?({'|'.join(_QUARTERS)})")
# 12+345, -0+400 and 000-400; or after a hectometre, 26.0+300 and -0,1+-50.
_KM_PLUS_METRES = re.compile(r"(-?\d{1,5}) ?(\+|-|\+ ?-) ?(\d{3,4}(?:[.,]\d+)?)")
_POST_PLUS_METRES = re.compile(r"(-?\d{1,5}[.,]\d{1,3}) ?(\+|\+ ?-) ?(\d{1,4}(?:[.,]\d+)?)")


@dataclass(frozen=True)
class Overlength:
    """Track added by a realignment. It counts on from one post, so that the next keeps its km."""

    base_m: float  # that post's distance
    start_m: float  # along the line: where the count passes the next post's distance
    end_m: float  # and where that post stands

    def meant(self, places_m: list[float], base_m: float | None) -> list[float]:
        """26.0+200 lies inside it, and 26.2 beyond it."""
        reach_m = self.end_m - self.start_m
        inside = [m for m in places_m if -1e-6 <= (m - self.start_m) / reach_m < 1 - 1e-6]
        if inside and base_m == self.base_m:
            return inside
        return [m for m in places_m if m not in inside] or places_m


def _column(stem: str, unit: str) -> str:
    return f"{stem}_{unit}" if stem else unit


def distance_columns(*stems: str) -> dict[str, tuple[str, ...]]:
    """`from` gives from_km, from_miles and so on; the empty stem gives km, miles and so on."""
    return {
        _column(stem, unit): (*(_column(stem, other) for other in others), f"{unit}_{stem}")
        for stem in stems
        for unit, others in _SPELLINGS.items()
    }


def distance_choices(stem: str) -> tuple[str, ...]:
    """The columns of which a table needs one."""
    return tuple(_column(stem, unit) for unit in ("km", "mi_ch", "miles"))


def distance_column(row: Row, stem: str) -> str:
    """The column in which this row gives the distance."""
    present = [column for column in distance_choices(stem) if column in row.table.columns]
    return next((column for column in present if row.text(column)), present[0])


def read_posted_m(row: Row, stem: str, miles: Miles) -> float:
    """Any `#2` after the distance is left to the caller."""
    column = distance_column(row, stem)
    text = _plain(row.text(column))
    try:
        if match := _WITH_UNITS.fullmatch(text):
            part = float(match[3].replace(",", "."))
            sign = -1 if match[1] else 1
            return sign * (int(match[2]) * MILE_M + _part_of_mile_m(part, bool(match[4])))
        if column.endswith("km"):
            return _kilometres_m(row, stem, text)
        if column.endswith("mi_ch"):
            return _miles_point_chains_m(row, text)
        return _miles_m(row, stem, text, miles)
    except ValueError as error:
        raise row.cell_error(column, error) from None


def overlength_base_m(row: Row, stem: str) -> float | None:
    """The post that a distance such as 26.0+300 or 26+1200 counts from, past the next one."""
    text = _bare_km(_plain(row.text(distance_column(row, stem))))
    for pattern, next_post_m in ((_POST_PLUS_METRES, 100), (_KM_PLUS_METRES, 1000)):
        if (match := pattern.fullmatch(text)) and _number(match[3]) >= next_post_m:
            return round(_number(match[1]) * 1000, 3)
    return None


def _plain(cell: str) -> str:
    return cell.partition("#")[0].strip().lower().replace("\u2212", "-")


def _bare_km(text: str) -> str:
    return re.sub(r"^(km|pk)|km$", "", text).strip()


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _kilometres_m(row: Row, stem: str, text: str) -> float:
    text = _bare_km(text)
    if match := _KM_PLUS_METRES.fullmatch(text) or _POST_PLUS_METRES.fullmatch(text):
        km, metres, below_zero = _number(match[1]), _number(match[3]), text.startswith("-")
        if match[2] == "+" and below_zero and match.re is _POST_PLUS_METRES:
            raise ValueError("could count towards zero or away from it; write it as -0.450")
        if match[2] != "+" and km > 0:
            raise ValueError("is not a number")
        return round(km * 1000) + (-metres if below_zero or match[2] != "+" else metres)
    km_m = row.table.parse_number(text) * 1000
    return km_m + _metres_beside(row, _column(stem, "m"), km_m, text.startswith("-"))


def _metres_beside(row: Row, column: str, km_m: float, below_zero: bool) -> float:
    """What a column of metres adds to whole km. It may instead repeat the whole distance."""
    if not (text := row.text(column)):
        return 0.0
    with suppress(ValueError):
        metres = row.table.parse_number(text)
        if km_m % 1000 == 0 and abs(metres) < 1000 and (metres >= 0 or km_m <= 0):
            return -abs(metres) if below_zero else metres
        if min(abs(metres - km_m), abs(abs(metres) - abs(km_m) % 1000)) < 1:
            return 0.0
    cause = "is ignored: it must be under 1,000, beside whole km"
    row.table.notes.append(str(row.cell_error(column, cause)))
    return 0.0


def _part_of_mile_m(amount: float, in_chains: bool) -> float:
    unit, unit_m, per_mile = ("chains", CHAIN_M, 80) if in_chains else ("yards", _YARD_M, 1760)
    if not 0 <= amount < per_mile:
        raise ValueError(f"has {amount:g} {unit}, but a mile has {per_mile}")
    return amount * unit_m


def _miles_point_chains_m(row: Row, text: str) -> float:
    match = re.fullmatch(r"(-?)(\d+)(?:[.,](\d\d?))?", text)
    if match is None:
        raise ValueError("is not miles and chains; write 18.36 or 18m 36ch")
    chains = (match[3] or "").ljust(2, "0")  # a spreadsheet saves 35.40 as 35.4
    if match[3] and len(match[3]) == 1 and match[3] != "0":
        row.table.notes.append(
            str(row.error(f"{text} was read as {match[2]}m {chains}ch; write it so to be sure"))
        )
    return (-1 if match[1] else 1) * (int(match[2]) * MILE_M + _part_of_mile_m(int(chains), True))


def _miles_m(row: Row, stem: str, text: str, miles: Miles) -> float:
    if match := _WITH_QUARTER.fullmatch(text):
        return (int(match[1]) + _QUARTERS[match[2]]) * MILE_M
    text = re.sub(r"^mp ?| ?(mi|miles?)$", "", text)
    count = row.table.parse_number(text)
    for unit in ("chains", "yards"):
        if (part := row.optional_number(_column(stem, unit))) is not None:
            if not count.is_integer():
                raise ValueError(f"must be whole miles, since there is a column of {unit}")
            sign = -1 if text.startswith("-") else 1
            return count * MILE_M + sign * _part_of_mile_m(part, unit == "chains")
    if count.is_integer() or miles == "decimal":
        return count * MILE_M
    if miles == "chains":
        return _miles_point_chains_m(row, text)
    raise ValueError(
        'could be decimal miles or miles and chains; put miles = "decimal" or miles = "chains" '
        "in route.toml"
    )
