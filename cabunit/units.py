"""Units. Everything inside the unit is metres and seconds; these convert at its edges."""

from enum import StrEnum

KMH = 1 / 3.6
MPH = 0.44704
KNOT = 1852 / 3600
MILE_M = 1609.344
CHAIN_M = MILE_M / 80
YARD_M = 0.9144


class Units(StrEnum):
    """A route's units: km/h goes with kilometres, mph with miles and chains."""

    KMH = "km/h"
    MPH = "mph"

    def to_mps(self, speed: float) -> float:
        return speed * (KMH if self is Units.KMH else MPH)

    def from_mps(self, speed_mps: float) -> float:
        return speed_mps / (KMH if self is Units.KMH else MPH)

    def speed_text(self, speed_mps: float) -> str:
        return f"{self.from_mps(speed_mps):.0f} {self}"

    def place_text(self, posted_m: float) -> str:
        if self is Units.KMH:
            return f"km {posted_m / 1000:.2f}"
        miles, chains = divmod(round(abs(posted_m) / CHAIN_M), 80)
        sign = "-" if posted_m < 0 and (miles or chains) else ""
        return f"{sign}{miles} mi {chains:02d} ch"
