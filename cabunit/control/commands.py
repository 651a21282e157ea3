"""What a controller can ask for. A train is given by its name or its radio address."""

from msgspec import Struct

from cabunit.control.accounts import Road
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal


class Enrol(Struct, frozen=True, tag="enrol"):
    """Name a train, and say what its cab cannot know before it has moved."""

    address: int
    name: str
    facing: Direction | None = None
    road: Road | None = None  # matters only between a loop's points


class Issue(Struct, frozen=True, tag="issue"):
    """Offer an order in the place of the train's last: longer, shorter or by another track."""

    train: str
    to: str
    goal: Goal
    start: str = ""  # a location, to be checked against where the train is


class Cancel(Struct, frozen=True, tag="cancel"):
    """Take back an offer that has not been read back; with none, offer to cancel the order."""

    train: str


class Dictated(Struct, frozen=True, tag="dictated"):
    """The driver has written the offer down, and read it back by voice."""

    train: str


class Standing(Struct, frozen=True, tag="standing"):
    """The driver reports by voice: at a stand here, complete, and giving up every order."""

    train: str
    front_m: float
    length_m: float
    facing: Direction
    road: Road | None = None


class Away(Struct, frozen=True, tag="away"):
    """A train with no order has left the line, or is stabled in a siding."""

    train: str


class AccountForPoints(Struct, frozen=True, tag="points"):
    """The failed points behind this train have been secured, so its track can be freed."""

    train: str


class BlockTrack(Struct, frozen=True, tag="block"):
    from_m: float
    to_m: float
    purpose: str = "work"


class Unblock(Struct, frozen=True, tag="unblock"):
    number: int


Command = (
    Enrol | Issue | Cancel | Dictated | Standing | Away | AccountForPoints | BlockTrack | Unblock
)
