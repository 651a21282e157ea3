"""The planning strip. Places are fractions of its height, from the train at 0."""

import math
from functools import cache
from itertools import pairwise

from cabunit.core.screen.state import Ahead, CabState, Feature, Level, Stretch, Symbol
from cabunit.qt.figures import View, distance_text, limit_text, short_unit_m
from cabunit.qt.labels import place_labels
from cabunit.qt.order_view import authority
from cabunit.units import MILE_M, Units

ZOOMS = 6
USUAL_ZOOM = 3
# The first eighth of the range takes a quarter of the height. ETCS gives it half, which crowds the
# kilometres in which these trains brake.
_BEND = 4
_LINES = (0, 1 / 8, 1 / 4, 1 / 2, 1)
_URGENCY = {Level.ALARM: 0, Level.CAUTION: 1}
_MOST_LABELS_TRIED = 16
_SIGN_NAMES = {"begin_tow": "Begin orders", "end_tow": "End orders", "stop": "STOP sign"}
_SAME_PLACE_M = 2.0  # an order's limit is in whole metres
_NOTHING = Ahead((), (), (), None)


def range_m(zoom: int, units: Units) -> float:
    return (1000 if units is Units.KMH else MILE_M / 2) * 2.0**zoom


def _at(distance_m: float, reach_m: float) -> float:
    share = min(1.0, max(0.0, distance_m / reach_m))
    return round(math.log1p(_BEND * share) / math.log1p(_BEND), 3)


def _scale_text(distance_m: float, units: Units) -> str:
    long_m, long, short = (1000, "km", "m") if units is Units.KMH else (MILE_M, "mi", "yd")
    if distance_m >= long_m:
        return f"{distance_m / long_m:g} {long}"
    return f"{distance_m / short_unit_m(units):.0f} {short}" if distance_m else "0"


@cache
def scale_view(zoom: int, units: Units) -> list[View]:
    reach_m = range_m(zoom, units)
    return [
        {"at": _at(share * reach_m, reach_m), "text": _scale_text(share * reach_m, units)}
        for share in _LINES
    ]


def _band(from_m: float, to_m: float, reach_m: float, value: float = 0, text: str = "") -> View:
    return {"from": _at(from_m, reach_m), "to": _at(to_m, reach_m), "value": value, "text": text}


def _within(stretches: tuple[Stretch, ...], reach_m: float) -> list[Stretch]:
    return [s for s in stretches if s.to_m > 0 and s.from_m < reach_m]


def _marked_m(feature: Feature) -> float:
    """A loop or zone is marked at its start, and at its end once the train is inside."""
    return feature.distance_m + (feature.length_m if feature.distance_m < 0 else 0)


def _feature_view(feature: Feature, at: float, label_at: float, units: Units) -> View:
    distance = distance_text(_marked_m(feature), units)
    if feature.symbol in (Symbol.LOOP, Symbol.ZONE):
        distance = f"{feature.symbol} {'ends in' if feature.distance_m < 0 else 'in'} {distance}"
    shaped = feature.symbol in (Symbol.SIGNAL, Symbol.MLI, Symbol.CROSSING)
    return {
        "at": at,
        "labelAt": label_at,
        "glyph": f"{feature.symbol}_{feature.state}" if shaped else feature.symbol,
        "level": feature.level,
        "name": feature.name,
        "detail": " · ".join(filter(None, (distance, feature.detail))),
    }


def _of_orders(state: CabState) -> list[Feature]:
    """The signs, and the limit in place of its own sign. An offer is never drawn."""
    if state.orders is None or state.ahead is None:
        return []
    order = authority(state.orders)
    limit_m = order.distance_m if order else None
    found = [
        Feature(
            Symbol.SIGN,
            sign.distance_m,
            _SIGN_NAMES.get(sign.kind) or sign.kind.replace("_", " ").title(),
            level=Level.OFF,
        )
        for sign in state.orders.signs
        if limit_m is None or abs(sign.distance_m - limit_m) > _SAME_PLACE_M
    ]
    if limit_m is not None:
        found.append(Feature(Symbol.ORDER_LIMIT, limit_m, "ORDER LIMIT", level=Level.CAUTION))
    return found


def _ranked(features: list[Feature]) -> list[int]:
    """The nearest wins, then an order's limit, then the most restrictive.

    Signs come last, and where there are any so do loops and zones, which the ICAPS panel shows.
    """
    signed = any(each.symbol is Symbol.SIGN for each in features)
    minor = [signed and each.symbol in (Symbol.SIGN, Symbol.LOOP, Symbol.ZONE) for each in features]
    major = [i for i in range(len(features)) if not minor[i]]
    major[1:] = sorted(
        major[1:],
        key=lambda i: (
            features[i].symbol is not Symbol.ORDER_LIMIT,
            _URGENCY.get(features[i].level, 2),
        ),
    )
    return major + [i for i in range(len(features)) if minor[i]]


def _features(features: list[Feature], reach_m: float, units: Units, row: float) -> list[View]:
    places = [_at(_marked_m(feature), reach_m) for feature in features]
    ranked = _ranked(features)
    labels = place_labels([places[i] for i in ranked[:_MOST_LABELS_TRIED]], row, reach=1.2 * row)
    kept = sorted((ranked[rank], round(at, 3)) for rank, at in labels.items())
    return [_feature_view(features[i], places[i], at, units) for i, at in kept]


def _stop_m(state: CabState, reach_m: float) -> float:
    """No speed is shown beyond a place where the train must stop."""
    return state.target.distance_m if state.target and state.target.speed_mps == 0 else reach_m


def _speeds(state: CabState, limits: list[Stretch], reach_m: float, row: float) -> list[View]:
    """Where labels compete, the target wins, then the slowest."""
    target = state.target
    changes = sorted(
        (after.value, after.from_m, after.value < before.value, False)
        for before, after in pairwise(limits)
        if after.value != before.value and after.from_m < _stop_m(state, reach_m)
    )
    if target and state.ahead and target.distance_m <= reach_m:
        own = (c for c in changes if c[0] == target.speed_mps and c[1] >= target.distance_m)
        if twin := next(own, None):  # the target stands for its own drop in speed
            changes.remove(twin)
        changes = [(target.speed_mps, target.distance_m, True, not target.early), *changes]
    changes = changes[:_MOST_LABELS_TRIED]
    places = [_at(distance_m, reach_m) for _, distance_m, _, _ in changes]
    labels = place_labels(places, 0.62 * row, reach=0.2 * row)  # one line, not two
    return [
        {
            "at": round(labels[index], 3),
            "text": limit_text(speed_mps, state.units),
            "glyph": "slower" if slower else "faster",
            "indicated": indicated,
        }
        for index, (speed_mps, _, slower, indicated) in enumerate(changes)
        if index in labels
    ]


def _width(share_of_top_speed: float) -> float:
    """Squared, like the energy to be lost, so that a modest drop in speed is plain to see."""
    return round(share_of_top_speed**2, 2)


def _profile(state: CabState, limits: list[Stretch], reach_m: float) -> list[View]:
    stop_m = _stop_m(state, reach_m)
    top_mps = max((limit.value for limit in limits), default=0) or 1
    return [
        _band(limit.from_m, min(limit.to_m, stop_m), reach_m, _width(limit.value / top_mps))
        for limit in limits
        if limit.from_m < stop_m
    ]


def _gradient(stretch: Stretch, reach_m: float) -> View:
    permille = round(stretch.value)
    text = f"{permille:+d}".replace("-", "−") if permille else "0"
    return _band(stretch.from_m, stretch.to_m, reach_m, permille, text)


def planning_view(state: CabState, zoom: int, rows: float) -> View:
    """`rows` is how many labels would fill the strip's height."""
    ahead = state.ahead or _NOTHING
    reach_m, row = range_m(zoom, state.units), 1 / max(1.0, rows)
    features = [
        f for f in (*_of_orders(state), *ahead.features) if -f.length_m <= f.distance_m <= reach_m
    ]
    features.sort(key=_marked_m)
    limits = _within(ahead.limits_mps, reach_m)
    indication_m = ahead.indication_m
    ends_m = [f.distance_m for f in features if f.symbol is Symbol.BUFFER_STOP]
    order = authority(state.orders) if state.ahead else None

    def spans(symbol: Symbol) -> list[View]:
        found = (f for f in features if f.symbol is symbol)
        return [_band(f.distance_m, f.distance_m + f.length_m, reach_m) for f in found]

    return {
        "known": state.ahead is not None,
        "missing": state.no_ahead_text,
        "trackTo": _at(min(ends_m, default=reach_m), reach_m) if state.ahead else 0,
        "orderTo": _at(order.distance_m or 0.0, reach_m) if order else 0,
        "dots": [{"from": _at(_marked_m(f), reach_m), "level": f.level} for f in features],
        "features": _features(features, reach_m, state.units, row),
        "zones": spans(Symbol.ZONE),
        "loops": spans(Symbol.LOOP),
        "limits": _profile(state, limits, reach_m),
        "speeds": _speeds(state, limits, reach_m, row),
        "gradients": [_gradient(s, reach_m) for s in _within(ahead.gradients_permille, reach_m)],
        "indication": (
            _at(indication_m, reach_m)
            if indication_m is not None and 0 < indication_m <= reach_m
            else None
        ),
    }
