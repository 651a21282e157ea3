"""What the ICAPS panel says in each phase. The capitals of the first three are ANPR 749's."""

from enum import StrEnum

from msgspec import Struct

from cabunit.core.link.messages import Refusal
from cabunit.core.screen.state import Level


class Phase(StrEnum):
    BLANK = "blank"
    OFFER = "offer"
    CONFIRM = "confirm"
    MISSED = "missed"
    SENDING = "sending"
    ACKNOWLEDGED = "acknowledged"
    REFUSED = "refused"
    NO_REPLY = "no_reply"
    LOOP_REPORTED = "loop_reported"
    POINTS_FAILED = "points_failed"


class Wording(Struct, frozen=True):
    text: str
    hint: str
    level: Level


_USE_LOCAL_CONTROLS = "If the loop is needed, stop at the MLI and use the local controls"

WORDINGS = {
    Phase.BLANK: Wording("", "", Level.OFF),
    Phase.OFFER: Wording(
        "{label}\nPOINT OPERATION AVAILABLE",
        "Press Set for Loop only if you are to take the loop",
        Level.INFO,
    ),
    Phase.CONFIRM: Wording(
        "CONFIRM POINT OPERATION", "Press again when the ring is full", Level.INFO
    ),
    Phase.MISSED: Wording("END OF REQUEST OPPORTUNITY", _USE_LOCAL_CONTROLS, Level.CAUTION),
    Phase.SENDING: Wording("SENDING REQUEST", "Be ready to stop at the MLI", Level.INFO),
    Phase.ACKNOWLEDGED: Wording(
        "REQUEST ACKNOWLEDGED", "Obey the MLI: the points might not be set", Level.INFO
    ),
    Phase.REFUSED: Wording("REQUEST REFUSED\n{reason}", _USE_LOCAL_CONTROLS, Level.CAUTION),
    Phase.NO_REPLY: Wording("NO REPLY", _USE_LOCAL_CONTROLS, Level.CAUTION),
    Phase.LOOP_REPORTED: Wording("LOOP REPORTED SET", "Obey the MLI", Level.OK),
    Phase.POINTS_FAILED: Wording(
        "POINTS NOT SET", "Stop at the MLI and use the local controls", Level.ALARM
    ),
}

REFUSALS = {
    Refusal.LOCAL_CONTROL: "UNDER LOCAL CONTROL",
    Refusal.POINTS_OCCUPIED: "POINTS OCCUPIED",
    Refusal.OTHER_TRAIN: "SET FOR ANOTHER TRAIN",
    Refusal.POINTS_FAILED: "POINTS FAILED",
    Refusal.UNKNOWN_END: "END NOT KNOWN",
}

PRESS_AGAIN_HINT = "Press again now to send the request"
UNTRUSTED_HINT = "No request can be made until the position is trusted"
RELEASE_OVER_HINT = "Time release over. Obey the MLI: the points might not be set"
TOO_LONG_NOTE = "Train {train_m:.0f} m is longer than the loop, {loop_m:.0f} m"
MEET_RELEASE_NOTE = "{speed} reaches the MLI as the time release ends"
NO_RADIO_NOTE = "No radio: a request cannot be sent"
