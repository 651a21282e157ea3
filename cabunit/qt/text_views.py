"""The parts of the screen that are mostly words."""

import math

from cabunit.core.inputs import Check
from cabunit.core.screen.state import Alert, CabState, IcapsView, Level, Note
from cabunit.core.supervision.modes import Mode
from cabunit.live.settings.preferences import STEPS, Preferences
from cabunit.qt.figures import View, plain_number
from cabunit.qt.loop_view import loop_picture

_MODE_LEVELS = {
    Mode.SELF_TEST: Level.INFO,
    Mode.DATA_ENTRY: Level.INFO,
    Mode.FULL_SUPERVISION: Level.OK,
    Mode.NON_RECOVERABLE_FAULT: Level.ALARM,
    Mode.COMPLETE_ISOLATION: Level.ALARM,
}
# The driver's eyes are on the ICAPS panel, and another message may have the card.
_ORDERED = Note("Your order is for the loop", Level.OK)
_NOT_ORDERED = "NO ORDER FOR THE LOOP: do not press again"


def header_view(state: CabState) -> View:
    return {
        "mode": state.mode_text,
        "level": _MODE_LEVELS.get(state.mode, Level.CAUTION),
        "place": state.place_text,
        "heading": state.heading_text,
        "clock": state.clock_text,
        "gps": state.gps,
        "radio": state.radio,
        "loco": state.loco,
    }


def _ring(icaps: IcapsView) -> View | None:
    countdown = icaps.wait or icaps.window
    if countdown is None:
        return None
    left = min(1.0, max(0.0, countdown.left_s / countdown.total_s)) if countdown.total_s else 0.0
    return {
        "waiting": icaps.wait is not None,
        "degrees": 2 * round(180 * (1 - left if icaps.wait else left)),
        "seconds": str(max(0, math.ceil(countdown.left_s))),
    }


def icaps_view(icaps: IcapsView, alerts: tuple[Alert, ...]) -> View:
    keys = {each.key for each in alerts}
    warned, ordered = "loop_not_ordered" in keys, [_ORDERED] * ("order_says_loop" in keys)
    place, _, headline = icaps.text.rpartition("\n")
    return {
        "place": place or icaps.location,
        "twoLines": bool(place),
        "headline": headline,
        "hint": _NOT_ORDERED if warned else icaps.hint,
        "warned": warned,
        "level": icaps.level,
        "notes": (*icaps.notes, *ordered)[:2],
        "button": "NOT ORDERED" if warned and icaps.button_text else icaps.button_text,
        "ring": _ring(icaps),
        "loop": loop_picture(icaps.loop) if icaps.loop else None,
        "release": f"Time release {math.ceil(icaps.release.left_s)} s" if icaps.release else "",
    }


def _check_row(check: Check) -> View:
    if check.passed:
        return {"text": check.name, "action": check.detail, "level": Level.OK}
    level = Level.ALARM if check.vital else Level.CAUTION
    return {"text": f"{check.name}: FAILED", "action": check.detail, "level": level}


def checks_view(checks: tuple[Check, ...]) -> View:
    passed = sum(check.passed for check in checks)
    ranked = sorted(checks, key=lambda check: (check.passed, check.passed or not check.vital))
    return {
        "title": f"SELF TEST: {passed} of {len(checks)} passed" if checks else "SELF TEST",
        "rows": [_check_row(check) for check in ranked],
    }


def menu_view(state: CabState, preferences: Preferences, notice: str) -> View:
    train, summary = state.train, "No train data"
    if train:
        summary = (
            f"{train.name}: {plain_number(train.length_m)} m, "
            f"{state.units.speed_text(train.max_speed_mps)}"
        )
    braking = f", {train.braking_label.lower()} {plain_number(train.braking_pct)}%" if train else ""
    return {
        "train": summary + braking,
        "idle": notice or f"{state.route_text}\n{summary}".strip(),
        "brightness": f"{preferences.brightness} of {STEPS}",
        "volume": f"{preferences.volume} of {STEPS}",
    }
