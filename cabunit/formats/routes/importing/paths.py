"""The way a train could take through a network."""

import heapq
import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cabunit.errors import InputError
from cabunit.formats.routes.importing.network import Network, angle_deg, distance_m
from cabunit.formats.routes.importing.no_path import (
    example_ends,
    why_no_one_train,
    why_no_path,
    why_not_one_line,
)
from cabunit.formats.routes.importing.running import Stock
from cabunit.formats.routes.importing.shapes import Remark, Spot, Tags, spot_of
from cabunit.route.geometry import nearest_places
from cabunit.route.track import GEOD, Track

MAX_AWAY_M = 2000.0  # from a given point to the nearest line
_NEIGHBOUR_M = 40.0  # tracks this much further than the nearest may be the one that was meant
_OTHER_KIND_M = 300.0  # and a railway this much further than a tramway
_ON_TRACK_M = 1.5  # a --via this close to a track means that very track
_SAME_LINE_M, _OVERLAP_M = 3.0, 20.0  # beside the path: a whole piece; the end of one on it
_MOST_KINDS = 12

# The edges by a given point: how far along each it lies, and the cost of choosing that one.
_Near = dict[int, tuple[float, float]]


@dataclass(frozen=True)
class Leg:
    """One segment of a path."""

    start: Spot
    end: Spot
    # Each line that it lies on, or that it joins, and whether it runs the way that was drawn.
    pieces: tuple[tuple[Tags, bool], ...]

    def turned(self) -> "Leg":
        return Leg(self.end, self.start, tuple((tags, not way) for tags, way in self.pieces))


@dataclass(frozen=True)
class _Found:
    cost: float
    edges: list[int]  # if it failed: all those that were reached since the last point, in order
    passed: int  # how many of the given points


def find_path(
    network: Network, spots: Sequence[Spot], any_stock: bool, remarks: list[Remark]
) -> list[Leg]:
    """The shortest past these points with no reversal, cut at the places nearest its ends."""
    flags = ["--from", *["--via"] * (len(spots) - 2), "--to"]
    places = [_Place(network, spot, flag) for spot, flag in zip(spots, flags, strict=True)]
    every_line = [True] * len(network.stock)
    tries = []
    for usable in [every_line] if any_stock else _lines_by_stock(network):
        stages = [place.near(usable) for place in places]
        if stages[0]:
            tries.append((_search(network, stages, usable), stages))
    whole = [(found, stages) for found, stages in tries if found.passed == len(spots)]
    if not whole:
        stages = [place.near(every_line) for place in places]
        found = _search(network, stages, every_line)
        if found.passed == len(spots):
            between, cause = "--from to --to", why_no_one_train(network, found.edges)
        else:
            between = " to ".join(flags[found.passed - 1 : found.passed + 1])
            cause = why_no_path(network, found.edges, stages[found.passed])
        raise InputError(
            f"{network.name}: no path joins {between} without a gap or a reversal: {cause}"
        )
    found, stages = min(whole, key=lambda each: each[0].cost)
    first, last = found.edges[0], found.edges[-1]
    legs = _legs(network, found.edges, stages[0][first][0], stages[-1][last][0], remarks)
    if not legs:
        raise InputError(f"{network.name}: no path joins --from to --to: they are the same place")
    for place, spot in ((places[0], legs[0].start), (places[-1], legs[-1].end)):
        if (away_m := distance_m(place.spot, spot)) > _OTHER_KIND_M:
            remarks.append((spot, f"{place.flag} is {away_m:,.0f} m from here"))
    return legs


def only_path(network: Network, in_order: bool, remarks: list[Remark]) -> list[Leg]:
    """For lines that join end to end. It runs as they are listed, or as the first was drawn."""
    ends = network.loose_ends()
    if len(ends) != 2:
        ends = [spot for spot in ends if network.leaving[spot][0] ^ 1 not in network.leaps]
    for start, finish in (ends, ends[::-1]) if len(ends) == 2 else ():
        entries = dict.fromkeys(network.leaving[start], (0.0, 0.0))
        exits = {edge ^ 1: (1.0, 0.0) for edge in network.leaving[finish]}
        found = _search(network, [entries, exits], [True] * len(network.stock))
        if found.passed == 2 and _is_everything(network, found.edges, remarks):
            legs = _legs(network, found.edges, 0.0, 1.0, remarks)
            first, last = (network.line(found.edges[index]) for index in (0, -1))
            backwards = first > last if in_order and first != last else min(found.edges) % 2
            return [leg.turned() for leg in legs[::-1]] if backwards else legs
    raise InputError(
        f"{network.name}: its lines do not make a single path{why_not_one_line(network)} give "
        f"the route's ends, as in {example_ends(network)}"
    )


def _is_everything(network: Network, edges: list[int], remarks: list[Remark]) -> bool:
    """But for pieces that overlap it."""
    used = {twin // 2 for edge in edges for twin in network.twins(edge)}
    spare = [edge for edge in range(len(network.starts)) if edge // 2 not in used]
    if not spare:
        return True
    track = Track([spot for edge in edges for spot in (network.starts[edge], network.end(edge))])
    lines = {network.line(2 * segment) for segment in used}
    repeats = {}
    places = nearest_places(track, network.points[spare])
    for edge, (along_m, aside_m) in zip(spare, places, strict=True):
        away_m = max(aside_m, -along_m, along_m - track.length_m)
        if away_m > (_OVERLAP_M if network.line(edge) in lines else _SAME_LINE_M):
            return False
        if network.line(edge) not in lines:
            repeats[network.line(edge)] = along_m
    for along_m in repeats.values():
        spot = spot_of(track.vertices[max(bisect_left(track.vertex_m, along_m) - 1, 0)])
        remarks.append((spot, "a piece beyond here lies on top of another, and was left out"))
    return True


def _lines_by_stock(network: Network) -> list[list[bool]]:
    """For each kind of train that the map has track for, which lines it can use."""
    counts = Counter(stock for line in network.stock for stock in line)
    gauged = {stock.family for stock in counts if stock.gauge_mm}
    kinds = [s for s, _ in counts.most_common() if s.gauge_mm or s.family not in gauged]
    return [[_takes(line, stock) for line in network.stock] for stock in kinds[:_MOST_KINDS]]


def _takes(line: frozenset[Stock], stock: Stock) -> bool:
    return any(map(stock.fits, line))


class _Place:
    """A point that the user gave."""

    def __init__(self, network: Network, spot: Spot, flag: str) -> None:
        self.spot, self.flag, self._network = spot, flag, network
        self._shares, self._away_m = network.distances(spot)
        self._least_m = float(self._away_m.min())
        if self._least_m > MAX_AWAY_M:
            swapped = abs(spot[0]) <= 90 and network.distances(spot[::-1])[1].min() <= MAX_AWAY_M
            advice = "latitude and longitude are swapped" if swapped else None
            raise InputError(
                f"{network.name}: {flag} is {self._least_m / 1000:,.1f} km from the nearest line; "
                + (advice or f"try {example_ends(network)}")
            )

    def near(self, usable: list[bool]) -> _Near:
        exact = self.flag == "--via" and self._least_m <= _ON_TRACK_M
        within_m = self._least_m + (_ON_TRACK_M if exact else _OTHER_KIND_M)
        away_m = {
            index: float(self._away_m[index])
            for index in np.flatnonzero(self._away_m <= within_m).tolist()
            if usable[self._network.line(2 * index)]
        }
        near, nearest_m = {}, min(away_m.values(), default=0.0)
        for index, each_m in away_m.items():
            if each_m <= nearest_m + _NEIGHBOUR_M:
                # Dearer than any track, or the path would stop short to save distance.
                detour = each_m**2 - self._least_m**2 + 5 * each_m
                near[2 * index] = float(self._shares[index]), detour
                near[2 * index + 1] = 1 - float(self._shares[index]), detour
        return near


def _search(network: Network, stages: list[_Near], usable: list[bool]) -> _Found:
    """Dijkstra over (points passed, edge), each costed to the edge's far end."""
    costs = network.costs
    queue = [
        (detour + (1 - share) * costs[edge], 1, edge, share, (0, -1))
        for edge, (share, detour) in stages[0].items()
    ]
    heapq.heapify(queue)
    came_from: dict[tuple[int, int], tuple[int, int]] = {}
    while queue:
        cost, passed, edge, entered, before = heapq.heappop(queue)
        if (state := (passed, edge)) in came_from:
            continue
        came_from[state] = before
        if passed == len(stages):
            edges = []
            while state[0]:
                if came_from[state][0] in (0, state[0]):  # or it is one edge, past another point
                    edges.append(state[1])
                state = came_from[state]
            return _Found(cost, edges[::-1], passed)
        share, detour = stages[passed].get(edge, (-1.0, 0.0))
        if share > entered:
            unused = (1 - share) * costs[edge] if passed + 1 == len(stages) else 0.0
            heapq.heappush(queue, (cost + detour - unused, passed + 1, edge, share, state))
        for onward, move in network.onward(edge).items():
            if usable[network.line(onward)] and (passed, onward) not in came_from:
                further = cost + move.cost_m + costs[onward]
                heapq.heappush(queue, (further, passed, onward, -0.5, state))
    most = max(passed for passed, _ in came_from)
    return _Found(math.inf, [edge for passed, edge in came_from if passed == most], most)


def _legs(
    network: Network, edges: list[int], from_share: float, to_share: float, remarks: list[Remark]
) -> list[Leg]:
    legs = [_leg(network, edges[0], from_share, to_share if len(edges) == 1 else 1.0)]
    for count, (edge, onward) in enumerate(pairwise(edges), 2):
        before, move = legs[-1], network.onward(edge)[onward]
        leg = _leg(network, onward, 0.0, to_share if count == len(edges) else 1.0)
        if before.end != leg.start:
            bearing_deg, _, size_m = GEOD.inv(*before.end, *leg.start)
            if size_m > _OVERLAP_M or angle_deg(bearing_deg, network.heading_deg(edge)) < 10:
                legs.append(Leg(before.end, leg.start, before.pieces + leg.pieces))
            elif move.loose == before.end:  # a short step sideways would be two sharp corners
                legs[-1] = replace(before, end=leg.start)
            else:
                leg = replace(leg, start=before.end)
        if move.remark:
            remarks.append((leg.start, move.remark))
        legs.append(leg)
    return [leg for leg in legs if leg.start != leg.end]


def _leg(network: Network, edge: int, from_share: float, to_share: float) -> Leg:
    start, end = network.starts[edge], network.end(edge)
    if (from_share, to_share) != (0, 1):
        bearing_deg, _, length_m = GEOD.inv(*start, *end)
        start, end = (
            spot_of(np.array(GEOD.fwd(*start, bearing_deg, share * length_m)))
            for share in (from_share, to_share)
        )
    return Leg(start, end, tuple((network.tags(e), e % 2 == 0) for e in network.twins(edge)))
