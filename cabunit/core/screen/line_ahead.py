"""The line ahead, for the planning strip."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from cabunit.core.link.messages import Aspect, Indicator
from cabunit.core.protections.crossings.approach import Standing
from cabunit.core.screen.state import Ahead, Feature, Level, Stretch, Symbol
from cabunit.core.supervision.situation import Whereabouts
from cabunit.core.supervision.targets import Limit, Stop

if TYPE_CHECKING:
    from cabunit.core.unit import CabUnit

_RANGE_M = 32000.0
_ASPECTS = {
    None: ("no status", Level.OFF),
    Aspect.DANGER: ("danger", Level.ALARM),
    Aspect.PROCEED: ("proceed", Level.OK),
    Aspect.DIVERGING: ("diverging", Level.CAUTION),
    Aspect.OCCUPIED: ("occupied", Level.CAUTION),
}
_INDICATIONS = {
    None: ("no status", Level.OFF),
    Indicator.MAIN: ("main", Level.OK),
    Indicator.STOP: ("stop", Level.ALARM),
    Indicator.LOOP: ("loop", Level.CAUTION),
}
_STANDINGS = {
    Standing.HSOK: ("HSOK", Level.OK),
    Standing.WAITING: ("", Level.OFF),
    Standing.NO_HSOK: ("no HSOK", Level.CAUTION),
    Standing.UNHEALTHY: ("unhealthy", Level.ALARM),
}


def line_ahead(unit: "CabUnit") -> Ahead | None:
    where = unit.situation.where
    if where is None:
        return None
    # Measured from the safe front, as the target distance is, so that the two agree.
    from_m = where.front.max_m
    features = [*_loops(unit, where), *_points_of_interest(unit, where)]
    return Ahead(
        tuple(sorted(features, key=lambda feature: feature.distance_m)),
        _speed_profile(unit, where),
        tuple(
            Stretch(max(start_m - from_m, 0.0), end_m - from_m, permille)
            for start_m, end_m, permille in where.line.gradients.between(from_m, from_m + _RANGE_M)
        ),
        unit.supervisor.verdict.to_indication_m,
    )


def _loops(unit: "CabUnit", where: Whereabouts) -> Iterator[Feature]:
    front, way = where.front, where.front.direction
    for approach in where.line.approaches.between(front.min_m, front.max_m + _RANGE_M):
        start_m, end_m, mli_m, points_m = (
            way * along_m - front.max_m
            for along_m in (
                approach.zone_start_m,
                approach.zone_end_m,
                approach.mli_m,
                approach.points_m,
            )
        )
        if end_m > 0:
            yield Feature(Symbol.ZONE, start_m, approach.label, length_m=end_m - start_m)
        if way * approach.mli_m >= front.x_m:
            passage = unit.icaps.passage(approach)
            shows = passage.mli.shows if passage else None
            state = shows.value if shows else "unknown"
            yield Feature(Symbol.MLI, max(mli_m, 0.0), "MLI", state, *_INDICATIONS[shows])
        yield Feature(Symbol.LOOP, points_m, approach.name, length_m=approach.loop_length_m or 0.0)


def _points_of_interest(unit: "CabUnit", where: Whereabouts) -> Iterator[Feature]:
    front, line = where.front, where.line
    span = front.x_m, front.max_m + _RANGE_M

    def ahead_m(x_m: float) -> float:
        return max(x_m - front.max_m, 0.0)

    for signal in line.signals.between(*span):
        aspect = unit.signals.aspect(signal.name)
        state, distance_m = aspect or "unknown", ahead_m(front.direction * signal.along_m)
        yield Feature(Symbol.SIGNAL, distance_m, signal.name, str(state), *_ASPECTS[aspect])
    for crossing in line.crossings.between(*span):
        standing = unit.crossings.standing(crossing.name)
        distance_m = ahead_m(front.direction * crossing.along_m)
        yield Feature(
            Symbol.CROSSING, distance_m, crossing.name, str(standing), *_STANDINGS[standing]
        )
    for stop in line.buffer_stops.between(*span):
        yield Feature(Symbol.BUFFER_STOP, ahead_m(stop.x_m), stop.cause, level=Level.ALARM)
    for _, end_m in line.fitted.between(*span):
        if end_m < span[1] and not line.buffer_stops.between(front.x_m, end_m):
            yield Feature(Symbol.END_OF_DATA, ahead_m(end_m), "end of track data", level=Level.OFF)


def _speed_profile(unit: "CabUnit", where: Whereabouts) -> tuple[Stretch, ...]:
    """The lowest limit at each place of the front, as far as the first known stop."""
    front, supervisor = where.front, unit.supervisor
    known = [target for target in supervisor.targets if not target.assumed]
    stops_m = [max(stop.x_m - front.max_m, 0.0) for stop in known if isinstance(stop, Stop)]
    last_m = min(stops_m, default=_RANGE_M)
    limits = {
        *where.line.limits.between(where.rear_m, front.max_m + last_m),
        *(limit for limit in known if isinstance(limit, Limit)),
    }
    spans = [
        (
            limit.from_m - front.max_m,
            limit.to_m - (where.rear_m if limit.until_rear else front.min_m),
            limit.speed_mps,
        )
        for limit in limits
    ]
    fitted = [
        (start_m - front.max_m, end_m - front.max_m)
        for start_m, end_m in where.line.fitted.between(front.x_m, front.max_m + last_m)
    ]
    edges_m = {0.0, last_m, *(m for span in (*spans, *fitted) for m in span[:2] if 0 < m < last_m)}
    top_mps = supervisor.train.max_speed_mps if supervisor.train else float("inf")
    profile: list[Stretch] = []
    for from_m, to_m in pairwise(sorted(edges_m)):
        speeds_mps = [speed_mps for start_m, end_m, speed_mps in spans if start_m <= from_m < end_m]
        if not speeds_mps or not any(start_m <= from_m < end_m for start_m, end_m in fitted):
            continue
        speed_mps = min(top_mps, *speeds_mps)
        if profile and (profile[-1].to_m, profile[-1].value) == (from_m, speed_mps):
            profile[-1] = Stretch(profile[-1].from_m, to_m, speed_mps)
        else:
            profile.append(Stretch(from_m, to_m, speed_mps))
    return (*profile, Stretch(last_m, _RANGE_M, 0.0)) if stops_m else tuple(profile)
