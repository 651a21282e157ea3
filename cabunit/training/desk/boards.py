"""The boards beside the line. A route lists its limits, so their boards are placed from those."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from math import ceil, inf

from msgspec import Struct

from cabunit.core.link.messages import Restriction
from cabunit.route.indicators import IndicatorKind
from cabunit.route.model import Route, SpeedLimit
from cabunit.route.signs import Sign, SignKind
from cabunit.units import YARD_M, Units

# Our own figures.
LONGEST_WARNING_M = 2500.0
_SHORTEST_WARNING_M = 500.0
_WARNING_MPS2 = 0.2  # a long freight train, with the time that its brake takes to apply
_WARNED_WITHIN_M = 5000.0  # a signal or sign this far in rear makes a landmark needless

_FACES = {
    SignKind.LOCATION_AHEAD: ("AHEAD", "Location Ahead"),
    SignKind.LANDMARK: ("", "Landmark"),
    SignKind.YARD_LIMIT: ("YARD\nLIMIT", "Yard Limit"),
    SignKind.SHUNT_LIMIT: ("SHUNT\nLIMIT", "Shunt Limit"),
    SignKind.CLEARANCE_POST: ("CP", "Clearance post"),
    SignKind.BEGIN_TOW: ("BEGIN\nTOW", "Begin Train Order Working"),
    SignKind.END_TOW: ("END\nTOW", "End Train Order Working"),
    SignKind.CONTROL_BOUNDARY: ("CONTROL\nBOUNDARY", "Control boundary"),
    SignKind.STOP: ("STOP", "STOP sign"),
}
_SHAPES = {SignKind.LANDMARK: "landmark", SignKind.STOP: "stop"}


class Board(Struct, frozen=True):
    x_m: float  # `along_m` times the direction that it faces
    shape: str  # speed, restriction, warning, end, sign, landmark or stop
    face: str
    words: str


def boards(route: Route, facing: int, fed: Iterable[Restriction] = ()) -> list[Board]:
    """`fed` are the restrictions put on since the route was written."""
    extra = (
        board
        for each in fed
        for board in _of_restriction(route, facing, each.from_m, each.to_m, each.speed_mps)
    )
    return [*_standing(route, facing), *extra]


@lru_cache(maxsize=4)
def _standing(route: Route, facing: int) -> tuple[Board, ...]:
    found = [
        *_of_line_speeds(route, facing),
        *_of_turnouts(route, facing),
        *_landmarks(route, facing),
    ]
    for each in route.restrictions:
        if each.direction in (None, facing):
            found += _of_restriction(route, facing, each.from_m, each.to_m, each.speed_mps)
    found += (_of_sign(route, sign) for sign in route.signs if sign.direction == facing)
    found += (
        Board(facing * each.along_m, "stop", "STOP", f"Buffer stop {each.name}")
        for each in route.buffer_stops
        if each.direction == facing
    )
    return tuple(found)


def _span(facing: int, from_m: float, to_m: float) -> tuple[float, float]:
    return (from_m, to_m) if facing > 0 else (-to_m, -from_m)


@lru_cache(maxsize=4)
def _profile(route: Route, facing: int) -> tuple[SpeedLimit, ...]:
    """The lowest line speed of each stretch, in the order met. Places are `x_m`."""
    rows = sorted(
        (*_span(facing, each.from_m, each.to_m), each.speed_mps)
        for each in route.speeds
        if each.direction in (None, facing)
    )
    stretches, waiting = [], rows[::-1]
    covering: list[tuple[float, float, float]] = []
    for from_m, to_m in pairwise(sorted({x_m for row in rows for x_m in row[:2]})):
        while waiting and waiting[-1][0] <= from_m:
            covering.append(waiting.pop())
        if covering := [row for row in covering if row[1] > from_m]:
            stretches.append(SpeedLimit(from_m, to_m, min(row[2] for row in covering)))
    return tuple(stretches)


def _of_line_speeds(route: Route, facing: int) -> Iterator[Board]:
    before_mps = None
    for stretch in _profile(route, facing):
        x_m, speed_mps = stretch.from_m, stretch.speed_mps
        if speed_mps != before_mps:
            face, words = _face(route, speed_mps), f"Speed {route.units.speed_text(speed_mps)}"
            yield Board(x_m, "speed", face, words)
            if before_mps and speed_mps < before_mps:
                yield _warning(route, facing, x_m, speed_mps, face, words)
        before_mps = speed_mps


def _of_turnouts(route: Route, facing: int) -> Iterator[Board]:
    """An X marks a speed that binds only a train that turns off."""
    turnouts = [
        (facing * each.points_m, each.turnout_mps)
        for each in route.approaches
        if each.direction == facing
    ] + [
        (facing * each.along_m + each.turnout_m, each.turnout_mps)
        for each in route.signals
        if each.direction == facing and each.turnout_mps
    ]
    for x_m, speed_mps in turnouts:
        face, words = f"X{_face(route, speed_mps)}", f"Turnout {route.units.speed_text(speed_mps)}"
        yield Board(x_m, "speed", face, words)
        yield _warning(route, facing, x_m, speed_mps, face, words)


def _of_restriction(
    route: Route, facing: int, from_m: float, to_m: float, speed_mps: float | None
) -> list[Board]:
    """An emergency restriction has no speed on record, so its warning allows for a stop."""
    start_m, end_m = _span(facing, from_m, to_m)
    face, words = "ESR", "Emergency restriction"
    if speed_mps is not None:
        face, words = _face(route, speed_mps), f"Restriction {route.units.speed_text(speed_mps)}"
    return [
        _warning(route, facing, start_m, speed_mps or 0.0, face, words),
        Board(start_m, "restriction", face, words),
        Board(end_m, "end", "END", "End of restriction, once the rear is past"),
    ]


def _face(route: Route, speed_mps: float) -> str:
    return f"{route.units.from_mps(speed_mps):.0f}"


def _on(route: Route, distance_m: float) -> str:
    if route.units is Units.KMH:
        return f"{distance_m:.0f} m on"
    return f"{distance_m / YARD_M // 10 * 10:.0f} yd on"


def _warning(
    route: Route, facing: int, x_m: float, speed_mps: float, face: str, words: str
) -> Board:
    """At braking distance from the highest speed on the approach."""
    approach_mps = max(
        (
            each.speed_mps
            for each in _profile(route, facing)
            if each.from_m < x_m and x_m - LONGEST_WARNING_M < each.to_m
        ),
        default=inf,
    )
    braking_m = (approach_mps**2 - speed_mps**2) / (2 * _WARNING_MPS2)
    warning_m = 100 * ceil(min(max(braking_m, _SHORTEST_WARNING_M), LONGEST_WARNING_M) / 100)
    return Board(
        x_m - warning_m, "warning", face, f"Warning: {words.lower()}, {_on(route, warning_m)}"
    )


def _of_sign(route: Route, sign: Sign) -> Board:
    face, words = _FACES[sign.kind]
    x_m, words = sign.direction * sign.along_m, f"{words}, {sign.location}"
    if sign.kind is SignKind.LOCATION_AHEAD:  # ESS-08-02 2.2.1: it gives the distance
        location = route.territory.location(sign.location) if route.territory else None
        if location and sign.direction in location.arrivals:
            words += f", {_on(route, sign.direction * location.arrivals[sign.direction] - x_m)}"
    if sign.signed_m is not None:
        words += f", {route.units.place_text(sign.signed_m)}"
    return Board(x_m, _SHAPES.get(sign.kind, "sign"), face, words)


def _landmarks(route: Route, facing: int) -> Iterator[Board]:
    """For each signal or MLI of which the route gives no other warning."""
    signals = [(e.along_m, e.name) for e in route.signals if e.direction == facing]
    mlis = [(e.mli_m, f"{e.name} {e.end}") for e in route.approaches if e.direction == facing]
    warnings_m = [along_m for along_m, _ in signals]
    warnings_m += (
        each.along_m
        for each in route.signs
        if each.direction == facing and each.kind in (SignKind.LANDMARK, SignKind.LOCATION_AHEAD)
    )
    warnings_m += (
        each.along_m
        for each in route.indicators
        if each.direction == facing and (each.kind.running or each.kind is IndicatorKind.REPEATER)
    )
    for along_m, name in (*signals, *mlis):
        if not any(0 < facing * (along_m - at_m) <= _WARNED_WITHIN_M for at_m in warnings_m):
            words = f"Landmark, {name}, {_on(route, LONGEST_WARNING_M)}"
            yield Board(facing * along_m - LONGEST_WARNING_M, "landmark", "", words)
