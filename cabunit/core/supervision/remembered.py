"""What the unit carries across a restart, so that switching it off ends no restriction."""

from typing import Any

from msgspec import Struct

from cabunit.core.position.model import KnownError
from cabunit.route.model import Direction, Route


class Stand(Struct, frozen=True):
    facing: Direction
    along_m: float  # of the antenna
    length_m: float


class KnownTarget(Struct, frozen=True):
    way: Direction
    speed_mps: float
    x_m: float
    cause: str
    trips: str = ""  # its name, if passing it does


class Remembered(Struct, frozen=True):
    """The saved state and recordings store this, so fields may be added but not changed."""

    route: str  # see `route_mark`; nothing is recalled on another
    stand: Stand | None = None
    lowest: tuple[float, str] | None = None  # m/s and cause, of the targets last known
    facts: dict[str, Any] = {}  # by protection
    wheels: tuple[float, bool] = (1.0, False)  # the calibration, and whether they are distrusted
    direct_release: bool = False  # so the restart spends the air that a known stop needs
    gps_error: KnownError | None = None
    slowest: tuple[KnownTarget, ...] = ()  # each way
    blind_m: float = 0.0  # run since those were known
    rolled: tuple[Direction, ...] = ()  # away, with no room yet seen behind a train that looks so


def route_mark(route: Route) -> str:
    return f"{route.name} {route.track.length_m:.0f}"
