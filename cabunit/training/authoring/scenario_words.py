"""What the scenario editor calls each key, and each item of a list in one line."""

from collections.abc import Mapping
from typing import Any

import msgspec

from cabunit.sim.fault_table import Fault
from cabunit.training.clock import clock_text
from cabunit.training.scenario.format import Expect
from cabunit.training.scenario.words import (
    button_words,
    event_clause,
    expect_words,
    fault_title,
    fault_words,
    place_words,
    sentence,
    spoken,
)
from cabunit.units import Units

# By key, or by `table.key` where tables differ. Any other key is spelt out.
_LABELS = {
    "": "Title, briefing and train",
    ".driver": "The scripted driver",
    ".real": "The real train and its sensors",
    ".assessment": "The usual criteria",
    ".other_train": "Other trains",
    ".trigger": "Faults and triggers",
    ".expect": "Expected of the unit",
    ".criterion": "Criteria for the driver",
    ".model": "The model driver's actions",
    "brake_link": "The unit can brake",
    "confirmed": "Data Entry is done",
    "seed": "Random seed",
    "direction": "Towards",
    "increasing": "Rising km",
    "decreasing": "Falling km",
    "brake_pct": "Brake force, %",
    "build_up_pct": "Brake delay, %",
    "emergency_as_service": "Emergency is no better",
    "gps_error_m": "GPS error, m",
    "gps_speed_error_mps": "GPS speed error, m/s",
    "wheel_pct": "Wheel reads, %",
    "end.place": "On reaching",
    "standing_s": "After standing, s",
    "time_s": "At the latest, s",
    "at": "At a place",
    "at_s": "At a time, s",
    "at_stand": "At a stand",
    "when": "On an event",
    "delay_s": "And after, s",
    "then": "Wait for the one before",
    "of": "Going by the train",
    "fault": "Start a fault",
    "clear": "Clear a fault",
    "state": "Set a device",
    "trigger.place": "Begins at",
    "press": "The driver presses",
    "driver": "Driving style",
    "handle": "Handle, −1 to 1",
    "dynamic": "Dynamic brake, 0 to 1",
    "stop_at": "The driver stops at",
    "restart_s": "Switch the unit off, s",
    "event.order": "An order changes",
    "order": "Ask control for an order",
    "cancel_order": "Cancel the order",
    "block": "Block track for work",
    "unblock": "Lift the block numbered",
    "by_voice": "The driver tells control by voice",
    "wait": "Wait until control allows it",
    "enter_train": "The driver enters the train",
    "happens": "This happens",
    "never": "This never happens",
    "shows": "A device shows",
    "judge": "Nothing unsafe happens",
    "above": "Faster than",
    "below": "Slower than",
    "rule": "Rule to cite",
    "criterion.text": "In your words",
    "takes_loop": "Takes the loop at",
    "brakes": "The driver brakes",
    "secures": "The driver secures the train",
    "after": "After the event",
    "key": "Message",
    "accepted": "It counts",
    "icaps": "The loop panel shows",
    "target": "The cab shows a target",
    "status": "Supervision status",
    "brake": "The unit brakes",
    "alert": "The cab shows a message",
    "gps": "GPS changes",
    "radio_tx": "The cab sends by radio",
    "waive.speed": "Keeps to the speed",
    "waive.stops": "Stops where required",
    "waive.intervention": "Is never braked by the unit",
    "waive.reaction": "Reacts in time",
    "waive.alarms": "Answers alarms",
    "waive.overrides": "Overrides only as briefed",
    "waive.loop": "Works the loop properly",
    "waive.finish": "Finishes the run",
    "waive.own_driving": "Drives without the script",
}
_SHOWN_APART = ("name", "text", "rule", "at", "at_s", "at_stand", "when", "delay_s", "then")


def label(key: str, table: str | None = None) -> str:
    if (known := _LABELS.get(f"{table}.{key}") or _LABELS.get(key)) is not None:
        return known
    stem, _, unit = key.rpartition("_")
    return sentence(f"{spoken(stem)}, {unit}" if stem and unit in ("m", "s") else spoken(key))


def item_words(table: str, item: Mapping[str, Any], units: Units) -> str:
    try:
        if table == "expect":
            return expect_words(msgspec.convert(item, Expect), units) or _listed(table, item, units)
        if table in ("trigger", "model"):
            moment = _moment(item, units) + (f" ({item['of']})" if "of" in item else "")
            whose = f" (for {item['train']})" if "train" in item else ""
            action = {key: value for key, value in item.items() if key not in ("of", "train")}
            return sentence(f"{moment}: {_action(table, action, units)}{whose}")
        if table == "other_train":
            return f"{item['name']}, at {place_words(item['place'])}"
        return str(item.get("text") or _listed(table, item, units))
    except (LookupError, TypeError, ValueError, msgspec.ValidationError):
        return "Not complete"


def _moment(item: Mapping[str, Any], units: Units) -> str:
    words = ["then"] if item.get("then") else []
    if "at" in item:
        words.append(f"at {place_words(item['at'])}")
    elif item.get("at_s"):
        words.append(f"{clock_text(item['at_s'])} in")
    elif item.get("at_stand"):
        words.append("at a stand")
    elif "when" in item:
        words.append(f"when {event_clause(item['when'], units)}")
    later = f", {item['delay_s']:g} s later" if item.get("delay_s") else ""
    return (" ".join(words) or "from the start") + later


def _action(table: str, item: Mapping[str, Any], units: Units) -> str:
    if "fault" in item:
        arguments = (item.get(key) for key in ("device", "value", "place"))
        return fault_words(Fault(item["fault"], *arguments), units)
    if "clear" in item:
        return "Clear " + (
            "all faults" if item["clear"] == "all" else f'"{fault_title(item["clear"])}"'
        )
    if "state" in item:
        return f"{item['device']}: {spoken(item['state'])}"
    if order := item.get("order"):
        return f"Ask control for an order to {order['to']} {spoken(order['track'])}"
    if "press" in item:
        return f"The driver presses {button_words(item['press'])}"
    if "handle" in item:
        handle = item["handle"]
        setting = f"{abs(handle):.0%} {'power' if handle > 0 else 'brake'}" if handle else "coast"
        return f"The handle goes to {'emergency' if item.get('emergency') else setting}"
    return _listed(table, item, units)


def _listed(table: str, item: Mapping[str, Any], units: Units) -> str:
    def value_words(value: Any) -> str:
        if not isinstance(value, dict):
            return "" if value is True else spoken(value)
        return (
            event_clause(value, units)
            if "event" in value
            else " ".join(map(spoken, value.values()))
        )

    shown = {key: value for key, value in item.items() if key not in _SHOWN_APART}
    return "; ".join(f"{label(k, table)} {value_words(v)}".strip() for k, v in shown.items())
