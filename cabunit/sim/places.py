"""Places as people write them: `km 831.5`, `GW120`, `200 m before COOK WEST zone`."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

from cabunit.core.braking.train import Train
from cabunit.errors import InputError
from cabunit.files.text import folded, shown
from cabunit.route.model import Direction, Route, loop_places
from cabunit.sim.plant import LEAD_IN_S, Start
from cabunit.units import CHAIN_M, MILE_M

Place = str | float  # a number is a posted kilometre

_NUMBER = r"\d{1,7}(?:\.\d+)?"
_OFFSET = re.compile(rf"({_NUMBER}) ?(m|km) (before|after) (.+)")
_KILOMETRES = re.compile(rf"km ?(-?{_NUMBER})")
_MILES = re.compile(rf"({_NUMBER}) ?mi(?: ?([0-7]?\d) ?ch)?")
_FASTEST_MPS = 500 / 3.6


def along_m(route: Route, place: Place, direction: int) -> float:
    """`direction` is the train's, which says where `before` and `after` lie."""
    anchor_m, _, ahead_m = _parse(route, place)
    found_m = anchor_m + direction * ahead_m
    if not 0 <= found_m <= route.track.length_m:
        ends = (place_text(route, end_m) for end_m in (0, route.track.length_m))
        raise InputError(f"{shown(str(place))} is off the route, {' to '.join(ends)}")
    return found_m


def place_text(route: Route, at_m: float) -> str:
    return route.units.place_text(route.posts.posted_m(at_m))


def place_names(route: Route) -> list[str]:
    """In order along the line, each place once."""
    by_place = {(at_m, way, name.split()[-1]): name for name, at_m, way in _named(route)}
    return [by_place[key] for key in sorted(by_place, key=lambda key: key[0])]


def start_at(
    route: Route,
    train: Train,
    place: Place | None,
    direction: str | None,
    speed: float,
    track: str = "main",
) -> Start:
    """`direction` is of posted distance, and `speed` is in the route's units.

    With no direction, the train runs the way its place is met. With no place, it starts where
    the route's demonstration does.
    """
    speed_mps = route.units.to_mps(speed)
    if not 0 <= speed_mps <= _FASTEST_MPS:
        raise InputError(f"the speed must be 0 to {route.units.speed_text(_FASTEST_MPS)}")
    if direction not in (None, "increasing", "decreasing"):
        raise InputError(f"the direction is {shown(str(direction))}; use increasing or decreasing")
    behind_m = speed_mps * LEAD_IN_S + train.antenna_m
    if place is None:
        anchor_m, way = max(route.demo_start_m or 0.0, behind_m), Direction.INCREASING
    else:
        anchor_m, met, _ = _parse(route, place)
        way = met or Direction(route.posts.sense(anchor_m))
    if direction:
        way = Direction(route.posts.sense(anchor_m) * (1 if direction == "increasing" else -1))
    start_m = anchor_m if place is None else along_m(route, place, way)
    if not 0 <= start_m - way * behind_m <= route.track.length_m:
        raise InputError(
            f"a start at {place_text(route, start_m)} needs {behind_m:.0f} m of track behind it, "
            "on which the unit starts up; start further in, or slower"
        )
    if track not in ("main", "loop"):
        raise InputError(f"the track is {shown(str(track))}; use main or loop")
    start = Start(start_m, way, speed_mps, track == "loop")
    low_m, high_m = start.span(train.length_m)
    loops = (each.points for each in loop_places(route.approaches).values())
    if start.in_loop and not any(from_m < low_m and high_m < to_m for from_m, to_m in loops):
        raise InputError("to start in a loop, the whole train must be between its points")
    return start


def _parse(route: Route, place: Place) -> tuple[float, Direction | None, float]:
    """The place that is named, the direction in which it is met, and metres beyond it."""
    text, ahead_m = folded(place) if isinstance(place, str) else f"km {place:f}", 0.0
    named = {folded(name): (name, at_m, way) for name, at_m, way in _named(route)}
    if text not in named and (match := _OFFSET.fullmatch(text)):
        ahead_m = float(match[1]) * (1000 if match[2] == "km" else 1)
        text, ahead_m = match[4], ahead_m if match[3] == "after" else -ahead_m
    if text in named:
        return *named[text][1:], ahead_m
    if match := _KILOMETRES.fullmatch(text):
        return route.posts.along_m(float(match[1]) * 1000), None, ahead_m
    if match := _MILES.fullmatch(text):
        posted_m = float(match[1]) * MILE_M + int(match[2] or 0) * CHAIN_M
        return route.posts.along_m(posted_m), None, ahead_m
    close = ", ".join(named[each][0] for each in get_close_matches(text, named, 4, cutoff=0))
    raise InputError(
        f"the route has no place {shown(str(place))}; write km 12.5, 7 mi 60 ch or a name"
        + (f" (the nearest are {close})" if close else "")
        + ", with `200 m before` or `1 km after` in front if need be"
    )


def _named(route: Route) -> Iterator[tuple[str, float, Direction | None]]:
    for stop in route.buffer_stops:
        yield stop.name, stop.along_m, stop.direction
    for crossing in route.crossings:
        yield crossing.name, crossing.along_m, None
    for points in route.points:
        yield points.name, points.along_m, None
    for indicator in route.indicators:
        yield indicator.name, indicator.along_m, indicator.direction
    for signal in route.signals:
        yield signal.name, signal.along_m, signal.direction
    for approach in route.approaches:
        for end in (approach.label, f"{approach.name} {approach.end}"):
            yield f"{end} zone", approach.zone_start_m, approach.direction
            yield f"{end} zone end", approach.zone_end_m, approach.direction
            yield f"{end} MLI", approach.mli_m, approach.direction
            yield f"{end} points", approach.points_m, approach.direction
