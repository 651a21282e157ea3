"""Sections 4.9 to 4.11: interfaces, the end of the line, and control boundaries."""

from cabunit.formats.routes.layout.survey import (
    ADJACENT_M,
    OVERLAP_M,
    WARNING_M,
    Survey,
    between,
)
from cabunit.route.model import Direction, Signal
from cabunit.route.signs import Location, Sign, SignKind

_INTERFACE_M = 2000.0  # a signal or sign further from an End sign is no part of its interface
_LANDMARK_M = 10_000.0  # nor is a Landmark further than this


def check_borders(survey: Survey) -> None:
    for location in survey.locations:
        for sign in survey.signs_of(location, *SignKind):
            if sign.kind is SignKind.END_TOW:
                _end(survey, location, sign)
            elif sign.kind is SignKind.BEGIN_TOW and not _opposing(survey, sign, SignKind.END_TOW):
                survey.breach(sign, "3.4.1", "no End sign faces trains leaving the territory here")
            elif sign.kind is SignKind.STOP:
                _stop(survey, location, sign)
            elif sign.kind is SignKind.CONTROL_BOUNDARY:
                _control_boundary(survey, sign)
    for buffer in survey.route.buffer_stops:
        inside = survey.location_at(buffer.along_m) or _last_before(survey, buffer.along_m)
        if inside and buffer.direction not in inside.ends:
            survey.breach(buffer, "4.10.3", f"the line ends at {inside.name} with no STOP sign")


def _last_before(survey: Survey, along_m: float) -> Location | None:
    """The location nearest to an end of the line that lies in the territory."""
    territory = survey.route.territory
    if territory is None or not territory.touches(along_m, along_m):
        return None
    return min(survey.locations, key=lambda each: min(abs(m - along_m) for m in each.yard))


def _opposing(survey: Survey, sign: Sign, kind: SignKind) -> Sign | None:
    near = survey.signs_near(sign.along_m, kind, _INTERFACE_M)
    facing = (other for other in near if other.direction is not sign.direction)
    return min(facing, key=lambda other: abs(other.along_m - sign.along_m), default=None)


def _signal(survey: Survey, along_m: float, way: Direction) -> Signal | None:
    near = between(survey.route.signals, along_m - _INTERFACE_M, along_m + _INTERFACE_M)
    facing = (signal for signal in near if signal.direction is way)
    return min(facing, key=lambda signal: abs(signal.along_m - along_m), default=None)


def _yard_limit_before(survey: Survey, location: Location, sign: Sign) -> Sign | None:
    arrival_m = location.arrivals.get(sign.direction)
    limits = survey.signs_of(location, SignKind.YARD_LIMIT)
    return next((each for each in limits if each.along_m == arrival_m), None)


def _end(survey: Survey, location: Location, end: Sign) -> None:
    way, begin = end.direction, _opposing(survey, end, SignKind.BEGIN_TOW)
    if begin is None:
        survey.breach(end, "3.4.1", "no Begin sign faces trains entering the territory here")
    terminus = any(s.direction is way for s in survey.signs_near(end.along_m, SignKind.STOP))
    limit = _yard_limit_before(survey, location, end)
    if limit is None:
        behind = between(survey.route.signs, end.along_m - way * _LANDMARK_M, end.along_m)
        marks = [s for s in behind[::way] if s.kind is SignKind.LANDMARK and s.direction is way]
        own = [s for s in marks if s.location.casefold() == end.location.casefold()] or marks[-1:]
        clause = "4.10.2.1" if terminus else "4.9.2"
        if not own:
            survey.breach(end, clause, "no Landmark sign faces trains coming to this End sign")
        elif terminus:
            what = "the Landmark sign is {} from the End sign"
            survey.braking_apart(own[0], clause, what, end.along_m)
    if not terminus:
        _signalled(survey, location, end, begin, limit)


def _signalled(
    survey: Survey, location: Location, end: Sign, begin: Sign | None, limit: Sign | None
) -> None:
    """Where signals.csv has no home signal, the End sign stands for it."""
    way, home = end.direction, _signal(survey, end.along_m, end.direction)
    home_m = home.along_m if home else end.along_m
    if (gap_m := abs(home_m - end.along_m)) > ADJACENT_M:
        survey.breach(end, "4.9.2", f"the End sign is {gap_m:,.0f} m from the home signal")
    if limit:
        what = "the Yard Limit sign is {} from the home signal"
        survey.apart(limit, "4.9.3", what, way * (home_m - limit.along_m), WARNING_M)
    inner: list[tuple[Signal | Sign, str, str]] = [
        (sign, "4.9.5", "Shunt Limit sign")
        for sign in survey.signs_of(location, SignKind.SHUNT_LIMIT)
    ]
    if starter := _signal(survey, home_m, way.opposite):
        inner.append((starter, "4.9.4", "starting signal"))
    inner = [each for each in inner if way * (each[0].along_m - home_m) > -ADJACENT_M]
    for item, clause, name in inner:
        gap_m = way * (item.along_m - home_m)
        if gap_m > ADJACENT_M:
            what = f"unless it is alongside, the {name} is too near: {{}} from the home signal"
            survey.apart(item, clause, what, gap_m, OVERLAP_M)
    places_m = [end.along_m, *(item.along_m for item, _, _ in inner)]
    if begin and all(abs(begin.along_m - at_m) > ADJACENT_M for at_m in places_m):
        gap_m = abs(begin.along_m - end.along_m)
        survey.breach(begin, "4.9.2", f"the Begin sign is {gap_m:,.0f} m from the End sign")


def _stop(survey: Survey, location: Location, stop: Sign) -> None:
    """4.10.3 gives no distance for a STOP sign at the far end of a loop or sidings."""
    limit = _yard_limit_before(survey, location, stop)
    only_holds = not (location.points or location.shunt)
    if limit and (only_holds or survey.signs_near(stop.along_m, SignKind.END_TOW)):
        given_m = stop.direction * (stop.along_m - limit.along_m)
        what = "the Yard Limit sign is {} from the STOP sign"
        survey.apart(limit, "4.10.2.2", what, given_m, WARNING_M)


def _control_boundary(survey: Survey, sign: Sign) -> None:
    backs = survey.signs_near(sign.along_m, SignKind.CONTROL_BOUNDARY)
    if all(other.direction is sign.direction for other in backs):
        survey.breach(sign, "4.11.2", "no control boundary sign stands back to back with it")
    for limit in survey.signs_near(sign.along_m, SignKind.YARD_LIMIT, WARNING_M):
        if sign is backs[0]:
            what = f"the control boundary is {{}} from a Yard Limit sign of {limit.location}"
            survey.apart(sign, "4.11.2", what, abs(limit.along_m - sign.along_m), WARNING_M)
