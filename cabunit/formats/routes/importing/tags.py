"""Signals, crossings and buffer stops from the OpenStreetMap tags along a path."""

from collections import Counter
from typing import Any

from cabunit.files.csv_out import csv_bytes
from cabunit.formats.routes.importing.paths import Leg
from cabunit.formats.routes.importing.shapes import Shape, spot_of
from cabunit.route.track import Track

# OpenStreetMap has neither. The first gives a little over 30 s of warning at 79 mph.
ASSUMED_APPROACH_M, ASSUMED_ISLAND_M = 1100, 20
_SIGNAL_KINDS = (
    *("main", "combined", "distant", "main_repeated", "minor", "minor_distant", "shunting"),
    *("speed_limit", "speed_limit_distant", "crossing", "crossing_distant", "electricity"),
    *("stop", "whistle", "station_distant", "departure", "route", "train_protection", "radio"),
)

_Row = list[object]


def tables_of(
    legs: list[Leg], marks: list[Shape], track: Track, notes: list[str]
) -> dict[str, bytes]:
    """`track` is the legs end to end."""
    kms = [round(along_m / 1000, 3) for along_m in track.vertex_m]
    index_of = {leg.start: index for index, leg in enumerate(legs)} | {legs[-1].end: len(legs)}
    passed = sorted(
        (
            (index_of[spot], mark.tags)
            for mark in marks
            if (spot := spot_of(mark.points[0])) in index_of
        ),
        key=lambda found: found[0],
    )
    signals: list[_Row] = []
    crossings: list[_Row] = []
    stops: list[_Row] = []
    for index, tags in passed:
        km, kind = kms[index], tags.get("railway")
        if kind == "signal" and _can_show_stop(tags):
            directions = _facing(tags, legs[min(index, len(legs) - 1)].pieces[0][1])
            signals += [[_name(tags, f"S{km:.3f}"), km, direction] for direction in directions]
            if not directions:
                notes.append(f"the signal at km {km:.3f} has no direction tag, and was left out")
        elif kind == "level_crossing":
            crossings.append([_name(tags, f"X{km:.3f}"), km, ASSUMED_APPROACH_M, ASSUMED_ISLAND_M])
        elif kind == "buffer_stop" and index in (0, len(legs)):
            stops.append([_name(tags, f"B{km:.3f}"), km])
    if crossings:
        notes.append("approach_m and island_m in crossings.csv are assumed; put in the real ones")
    tables = {
        "signals.csv": ("name,km,direction", _named_apart(signals)),
        "crossings.csv": ("name,km,approach_m,island_m", _named_apart(crossings)),
        "buffer_stops.csv": ("name,km", _named_apart(stops)),
    }
    return {file: csv_bytes(head.split(","), rows) for file, (head, rows) in tables.items() if rows}


def _can_show_stop(tags: dict[str, Any]) -> bool:
    """A signal of no stated kind is taken to be a stop signal."""
    kinds = {kind for kind in _SIGNAL_KINDS if tags.get(f"railway:signal:{kind}", "no") != "no"}
    return not kinds or bool(kinds & {"main", "combined"})


def _facing(tags: dict[str, Any], forwards: bool) -> list[str]:
    facing = tags.get("railway:signal:direction")
    if facing in ("forward", "backward"):
        return ["increasing" if (facing == "forward") == forwards else "decreasing"]
    return ["increasing", "decreasing"] if facing == "both" else []


def _name(tags: dict[str, Any], fallback: str) -> str:
    given = " ".join(str(tags.get("ref") or tags.get("name") or "").split())
    return "".join(filter(str.isprintable, given))[:50] or fallback


def _named_apart(rows: list[_Row]) -> list[_Row]:
    """Every station has its own signal A."""
    seen: Counter[str] = Counter()
    for row in rows:
        key = str(row[0]).casefold()
        seen[key] += 1
        if seen[key] > 1:
            row[0] = f"{row[0]} ({seen[key]})"
    return rows
