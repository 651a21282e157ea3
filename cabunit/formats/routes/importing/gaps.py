"""Where pieces of line that do not touch were meant to."""

import cmath
import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from cabunit.formats.routes.importing.running import is_siding
from cabunit.formats.routes.importing.shapes import Spot, Tags, spot_of
from cabunit.formats.routes.turns import SHARPEST_TURN_DEG
from cabunit.route.geometry import Points, mercator
from cabunit.route.track import GEOD, metres_per_degree

MAX_GAP_M = 150.0
TOUCHING_M = 1.5  # loose ends this close are simply moved together
_BEND_DEG = 45.0  # across a gap
_ASIDE_M, _ASIDE_SHARE = 5.0, 0.15  # of the gap: how far out of line its two sides may be
_ON_SEGMENT_M = 15.0
_ON_SURVEYED_SEGMENT_M = 2.0  # OpenStreetMap draws each track, and the next one is 4 m away
_SIGHT_M = 10.0  # an end's direction is measured over this


@dataclass(frozen=True)
class Gap:
    """From a loose end to a vertex of another line."""

    line: int  # the number of the one that ends
    loose: Spot
    target: Spot
    heading_deg: float  # of a train that runs off the loose end
    is_branch: bool = False


def snap_ends(lines: list[list[Spot]]) -> None:
    """Moves together the loose ends that nearly touch."""
    loose = [(lines[number], end) for number, end in _loose_ends(lines)]
    if loose:
        ends = _shapely_points([line[end] for line, end in loose])
        tree, moved = shapely.STRtree(ends), set()
        for one, (line, end) in enumerate(loose):
            if one not in moved:
                for other in tree.query(ends[one], "dwithin", TOUCHING_M / GEOD.a).tolist():
                    if one < other and line is not loose[other][0]:
                        loose[other][0][loose[other][1]] = line[end]
                        moved.add(other)


def find_gaps(lines: list[list[Spot]], tags: list[Tags], stops: Collection[Spot]) -> list[Gap]:
    """A line on which a branch ends gains a vertex there. Sidings and buffer `stops` just end."""

    def may_go_on(number: int, end: int) -> bool:
        return not is_siding(tags[number]) and lines[number][end] not in stops

    loose = [end for end in _loose_ends(lines) if may_go_on(*end)]
    if len(lines) < 2 or not loose:
        return []
    ends = _Ends(lines, [(n, e) for n in range(len(lines)) for e in (0, -1) if may_go_on(n, e)])
    segments = _Segments(lines)
    gaps = []
    for number, end in loose:
        spot, heading = lines[number][end], _heading(lines[number], end)
        heading_deg = 90 - math.degrees(cmath.phase(heading))
        if target := ends.in_line(spot, heading, number):
            gaps.append(Gap(number, spot, target, heading_deg))
        within_m = _ON_SURVEYED_SEGMENT_M if "railway" in tags[number] else _ON_SEGMENT_M
        if (foot := segments.join(spot, heading, number, within_m)) and foot != target:
            gaps.append(Gap(number, spot, foot, heading_deg, is_branch=True))
    segments.insert_vertices(lines)
    return gaps


def _loose_ends(lines: list[list[Spot]]) -> list[tuple[int, int]]:
    """The line's number, and 0 or -1. A piece that is drawn twice still has loose ends."""
    neighbours: dict[Spot, set[Spot]] = {line[end]: set() for line in lines for end in (0, -1)}
    for line in lines:
        for one, other in pairwise(line):
            if one in neighbours:
                neighbours[one].add(other)
            if other in neighbours:
                neighbours[other].add(one)
    ends = ((number, end) for number in range(len(lines)) for end in (0, -1))
    return [(number, end) for number, end in ends if len(neighbours[lines[number][end]]) == 1]


def _shapely_points(spots: list[Spot]) -> Points:
    return np.asarray(shapely.points(mercator(np.array(spots))))


def _seen_from(spot: Spot, points: Points) -> Points:
    """Metres east + north * 1j."""
    east_m, north_m = metres_per_degree(spot[1])
    return np.asarray((points - spot) @ (east_m, north_m * 1j))


def _heading(line: list[Spot], end: int) -> complex:
    """A unit vector that points off the end."""
    spot, (east_m, north_m) = line[end], metres_per_degree(line[end][1])
    run = 0j
    for lon, lat in line[1:50] if end == 0 else line[-2:-50:-1]:
        run = complex((spot[0] - lon) * east_m, (spot[1] - lat) * north_m)
        if abs(run) >= _SIGHT_M:
            break
    return run / abs(run) if run else 1 + 0j


def _near(tree: shapely.STRtree, spot: Spot, within_m: float) -> NDArray[np.intp]:
    """At least those that are so near."""
    x, y = mercator(np.array([spot]))[0]
    reach = 1.02 * within_m / GEOD.a / max(math.cos(math.radians(spot[1])), 0.01)
    return np.asarray(tree.query(shapely.box(x - reach, y - reach, x + reach, y + reach)))


class _Ends:
    def __init__(self, lines: list[list[Spot]], ends: list[tuple[int, int]]) -> None:
        self._spots = [lines[number][end] for number, end in ends]
        self._points = np.array(self._spots)
        self._numbers = np.array([number for number, _ in ends])
        self._inwards = np.array([-_heading(lines[number], end) for number, end in ends])
        self._tree = shapely.STRtree(_shapely_points(self._spots))

    def in_line(self, spot: Spot, heading: complex, own: int) -> Spot | None:
        """The end of another line that lies ahead, and goes on the same way or round a curve."""
        near = _near(self._tree, spot, MAX_GAP_M)
        across = _seen_from(spot, self._points[near])
        gaps_m = np.abs(across)
        off, on = np.angle(across / heading), np.angle(self._inwards[near] * across.conj())
        aside_m = gaps_m * np.abs(np.sin((off - on) / 2))
        fits = (
            (self._numbers[near] != own)
            & (gaps_m > 0)
            & (gaps_m < MAX_GAP_M + 0.5)
            & (np.abs(off) < math.pi / 2)
            & (np.abs(np.angle(self._inwards[near] / heading)) < math.radians(_BEND_DEG))
            & (aside_m < _ASIDE_M + _ASIDE_SHARE * gaps_m)
        )
        if not fits.any():
            return None
        return self._spots[int(near[fits][(gaps_m + 10 * aside_m)[fits].argmin()])]


class _Segments:
    def __init__(self, lines: list[list[Spot]]) -> None:
        counts = np.array([len(line) - 1 for line in lines])
        self._starts = np.array([spot for line in lines for spot in line[:-1]])
        self._ends = np.array([spot for line in lines for spot in line[1:]])
        self._numbers = np.repeat(np.arange(len(lines)), counts)
        self._firsts = np.cumsum(counts) - counts
        flat = np.stack((mercator(self._starts), mercator(self._ends)), axis=1)
        self._tree = shapely.STRtree(np.asarray(shapely.linestrings(flat)))
        self._added: dict[int, set[tuple[float, Spot]]] = defaultdict(set)

    def join(self, spot: Spot, heading: complex, own: int, within_m: float) -> Spot | None:
        """The nearest place on another line that a train running off this end could take."""
        near = _near(self._tree, spot, within_m)
        near = near[self._numbers[near] != own]
        starts = _seen_from(spot, self._starts[near])
        runs = _seen_from(spot, self._ends[near]) - starts
        shares = np.clip((-starts / runs).real, 0, 1)
        feet = starts + shares * runs
        along = (runs / heading).real / np.abs(runs)
        fits = (
            (np.abs(feet) <= within_m)
            & (np.abs(along) > math.cos(math.radians(SHARPEST_TURN_DEG)))
            & np.where(along > 0, shares < 1, shares > 0)  # there is track beyond the foot
        )
        if not fits.any():
            return None
        best = np.flatnonzero(fits)[np.abs(feet[fits]).argmin()]
        index, share, length_m = int(near[best]), float(shares[best]), abs(runs[best])
        start, end = self._starts[index], self._ends[index]
        if min(share, 1 - share) * length_m < TOUCHING_M:
            return spot_of(start if share < 0.5 else end)
        foot = spot_of(start + share * (end - start))
        self._added[index].add((share, foot))
        return foot

    def insert_vertices(self, lines: list[list[Spot]]) -> None:
        for index in sorted(self._added, reverse=True):
            number = self._numbers[index]
            after = index - self._firsts[number] + 1
            lines[number][after:after] = [foot for _, foot in sorted(self._added[index])]
