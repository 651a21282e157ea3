"""The recoverable faults of the unit's own senses."""

from math import inf

from cabunit.core.position.model import Position
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.situation import Situation


def bound_m(position: Position) -> float:
    place = position.place
    return max(place.max_m - place.along_m, place.along_m - place.min_m) if place else inf


class SensorFaults:
    """Only what was had can be lost: a unit that has yet to find itself has no fault."""

    def __init__(self, widest_m: float) -> None:
        self._widest_m = widest_m
        self._on_fitted_track = False
        self._had_speed = False

    def too_wide(self, position: Position) -> bool:
        return bound_m(position) > self._widest_m

    def present(
        self, position: Position, situation: Situation, *, loco_lost: bool
    ) -> dict[Fault, str]:
        faults = {}
        if not self.too_wide(position):
            self._on_fitted_track = situation.where is not None and situation.where.fitted
        elif self._on_fitted_track:
            faults[Fault.POSITION_LOST] = ""
        if situation.motion:
            self._had_speed = True
        elif self._had_speed:
            faults[Fault.SPEED_UNKNOWN] = ""
        if loco_lost:
            faults[Fault.LOCO_LINK_LOST] = ""
        if position.speed_conflict:
            faults[Fault.SPEEDS_DISAGREE] = ""
        return faults
