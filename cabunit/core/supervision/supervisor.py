"""The mode in force, what it supervises, and the brake demand that results."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import StrEnum
from math import inf

from msgspec.structs import replace

from cabunit.core.braking.train import Train
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.supervision.air_hold import NO_AIR, AirHold
from cabunit.core.supervision.authority import JOINING, Authority
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.findings import (
    Findings,
    Raised,
)
from cabunit.core.supervision.holding import Holding, new_stop, no_room
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.modes import SUPERVISED, Mode, Trigger, transition
from cabunit.core.supervision.monitor.monitor import Ceiling, Monitor, Verdict
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.status import Status
from cabunit.core.supervision.stops import PassedStops, PassStopSignal
from cabunit.core.supervision.targets import Barred, Limit, Passing, Target
from cabunit.route.model import Settings

_WAITS = ("held_no_order", "held_blind")  # for an order, or for the position that it needs


class Application(StrEnum):
    """An emergency application that only the driver can end."""

    TRIP = "trip"
    ROLL_AWAY = "roll_away"
    TOO_CLOSE = "too_close"
    ESR = "esr"  # the one that can be cancelled on the move


class Supervisor:
    def __init__(
        self,
        settings: Settings,
        lines: Sequence[Line],
        barred: Callable[[], Iterable[Barred]] = tuple,
    ) -> None:
        self._settings = settings
        self._lines = lines
        self._authority = Authority()
        self._passed = PassedStops()
        self._passing: PassStopSignal | None = None
        self._last_s = inf
        self._esrs: set[tuple[int, float, float]] = set()  # those that have had their brake
        self.holding = Holding(lines, barred)
        self.air_hold = AirHold()
        self.link_out = False  # so the locomotive brakes by itself
        self.hold: Raised | None = None  # why the train is held; Acknowledge does not end it
        self._awaits_order = False  # at a stand, so the brake that holds it is no intervention
        self.no_room = ""  # the stop that the train could not be kept from, if it took power
        self.on_track_data = False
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
    def faults_shown(self) -> Mapping[Fault, str]:
        """Those present, and any that has gone but still holds the brake."""
        if not self.unacknowledged:
            return self.faults
        return {**dict.fromkeys(self.unacknowledged, ""), **self.faults}

    @property
    def brake_cause(self) -> str:
        if self.failure:
            return f"fault {self.failure[0]}"
        for application, detail in self.applications.items():
            return f"{application} {detail}".strip()
        if self.link_out:
            return f"fault {Fault.LOCO_LINK_LOST}"
        if self.verdict.brake is Brake.NONE and self.unacknowledged:
            return f"fault {self.unacknowledged[0]}"
        if self.verdict.brake is Brake.NONE and self.hold:
            return f"held {self.hold[1]}"
        return self.verdict.cause

    @property
    def brake(self) -> Brake:
        if self.applications or self.link_out or self.mode is Mode.NON_RECOVERABLE_FAULT:
            return Brake.EMERGENCY
        if (self.unacknowledged or self.hold) and self.verdict.brake is Brake.NONE:
            return Brake.SERVICE if self.train and self.train.service_brake else Brake.EMERGENCY
        return self.verdict.brake

    @property
    def traction_cut(self) -> bool:
        return self.brake is not Brake.NONE or self.verdict.traction_cut or bool(self.no_room)

    @property
    def status(self) -> Status:
        waits = self._awaits_order and self.hold and self.brake_cause == f"held {self.hold[1]}"
        return self.verdict.status if waits or self.brake is Brake.NONE else Status.INTERVENTION

    def fire(self, trigger: Trigger) -> bool:
        row = transition(self.mode, trigger)
        if row is None:
            return False
        self.mode = row.result
        self.entered.append(row.result)
        if row.result is not Mode.PASS_STOP_SIGNAL:
            self._passing = None
        if row.result not in SUPERVISED:
            self.hold, self.no_room = None, ""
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
            settings = self._settings
            self._passing = PassStopSignal(now_s, settings.pass_signal_s, settings.pass_signal_m)
        self.fire(trigger)
        if self.mode in (Mode.TEMPORARY_ISOLATION, Mode.COMPLETE_ISOLATION):
            self.air_hold = AirHold()

    def can_acknowledge(self, situation: Situation) -> bool:
        return not self.link_out and bool(
            self.unacknowledged
            or Application.ESR in self.applications
            or (self.applications and situation.standing)
            or self.verdict.awaits_acknowledge
        )

    def acknowledge(self, situation: Situation) -> None:
        """One thing at a time, so that a press meant for one cannot dismiss another unseen."""
        if self.link_out:
            return
        held = [each for each in self.applications if each is not Application.ESR]
        if held and situation.standing:
            del self.applications[held[0]]
        elif Application.ESR in self.applications:
            del self.applications[Application.ESR]
        elif self.unacknowledged:
            self.unacknowledged = []
        elif self.monitor:
            self.monitor.acknowledge()

    def update(self, situation: Situation, findings: Findings) -> None:
        run_m = situation.speed_mps * max(situation.now_s - self._last_s, 0.0)
        where, self._last_s = situation.where, situation.now_s
        cut_out = self.mode in (Mode.SELF_TEST, Mode.COMPLETE_ISOLATION)
        self.link_out = Fault.LOCO_LINK_LOST in findings.faults and not cut_out
        if findings.rolled_away:
            self.applications[Application.ROLL_AWAY] = ""
            self.holding.rolled_away()
        if situation.gps_lost and not situation.outlooks:
            self.holding.run_blind(run_m)
        track: list[Target] = []
        wayside: list[Target] = []
        if where:
            track = self._ahead(findings.track_targets, where, on_track_data=True)
            wayside = self._ahead(findings.wayside_targets, where, on_track_data=False)
            self.holding.know([*track, *wayside], where)
        elif situation.outlooks:
            self.holding.either_way = [*findings.track_targets, *findings.wayside_targets]
        if self.holding.passed_while_off and not cut_out:
            self.applications[Application.TRIP] = self.holding.passed_while_off
            self.holding.passed_while_off = ""
        if self.mode is Mode.DATA_ENTRY:
            self.air_hold.update(situation, None)
            rolls = findings.rolled_away or self.air_hold.held
            on_orders = situation.ordered_loops is not None  # where even a metre may foul
            self.hold = self.holding.before_data_entry(
                situation, self.hold, at_risk=rolls or on_orders
            )
        if self.mode not in SUPERVISED:
            return
        if where:
            self._meet_esrs(findings.esrs, where.front.direction)
        front = where.front if where else None
        if self._passing and self._passing.over(situation.now_s, run_m, front, [*track, *wayside]):
            self.fire(Trigger.PASS_ENDED)
        self._note_faults(findings.faults)
        waiting = findings.waiting and situation.has_radio
        withheld = self._authority.withheld(situation, waiting=waiting)
        if Application.TRIP in self.applications:
            withheld = f"passed {self.applications[Application.TRIP]}"
        self.partial_reason = f"fault {min(self.faults)}" if self.faults else withheld
        self.fire(Trigger.NO_TRACK_DATA if self.partial_reason else Trigger.TRACK_DATA)
        self.on_track_data = bool(where and where.fitted) and not self._to_the_letter
        targets = [
            *self._supervised(track, on_track_data=True),
            *self._supervised(wayside, on_track_data=False),
        ]
        self._supervise(
            situation,
            self._passing.lift(targets, front) if self._passing and front else targets,
            findings.hold,
        )
        if findings.coast and not self.verdict.traction_cut:
            self.verdict = replace(self.verdict, traction_cut=True, cut_for=findings.coast)

    @property
    def _to_the_letter(self) -> bool:
        """WR1's Partial Supervision knows only the train's maximum."""
        return self._settings.partial_supervision == "wr1" and self.mode is Mode.PARTIAL_SUPERVISION

    def _supervised(self, targets: list[Target], *, on_track_data: bool) -> list[Target]:
        if self.mode is Mode.SHUNT:  # it may pass a signal, but not hit the buffers
            return [each for each in targets if isinstance(each, Limit) or not each.passable]
        if self.mode is not Mode.PARTIAL_SUPERVISION:
            return targets
        if on_track_data and self._to_the_letter:
            return []
        if on_track_data or self.partial_reason == JOINING:
            return [each for each in targets if not each.assumed]
        return targets

    def _ahead(
        self, targets: Sequence[Target], where: Whereabouts, *, on_track_data: bool
    ) -> list[Target]:
        """Those still to be met. A stop that has just been passed is dealt with."""
        ahead, passed = self._passed.sort(targets, where.front)
        for stop in passed:
            watched = self.mode in SUPERVISED and self.mode is not Mode.SHUNT
            watched |= self.mode is Mode.DATA_ENTRY and not stop.assumed
            authorised = self._passing is not None and self._passing.covers(stop)
            self._passed.add(stop, where.front.direction)
            if not watched or stop.passing is Passing.FREE:
                continue
            if stop.assumed and not self._supervised([stop], on_track_data=on_track_data):
                continue
            self._authority.withhold(stop, where)
            if stop.passing is Passing.TRIPS and not authorised:
                self.applications.pop(Application.TOO_CLOSE, None)
                self.applications[Application.TRIP] = stop.name
        return ahead

    def _meet_esrs(self, esrs: Sequence[tuple[float, float]], way: int) -> None:
        """Each has its brake once for each approach, whenever supervision first meets it."""
        if esrs or self._esrs:
            near = {(way, *ends_m) for ends_m in esrs}
            if near - self._esrs:
                self.applications[Application.ESR] = ""
            self._esrs = near | {each for each in self._esrs if each[0] != way}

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

    def _supervise(self, situation: Situation, targets: list[Target], hold: Raised | None) -> None:
        where, before, self.targets = situation.where, self.targets, targets
        front = where.front if where else None
        if where and situation.motion is None and (cause := new_stop(targets, before, where)):
            self.applications.setdefault(Application.TOO_CLOSE, cause)
        assert self.monitor  # no supervised mode can be reached without a train
        own, held = self._ceiling(situation), self.holding.ceiling(situation)
        ceiling = _lower(own, held) if held else own
        verdict = self.monitor.update(
            situation.now_s, situation.motion, front, ceiling, targets, situation.air
        )
        self.no_room = no_room(targets, front) if front else ""
        if verdict.too_close and front:
            self.holding.stopped_too_close(front, verdict.too_close)
            if Application.TRIP not in self.applications:
                self.applications[Application.TOO_CLOSE] = verdict.too_close
        speed_lost = Fault.SPEED_UNKNOWN in self.faults
        self.air_hold.update(situation, verdict)
        self._awaits_order = bool(hold and hold[0] in _WAITS and not situation.speed_mps)
        hold = hold or (NO_AIR if self.air_hold.held else None)
        self.hold = self.holding.reason(situation, targets, own, speed_lost=speed_lost) or hold
        if self.hold or self.link_out or Application.TRIP in self.applications:
            verdict = replace(verdict, permitted_mps=None, intervention_mps=None, penalty_s=None)
            if Application.TRIP in self.applications:
                verdict = replace(verdict, shown=None)
        self.verdict = verdict

    def _ceiling(self, situation: Situation) -> Ceiling:
        assert self.train
        settings = self._settings
        ceiling = Ceiling(self.train.max_speed_mps, "train maximum")
        if self.mode is Mode.SHUNT:
            ceiling = _lower(ceiling, Ceiling(settings.shunt_mps, "shunting speed"))
        elif self.mode is Mode.PASS_STOP_SIGNAL:
            ceiling = _lower(ceiling, Ceiling(settings.pass_signal_mps, "passing a stop signal"))
        if situation.reversing:
            ceiling = _lower(ceiling, Ceiling(settings.shunt_mps, "reversing"))
        return ceiling


def _lower(first: Ceiling, second: Ceiling) -> Ceiling:
    return second if second.speed_mps < first.speed_mps else first
