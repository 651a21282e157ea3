"""Faults, events and expectations as a trainer would say them."""

from contextlib import suppress

from cabunit.core.screen.messages import MESSAGES
from cabunit.sim.fault_table import FAULTS, Choice, Fault
from cabunit.training.scenario.format import Expect, Pattern, Place
from cabunit.units import Units

# A fault with no row here is told by its description.
_FAULTS = {
    "gps_loss": "GPS is lost",
    "gps_jump": "GPS jumps| by {} m",
    "gps_drift": "GPS drifts| at {} m a second",
    "radio_loss": "The radio loses messages|: {}% of them",
    "radio_delay": "The radio is slow|: {} s each way",
    "reply_loss": "Radio replies are lost",
    "points_stuck": "The points jam when next moved",
    "points_failed": "The points have failed",
    "box_open": "The control box is open",
    "signal_put_back": "A signal is put to danger",
    "signal_aspect": "A signal changes aspect| to {}",
    "missed_beacon": "A signal's beacon is missed",
    "temporary_restriction": "A temporary speed restriction| of {} {units}",
    "emergency_restriction": "An emergency speed restriction",
    "poor_adhesion": "The rails are slippery|, with {}% of the braking left",
    "brake_link_unplugged": "The brake link is unplugged",
    "relay_stuck": "A relay sticks|: {}",
    "wheel_sensor": "The wheel speed reads wrong|: {}% of the truth",
    "internal_fault": "The unit fails",
}
_STATUSES = {
    "normal": "the speed is within its limits",
    "indication": "the cab shows that it is time to brake",
    "overspeed": "the train is over the permitted speed",
    "warning": "the overspeed alarm sounds",
    "intervention": "the unit steps in and brakes",
}
_RADIO = {
    "poll": "asks for a status",
    "set_loop": "asks for the loop",
    "advance_start": "asks for an early warning",
    "withdraw": "withdraws its request",
}
_OF_ORDERS = {
    "order": ("an order", " numbered {number}", " to {to}", " {track}", " is {state}"),
    "refusal": ("control refuses", " {train}", " ({reason})", ' with "{text}"'),
    "given_back": ("track is given back", " by {train}"),
    "alarm": ("control raises an alarm", " for {train}", " ({key})", ' with "{text}"'),
}
_SHOWS = {"main": "the main line", "loop": "the loop", "no_hsok": "no HSOK", "ok": "healthy"}


def spoken(name: object) -> str:
    return str(name).replace("_", " ")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def button_words(name: object) -> str:
    """A button or a mode, as the cab spells it."""
    return spoken(name).title().replace(" For ", " for ")


def place_words(place: Place | None) -> str:
    return f"km {place:.10g}" if isinstance(place, int | float) else str(place)


def speeds_words(above: float | None, below: float | None, units: Units) -> str:
    """With a space before it, unless there is no bound."""
    bounds = (("above", above), ("below", below))
    return " and".join(f" {word} {v:g} {units}" for word, v in bounds if v is not None)


def fault_title(name: str) -> str:
    return _FAULTS.get(name, FAULTS[name].description).partition("|")[0]


def fault_words(fault: Fault, units: Units) -> str:
    words, takes, value = fault_title(fault.name), FAULTS[fault.name].value, fault.value
    if takes is not None:
        if value is None:
            value = takes.choices[0] if isinstance(takes, Choice) else takes.default
        tail = _FAULTS.get(fault.name, "|: {}").partition("|")[2]
        words += tail.format(value if isinstance(value, str) else f"{value:g}", units=units)
    if fault.place is not None:
        words += f" from {place_words(fault.place)}"
    return f"{words} ({fault.device})" if fault.device else words


def message_words(key: object) -> str:
    """The headline of one of the cab's messages, whatever it goes on to name."""
    message = MESSAGES.get(str(key))
    return spoken(key) if message is None or message.text == "{}" else message.text.format("…")


def event_clause(pattern: Pattern, units: Units) -> str:
    """To follow "when", as in `the unit applies the service brake`."""
    said = {key: " ".join(str(value).split()).replace("*", "…") for key, value in pattern.items()}
    said |= {key: f"{value:g}" for key, value in pattern.items() if isinstance(value, float)}

    def tail(template: str) -> str:
        with suppress(KeyError):  # the pattern leaves that field open
            return template.format_map(said)
        return ""

    match pattern.get("event"):
        case "icaps":
            return "the loop panel shows " + (tail('"{text}"') or "a message")
        case "alert":
            text = said.get("text") or ("key" in said and message_words(said["key"]))
            return f'the cab shows "{text}"' if text else "the cab shows a message"
        case "target":
            speed = pattern.get("speed")
            target = f"a target of {speed:g} {units}" if isinstance(speed, int | float) else ""
            return f"the cab shows {'a stop' if speed == 0 else target or 'a target'}" + tail(
                " for {cause}"
            )
        case "status" if said.get("status") in _STATUSES:
            return _STATUSES[said["status"]]
        case "brake" if said.get("demand") == "none":
            return "the unit lets its brake off"
        case "brake":
            return f"the unit applies the{tail(' {demand}')} brake{tail(' for {cause}')}"
        case "mode" if "mode" in said:
            return f"the unit goes into {button_words(said['mode'])}"
        case "gps" if "state" in said:
            return "GPS is " + {"ok": "good"}.get(said["state"], spoken(said["state"]))
        case "press":
            outcome = {"True": ", and it counts", "False": ", and it is refused"}
            button = button_words(said["button"]) if "button" in said else "a button"
            return f"the driver presses {button}{outcome.get(said.get('accepted', ''), '')}"
        case "radio_tx":
            asks = _RADIO.get(said.get("message", ""), "sends" + spoken(tail(" {message}")))
            return f"the cab {asks} by radio{tail(' ({to})')}"
    details = ", ".join(f"{key} {spoken(said[key])}" for key in said if key != "event")
    of_orders = "".join(map(tail, _OF_ORDERS.get(said.get("event", ""), ())))
    return spoken(of_orders) or f"the cab reports its {spoken(said.get('event', 'state'))}" + (
        details and f": {details}"
    )


def expect_words(expect: Expect, units: Units) -> str:
    """Empty for a kind of expectation that has no wording here."""
    words = _expected(expect, units)
    return f"{expect.train}: {words}" if expect.train and words else words


def _expected(expect: Expect, units: Units) -> str:
    if expect.happens is not None:
        return sentence(event_clause(expect.happens, units))
    if expect.never is not None:
        return f"Must not happen: {event_clause(expect.never, units)}"
    if expect.stops_before is not None:
        return f"The train stops before {place_words(expect.stops_before)}"
    if expect.passes is not None:
        speeds = speeds_words(expect.above, expect.below, units)
        return f"The train passes {place_words(expect.passes)}{speeds}"
    if expect.shows is not None:
        return f"{expect.device} shows {_SHOWS.get(expect.shows, spoken(expect.shows))}"
    return "The unit lets nothing unsafe happen" if expect.judge else ""
