"""The speed dial, the distance bar and the words beside them (ERA_ERTMS_015560)."""

import math
from functools import cache

from cabunit.core.loco.brake_demand import Brake
from cabunit.core.screen.state import CabState
from cabunit.core.supervision.status import Status
from cabunit.qt.figures import UNKNOWN, View, distance_text, limit_text, short_unit_m
from cabunit.units import Units

SWEEP_DEG = 144
GAUGE_START_DEG = -149
HOOK_DEG = 2.6
_BAR_KNEE = 0.41  # the share of the bar that its first, linear, hundred takes
_TONES = {Status.OVERSPEED: "orange", Status.WARNING: "orange", Status.INTERVENTION: "red"}


def _angle_deg(speed: float, dial_max: int) -> float:
    """In steps too small to see, so that a steady speed repaints nothing."""
    return round(min(1.0, max(0.0, speed / dial_max)) * 2 * SWEEP_DEG * 5) / 5 - SWEEP_DEG


def _bar_fraction(distance: float) -> float:
    if distance <= 100:
        return _BAR_KNEE * max(0.0, distance) / 100
    return min(1.0, _BAR_KNEE + (1 - _BAR_KNEE) * math.log10(distance / 100))


@cache
def face_view(dial_max: int, units: Units) -> View:
    numbered = 10 if dial_max <= 80 else 20 if dial_max <= 200 else 50
    marks = [(speed, _angle_deg(speed, dial_max)) for speed in range(0, dial_max + 1, 10)]
    return {
        "units": units,
        "ticks": [{"angle": angle, "major": speed % numbered == 0} for speed, angle in marks],
        "numbers": [
            {"angle": angle, "text": str(speed)} for speed, angle in marks if speed % numbered == 0
        ],
        "barTicks": [{"at": _bar_fraction(d), "major": d % 500 == 0} for d in range(0, 1001, 100)],
    }


def _pointer(state: CabState) -> str:
    speed, permitted, target = state.speed_mps, state.permitted_mps, state.target
    if speed is None:
        return "dark"
    if state.status in (Status.OVERSPEED, Status.WARNING):
        return "orange"
    if state.status is Status.INTERVENTION and (permitted is None or speed > permitted):
        return "red"
    if target and speed > target.speed_mps:
        return "white" if target.early else "yellow"
    return "grey"


def _arc(from_deg: float, to_deg: float) -> View | None:
    return {"from": from_deg, "to": to_deg} if to_deg > from_deg else None


def dial_view(state: CabState) -> View:
    def angle(speed_mps: float) -> float:
        return _angle_deg(state.units.from_mps(speed_mps), state.dial_max)

    speed, permitted, target = state.speed_mps, state.permitted_mps, state.target
    view: View = dict.fromkeys(("permitted", "target", "hook", "over", "release")) | {
        "angle": None if speed is None else angle(speed),
        "speed": UNKNOWN if speed is None else f"{abs(state.units.from_mps(speed)):.0f}",
        "pointer": _pointer(state),
        "permittedText": UNKNOWN if permitted is None else limit_text(permitted, state.units),
        "hookTone": "grey" if target is None else "white" if target.early else "yellow",
        "overTone": _TONES.get(state.status, "orange"),
    }
    if state.release_mps is not None:
        view["release"] = _arc(GAUGE_START_DEG, angle(state.release_mps))
    if permitted is None:
        return view
    end = angle(permitted)
    view["permitted"] = _arc(GAUGE_START_DEG, end)
    view["hook"] = _arc(end - HOOK_DEG, end)
    if target:
        view["target"] = _arc(angle(target.speed_mps), end)
    reach = state.intervention_mps if state.intervention_mps is not None else speed
    if state.status in _TONES and reach is not None and _pointer(state) == view["overTone"]:
        view["over"] = _arc(end, max(angle(reach), end + HOOK_DEG))
    return view


def _brake_text(state: CabState) -> str:
    if state.brake is Brake.NONE:
        return ""
    if state.advisory:
        return "APPLY EMERGENCY" if state.brake is Brake.EMERGENCY else "APPLY BRAKE"
    return f"{state.brake.upper()} BRAKE"


def supervision_view(state: CabState) -> View:
    units, target, release, penalty_s = (
        state.units,
        state.target,
        state.release_mps,
        state.penalty_s,
    )
    penalty = "Brake" if state.advisory else "Penalty"
    return {
        "target": target
        and {
            "speed": limit_text(target.speed_mps, units) if target.speed_mps > 0 else "STOP",
            "cause": target.cause,
            "early": target.early,
            "distance": distance_text(target.distance_m, units),
            "bar": round(_bar_fraction(target.distance_m / short_unit_m(units)), 3),
        },
        "release": "" if release is None else f"Draw up {limit_text(release, units)} {units}",
        "status": "" if state.status is Status.NORMAL else state.status.upper(),
        "tone": _TONES.get(state.status, ""),
        "penalty": "" if penalty_s is None else f"{penalty} in {max(0, int(penalty_s))} s",
        "brake": state.brake,
        "brakeText": _brake_text(state),
        "mainWindow": state.main_window,
    }
