"""Control's record of one train, and what a report from its cab does to it.

Track is reserved before a cab hears of it, and freed only by that cab's word that it no longer
holds it. Silence and time free nothing.
"""

from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from cabunit.control.refusals import Reason
from cabunit.control.track import Extent, Piece, pieces, pieces_of
from cabunit.core.link.orders import Instruction, Order, OrderState, Report, Sighting
from cabunit.route.direction import Direction
from cabunit.route.signs import Territory

Road = Literal["main", "loop"]

_SLACK_M = 25  # a standing train's record is not rewritten for a smaller gain of track


class Account(Struct, frozen=True, tag="train", omit_defaults=True):
    """The journal stores it, so fields may be added but not changed."""

    address: int
    name: str
    issued: int = 0  # the highest order number that it has had
    held: Order | None = None  # its track stays reserved after it has ended
    state: OrderState | None = None  # of `held`
    pending: Order | None = None
    confirmed: bool = False  # the cab may have put `pending` into effect
    written: Order | None = None  # entered in the cab, and not one of control's
    stands: Extent | None = None  # where it is, if it has no order or is outside it
    facing: Direction | None = None
    road: Road | None = None  # by the controller's word, where no order says
    points_excused: int = 0  # the order whose failed points the controller has accounted for
    away: bool = False  # off the running line, by the controller's word, until it next reports
    astray: bool = False  # of its ordered track, until the controller says where it stands

    @property
    def live(self) -> Order | None:
        return self.held if self.state is OrderState.IN_EFFECT else None

    @property
    def placed(self) -> bool:
        return bool(self.held or self.stands or self.away)

    @property
    def orders(self) -> list[Order]:
        return [each for each in (self.held, self.pending, self.written) if each]


class Block(Struct, frozen=True):
    """Track closed for work, main and loop alike."""

    number: int
    from_m: int
    to_m: int
    purpose: str


class Blocks(Struct, frozen=True, tag="blocks"):
    issued: int = 0
    standing: tuple[Block, ...] = ()


Record = Account | Blocks  # each takes the place of the last for the same train, or of the blocks


def reserved(territory: Territory, account: Account) -> list[Piece]:
    found = [piece for order in account.orders for piece in pieces_of(territory, order)]
    if account.stands:
        road = None if account.held else account.road
        loops = None if road is None else range(len(territory.locations) * (road == "loop"))
        found += pieces(territory, account.stands, loops)
    return found


def same_words(written: Order | None, order: Order | None) -> bool:
    """Whether a driver has written this order down as it was issued."""
    if written is None or order is None or order.cancels:
        return False
    return (written.number, written.to, written.goal) == (order.number, order.to, order.goal)


def speaks_of_held(account: Account, report: Report) -> bool:
    if report.written:
        return same_words(report.written, account.held)
    return account.held is not None and report.number == account.held.number


def misread(territory: Territory, account: Account, report: Report) -> bool:
    order = account.pending
    return (
        order is not None
        and report.offer == order.number
        and report.read_back not in (None, order.digest(territory.version))
    )


def heard(territory: Territory, account: Account, report: Report) -> Account:
    if report.route_version != territory.version:
        return account  # its places may mean anything
    pending, seen = account.pending, report.sighting
    if pending and (
        (account.confirmed and report.number == pending.number)
        or same_words(report.written, pending)
    ):
        account = in_effect(account, pending, seen)
    elif pending and not account.confirmed and report.offer == pending.number:
        if misread(territory, account, report):
            account = replace(account, pending=None)
        elif report.read_back is not None:
            account = replace(account, confirmed=True)
    if report.astray and (report.written or speaks_of_held(account, report)):
        account = replace(account, astray=True)
    if speaks_of_held(account, report):
        account = _given_back(account, report)
    elif report.written and report.written.to < len(territory.locations):
        account = replace(account, written=report.written)
    account = replace(account, issued=max(account.issued, report.number))
    return sighted(territory, account, seen) if seen else account


def in_effect(account: Account, order: Order, seen: Sighting | None) -> Account:
    """The cab has put this in the place of whatever it held."""
    state = OrderState.CANCELLED if order.cancels else OrderState.IN_EFFECT
    if order.cancels and seen and seen.standing and not order.shunts:
        way = order.direction
        front_m = max(way * along_m for along_m in seen.extent(account.facing))
        reach_m = min(max(front_m, way * order.from_m), way * order.limit_m)
        order = replace(order, limit_m=way * reach_m)
    return replace(
        account, held=order, state=state, pending=None, confirmed=False, written=None, road=None
    )


def release_refused(account: Account, report: Report) -> Reason | None:
    """Why track that the cab gives back stays reserved."""
    held, seen = account.held, report.sighting
    if held is None or held.shunts or not speaks_of_held(account, report):
        return None
    way = held.direction
    if way * report.from_m <= way * held.from_m:
        return None
    if seen is None:
        return Reason.REAR_FOUL
    longest = replace(seen, length_m=max(seen.length_m, held.length_m))
    if min(way * along_m for along_m in longest.extent(account.facing)) < way * report.from_m:
        return Reason.REAR_FOUL
    return Reason.POINTS if report.points_failed and account.points_excused != held.number else None


def _given_back(account: Account, report: Report) -> Account:
    held = account.held
    assert held
    if account.live and report.state in (OrderState.FULFILLED, OrderState.CANCELLED):
        account = replace(account, state=report.state)
    if held.shunts or release_refused(account, report):
        return account
    way = held.direction
    from_m = min(max(way * held.from_m, way * report.from_m), way * held.limit_m)
    return replace(account, held=replace(held, from_m=way * from_m))


def outside(territory: Territory, account: Account, seen: Sighting) -> bool:
    """Whether either end of the train is certainly on territory that it does not hold."""
    spans = [
        each.span for each in account.orders if each is not account.pending or account.confirmed
    ]
    back_m = (seen.facing or account.facing or 0) * seen.length_m
    for shift_m in (0, back_m):
        least_m, most_m = seen.least_m - shift_m, seen.most_m - shift_m
        within = any(low_m <= least_m and most_m <= high_m for low_m, high_m in territory.spans)
        if within and not any(low_m <= most_m and least_m <= high_m for low_m, high_m in spans):
            return True
    return False


def sighted(territory: Territory, account: Account, seen: Sighting) -> Account:
    facing, old = seen.facing or account.facing, account.stands
    extent: Extent | None = seen.extent(facing)
    assert extent
    if account.held and territory.touches(*extent):
        if not (account.astray or outside(territory, account, seen)):
            extent = None
    elif old and 0 <= extent[0] - old[0] <= _SLACK_M and 0 <= old[1] - extent[1] <= _SLACK_M:
        extent = old
    return replace(account, facing=facing, stands=extent, away=False)


def instruction(account: Account, report: Report) -> Instruction:
    """The answer to a report that has been `heard`."""
    order = account.pending
    claims = report.state is OrderState.IN_EFFECT and not report.written
    void = report.number if claims and not (account.live and speaks_of_held(account, report)) else 0
    if order is None:
        return Instruction(void=void)
    has_it = report.offer == order.number
    confirmed = account.confirmed and has_it and report.read_back is not None
    return Instruction(order.number, None if has_it else order, confirmed, void)
