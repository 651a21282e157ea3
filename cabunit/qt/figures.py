"""Numbers as the driver reads them. Every instrument uses these, so that they agree."""

import math
from typing import Any

from cabunit.units import CHAIN_M, MILE_M, YARD_M, Units

View = dict[str, Any]  # one part of the screen, as its QML reads it

UNKNOWN = "– –"
_NOISE = 1e-6  # 120 km/h comes back from metres a second as 119.99999999999999


def limit_text(speed_mps: float, units: Units) -> str:
    """Rounded down: a limit never reads higher than it is."""
    return str(math.floor(units.from_mps(speed_mps) + _NOISE))


def short_unit_m(units: Units) -> float:
    return 1.0 if units is Units.KMH else YARD_M


def distance_text(distance_m: float, units: Units) -> str:
    """Rounded down: nothing reads further away than it is."""
    distance_m = max(0.0, distance_m) + _NOISE
    tens = int(distance_m / short_unit_m(units) / 10) * 10
    if units is Units.KMH:
        return f"{tens} m" if tens < 10_000 else f"{tens // 100 / 10} km"
    if distance_m < MILE_M:
        return f"{tens} yd"
    miles, chains = divmod(int(distance_m / CHAIN_M), 80)
    return f"{miles} mi {chains} ch" if chains and miles < 10 else f"{miles} mi"


def plain_number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")
