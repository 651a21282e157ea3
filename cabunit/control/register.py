"""All that control knows. Each change gives a record for the journal, and its events."""

from msgspec.structs import replace

from cabunit.control.accounts import Account, Block, Blocks, Record
from cabunit.control.alarms import TEXTS
from cabunit.control.view import OrderRow, order_rows
from cabunit.core.link.orders import Sighting
from cabunit.route.signs import Territory

ControlEvent = dict[str, str | int | float | bool | None]  # decoded, a number stays whole


class Register:
    def __init__(self, territory: Territory) -> None:
        self.territory = territory
        self.recovered = False
        self.accounts: dict[int, Account] = {}  # by address, as are the next two
        self.seen: dict[int, tuple[float, Sighting]] = {}  # when, and where
        self.alarms: dict[int, list[str]] = {}
        self.blocks = Blocks()
        self.records: list[Record] = []  # these two until they are put out
        self.events: list[ControlEvent] = []

    def keep(self, account: Account) -> None:
        before = self.accounts.get(account.address)
        if account == before:
            return
        self.accounts[account.address] = account
        self.records.append(account)
        if before is None or before.name != account.name:
            self.say("train", train=account.name, address=account.address)
        old, new = (
            {row.number: row for row in order_rows(self.territory, each) if row} if each else {}
            for each in (before, account)
        )
        for number, row in old.items():
            if number not in new and row.state not in ("fulfilled", "cancelled"):
                self._say_order(account, replace(row, state="cancelled"))
        for number, row in new.items():
            if number in old and row.from_m != old[number].from_m:
                self.say("given_back", train=account.name, number=number, to_m=row.from_m)
            if number not in old or row.state != old[number].state:
                self._say_order(account, row)

    def keep_blocks(self, blocks: Blocks, block: Block, state: str) -> None:
        self.blocks = blocks
        self.records.append(blocks)
        self.say("block", number=block.number, state=state, from_m=block.from_m, to_m=block.to_m)

    def alarm(self, account: Account, alarms: list[str]) -> None:
        for key in alarms:
            if key not in self.alarms.get(account.address, ()):
                self.say("alarm", train=account.name, key=key, text=TEXTS[key])
        self.alarms[account.address] = alarms

    def say(self, event: str, **fields: str | float | None) -> None:
        self.events.append({"event": event, **fields})

    def _say_order(self, account: Account, row: OrderRow) -> None:
        names = ("number", "state", "to", "track", "limit_m", "cancels")
        self.say("order", train=account.name, **{name: getattr(row, name) for name in names})
