"""Taking out the vertices with which a drawn line goes back over itself and then carries on."""

import cmath
import math
from bisect import bisect_left, bisect_right
from itertools import pairwise

import numpy as np

from cabunit.formats.routes.importing.shapes import Remark, spot_of
from cabunit.formats.routes.turns import SHARPEST_TURN_DEG
from cabunit.route.geometry import Points, mercator, steps_m
from cabunit.route.track import GEOD

_FOLD = math.radians(135)
_BESIDE_M = 20.0  # a line that comes back this close is the same track
_SIGHT_M = 50.0  # the line's direction either side of a mend is measured over this
_LONGEST_AT_END_M = 1000.0  # there and back; more at an end is a journey, not a slip of the hand


def without_retraces(points: Points, remarks: list[Remark]) -> Points:
    """A real reversal stays, since no train could take the corner that would be left."""
    points = points[np.concatenate(([True], np.diff(points, axis=0).any(axis=1)))]
    flat = mercator(points) @ (1, 1j)
    runs = np.diff(flat)
    if not (np.abs(np.angle(runs[1:] * runs[:-1].conj())) > _FOLD).any():
        return points
    spots: list[complex] = flat.tolist()
    kept = _unfolded(spots, (GEOD.a * np.cos(np.radians(points[:, 1]))).tolist())
    drawn_m = [0.0, *np.cumsum(steps_m(points)).tolist()]
    kept_m = [0.0, *np.cumsum(steps_m(points[kept])).tolist()]
    keep = np.zeros(len(points), bool)
    keep[kept] = True
    for index, (first, last) in enumerate(pairwise(kept)):
        if last == first + 1:
            continue
        saved_m = drawn_m[last] - drawn_m[first] - (kept_m[index + 1] - kept_m[index])
        before = kept[max(bisect_right(kept_m, kept_m[index] - _SIGHT_M) - 1, 0)]
        after = kept[min(bisect_left(kept_m, kept_m[index + 1] + _SIGHT_M), len(kept) - 1)]
        arriving, leaving = spots[first] - spots[before], spots[after] - spots[last]
        at_end = not arriving or not leaving
        across = spots[last] - spots[first]
        turn_deg = math.degrees(_turn(arriving or across, leaving or across))
        if turn_deg > SHARPEST_TURN_DEG or (at_end and saved_m > _LONGEST_AT_END_M):
            keep[first:last] = True
        elif saved_m >= 1:
            text = f"{saved_m:,.0f} m of line that retraced itself was removed"
            remarks.append((spot_of(points[first]), text))
    return np.asarray(points[keep])


def _turn(arriving: complex, leaving: complex) -> float:
    return abs(cmath.phase(leaving * arriving.conjugate()))


def _unfolded(spots: list[complex], scales_m: list[float]) -> list[int]:
    """The vertices left when each tip of a fold has been taken off, again and again."""
    kept = [0]
    mending = False
    for index in range(1, len(spots)):
        near = _BESIDE_M / max(scales_m[index], 1.0)
        while len(kept) > 1:
            tip = spots[kept[-1]]
            arriving, leaving = tip - spots[kept[-2]], spots[index] - tip
            turn = _turn(arriving, leaving)
            if turn <= _FOLD or min(abs(arriving), abs(leaving)) * math.sin(turn) > near:
                break
            kept.pop()
            mending = True
        # A vertex just beside the last would leave a kink.
        if not mending or abs(spots[index] - spots[kept[-1]]) > near or index == len(spots) - 1:
            kept.append(index)
            mending = False
    return kept
