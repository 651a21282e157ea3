"""points.csv and indicators.csv: points on the line, and what proves them."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TypeVar

from msgspec.structs import replace

from cabunit.files.table import Required, Row, header_key
from cabunit.files.text import folded, shown
from cabunit.formats.routes.tables.distances import distance_choices, distance_columns
from cabunit.formats.routes.tables.reader import Reader, bounded, each, optional_length_m
from cabunit.route.indicators import (
    APPROACH_LOCK_S,
    IndicatorKind,
    LineIndicator,
    LinePoints,
    Next,
    NextKind,
    Road,
    Working,
)
from cabunit.route.model import Approach, Crossing, Direction
from cabunit.route.signs import Sign, SignKind

_PLACE = {**distance_columns(""), "name": (), "direction": ("dir", "facing", "faces")}
_POINTS_COLUMNS = {
    **_PLACE,
    **dict.fromkeys(("leads_to", "worked", "clearance_m", "locking_m", "detection_m"), ()),
}
_INDICATOR_COLUMNS = {
    **_PLACE,
    "indicator": ("indicator_type", "type", "kind"),
    **dict.fromkeys(("points", "crossing", "normally", "next", "sighting_m", "release_s"), ()),
}
_Choice = TypeVar("_Choice")


def read_points(reader: Reader) -> tuple[LinePoints, ...]:
    required: Required = ["name", distance_choices(""), "direction"]
    points = reader.items("points.csv", _POINTS_COLUMNS, required, _points)
    reader.refuse_duplicates(points, lambda one: one.name)
    return tuple(sorted(points, key=lambda one: one.along_m))


def read_indicators(
    reader: Reader,
    points: Sequence[LinePoints],
    crossings: Sequence[Crossing],
    approaches: Sequence[Approach],
    signs: Sequence[Sign],
) -> tuple[LineIndicator, ...]:
    errors_before = len(reader.report.errors)
    required: Required = ["name", "indicator", distance_choices("")]
    read = partial(
        _indicator,
        points={folded(one.name): one for one in points},
        crossings={folded(one.name): one for one in crossings},
    )
    rows = reader.items("indicators.csv", _INDICATOR_COLUMNS, required, read)
    reader.refuse_duplicates(rows, lambda row: row[0].name)
    if len(reader.report.errors) > errors_before:
        return ()  # a `next` that is missed may only be a row already refused
    ahead = _named_ahead([one for one, _ in rows], approaches)
    stops = [sign for sign in signs if sign.kind is SignKind.STOP]
    indicators = []
    for entry in rows:
        one, row = entry
        with reader.report.collecting():
            indicators.append(replace(one, next=_next(one, row, ahead, stops)))
            reader.report.place(indicators[-1], reader.report.origin(entry))
    return tuple(sorted(indicators, key=lambda one: one.along_m))


def _choice(row: Row, column: str, choices: Mapping[str, _Choice], default: str = "") -> _Choice:
    key = header_key(row.text(column) or default).removesuffix(header_key("indicator"))
    for name, choice in choices.items():
        if header_key(name) == key:
            return choice
    raise row.cell_error(column, "must be one of " + ", ".join(choices))


def _points(reader: Reader, row: Row) -> LinePoints:
    name, along_m, _, *rest = each(
        lambda: reader.name(row),
        lambda: reader.place_m(row),
        lambda: reader.direction(row, 0.0),
        lambda: _choice(row, "leads_to", {"siding": False, "branch": True}, "siding"),
        lambda: _choice(row, "worked", {one.value: one for one in Working}, "hand"),
        lambda: bounded(row, "clearance_m", 10, 1000, default=60.0),
        lambda: optional_length_m(row, "locking_m"),
        lambda: optional_length_m(row, "detection_m"),
    )
    return LinePoints(name, along_m, reader.direction(row, along_m), *rest)


def _indicator(
    reader: Reader, row: Row, points: Mapping[str, LinePoints], crossings: Mapping[str, Crossing]
) -> tuple[LineIndicator, Row]:
    name, kind, along_m, proved, held, sighting_m, release_s = each(
        lambda: reader.name(row),
        lambda: _choice(row, "indicator", {one.value: one for one in IndicatorKind}),
        lambda: reader.place_m(row),
        lambda: _proved(row, points),
        lambda: _choice(row, "normally", {"proceed": False, "stop": True}, "proceed"),
        lambda: optional_length_m(row, "sighting_m"),
        lambda: bounded(row, "release_s", 1, 600, default=APPROACH_LOCK_S),
    )
    _check_fits_kind(row, kind, len(proved))
    if held and not row.text("crossing"):
        raise row.cell_error("normally", "is only for an indicator that protects a crossing")
    if kind.mechanical:
        if row.text("direction"):
            reader.direction(row, along_m)
        return LineIndicator(name, kind, along_m, None, proved, sighting_m=sighting_m), row
    way, road = reader.direction(row, along_m), None
    if row.text("crossing"):
        if (crossing := crossings.get(folded(row.text("crossing")))) is None:
            raise row.cell_error("crossing", "is not in crossings.csv")
        road = Road(crossing.name, crossing.along_m - way * crossing.island_m, held)
    one = LineIndicator(name, kind, along_m, way, proved, road, None, sighting_m, release_s)
    for at_m, what in one.guarded(way):
        if way * (at_m - along_m) < 0:
            where = reader.place_text(at_m)
            raise row.error(f"a train must meet it before it fouls {what}, at {where}")
    return one, row


def _proved(row: Row, points: Mapping[str, LinePoints]) -> tuple[LinePoints, ...]:
    text = row.text("points")
    names = [text] if folded(text) in points else re.findall(r"[^+;]*[^+;\s][^+;]*", text)
    for name in names:
        if folded(name) not in points:
            raise row.error(f"points: {shown(name.strip())} is not in points.csv")
    return tuple(dict.fromkeys(points[folded(name)] for name in names))


def _check_fits_kind(row: Row, kind: IndicatorKind, points: int) -> None:
    given = [column for column in ("points", "crossing", "next") if row.text(column)]
    if kind is IndicatorKind.REPEATER:
        fits, needs = given == ["next"], "next, the indicator that it repeats, and proves nothing"
    elif kind.running:
        fits, needs = bool(given), "points, a crossing or next"
    else:
        fits, needs = given == ["points"] and points == 1, "one set of points, and nothing else"
    if not fits:
        raise row.error(f"this {kind.words} needs {needs}")


def _named_ahead(
    indicators: Sequence[LineIndicator], approaches: Sequence[Approach]
) -> dict[str, tuple[Next, Direction | None]]:
    named: dict[str, tuple[Next, Direction | None]] = {}
    for end in approaches:
        for name in (end.label, f"{end.name} {end.end}"):
            named[folded(name)] = Next(NextKind.LOOP, end.name, end.mli_m, end.end), end.direction
    for one in indicators:
        if one.kind is not IndicatorKind.REPEATER:
            named[folded(one.name)] = one.as_next, one.direction
    return named


def _next(
    one: LineIndicator,
    row: Row,
    named: Mapping[str, tuple[Next, Direction | None]],
    stops: Sequence[Sign],
) -> Next | None:
    text, way = folded(row.text("next")), one.direction
    if not text or way is None:
        return None
    if text in named:
        found, faces = named[text]
        if faces not in (None, way) or way * (found.along_m - one.along_m) <= 0:
            raise row.cell_error("next", "must be further on, and face the same way")
    elif text == "stop":
        found = _stop_sign(one.along_m, way, row, stops)
    else:
        raise row.cell_error("next", "must be an indicator that is no repeater, a loop end or STOP")
    if one.kind is IndicatorKind.REPEATER and found.kind not in (NextKind.INDICATOR, NextKind.LOOP):
        raise row.cell_error("next", "cannot be repeated: it is no main line or light indicator")
    return found


def _stop_sign(along_m: float, way: Direction, row: Row, stops: Sequence[Sign]) -> Next:
    for sign in stops[::way]:
        if sign.direction is way and way * (sign.along_m - along_m) > 0:
            return Next(NextKind.STOP_SIGN, sign.location, sign.along_m)
    raise row.cell_error("next", "needs a STOP sign further on in signs.csv")
