"""The notes and texts along the top of the screen."""

from cabunit.core.link.wayside_link import Contact
from cabunit.core.loco.interface import LocoInterface
from cabunit.core.position.model import Fix, GpsState, Position
from cabunit.core.screen.state import Level, Note
from cabunit.core.supervision.sensor_faults import bound_m
from cabunit.core.supervision.situation import Whereabouts
from cabunit.route.model import Route

_FURTHEST_HEADING_M = 200_000
_GPS_NOTES = {
    GpsState.SEARCHING: Note("GPS SEARCHING", Level.CAUTION),
    GpsState.DOUBTFUL: Note("GPS DOUBTFUL", Level.CAUTION),
    GpsState.OFF_ROUTE: Note("GPS OFF ROUTE", Level.CAUTION),
    GpsState.LOST: Note("GPS LOST", Level.ALARM),
}
RADIO_NOTES = {
    None: Note("NO RADIO", Level.OFF),
    Contact.UNANSWERED: Note("RADIO NO REPLY", Level.ALARM),
    Contact.ANSWERED: Note("RADIO OK", Level.OK),
    Contact.IDLE: Note("RADIO IDLE", Level.OFF),
}


def shown_bound_m(position: Position) -> float:
    """Supervision takes the driver's word for a change of ends. The screen waits for proof."""
    return bound_m(position) + position.ends.unproved_m


def gps_note(position: Position) -> Note:
    if position.gps is not GpsState.OK:
        return _GPS_NOTES[position.gps]
    text = f"GPS ±{shown_bound_m(position):.0f} m" if position.place else "GPS OK"
    return Note(text, Level.OK)


def loco_note(loco: LocoInterface | None) -> Note:
    if loco is None:
        return Note("ADVISORY ONLY", Level.CAUTION)
    if loco.report is None:
        return Note("BRAKE LINK LOST", Level.ALARM)
    if loco.failure:
        return Note("BRAKE LINK FAULT", Level.ALARM)
    return Note("BRAKE LINK OK", Level.OK)


def place_text(route: Route, along_m: float | None) -> str:
    return "" if along_m is None else route.units.place_text(route.posts.posted_m(along_m))


def heading_text(where: Whereabouts | None) -> str:
    if where is None:
        return ""
    x_m = where.front.x_m
    loops = where.line.approaches.between(x_m, x_m + _FURTHEST_HEADING_M)
    return f"towards {loops[0].name}" if loops else ""


def clock_text(now_s: float, last_fix: tuple[float, Fix] | None) -> str:
    """GPS time, which is UTC, carried on from the last fix by the unit's clock."""
    if last_fix is None:
        return ""
    at_s, fix = last_fix
    if fix.time_of_day_s is None:
        return ""
    minutes, seconds = divmod(int(fix.time_of_day_s + now_s - at_s) % 86400, 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d} UTC"
