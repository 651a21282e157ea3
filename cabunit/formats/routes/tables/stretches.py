"""Tables whose rows cover a stretch of track: speeds, restrictions and gradients."""

import re
from collections.abc import Sequence

from cabunit.files.table import Row
from cabunit.formats.routes.tables.distances import distance_choices, distance_columns
from cabunit.formats.routes.tables.reader import (
    END_TOLERANCE_M,
    Reader,
    bounded,
    each,
    speed_columns,
)
from cabunit.route.model import Direction, Gradient, SpeedLimit

_MAX_PERMILLE = 150.0
_TOUCHING_M = 0.01
_ENDS = [distance_choices("from"), distance_choices("to")]
_SPEED = speed_columns("speed", "speed_limit", "limit", "line_speed", "max_speed")
_SPEED_COLUMNS = {**distance_columns("from", "to"), **_SPEED, "direction": ("dir",), "name": ()}
_GRADIENT_COLUMNS = {
    **distance_columns("from", "to"),
    "permille": ("per_mil", "promille", "gradient_permille", "grade_permille"),
}


def read_speeds(reader: Reader) -> tuple[SpeedLimit, ...]:
    errors_before = len(reader.report.errors)
    limits = _limits(reader, "speeds.csv")
    whole = len(reader.report.errors) == errors_before
    one_way = any(limit.direction for limit in limits)
    for direction in Direction if one_way else [None]:
        own = [limit for limit in limits if limit.direction in (None, direction)]
        _check_overlaps(reader, own)
        effect = "has no speed, so no Full Supervision"
        if direction is not None:
            rising = direction * reader.posts.sense(limits[0].from_m) > 0
            effect += f", for {'increasing' if rising else 'decreasing'} travel"
        if not own and limits:
            reader.report.warn(limits[0], f"the whole line {effect}")
        _check_gaps(reader, own, effect, whole)
    return limits


def read_restrictions(reader: Reader) -> tuple[SpeedLimit, ...]:
    """They may overlap each other: the lowest holds."""
    return _limits(reader, "restrictions.csv")


def read_gradients(reader: Reader) -> tuple[Gradient, ...]:
    errors_before = len(reader.report.errors)
    gradients = reader.items("gradients.csv", _GRADIENT_COLUMNS, [*_ENDS, "permille"], _gradient)
    whole = len(reader.report.errors) == errors_before
    gradients.sort(key=lambda gradient: gradient.from_m)
    _check_overlaps(reader, gradients)
    _check_gaps(reader, gradients, "has no gradient, and is taken as level", whole)
    return tuple(gradients)


def _limits(reader: Reader, file: str) -> tuple[SpeedLimit, ...]:
    limits = reader.items(file, _SPEED_COLUMNS, [*_ENDS, tuple(_SPEED)], _limit)
    return tuple(sorted(limits, key=lambda limit: limit.from_m))


def _limit(reader: Reader, row: Row) -> SpeedLimit:
    (from_m, to_m), speed_mps = each(
        lambda: _stretch(reader, row), lambda: _line_speed_mps(reader, row)
    )
    direction = None
    if row.text("direction").lower() not in ("", "both"):
        _sense(reader, row, from_m, to_m)
        direction = reader.direction(row, (from_m + to_m) / 2)
    name = reader.name(row) if row.text("name") else ""
    return SpeedLimit(from_m, to_m, speed_mps, direction, name)


def _line_speed_mps(reader: Reader, row: Row) -> float:
    speed_mps = reader.speed_mps(row, "speed")
    if speed_mps is None:
        raise row.error("speed is empty")
    return speed_mps


def _gradient(reader: Reader, row: Row) -> Gradient:
    (from_m, to_m), permille = each(lambda: _stretch(reader, row), lambda: _permille(row))
    return Gradient(from_m, to_m, permille * _sense(reader, row, from_m, to_m) + 0.0)


def _permille(row: Row) -> float:
    text = row.text("permille").lower()
    if text == "level":
        return 0.0
    if (match := re.fullmatch(r"([+-]?)1 in (\d+)", text)) and int(match[2]) > 6:
        return float(f"{match[1]}1000") / int(match[2])
    return bounded(row, "permille", -_MAX_PERMILLE, _MAX_PERMILLE)


def _sense(reader: Reader, row: Row, from_m: float, to_m: float) -> int:
    sense = reader.posts.sense(from_m + _TOUCHING_M)
    if sense != reader.posts.sense(to_m - _TOUCHING_M):
        raise row.error("posted distance turns round inside this stretch; split the row there")
    return sense


def _stretch(reader: Reader, row: Row) -> tuple[float, float]:
    """The lower place first, cut to the line."""
    from_m, to_m = each(
        lambda: reader.any_place_m(row, "from"), lambda: reader.any_place_m(row, "to")
    )
    if from_m == to_m:
        raise row.error("from and to are the same place")
    falling = reader.posts.sense((from_m + to_m) / 2) < 0
    if from_m > to_m and not falling and row.text("direction").lower() != "decreasing":
        raise row.error("from is beyond to; give the lower distance first")
    low_m, high_m = sorted((from_m, to_m))
    if high_m <= 0 or low_m >= reader.length_m:
        raise row.error(f"this stretch is off the track, {reader.extent_text(row, 'from')}")
    if not (reader.on_track(low_m) and reader.on_track(high_m)):
        reader.warn(row, f"this stretch runs off the track, {reader.extent_text(row, 'from')}")
    return reader.clamped_m(low_m), reader.clamped_m(high_m)


def _between(reader: Reader, from_m: float, to_m: float) -> str:
    return f"from {reader.place_text(from_m)} to {reader.place_text(to_m)}"


def _check_overlaps(reader: Reader, stretches: Sequence[SpeedLimit | Gradient]) -> None:
    furthest = None
    for stretch in stretches:
        if furthest and stretch.from_m < furthest.to_m - _TOUCHING_M:
            shared = _between(reader, stretch.from_m, min(stretch.to_m, furthest.to_m))
            reader.report.error(stretch, f"overlaps {reader.report.row_of(furthest)} {shared}")
        if furthest is None or stretch.to_m > furthest.to_m:
            furthest = stretch


def _check_gaps(
    reader: Reader, stretches: Sequence[SpeedLimit | Gradient], effect: str, whole: bool
) -> None:
    """Where rows were refused (not `whole`), a gap at an end is probably just one of them."""
    reached_m = 0.0
    for index, stretch in enumerate(stretches):
        if stretch.from_m - reached_m > (_TOUCHING_M if index else END_TOLERANCE_M):
            gap = _between(reader, reached_m, stretch.from_m)
            if index or whole:
                reader.report.warn(stretch, f"the gap {gap} {effect}")
        reached_m = max(reached_m, stretch.to_m)
    if stretches and whole and reader.track and reader.length_m - reached_m > END_TOLERANCE_M:
        gap = _between(reader, reached_m, reader.length_m)
        reader.report.warn(stretches[-1], f"the gap {gap} {effect}")
