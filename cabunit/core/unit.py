"""The cab unit: timed inputs in, frozen outputs out. No port, clock, random number or Qt."""

from collections.abc import Iterable
from math import inf

from msgspec import Struct

from cabunit.core.braking.train import Train
from cabunit.core.events import Event, Journal
from cabunit.core.inputs import (
    Button,
    Check,
    EnterTrain,
    EquipmentFault,
    GpsBytes,
    GpsFix,
    HostChecks,
    Input,
    LocoBytes,
    Press,
    RadioBytes,
)
from cabunit.core.link.auth import Signer
from cabunit.core.link.messages import Kind
from cabunit.core.link.wayside_link import WaysideLink
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.loco.interface import LocoInterface
from cabunit.core.loco.protocol import Selector
from cabunit.core.position.locator import Locator
from cabunit.core.position.model import Fix, GpsState
from cabunit.core.position.nmea import NmeaReader
from cabunit.core.protections.crossings.protection import Crossings
from cabunit.core.protections.loops.panel import panel_text
from cabunit.core.protections.loops.protection import Icaps
from cabunit.core.protections.restrictions import FedRestrictions
from cabunit.core.protections.signals import Signals
from cabunit.core.screen.active_messages import raised_alerts
from cabunit.core.screen.cab_screen import MODE_BUTTONS, cab_state
from cabunit.core.screen.instruments import Reading, reading_of
from cabunit.core.screen.messages import Raised
from cabunit.core.screen.state import CabState
from cabunit.core.supervision.data_entry import DataEntry
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.modes import Mode, Trigger
from cabunit.core.supervision.orientation import Orientation
from cabunit.core.supervision.roll_away import RollAway
from cabunit.core.supervision.sensor_faults import Senses
from cabunit.core.supervision.situation import Passed, Situation
from cabunit.core.supervision.speed_bound import SpeedBound
from cabunit.core.supervision.start_up import StartUp
from cabunit.core.supervision.supervisor import SUPERVISED, Findings, Supervisor
from cabunit.core.supervision.targets import Target
from cabunit.route.model import Route

_REFUSAL_SHOWN_S = 3.0
_LEAST_ESR_WARNING_M = 1000.0
_ANY_TRAIN = Train("unknown", 20, 250)  # for timing crossings before Data Entry


class Setup(Struct, frozen=True):
    """All that a run depends on besides its inputs and its key."""

    route: Route
    trains: tuple[Train, ...]  # offered in Data Entry, in this order
    confirmed: bool = False  # the first of them completes Data Entry at start-up
    address: int = 1
    nonce: int = 0  # a live host must draw a fresh one at every start
    has_radio: bool = True
    has_loco: bool = False


class Output(Struct, frozen=True):
    radio: bytes
    loco: bytes
    brake: Brake
    events: tuple[Event, ...]
    verdicts: tuple[bool, ...]  # on the authenticity of each frame checked, for the recorder
    reading: Reading = Reading()


class CabUnit:
    """Step it on every input and at least four times a second, with a clock that never goes back.

    Its attributes are for reading only.
    """

    def __init__(self, setup: Setup, signer: Signer | None) -> None:
        """`signer` is needed only with a radio."""
        route, settings = setup.route, setup.route.settings
        self.setup = setup
        self.nmea = NmeaReader()
        self._locator = Locator(route.track)
        self._orientation = Orientation(route)
        self._senses = Senses(settings.position_bound_m)
        self._speed_bound = SpeedBound(self._orientation.steepest_permille)
        self._roll_away = RollAway(settings.roll_away_m)
        self._journal = Journal()
        self._auto_confirm = setup.confirmed
        self._refused_until_s = -inf
        self.radio: WaysideLink | None = None
        if setup.has_radio:
            if signer is None:
                raise ValueError("a unit with a radio needs a signer")
            self.radio = WaysideLink(signer, setup.address, setup.nonce, settings)
        self.loco = LocoInterface() if setup.has_loco else None
        self._start_up = StartUp(route, self.loco)
        self.supervisor = Supervisor(settings, list(self._orientation.lines.values()))
        self.data_entry = DataEntry(setup.trains, route.units)
        self.icaps = Icaps(settings)
        self.crossings = Crossings(settings)
        self.signals = Signals(settings)
        self.restrictions = FedRestrictions()
        self.position = self._locator.position(0.0)
        self.situation = Situation(0.0, None, None)
        self.last_fix: tuple[float, Fix] | None = None
        self.refused = ""  # the alert that answers the last press, while it shows
        self.raised: list[Raised] = []

    @property
    def checks(self) -> tuple[Check, ...]:
        return self._start_up.checks

    def state(self) -> CabState:
        """What the screen shows now. Asking changes nothing."""
        return cab_state(self, self._journal.chimes)

    def step(self, now_s: float, inputs: Iterable[Input] = ()) -> Output:
        actions = self._sense(now_s, inputs)
        if self.supervisor.mode is Mode.SELF_TEST:
            self._self_test(now_s)
        elif self.loco and self.loco.failure:
            self.supervisor.fail(Fault.BRAKE_OUTPUT_FAILED, self.loco.failure)
        situation = self.situation = self._situate(now_s)
        passed = self.icaps.update(situation)
        for action in actions:
            self._act(action)
        self._supervise(passed)
        radio = self._transmit(now_s)
        brake = self.supervisor.brake
        loco = b""
        # Until its test begins the unit is silent, which keeps the brakes on.
        if self.loco and (self._start_up.running or self.supervisor.mode is not Mode.SELF_TEST):
            cut = brake is not Brake.NONE or self.supervisor.verdict.traction_cut
            loco = self.loco.heartbeat(now_s, brake, traction_cut=cut)
        verdicts = self.radio.take_verdicts() if self.radio else ()
        reading = reading_of(self, self._journal.first_fix_s)
        return Output(radio, loco, brake, self._report(now_s), verdicts, reading)

    def _sense(self, now_s: float, inputs: Iterable[Input]) -> list[Button | EnterTrain]:
        """Take in the inputs. The driver's are returned, to be judged on the newest position."""
        gps = loco = b""
        fixes: list[tuple[float, Fix]] = []
        actions: list[Button | EnterTrain] = []
        for item in inputs:
            match item:
                case GpsBytes():
                    gps += item.data
                case LocoBytes():
                    loco += item.data
                case RadioBytes():
                    self._hear(now_s, item.data)
                case GpsFix():
                    fixes.append((now_s, item.fix))
                case Press():
                    actions.append(item.button)
                case EnterTrain():
                    actions.append(item)
                case HostChecks():
                    self._start_up.tell(item.checks)
                case EquipmentFault():
                    self.supervisor.fail(Fault.EQUIPMENT_FAILED, item.detail)
        self._locate([*self.nmea.feed(now_s, gps), *fixes])
        return actions + self._read_loco(now_s, loco)

    def _locate(self, fixes: list[tuple[float, Fix]]) -> None:
        for self.last_fix in fixes:
            self._locator.add_fix(*self.last_fix)
            if self._journal.first_fix_s is None:
                self._journal.first_fix_s = self.last_fix[0]

    def _read_loco(self, now_s: float, data: bytes) -> list[Button]:
        if self.loco is None:
            return []
        report, presses = self.loco.receive(now_s, data)
        if report and report.wheel_mps is not None:
            self._locator.add_wheel_speed(now_s, report.wheel_mps)
        return presses

    def _hear(self, now_s: float, data: bytes) -> None:
        for reply in self.radio.receive(now_s, data) if self.radio else ():
            if reply.device.kind is Kind.LOOP:
                self.icaps.receive(reply)
            elif reply.device.kind is Kind.CROSSING:
                self.crossings.receive(reply)
            else:
                self.restrictions.receive(reply)
                if reply.device.kind is Kind.SIGNAL:
                    self.signals.receive(now_s, reply)

    def _self_test(self, now_s: float) -> None:
        failure = self._start_up.failure(now_s, self.data_entry.stored)
        if failure is None:
            return
        if failure:
            self.supervisor.fail(Fault.SELF_TEST_FAILED, failure)
            return
        self.supervisor.fire(Trigger.TEST_PASSED)
        if self._auto_confirm:
            self._auto_confirm = False
            self._use_train(self.setup.trains[0])

    def _use_train(self, train: Train) -> None:
        self._orientation.set_train(train)
        self.supervisor.confirm_train(train)

    def _situate(self, now_s: float) -> Situation:
        position = self.position = self._locator.position(now_s)
        report = self.loco.report if self.loco else None
        if report and report.selector is Selector.REVERSE:
            self._orientation.doubt(position.place)  # the rear leads, not the cab
        where = self._orientation.whereabouts(position.place)
        # Too wide a bound is still braked to, until the driver takes over or the speed goes.
        last, mode = self.situation, self.supervisor.mode
        held = (
            mode in (Mode.FULL_SUPERVISION, Mode.RECOVERABLE_FAULT) and last.motion and last.where
        )
        lost = self._senses.too_wide(position)
        measured, has_wheel = position.motion, report is not None and report.wheel_mps is not None
        if measured and measured.standing and position.gps is GpsState.LOST and not has_wheel:
            measured = None  # nothing shows that it still stands
        motion = self._speed_bound.motion(now_s, measured, self.supervisor.train, place_lost=lost)
        return Situation(now_s, motion, None if lost and not held else where)

    def _act(self, action: Button | EnterTrain) -> None:
        if isinstance(action, EnterTrain):
            if self.supervisor.mode is Mode.DATA_ENTRY:
                self.data_entry.enter(action)
            return
        self.refused = ""
        accepted = self._press(action)
        self._refused_until_s = self.situation.now_s + _REFUSAL_SHOWN_S
        self._journal.add("press", button=action.value, accepted=accepted)

    def _press(self, button: Button) -> bool:
        supervisor, situation = self.supervisor, self.situation
        if button is Button.SET_FOR_LOOP:
            return self.icaps.press(situation.now_s)
        if button is Button.ACKNOWLEDGE:
            accepted = supervisor.can_acknowledge(situation)
            supervisor.acknowledge(situation)
            return accepted
        if button is Button.DATA_ENTRY and supervisor.mode is Mode.DATA_ENTRY:
            self.data_entry.reopen()
            return True
        self.refused = supervisor.refusal(MODE_BUTTONS[button], situation)
        if self.refused:
            return False
        if button is not Button.CONFIRM_TRAIN:
            self.data_entry.reopen()
            self._start_up.running = False
            supervisor.select(MODE_BUTTONS[button], situation.now_s)
            return True
        if train := self.data_entry.confirm():
            self._use_train(train)
            self._roll_away.forget_facing()
            self._orientation.doubt(self.position.place)  # the driver may have changed ends
        return train is not None

    def _supervise(self, passed: list[Passed]) -> None:
        situation, train = self.situation, self.supervisor.train
        indication_m = self._orientation.indication_m(situation.speed_mps)
        passed += self.signals.update(situation)
        self.crossings.update(situation, train or _ANY_TRAIN, indication_m)
        esr_met = self.restrictions.update(situation, max(indication_m, _LEAST_ESR_WARNING_M))
        track_targets: list[Target] = [*self.signals.targets, *self.restrictions.limits]
        if where := situation.where:
            furthest_m = where.front.max_m + where.horizon_m
            track_targets += where.line.limits.between(where.rear_m, furthest_m)
            track_targets += where.line.buffer_stops.between(where.rear_m, furthest_m)
        loco_lost = self.loco is not None and self.loco.report is None
        findings = Findings(
            track_targets,
            [*self.icaps.targets(), *self.crossings.targets],
            passed,
            self._senses.faults(self.position, situation, self.signals.missed, loco_lost=loco_lost),
            waiting=self.radio is not None and (self.signals.waiting or self.crossings.waiting),
            rolled_away=self._rolled_away(),
            esr_met=esr_met,
        )
        self.supervisor.update(situation, findings)

    def _rolled_away(self) -> bool:
        if self.loco is None:
            return False
        report, mode = self.loco.report, self.supervisor.mode
        selector = report.selector if report and mode in SUPERVISED else None
        if report and mode is Mode.DATA_ENTRY:  # no movement at all is allowed yet
            selector = Selector.NEUTRAL
        situation, wheel_mps = self.situation, report.wheel_mps if report else None
        return self._roll_away.rolled(
            situation.now_s, selector, wheel_mps, situation.motion, self.position.place
        )

    def _transmit(self, now_s: float) -> bytes:
        if self.radio is None or not self.radio.ready(now_s):
            return b""
        wants = [*self.icaps.wants(), *self.signals.wants, *self.crossings.wants]
        sent = self.radio.transmit(now_s, wants)
        if sent is None:
            return b""
        self.icaps.sent(now_s, sent)
        message = sent.question.__struct_config__.tag
        self._journal.add("radio_tx", message=str(message), to=sent.device.name)
        return sent.frame

    def _report(self, now_s: float) -> tuple[Event, ...]:
        journal, supervisor, where = self._journal, self.supervisor, self.situation.where
        if self.refused and now_s > self._refused_until_s:
            self.refused = ""
        while supervisor.entered:
            journal.mode(supervisor.entered.pop(0))
        self.raised = raised_alerts(self)
        journal.gps(self.position.gps)
        journal.icaps(panel_text(self.icaps.current))
        journal.target(supervisor.verdict.shown, where.front.direction if where else 1)
        journal.commands(supervisor.status, supervisor.brake, supervisor.brake_cause)
        journal.alerts(self.raised)
        place = self.position.place
        return journal.take(now_s, place.along_m if place else None)
