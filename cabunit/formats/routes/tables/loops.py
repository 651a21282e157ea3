"""loops.csv: one row for each approach to a crossing loop."""

from collections import defaultdict
from functools import partial
from itertools import pairwise

from msgspec.structs import replace
from shapely import Polygon

from cabunit.files.table import Required, Row, header_key
from cabunit.formats.routes.tables.distances import distance_choices, distance_columns
from cabunit.formats.routes.tables.reader import (
    Reader,
    bounded,
    each,
    optional_length_m,
    speed_columns,
)
from cabunit.formats.routes.tables.zones import DrawnZones, end_name
from cabunit.route.model import Approach, Direction, Practice
from cabunit.route.zones import Zone, zone_along
from cabunit.units import KMH

MAX_END_BYTES = 12  # it goes over the radio as text
RELEASE_S = {Practice.ANPR_749: 120.0, Practice.ESS_08_02: 90.0}
_PLACES = ("points", "mli", "zone_start", "zone_end")
_COLUMNS = {
    "name": ("loop", "loop_name", "location"),
    **distance_columns(*_PLACES),
    **speed_columns("turnout_speed"),
    "loop_length_m": ("length_m",),
    **dict.fromkeys(("end", "practice", "release_s", "sighting_m", "locking_m"), ()),
}


def read_loops(reader: Reader, half_width_m: float) -> tuple[Approach, ...]:
    errors_before = len(reader.report.errors)
    required: Required = ["name", "end", *map(distance_choices, _PLACES)]
    entries = reader.items(
        "loops.csv", _COLUMNS, required, partial(_entry, half_width_m=half_width_m)
    )
    every_row_read = len(reader.report.errors) == errors_before
    reader.refuse_duplicates(entries, lambda entry: f"{entry.name} {entry.end} END")
    loops = defaultdict(list)
    for entry in entries:
        loops[entry.name.casefold()].append(entry)
    drawn = DrawnZones(reader)
    approaches = []
    for ends in loops.values():
        _check_ends(reader, ends)
        for entry in ends if reader.track else ():
            approaches.append(drawn.applied(_completed(entry, ends)))
            reader.report.place(approaches[-1], reader.report.origin(entry))
    if every_row_read and reader.track:
        drawn.refuse_unused()
    _check_zones_apart(reader, approaches)
    return tuple(sorted(approaches, key=lambda approach: approach.points_m))


def _entry(reader: Reader, row: Row, half_width_m: float) -> Approach:
    name, end, points_m, mli_m, start_m, end_m, practice, turnout_mps, length_m = each(
        lambda: reader.name(row),
        lambda: _end(reader, row),
        lambda: reader.place_m(row, "points"),
        lambda: reader.place_m(row, "mli"),
        lambda: reader.any_place_m(row, "zone_start"),
        lambda: reader.place_m(row, "zone_end"),
        lambda: _practice(row),
        lambda: reader.speed_mps(row, "turnout_speed") or 25 * KMH,
        lambda: bounded(row, "loop_length_m", 10, 20_000, default=0.0) or None,
    )
    direction = Direction(1 if points_m > start_m else -1)
    if not reader.on_track(start_m):
        extent = reader.extent_text(row, "zone_start")
        reader.warn(row, f"the zone starts off the track, {extent}")
    start_m = reader.clamped_m(start_m)
    order = "a train must meet zone_start, zone_end, mli and points in that order"
    if (end_m - start_m) * direction < 1:
        raise row.error(f"the zone ends before it starts; {order}")
    if (mli_m - end_m) * direction < 0:
        raise row.error(f"the zone ends beyond the MLI; {order}")
    if (points_m - mli_m) * direction < 0:
        raise row.error(f"the MLI is beyond the points; {order}")
    release_s = bounded(row, "release_s", 1, 600, default=RELEASE_S[practice])
    track = reader.track
    zone = zone_along(track, start_m, end_m, half_width_m) if track else Zone(Polygon())
    places_m = points_m, mli_m, start_m, end_m
    lengths_m = length_m, optional_length_m(row, "sighting_m"), optional_length_m(row, "locking_m")
    return Approach(
        name, end, direction, *places_m, zone, practice, release_s, turnout_mps, *lengths_m
    )


def _end(reader: Reader, row: Row) -> str:
    end = end_name(reader.name(row, "end"))
    if len(end.encode()) > MAX_END_BYTES:
        raise row.cell_error("end", f"is longer than the {MAX_END_BYTES} bytes the radio carries")
    return end


def _practice(row: Row) -> Practice:
    key = header_key(row.text("practice") or Practice.ANPR_749)
    for practice in Practice:
        if key in (header_key(practice), practice.partition("-")[0]):
            return practice
    raise row.cell_error("practice", "must be anpr-749 or ess-08-02")


def _completed(entry: Approach, ends: list[Approach]) -> Approach:
    """With what the loop's other rows say about it."""
    others = [other for other in ends if other.direction != entry.direction]
    lengths_m = [
        *(end.loop_length_m for end in (entry, *others)),
        *(abs(other.points_m - entry.points_m) for other in others),
    ]
    # One spelling of the name, since both ends are one device on the radio.
    return replace(entry, name=ends[0].name, loop_length_m=next(filter(None, lengths_m), None))


def _check_ends(reader: Reader, ends: list[Approach]) -> None:
    for first, second in pairwise(ends):
        row = reader.report.row_of(first)
        between_m = (second.points_m - first.points_m) * first.direction
        if first.end.casefold() == second.end.casefold():
            continue  # already refused as a duplicate
        if first.direction == second.direction:
            reader.report.warn(second, f"met in the same direction as the loop's end in {row}")
        elif between_m < 0:
            reader.report.warn(second, f"its points and those of {row} face away from the loop")
        elif max(first.loop_length_m or 0, second.loop_length_m or 0) > between_m + 1:
            cause = f"loop_length_m is more than the {between_m:,.0f} m between the loop's points"
            reader.report.warn(second, cause)


def _check_zones_apart(reader: Reader, approaches: list[Approach]) -> None:
    """The screen can offer only one loop at a time."""
    for direction in Direction:
        own = [approach for approach in approaches if approach.direction == direction]
        own.sort(key=lambda approach: approach.zone_start_m * direction)
        for first, second in pairwise(own):
            if (first.zone_end_m - second.zone_start_m) * direction > 1:
                cause = f"its zone overlaps that of {first.label} in {reader.report.row_of(first)}"
                reader.report.error(second, cause)
