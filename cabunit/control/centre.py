"""Train control: timed inputs in, frozen outputs out."""

from collections import Counter
from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from cabunit.control import accounts
from cabunit.control.accounts import Account, Blocks, Record
from cabunit.control.alarms import SILENT_S, alarms_of
from cabunit.control.commands import Command, Issue
from cabunit.control.obeying import obey, offered
from cabunit.control.refusals import Reason, RefusedError
from cabunit.control.register import ControlEvent, Register
from cabunit.control.view import ControlView, train_row
from cabunit.core.link.auth import Signer
from cabunit.core.link.freshness import Rejection
from cabunit.core.link.messages import TRAIN_CONTROL, Answer
from cabunit.core.link.orders import Report
from cabunit.core.link.responder import Heard, Responder
from cabunit.route.signs import Territory


class ControlOutput(Struct, frozen=True):
    """A host makes `records` durable before it sends `radio` or shows `events`."""

    radio: bytes = b""
    records: tuple[Record, ...] = ()
    events: tuple[ControlEvent, ...] = ()


_NOTHING = ControlOutput()


class Control:
    """Step it on every input, with a clock that never goes back. A deep copy is a snapshot."""

    def __init__(
        self,
        territory: Territory,
        signer: Signer,
        nonce: int,
        records: Iterable[Record] | None = (),
    ) -> None:
        """With None for `records` it refuses everything, and answers no cab, until `recover`."""
        self.territory = territory
        self._responder = Responder(signer, nonce, [TRAIN_CONTROL])
        self._register = Register(territory)
        self._heard_s: dict[int, float] = {}
        self._start_s: float | None = None
        self._now_s = self._watched_s = 0.0
        if records is not None:
            self.recover(records)

    def recover(self, records: Iterable[Record]) -> None:
        """Take back all that earlier runs put out, in order."""
        for record in records:
            if isinstance(record, Blocks):
                self._register.blocks = record
            else:
                self._register.accounts[record.address] = record
        self._register.recovered = True

    @property
    def rejected(self) -> Counter[Rejection]:
        """Frames not acted on: forged, stale or replayed."""
        return self._responder.rejected

    def view(self) -> ControlView:
        register = self._register
        trains = (
            train_row(self.territory, each, register.seen.get(key), register.alarms.get(key, []))
            for key, each in register.accounts.items()
        )
        return ControlView(register.recovered, tuple(trains), register.blocks.standing)

    def why_not(self, command: Issue) -> RefusedError | None:
        """What would become of this order now. Asking changes nothing."""
        try:
            offered(self._register, self._now_s, command)
        except RefusedError as refusal:
            return refusal
        return None

    def step(
        self, now_s: float, data: bytes = b"", commands: Iterable[Command] = ()
    ) -> ControlOutput:
        """`data` is what the radio heard."""
        if self._start_s is None:
            self._start_s = now_s
        self._now_s, run_s, radio = now_s, now_s - self._start_s, b""
        if data and self._register.recovered:
            for heard in self._responder.receive(run_s, data):
                radio += self._responder.answer(run_s, heard, self._answer(heard))
        for command in commands:
            try:
                obey(self._register, now_s, command)
            except RefusedError as refusal:
                self._refuse(getattr(command, "train", None), refusal)
        if now_s - self._watched_s >= 1:
            self._watch()
        register = self._register
        if not (radio or register.records or register.events):
            return _NOTHING
        output = ControlOutput(radio, tuple(register.records), tuple(register.events))
        register.records, register.events = [], []
        return output

    def _answer(self, heard: Heard) -> Answer | None:
        report, address, territory = heard.question, heard.train, self.territory
        if heard.age_s is None:
            return None
        if not isinstance(report, Report):
            return Answer(())
        before = self._register.accounts.get(address) or Account(address, str(address))
        account = accounts.heard(territory, before, report)
        self._register.keep(account)
        self._heard_s[address] = self._now_s
        self._register.alarm(account, alarms_of(territory, account, report))
        if report.route_version != territory.version:
            self._register.seen.pop(address, None)
            return Answer(())
        if report.sighting:
            self._register.seen[address] = self._now_s - heard.age_s, report.sighting
        if accounts.misread(territory, before, report):
            cause = f"the read-back of order {report.offer} does not match it"
            self._refuse(account.name, RefusedError(Reason.READ_BACK, cause))
            return Answer((replace(accounts.instruction(account, report), confirmed=False),))
        return Answer((accounts.instruction(account, report),))

    def _watch(self) -> None:
        self._watched_s = self._now_s
        for address, account in self._register.accounts.items():
            silent_s = self._now_s - self._heard_s.setdefault(address, self._now_s)
            alarms = self._register.alarms.get(address, [])
            if account.live and silent_s > SILENT_S and "silent" not in alarms:
                self._register.alarm(account, [*alarms, "silent"])

    def _refuse(self, train: str | None, refusal: RefusedError) -> None:
        self._register.say("refused", train=train, reason=refusal.reason.value, text=refusal.text)
