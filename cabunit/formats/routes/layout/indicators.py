"""Sections 2.4, 2.5 and 4.3 to 4.8: points, indicators and level crossings."""

from itertools import pairwise

from cabunit.formats.routes.layout.survey import Survey, between, short_of
from cabunit.route.indicators import (
    APPROACH_LOCK_S,
    IndicatorKind,
    LineIndicator,
    LinePoints,
    NextKind,
    Working,
)
from cabunit.route.model import Approach, Crossing, Direction, Practice
from cabunit.route.signs import Location, SignKind, near_m

_SIGHTING = {IndicatorKind.MAIN_LINE: ("2.4.2", 800.0), IndicatorKind.LIGHT: ("2.4.3", 2500.0)}
_RELEASE = {Practice.ANPR_749: ("2.4.4", APPROACH_LOCK_S), Practice.ESS_08_02: ("4.7.2", 90.0)}
_TO_POINTS_M, _EXTRA_INDICATOR_M, _READ_THROUGH_M = 300.0, 3000.0, 300.0


def check_indicators(survey: Survey) -> None:
    route = survey.route
    provers: dict[str, list[LineIndicator]] = {}
    repeaters: dict[tuple[str, str], list[LineIndicator]] = {}
    for each in route.indicators:
        for points in each.points:
            provers.setdefault(points.name, []).append(each)
        if each.kind is IndicatorKind.REPEATER and each.next:
            repeaters.setdefault((each.next.name, each.next.end), []).append(each)
    for each in route.indicators:
        _indicator(survey, each)
        if each.kind in _SIGHTING:
            _sighting(survey, each, each.kind, each.along_m, repeaters.get((each.name, ""), []))
    for points in route.points:
        _points(survey, points, provers.get(points.name, []))
    loops = {location.loop: location for location in survey.locations}
    for end in route.approaches:
        if location := loops.get(end.name):
            _loop_end(survey, end, location)
            kind = (
                IndicatorKind.MAIN_LINE
                if end.practice is Practice.ANPR_749
                else IndicatorKind.LIGHT
            )
            _sighting(survey, end, kind, end.mli_m, repeaters.get((end.name, end.end), []))
    for location in survey.locations:
        for way in Direction:
            _in_sequence(survey, location, way)
    _crossings(survey)


def _sighting(
    survey: Survey,
    item: LineIndicator | Approach,
    kind: IndicatorKind,
    along_m: float,
    repeaters: list[LineIndicator],
) -> None:
    """A repeater with no figure of its own is taken to be seen as an MLI should be."""
    clause, least_m = _SIGHTING[kind]
    if item.sighting_m is not None:
        usual_m = _SIGHTING[IndicatorKind.MAIN_LINE][1]
        repeated_m = (
            abs(along_m - each.along_m) + (usual_m if each.sighting_m is None else each.sighting_m)
            for each in repeaters
        )
        seen_m = max((item.sighting_m, *repeated_m))
        survey.apart(item, clause, "the indicator is first seen {} out", seen_m, least_m)


def _release(survey: Survey, item: LineIndicator | Approach, clause: str, least_s: float) -> None:
    if item.release_s < least_s:
        cause = f"the time release is {item.release_s:g} s; the least is {least_s:g} s"
        survey.breach(item, clause, cause)


def _from_points(survey: Survey, item: object, gap_m: float, *, first: bool = True) -> None:
    """4.4 is for the indicator at the points, and 4.6 for one that also reads over others."""
    clause, most_m = ("4.4", _TO_POINTS_M) if first else ("4.6", _EXTRA_INDICATOR_M)
    if short_of(most_m, gap_m):
        cause = f"the indicator is {gap_m:,.0f} m from facing points that it proves"
        more = short_of(_EXTRA_INDICATOR_M, gap_m)
        advice = "over 3 km needs another" if more else f"the most is {most_m:,.0f} m"
        survey.breach(item, "4.6" if more else clause, f"{cause}; {advice}")


def _indicator(survey: Survey, each: LineIndicator) -> None:
    if each.kind is IndicatorKind.REPEATER:
        for limit in survey.signs_near(each.along_m, SignKind.YARD_LIMIT, _READ_THROUGH_M):
            what = f"the repeater is {{}} from a Yard Limit sign of {limit.location}"
            survey.apart(each, "4.4.1", what, abs(limit.along_m - each.along_m), _READ_THROUGH_M)
    elif each.direction:
        _release(survey, each, "2.4.4", APPROACH_LOCK_S)


def _points(survey: Survey, points: LinePoints, provers: list[LineIndicator]) -> None:
    way = points.direction
    lit = [each for each in provers if each.direction is way]
    mechanical = {each.kind for each in provers if each.kind.mechanical}
    if lit:
        nearest = max(lit, key=lambda each: way * each.along_m)
        first = nearest.guarded(way)[0][0] == points.along_m
        _from_points(survey, nearest, abs(points.along_m - nearest.along_m), first=first)
    elif points.working is Working.MOTOR:
        survey.breach(points, "4.5.1", "no electrical indicator faces these motorised points")
    elif not mechanical:
        survey.breach(points, "4.3", "no indicator proves these points to a train that faces them")
    elif points.working is Working.BOTH_WAYS and len(mechanical) == 1:
        cause = "a both-ways lock needs a mechanical point indicator and a setting indicator"
        survey.breach(points, "4.8.9.1", cause)
    if points.locking_m is not None:
        _locking(survey, points, points.locking_m, points.clearance_m)
    if points.detection_m is not None and (location := survey.location_at(points.along_m)):
        room_m = min(abs(at_m - points.along_m) for at_m in location.yard)
        if short_of(room_m, points.detection_m):
            over_m = points.detection_m - room_m
            cause = f"approach detection reaches {over_m:,.0f} m beyond the yard of {location.name}"
            survey.breach(points, "4.8.9.2", cause)


def _locking(survey: Survey, item: object, locking_m: float, clearance_m: float) -> None:
    survey.apart(item, "2.5.1", "track locking ends {} beyond the points", locking_m, clearance_m)


def _loop_end(survey: Survey, end: Approach, location: Location) -> None:
    _release(survey, end, *_RELEASE[end.practice])
    _from_points(survey, end, abs(end.points_m - end.mli_m))
    if end.locking_m is not None and location.clearance:
        clearance_m = abs(near_m(location.clearance, end.direction) - end.points_m)
        _locking(survey, end, end.locking_m, clearance_m)


def _in_sequence(survey: Survey, location: Location, way: Direction) -> None:
    """A second indicator is warned of by the first one's yellow, or by a Landmark."""
    route = survey.route
    met: list[tuple[float, LineIndicator | Approach]] = [
        (each.along_m, each)
        for each in between(route.indicators, *location.yard)
        if each.kind.running and each.direction is way
    ]
    if met:
        met += [
            (e.mli_m, e) for e in route.approaches if (e.name, e.direction) == (location.loop, way)
        ]
    for (_, first), (second_m, second) in pairwise(sorted(met, key=lambda at: way * at[0])):
        reads = first.next if isinstance(first, LineIndicator) else None
        warned = reads and reads.kind is not NextKind.STOP_SIGN and reads.along_m == second_m
        marks = between(route.signs, near_m(location.yard, way), second_m)
        if not warned and not any(
            s.kind is SignKind.LANDMARK and s.direction is way for s in marks
        ):
            cause = f"neither a yellow nor a Landmark sign warns of it within {location.name}"
            survey.breach(second, "4.6", cause)


def _crossings(survey: Survey) -> None:
    route = survey.route
    protected = {(each.road.name, each.direction) for each in route.indicators if each.road}
    reach_m = max((each.approach_m for each in route.crossings), default=0.0)
    reach_m += survey.train.length_m
    for location in survey.locations:
        low_m, high_m = location.yard
        for crossing in between(route.crossings, low_m - reach_m, high_m + reach_m):
            for way in Direction:
                if (crossing.name, way) not in protected:
                    _crossing(survey, crossing, location, way)


def _crossing(survey: Survey, crossing: Crossing, location: Location, way: Direction) -> None:
    """For a crossing that no indicator protects against trains running that way."""
    x_m, name = way * crossing.along_m, location.name
    if (limit_m := location.arrivals.get(way)) is not None:
        front_m, train = way * limit_m, survey.train
        if short_of(x_m - crossing.approach_m, front_m) and short_of(
            front_m - train.length_m, x_m + crossing.approach_m
        ):
            cause = f"{train.name}, standing at the limit of {name}, is on its approach track"
            survey.breach(crossing, "4.8.2", cause)
    if location.shunt:
        from_m, to_m = sorted(way * at_m for at_m in location.shunt)
        if short_of(x_m - crossing.approach_m, to_m) and short_of(from_m, x_m):
            cause = f"shunting at {name} is on its approach track, with no indicator to protect it"
            survey.breach(crossing, "4.8.3", cause)
