"""What the readers of a route's tables share: files, rows, places, speeds and names."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import PurePath
from typing import Any, TypeVar

from cabunit.errors import InputError
from cabunit.files.table import Required, Row, Table
from cabunit.files.text import WINDOWS_WESTERN, shown
from cabunit.formats.routes.config import Config
from cabunit.formats.routes.folder import table_file
from cabunit.formats.routes.report import Report
from cabunit.formats.routes.tables.distances import (
    Overlength,
    distance_column,
    overlength_base_m,
    read_posted_m,
)
from cabunit.route.model import Direction
from cabunit.route.posts import Posts
from cabunit.route.track import Track
from cabunit.units import KMH, MPH, Units

MAX_ROWS = 100_000
MAX_NAME_CHARS = 60
END_TOLERANCE_M = 50.0  # a rounded km may fall this far beyond an end of the line
_MAX_SPEED_MPS = 600 * KMH
_SPEED = re.compile(r"(.*?) ?(mph|km/?h|kph)?", re.IGNORECASE)
_UNIT_WORDS = {
    "m": ("metres", "meters", "metre", "meter", "in_m", "in_metres", "in_meters"),
    "s": ("seconds", "sec", "secs", "in_seconds"),
}
_DIRECTIONS = {"increasing": 1, "decreasing": -1}

Item = TypeVar("Item")


def speed_columns(column: str, *others: str) -> dict[str, tuple[str, ...]]:
    """A header that names a unit, as `Speed (mph)` does, outranks the route's units."""
    names = (column, *others)
    return {
        column: others,
        f"{column}_mph": tuple(f"{name}_mph" for name in names),
        f"{column}_kmh": tuple(f"{name}_{unit}" for name in names for unit in ("kmh", "kph")),
    }


class Reader:
    def __init__(
        self,
        sources: Mapping[str, bytes],
        folder: str,
        config: Config,
        track: Track | None,
        report: Report,
    ) -> None:
        """With no track, because it or its posts are broken, tables are checked in part."""
        self.sources, self.config, self.track, self.report = sources, config, track, report
        self.units = config.units or Units.KMH
        self.length_m = track.length_m if track else float("inf")
        self.posts = Posts()
        self.overlengths: dict[int, list[Overlength]] = {}  # by each posted km that they touch
        self._folder = folder

    def path(self, file: str) -> str:
        return str(PurePath(self._folder, file))

    def has(self, file: str) -> bool:
        return table_file(file, self.sources) is not None

    def items(
        self,
        file: str,
        columns: Mapping[str, Collection[str]],
        required: Required,
        read: Callable[["Reader", Row], Item],
    ) -> list[Item]:
        """One item for each sound row of a table; the other rows are reported."""
        items: list[Item] = []
        if (found := table_file(file, self.sources)) is None:
            return items
        filled: set[int] = set()  # the columns that hold anything
        errors_before = len(self.report.errors)
        with self.report.collecting():
            code_page = self.config.encoding or WINDOWS_WESTERN
            table = Table(
                self.sources[found], self.path(found), _spelt_out(columns), required, code_page
            )
            for count, row in enumerate(table):
                if count == MAX_ROWS:
                    raise InputError(f"{table.name}: more than the limit of {MAX_ROWS:,} rows")
                filled.update(index for index, cell in enumerate(row.cells) if cell.strip())
                with self.report.collecting():
                    items.append(read(self, row))
                    self.report.place(items[-1], f"{table.name}, row {row.line}")
                    if self.report.rows is not None:
                        self.report.rows[self.report.origin(items[-1])] = row
            whole = len(self.report.errors) == errors_before
            self.report.assume(*dict.fromkeys(table.notes + _unread_columns(table, filled, whole)))
        return items

    def warn(self, row: Row, cause: str) -> None:
        self.report.warnings.append(str(row.error(cause)))

    def place_text(self, along_m: float) -> str:
        return place_text(self.posts, self.units, along_m)

    def extent_text(self, row: Row, stem: str) -> str:
        """The ends of the line, in the unit that this row uses."""
        if self.track is None:
            return "which starts at km 0"
        units = Units.KMH if distance_column(row, stem).endswith("km") else Units.MPH
        ends = (units.place_text(self.posts.posted_m(m)) for m in (0, self.length_m))
        return "which runs from " + " to ".join(ends)

    def any_place_m(self, row: Row, stem: str) -> float:
        """A place that may lie beyond an end of the line."""
        column = distance_column(row, stem)
        posted_m = read_posted_m(row, stem, self.config.miles)
        everywhere_m = self.posts.places_m(posted_m)
        if len(everywhere_m) > 1 and "#" not in row.text(column):
            for overlength in self.overlengths.get(int(posted_m // 1000), ()):
                everywhere_m = overlength.meant(everywhere_m, overlength_base_m(row, stem))
        places_m = [m for m in everywhere_m if self.on_track(m)] or everywhere_m[:1]
        if not places_m:
            raise row.cell_error(column, "is not on the track: the posts jump over it")
        _, marked, which = row.text(column).partition("#")
        if marked and which.strip() not in map(str, range(1, len(places_m) + 1)):
            raise row.cell_error(column, f"does not exist: {len(places_m)} place(s) are so posted")
        if not marked and len(places_m) > 1:
            raise row.cell_error(
                column, "is posted twice on this line; add #1 or #2 to it, counting along the line"
            )
        return places_m[int(which) - 1 if marked else 0]

    def on_track(self, along_m: float) -> bool:
        return -END_TOLERANCE_M <= along_m <= self.length_m + END_TOLERANCE_M

    def clamped_m(self, along_m: float) -> float:
        return min(max(along_m, 0.0), self.length_m)

    def place_m(self, row: Row, stem: str = "") -> float:
        along_m = self.any_place_m(row, stem)
        if not self.on_track(along_m):
            cause = f"is off the track, {self.extent_text(row, stem)}"
            raise row.cell_error(distance_column(row, stem), cause)
        return self.clamped_m(along_m)

    def direction(self, row: Row, along_m: float) -> Direction:
        """The table speaks of posted distance, which may fall along the line."""
        sense = _DIRECTIONS.get(row.text("direction").lower())
        if sense is None:
            raise row.cell_error("direction", "must be increasing or decreasing")
        return Direction(sense * self.posts.sense(along_m))

    def speed_mps(self, row: Row, stem: str, *, may_be_zero: bool = False) -> float | None:
        scales = {stem: self.units.to_mps(1), f"{stem}_mph": MPH, f"{stem}_kmh": KMH}
        column = next((column for column in scales if row.text(column)), None)
        if column is None or (match := _SPEED.fullmatch(row.text(column))) is None:
            return None
        scale = scales[column] if not match[2] else MPH if match[2].lower() == "mph" else KMH
        if column == stem and not match[2] and self.config.units is None:
            self.report.warnings.append(
                f"{row.table.name}: read as km/h, as route.toml gives no units"
            )
        try:
            speed_mps = row.table.parse_number(match[1]) * scale
        except ValueError as error:
            raise row.cell_error(column, error) from None
        if not (0 if may_be_zero else KMH) <= speed_mps <= _MAX_SPEED_MPS:
            limit = self.units.speed_text(_MAX_SPEED_MPS)
            raise row.cell_error(column, f"must be from {0 if may_be_zero else 1} to {limit}")
        return speed_mps

    def name(self, row: Row, column: str = "name") -> str:
        name = row.text(column)
        if not name or len(name) > MAX_NAME_CHARS or not name.isprintable():
            raise row.cell_error(column, f"must be at most {MAX_NAME_CHARS} printable characters")
        if "\ufffd" in name:
            raise row.cell_error(column, "has a damaged character; save the file as UTF-8")
        if row.table.in_code_page and not name.isascii() and self.config.encoding is None:
            cause = (
                f"{shown(name)} was read as Western European text; if that is wrong, save the "
                "file as UTF-8 or set encoding in route.toml"
            )
            self.report.assume(str(row.error(cause)))
        return name

    def refuse_duplicates(self, items: Iterable[Item], name_of: Callable[[Item], str]) -> None:
        seen: dict[str, Item] = {}
        for item in items:
            first = seen.setdefault(name_of(item).casefold(), item)
            if first is not item:
                cause = (
                    f"duplicate name {shown(name_of(item))}, also in {self.report.row_of(first)}"
                )
                self.report.error(item, cause)


def _spelt_out(columns: Mapping[str, Collection[str]]) -> dict[str, list[str]]:
    """`Overlap (metres)` is overlap_m."""
    return {
        column: [
            *others,
            *(
                f"{stem}_{word}"
                for stem, _, unit in (name.rpartition("_") for name in (column, *others))
                for word in _UNIT_WORDS.get(unit, ())
            ),
        ]
        for column, others in columns.items()
    }


def _unread_columns(table: Table, filled: set[int], whole: bool) -> list[str]:
    """Where rows were refused (not `whole`), a known column may just not have been reached."""
    read = {
        index
        for column, index in table.columns.items()
        if column in table.consulted or index not in filled or not whole
    }
    return [
        table.unread_note(index)
        for index, header in enumerate(table.headers)
        if index not in read and (header or index in filled)
    ]


def place_text(posts: Posts, units: Units, along_m: float) -> str:
    """Where there are no posts the tables count km, so an mph route is told both ways."""
    text = units.place_text(posts.posted_m(along_m))
    return text if units is Units.KMH else f"{text} (km {posts.posted_m(along_m) / 1000:.2f})"


def bounded(row: Row, column: str, low: float, high: float, default: float | None = None) -> float:
    """A number in a range. The cell may repeat the header's unit, as in `180 m`."""
    text = row.text(column)
    if not text and default is not None:
        return default
    try:
        value = row.table.parse_number(text.removesuffix(column.rpartition("_")[2]).strip())
    except ValueError as error:
        raise row.cell_error(column, error) from None
    if not low <= value <= high:
        raise row.cell_error(column, f"must be from {low:g} to {high:g}")
    return value


def optional_length_m(row: Row, column: str) -> float | None:
    return bounded(row, column, 0, 20_000) if row.text(column) else None


def each(*steps: Callable[[], Any]) -> list[Any]:
    """Read every cell of a row, so that a second mistake is not hidden behind the first."""
    values, causes = [], []
    for step in steps:
        try:
            values.append(step())
        except InputError as error:
            causes.append(str(error))
    if causes:
        raise InputError("\n".join(causes))
    return values
