"""Findings about the unit's modes, its faults and the buttons that answer them."""

import re
from collections.abc import Iterator
from math import inf

from cabunit.training.debrief.evidence import Evidence, duration_text
from cabunit.training.debrief.finding import Finding, Kind, Rule, Weight

_MODES = {
    "temporary_isolation": (Kind.ISOLATION, Weight.CAUTION),
    "complete_isolation": (Kind.ISOLATION, Weight.CAUTION),
    "pass_stop_signal": (Kind.MODE, Weight.CAUTION),
    "shunt": (Kind.MODE, Weight.NOTE),
}
_TO_ACKNOWLEDGE = ("trip", "roll_away", "esr_brake", "fault_brake")
_FAULT_CODE = re.compile(r"[EF]\d\d")


def _named(word: object) -> str:
    return str(word).replace("_", " ").title()


def modes(seen: Evidence) -> Iterator[Finding]:
    for mode, (kind, weight) in _MODES.items():
        for spell in seen.spells("mode", "mode", (mode,)):
            speeds = [each.speed_mps for each in seen.during(spell) if each.speed_mps is not None]
            detail = (
                f"For {spell.length_text}. Ran {seen.distance_text(seen.run_in_m(spell))},"
                f" at up to {seen.speed_text(max(speeds, default=None))}."
            )
            yield Finding(
                spell.start, kind, weight, _named(mode), detail, Rule.MODES, spell.end.now_s
            )


def faults(seen: Evidence) -> Iterator[Finding]:
    for event, at in seen.events("alert"):
        if _FAULT_CODE.fullmatch(key := str(event.fields.get("key"))):
            weight = Weight.ALARM if key.startswith("F") else Weight.CAUTION
            title, detail = str(event.fields.get("text")), f"At {seen.speed_text(at.speed_mps)}."
            yield Finding(at, Kind.FAULT, weight, title, detail, Rule.FAULTS)


def acknowledgements(seen: Evidence) -> Iterator[Finding]:
    """Each accepted press answers the newest alert that asked for one."""
    answered_s = -inf
    for event, at in seen.events("press"):
        if event.fields.get("button") != "acknowledge" or not event.fields.get("accepted"):
            continue
        asked = [
            (alert, then)
            for alert, then in seen.events("alert", answered_s, at.now_s)
            if alert.fields.get("key") in _TO_ACKNOWLEDGE
        ]
        answered_s, detail = at.now_s + 1e-6, f"At {seen.speed_text(at.speed_mps)}."
        if asked:
            alert, then = asked[-1]
            detail = f"{duration_text(at.now_s - then.now_s)} after “{alert.fields.get('text')}”."
        yield Finding(at, Kind.REACTION, Weight.NOTE, "Acknowledged", detail, Rule.ACKNOWLEDGE)


def refused_presses(seen: Evidence) -> Iterator[Finding]:
    for event, at in seen.events("press"):
        button = event.fields.get("button")
        if button != "set_for_loop" and not event.fields.get("accepted"):
            rule = Rule.ACKNOWLEDGE if button == "acknowledge" else Rule.MODES
            title, detail = (
                f"{_named(button)} refused",
                f"Pressed at {seen.speed_text(at.speed_mps)}.",
            )
            yield Finding(at, Kind.PRESS, Weight.CAUTION, title, detail, rule)


def train_data(seen: Evidence) -> Iterator[Finding]:
    for event, at in seen.events("press"):
        if event.fields.get("button") == "confirm_train" and event.fields.get("accepted"):
            for entry in [each for at_s, each in seen.journey.entered if at_s <= at.now_s][-1:]:
                detail = (
                    f"{entry.length_m:.0f} m, at most {seen.speed_text(entry.max_speed_mps)},"
                    f" braking {entry.braking_pct:g}%."
                )
                title = f"Train data confirmed: {entry.name}"
                yield Finding(at, Kind.MODE, Weight.NOTE, title, detail, Rule.TRAIN_DATA)
