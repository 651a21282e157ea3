"""What a loop's indicator warns of with its yellow (ESS-08-02 2.4.2 and 4.6)."""

from cabunit.route.indicators import IndicatorKind, Next, NextKind
from cabunit.route.model import Direction, Route, loop_places
from cabunit.route.signs import SignKind, far_m

_WARNED_OF = (IndicatorKind.MAIN_LINE, IndicatorKind.LIGHT, IndicatorKind.MECHANICAL_POINT)


def read_up_to(route: Route) -> dict[tuple[str, str], Next]:
    """By loop and end: the first indicator or STOP sign beyond it, in its yard or else its loop."""
    things: list[tuple[Next, Direction | None]] = [
        (Next(NextKind.STOP_SIGN, each.location, each.along_m), each.direction)
        for each in route.signs
        if each.kind is SignKind.STOP
    ]
    things += [
        (each.as_next, each.direction) for each in route.indicators if each.kind in _WARNED_OF
    ]
    if not things:
        return {}
    places, found = loop_places(route.approaches), {}
    yards = {each.loop: each for each in (route.territory.locations if route.territory else ())}
    for end in route.approaches:
        way, loop = end.direction, places[end.name.casefold()]
        last_m = way * far_m(loop.points, way)
        if location := yards.get(loop.name):
            ends_m = far_m(location.yard, way), location.ends.get(way, end.mli_m)
            last_m = max(last_m, *(way * each for each in ends_m))
        beyond = [
            each
            for each, faces in things
            if faces in (way, None) and way * end.mli_m < way * each.along_m <= last_m
        ]
        if beyond:
            found[end.name, end.end] = min(beyond, key=lambda each: way * each.along_m)
    return found
