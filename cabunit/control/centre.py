"""Train control: timed inputs in, frozen outputs out."""

from collections import Counter
from collections.abc import Iterable
from math import ceil, floor, isfinite

from msgspec import Struct
from msgspec.structs import replace

from cabunit.control import accounts, paths
from cabunit.control.accounts import Account, Block, Blocks, Record
from cabunit.control.alarms import SILENT_S, TEXTS, alarms_of
from cabunit.control.commands import (
    AccountForPoints,
    Away,
    BlockTrack,
    Cancel,
    Command,
    Dictated,
    Enrol,
    Issue,
    Standing,
    Unblock,
)
from cabunit.control.conflicts import check_block, check_order
from cabunit.control.refusals import Reason, RefusedError
from cabunit.control.view import ControlView, OrderRow, order_rows, train_row
from cabunit.core.link.auth import Signer
from cabunit.core.link.freshness import Rejection
from cabunit.core.link.messages import TRAIN_CONTROL, Answer
from cabunit.core.link.orders import MOST_NUMBER, Report, Sighting
from cabunit.core.link.responder import Heard, Responder
from cabunit.route.signs import Territory

ControlEvent = dict[str, str | int | float | bool | None]  # decoded, a number stays whole

_VOICE_BOUND_M = 20  # either side of a place that a driver reports by voice
_LONGEST_M = 0xFFFF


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
        self._accounts: dict[int, Account] = {}
        self._blocks = Blocks()
        self._recovered = False
        self._seen: dict[int, tuple[float, Sighting]] = {}
        self._heard_s: dict[int, float] = {}
        self._alarms: dict[int, list[str]] = {}
        self._records: list[Record] = []
        self._events: list[ControlEvent] = []
        self._start_s: float | None = None
        self._now_s = self._watched_s = 0.0
        if records is not None:
            self.recover(records)

    def recover(self, records: Iterable[Record]) -> None:
        """Take back all that earlier runs put out, in order."""
        for record in records:
            if isinstance(record, Blocks):
                self._blocks = record
            else:
                self._accounts[record.address] = record
        self._recovered = True

    @property
    def rejected(self) -> Counter[Rejection]:
        """Frames not acted on: forged, stale or replayed."""
        return self._responder.rejected

    def view(self) -> ControlView:
        trains = (
            train_row(self.territory, each, self._seen.get(key), self._alarms.get(key, []))
            for key, each in self._accounts.items()
        )
        return ControlView(self._recovered, tuple(trains), self._blocks.standing)

    def why_not(self, command: Issue) -> RefusedError | None:
        """What would become of this order now. Asking changes nothing."""
        try:
            self._check_recovered()
            self._offered(command)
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
        if data and self._recovered:
            for heard in self._responder.receive(run_s, data):
                radio += self._responder.answer(run_s, heard, self._answer(heard))
        for command in commands:
            try:
                self._obey(command)
            except RefusedError as refusal:
                self._refuse(getattr(command, "train", None), refusal)
        if now_s - self._watched_s >= 1:
            self._watch()
        if not (radio or self._records or self._events):
            return _NOTHING
        output = ControlOutput(radio, tuple(self._records), tuple(self._events))
        self._records, self._events = [], []
        return output

    def _answer(self, heard: Heard) -> Answer | None:
        report, address, territory = heard.question, heard.train, self.territory
        if heard.age_s is None:
            return None
        if not isinstance(report, Report):
            return Answer(())
        before = self._accounts.get(address) or Account(address, str(address))
        account = accounts.heard(territory, before, report)
        self._keep(account)
        self._heard_s[address] = self._now_s
        self._alarm(account, alarms_of(territory, account, report))
        if report.route_version != territory.version:
            self._seen.pop(address, None)
            return Answer(())
        if report.sighting:
            self._seen[address] = self._now_s - heard.age_s, report.sighting
        if accounts.misread(territory, before, report):
            cause = f"the read-back of order {report.offer} does not match it"
            self._refuse(account.name, RefusedError(Reason.READ_BACK, cause))
            return Answer((replace(accounts.instruction(account, report), confirmed=False),))
        return Answer((accounts.instruction(account, report),))

    def _obey(self, command: Command) -> None:
        self._check_recovered()
        match command:
            case Enrol():
                self._enrol(command)
            case Issue():
                self._keep(self._offered(command))
            case Cancel():
                self._keep(paths.cancelled(self._account(command.train), self._next_number()))
            case Dictated():
                account = self._account(command.train)
                if account.pending is None or account.pending.cancels:
                    raise RefusedError(
                        Reason.NOTHING_TO_DO, f"{account.name} has no order on offer"
                    )
                self._keep(accounts.in_effect(account, account.pending, None))
            case Standing():
                self._stand(command)
            case Away():
                self._send_away(self._account(command.train))
            case AccountForPoints():
                account = self._account(command.train)
                if Reason.POINTS not in self._alarms.get(account.address, ()) or not account.held:
                    raise RefusedError(
                        Reason.NOTHING_TO_DO, f"{account.name} reports no failed points"
                    )
                self._keep(replace(account, points_excused=account.held.number))
            case BlockTrack():
                self._block(command)
            case Unblock():
                self._unblock(command.number)

    def _check_recovered(self) -> None:
        if not self._recovered:
            raise RefusedError(Reason.NOT_RECOVERED, "the journal has not been recovered")

    def _check_record_complete(self) -> None:
        """A train that cannot be placed may be anywhere."""
        for address, account in self._accounts.items():
            alarms, name = self._alarms.get(address, ()), account.name
            if "unrecorded" in alarms:
                raise RefusedError(Reason.NOT_RECOVERED, f"{name}: {TEXTS['unrecorded']}")
            if "route_version" in alarms and not account.placed:
                raise RefusedError(Reason.ROUTE_VERSION, f"{name}: {TEXTS['route_version']}")
            if not account.placed:
                raise RefusedError(Reason.NO_POSITION, f"where {name} is has not been reported")

    def _account(self, train: str) -> Account:
        wanted, known = train.casefold(), self._accounts.values()
        named = [each for each in known if each.name.casefold() == wanted]
        for account in named or [each for each in known if str(each.address) == wanted]:
            return account
        raise RefusedError(Reason.UNKNOWN_TRAIN, f"no train is called {train}")

    def _location(self, name: str) -> int:
        location = self.territory.location(name)
        if location is None:
            raise RefusedError(Reason.NO_SUCH_PLACE, f"no location is called {name}")
        return self.territory.locations.index(location)

    def _next_number(self) -> int:
        highest = max(each.issued for each in self._accounts.values())
        if highest >= MOST_NUMBER:
            raise RefusedError(Reason.BUSY, "every order number has been used")
        return highest + 1

    def _offered(self, command: Issue) -> Account:
        account, territory = self._account(command.train), self.territory
        to = self._location(command.to)
        self._check_record_complete()
        last = self._seen.get(account.address)
        if last is None and "route_version" in self._alarms.get(account.address, ()):
            raise RefusedError(Reason.ROUTE_VERSION, f"{account.name}: {TEXTS['route_version']}")
        if last is None or self._now_s - last[0] > SILENT_S:
            raise RefusedError(Reason.NO_POSITION, f"{account.name} has no recent position")
        order = paths.order_for(territory, account, last[1], self._next_number(), to, command.goal)
        if command.start:
            start = territory.locations[self._location(command.start)]
            paths.check_start(account, last[1], order, start)
        others = [each for each in self._accounts.values() if each is not account]
        check_order(territory, order, others, self._blocks.standing)
        return paths.offered(account, order)

    def _enrol(self, command: Enrol) -> None:
        address, name = command.address, command.name
        if not 0 <= address <= 0xFFFF or not name.strip():
            raise RefusedError(
                Reason.UNKNOWN_TRAIN, "a train needs a name, and an address to 65535"
            )
        others = (each for each in self._accounts.values() if each.address != address)
        if any(each.name.casefold() == name.casefold() for each in others):
            raise RefusedError(Reason.BUSY, f"another train is called {name}")
        account = self._accounts.get(address) or Account(address, name)
        facing, road = command.facing or account.facing, command.road or account.road
        account = replace(account, name=name, facing=facing, road=road)
        if last := self._seen.get(address):
            account = accounts.sighted(self.territory, account, last[1])
        self._keep(account)

    def _stand(self, command: Standing) -> None:
        old, facing = self._account(command.train), command.facing
        if not (abs(command.front_m) < 1e9 and 0 < command.length_m <= _LONGEST_M):
            raise RefusedError(Reason.NO_SUCH_PLACE, "that is no place and length for a train")
        front_m, length_m = round(command.front_m), ceil(command.length_m)
        seen = Sighting(front_m - _VOICE_BOUND_M, front_m + _VOICE_BOUND_M, length_m, facing)
        self._seen[old.address] = self._now_s, seen
        account = Account(old.address, old.name, old.issued, facing=facing, road=command.road)
        self._keep(replace(account, stands=seen.extent()))
        self._alarm(account, [])

    def _send_away(self, old: Account) -> None:
        if old.live or old.pending:
            raise RefusedError(Reason.BUSY, f"{old.name} has an order")
        self._seen.pop(old.address, None)
        self._keep(Account(old.address, old.name, old.issued, away=True))
        self._alarm(old, [])

    def _block(self, command: BlockTrack) -> None:
        low_m, high_m = sorted((command.from_m, command.to_m))
        if not (isfinite(low_m) and isfinite(high_m) and self.territory.touches(low_m, high_m)):
            raise RefusedError(Reason.NO_SUCH_PLACE, "that is not in train order territory")
        self._check_record_complete()
        extent = floor(low_m), max(ceil(high_m), floor(low_m) + 1)
        check_block(self.territory, extent, self._accounts.values())
        block = Block(self._blocks.issued + 1, *extent, command.purpose)
        self._keep_blocks(Blocks(block.number, (*self._blocks.standing, block)), block, "blocked")

    def _unblock(self, number: int) -> None:
        standing = self._blocks.standing
        block = next((each for each in standing if each.number == number), None)
        if block is None:
            raise RefusedError(Reason.NOTHING_TO_DO, f"there is no block {number}")
        rest = tuple(each for each in standing if each is not block)
        self._keep_blocks(replace(self._blocks, standing=rest), block, "lifted")

    def _keep_blocks(self, blocks: Blocks, block: Block, state: str) -> None:
        self._blocks = blocks
        self._records.append(blocks)
        self._say("block", number=block.number, state=state, from_m=block.from_m, to_m=block.to_m)

    def _keep(self, account: Account) -> None:
        before = self._accounts.get(account.address)
        if account == before:
            return
        self._accounts[account.address] = account
        self._records.append(account)
        if before is None or before.name != account.name:
            self._say("train", train=account.name, address=account.address)
        old, new = (
            {row.number: row for row in order_rows(self.territory, each) if row} if each else {}
            for each in (before, account)
        )
        for number, row in old.items():
            if number not in new and row.state not in ("fulfilled", "cancelled"):
                self._say_order(account, replace(row, state="cancelled"))
        for number, row in new.items():
            if number in old and row.from_m != old[number].from_m:
                self._say("given_back", train=account.name, number=number, to_m=row.from_m)
            if number not in old or row.state != old[number].state:
                self._say_order(account, row)

    def _say_order(self, account: Account, row: OrderRow) -> None:
        names = ("number", "state", "to", "track", "limit_m", "cancels")
        self._say("order", train=account.name, **{name: getattr(row, name) for name in names})

    def _alarm(self, account: Account, alarms: list[str]) -> None:
        for key in alarms:
            if key not in self._alarms.get(account.address, ()):
                self._say("alarm", train=account.name, key=key, text=TEXTS[key])
        self._alarms[account.address] = alarms

    def _watch(self) -> None:
        self._watched_s = self._now_s
        for address, account in self._accounts.items():
            silent_s = self._now_s - self._heard_s.setdefault(address, self._now_s)
            alarms = self._alarms.get(address, [])
            if account.live and silent_s > SILENT_S and "silent" not in alarms:
                self._alarm(account, [*alarms, "silent"])

    def _refuse(self, train: str | None, refusal: RefusedError) -> None:
        self._say("refused", train=train, reason=refusal.reason.value, text=refusal.text)

    def _say(self, event: str, **fields: str | float | None) -> None:
        self._events.append({"event": event, **fields})
