"""Sections 2.2, 3 and 4.2: the signs of each location."""

from cabunit.formats.routes.layout.survey import OVERLAP_M, WARNING_M, Survey
from cabunit.route.model import Direction
from cabunit.route.signs import Location, LocationKind, Sign, SignKind, near_m

_CLAUSES = {LocationKind.BLOCK: "3.2", LocationKind.CROSSING: "3.3", LocationKind.SIDING: "3.5"}
_PLATE_M = 1.0  # a kilometrage plate is to the metre


def check_locations(survey: Survey) -> None:
    for sign in survey.route.signs:
        _kilometrage(survey, sign)
    for location in survey.locations:
        _yard_limits(survey, location)
        _shunt_limits(survey, location)
        _location_ahead(survey, location)


def _kilometrage(survey: Survey, sign: Sign) -> None:
    if sign.signed_m is not None:
        out_m = abs(sign.signed_m - survey.route.posts.posted_m(sign.along_m))
        if round(out_m) > _PLATE_M:
            survey.breach(
                sign, "2.2.9", f"its plate is {out_m:,.0f} m from its place in this table"
            )


def _yard_limits(survey: Survey, location: Location) -> None:
    clause, name = _CLAUSES.get(location.kind), location.name
    if clause is None:
        return
    first, *_ = survey.signs_of(location, *SignKind)
    limits = survey.signs_of(location, SignKind.YARD_LIMIT)
    lacks = [way for way in Direction if not limits or way not in location.arrivals]
    if any(
        survey.approached(near_m(location.yard, way), way) and way.opposite not in location.ends
        for way in lacks
    ):
        survey.breach((*limits, first)[0], clause, f"{name} needs a Yard Limit sign at each end")
    elif location.kind is LocationKind.BLOCK and not lacks:
        what = f"the Yard Limit signs are {{}} apart at {name}"
        survey.apart(limits[-1], clause, what, location.yard[1] - location.yard[0], OVERLAP_M)


def _back_to_back(survey: Survey, limit: Sign) -> bool:
    near = survey.signs_near(limit.along_m, SignKind.YARD_LIMIT)
    return any(other.location.casefold() != limit.location.casefold() for other in near)


def _arrivals(survey: Survey, location: Location) -> list[tuple[Direction, Sign]]:
    """Each sign at which a train is held outside it, but for those that 4.2 puts back to back."""
    signs = survey.signs_of(location, SignKind.YARD_LIMIT, SignKind.CONTROL_BOUNDARY)
    found = []
    for way, along_m in location.arrivals.items():
        sign = next((sign for sign in signs if sign.along_m == along_m), None)
        if sign and survey.approached(along_m, way) and not _back_to_back(survey, sign):
            found.append((way, sign))
    return found


def _shunt_limits(survey: Survey, location: Location) -> None:
    clause = "3.3" if location.kind is LocationKind.CROSSING else "3.5"
    shunts = survey.signs_of(location, SignKind.SHUNT_LIMIT)
    for way, limit in _arrivals(survey, location) if shunts else ():
        if limit.kind is SignKind.YARD_LIMIT:
            given_m = min(way * (shunt.along_m - limit.along_m) for shunt in shunts)
            what = "the Yard Limit sign is {} from the Shunt Limit sign"
            survey.apart(limit, clause, what, given_m, OVERLAP_M)


def _location_ahead(survey: Survey, location: Location) -> None:
    warnings = survey.signs_of(location, SignKind.LOCATION_AHEAD)
    for way, limit in _arrivals(survey, location):
        boundary = limit.kind is SignKind.CONTROL_BOUNDARY
        by_end = "4.10.2.2" if location.kind is LocationKind.TERMINAL else "4.9.3"
        clause = "3.4.2" if boundary else _CLAUSES.get(location.kind, by_end)
        name = "control boundary" if boundary else "Yard Limit"
        before = [
            s for s in warnings if s.direction is way and way * (limit.along_m - s.along_m) >= 0
        ]
        if before:
            sign = min(before, key=lambda sign: way * sign.along_m)
            what = f"the Location Ahead sign is {{}} from the {name} sign of {location.name}"
            survey.braking_apart(sign, clause, what, limit.along_m)
        elif 0 <= limit.along_m - way * WARNING_M <= survey.route.track.length_m:
            cause = f"no Location Ahead sign faces trains coming to this {name} sign"
            survey.breach(limit, clause, cause)
    for sign in warnings:
        inside = survey.location_at(sign.along_m)
        if inside and inside is not location and inside.yard[0] < sign.along_m < inside.yard[1]:
            survey.breach(sign, "4.2", f"the Location Ahead sign is in the yard of {inside.name}")
