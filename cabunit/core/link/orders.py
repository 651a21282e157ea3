"""What a cab and train control say about orders.

Each end restates all that it knows in every exchange, so any message may be lost or repeated.
Places are whole metres of `along_m`.
"""

import zlib
from enum import StrEnum

from msgspec import Struct

from cabunit.route.direction import Direction
from cabunit.route.signs import Goal, Territory, far_m

MOST_NUMBER = 0xFFFFFF
MOST_LOOPS = 8  # in one order


class OrderState(StrEnum):
    OFFERED = "offered"
    IN_EFFECT = "in_effect"
    FULFILLED = "fulfilled"
    CANCELLED = "cancelled"


class Order(Struct, frozen=True):
    """All the track that one train holds. Saved state and control's journal store it."""

    number: int
    direction: Direction  # a shunt order has INCREASING, and allows both
    from_m: int  # it rises as track is given back
    limit_m: int
    to: int  # an index of the territory's locations
    goal: Goal
    loops: tuple[int, ...] = ()  # where it takes the loop; elsewhere it keeps to the main
    length_m: int = 0  # of the train
    cancels: bool = False  # it ends the order before it, and allows nothing
    diverts: bool = False  # to the other track at `to`, so the train must be short of its points

    @property
    def shunts(self) -> bool:
        return self.goal is Goal.SHUNT

    @property
    def span(self) -> tuple[int, int]:
        return min(self.from_m, self.limit_m), max(self.from_m, self.limit_m)

    def digest(self, route_version: int) -> int:
        """What the cab reads back. The frame's tag, not this, proves who sent it."""
        head = route_version, self.number, int(self.direction), self.from_m, self.limit_m, self.to
        words = (
            *head,
            self.goal.value,
            self.length_m,
            int(self.cancels),
            int(self.diverts),
            *self.loops,
        )
        return zlib.crc32(" ".join(map(str, words)).encode())

    def leaves(self, territory: Territory) -> bool:
        """Whether it ends at an End sign, beyond which signals govern."""
        places_m = [far_m(span, self.direction) for span in territory.spans]
        stops_m = [sign.along_m for sign in territory.stops if sign.direction is self.direction]
        at_end, at_stop = (
            any(abs(along_m - self.limit_m) < 1 for along_m in each) for each in (places_m, stops_m)
        )
        return at_end and not at_stop and self.goal in (Goal.MAIN, Goal.END)


class Sighting(Struct, frozen=True):
    """Where a train is. Its cab's end lies between the two places."""

    least_m: int
    most_m: int
    length_m: int
    facing: Direction | None = None
    standing: bool = True

    def extent(self, facing: Direction | None = None) -> tuple[int, int]:
        """All the track that it may be on. `facing` serves where the cab does not know."""
        facing = self.facing or facing
        return (
            self.least_m - (0 if facing is Direction.DECREASING else self.length_m),
            self.most_m + (0 if facing is Direction.INCREASING else self.length_m),
        )


class Report(Struct, frozen=True, tag="report"):
    """The cab's one question: its position report, read-back and give-back together."""

    route_version: int
    sighting: Sighting | None = None
    number: int = 0  # of the last order that took effect by radio
    state: OrderState | None = None  # of the order that it holds
    from_m: int = 0  # it has given back the track behind this
    offer: int = 0  # the number of the offer that it has
    read_back: int | None = None  # that offer's digest, once the driver has accepted it
    written: Order | None = None  # what it holds, if that was entered by hand
    unable: bool = False  # the train cannot keep to the offer
    points_failed: bool = False  # on track that it has given back
    astray: bool = False  # it has run over points that lay against its order


class Instruction(Struct, frozen=True):
    """Control's one answer."""

    pending: int = 0  # the number of the order on offer
    offer: Order | None = None  # that order, until the cab has it
    confirmed: bool = False  # its read-back was right
    void: int = 0  # the number of an order that the cab claims and control does not hold
