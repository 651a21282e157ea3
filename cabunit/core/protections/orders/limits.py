"""Where an order stops the train, and when the train may not move at all."""

from math import inf

from cabunit.core.link.orders import Order
from cabunit.core.protections.orders.book import Book
from cabunit.core.protections.orders.places import entry_m, limit_words, parting_m
from cabunit.core.supervision.findings import Raised
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import Stop
from cabunit.route.signs import Territory

_TO_FIND_THE_WAY_M = 50.0  # a train may run this far before the unit knows which way it faces
_NO_ORDER: Raised = "held_no_order", "no order"
_AGAINST: Raised = "held_against_order", "against the order"


def stop_at(x_m: float, cause: str) -> Stop:
    """No mode lifts it, and it has no overlap."""
    return Stop(x_m, x_m, cause, passable=False, name=cause)


class Limits:
    """Of one page of the book, so that a step has little to work out."""

    def __init__(self, territory: Territory, book: Book) -> None:
        self._territory, self._book = territory, book
        order = self._order = book.live
        self._words = limit_words(territory, order) if order else ""
        self._leaves = order is not None and order.leaves(territory)
        # Once the driver has accepted a shorter order, the train keeps to both.
        offer = book.offer if book.accepted else None
        self._parting_m = parting_m(territory, order, offer) if offer else inf

    def inside(self, where: Whereabouts) -> bool:
        way, x_m = where.front.direction, where.front.x_m
        low_m, high_m = sorted((way * x_m, way * (x_m - where.train_length_m)))
        return self._territory.touches(low_m, high_m)

    def hold(self, situation: Situation) -> Raised | None:
        order, where = self._order, situation.where
        if where and not self._covers(where):
            if not self.inside(where):
                return None
            against = order and not order.shunts and where.front.direction is not order.direction
            return _AGAINST if against else _NO_ORDER
        if order is None:
            return _NO_ORDER if any(map(self.inside, situation.outlooks)) else None
        if situation.ends_in_doubt:  # it may be about to go the other way
            return "held_ends", "which cab?"
        if self._parting_m == -inf:
            return _NO_ORDER
        if self._book.astray:
            return "held_astray", "wrong track"
        if where:
            beyond = where.front.min_m > self._span_m(order, where)[1] and not self._leaves
            return ("limit_passed", self._words) if beyond else None
        return self._hold_either_way(order, situation)

    def _hold_either_way(self, order: Order, situation: Situation) -> Raised | None:
        if situation.reversing and not order.shunts:
            return _AGAINST
        for outlook in situation.outlooks:
            if order.shunts or outlook.front.direction is order.direction:
                if self._span_m(order, outlook)[1] - outlook.front.max_m < _TO_FIND_THE_WAY_M:
                    return "held_blind", f"{self._words} may be near"
                if not self._covers(outlook):
                    return _NO_ORDER
        return None

    def stops(self, where: Whereabouts) -> list[Stop]:
        order, front = self._order, where.front
        found, from_m = [], front.x_m
        if order and self._covers(where):
            from_m = self._span_m(order, where)[1]
            if not self._leaves:
                found.append(stop_at(from_m, self._words))
            if abs(self._parting_m) < inf:
                found.append(stop_at(self._parting_m, "the new order"))
        if not found or self._leaves:
            found.append(stop_at(entry_m(self._territory, front.direction, from_m), "Begin sign"))
        return [each for each in found if each.x_m <= front.max_m + where.horizon_m]

    def _covers(self, where: Whereabouts) -> bool:
        """Whether the order is for this movement. One whose limit has been overrun still is."""
        order = self._order
        if order is None or not (order.shunts or where.front.direction is order.direction):
            return False
        from_m, limit_m = self._span_m(order, where)
        return from_m <= where.front.max_m and not (self._leaves and where.rear_m > limit_m)

    @staticmethod
    def _span_m(order: Order, where: Whereabouts) -> tuple[int, int]:
        low_m, high_m = order.span
        return (low_m, high_m) if where.front.direction > 0 else (-high_m, -low_m)
