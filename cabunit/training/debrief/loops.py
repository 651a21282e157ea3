"""Findings about Set for Loop."""

from collections.abc import Iterator
from itertools import pairwise

from cabunit.core.screen.instruments import Reading
from cabunit.training.debrief.evidence import Evidence, duration_text
from cabunit.training.debrief.finding import Finding, Kind, Rule, Weight

_OUTCOMES = {
    "refused": ("Request refused", Weight.CAUTION),
    "no_reply": ("No reply to the request", Weight.CAUTION),
    "points_failed": ("Points not set", Weight.ALARM),
    "loop_reported": ("Loop reported set", Weight.NOTE),
}


def loop_findings(seen: Evidence) -> Iterator[Finding]:
    began: dict[str, Reading] = {}  # each phase of the present approach, as last entered
    for before, at in pairwise(seen.trace):
        if at.loop != before.loop:
            began = {}
        presses = [
            bool(event.fields.get("accepted"))
            for event, reading in seen.events("press", at.now_s, at.now_s)
            if reading is at and event.fields.get("button") == "set_for_loop"
        ]
        if (at.loop, at.phase) != (before.loop, before.phase):
            yield from _changed(seen, before, at, began, pressed=any(presses))
            began[at.phase] = at
        if not all(presses):
            yield _idle_press(seen, at, began)


def _changed(
    seen: Evidence, before: Reading, at: Reading, began: dict[str, Reading], *, pressed: bool
) -> Iterator[Finding]:
    since = {phase: duration_text(at.now_s - then.now_s) for phase, then in began.items()}
    if pressed and at.phase == "confirm":
        detail = (
            f"{since['offer']} after the offer."
            if before.phase == "offer" and "offer" in since
            else "To try again."
        )
        yield Finding(
            at, Kind.REACTION, Weight.NOTE, f"First press for {at.loop}", detail, Rule.ZONE
        )
    elif pressed:
        detail = f"{since['confirm']} after the first press, " if "confirm" in since else ""
        detail += _approach_text(seen, at)
        yield Finding(at, Kind.PRESS, Weight.NOTE, f"Requested {at.loop}", detail, Rule.CONFIRM)
    elif before.phase == "confirm":
        detail = f"No second press counted in {since.get('confirm', 'time')}. Nothing was sent."
        title = f"First press for {before.loop} lapsed"
        yield Finding(at, Kind.PRESS, Weight.CAUTION, title, detail, Rule.CONFIRM)
    if at.phase == "missed":
        title = f"No request for {at.loop}"
        detail = "The zone ended. This is right if the train was to keep to the main line."
        yield Finding(at, Kind.LOOP, Weight.NOTE, title, detail, Rule.ZONE)
    elif at.phase in _OUTCOMES and before.phase != "confirm":
        outcome, weight = _OUTCOMES[at.phase]
        detail = f"Shown {_approach_text(seen, at)}"
        yield Finding(at, Kind.LOOP, weight, f"{outcome}: {at.loop}", detail, Rule.OBEY_MLI)
    elif at.phase == "acknowledged" and "acknowledged" not in began:
        yield from _late_request(seen, at)


def _approach_text(seen: Evidence, at: Reading) -> str:
    place = "" if at.to_mli_m is None else f", {seen.distance_text(abs(at.to_mli_m))} from the MLI"
    return f"at {seen.speed_text(at.speed_mps)}{place}."


def _late_request(seen: Evidence, at: Reading) -> Iterator[Finding]:
    if at.speed_mps and at.to_mli_m is not None and at.release_left_s is not None:
        early_s = at.release_left_s - at.to_mli_m / at.speed_mps
        if early_s > 0:
            detail = (
                f"At {seen.speed_text(at.speed_mps)} the train would reach the MLI"
                f" {duration_text(early_s)} before the release ended."
            )
            title = f"Request for {at.loop} late for the time release"
            yield Finding(at, Kind.PRESS, Weight.CAUTION, title, detail, Rule.OBEY_MLI)


def _idle_press(seen: Evidence, at: Reading, began: dict[str, Reading]) -> Finding:
    rule = Rule.ZONE
    if at.phase == "confirm":
        rule, title = Rule.CONFIRM, "Second press too early"
        from_s = seen.journey.header.settings.get("confirm_from_s")
        after = duration_text(at.now_s - began.get("confirm", at).now_s)
        detail = f"{after} after the first; it counts from {from_s:g} s."
    elif at.phase == "missed":
        title = f"Press too late for {at.loop}"
        detail = f"{duration_text(at.now_s - began.get('missed', at).now_s)} after the zone ended."
    elif at.phase == "blank":
        title, detail = f"Press before the offer for {at.loop}", "It did nothing."
    elif at.phase:
        title, detail = f"Press after the request for {at.loop}", "It did nothing."
    else:
        title, detail = "Press with no loop on offer", "It did nothing."
    return Finding(at, Kind.PRESS, Weight.CAUTION, title, detail, rule)
