"""Tables of things at one place: signals, buffer stops and level crossings."""

import re
from itertools import pairwise

from cabunit.files.table import Row
from cabunit.formats.routes.tables.distances import distance_choices, distance_columns
from cabunit.formats.routes.tables.reader import Reader, bounded, each, speed_columns
from cabunit.route.model import BufferStop, Crossing, Direction, Signal

_MAX_APPROACH_M = 20_000.0
_PLACE = distance_columns("")
_NAMED_PLACE: list[str | tuple[str, ...]] = ["name", distance_choices("")]
_STOP_COLUMNS = {**_PLACE, "name": (), "direction": ("dir",), **speed_columns("release_speed")}
_SIGNAL_COLUMNS = {
    **_STOP_COLUMNS,
    **speed_columns("turnout_speed"),
    "name": ("signal", "signal_name"),
    **dict.fromkeys(("overlap_m", "beacons_m", "loop_m", "turnout_m"), ()),
}
_CROSSING_COLUMNS = {
    **_PLACE,
    "name": ("crossing", "crossing_name"),
    **dict.fromkeys(("approach_m", "island_m"), ()),
}


def read_signals(reader: Reader) -> tuple[Signal, ...]:
    signals = reader.items("signals.csv", _SIGNAL_COLUMNS, [*_NAMED_PLACE, "direction"], _signal)
    reader.refuse_duplicates(signals, lambda signal: signal.name)
    signals.sort(key=lambda signal: (signal.along_m, signal.direction))
    for before, after in pairwise(signals):
        if (before.along_m, before.direction) == (after.along_m, after.direction):
            row = reader.report.row_of(before)
            reader.report.warn(after, f"stands at the same place as {row}, facing the same way")
    return tuple(signals)


def read_buffer_stops(reader: Reader) -> tuple[BufferStop, ...]:
    stops = reader.items("buffer_stops.csv", _STOP_COLUMNS, _NAMED_PLACE, _buffer_stop)
    reader.refuse_duplicates(stops, lambda stop: stop.name)
    return tuple(sorted(stops, key=lambda stop: stop.along_m))


def read_crossings(reader: Reader) -> tuple[Crossing, ...]:
    required = [*_NAMED_PLACE, "approach_m", "island_m"]
    crossings = reader.items("crossings.csv", _CROSSING_COLUMNS, required, _crossing)
    reader.refuse_duplicates(crossings, lambda crossing: crossing.name)
    crossings.sort(key=lambda crossing: crossing.along_m)
    for before, after in pairwise(crossings):
        if after.along_m - before.along_m < before.island_m + after.island_m:
            reader.report.warn(after, f"its island overlaps that of {reader.report.row_of(before)}")
    return tuple(crossings)


def _signal(reader: Reader, row: Row) -> Signal:
    name, along_m, _, overlap_m, release_mps, beacons_m, loop_m, turnout_mps, turnout_m = each(
        lambda: reader.name(row),
        lambda: reader.place_m(row),
        lambda: reader.direction(row, 0.0),
        lambda: bounded(row, "overlap_m", 0, 2000, default=180.0),
        lambda: reader.speed_mps(row, "release_speed", may_be_zero=True),
        lambda: _beacons_m(row),
        lambda: bounded(row, "loop_m", 1, _MAX_APPROACH_M) if row.text("loop_m") else None,
        lambda: reader.speed_mps(row, "turnout_speed"),
        lambda: bounded(row, "turnout_m", 0, 5000, default=0.0),
    )
    direction = reader.direction(row, along_m)
    if beacons_m and not reader.on_track(along_m - direction * beacons_m[0]):
        reader.warn(row, f"the beacon {beacons_m[0]:g} m out is off the track")
    if turnout_m and turnout_mps is None:
        raise row.error("turnout_m needs a turnout_speed")
    return Signal(
        name, along_m, direction, overlap_m, release_mps, beacons_m, loop_m, turnout_mps, turnout_m
    )


def _beacons_m(row: Row) -> tuple[float, ...]:
    """Whole metres only, so that `1,700` can be taken neither for two beacons nor for 1.7 m."""
    words = [word for word in re.split(r",? |[;|/]", row.text("beacons_m")) if word]
    if not all(re.fullmatch(r"\d+(\.0)?", w) and float(w) <= _MAX_APPROACH_M for w in words):
        cause = f"must be whole metres up to {_MAX_APPROACH_M:.0f}, with spaces between"
        raise row.cell_error("beacons_m", cause)
    return tuple(sorted({float(word) for word in words}, reverse=True))


def _buffer_stop(reader: Reader, row: Row) -> BufferStop:
    name, along_m, release_mps = each(
        lambda: reader.name(row),
        lambda: reader.place_m(row),
        lambda: reader.speed_mps(row, "release_speed", may_be_zero=True),
    )
    if row.text("direction"):
        return BufferStop(name, along_m, reader.direction(row, along_m), release_mps)
    towards_nearer_end = Direction(1 if along_m > reader.length_m / 2 else -1)
    return BufferStop(name, along_m, towards_nearer_end, release_mps)


def _crossing(reader: Reader, row: Row) -> Crossing:
    name, along_m, approach_m, island_m = each(
        lambda: reader.name(row),
        lambda: reader.place_m(row),
        lambda: bounded(row, "approach_m", 10, _MAX_APPROACH_M),
        lambda: bounded(row, "island_m", 0, 1000),
    )
    if island_m >= approach_m:
        raise row.error("island_m must be less than approach_m")
    return Crossing(name, along_m, approach_m, island_m)
