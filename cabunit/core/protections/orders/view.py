"""Orders and signs, as the screen shows them."""

from cabunit.core.link.orders import Order, OrderState, Sighting
from cabunit.core.protections.orders.places import Mark, limit_words, rear_m
from cabunit.core.screen.drawing import RANGE_M
from cabunit.core.screen.state import OrderView, SignView
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.route.model import Route
from cabunit.route.signs import Territory

_MOST_SIGNS = 12


def order_view(
    route: Route,
    territory: Territory,
    order: Order,
    state: str,
    situation: Situation,
    *,
    checked: bool,
) -> OrderView:
    where, limit_m, distance_m = situation.where, order.limit_m, None
    if order.shunts and where and where.front.direction < 0:
        limit_m = order.from_m
    way = where.front.direction if where and order.shunts else order.direction
    for outlook in situation.outlooks:
        if outlook.front.direction is way and state not in (
            OrderState.FULFILLED,
            OrderState.CANCELLED,
        ):
            distance_m = outlook.front.short_of_m(way * limit_m)
    return OrderView(
        order.number,
        state,
        territory.locations[order.to].name,
        order.goal.value,
        limit_words(territory, order),
        route.units.place_text(route.posts.posted_m(limit_m)),
        limit_m,
        distance_m,
        checked,
        order.cancels,
    )


def rear_of(order: Order | None, passed: list[Mark], seen: Sighting | None) -> str:
    """Against the last mark, once the front has come to it: the clearance post, in a loop."""
    if order is None or order.shunts or not passed:
        return ""
    if seen is None:
        return "unknown"
    way = order.direction
    last_m = way * passed[-1].along_m
    if max(way * seen.least_m, way * seen.most_m) < last_m:
        return ""
    return "clear" if rear_m(order, seen) >= last_m else "foul"


def signs_ahead(route: Route, where: Whereabouts) -> tuple[SignView, ...]:
    front, way = where.front, where.front.direction
    ahead = [
        SignView(sign.kind.value, sign.location, front.short_of_m(way * sign.along_m))
        for sign in route.signs[::way]
        if sign.direction is way and 0 <= way * sign.along_m - front.x_m <= RANGE_M
    ]
    return tuple(ahead[:_MOST_SIGNS])
