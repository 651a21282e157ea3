"""Carrying out a controller's commands, or raising RefusedError."""

from math import ceil, floor, isfinite

from msgspec.structs import replace

from cabunit.control import accounts, paths
from cabunit.control.accounts import Account, Block, Blocks
from cabunit.control.alarms import SILENT_S, TEXTS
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
from cabunit.control.register import Register
from cabunit.core.link.orders import MOST_NUMBER, Sighting

_VOICE_BOUND_M = 20  # either side of a place that a driver reports by voice
_LONGEST_M = 0xFFFF
_RECENT_S = 30.0  # a cab's report this fresh outranks a word by voice


def obey(register: Register, now_s: float, command: Command) -> None:
    _check_recovered(register)
    match command:
        case Enrol():
            _enrol(register, command)
        case Issue():
            register.keep(offered(register, now_s, command))
        case Cancel():
            register.keep(
                paths.cancelled(_account(register, command.train), _next_number(register))
            )
        case Dictated():
            account = _account(register, command.train)
            if account.pending is None or account.pending.cancels:
                raise RefusedError(Reason.NOTHING_TO_DO, f"{account.name} has no order on offer")
            register.keep(accounts.in_effect(account, account.pending, None))
        case Standing():
            _stand(register, now_s, command)
        case Away():
            _send_away(register, _account(register, command.train))
        case AccountForPoints():
            account = _account(register, command.train)
            if Reason.POINTS not in register.alarms.get(account.address, ()) or not account.held:
                raise RefusedError(Reason.NOTHING_TO_DO, f"{account.name} reports no failed points")
            register.keep(replace(account, points_excused=account.held.number))
        case BlockTrack():
            _block(register, command)
        case Unblock():
            _unblock(register, command.number)


def offered(register: Register, now_s: float, command: Issue) -> Account:
    """The train's account with this order on offer. It changes nothing."""
    _check_recovered(register)
    account, territory = _account(register, command.train), register.territory
    to = _location(register, command.to)
    _check_record_complete(register)
    last = register.seen.get(account.address)
    if last is None and "route_version" in register.alarms.get(account.address, ()):
        raise RefusedError(Reason.ROUTE_VERSION, f"{account.name}: {TEXTS['route_version']}")
    if last is None or now_s - last[0] > SILENT_S:
        raise RefusedError(Reason.NO_POSITION, f"{account.name} has no recent position")
    order = paths.order_for(territory, account, last[1], _next_number(register), to, command.goal)
    if command.start:
        start = territory.locations[_location(register, command.start)]
        paths.check_start(account, last[1], order, start)
    others = [each for each in register.accounts.values() if each is not account]
    check_order(territory, order, others, register.blocks.standing)
    return paths.offered(account, order)


def _check_recovered(register: Register) -> None:
    if not register.recovered:
        raise RefusedError(Reason.NOT_RECOVERED, "the journal has not been recovered")


def _check_record_complete(register: Register) -> None:
    """A train that cannot be placed may be anywhere."""
    for address, account in register.accounts.items():
        alarms, name = register.alarms.get(address, ()), account.name
        if "unrecorded" in alarms:
            raise RefusedError(Reason.NOT_RECOVERED, f"{name}: {TEXTS['unrecorded']}")
        if "route_version" in alarms and not account.placed:
            raise RefusedError(Reason.ROUTE_VERSION, f"{name}: {TEXTS['route_version']}")
        if not account.placed:
            raise RefusedError(Reason.NO_POSITION, f"where {name} is has not been reported")


def _account(register: Register, train: str) -> Account:
    wanted, known = train.casefold(), register.accounts.values()
    named = [each for each in known if each.name.casefold() == wanted]
    for account in named or [each for each in known if str(each.address) == wanted]:
        return account
    raise RefusedError(Reason.UNKNOWN_TRAIN, f"no train is called {train}")


def _location(register: Register, name: str) -> int:
    location = register.territory.location(name)
    if location is None:
        raise RefusedError(Reason.NO_SUCH_PLACE, f"no location is called {name}")
    return register.territory.locations.index(location)


def _next_number(register: Register) -> int:
    highest = max(each.issued for each in register.accounts.values())
    if highest >= MOST_NUMBER:
        raise RefusedError(Reason.BUSY, "every order number has been used")
    return highest + 1


def _enrol(register: Register, command: Enrol) -> None:
    address, name = command.address, command.name
    if not 0 <= address <= 0xFFFF or not name.strip():
        raise RefusedError(Reason.UNKNOWN_TRAIN, "a train needs a name, and an address to 65535")
    others = (each for each in register.accounts.values() if each.address != address)
    if any(each.name.casefold() == name.casefold() for each in others):
        raise RefusedError(Reason.BUSY, f"another train is called {name}")
    account = register.accounts.get(address) or Account(address, name)
    facing, road = command.facing or account.facing, command.road or account.road
    account = replace(account, name=name, facing=facing, road=road)
    if last := register.seen.get(address):
        account = accounts.sighted(register.territory, account, last[1])
    register.keep(account)


def _stand(register: Register, now_s: float, command: Standing) -> None:
    old, facing = _account(register, command.train), command.facing
    if not (abs(command.front_m) < 1e9 and 0 < command.length_m <= _LONGEST_M):
        raise RefusedError(Reason.NO_SUCH_PLACE, "that is no place and length for a train")
    seen_s, last = register.seen.get(old.address, (now_s, None))
    runs = last and not last.standing and now_s - seen_s < _RECENT_S
    if runs and old.live and not old.live.leaves(register.territory):
        raise RefusedError(Reason.BUSY, f"{old.name} has just reported that it is moving")
    front_m, length_m = round(command.front_m), ceil(command.length_m)
    seen = Sighting(front_m - _VOICE_BOUND_M, front_m + _VOICE_BOUND_M, length_m, facing)
    register.seen[old.address] = now_s, seen
    account = Account(old.address, old.name, old.issued, facing=facing, road=command.road)
    register.keep(replace(account, stands=seen.extent()))
    register.alarm(account, [])


def _send_away(register: Register, old: Account) -> None:
    if old.live or old.pending:
        raise RefusedError(Reason.BUSY, f"{old.name} has an order")
    register.seen.pop(old.address, None)
    register.keep(Account(old.address, old.name, old.issued, away=True))
    register.alarm(old, [])


def _block(register: Register, command: BlockTrack) -> None:
    low_m, high_m = sorted((command.from_m, command.to_m))
    if not (isfinite(low_m) and isfinite(high_m) and register.territory.touches(low_m, high_m)):
        raise RefusedError(Reason.NO_SUCH_PLACE, "that is not in train order territory")
    _check_record_complete(register)
    extent = floor(low_m), max(ceil(high_m), floor(low_m) + 1)
    check_block(register.territory, extent, register.accounts.values())
    block = Block(register.blocks.issued + 1, *extent, command.purpose)
    register.keep_blocks(Blocks(block.number, (*register.blocks.standing, block)), block, "blocked")


def _unblock(register: Register, number: int) -> None:
    standing = register.blocks.standing
    block = next((each for each in standing if each.number == number), None)
    if block is None:
        raise RefusedError(Reason.NOTHING_TO_DO, f"there is no block {number}")
    rest = tuple(each for each in standing if each is not block)
    register.keep_blocks(replace(register.blocks, standing=rest), block, "lifted")
