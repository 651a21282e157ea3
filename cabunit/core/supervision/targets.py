"""What ICAPS, crossings, signals and restrictions hand to the monitor, in `x_m`."""

from enum import Enum, auto

from msgspec import Struct

from cabunit.route.model import Direction

# A protection goes on offering a stop for this far beyond it, so that its passing is seen.
JUST_BEHIND_M = 200.0


class Passing(Enum):
    """What follows when the front passes a stop with no authority."""

    FREE = auto()
    TRIPS = auto()
    OCCUPIED = auto()  # Partial Supervision, as far as the next signal


class Front(Struct, frozen=True):
    """The leading end of the train."""

    direction: Direction
    x_m: float
    min_m: float
    max_m: float

    def short_of_m(self, x_m: float) -> float:
        """From the safe front to a place, or 0 once that may be reached."""
        return 0.0 if x_m < self.max_m else x_m - self.max_m


class Limit(Struct, frozen=True):
    """A speed over a stretch: a target ahead of it and a ceiling on it."""

    from_m: float
    to_m: float
    speed_mps: float
    cause: str
    until_rear: bool = True
    assumed: bool = False  # stands only for want of news, so it is not announced early
    service_only: bool = False  # never worth the emergency brake, if there is a service brake


class Stop(Struct, frozen=True):
    x_m: float  # the end of authority
    danger_m: float  # the supervised location
    cause: str
    release_mps: float | None = None  # None: calculated
    assumed: bool = False
    passable: bool = True  # by Pass Stop Signal
    name: str = ""  # of the signal or indicator, whatever it shows
    passing: Passing = Passing.FREE


Target = Limit | Stop


def place_of(target: Target) -> float:
    return target.from_m if isinstance(target, Limit) else target.x_m


def speed_of(target: Target) -> float:
    return target.speed_mps if isinstance(target, Limit) else 0.0


class Barred(Struct, frozen=True):
    along_m: float
    cause: str
    clear_m: float = 0.0  # a train must stay this far from it
