"""The way a train could take through a set of lines."""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from cabunit.errors import InputError
from cabunit.formats.routes.importing.survey import Shape
from cabunit.route.geometry import LocalPlane, Points, mercator
from cabunit.route.track import GEOD

Spot = tuple[float, float]  # longitude, latitude

MAX_AWAY_M = 2000.0  # from a given point to the nearest line
_NEIGHBOUR_M = 40.0  # tracks this much further than the nearest may be the one that was meant
_SHARPEST_TURN_DEG = 60.0  # through a junction; anything sharper is a reversal
_SIDING_COST = 4.0  # so that a path keeps to running lines
_JOIN_RADIANS = 1.5 / 6_371_000  # loose ends a metre or so apart were meant to meet


@dataclass(frozen=True)
class Leg:
    """One segment of a path."""

    start: Spot
    end: Spot
    tags: dict[str, Any]
    forwards: bool  # the way its line was drawn


def spot_of(point: Points) -> Spot:
    return round(float(point[0]), 7), round(float(point[1]), 7)


class Network:
    """Edge 2n is segment n as drawn; edge 2n + 1 is the same segment backwards."""

    def __init__(self, lines: list[Shape], name: str) -> None:
        self._name = name
        self._starts: list[Spot] = []
        self._tags: list[dict[str, Any]] = []
        for line, spots in zip(lines, _joined(lines), strict=True):
            for start, end in pairwise(spots):
                if start != end:
                    self._starts += start, end
                    self._tags.append(line.tags)
        if not self._starts:
            raise InputError(f"{name}: the line needs at least two different vertices")
        self._leaving: dict[Spot, list[int]] = defaultdict(list)
        for edge, start in enumerate(self._starts):
            self._leaving[start].append(edge)
        self._points = np.array(self._starts)
        out_deg, back_deg, lengths_m = GEOD.inv(*self._points[0::2].T, *self._points[1::2].T)
        self._bearings_deg = np.column_stack((out_deg, back_deg)).ravel().tolist()
        self._costs = [
            length_m * (_SIDING_COST if "service" in tags else 1)
            for length_m, tags in zip(lengths_m.tolist(), self._tags, strict=True)
        ]

    def only_path(self) -> list[Leg]:
        """For lines that join end to end. It runs the way the first was drawn."""
        ends = [edges[0] for edges in self._leaving.values() if len(edges) == 1]
        edges = []
        if len(ends) == 2 and all(len(edges) <= 2 for edges in self._leaving.values()):
            edges = [ends[0]]
            while onward := self._onward(edges[-1]):
                edges.append(onward[0])
        if len(edges) != len(self._tags):
            raise InputError(
                f"{self._name}: its lines do not make a single path; give the route's ends, as in "
                + self._example()
            )
        return [self._leg(e) for e in (edges if 0 in edges else [e ^ 1 for e in edges[::-1]])]

    def path(self, start: Spot, finish: Spot) -> list[Leg]:
        """The shortest, with no reversal, cut at the places nearest the two points."""
        entries, exits = self._near(start, "--from"), self._near(finish, "--to")
        # Dijkstra over edges, each costed to its far end; edge -1 is the finish.
        queue = [
            (detour + (1 - share) * self._costs[edge // 2], edge, -1)
            for edge, (share, detour) in entries.items()
        ]
        heapq.heapify(queue)
        came_from: dict[int, int] = {}
        while queue and -1 not in came_from:
            cost, edge, before = heapq.heappop(queue)
            if edge in came_from:
                continue
            came_from[edge] = before
            if edge in exits and (before >= 0 or exits[edge][0] > entries[edge][0]):
                share, detour = exits[edge]
                heapq.heappush(
                    queue, (cost + detour - (1 - share) * self._costs[edge // 2], -1, edge)
                )
            for onward in self._onward(edge) if edge >= 0 else ():
                heapq.heappush(queue, (cost + self._costs[onward // 2], onward, edge))
        if -1 not in came_from:
            raise InputError(
                f"{self._name}: no path joins --from to --to without a gap or a reversal"
            )
        edges = [came_from[-1]]
        while came_from[edges[-1]] >= 0:
            edges.append(came_from[edges[-1]])
        edges.reverse()
        shares = [[0.0, 1.0] for _ in edges]
        shares[0][0], shares[-1][1] = entries[edges[0]][0], exits[edges[-1]][0]
        legs = [self._leg(edge, *share) for edge, share in zip(edges, shares, strict=True)]
        return [leg for leg in legs if leg.start != leg.end]

    def _leg(self, edge: int, from_share: float = 0.0, to_share: float = 1.0) -> Leg:
        start, end = self._starts[edge], self._starts[edge ^ 1]
        if (from_share, to_share) != (0, 1):
            bearing_deg, _, length_m = GEOD.inv(*start, *end)
            start, end = (
                spot_of(np.array(GEOD.fwd(*start, bearing_deg, share * length_m)))
                for share in (from_share, to_share)
            )
        return Leg(start, end, self._tags[edge // 2], edge % 2 == 0)

    def _onward(self, edge: int) -> list[int]:
        others = [e for e in self._leaving[self._starts[edge ^ 1]] if e != edge ^ 1]
        if len(others) == 1 and self._tags[others[0] // 2] is self._tags[edge // 2]:
            return others
        limit_deg = _SHARPEST_TURN_DEG if len(others) > 1 else 120
        back_deg = self._bearings_deg[edge ^ 1]
        return [
            e for e in others if abs((self._bearings_deg[e] - back_deg) % 360 - 180) < limit_deg
        ]

    def _distances(self, spot: Spot) -> tuple[Points, Points]:
        """For each segment, how far along it the nearest place lies (0 to 1), and how far away."""
        flat = LocalPlane(*spot).flatten(self._points)
        starts, runs = flat[0::2], flat[1::2] - flat[0::2]
        shares = np.clip(-(starts * runs).sum(axis=1) / (runs * runs).sum(axis=1), 0, 1)
        return shares, np.hypot(*(starts + shares[:, None] * runs).T)

    def _near(self, spot: Spot, flag: str) -> dict[int, tuple[float, float]]:
        """Edges by the point: how far along each it lies, and the cost of choosing that one."""
        shares, away_m = self._distances(spot)
        if away_m.min() > MAX_AWAY_M:
            swapped = abs(spot[0]) <= 90 and self._distances(spot[::-1])[1].min() <= MAX_AWAY_M
            raise InputError(
                f"{self._name}: {flag} is {away_m.min() / 1000:,.1f} km from the nearest line; "
                + ("latitude and longitude are swapped" if swapped else f"try {self._example()}")
            )
        near = {}
        for index in np.flatnonzero(away_m <= away_m.min() + _NEIGHBOUR_M).tolist():
            # Dearer than any track, or the path would stop short to save distance.
            detour = float(away_m[index] ** 2 - away_m.min() ** 2) + 5 * float(away_m[index])
            near[2 * index] = float(shares[index]), detour
            near[2 * index + 1] = 1 - float(shares[index]), detour
        return near

    def _example(self) -> str:
        """The ends of a long run that a train could make."""
        ends = [edges[0] for edges in self._leaving.values() if len(edges) == 1] or [0]
        centre = self._points.mean(axis=0)
        ends.sort(key=lambda edge: -float(np.hypot(*(self._points[edge] - centre))))
        runs = [(self._starts[edge], self._furthest_from(edge)) for edge in ends[:8]]
        start, end = max(runs, key=lambda run: GEOD.inv(*run[0], *run[1])[2])
        return f"--from {start[1]:.5f},{start[0]:.5f} --to {end[1]:.5f},{end[0]:.5f}"

    def _furthest_from(self, edge: int) -> Spot:
        reached, frontier = {edge}, [edge]
        while frontier:
            onward = set(self._onward(frontier.pop())) - reached
            reached |= onward
            frontier += onward
        ends = self._points[[e ^ 1 for e in sorted(reached)]]
        flat = LocalPlane(*self._starts[edge]).flatten(ends)
        return spot_of(ends[np.hypot(*flat.T).argmax()])


def _joined(lines: list[Shape]) -> list[list[Spot]]:
    """Each line's vertices, with loose ends that nearly touch moved together."""
    spots = [[(x, y) for x, y in np.round(line.points, 7).tolist()] for line in lines]
    uses: dict[Spot, int] = defaultdict(int)
    for spot in (spot for line in spots for spot in line):
        uses[spot] += 1
    loose = [(line, end) for line in spots for end in (0, -1) if uses[line[end]] == 1]
    if loose:
        ends = np.asarray(shapely.points(mercator(np.array([line[end] for line, end in loose]))))
        for one, other in shapely.STRtree(ends).query(ends, "dwithin", _JOIN_RADIANS).T.tolist():
            if one < other and loose[one][0] is not loose[other][0]:
                loose[other][0][loose[other][1]] = loose[one][0][loose[one][1]]
    return spots
