"""The things that are placed on the map, each one row of a route's table."""

from collections.abc import Iterator, Mapping, Sequence

from msgspec import Struct
from msgspec.structs import replace

from cabunit.files.csv_out import csv_bytes
from cabunit.files.table import Row
from cabunit.formats.routes.report import Report
from cabunit.formats.routes.tables.distances import distance_columns
from cabunit.route.model import Practice, Route
from cabunit.route.posts import Posts
from cabunit.route.signs import SignKind

_FACING = {"increasing": "Rising km", "decreasing": "Falling km"}


class Column(Struct, frozen=True):
    label: str
    hint: str = ""
    choices: Mapping[str, str] = {}


class Kind(Struct, frozen=True):
    title: str
    table: str  # its file's stem, and mostly the route's name for the rows
    places: Mapping[str, str]  # each column's stem, with its label
    columns: Mapping[str, Column]


_STRETCH = {"from": "From", "to": "To"}
_LIMIT = {
    "speed": Column("Speed"),
    "direction": Column("For trains going", choices={"": "Either way", **_FACING}),
    "name": Column("Reason"),
}
_SIGNS = {kind.value: kind.replace("_", " ").title().replace("Tow", "TOW") for kind in SignKind}
KINDS = {
    "loop": Kind(
        "Loop",
        "loops",
        {"points": "Points", "mli": "MLI", "zone_start": "Zone starts", "zone_end": "Zone ends"},
        {
            "name": Column("Name"),
            "end": Column("End"),
            "practice": Column("Practice", choices={each.value: each.upper() for each in Practice}),
            "turnout_speed": Column("Turnout speed", "25 km/h"),
            "release_s": Column("Time release, s", "By the practice"),
            "loop_length_m": Column("Standing room, m", "Points to points"),
        },
    ),
    "signal": Kind(
        "Signal",
        "signals",
        {"": "Place"},
        {
            "name": Column("Name"),
            "direction": Column("For trains going", choices=_FACING),
            "overlap_m": Column("Overlap, m", "180"),
            "beacons_m": Column("Beacons, m before", "None: heard all the way"),
        },
    ),
    "crossing": Kind(
        "Crossing",
        "crossings",
        {"": "Place"},
        {
            "name": Column("Name"),
            "approach_m": Column("Approach circuit, m"),
            "island_m": Column("Island, m"),
        },
    ),
    "sign": Kind(
        "Sign",
        "signs",
        {"": "Place"},
        {
            "location": Column("Location"),
            "sign": Column("Sign", choices=_SIGNS),
            "direction": Column("For trains going", choices=_FACING),
        },
    ),
    "speed": Kind("Speed limit", "speeds", _STRETCH, _LIMIT),
    "restriction": Kind("Temporary restriction", "restrictions", _STRETCH, _LIMIT),
}


class Item(Struct, frozen=True):
    kind: str
    places_m: Mapping[str, float]  # along the line, by stem
    cells: Mapping[str, str]  # every other column, known here or not

    @property
    def along_m(self) -> float:
        return self.places_m[next(iter(KINDS[self.kind].places))]

    @property
    def title(self) -> str:
        def cell(column: str) -> str:
            return self.cells.get(column, "")

        if self.kind == "loop":
            return f"{cell('name')} {cell('end')}"
        if self.kind == "sign":
            return f"{cell('location')} {_SIGNS.get(cell('sign'), cell('sign'))}"
        if "from" in self.places_m:
            return f"{KINDS[self.kind].title} {cell('speed')}"
        return cell("name") or KINDS[self.kind].title

    def facing(self, posts: Posts) -> int:
        """The way along the line of the trains that it is for; 0 is both."""
        if self.kind == "loop":
            return 1 if self.along_m > self.places_m["zone_start"] else -1
        sense = {"increasing": 1, "decreasing": -1}.get(self.cells.get("direction", ""), 0)
        return sense * posts.sense(self.along_m)

    def with_cells(self, **cells: str) -> "Item":
        return replace(self, cells={**self.cells, **cells})

    def with_places(self, places_m: Mapping[str, float]) -> "Item":
        return replace(self, places_m={**self.places_m, **places_m})


def items_of(route: Route, report: Report) -> Iterator[tuple[str, Item]]:
    """Each with its file and row. `report` is of reading that route, and kept its rows."""
    assert report.rows is not None
    for name, kind in KINDS.items():
        for each in getattr(route, "approaches" if name == "loop" else kind.table):
            places_m = {stem: getattr(each, f"{stem or 'along'}_m") for stem in kind.places}
            origin = report.origin(each)
            yield origin, Item(name, places_m, _cells(report.rows[origin], kind))


def _cells(row: Row, kind: Kind) -> dict[str, str]:
    table, placing = row.table, distance_columns(*kind.places)
    cells = {column: row.text(column) for column in table.columns if column not in placing}
    for column in [each for each in cells if each.endswith(("_mph", "_kmh"))]:
        stem, _, unit = column.rpartition("_")
        if speed := cells.pop(column):  # a cell may name its unit as well as a header
            cells[stem] = f"{speed} {unit}" if speed[-1].isdigit() else speed
    for index, (header, cell) in enumerate(zip(table.headers, row.cells, strict=False)):
        if header and index not in table.columns.values():
            cells.setdefault(header, cell)
    direction = cells.get("direction", "").lower()
    return cells | {"direction": direction.replace("both", "")} if direction else cells


def km_text(posts: Posts, along_m: float) -> str:
    posted_m = posts.posted_m(along_m)
    text, places_m = f"{posted_m / 1000:.4f}".removesuffix("0"), posts.places_m(posted_m)
    if len(places_m) < 2:
        return text
    return f"{text} #{min(range(len(places_m)), key=lambda n: abs(places_m[n] - along_m)) + 1}"


def table_of(name: str, items: Sequence[Item], posts: Posts) -> tuple[bytes, list[int]]:
    """The CSV file for one kind, and for each of its rows the index of the item."""
    kind, own = KINDS[name], [(n, item) for n, item in enumerate(items) if item.kind == name]
    rows = sorted(_uncovered(own) if name == "speed" else own, key=lambda row: row[1].along_m)
    given = {column for _, item in rows for column, cell in item.cells.items() if cell}
    columns = [*kind.columns, *sorted(given - set(kind.columns))]
    header = [*columns, *(f"{stem}_km".lstrip("_") for stem in kind.places)]
    cells = [
        [item.cells.get(column, "") for column in columns]
        + [km_text(posts, item.places_m[stem]) for stem in kind.places]
        for _, item in rows
    ]
    return csv_bytes(header, cells), [index for index, _ in rows]


def _uncovered(limits: list[tuple[int, Item]]) -> list[tuple[int, Item]]:
    """Rows of speeds.csv may not overlap, so a limit that was placed later cuts the others."""
    pieces: list[tuple[int, Item]] = []
    for index, limit in limits:
        pieces = [(n, rest) for n, piece in pieces for rest in _cut(piece, limit)]
        pieces.append((index, limit))
    return pieces


def _cut(piece: Item, by: Item) -> Iterator[Item]:
    from_m, to_m = piece.places_m["from"], piece.places_m["to"]
    low_m, high_m = max(from_m, by.places_m["from"]), min(to_m, by.places_m["to"])
    own, other = piece.cells.get("direction"), by.cells.get("direction")
    if high_m - low_m < 0.1 or (own and other and own != other):
        yield piece
        return
    if low_m - from_m >= 1:
        yield piece.with_places({"to": low_m})
    if other and not own:
        opposite = next(way for way in _FACING if way != other)
        yield piece.with_places({"from": low_m, "to": high_m}).with_cells(direction=opposite)
    if to_m - high_m >= 1:
        yield piece.with_places({"from": high_m})
