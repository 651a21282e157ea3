"""Telling the user where a network lets a train down."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np
import shapely

from cabunit.files.text import shown
from cabunit.formats.routes.importing.gaps import MAX_GAP_M
from cabunit.formats.routes.importing.network import Network, angle_deg, distance_m
from cabunit.formats.routes.importing.shapes import Spot, spot_of
from cabunit.route.geometry import LocalPlane, mercator
from cabunit.route.track import GEOD

_AHEAD_DEG = 45.0
_MOST_SHAPES_LISTED = 10


def _typed(spot: Spot) -> str:
    """As --from takes it."""
    return f"{spot[1]:.5f},{spot[0]:.5f}"


def why_no_path(network: Network, reached: list[int], goals: Collection[int]) -> str:
    """`reached` are the edges that the search came to, the cheapest first."""
    beyond = sorted(_leading_to(network, goals))
    spots = {spot for edge in beyond for spot in (network.starts[edge], network.end(edge))}
    if {edge // 2 for edge in reached[:1]} & {edge // 2 for edge in goals}:
        return "they are the same place, or in the wrong order"
    for edge in reached:
        if network.end(edge) in spots:
            return (
                f"the search stopped at {_typed(network.end(edge))}, where the tracks meet but "
                f"{_obstacle(network, edge)}"
            )
    stops = [edge for edge in reached if not network.onward(edge)] or reached
    edge = stops[_nearest([network.end(edge) for edge in stops], sorted(spots))]
    return _gap_text(network, edge, reached, beyond)


def why_no_one_train(network: Network, edges: list[int]) -> str:
    """For a path that is whole, but changes gauge or kind."""
    fitting = {stock for line in network.stock for stock in line if stock.gauge_mm}
    fitting |= network.stock[network.line(edges[0])]
    for edge in edges:
        fitting = {s for s in fitting if any(map(s.fits, network.stock[network.line(edge)]))}
        if not fitting:
            break
    return (
        f"the search stopped at {_typed(network.starts[edge])}, where the tracks meet but differ "
        "in gauge or kind; name the kinds to allow that, as in --where railway=rail,tram"
    )


def _leading_to(network: Network, goals: Collection[int]) -> set[int]:
    before = defaultdict(list)
    for edge in range(len(network.starts)):
        for onward in network.onward(edge):
            before[onward].append(edge)
    found, frontier = set(goals), list(goals)
    while frontier:
        frontier += (more := set(before[frontier.pop()]) - found)
        found |= more
    return found


def _obstacle(network: Network, edge: int) -> str:
    if network.has_netrelations:
        return "no netrelation allows the move"
    if len(network.arms(network.end(edge))) == 4:
        return "only cross, on a diamond"
    return "a train would have to reverse; make a route for each leg"


def _nearest(these: list[Spot], those: list[Spot]) -> int:
    """Which of these is nearest to any of those."""
    points, others = (np.asarray(shapely.points(mercator(np.array(s)))) for s in (these, those))
    pairs, spans = shapely.STRtree(others).query_nearest(points, return_distance=True)
    return int(pairs[0][spans.argmin()])


def _gap_text(network: Network, edge: int, reached: Collection[int], beyond: list[int]) -> str:
    """From the end of this edge to the next piece ahead, or else to the track that is wanted."""
    stop = network.end(edge)
    shares, away_m = network.distances(stop)
    segment = min((each // 2 for each in beyond), key=lambda index: away_m[index])
    start, end = network.points[2 * segment : 2 * segment + 2]
    others = [spot_of(start + shares[segment] * (end - start))]
    seen = {each // 2 for each in reached}
    for spot in network.loose_ends():
        ahead = angle_deg(GEOD.inv(*stop, *spot)[0], network.heading_deg(edge)) < _AHEAD_DEG
        if ahead and network.leaving[spot][0] // 2 not in seen:
            others.append(spot)
    other = min(others, key=lambda spot: distance_m(stop, spot))
    gap_m = distance_m(stop, other)
    return (
        f"the search stopped at {_typed(stop)}, where there is a gap of {gap_m:,.0f} m to "
        f"{_typed(other)} (gaps are bridged up to {MAX_GAP_M:g} m, between running lines in line)"
    )


def why_not_one_line(network: Network) -> str:
    """A clause, or nothing where the network simply has branches."""
    shapes = {str(network.tags(e).get("shape_id") or "") for e in range(0, len(network.starts), 2)}
    if len(shapes) > 1:
        listed = ", ".join(map(shown, sorted(shapes)[:_MOST_SHAPES_LISTED]))
        return (
            f"; choose one of its {len(shapes)} shapes ({listed}) with --where shape_id=ID, or else"
        )
    ends = _outermost_ends(network)
    if any(len(network.arms(spot)) > 2 for spot in network.leaving):
        return ";"
    reached = network.reach(ends[:1])
    seen = {edge // 2 for edge in reached}
    beyond = [edge for edge in range(0, len(network.starts), 2) if edge // 2 not in seen]
    stops = sorted(edge for edge in reached if not network.onward(edge))
    if not beyond or len(stops) != 1:
        return ";"
    return f": {_gap_text(network, stops[0], reached, beyond)};"


def _outermost_ends(network: Network) -> list[int]:
    """The edges that lead in from them."""
    ends = [network.leaving[spot][0] for spot in network.loose_ends()] or [0]
    centre = network.points.mean(axis=0)
    return sorted(ends, key=lambda edge: -float(np.hypot(*(network.points[edge] - centre))))[:8]


def example_ends(network: Network) -> str:
    """The ends of a long run that a train could make."""
    runs = [(network.starts[e], _furthest_from(network, e)) for e in _outermost_ends(network)]
    start, end = max(runs, key=lambda run: distance_m(*run))
    return f"--from {_typed(start)} --to {_typed(end)}"


def _furthest_from(network: Network, edge: int) -> Spot:
    ends = network.points[[e ^ 1 for e in sorted(network.reach([edge]))]]
    flat = LocalPlane(*network.starts[edge]).flatten(ends)
    return spot_of(ends[np.hypot(*flat.T).argmax()])
