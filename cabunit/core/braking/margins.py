"""How far above a limit the unit warns and intervenes (SUBSET-026 3.13.9.2)."""

from functools import lru_cache

from msgspec import Struct

from cabunit.units import KMH, MPH


class Margins(Struct, frozen=True):
    warning_mps: float
    service_mps: float
    emergency_mps: float


@lru_cache(maxsize=256)
def margins_at(limit_mps: float, profile: str = "subset-026") -> Margins:
    kmh = limit_mps / KMH
    service_mps = _ramp_kmh(kmh, 5.5, 110, 10, 210) * KMH
    emergency_mps = _ramp_kmh(kmh, 7.5, 110, 15, 210) * KMH
    if profile == "3-6-mph":
        # Unconfirmed figures, with none for the emergency brake: it keeps its usual gap above.
        return Margins(3 * MPH, 6 * MPH, 6 * MPH + emergency_mps - service_mps)
    return Margins(_ramp_kmh(kmh, 4, 110, 5, 140) * KMH, service_mps, emergency_mps)


def worst_speed_error_mps(speed_mps: float) -> float:
    """The largest error SUBSET-041 5.3.1 allows."""
    return _ramp_kmh(speed_mps / KMH, 2, 30, 12, 500) * KMH


def _ramp_kmh(kmh: float, low: float, up_to: float, high: float, above: float) -> float:
    if kmh <= up_to:
        return low
    return high if kmh >= above else low + (high - low) * ((kmh - up_to) / (above - up_to))
