"""signs.csv: one row for each train order sign."""

from collections.abc import Sequence
from itertools import pairwise

from cabunit.files.table import Required, Row, header_key
from cabunit.formats.routes.tables.distances import (
    distance_choices,
    distance_columns,
    read_posted_m,
)
from cabunit.formats.routes.tables.reader import Reader, each
from cabunit.route.model import Approach, Direction, loop_places
from cabunit.route.signs import Location, Sign, SignKind, Span, Territory
from cabunit.route.signs_survey import territory_of

MAX_LOCATIONS = 0xFFFF  # an order names its location by number
_COLUMNS = {
    **distance_columns("", "signed"),
    "location": ("location_name", "name"),
    "sign": ("sign_type", "type", "kind"),
    "direction": ("dir", "facing", "faces"),
}
_KINDS = {
    header_key(name + ending): kind
    for name, kind in (
        *((kind.value, kind) for kind in SignKind),
        ("begin train order working", SignKind.BEGIN_TOW),
        ("end train order working", SignKind.END_TOW),
        ("network control boundary", SignKind.CONTROL_BOUNDARY),
    )
    for ending in ("", " sign")
}


def read_signs(reader: Reader, approaches: Sequence[Approach]) -> tuple[Sign, ...]:
    """Refuses only a layout on which orders would be unsafe. `route check` applies the standard."""
    errors_before = len(reader.report.errors)
    required: Required = ["location", "sign", distance_choices(""), "direction"]
    signs = reader.items("signs.csv", _COLUMNS, required, _sign)
    signs.sort(key=lambda sign: (sign.along_m, sign.direction))
    if signs and reader.track and len(reader.report.errors) == errors_before:
        territory = territory_of(signs, loop_places(approaches))
        if territory is None:
            cause = "there is no yard_limit sign, so the route is not train order territory"
            reader.report.assume(f"{reader.report.origin(signs[0])}: {cause}")
        else:
            _check(reader, signs, territory, approaches)
    return tuple(signs)


def _sign(reader: Reader, row: Row) -> Sign:
    location, kind, along_m, _, signed_m = each(
        lambda: reader.name(row, "location"),
        lambda: _kind(row),
        lambda: reader.place_m(row),
        lambda: reader.direction(row, 0.0),
        lambda: _signed_m(reader, row),
    )
    return Sign(" ".join(location.split()), kind, along_m, reader.direction(row, along_m), signed_m)


def _signed_m(reader: Reader, row: Row) -> float | None:
    given = any(map(row.text, distance_choices("signed")))
    return read_posted_m(row, "signed", reader.config.miles) if given else None


def _kind(row: Row) -> SignKind:
    kind = _KINDS.get(header_key(row.text("sign")))
    if kind is None:
        raise row.cell_error("sign", "must be one of " + ", ".join(SignKind))
    return kind


def _check(
    reader: Reader, signs: Sequence[Sign], territory: Territory, approaches: Sequence[Approach]
) -> None:
    report = reader.report
    own: dict[str, list[Sign]] = {}
    for sign in signs:
        own.setdefault(sign.location.casefold(), []).append(sign)
    if len(territory.locations) > MAX_LOCATIONS:
        report.error(signs[-1], f"more than the limit of {MAX_LOCATIONS:,} locations")
    for location in territory.locations:
        _check_location(reader, location, own[location.name.casefold()])
    for before, after in pairwise(territory.locations):
        if after.yard[0] < before.yard[1]:
            cause = f"the yard of {after.name} overlaps that of {before.name}"
            report.error(_nearest(own[after.name.casefold()], after.yard[0]), cause)
    for direction in Direction:
        kinds = SignKind.BEGIN_TOW, SignKind.END_TOW
        borders = [sign for sign in signs if sign.kind in kinds and sign.direction is direction]
        for first, second in pairwise(borders):
            if first.kind is second.kind and first.along_m != second.along_m:
                cause = f"{report.row_of(first)} is also {first.kind} for this direction"
                report.error(second, f"{cause}; Begin and End signs must take turns")
    crossing = {location.loop for location in territory.locations}
    for end in {one.name: one for one in approaches if one.name not in crossing}.values():
        if territory.touches(end.points_m, end.points_m):
            report.warn(end, f"signs.csv has no location {end.name}, so no order can use its loop")


def _check_location(reader: Reader, location: Location, signs: Sequence[Sign]) -> None:
    report, name, yard = reader.report, location.name, location.yard
    for sign in signs:
        if sign.kind is SignKind.CLEARANCE_POST and not location.points:
            report.warn(sign, f"loops.csv has no loop {name}, so this clearance post is not used")
        elif sign.kind is SignKind.CLEARANCE_POST and not _within(sign.along_m, location.points):
            report.error(sign, f"the clearance post is not between the points of {name}")
        elif sign.kind is SignKind.SHUNT_LIMIT and not _within(sign.along_m, yard):
            report.error(sign, f"the Shunt Limit sign is outside the yard limits of {name}")
    limits = [sign for sign in signs if sign.kind is SignKind.YARD_LIMIT]
    for direction, along_m in location.arrivals.items():
        there = [sign for sign in limits if sign.along_m == along_m]
        if there and all(sign.direction is not direction for sign in there):
            report.warn(there[0], f"faces away from trains arriving at {name}; read as facing them")
    for points_m in location.points or ():
        if not _within(points_m, yard):
            cause = f"the points at {reader.place_text(points_m)} are outside the yard of {name}"
            report.error(_nearest(limits, points_m), cause)


def _within(along_m: float, span: Span | None) -> bool:
    return span is not None and span[0] <= along_m <= span[1]


def _nearest(signs: Sequence[Sign], along_m: float) -> Sign:
    return min(signs, key=lambda sign: abs(sign.along_m - along_m))
