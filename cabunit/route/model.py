"""A route as the unit sees it. Every place is `along_m`: metres from the line's first vertex."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Literal

from msgspec import Struct

from cabunit.route.direction import Direction as Direction
from cabunit.route.indicators import LineIndicator, LinePoints
from cabunit.route.posts import Posts
from cabunit.route.signs import Sign, Territory
from cabunit.route.signs_survey import LoopPlaces, territory_of
from cabunit.route.track import Track
from cabunit.route.zones import Zone
from cabunit.units import KMH, MPH, Units


class Practice(StrEnum):
    """Which ARTC document a loop follows."""

    ANPR_749 = "anpr-749"
    ESS_08_02 = "ess-08-02"


class Approach(Struct, frozen=True):
    """One end of a crossing loop, as met by a train running towards it."""

    name: str
    end: str
    direction: Direction
    points_m: float
    mli_m: float
    zone_start_m: float
    zone_end_m: float
    zone: Zone
    practice: Practice = Practice.ANPR_749
    release_s: float = 120.0
    turnout_mps: float = 25 * KMH
    loop_length_m: float | None = None  # standing room; None where the route does not say
    sighting_m: float | None = None  # of the MLI
    locking_m: float | None = None  # how far beyond the points a train locks them

    @property
    def label(self) -> str:
        return f"{self.name} {self.end} END".upper()


def loop_places(approaches: Iterable[Approach]) -> dict[str, LoopPlaces]:
    """By case-folded name. A loop with one row ends where its length does."""
    ends: dict[str, list[Approach]] = {}
    for approach in approaches:
        ends.setdefault(approach.name.casefold(), []).append(approach)
    places = {}
    for key, (first, *others) in ends.items():
        far_m = [each.points_m for each in others if each.direction is not first.direction]
        low_m, *_, high_m = sorted(
            (
                first.points_m,
                *(far_m or [first.points_m + first.direction * (first.loop_length_m or 0)]),
            )
        )
        places[key] = LoopPlaces(first.name, (low_m, high_m), first.loop_length_m)
    return places


class SpeedLimit(Struct, frozen=True):
    from_m: float  # below to_m
    to_m: float
    speed_mps: float
    direction: Direction | None = None  # None: both
    name: str = ""


class Gradient(Struct, frozen=True):
    from_m: float  # below to_m
    to_m: float
    permille: float  # uphill with rising along_m


class Signal(Struct, frozen=True):
    name: str
    along_m: float
    direction: Direction
    overlap_m: float = 180.0
    release_mps: float | None = None  # None: calculated, so that a trip stops inside the overlap
    beacons_m: tuple[float, ...] = ()  # distances before the signal, furthest first
    loop_m: float | None = None  # None: the whole approach, unless there are beacons
    turnout_mps: float | None = None  # over the points, when the diverging route is set
    turnout_m: float = 0.0  # from the signal to those points


class BufferStop(Struct, frozen=True):
    name: str
    along_m: float
    direction: Direction
    release_mps: float | None = None


class Crossing(Struct, frozen=True):
    name: str
    along_m: float
    approach_m: float  # either side, to the start of the conventional approach circuit
    island_m: float  # either side, to the island wires


class Settings(Struct, frozen=True):
    """What a railway may choose. docs/routes.md gives each one's range and source."""

    confirm_from_s: float = 5.0
    confirm_until_s: float = 15.0
    zone_half_width_m: float = 60.0
    margins: Literal["subset-026", "3-6-mph"] = "subset-026"
    release_mps: float = 40 * KMH  # the highest release speed that is calculated or assumed
    shunt_mps: float = 20 * MPH
    pass_signal_mps: float = 20 * MPH
    pass_signal_s: float = 180.0
    pass_signal_m: float = 300.0
    partial_supervision: Literal["known", "wr1"] = "known"  # what it keeps of the track's data
    unheard_mli: Literal["advise", "stop"] = "advise"
    roll_away_m: float = 2.0
    position_bound_m: float = 300.0  # either side; wider is a recoverable fault
    telegram_age_s: float = 30.0  # silence inside a signal's loop before it counts as danger
    control_poll_s: float = 0.0  # how often to ask control for restrictions; 0 is never
    crossing_warning_s: float = 80.0
    crossing_status_age_s: float = 150.0
    crossing_gates_down_s: float = 20.0
    radio_bit_rate: int = 9600
    radio_key_up_s: float = 0.05


@dataclass(frozen=True, eq=False)
class Route:
    """Each table is sorted by place. Never changed, so snapshots of a run share it."""

    name: str
    track: Track
    units: Units = Units.KMH
    settings: Settings = field(default_factory=Settings)
    posts: Posts = field(default_factory=Posts)
    approaches: tuple[Approach, ...] = ()
    speeds: tuple[SpeedLimit, ...] = ()  # track they cover is fitted for Full Supervision
    restrictions: tuple[SpeedLimit, ...] = ()  # temporary
    gradients: tuple[Gradient, ...] = ()
    signals: tuple[Signal, ...] = ()
    buffer_stops: tuple[BufferStop, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    illustrative: bool = False
    demo_train: str = "freight"
    demo_start_m: float | None = None
    sources: Mapping[str, bytes] = field(default_factory=dict)  # its files, for the recorder
    signs: tuple[Sign, ...] = ()
    points: tuple[LinePoints, ...] = ()
    indicators: tuple[LineIndicator, ...] = ()

    @cached_property
    def territory(self) -> Territory | None:
        """Where trains need orders; None on a route with no yard limits."""
        return territory_of(self.signs, loop_places(self.approaches))

    def __deepcopy__(self, memo: object) -> "Route":
        return self
