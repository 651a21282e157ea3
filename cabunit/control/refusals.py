"""Why control says no."""

from enum import StrEnum


class Reason(StrEnum):
    NOT_RECOVERED = "not_recovered"
    UNKNOWN_TRAIN = "unknown_train"
    NO_SUCH_PLACE = "no_such_place"
    NO_POSITION = "no_position"
    TRACK_UNKNOWN = "track_unknown"
    ROUTE_VERSION = "route_version"
    NOT_FROM_HERE = "not_from_here"
    GAP = "gap"
    REVERSAL = "reversal"
    OVERLAP = "overlap"
    BLOCKED = "blocked"
    SAME_TRACK = "same_track"
    NEITHER_FITS = "neither_fits"
    LIMITS_TOO_CLOSE = "limits_too_close"
    READ_BACK = "read_back"
    REAR_FOUL = "rear_foul"
    POINTS = "points"
    BUSY = "busy"
    NOTHING_TO_DO = "nothing_to_do"


class RefusedError(Exception):
    def __init__(self, reason: Reason, text: str) -> None:
        super().__init__(reason, text)
        self.reason, self.text = reason, text
