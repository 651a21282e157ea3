"""The mode in force, what it supervises, and the brake demand that results."""

from collections.abc import Mapping, Sequence
from enum import StrEnum

from cabunit.core.braking.train import Train
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.supervision.authority import JOINING, Authority
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.findings import (
    Findings,
)
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.modes import SUPERVISED, Mode, Trigger, transition
from cabunit.core.supervision.monitor.monitor import Ceiling, Monitor, Verdict
from cabunit.core.supervision.situation import Passed, Situation
from cabunit.core.supervision.status import Status
from cabunit.core.supervision.targets import Limit, Stop, Target
from cabunit.route.model import Settings

_ON_TRACK_DATA = SUPERVISED - {Mode.PARTIAL_SUPERVISION, Mode.SHUNT}


class Application(StrEnum):
    """An emergency application that only the driver can end."""

    TRIP = "trip"
    ROLL_AWAY = "roll_away"
    TOO_CLOSE = "too_close"
    ESR = "esr"  # the one that can be cancelled on the move


class Supervisor:
    def __init__(self, settings: Settings, lines: Sequence[Line]) -> None:
        self._settings = settings
        self._lines = lines
        self._authority = Authority()
        self._passing_until_s = self._passing_left_m = self._last_s = 0.0
        self.unacknowledged: list[Fault] = []
        self.mode = Mode.SELF_TEST
        self.entered: list[Mode] = [Mode.SELF_TEST]  # for the unit to report and empty
        self.train: Train | None = None
        self.monitor: Monitor | None = None
        self.faults: dict[Fault, str] = {}
        self.failure: tuple[Fault, str] | None = None
        self.applications: dict[Application, str] = {}
        self.partial_reason = ""
        self.verdict = Verdict()
        self.targets: Sequence[Target] = ()

    @property
    def fault_names(self) -> str:
        return ", ".join(self.unacknowledged)

    @property
    def faults_shown(self) -> dict[Fault, str]:
        """Those present, and any that has gone but still holds the brake."""
        return {**dict.fromkeys(self.unacknowledged, ""), **self.faults}

    @property
    def brake_cause(self) -> str:
        if self.failure:
            return f"fault {self.failure[0]}"
        for application, detail in self.applications.items():
            return f"{application} {detail}".strip()
        if self.verdict.brake is Brake.NONE and self.unacknowledged:
            return f"fault {self.unacknowledged[0]}"
        return self.verdict.cause

    @property
    def brake(self) -> Brake:
        if self.applications or self.mode is Mode.NON_RECOVERABLE_FAULT:
            return Brake.EMERGENCY
        if self.unacknowledged and self.verdict.brake is Brake.NONE:
            return Brake.SERVICE if self.train and self.train.service_brake else Brake.EMERGENCY
        return self.verdict.brake

    @property
    def traction_cut(self) -> bool:
        return self.brake is not Brake.NONE or self.verdict.traction_cut

    @property
    def status(self) -> Status:
        return self.verdict.status if self.brake is Brake.NONE else Status.INTERVENTION

    def fire(self, trigger: Trigger) -> bool:
        row = transition(self.mode, trigger)
        if row is None:
            return False
        self.mode = row.result
        self.entered.append(row.result)
        if row.result not in SUPERVISED:
            self.applications, self.unacknowledged, self.faults = {}, [], {}
            self.verdict, self.targets = Verdict(), ()
            if self.monitor:
                self.monitor.reset()
        if row.result is Mode.SELF_TEST:
            self.failure = None
        return True

    def fail(self, fault: Fault, detail: str) -> None:
        if self.fire(Trigger.FAILURE):
            self.failure = fault, detail

    def confirm_train(self, train: Train) -> None:
        self.train = train
        self.monitor = Monitor(train, self._settings, self._lines)
        self._authority.forget()
        self.fire(Trigger.TRAIN_CONFIRMED)

    def refusal(self, trigger: Trigger, situation: Situation) -> str:
        """Why the driver cannot select this now, as an alert's key; empty if they can."""
        row = transition(self.mode, trigger)
        if row is None:
            return "not_in_this_mode"
        isolating = row.result is Mode.COMPLETE_ISOLATION
        if row.at_a_stand and not situation.standing:
            if situation.motion:
                return "stop_first"
            # A unit that cannot measure speed must still be able to be cut out.
            return "" if isolating else "stand_not_proved"
        return "acknowledge_first" if self.can_acknowledge(situation) and not isolating else ""

    def select(self, trigger: Trigger, now_s: float) -> None:
        if trigger is Trigger.PASS_STOP_SIGNAL:
            self._passing_until_s = now_s + self._settings.pass_signal_s
            self._passing_left_m = self._settings.pass_signal_m
        self.fire(trigger)

    def can_acknowledge(self, situation: Situation) -> bool:
        return bool(
            self.unacknowledged
            or Application.ESR in self.applications
            or (self.applications and situation.standing)
        )

    def acknowledge(self, situation: Situation) -> None:
        """One thing at a time, so that a press meant for one cannot dismiss another unseen."""
        held = [each for each in self.applications if each is not Application.ESR]
        if held and situation.standing:
            del self.applications[held[0]]
        elif Application.ESR in self.applications:
            del self.applications[Application.ESR]
        else:
            self.unacknowledged = []

    def update(self, situation: Situation, findings: Findings) -> None:
        elapsed_s, self._last_s = situation.now_s - self._last_s, situation.now_s
        if findings.rolled_away:
            self.applications[Application.ROLL_AWAY] = ""
        if self.mode not in SUPERVISED:
            return
        if findings.esr_met:
            self.applications[Application.ESR] = ""
        for passed in findings.passed if self.mode is not Mode.SHUNT else ():
            self._pass(passed, situation)
        if self.mode is Mode.PASS_STOP_SIGNAL:
            self._passing_left_m -= situation.speed_mps * elapsed_s
            if self._passing_left_m < 0 or situation.now_s > self._passing_until_s:
                self.fire(Trigger.PASS_ENDED)
        self._note_faults(findings.faults)
        withheld = self._authority.withheld(
            situation, waiting=findings.waiting and situation.has_radio
        )
        if Application.TRIP in self.applications:
            withheld = f"passed {self.applications[Application.TRIP]}"
        self.partial_reason = f"fault {next(iter(self.faults))}" if self.faults else withheld
        self.fire(Trigger.NO_TRACK_DATA if self.partial_reason else Trigger.TRACK_DATA)
        self._supervise(situation, findings)

    def _pass(self, passed: Passed, situation: Situation) -> None:
        authorised = self.fire(Trigger.PASS_ENDED)
        if situation.where is None or not (passed.at_stop or passed.into_occupied):
            return
        self._authority.withhold(passed, situation.where)
        if passed.at_stop and not authorised:
            self.applications.pop(Application.TOO_CLOSE, None)
            self.applications[Application.TRIP] = passed.name

    def _note_faults(self, faults: Mapping[Fault, str]) -> None:
        if not faults and not self.faults and self.mode is not Mode.RECOVERABLE_FAULT:
            return
        new = [fault for fault in faults if fault not in self.faults]
        # A lost link has dropped the emergency brake. That must not end by itself, unexplained.
        lasting = {*faults, Fault.LOCO_LINK_LOST}
        waiting = dict.fromkeys((*self.unacknowledged, *new))
        self.unacknowledged = [fault for fault in waiting if fault in lasting]
        self.faults = dict(faults)
        self.fire(Trigger.FAULT if self.unacknowledged else Trigger.FAULT_ENDED)

    def _supervise(self, situation: Situation, findings: Findings) -> None:
        front = situation.where.front if situation.where else None
        targets: list[Target] = []
        if self.mode in _ON_TRACK_DATA:
            targets = [*findings.track_targets, *findings.wayside_targets]
        elif self.mode is Mode.PARTIAL_SUPERVISION:
            joining = self.partial_reason == JOINING
            targets = [each for each in findings.wayside_targets if not (joining and each.assumed)]
        else:  # a shunt move may pass an indicator, but not hurry over a failed crossing
            targets = [each for each in findings.wayside_targets if isinstance(each, Limit)]
        if self.mode is Mode.PASS_STOP_SIGNAL and front:
            self._lift_one_stop(targets, front.x_m + self._passing_left_m)
        self.targets = targets
        assert self.monitor  # no supervised mode can be reached without a train
        self.verdict = self.monitor.update(
            situation.now_s, situation.motion, front, self._ceiling(), targets
        )
        if self.verdict.too_close and Application.TRIP not in self.applications:
            self.applications[Application.TOO_CLOSE] = self.verdict.too_close

    @staticmethod
    def _lift_one_stop(targets: list[Target], within_m: float) -> None:
        stops = [each for each in targets if isinstance(each, Stop)]
        first = min(stops, key=lambda stop: stop.x_m, default=None)
        if first and first.passable and first.x_m <= within_m:
            targets.remove(first)

    def _ceiling(self) -> Ceiling:
        assert self.train
        ceiling = Ceiling(self.train.max_speed_mps, "train maximum")
        if self.mode is Mode.SHUNT and self._settings.shunt_mps < ceiling.speed_mps:
            return Ceiling(self._settings.shunt_mps, "shunting speed")
        if (
            self.mode is Mode.PASS_STOP_SIGNAL
            and self._settings.pass_signal_mps < ceiling.speed_mps
        ):
            return Ceiling(self._settings.pass_signal_mps, "passing a stop signal")
        return ceiling
