"""From the unit to what the screen shows."""

from typing import TYPE_CHECKING

from cabunit.core.braking.train import Train
from cabunit.core.inputs import Button
from cabunit.core.position.model import GpsState
from cabunit.core.protections.loops.panel import panel
from cabunit.core.screen.line_ahead import line_ahead
from cabunit.core.screen.messages import MESSAGES, Sound, alert
from cabunit.core.screen.state import CabState, DataEntryView, Level, Note, TargetView, TrainView
from cabunit.core.supervision.data_entry import braking_of
from cabunit.core.supervision.modes import Mode, Trigger
from cabunit.core.supervision.sensor_faults import gps_note
from cabunit.units import Units

if TYPE_CHECKING:
    from cabunit.core.unit import CabUnit

MODE_BUTTONS = {
    Button.PASS_STOP_SIGNAL: Trigger.PASS_STOP_SIGNAL,
    Button.SHUNT: Trigger.SHUNT,
    Button.TEMPORARY_ISOLATION: Trigger.TEMPORARY_ISOLATION,
    Button.COMPLETE_ISOLATION: Trigger.COMPLETE_ISOLATION,
    Button.DATA_ENTRY: Trigger.DATA_ENTRY,
    Button.CONFIRM_TRAIN: Trigger.TRAIN_CONFIRMED,
}
_DIALS = {Units.KMH: (140, 180, 250, 400), Units.MPH: (80, 100, 140, 160, 250)}
_DIAL_HEADROOM = 1.08
_FURTHEST_HEADING_M = 200_000


def mode_text(mode: Mode) -> str:
    return mode.replace("non_", "non-").replace("_", " ").upper()


def cab_state(unit: "CabUnit", chimes: int) -> CabState:
    route, supervisor, situation = unit.setup.route, unit.supervisor, unit.situation
    verdict, train, motion = supervisor.verdict, supervisor.train, unit.position.motion
    shown = verdict.shown
    return CabState(
        units=route.units,
        mode=supervisor.mode,
        mode_text=mode_text(supervisor.mode),
        route_text=f"{route.name} (illustrative)" if route.illustrative else route.name,
        place_text=_place_text(unit),
        heading_text=_heading_text(unit),
        clock_text=_clock_text(unit),
        gps=gps_note(unit.position),
        radio=unit.radio.health.note(situation.now_s)
        if unit.radio
        else Note("NO RADIO", Level.OFF),
        loco=_loco_note(unit),
        status=supervisor.status,
        brake=supervisor.brake,
        advisory=unit.loco is None,
        dial_max=_dial_max(route.units, train or next(iter(unit.setup.trains), None)),
        speed_mps=None if motion is None else 0.0 if motion.standing else motion.speed_mps,
        permitted_mps=verdict.permitted_mps,
        intervention_mps=verdict.intervention_mps,
        release_mps=shown.release_mps if shown and not verdict.early else None,
        target=TargetView(shown.speed_mps, shown.distance_m, shown.target.cause, verdict.early)
        if shown
        else None,
        penalty_s=verdict.penalty_s,
        main_window=_main_window(unit),
        ahead=line_ahead(unit),
        icaps=panel(unit.icaps.current, situation, route, train, has_radio=unit.radio is not None),
        alerts=tuple(alert(each, route.units) for each in unit.raised),
        enabled=_enabled(unit),
        checks=unit.checks,
        train=_train_view(train) if train else None,
        data_entry=_data_entry(unit),
        chimes=chimes,
        alarm=any(MESSAGES[key].sound is Sound.ALARM for key, _ in unit.raised),
        has_loops=bool(route.approaches),
    )


def _place_text(unit: "CabUnit") -> str:
    route, where, place = unit.setup.route, unit.situation.where, unit.position.place
    if place is None:
        return ""
    along_m = where.front.direction * where.front.x_m if where else place.along_m
    return route.units.place_text(route.posts.posted_m(along_m))


def _heading_text(unit: "CabUnit") -> str:
    where = unit.situation.where
    if where is None:
        return ""
    x_m = where.front.x_m
    loops = where.line.approaches.between(x_m, x_m + _FURTHEST_HEADING_M)
    return f"towards {loops[0].name}" if loops else ""


def _clock_text(unit: "CabUnit") -> str:
    """GPS time, which is UTC."""
    if unit.last_fix is None or unit.position.gps is GpsState.LOST:
        return ""
    at_s, fix = unit.last_fix
    if fix.time_of_day_s is None:
        return ""
    minutes, seconds = divmod(int(fix.time_of_day_s + unit.situation.now_s - at_s) % 86400, 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d} UTC"


def _loco_note(unit: "CabUnit") -> Note:
    if unit.loco is None:
        return Note("ADVISORY ONLY", Level.CAUTION)
    if unit.loco.report is None:
        return Note("BRAKE LINK LOST", Level.ALARM)
    if unit.loco.failure:
        return Note("BRAKE LINK FAULT", Level.ALARM)
    return Note("BRAKE LINK OK", Level.OK)


def _dial_max(units: Units, train: Train | None) -> int:
    needed = units.from_mps(train.max_speed_mps) * _DIAL_HEADROOM if train else 0
    return next((top for top in _DIALS[units] if top >= needed), _DIALS[units][-1])


def _main_window(unit: "CabUnit") -> str:
    supervisor = unit.supervisor
    if supervisor.failure and supervisor.mode is Mode.NON_RECOVERABLE_FAULT:
        return supervisor.failure[0].value
    if any(key == "esr" for key, _ in unit.raised):
        return "ESR"
    return next((fault.value for fault in supervisor.faults_shown), "")


def _enabled(unit: "CabUnit") -> frozenset[Button]:
    supervisor, situation, passage = unit.supervisor, unit.situation, unit.icaps.current
    enabled = {
        button: not supervisor.refusal(trigger, situation)
        for button, trigger in MODE_BUTTONS.items()
    }
    enabled[Button.CONFIRM_TRAIN] &= unit.data_entry.proposed is not None
    enabled[Button.DATA_ENTRY] |= supervisor.mode is Mode.DATA_ENTRY
    enabled[Button.SET_FOR_LOOP] = passage is not None and passage.pressable
    enabled[Button.ACKNOWLEDGE] = supervisor.can_acknowledge(situation)
    return frozenset(button for button, on in enabled.items() if on)


def _train_view(train: Train) -> TrainView:
    label, braking_pct = braking_of(train)
    return TrainView(train.name, train.length_m, train.max_speed_mps, braking_pct, label)


def _data_entry(unit: "CabUnit") -> DataEntryView | None:
    if unit.supervisor.mode is not Mode.DATA_ENTRY:
        return None
    entry = unit.data_entry
    stored = tuple(_train_view(train) for train in entry.stored)
    return DataEntryView(
        stored, entry.problems, _train_view(entry.proposed) if entry.proposed else None
    )
