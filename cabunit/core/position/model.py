"""What positioning hands to the rest of the unit."""

from enum import StrEnum

from msgspec import Struct

from cabunit.route.direction import Direction


class Fix(Struct, frozen=True):
    """One valid epoch from a receiver."""

    lat: float
    lon: float
    time_of_day_s: float | None = None  # UTC
    day: int | None = None  # days since 1970-01-01, once a date is known
    speed_mps: float | None = None
    track_deg: float | None = None
    sigma_m: float | None = None  # the receiver's own horizontal standard deviation
    hdop: float | None = None


class GpsState(StrEnum):
    SEARCHING = "searching"  # no fix yet, or too few consistent ones
    OK = "ok"
    DOUBTFUL = "doubtful"  # fixes arrive but are not believed
    OFF_ROUTE = "off_route"
    LOST = "lost"


class LastSpeed(Struct, frozen=True):
    top_mps: float  # the highest that the speed can have been
    age_s: float


class Motion(Struct, frozen=True):
    speed_mps: float  # never negative
    error_mps: float  # the true speed may be this much higher
    acceleration_mps2: float  # of the speed, smoothed; 0 where it is no more than noise
    standing: bool
    stale: LastSpeed | None = None  # once the next reading is overdue


class Place(Struct, frozen=True):
    """The antenna on the track now, with the fix's age allowed for."""

    along_m: float
    min_m: float
    max_m: float
    direction: Direction | None  # the last confirmed travel, kept at a stand
    trusted: bool  # backed by recent consistent fixes; False in dead reckoning
    lon: float  # of the last fix that was believed
    lat: float
    under_way: bool = False  # `direction` has been confirmed since the train last stood


class Field(StrEnum):
    """What a receiver reports beside its position, and the positions can contradict."""

    SPEED = "speed"
    HDOP = "hdop"


class KnownError(Struct, frozen=True):
    """Of the fixes, along the line. It is saved at each change, so it is coarse."""

    gap_m: float
    stood_m: float | None = None  # where the antenna was reckoned to be, if the train stood
    like_ends: bool = False  # it may yet prove to be a change of ends


class Ends(Struct, frozen=True):
    """What the fixes show of the driver's changing ends."""

    moves: int = 0  # how often the antenna may have been carried to the other cab
    presumed: Direction | None = None  # the facing after the last, if anything suggests one
    in_doubt: bool = False  # the fixes have jumped a train's length, and nothing says why
    seen: bool = True  # the last showed as a jump, and was not just possible in an outage
    unproved_m: float = 0.0  # such a jump, taken on the driver's word until a run proves it


class Position(Struct, frozen=True):
    gps: GpsState
    motion: Motion | None  # None when nothing gives a speed; known off the route too
    place: Place | None
    speed_conflict: bool = False  # the wheels were found wrong, and not since proved at speed
    wheel_mps: float | None = None  # calibrated, positive the way the cab faces; None in doubt
    facing: Direction | None = None  # of the cab, once the wheels and GPS have shown it
    set_aside: tuple[Field, ...] = ()
    ends: Ends = Ends()
