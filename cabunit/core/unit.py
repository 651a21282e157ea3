"""The cab unit: timed inputs in, frozen outputs out. It composes the core, and holds no rule."""

from collections.abc import Iterable
from contextlib import suppress
from typing import TypeVar

from msgspec import Struct, ValidationError
from msgspec.structs import replace

from cabunit.core.braking.train import Train
from cabunit.core.events import Event, Journal
from cabunit.core.inputs import (
    Button,
    Check,
    EnterOrder,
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
from cabunit.core.link.wayside_link import WaysideLink
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.loco.interface import LocoInterface
from cabunit.core.position.model import Fix, Position
from cabunit.core.protections.crossings.protection import Crossings
from cabunit.core.protections.indicators import Indicators
from cabunit.core.protections.line_speeds import LineSpeeds
from cabunit.core.protections.loops.protection import Loops
from cabunit.core.protections.orders.protection import Orders
from cabunit.core.protections.protection import Protection
from cabunit.core.protections.restrictions import FedRestrictions
from cabunit.core.protections.signals.protection import Signals
from cabunit.core.screen.active_messages import raised_alerts
from cabunit.core.screen.cab_screen import ToShow, cab_state
from cabunit.core.screen.instruments import Reading, reading_of
from cabunit.core.screen.state import CabState
from cabunit.core.supervision.data_entry import DataEntry
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.findings import Findings, Raised, combined
from cabunit.core.supervision.mode_selection import ModeSelection
from cabunit.core.supervision.remembered import Remembered, route_mark
from cabunit.core.supervision.senses import Senses
from cabunit.core.supervision.situation import Situation
from cabunit.core.supervision.start_up import StartUp
from cabunit.core.supervision.supervisor import Supervisor
from cabunit.core.supervision.targets import Barred
from cabunit.route.model import Route

# Where two radio wants are equally pressing, the earlier protection's goes first.
PROTECTIONS: tuple[type[Protection], ...] = (
    Orders,  # before Loops, so that it sees a press of Set for Loop
    Loops,
    Signals,
    Indicators,
    Crossings,
    FedRestrictions,
    LineSpeeds,
)

_Action = Button | EnterTrain | EnterOrder
_Kind = TypeVar("_Kind", bound=Protection)


class Setup(Struct, frozen=True):
    """All that a run depends on besides its inputs and its key."""

    route: Route
    trains: tuple[Train, ...]  # offered in Data Entry, in this order
    confirmed: bool = False  # the first of them completes Data Entry at start-up
    address: int = 1
    nonce: int = 0  # a live host must draw a fresh one at every start
    has_radio: bool = True
    has_loco: bool = False
    remembered: Remembered | None = None  # by the run before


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
        self.radio: WaysideLink | None = None
        if setup.has_radio:
            if signer is None:
                raise ValueError("a unit with a radio needs a signer")
            self.radio = WaysideLink(signer, setup.address, setup.nonce, settings)
        self.loco = LocoInterface() if setup.has_loco else None
        self._senses = Senses(route, self.loco, has_radio=setup.has_radio)
        if setup.trains:
            self._senses.expect_train(setup.trains[0])
        self._protections = [kind(route) for kind in PROTECTIONS if kind.applies_to(route)]
        self._orders = self.protection(Orders) if Orders.applies_to(route) else None
        lines = list(self._senses.orientation.lines.values())
        self.supervisor = Supervisor(settings, lines, self._barred)
        self.data_entry = DataEntry(setup.trains, route.units)
        self._start_up = StartUp(route, self.loco)
        confirmed = setup.trains[0] if setup.confirmed and setup.trains else None
        self._modes = ModeSelection(
            self.supervisor, self._senses, self._start_up, self.data_entry, confirmed
        )
        self._journal = Journal()
        self.raised: list[Raised] = []
        if setup.remembered and setup.remembered.route == route_mark(route):
            self._recall(setup.remembered)

    def _recall(self, kept: Remembered) -> None:
        self._senses.recall(kept)
        self.supervisor.holding.recall(kept)
        if self.loco and kept.direct_release and kept.lowest and not kept.lowest[0]:
            self.supervisor.air_hold.held = True
        for protection in self._protections:
            with suppress(KeyError, ValidationError):  # saved by a release that kept other facts
                protection.recall(kept.facts[type(protection).__name__])

    def remembered(self) -> Remembered:
        """For the host to keep, and to give to the next run in its `Setup`."""
        facts = {type(each).__name__: each.remembered() for each in self._protections}
        train = self.supervisor.train
        kept = Remembered(
            route_mark(self.setup.route),
            lowest=self.supervisor.holding.lowest_known,
            slowest=self.supervisor.holding.slowest,
            blind_m=self.supervisor.holding.blind_m,
            rolled=tuple(sorted(self.supervisor.holding.rolled)),
            facts={name: kept for name, kept in facts.items() if kept},
            direct_release=train.direct_release if train else self.supervisor.air_hold.held,
        )
        return self._senses.remember(kept)

    @property
    def checks(self) -> tuple[Check, ...]:
        return self._start_up.checks

    @property
    def situation(self) -> Situation:
        return self._senses.situation

    @property
    def position(self) -> Position:
        return self._senses.position

    @property
    def last_fix(self) -> tuple[float, Fix] | None:
        return self._senses.last_fix

    def protection(self, kind: type[_Kind]) -> _Kind:
        return next(each for each in self._protections if isinstance(each, kind))

    def state(self) -> CabState:
        """What the screen shows now. Asking changes nothing."""
        situation = self.situation
        show = ToShow(
            route=self.setup.route,
            first_train=next(iter(self.setup.trains), None),
            situation=situation,
            position=self.position,
            last_fix=self.last_fix,
            supervisor=self.supervisor,
            data_entry=self.data_entry,
            loco=self.loco,
            radio=self.radio.contact(situation.now_s) if self.radio else None,
            drawings=[each.drawing(situation) for each in self._protections],
            raised=self.raised,
            enabled=self._modes.enabled(),
            checks=self.checks,
            chimes=self._journal.chimes,
        )
        return cab_state(show)

    def step(self, now_s: float, inputs: Iterable[Input] = ()) -> Output:
        senses, supervisor = self._senses, self.supervisor
        actions = self._take(now_s, inputs)
        self._modes.check_equipment(now_s)
        situation = senses.situate(now_s, supervisor.train)
        if self._orders:
            situation = replace(situation, ordered_loops=self._orders.tracks)
        for protection in self._protections:
            protection.follow(situation)
        for action in actions:
            self._act(action, situation)
        found = [protection.findings(situation) for protection in self._protections]
        found.append(senses.findings(supervisor.mode))
        findings = combined(found)
        supervisor.update(situation, findings)

        radio, brake, loco = self._transmit(now_s, findings), supervisor.brake, b""
        if self.loco and not self._modes.silent:
            loco = self.loco.heartbeat(now_s, brake, traction_cut=supervisor.traction_cut)
        verdicts = self.radio.take_verdicts() if self.radio else ()
        reading = reading_of(
            situation, senses.position, supervisor.verdict, findings.loop, senses.first_fix_s
        )
        events = self._report(reading.t, situation, findings, brake)
        return Output(radio, loco, brake, events, verdicts, reading)

    def _take(self, now_s: float, inputs: Iterable[Input]) -> list[_Action]:
        """Take in the inputs. The driver's are returned, to be judged on the newest position."""
        gps = loco = b""
        fixes: list[Fix] = []
        actions: list[_Action] = []
        for item in inputs:
            match item:
                case GpsBytes():
                    gps += item.data
                case LocoBytes():
                    loco += item.data
                case RadioBytes():
                    self._hear(now_s, item.data)
                case GpsFix():
                    fixes.append(item.fix)
                case Press():
                    actions.append(item.button)
                case EnterTrain() | EnterOrder():
                    actions.append(item)
                case HostChecks():
                    self._start_up.tell(item.checks)
                case EquipmentFault():
                    self.supervisor.fail(Fault.EQUIPMENT_FAILED, item.detail)
        return actions + self._senses.read(now_s, gps, fixes, loco)

    def _barred(self) -> list[Barred]:
        return [it for each in self._protections for it in each.barred()]

    def _hear(self, now_s: float, data: bytes) -> None:
        for reply in self.radio.receive(now_s, data) if self.radio else ():
            for protection in self._protections:
                protection.hear(now_s, reply)

    def _act(self, action: _Action, situation: Situation) -> None:
        if isinstance(action, EnterTrain):
            self._modes.enter(action)
            return
        if isinstance(action, EnterOrder):
            if self._orders:
                self._orders.enter(action)
            return
        accepted = self._modes.press(action) or any(
            protection.press(action, situation) for protection in self._protections
        )
        self._journal.add("press", button=action.value, accepted=accepted)

    def _transmit(self, now_s: float, findings: Findings) -> bytes:
        sent = self.radio.transmit(now_s, findings.wants) if self.radio else None
        if sent is None:
            return b""
        for protection in self._protections:
            protection.sent(now_s, sent)
        message = sent.question.__struct_config__.tag
        self._journal.add("radio_tx", message=str(message), to=sent.device.name)
        return sent.frame

    def _report(
        self, t: float, situation: Situation, findings: Findings, brake: Brake
    ) -> tuple[Event, ...]:
        journal, supervisor, where = self._journal, self.supervisor, situation.where
        while supervisor.entered:
            journal.mode(supervisor.entered.pop(0))
        self.raised = raised_alerts(
            supervisor,
            situation,
            findings,
            self._start_up.checks,
            refused=self._modes.refused,
            advisory=self.loco is None,
        )
        position = self._senses.position
        journal.gps(position.gps)
        journal.happened(findings.happenings)
        journal.target(supervisor.verdict.shown, where.front.direction if where else 1)
        cause = None if brake is Brake.NONE else supervisor.brake_cause
        journal.commands(supervisor.status, brake, cause)
        journal.alerts(self.raised)
        return journal.take(t, position.place.along_m if position.place else None)
