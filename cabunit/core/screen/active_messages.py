"""Which messages apply to the unit as it stands."""

from collections.abc import Sequence

from cabunit.core.inputs import Check
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.screen.messages import by_priority
from cabunit.core.supervision.air_hold import NO_AIR
from cabunit.core.supervision.findings import (
    Findings,
    Raised,
)
from cabunit.core.supervision.modes import SUPERVISED, Mode
from cabunit.core.supervision.monitor.verdict import Verdict
from cabunit.core.supervision.situation import Situation
from cabunit.core.supervision.status import Status
from cabunit.core.supervision.supervisor import Application, Supervisor

_APPLICATIONS = {
    Application.TRIP: "trip",
    Application.ROLL_AWAY: "roll_away",
    Application.TOO_CLOSE: "too_close",
    Application.ESR: "esr_brake",
}
_BEFORE_DATA_ENTRY = {**_APPLICATIONS, Application.ROLL_AWAY: "no_train_brake"}
_TOO_FAST = Status.OVERSPEED, Status.WARNING
_MODES = {
    Mode.DATA_ENTRY: "enter_train",
    Mode.PASS_STOP_SIGNAL: "passing",
    Mode.TEMPORARY_ISOLATION: "isolated",
    Mode.COMPLETE_ISOLATION: "isolated",
}


def raised_alerts(
    supervisor: Supervisor,
    situation: Situation,
    findings: Findings,
    checks: Sequence[Check],
    *,
    refused: str,
    advisory: bool,
) -> list[Raised]:
    raised, where = _of_supervision(supervisor, advisory=advisory), situation.where
    if refused:
        raised.append((refused, ""))
    if advisory:
        raised.append(("advisory", ""))
    for check in checks:
        if not check.passed:
            raised.append(("check_failed", f"{check.name}: {check.detail}"))
    if supervisor.mode in SUPERVISED:
        if situation.motion is None and not supervisor.faults:
            raised.append(("no_speed", ""))
        if where and situation.way_in_doubt and not advisory:  # or it would show at every stand
            raised.append(("unproved", ""))
        raised += findings.messages
        if where and supervisor.monitor and not supervisor.monitor.can_hold(where):
            raised.append(("cannot_hold", ""))
        if situation.air.pipe_lost and situation.train and situation.train.direct_release:
            raised.append(("pipe_lost", ""))
    elif supervisor.mode is Mode.NON_RECOVERABLE_FAULT:  # the driver may have to go on unaided
        raised += findings.messages
    return by_priority(raised) if len(raised) > 1 else raised


def _of_monitor(verdict: Verdict, no_room: str, *, advisory: bool, held: bool) -> list[Raised]:
    raised = [("recharging", "")] if verdict.recharging else []
    if held or (verdict.would_run_away and verdict.to_a_stand):
        raised.append(NO_AIR)
    elif verdict.would_run_away:
        stop = verdict.keep_applied
        raised.append(("keep_applied" if stop else "secure_train", stop))
    elif verdict.awaits_acknowledge and not advisory:
        raised.append(("brake_held", verdict.cause))
    elif verdict.brake is not Brake.NONE:
        direct = verdict.to_a_stand and verdict.brake is Brake.SERVICE
        key = "service_held" if direct else verdict.brake.value
        raised.append(("brake_now" if advisory else key, verdict.cause))
    elif verdict.status in _TOO_FAST:
        raised.append((verdict.status.value, verdict.cause))
    elif verdict.keep_applied:
        raised.append(("keep_applied", verdict.keep_applied))
    elif (no_room or verdict.cut_for) and not advisory:
        raised.append(("no_room", no_room) if no_room else ("traction_cut", verdict.cut_for))
    return raised


def _of_supervision(supervisor: Supervisor, *, advisory: bool) -> list[Raised]:
    mode, verdict = supervisor.mode, supervisor.verdict
    raised: list[Raised] = []
    for kind, detail in supervisor.applications.items():
        keys = _BEFORE_DATA_ENTRY if mode is Mode.DATA_ENTRY else _APPLICATIONS
        raised.append((keys[kind], detail))
    for fault, detail in supervisor.faults_shown.items():
        raised.append((fault.value, detail))
    if supervisor.failure and mode is Mode.NON_RECOVERABLE_FAULT:
        raised.append((supervisor.failure[0].value, supervisor.failure[1]))
    if supervisor.link_out:
        raised.append(("loco_braking", ""))
    elif supervisor.hold and supervisor.hold != NO_AIR:
        raised.append(supervisor.hold)
    if supervisor.unacknowledged and not supervisor.link_out:
        raised.append(("fault_brake", supervisor.fault_names))
    held = supervisor.air_hold.held and mode in SUPERVISED and verdict.would_run_away
    held |= supervisor.hold == NO_AIR
    raised += _of_monitor(verdict, supervisor.no_room, advisory=advisory, held=held)
    return raised + _of_mode(supervisor)


def _of_mode(supervisor: Supervisor) -> list[Raised]:
    if supervisor.mode in _MODES:
        return [(_MODES[supervisor.mode], "")]
    if supervisor.mode is not Mode.PARTIAL_SUPERVISION:
        return []
    raised = [("partial", supervisor.partial_reason)]
    return raised if supervisor.on_track_data else [*raised, ("no_track_data", "")]
