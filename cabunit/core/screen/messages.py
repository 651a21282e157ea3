"""Every message outside the ICAPS panel: its words, its sound and, by its row, its priority."""

from enum import Enum, auto
from functools import lru_cache

from msgspec import Struct

from cabunit.core.screen.state import Alert, Level
from cabunit.core.supervision.findings import (
    Raised,
)
from cabunit.core.supervision.holding import UNPROVED_MPS
from cabunit.route.itcs import NO_HSOK_MPS, UNHEALTHY_MPS
from cabunit.units import Units


class Sound(Enum):
    NONE = auto()
    TONE = auto()  # once, as the message appears
    ALARM = auto()  # for as long as it stays


class Message(Struct, frozen=True):
    text: str
    action: str
    level: Level
    sound: Sound


def _alarm(text: str, action: str) -> Message:
    return Message(text, action, Level.ALARM, Sound.ALARM)


def _caution(text: str, action: str = "") -> Message:
    return Message(text, action, Level.CAUTION, Sound.TONE)


def _quiet(text: str, action: str = "") -> Message:
    return Message(text, action, Level.INFO, Sound.NONE)


_ISOLATE = "Stop and tell the signaller. Complete Isolation is in the MENU"
_NO_ROOM = "Select reverse, or use the MENU if authorised to go on"

MESSAGES = {
    # A refused press is answered at once, and briefly, whatever else is on the screen.
    "stop_first": _caution("Only at a stand", "Stop the train first"),
    "stand_not_proved": _caution("Only at a stand", "The unit has no speed, so cannot prove one"),
    "acknowledge_first": _caution("Acknowledge first"),
    "not_in_this_mode": _caution("Not available in this mode"),
    "F01": _alarm("F01 Self test failed", "{}. Complete Isolation is in the MENU"),
    "F02": _alarm("F02 Brake output: {}", _ISOLATE),
    "F03": _alarm("F03 Equipment failed: {}", _ISOLATE),
    "trip": _alarm("Passed {} at stop", "Acknowledge at a stand and tell the signaller"),
    "limit_passed": _alarm("Passed the limit, {}", "Stop and tell control"),
    "held_astray": _alarm("On the wrong track for the order", "Stop and tell control"),
    "roll_away": _alarm("Rolling away", "Apply the brake, then acknowledge at a stand"),
    "no_train_brake": _alarm("Moving without train data", "Acknowledge at a stand, then enter it"),
    "too_close": _alarm("Too close to {}", "Acknowledge at a stand"),
    "esr_brake": _alarm("Emergency speed restriction", "Acknowledge to cancel the brake"),
    "loco_braking": _alarm("The locomotive is braking", "The brake link is out. Check the cable"),
    "held_blind": Message(
        "Held: {}", "The brake comes off with good GPS, or by isolation", Level.ALARM, Sound.TONE
    ),
    "held_ends": _caution("Held: {}", "Changed ends? Enter the train again. If not, wait for GPS"),
    "held_no_data": _caution("Held: {}", "The brake comes off once you confirm the train"),
    "held_short": _caution("Held short of {}", _NO_ROOM),
    "held_unwarned": _caution("Held: {} may be ahead", "The brake comes off once it has warned"),
    "held_unproved": _caution("Held: {} may be behind", "Draw forward first, or isolate"),
    "held_rolling": _caution("Held: could roll onto {}", "Isolate to draw away"),
    "held_unsensed": _caution("Held: rolled, {}", "Isolate, and drive 15 m to show it"),
    "held_either_way": _caution("Just behind the cab: {}", "Move only away from it"),
    "held_against_order": _caution("Held: against the order", "It allows only the other way"),
    "emergency": Message(
        "Too fast for {}", "The emergency brake comes off at a stand", Level.ALARM, Sound.TONE
    ),
    "service": Message(
        "Too fast for {}", "The brake comes off at the permitted speed", Level.ALARM, Sound.TONE
    ),
    "service_held": Message(
        "Too fast for {}", "The brake stays on: it would not recharge", Level.ALARM, Sound.TONE
    ),
    "brake_held": _caution("Brake held for {}", "Apply your own brake, then acknowledge"),
    "held_on_fall": _caution("Brake held: {}", "Secure the train, then isolate to recharge"),
    "brake_now": _alarm("Too fast for {}", "Brake now: this unit cannot brake the train"),
    "warning": _alarm("Too fast for {}", "Brake now"),
    "fault_brake": _alarm("Fault {}", "Acknowledge to cancel the brake and go on in Partial"),
    "overspeed": _caution("Too fast for {}", "Reduce speed"),
    "no_room": Message("Power cut off for {}", _NO_ROOM, Level.CAUTION, Sound.NONE),
    "traction_cut": Message(
        "Power cut off for {}", "Power returns when the speed allows", Level.CAUTION, Sound.NONE
    ),
    "keep_applied": Message(
        "Keep the brake applied", "It would not recharge for {}", Level.CAUTION, Sound.NONE
    ),
    "secure_train": Message(
        "Secure the train before the brake is off",
        "The brake must recharge first",
        Level.CAUTION,
        Sound.NONE,
    ),
    "loop_not_ordered": _caution("No order for the loop at {}", "Do not press Set for Loop again"),
    "points_against_order": _caution(
        "Points {} against the order", "Stop at the MLI. Tell control"
    ),
    "order_says_loop": _caution("Order: take the loop at {}", "Press Set for Loop"),
    "order_needs_loop": _caution(
        "Loop at {} not requested", "Stop at the MLI for the local controls"
    ),
    "order_unable": _caution("Cannot keep to order {}", "Slow down or stop, and tell control"),
    "order_offered": _caution("Order {} offered", "It is no authority yet. Read it, then accept"),
    "order_read_back": _quiet("Order {} is being read back", "It is no authority yet"),
    "orders_other_route": _caution("Control's route is not this one", "No order can come by radio"),
    "held_no_order": _caution("Held: no order", "The brake comes off with an order in effect"),
    "rear_foul": _caution("Rear not clear of {}", "Draw forward if there is room. Tell control"),
    "order_unchecked": _caution("Order {} not checked by control", "It was entered by hand"),
    "orders_unheard": _caution("Train control not heard", "An order in effect still stands"),
    "cannot_hold": _caution("Brakes may not hold the gradient ahead", "Check the train data"),
    "pipe_lost": _caution("Brake pipe not reported", "Air that you use is not allowed for"),
    "E01": _caution("E01 Beacon missed for {}", "Obey the signals. Clears at the next beacon"),
    "E02": _caution("E02 Position lost", "Obey signals and signs. Clears with good GPS"),
    "E03": _caution("E03 Speed not known", "Clears with good GPS"),
    "E04": _caution("E04 Brake link lost", "Clears when the link is back"),
    "E05": _caution("E05 Wheel speed and GPS disagree", "Clears when they agree at speed"),
    "ends_in_doubt": _caution(
        "GPS moved a train's length", "If you have changed ends, enter the train again"
    ),
    "unhealthy": _caution("Crossing {} unhealthy", "{unhealthy} until the front is over it"),
    "no_hsok": _caution("Crossing {}: no HSOK", "{no_hsok} from its approach circuit"),
    "mli_unheard": _caution(
        "MLI {} not heard", "A change is not supervised: be ready to stop at it"
    ),
    "points_unheard": _caution(
        "Points at {} not heard", "A change is not supervised: check their lie"
    ),
    "indicator_unheard": _caution(
        "Indicator {} not heard", "A change is not supervised: be ready to stop at it"
    ),
    "points_unproved": _caution(
        "Check points {}", "Not supervised: be ready to stop short of them"
    ),
    "track_unknown": _caution(
        "Main or loop at {} not known", "Turnout speed holds. Check the points' lie"
    ),
    "control_silent": _caution("Control not heard", "New speed restrictions are not supervised"),
    "esr": Message(
        "Emergency speed restriction", "Not supervised: obey its signs", Level.CAUTION, Sound.NONE
    ),
    "exit_against": _quiet(
        "Points {} lie against you", "With authority to leave, set them at the control box"
    ),
    "exit_release": _quiet("Time release at {}", "The points cannot move until it ends"),
    "speed_set_aside": _quiet("GPS speed field set aside", "The positions contradict it"),
    "hdop_set_aside": _quiet("GPS HDOP field set aside", "The positions contradict it"),
    "isolated": Message("ATP isolated", "Speed is not supervised", Level.CAUTION, Sound.NONE),
    "enter_train": _caution(
        "Enter the train's data at a stand", "Until then speed is not supervised"
    ),
    "unproved": Message(
        "Direction not proved",
        "Keep to {unproved} until GPS has seen the train run",
        Level.CAUTION,
        Sound.NONE,
    ),
    "recharging": _quiet("Brake recharging", "Stopping distances are longer for now"),
    "no_speed": _quiet("No speed yet", "Speed is not supervised"),
    "passing": _quiet("Pass one stop signal", "Only on the signaller's authority"),
    "partial": _quiet("Partial: {}", "Signals that have not been heard are not supervised"),
    "no_track_data": _quiet("Line speeds are not supervised", "Nor is a signal until it is heard"),
    "check_failed": _caution("{}"),  # no action: a port's whole name needs the room
    "advisory": _quiet("Advisory only", "No brake link: this unit cannot brake the train"),
}

_PRIORITY = {key: index for index, key in enumerate(MESSAGES)}


def by_priority(raised: list[Raised]) -> list[Raised]:
    return sorted(raised, key=lambda each: _PRIORITY[each[0]])


def headline(raised: Raised) -> str:
    key, detail = raised
    return MESSAGES[key].text.format(detail)


@lru_cache(maxsize=64)
def alert(raised: Raised, units: Units) -> Alert:
    key, detail = raised
    action = MESSAGES[key].action.format(
        detail,
        unhealthy=units.speed_text(UNHEALTHY_MPS),
        no_hsok=units.speed_text(NO_HSOK_MPS),
        unproved=units.speed_text(UNPROVED_MPS),
    )
    return Alert(key, headline(raised), action, MESSAGES[key].level)
