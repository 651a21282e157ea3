"""Control's state as plain values, for a desk. Places are `along_m`."""

from msgspec import Struct

from cabunit.control.accounts import Account, Block, reserved
from cabunit.control.alarms import TEXTS
from cabunit.control.track import Extent, Piece, pieces_of
from cabunit.core.link.orders import Order, OrderState, Sighting
from cabunit.route.signs import Territory


class OrderRow(Struct, frozen=True):
    number: int
    state: str  # offered, confirmed, in_effect, fulfilled or cancelled
    to: str
    track: str
    direction: int
    from_m: int
    limit_m: int
    cancels: bool
    pieces: tuple[Piece, ...]


class TrainRow(Struct, frozen=True):
    address: int
    name: str
    order: OrderRow | None
    offer: OrderRow | None
    reserved: tuple[Piece, ...]  # all that no other train can be given
    extent: Extent | None  # where it may have been at its last report
    facing: int  # 0: not known
    standing: bool
    heard_s: float | None
    alarms: tuple[str, ...]  # in words


class ControlView(Struct, frozen=True):
    recovered: bool
    trains: tuple[TrainRow, ...]
    blocks: tuple[Block, ...]


def order_row(territory: Territory, order: Order, state: str) -> OrderRow:
    to, pieces = territory.locations[order.to].name, tuple(pieces_of(territory, order))
    places = int(order.direction), order.from_m, order.limit_m
    return OrderRow(order.number, state, to, order.goal.value, *places, order.cancels, pieces)


def order_rows(territory: Territory, account: Account) -> tuple[OrderRow | None, OrderRow | None]:
    held, pending = account.held, account.pending
    offered = "confirmed" if account.confirmed else OrderState.OFFERED.value
    return (
        order_row(territory, held, str(account.state)) if held else None,
        order_row(territory, pending, offered) if pending else None,
    )


def train_row(
    territory: Territory, account: Account, last: tuple[float, Sighting] | None, alarms: list[str]
) -> TrainRow:
    return TrainRow(
        account.address,
        account.name,
        *order_rows(territory, account),
        tuple(reserved(territory, account)),
        last[1].extent(account.facing) if last else account.stands,
        int(account.facing or 0),
        last[1].standing if last else False,
        last[0] if last else None,
        tuple(TEXTS[key] for key in alarms),
    )
