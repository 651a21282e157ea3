"""The state of the unit's own senses: recoverable faults, and the notes in the top bar."""

from math import inf

from cabunit.core.position.model import GpsState, Position
from cabunit.core.screen.state import Level, Note
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.situation import Situation

_UNANSWERED = 4  # transmissions in a row
_RADIO_IDLE_S = 45.0

_GPS_NOTES = {
    GpsState.SEARCHING: Note("GPS SEARCHING", Level.CAUTION),
    GpsState.DOUBTFUL: Note("GPS DOUBTFUL", Level.CAUTION),
    GpsState.OFF_ROUTE: Note("GPS OFF ROUTE", Level.CAUTION),
    GpsState.LOST: Note("GPS LOST", Level.ALARM),
}


def bound_m(position: Position) -> float:
    place = position.place
    return max(place.max_m - place.along_m, place.along_m - place.min_m) if place else inf


def gps_note(position: Position) -> Note:
    if position.gps is not GpsState.OK:
        return _GPS_NOTES[position.gps]
    return Note(f"GPS ±{bound_m(position):.0f} m" if position.place else "GPS OK", Level.OK)


class Senses:
    """Only what was had can be lost: a unit that has yet to find itself has no fault."""

    def __init__(self, widest_m: float) -> None:
        self._widest_m = widest_m
        self._on_fitted_track = False
        self._had_speed = False

    def too_wide(self, position: Position) -> bool:
        return bound_m(position) > self._widest_m

    def faults(
        self, position: Position, situation: Situation, missed: str, *, loco_lost: bool
    ) -> dict[Fault, str]:
        faults = {}
        if missed:
            faults[Fault.BEACON_MISSED] = missed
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


class RadioHealth:
    def __init__(self) -> None:
        self._answered_s = self._sent_s = -inf
        self._unanswered = 0

    def sent(self, now_s: float) -> None:
        self._sent_s = now_s
        self._unanswered += 1

    def answered(self, now_s: float) -> None:
        self._answered_s, self._unanswered = now_s, 0

    def note(self, now_s: float) -> Note:
        if self._unanswered >= _UNANSWERED and now_s - self._sent_s < _RADIO_IDLE_S:
            return Note("RADIO NO REPLY", Level.ALARM)
        if now_s - self._answered_s < _RADIO_IDLE_S:
            return Note("RADIO OK", Level.OK)
        return Note("RADIO IDLE", Level.OFF)
