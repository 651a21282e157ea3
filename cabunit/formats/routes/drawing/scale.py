"""What every map and chart needs to mark its scale."""

from cabunit.units import MILE_M, Units


def long_unit(units: Units) -> tuple[float, str]:
    """The kilometre or the mile: its length in metres, and its symbol."""
    return (1000.0, "km") if units is Units.KMH else (MILE_M, "mi")


def round_step(at_least: float) -> float:
    """The least of 0.001, 0.002, 0.005, 0.01 and so on that is big enough."""
    steps = (digit * 10.0**power for power in range(-3, 9) for digit in (1, 2, 5))
    return next(step for step in steps if step >= at_least)
