"""A centreline out of the fixes of one run: without its stands, its jumps and its noise."""

import math
from collections.abc import Iterable

import numpy as np
import shapely

from cabunit.errors import InputError
from cabunit.formats.routes.importing.shapes import Sample, limit_vertices
from cabunit.route.geometry import Points, mercator, nearest_places
from cabunit.route.track import GEOD, Track

_SPACING_M = 20.0  # well above a receiver's wander from one fix to the next
_TOP_MPS = 110.0
_NOISE_M = 15.0
_SHORTEST_PIECE = 5  # fewer fixes than this between two jumps are strays
_TIGHTEST_RADIUS_M = 100.0
_KINK, _CUSP = math.radians(25), math.radians(100)
_SIMPLIFY_RADIANS = 1.0 / 6_371_000
_LONG_GAP_M = 1000.0
_ASTRAY_M = 500.0


def centreline_of(samples: Iterable[Sample], name: str, notes: list[str]) -> Points:
    pieces = _pieces(samples, name)
    if not pieces:
        raise InputError(f"{name}: holds no valid fix")
    longest = max(map(len, pieces))
    spaced = [p for piece in pieces if len(piece) >= min(_SHORTEST_PIECE, longest) for p in piece]
    points = np.array(_without_kinks(spaced))
    if len(spaced) < 2 or (len(points) < 3 and Track(np.array(spaced)).length_m < 2 * _SPACING_M):
        raise InputError(f"{name}: the receiver did not move, so the log draws no line")
    if len(points) < 2 or _share_astray(Track(points), np.array(spaced)) > 0.1:
        raise InputError(
            f"{name}: the position turns back on itself; cut the log to one run in one direction"
        )
    track = Track(points)
    if len(pieces) > 1 or len(points) < len(spaced):
        notes.append(
            f"{len(pieces) - 1} jump(s) and {len(spaced) - len(points)} kink(s) smoothed over; "
            "check the line on a map"
        )
    for index in np.flatnonzero(np.diff(track.vertex_m) > _LONG_GAP_M)[:10].tolist():
        from_km, to_km = track.vertex_m[index] / 1000, track.vertex_m[index + 1] / 1000
        notes.append(f"no fix from km {from_km:.2f} to km {to_km:.2f}; drawn straight")
    numbered = np.column_stack((mercator(points), np.arange(len(points))))
    simple = shapely.LineString(numbered).simplify(_SIMPLIFY_RADIANS)
    return np.asarray(points[shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int)])


def _pieces(samples: Iterable[Sample], name: str) -> list[list[tuple[float, float]]]:
    """Evenly spaced points, in runs parted wherever no train could have made the step."""
    pieces: list[list[tuple[float, float]]] = []
    last: Sample | None = None
    count = 0
    for t_s, lon, lat in samples:
        if last is None or GEOD.inv(*last[1:], lon, lat)[2] > _TOP_MPS * (t_s - last[0]) + _NOISE_M:
            pieces.append([])
        if not pieces[-1] or GEOD.inv(*pieces[-1][-1], lon, lat)[2] >= _SPACING_M:
            pieces[-1].append((lon, lat))
            count += 1
        limit_vertices(count, name)
        last = t_s, lon, lat
    return pieces


def _without_kinks(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Drop each vertex at which the line turns more sharply than track can."""
    kept: list[tuple[float, float]] = []
    for point in points:
        while len(kept) > 1:
            back_deg, _, back_m = GEOD.inv(*kept[-1], *kept[-2])
            ahead_deg, _, ahead_m = GEOD.inv(*kept[-1], *point)
            turn = math.radians(abs((ahead_deg - back_deg) % 360 - 180))
            radius_m = min(back_m, ahead_m) / max(turn, 1e-9)
            if turn < _KINK or (turn < _CUSP and radius_m > _TIGHTEST_RADIUS_M):
                break
            kept.pop()
        if not kept or point != kept[-1]:
            kept.append(point)
    return kept


def _share_astray(track: Track, points: Points) -> float:
    """Taking out kinks swallows a stretch that was run both ways, and leaves its fixes astray."""
    along_m, aside_m = np.array(nearest_places(track, points)).T
    beyond_m = along_m - np.clip(along_m, 0, track.length_m)
    return float((np.hypot(aside_m, beyond_m) > _ASTRAY_M).mean())
