"""The cab's order book: what it holds and what it has been offered. It knows no geometry."""

from msgspec import Struct
from msgspec.structs import replace

from cabunit.core.link.orders import Instruction, Order, OrderState, Report, Sighting


class Book(Struct, frozen=True, omit_defaults=True):
    """The saved state stores it, so fields may be added but not changed."""

    order: Order | None = None
    state: OrderState | None = None  # of `order`; never OFFERED
    written: bool = False  # `order` was entered by hand, and control has not checked it
    number: int = 0  # of the last order that took effect by radio; no lower one ever will
    astray: bool = False  # the train has run over points that lay against `order`
    offer: Order | None = None
    accepted: bool = False

    @property
    def live(self) -> Order | None:
        return self.order if self.state is OrderState.IN_EFFECT else None

    def saved(self) -> "Book":
        """Control makes its offer again after a restart."""
        return replace(self, offer=None, accepted=False)

    def report(self, route_version: int, sighting: Sighting | None) -> Report:
        order, offer = self.order, self.offer
        return Report(
            route_version,
            sighting,
            self.number,
            self.state,
            order.from_m if order else 0,
            offer.number if offer else 0,
            offer.digest(route_version) if offer and self.accepted else None,
            order if self.written else None,
            astray=self.astray,
        )

    def hear(self, told: Instruction, *, can_keep: bool) -> "Book":
        """`can_keep`: the train is still within what the offer allows."""
        book, offer = self, self.offer
        if self.live and not self.written and told.void == self.number:
            book = replace(book, state=OrderState.CANCELLED)
        if offer and offer.number == told.pending:
            return book._take(offer) if told.confirmed and self.accepted and can_keep else book
        new = told.offer if told.offer and told.offer.number > self.number else None
        return replace(book, offer=new, accepted=False)

    def accept(self) -> "Book":
        return replace(self, accepted=self.offer is not None)

    def write(self, order: Order) -> "Book":
        return Book(order, OrderState.IN_EFFECT, written=True, number=self.number)

    def give_back(self, to_m: int, *, fulfilled: bool) -> "Book":
        assert self.order
        state = OrderState.FULFILLED if fulfilled and self.live else self.state
        return replace(self, order=replace(self.order, from_m=to_m), state=state)

    def _take(self, offer: Order) -> "Book":
        old, way = self.order, offer.direction
        onward = old and old.direction is way and not (old.shunts or offer.shunts)
        if old and onward and way * offer.from_m < way * old.from_m <= way * offer.limit_m:
            offer = replace(offer, from_m=old.from_m)  # given back since the offer was made
        state = OrderState.CANCELLED if offer.cancels else OrderState.IN_EFFECT
        return Book(offer, state, number=offer.number)
