"""Working out locations and territory from the signs and the loops."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from math import inf

from msgspec import Struct

from cabunit.route.direction import Direction
from cabunit.route.signs import Location, LocationKind, Sign, SignKind, Span, Territory, far_m

LEAST_CLEARANCE_M = 60.0  # from the points to where a train is clear, if no post says

_BORDERS = (SignKind.BEGIN_TOW, SignKind.END_TOW)
_BOUNDARIES = (*_BORDERS, SignKind.CONTROL_BOUNDARY, SignKind.STOP)
_WARNINGS = (SignKind.LOCATION_AHEAD, SignKind.LANDMARK)


class LoopPlaces(Struct, frozen=True):
    name: str
    points: Span
    length_m: float | None  # standing room


def territory_of(signs: Sequence[Sign], loops: Mapping[str, LoopPlaces]) -> Territory | None:
    """None for a route with no yard limits. `loops` is by case-folded name."""
    if not any(sign.kind is SignKind.YARD_LIMIT for sign in signs):
        return None
    spans = _spans(signs)
    by_name: dict[str, list[Sign]] = {}
    for sign in signs:
        if sign.kind not in _WARNINGS:
            by_name.setdefault(sign.location.casefold(), []).append(sign)
    found = (_location(own, loops.get(name), spans) for name, own in by_name.items())
    locations = tuple(sorted(found, key=lambda each: (each.yard, each.name)))
    stops = tuple(sign for sign in signs if sign.kind is SignKind.STOP)
    return Territory(spans, locations, stops, _version(spans, locations))


def opens(sign: Sign) -> bool:
    """Whether the territory lies above this Begin or End sign."""
    return (sign.kind is SignKind.BEGIN_TOW) == (sign.direction is Direction.INCREASING)


def _spans(signs: Iterable[Sign]) -> tuple[Span, ...]:
    """Where a Begin sign and the opposing End sign stand apart, the outer one counts."""
    borders = sorted((sign.along_m, opens(sign)) for sign in signs if sign.kind in _BORDERS)
    spans = [] if borders and borders[0][1] else [(-inf, inf)]
    inside = bool(spans)
    for along_m, opening in borders:
        if not opening:
            spans[-1] = spans[-1][0], along_m
        elif not inside:
            spans.append((along_m, inf))
        inside = opening
    return tuple(spans)


def _location(signs: list[Sign], loop: LoopPlaces | None, spans: Sequence[Span]) -> Location:
    def places_m(*kinds: SignKind) -> list[float]:
        return [sign.along_m for sign in signs if sign.kind in kinds]

    limits_m = places_m(SignKind.YARD_LIMIT)
    everything_m = [*(sign.along_m for sign in signs), *(loop.points if loop else ())]
    yard = _extent(limits_m) or (min(everything_m), max(everything_m))
    ends = _ends(signs, spans)
    arrivals = {} if limits_m else dict(ends)
    for sign in signs:
        if sign.kind is SignKind.YARD_LIMIT and yard[0] < yard[1]:
            if sign.along_m in yard:  # its place tells which way it must face
                arrivals[Direction(1 if sign.along_m == yard[0] else -1)] = sign.along_m
        elif sign.kind is SignKind.YARD_LIMIT or (
            sign.kind is SignKind.CONTROL_BOUNDARY and not limits_m
        ):
            arrivals[sign.direction] = sign.along_m
    shunt_m = places_m(SignKind.SHUNT_LIMIT)
    shunt = _extent(shunt_m)
    if shunt_m and not shunt:  # at a terminus the STOP sign is the other limit
        shunt = _extent(shunt_m + places_m(SignKind.STOP))
    name = signs[0].location
    if loop:
        clearance = _clearance(places_m(SignKind.CLEARANCE_POST), loop)
        kind = LocationKind.CROSSING
        return Location(name, kind, yard, arrivals, ends, shunt, loop.points, clearance, loop.name)
    if places_m(SignKind.STOP):
        kind = LocationKind.TERMINAL
    elif places_m(*_BOUNDARIES):
        kind = LocationKind.INTERFACE
    else:
        kind = LocationKind.SIDING if shunt_m else LocationKind.BLOCK
    return Location(name, kind, yard, arrivals, ends, shunt)


def _extent(places_m: Sequence[float]) -> Span | None:
    return (min(places_m), max(places_m)) if len(set(places_m)) > 1 else None


def _ends(signs: Iterable[Sign], spans: Sequence[Span]) -> dict[Direction, float]:
    found: list[tuple[Direction, float]] = []
    for sign in signs:
        if sign.kind is SignKind.STOP:
            found.append((sign.direction, sign.along_m))
        elif sign.kind in _BORDERS:
            leaving = Direction(-1 if opens(sign) else 1)
            span = next(span for span in spans if span[0] <= sign.along_m <= span[1])
            found.append((leaving, far_m(span, leaving)))
    return dict(sorted(found, key=lambda end: -end[0] * end[1]))  # the first that is met stays


def _clearance(posts_m: Sequence[float], loop: LoopPlaces) -> Span:
    """The innermost posts count. An end with none is judged from the loop's length."""
    low_m, high_m = loop.points
    between_m, middle_m = high_m - low_m, (low_m + high_m) / 2
    foul_m = max((between_m - (loop.length_m or between_m)) / 2, LEAST_CLEARANCE_M)
    return (
        max((m for m in posts_m if m < middle_m), default=min(low_m + foul_m, middle_m)),
        min((m for m in posts_m if m >= middle_m), default=max(high_m - foul_m, middle_m)),
    )


def _version(spans: Iterable[Span], locations: Iterable[Location]) -> int:
    """Control's journal stores it, so what goes into it is for good. Places are to the metre."""
    words = [f"{along_m:.0f}" for span in spans for along_m in span]
    for each in locations:
        places_m = (*each.yard, *(each.shunt or ()), *(each.clearance or ()))
        words += [each.name.casefold(), *(f"{m:.0f}" for m in places_m)]
        words += [f"{m:.0f}" for m in sorted((*each.arrivals.values(), *each.ends.values()))]
    return zlib.crc32(" ".join(words).encode())
