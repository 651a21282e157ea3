"""What marks a file as a recording, and what it says of itself. It needs no part of the unit."""

from typing import Any

from msgspec import Struct

from cabunit.units import Units

VERSION = 2
APPLICATION_ID = int.from_bytes(b"CABU")
SUFFIX = ".sqlite"
HEADER = "header.json"


class Header(Struct, frozen=True):
    """Enough to debrief a run even if a later release refuses its route, trains or settings."""

    release: str
    started: str  # ISO 8601 UTC, by the host's clock
    simulated: bool
    route: str
    illustrative: bool
    units: Units
    posts: tuple[tuple[float, float], ...]
    settings: dict[str, Any]
    trains: tuple[dict[str, Any], ...]
    confirmed: bool
    has_loco: bool
    scenario: str = ""  # its title
    trainee: str = ""
    lesson: dict[str, Any] = {}  # what the driver was asked to do


class Sitting(Struct, frozen=True):
    """Whose run it is, and at which lesson."""

    trainee: str = ""
    lesson: object = None
