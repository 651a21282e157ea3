"""Pieces of track. Main and loop are separate only between a location's clearance posts."""

from collections.abc import Container, Iterable

from msgspec import Struct

from cabunit.core.link.orders import Order
from cabunit.route.signs import Span, Territory

Extent = tuple[int, int]  # whole metres of `along_m`, lower end first


class Piece(Struct, frozen=True):
    from_m: int
    to_m: int
    loop: bool = False


def whole(span: Span) -> Extent:
    return round(span[0]), round(span[1])


def touch(one: Span, other: Span) -> bool:
    """Sharing only an end is not touching."""
    return max(one[0], other[0]) < min(one[1], other[1])


def pieces(territory: Territory, extent: Extent, loops: Container[int] | None) -> list[Piece]:
    """By way of the loops at these locations; by both tracks everywhere if that is None."""
    found, (main_m, end_m) = [], extent
    for index, location in enumerate(territory.locations):
        if not location.clearance or not (loops is None or index in loops):
            continue
        low_m, high_m = whole(location.clearance)
        loop = Piece(max(low_m, extent[0]), min(high_m, end_m), loop=True)
        if loop.from_m < loop.to_m:
            found.append(loop)
            if loops is not None:
                found.append(Piece(main_m, loop.from_m))
                main_m = loop.to_m
    return [each for each in (*found, Piece(main_m, end_m)) if each.from_m < each.to_m]


def pieces_of(territory: Territory, order: Order) -> list[Piece]:
    return pieces(territory, order.span, None if order.shunts else order.loops)


def shared(some: Iterable[Piece], others: list[Piece]) -> list[Piece]:
    return [
        Piece(max(one.from_m, other.from_m), min(one.to_m, other.to_m), one.loop)
        for one in some
        for other in others
        if one.loop == other.loop and touch((one.from_m, one.to_m), (other.from_m, other.to_m))
    ]
