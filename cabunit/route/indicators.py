"""Siding and junction points on the line, and the indicators of ESS-08-02 2.3 and 2.4.

A loop's own points and indicators are in its `Approach`.
"""

from enum import StrEnum

from msgspec import Struct

from cabunit.route.direction import Direction

APPROACH_LOCK_S = 120.0  # 2.4.4


class Working(StrEnum):
    HAND = "hand"  # they lock only for the main line
    BOTH_WAYS = "both_ways"  # by hand, and they lock either way
    MOTOR = "motor"


class LinePoints(Struct, frozen=True):
    name: str
    along_m: float
    direction: Direction  # the travel that meets them facing
    branch: bool = False  # else they lead to a siding
    working: Working = Working.HAND
    clearance_m: float = 60.0  # beyond them, to where the two tracks are clear of each other
    locking_m: float | None = None  # how far beyond them a train locks them
    detection_m: float | None = None  # how far out a junction detects an approaching train

    def foul_m(self, way: int) -> float:
        """Where a train running that way must stop short of them."""
        return self.along_m if way == self.direction else self.along_m - way * self.clearance_m


class IndicatorKind(StrEnum):
    MECHANICAL_POINT = "mechanical_point"  # 2.3.1: locked or not
    MECHANICAL_SETTING = "mechanical_setting"  # 2.3.2: which way
    ELECTRICAL_SETTING = "electrical_setting"  # 2.4.1
    MAIN_LINE = "main_line"  # 2.4.2
    LIGHT = "light"  # 2.4.3
    REPEATER = "repeater"

    @property
    def mechanical(self) -> bool:
        return self in (IndicatorKind.MECHANICAL_POINT, IndicatorKind.MECHANICAL_SETTING)

    @property
    def running(self) -> bool:
        """It is read at speed, and has a yellow."""
        return self in (IndicatorKind.MAIN_LINE, IndicatorKind.LIGHT)

    @property
    def reports(self) -> bool:
        """It can answer a cab. A repeater has nothing of its own to tell."""
        return self.running or self is IndicatorKind.ELECTRICAL_SETTING

    @property
    def words(self) -> str:
        return self.replace("_", " ") + ("" if self is IndicatorKind.REPEATER else " indicator")


class NextKind(StrEnum):
    INDICATOR = "indicator"  # a main line or light indicator
    LOOP = "loop"  # the MLI at one end of a loop
    POINT_INDICATOR = "point indicator"  # whose points this one does not detect
    STOP_SIGN = "STOP sign"


class Next(Struct, frozen=True):
    """What an indicator reads up to, or repeats."""

    kind: NextKind
    name: str
    along_m: float
    end: str = ""  # of a loop


class Road(Struct, frozen=True):
    """The level crossing that an indicator protects (4.8)."""

    name: str
    edge_m: float  # the near end of its island
    held: bool = False  # the indicator stays at stop until its button is pressed


class LineIndicator(Struct, frozen=True):
    name: str
    kind: IndicatorKind
    along_m: float
    direction: Direction | None  # the travel that it faces; a mechanical one has two faces
    points: tuple[LinePoints, ...] = ()  # that it proves
    road: Road | None = None
    next: Next | None = None
    sighting_m: float | None = None
    release_s: float = APPROACH_LOCK_S

    @property
    def as_next(self) -> Next:
        kind = NextKind.INDICATOR if self.kind.running else NextKind.POINT_INDICATOR
        return Next(kind, self.name, self.along_m)

    def guarded(self, way: int) -> list[tuple[float, str]]:
        """The places that a train must not reach while it is at stop, in the order they are met."""
        places = [(each.foul_m(way), f"points {each.name}") for each in self.points]
        places += [(self.road.edge_m, f"crossing {self.road.name}")] if self.road else []
        return sorted(places, key=lambda place: way * place[0])
