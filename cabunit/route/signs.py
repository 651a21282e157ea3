"""Train order signs (ESS-08-02 section 2.2), and the locations and territory that they mark."""

from enum import StrEnum

from msgspec import Struct

from cabunit.route.direction import Direction

Span = tuple[float, float]  # of `along_m`, lower end first


class SignKind(StrEnum):
    LOCATION_AHEAD = "location_ahead"
    LANDMARK = "landmark"
    YARD_LIMIT = "yard_limit"
    SHUNT_LIMIT = "shunt_limit"
    CLEARANCE_POST = "clearance_post"
    BEGIN_TOW = "begin_tow"
    END_TOW = "end_tow"
    CONTROL_BOUNDARY = "control_boundary"
    STOP = "stop"


class Sign(Struct, frozen=True):
    location: str
    kind: SignKind
    along_m: float
    direction: Direction  # the travel that it faces
    signed_m: float | None = None  # the posted distance on its kilometrage plate


class LocationKind(StrEnum):
    """The first that applies."""

    CROSSING = "crossing"
    TERMINAL = "terminal"
    INTERFACE = "interface"
    SIDING = "siding"
    BLOCK = "block"


class Goal(StrEnum):
    """Where in a location an order takes a train."""

    YARD_LIMIT = "yard_limit"  # the arrival end
    MAIN = "main"
    LOOP = "loop"
    SHUNT = "shunt"  # either way, between the Shunt Limit signs
    END = "end"  # the STOP or End sign, which MAIN also means where there is no loop


def near_m(span: Span, direction: Direction) -> float:
    return span[0] if direction is Direction.INCREASING else span[1]


def far_m(span: Span, direction: Direction) -> float:
    return near_m(span, direction.opposite)


class Location(Struct, frozen=True):
    name: str
    kind: LocationKind
    yard: Span  # of no length where the location is only a boundary
    arrivals: dict[Direction, float]  # where a train is held outside it
    ends: dict[Direction, float]  # its STOP sign, or the end of the territory
    shunt: Span | None = None
    points: Span | None = None  # of a crossing location
    clearance: Span | None = None  # of a crossing location: main and loop are separate here
    loop: str = ""  # as loops.csv spells it

    def limit_m(self, goal: Goal, direction: Direction) -> float | None:
        """Where an order ends, or None if there is no such place for that direction."""
        if goal is Goal.YARD_LIMIT:
            return self.arrivals.get(direction)
        if goal is Goal.END:
            return self.ends.get(direction)
        if goal is not Goal.SHUNT and self.clearance:
            return far_m(self.clearance, direction)
        if goal is Goal.MAIN and direction in self.ends:
            return self.ends[direction]
        return far_m(self.shunt, direction) if self.shunt and goal is not Goal.LOOP else None


class Territory(Struct, frozen=True):
    """Where a train needs an order. Never changed."""

    spans: tuple[Span, ...]  # in order; endless where no sign ends them
    locations: tuple[Location, ...]  # in order
    stops: tuple[Sign, ...]  # the STOP signs, which no order passes
    version: int  # 32 bits of all this, so that control and a cab know they mean the same places

    def __deepcopy__(self, memo: object) -> "Territory":
        return self

    def location(self, name: str) -> Location | None:
        wanted = " ".join(name.split()).casefold()
        return next((each for each in self.locations if each.name.casefold() == wanted), None)

    def touches(self, from_m: float, to_m: float) -> bool:
        return any(low_m < to_m and from_m < high_m for low_m, high_m in self.spans)
