"""The order card, which shows only the authority, and the page on which orders are worked."""

from cabunit.core.screen.state import CabState, Level, Note, OrdersView, OrderView
from cabunit.qt.figures import View, distance_text

_REAR = {
    "clear": Note("REAR CLEAR", Level.OK),
    "foul": Note("REAR NOT CLEAR", Level.CAUTION),
    "unknown": Note("REAR NOT KNOWN", Level.CAUTION),
}
_UNCHECKED = "Control has not checked it"
_WHEN_WRITTEN = "A written order is entered at a stand, when control cannot be heard"


def authority(orders: OrdersView | None) -> OrderView | None:
    return orders.order if orders and orders.order and orders.order.state == "in_effect" else None


def _distance(order: OrderView, state: CabState) -> str:
    return "" if order.distance_m is None else distance_text(order.distance_m, state.units)


def _card(orders: OrdersView, state: CabState) -> View:
    last, order, offer = orders.order, authority(orders), orders.offer
    title = "TRAIN ORDERS"
    if last:
        number = "" if last.cancels else f" {last.number}"  # which is the cancellation's own
        title = f"ORDER{number} {last.state.replace('_', ' ').upper()}"
    if order and not order.checked:
        title += " · NOT CHECKED"
    cues = (
        (offer, "READ OFFER"),
        (orders.fulfils, "FULFIL"),
        (orders.give_back, "GIVE BACK"),
        (orders.choices and not order, "ENTER ORDER"),
    )
    return {
        "inEffect": order is not None,
        "title": title,
        "level": Level.OFF if order is None else Level.OK if order.checked else Level.CAUTION,
        "limit": order.limit_text if order else "NO ORDER",
        "place": f"Limit {order.place_text}" if order else "",
        "distance": _distance(order, state) if order else "",
        "rear": _REAR.get(orders.rear, Note("")),
        "cue": next((cue for due, cue in cues if due), ""),
        "offered": offer is not None,
    }


def _offer(offer: OrderView, order: OrderView | None, state: CabState) -> View:
    kind, note = "OFFERED", f"It replaces order {order.number}" if order else "Read it, then accept"
    if not offer.checked:
        kind, note = "WRITTEN", f"{_UNCHECKED}. Compare it with your form"
    elif offer.state == "accepted":
        kind, note = "READ BACK", "Wait for control to check the read-back"
    elif any(alert.key == "order_unable" for alert in state.alerts):
        note = "The train cannot keep to it. Tell control"
    limit, place = offer.limit_text, (f"Limit {offer.place_text}", _distance(offer, state))
    if offer.cancels:
        limit, place = "Cancel the order", (f"to {offer.limit_text}", "")
    return {
        "title": f"ORDER {offer.number} {kind} · NOT AN AUTHORITY",
        "limit": limit,
        "place": " · ".join(filter(None, place)),
        "note": note,
    }


def _giving_back(orders: OrdersView) -> str:
    """What Train Complete would do, or why it would do nothing."""
    if orders.fulfils and orders.order:
        return f"Train Complete fulfils order {orders.order.number}"
    if orders.give_back:
        return f"Train Complete frees track to {orders.give_back}"
    if orders.rear in ("foul", "unknown"):
        return "The rear is not proved clear: no track to give back"
    return "No track to give back"


def _advice(orders: OrdersView) -> str:
    order = authority(orders)
    if orders.fulfils or orders.give_back:
        return "Is the whole train here, to its last vehicle? Only then hold TRAIN COMPLETE"
    if order and not order.checked:
        return f"Order {order.number} was entered by hand. {_UNCHECKED}"
    if orders.choices:
        return "Control cannot be heard. Take the order down, then touch WRITTEN ORDER"
    return _WHEN_WRITTEN


def order_view(state: CabState) -> View | None:
    orders = state.orders
    if orders is None:
        return None
    offer = orders.offer
    return {
        "card": _card(orders, state),
        "offer": _offer(offer, authority(orders), state) if offer else None,
        "draft": offer is not None and not offer.checked,
        "advice": _advice(orders),
        "givingBack": _giving_back(orders),
    }


def call_of(state: CabState) -> object:
    """What waits for the driver of a standing train, and so opens the page; else None."""
    orders = state.orders
    if orders is None or state.speed_mps != 0:
        return None
    if orders.offer:
        return orders.offer.number, orders.offer.checked
    # A shunt order could be fulfilled at every stand.
    return (
        orders.order.number
        if orders.fulfils and orders.order and orders.order.track != "shunt"
        else None
    )
