"""Lines out of tables: GTFS shapes, and plain lists of points."""

import re
from collections import defaultdict
from itertools import groupby, pairwise
from typing import BinaryIO

import numpy as np

from cabunit.errors import InputError
from cabunit.files.archive import Archive
from cabunit.files.table import Row, Table, header_key
from cabunit.files.text import decode, shown
from cabunit.formats.routes.importing.shapes import Choices, Shape, Spot, Survey, limit_vertices

_COLUMNS = {
    "lat": ("shape_pt_lat", "latitude", "lat_deg", "latitude_deg", "northing", "y"),
    "lon": ("shape_pt_lon", "longitude", "lng", "long", "lon_deg", "longitude_deg", "easting", "x"),
    "sequence": ("shape_pt_sequence", "seq", "order", "vertex_index"),
    "shape_id": (),
}
_TIME = re.compile(r"time|^date|date$|utc|^sec|seconds|hour|elapsed|epoch|millis|^(t|ts|i?tow)$")
_PAIR = re.compile(rb"(\xef\xbb\xbf)?\s*-?\d+\.\d+ *([,;\t ]) *-?\d+\.\d+ *[\r\n]")
# GTFS route types on rails: tram, metro, rail; and the extended types of each.
_ON_RAILS = re.compile(r"[012]|[1349]\d\d")


def lists_points(stream: BinaryIO, head: bytes) -> bool:
    """A table of coordinates with no times. With them it is a log."""
    if _PAIR.match(head):
        return True
    try:
        table = Table(stream, "", _COLUMNS, ("lat", "lon"))
    except InputError:
        return b"shape_pt_" in head
    return not any(_TIME.search(header_key(header)) for header in table.headers)


def from_points(data: bytes, name: str, choices: Choices) -> Survey:
    notes = []
    if _PAIR.match(data):
        notes.append("it has no header, so lat,lon was put above it as row 1")
        text = re.sub(r"(?<=\d)[,; \t]+(?=[-\d])", ",", decode(data, name))
        data = b"lat,lon\n" + text.encode()
    table = Table(data, name, _COLUMNS, ("lat", "lon"))
    wanted = choices.get("shape_id")
    survey = _shapes(table, set(wanted) if wanted else None)
    known = {*table.columns.values()}
    unread = [h for i, h in enumerate(table.headers) if i not in known and h and "shape" not in h]
    if unread:
        notes.append("only the coordinates are read, not " + ", ".join(map(shown, unread[:20])))
    survey.notes += notes + [note.removeprefix(name).lstrip(",: ") for note in table.notes]
    return survey


def from_gtfs(archive: Archive, name: str, choices: Choices) -> Survey:
    """The shapes that trains run. A feed's buses are left out."""

    def table(file: str, *columns: str) -> Table:
        data = archive.read(archive.members(file)[0])
        return Table(data, f"{name}, {file}", dict.fromkeys(columns, ()), columns)

    wanted = set(choices.get("shape_id", ())) or None
    if wanted is None and archive.members("routes.txt") and archive.members("trips.txt"):
        routes = table("routes.txt", "route_id", "route_type")
        trains = {r.text("route_id") for r in routes if _ON_RAILS.fullmatch(r.text("route_type"))}
        trips = table("trips.txt", "route_id", "shape_id")
        wanted = {trip.text("shape_id") for trip in trips if trip.text("route_id") in trains}
    data = archive.read(archive.members("shapes.txt")[0])
    return _shapes(Table(data, f"{name}, shapes.txt", _COLUMNS, ("lat", "lon")), wanted)


def _shapes(table: Table, wanted: set[str] | None) -> Survey:
    found: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    count = 0
    for row in table:
        shape_id = row.text("shape_id")
        if wanted is None or shape_id in wanted:
            limit_vertices(count := count + 1, table.name)
            found[shape_id].append((_sequence(row), row.number("lon"), row.number("lat")))
    lines = []
    drawn: set[tuple[Spot, Spot]] = set()
    for key, rows in found.items():
        spots = [(lon, lat) for _, lon, lat in sorted(rows, key=lambda row: row[0])]
        # A shape is drawn the way that its trips run.
        tags = {"shape_id": key, "railway:preferred_direction": "forward"} if key else {}
        # Hundreds of a feed's shapes may share a main line, which is needed only once.
        for is_drawn, run in groupby(pairwise(spots), drawn.__contains__):
            if not is_drawn:
                segments = list(run)
                lines.append(Shape(np.array([segments[0][0], *(end for _, end in segments)]), tags))
        drawn.update(pairwise(spots))
    return Survey(lines)


def _sequence(row: Row) -> float:
    return row.number("sequence") if "sequence" in row.table.columns else 0.0
