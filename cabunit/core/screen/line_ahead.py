"""The line ahead, for the planning strip."""

from collections.abc import Sequence
from itertools import pairwise
from operator import attrgetter

from cabunit.core.braking.train import Train
from cabunit.core.screen.drawing import RANGE_M, Drawing
from cabunit.core.screen.state import Ahead, Feature, Stretch
from cabunit.core.supervision.situation import Whereabouts
from cabunit.core.supervision.targets import Limit, Stop, Target


def line_ahead(
    where: Whereabouts,
    drawings: Sequence[Drawing],
    supervised: Sequence[Target],
    train: Train | None,
    indication_m: float | None,
) -> Ahead:
    from_m = where.front.max_m
    features: list[Feature] = []
    known = [target for target in supervised if not target.assumed]
    for each in drawings:
        features += each.features
        known += each.limits
    return Ahead(
        tuple(sorted(features, key=attrgetter("distance_m"))),
        _speed_profile(where, known, train.max_speed_mps if train else float("inf")),
        tuple(
            Stretch(max(start_m - from_m, 0.0), end_m - from_m, permille)
            for start_m, end_m, permille in where.line.gradients.between(from_m, from_m + RANGE_M)
        ),
        indication_m,
    )


def _speed_profile(
    where: Whereabouts, known: Sequence[Target], top_mps: float
) -> tuple[Stretch, ...]:
    """The lowest limit at each place of the front, as far as the first known stop."""
    front = where.front
    stops_m = [front.short_of_m(stop.x_m) for stop in known if isinstance(stop, Stop)]
    last_m = min(stops_m, default=RANGE_M)
    limits = {limit for limit in known if isinstance(limit, Limit)}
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
    return (*profile, Stretch(last_m, RANGE_M, 0.0)) if stops_m else tuple(profile)
