"""An order or a block against all else that is on the line."""

from collections.abc import Iterable

from cabunit.control.accounts import Account, Block, reserved
from cabunit.control.refusals import Reason, RefusedError
from cabunit.control.track import Extent, Piece, pieces, pieces_of, shared, touch, whole
from cabunit.core.link.orders import Order
from cabunit.route.signs import Goal, Territory

OVERLAP_M = 200  # between limits that face each other on one track
STANDING_ROOM_M = 30  # to spare between clearance posts: no train stops on the very post
_BEYOND_THE_END_M = 2000  # a train that leaves the territory is not stopped at its End sign


def check_order(
    territory: Territory, order: Order, others: Iterable[Account], blocks: Iterable[Block]
) -> None:
    wanted = pieces_of(territory, order)
    if order.leaves(territory):
        low_m, high_m = sorted((order.limit_m, order.limit_m + order.direction * _BEYOND_THE_END_M))
        wanted.append(Piece(low_m, high_m))
    for block in blocks:
        if shared(wanted, pieces(territory, (block.from_m, block.to_m), None)):
            raise RefusedError(
                Reason.BLOCKED, f"block {block.number} is in the way: {block.purpose}"
            )
    for other in others:
        _check_cross(territory, order, other)
        if shared(wanted, reserved(territory, other)):
            raise RefusedError(Reason.OVERLAP, f"{other.name} holds track on the way")
        for way, limit_m in _limits(order):
            facing_m = [m for each in other.orders for w, m in _limits(each) if w != way]
            if any(0 <= way * (along_m - limit_m) < OVERLAP_M for along_m in facing_m):
                cause = f"the opposing limit of {other.name} is closer than {OVERLAP_M} m"
                raise RefusedError(Reason.LIMITS_TOO_CLOSE, cause)


def check_block(territory: Territory, extent: Extent, accounts: Iterable[Account]) -> None:
    for account in accounts:
        if shared(pieces(territory, extent, None), reserved(territory, account)):
            raise RefusedError(Reason.OVERLAP, f"{account.name} holds some of that track")


def _limits(order: Order) -> list[tuple[int, int]]:
    return [(order.direction, order.limit_m), *([(-1, order.from_m)] if order.shunts else [])]


def _check_cross(territory: Territory, order: Order, other: Account) -> None:
    location = territory.locations[order.to]
    if not location.clearance or order.goal not in (Goal.MAIN, Goal.LOOP):
        return
    low_m, high_m = whole(location.clearance)
    for theirs in other.orders:
        opposing = theirs.direction is not order.direction and not theirs.shunts
        if not (opposing and touch(theirs.span, (low_m, high_m))):
            continue
        if (order.to in theirs.loops) == (order.goal is Goal.LOOP):
            cause = (
                f"{other.name} has the {order.goal} at {location.name}; a cross needs both tracks"
            )
            raise RefusedError(Reason.SAME_TRACK, cause)
        if min(order.length_m, theirs.length_m) + STANDING_ROOM_M > high_m - low_m:
            cause = (
                f"neither train fits the {high_m - low_m} m between the posts at {location.name}"
            )
            raise RefusedError(Reason.NEITHER_FITS, cause)
