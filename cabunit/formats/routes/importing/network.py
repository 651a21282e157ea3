"""A map's lines as a graph, with the moves that a train could make from each to the next."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations, groupby, pairwise

import numpy as np

from cabunit.errors import InputError
from cabunit.formats.routes.importing.gaps import MAX_GAP_M, TOUCHING_M, Gap, find_gaps, snap_ends
from cabunit.formats.routes.importing.running import cost_per_m, permitted_moves, stock_of
from cabunit.formats.routes.importing.shapes import Shape, Spot, Survey, Tags, attribute, spot_of
from cabunit.formats.routes.turns import SHARPEST_TURN_DEG
from cabunit.route.geometry import LocalPlane, Points
from cabunit.route.track import GEOD

MAX_AT_VERTEX = 100  # the time for a search goes with its square
_SHARPEST_JOINT_DEG = 120.0  # where two pieces meet end to end, and nothing else does
_STEEPEST_SLIP_DEG = 15.0  # tracks that cross more steeply have no slips
# What a doubtful move costs, as metres of track, so that a sure one is taken where there is one.
_GAP_COST_M = 2000.0
_SLIP_COST_M = 500.0


@dataclass(frozen=True)
class Move:
    """From the end of one edge to the start of another."""

    cost_m: float = 0.0
    remark: str = ""
    loose: Spot | None = None  # where they do not touch: the one that is a loose end


_PLAIN = Move()
_SLIP = Move(_SLIP_COST_M, "the path turns where two tracks cross; check that there is a slip")


def distance_m(one: Spot, other: Spot) -> float:
    return float(GEOD.inv(*one, *other)[2])


def angle_deg(one_deg: float, other_deg: float) -> float:
    return abs((one_deg - other_deg + 180) % 360 - 180)


class Network:
    """Edge 2n is segment n as drawn; edge 2n + 1 is the same segment backwards."""

    def __init__(self, survey: Survey, name: str) -> None:
        self.name = name
        lines, self._tags = _snapped(survey.lines)
        self._marks = {spot_of(mark.points[0]): mark.tags for mark in survey.marks}
        self._ids = [attribute(tags, "id") for tags in self._tags] if survey.netrelations else []
        named = {attribute(tags, "netelementA") for tags in survey.netrelations}
        self.has_netrelations = bool((named - {""}) & set(self._ids))
        if survey.netrelations and not self.has_netrelations:
            survey.notes.append("its netrelations name the id of no line, so were not obeyed")
        stops = {spot for spot, tags in self._marks.items() if tags["railway"] == "buffer_stop"}
        gaps = [] if self.has_netrelations else find_gaps(lines, self._tags, stops)
        self._lay(lines)
        self.leaps: dict[int, dict[int, Move]] = defaultdict(dict)  # moves that geometry lacks
        if self.has_netrelations:
            self._relate(survey.netrelations)
        for gap in gaps:
            self._bridge(gap)

    def _lay(self, lines: list[list[Spot]]) -> None:
        self.starts: list[Spot] = []
        self._lines: list[int] = []
        for number, spots in enumerate(lines):
            for start, end in pairwise(spots):
                if start != end:
                    self.starts += start, end
                    self._lines.append(number)
        if not self.starts:
            raise InputError(f"{self.name}: the line needs at least two different vertices")
        self.leaving: dict[Spot, list[int]] = defaultdict(list)
        for edge, start in enumerate(self.starts):
            self.leaving[start].append(edge)
        if max(map(len, self.leaving.values())) > MAX_AT_VERTEX:
            raise InputError(
                f"{self.name}: more than the limit of {MAX_AT_VERTEX} segments meet at one vertex; "
                "choose fewer lines with --where"
            )
        self.points = np.array(self.starts)
        out_deg, back_deg, lengths_m = GEOD.inv(*self.points[0::2].T, *self.points[1::2].T)
        self._bearings_deg: list[float] = np.column_stack((out_deg, back_deg)).ravel().tolist()
        rates = np.array([[cost_per_m(tags, way) for way in (True, False)] for tags in self._tags])
        self.costs: list[float] = (rates[self._lines] * lengths_m[:, None]).ravel().tolist()
        self.stock = [stock_of(tags) for tags in self._tags]  # by line

    def _bridge(self, gap: Gap) -> None:
        size_m = distance_m(gap.loose, gap.target)
        remark = (
            f"a line that ends {size_m:.1f} m from another was joined to it"
            if gap.is_branch
            else f"a gap of {size_m:.1f} m was bridged"
        )
        move = Move(_GAP_COST_M + size_m, remark, gap.loose)
        for onward in self.leaving[gap.target]:
            if angle_deg(self._bearings_deg[onward], gap.heading_deg) < SHARPEST_TURN_DEG:
                for back in self.leaving[gap.loose]:
                    if self.line(back) == gap.line != self.line(onward):
                        self.leaps[back ^ 1].setdefault(onward, move)
                        self.leaps[onward ^ 1].setdefault(back, move)

    def _relate(self, netrelations: list[Tags]) -> None:
        inwards: dict[tuple[str, bool], int] = {}
        for segment, line in enumerate(self._lines):
            inwards.setdefault((self._ids[line], False), 2 * segment)
            inwards[self._ids[line], True] = 2 * segment + 1
        for one, other in sorted(permitted_moves(netrelations)):
            if one in inwards and other in inwards:
                edge, onward = inwards[one] ^ 1, inwards[other]
                size_m = distance_m(self.end(edge), self.starts[onward])
                if size_m <= MAX_GAP_M and self._turn_deg(edge, onward) < _SHARPEST_JOINT_DEG:
                    remark = f"a gap of {size_m:.1f} m was bridged" if size_m > TOUCHING_M else ""
                    self.leaps[edge][onward] = Move(size_m, remark, self.end(edge))

    def end(self, edge: int) -> Spot:
        return self.starts[edge ^ 1]

    def line(self, edge: int) -> int:
        return self._lines[edge // 2]

    def tags(self, edge: int) -> Tags:
        return self._tags[self.line(edge)]

    def heading_deg(self, edge: int) -> float:
        """On arriving at its end."""
        return self._bearings_deg[edge ^ 1] + 180

    def twins(self, edge: int) -> list[int]:
        """Itself, and the same segment in any other line."""
        same = (e for e in self.leaving[self.starts[edge]] if self.end(e) == self.end(edge))
        return [edge, *(e for e in same if e != edge)]

    def arms(self, spot: Spot) -> dict[Spot, int]:
        """An edge to each neighbouring vertex."""
        return {self.end(edge): edge for edge in self.leaving[spot]}

    def loose_ends(self) -> list[Spot]:
        return [spot for spot in self.leaving if len(self.arms(spot)) == 1]

    def _turn_deg(self, edge: int, onward: int) -> float:
        return angle_deg(self.heading_deg(edge), self._bearings_deg[onward])

    def onward(self, edge: int) -> dict[int, Move]:
        """Where a train at the end of this edge may go next."""
        spot = self.end(edge)
        others = [e for e in self.leaving[spot] if e != edge ^ 1]
        if self.has_netrelations:
            others = [e for e in others if self._ids[self.line(e)] == self._ids[self.line(edge)]]
        if len(others) == 1 and self.line(others[0]) == self.line(edge):
            moves = {others[0]: _PLAIN}
        else:
            arms = self.arms(spot)
            limit_deg = SHARPEST_TURN_DEG if len(arms) > 2 else _SHARPEST_JOINT_DEG
            moves = {e: _PLAIN for e in others if self._turn_deg(edge, e) < limit_deg}
            if len(arms) > 2 and not self.has_netrelations:
                moves = self._over_crossing(edge, arms, moves)
        return moves | self.leaps[edge] if edge in self.leaps else moves

    def _over_crossing(
        self, edge: int, arms: dict[Spot, int], moves: dict[int, Move]
    ) -> dict[int, Move]:
        """On a diamond a train goes straight on. One that is not tagged may be a slip."""
        tags = self._marks.get(self.end(edge), {})
        is_diamond = tags.get("railway") == "railway_crossing"
        is_switch = tags.get("railway") == "switch" and tags.get("railway:switch") != "single_slip"
        if is_switch or not (is_diamond or len(arms) == 4):
            return moves
        pairs = self._through_pairs(list(arms.values()))
        bend_deg = max(self._turn_deg(one ^ 1, other) for one, other in pairs)
        between_deg = angle_deg(*(self._bearings_deg[pair[0]] for pair in (pairs[0], pairs[-1])))
        between_deg = min(between_deg, 180 - between_deg)
        if not is_diamond and bend_deg > between_deg / 2:
            return moves  # two turnouts, toe to toe
        ends = [{self.end(one), self.end(other)} for one, other in pairs]
        straight = {e: _PLAIN for e in moves if {self.starts[edge], self.end(e)} in ends}
        if is_diamond or (between_deg > _STEEPEST_SLIP_DEG and not tags):
            return straight
        return dict.fromkeys(moves, _SLIP) | straight

    def _through_pairs(self, arms: list[int]) -> list[tuple[int, int]]:
        """The arms of a crossing that are one track."""
        arms = sorted(arms, key=lambda edge: self._bearings_deg[edge])
        if len(arms) % 2 == 0:
            return list(zip(arms, arms[len(arms) // 2 :], strict=False))
        return [min(combinations(arms[:9], 2), key=lambda p: self._turn_deg(p[0] ^ 1, p[1]))]

    def distances(self, spot: Spot) -> tuple[Points, Points]:
        """For each segment, how far along it the nearest place lies (0 to 1), and how far away."""
        flat = LocalPlane(*spot).flatten(self.points)
        starts, runs = flat[0::2], flat[1::2] - flat[0::2]
        squares = np.maximum((runs * runs).sum(axis=1), 1e-12)
        shares = np.clip(-(starts * runs).sum(axis=1) / squares, 0, 1)
        return shares, np.hypot(*(starts + shares[:, None] * runs).T)

    def reach(self, edges: Iterable[int]) -> set[int]:
        """Every edge that a train could get to from these, whatever its gauge."""
        reached = set(edges)
        frontier = list(reached)
        while frontier:
            onward = self.onward(frontier.pop()).keys() - reached
            reached |= onward
            frontier += onward
        return reached


def _snapped(shapes: list[Shape]) -> tuple[list[list[Spot]], list[Tags]]:
    """The lines that have a length, without repeated vertices."""
    lines = [[(x, y) for x, y in np.round(shape.points, 7).tolist()] for shape in shapes]
    lines = [[spot for spot, _ in groupby(line)] for line in lines]
    snap_ends([line for line in lines if len(line) > 1])
    lines = [[spot for spot, _ in groupby(line)] for line in lines]
    kept = [number for number, line in enumerate(lines) if len(line) > 1]
    return [lines[number] for number in kept], [shapes[number].tags for number in kept]
