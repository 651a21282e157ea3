"""One moment of a run, as the cab screen and the desk show it.

Recordings store these by field name. A new field needs a default, for the older ones.
"""

from msgspec import Struct

from cabunit.core.link.messages import Restriction
from cabunit.core.screen.state import CabState
from cabunit.core.supervision.targets import place_of
from cabunit.core.unit import CabUnit
from cabunit.sim.truth import OtherTruth, Truth, on_grid


class Belief(Struct, frozen=True):
    """Where the unit takes its front to be; its antenna, until it knows the direction."""

    front_m: float
    facing: int
    length_m: float = 0.0
    target_m: float | None = None  # `along_m` of the displayed target


class Frame(Struct, frozen=True):
    screen: CabState
    belief: Belief | None = None
    off_route: tuple[float, float] | None = None  # with no belief, the last fix's lon and lat
    truth: Truth | None = None
    restrictions: tuple[Restriction, ...] = ()  # that the simulated wayside announces
    others: tuple[OtherTruth, ...] = ()
    in_loop: bool = False  # truly; known only with other trains or with orders

    @property
    def place(self) -> Truth | Belief | None:
        """The best that is known."""
        return self.truth or self.belief


def frame_of(
    unit: CabUnit, truth: Truth | None = None, restrictions: tuple[Restriction, ...] = ()
) -> Frame:
    belief, last = _belief(unit), unit.last_fix
    off_route = (last[1].lon, last[1].lat) if last and belief is None else None
    return Frame(unit.state(), belief, off_route, truth, restrictions)


def _belief(unit: CabUnit) -> Belief | None:
    if where := unit.situation.where:
        way, shown = int(where.front.direction), unit.supervisor.verdict.shown
        target_m = way * place_of(shown.target) if shown else None
        return Belief(on_grid(way * where.front.x_m), way, where.train_length_m, target_m)
    place = unit.position.place
    return Belief(on_grid(place.along_m), int(place.direction or 1)) if place else None
