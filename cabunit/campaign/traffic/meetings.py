"""Where the trains stand, and the orders that a sensible controller would give them."""

from collections.abc import Iterator, Sequence
from itertools import count
from random import Random

from msgspec import Struct

from cabunit.campaign.traffic.line import MIDDLE
from cabunit.core.braking.train import Train
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal, Location, Territory, far_m, near_m
from cabunit.sim.plant import Start
from cabunit.training.scenario.format import Order

_LEAST_GAP_M = 45.0  # on one track at the start; any closer, and control could move neither
_TO_SPARE_M = 100.0


class Working(Struct, frozen=True):
    """One train's part in a run."""

    train: Train
    start: Start
    orders: tuple[Order, ...]  # each waits until control would allow it


def planned(
    dice: Random, territory: Territory, trains: Sequence[Train], *, shunts: bool
) -> list[Working]:
    """Every train can arrive, but only by waiting for another. The first fits the middle loop."""
    way, places = dice.choice(tuple(Direction)), territory.locations
    middle, ahead, behind = places[MIDDLE], places[MIDDLE + way], places[MIDDLE - way]
    first, second, *leaders = trains
    # An order to the yard limit would be too close to the shunt limit, and bar the shunting.
    shunts &= _into(middle, second).track == "main"
    if middle.clearance and not shunts:
        fits = second.length_m <= first.length_m
        tracks = (Goal.MAIN, Goal.LOOP) if fits and dice.random() < 0.3 else (Goal.LOOP, Goal.MAIN)
        calls = [_order(middle, tracks[1])] if tracks[1] is Goal.LOOP else []
        found = [
            Working(
                first, _outside(dice, middle, way), (_order(middle, tracks[0]), _into(ahead, first))
            ),
            Working(second, _outside(dice, middle, way.opposite), (*calls, _into(behind, second))),
        ]
    else:
        work = [_order(middle, Goal.SHUNT)] if shunts else []
        inside = _inside(middle, way, first)
        beyond = _order(ahead, Goal.YARD_LIMIT)
        found = [
            Working(first, inside, (*work, beyond)),
            Working(second, _outside(dice, middle, way, inside, first), (_into(middle, second),)),
        ]
    leading = (ahead, way), (behind, way.opposite)
    for train, (place, its_way) in zip(leaders, leading, strict=False):
        last = places[0 if its_way < 0 else -1]
        goal = Goal.END if its_way in last.ends else Goal.YARD_LIMIT
        found.append(Working(train, _inside(place, its_way, train), (_order(last, goal),)))
    return found


def crowded(dice: Random, territory: Territory, trains: Sequence[Train]) -> list[Working]:
    """In or just outside one location, each wanting to get through it. They may lock solid."""
    places, found = territory.locations, list[Working]()
    index = dice.choice((MIDDLE,) * 18 + (0, len(places) - 1))
    place, first_way = places[index], dice.choice(tuple(Direction))
    for train in trains:
        opposes = found and dice.random() < (0.8 if place.clearance else 0.15)
        wanted, inside = first_way.opposite if opposes else first_way, 0.1 if found else 0.8
        for way in (wanted, wanted.opposite):
            starts = _starts(dice, place, way, train, inside=dice.random() < inside)
            start = next(each for each in starts if _has_room(place, train, each, found))
            beyond = _beyond(territory, train, start)
            # Out there only signals part trains, and this line has none.
            if not any(beyond & _beyond(territory, each.train, each.start) for each in found):
                break
        else:
            continue
        orders = [_order(place, goal) for goal in _calls(dice, place, start, found)]
        if 0 <= index + way < len(places):
            orders.append(_order(places[index + way], Goal.YARD_LIMIT))
        elif way in place.ends:
            orders.append(_order(place, Goal.END))
        found.append(Working(train, start, tuple(orders)))
    return found


def _calls(dice: Random, place: Location, start: Start, others: Sequence[Working]) -> list[Goal]:
    """Where in the location it is sent first, if anywhere."""
    way, room = start.direction, place.clearance or place.shunt
    if room and room[0] < start.along_m < room[1]:
        return [Goal.SHUNT] if dice.random() < 0.15 else []
    if not place.clearance:
        outside = way * start.along_m < way * near_m(place.yard, way)
        return [Goal.YARD_LIMIT] * (outside and dice.random() < 0.5)
    loop_taken = any(
        each.start.in_loop or _order(place, Goal.LOOP) in each.orders for each in others
    )
    return [Goal.MAIN if loop_taken == (dice.random() < 0.9) else Goal.LOOP]


def _order(place: Location, goal: Goal) -> Order:
    return Order(place.name, goal.value, wait=True)


def _into(place: Location, train: Train) -> Order:
    room = place.clearance or place.shunt
    fits = room and train.length_m + _TO_SPARE_M < room[1] - room[0]
    return _order(place, Goal.MAIN if fits else Goal.YARD_LIMIT)


def _outside(
    dice: Random,
    place: Location,
    way: Direction,
    leader: Start | None = None,
    leaders: Train | None = None,
) -> Start:
    """Short of the yard limit, and of any train that stands across it."""
    x_m = way * near_m(place.yard, way)
    if leader and leaders:
        x_m = min(x_m, way * leader.along_m - leaders.length_m)
    return Start(round(way * (x_m - dice.uniform(60, 120))), way)


def _inside(place: Location, way: Direction, train: Train) -> Start:
    """On the main; or across the yard limit of a block location."""
    if span := place.clearance or place.shunt:
        return Start(round((span[0] + span[1] + way * train.length_m) / 2), way)
    return Start(round(near_m(place.yard, way) + way * 30), way)


def _starts(
    dice: Random, place: Location, way: Direction, train: Train, *, inside: bool
) -> Iterator[Start]:
    """Ever further out, as the near places prove to be taken."""
    room = place.clearance or place.shunt
    if inside and room:
        spare_m = max(room[1] - room[0] - train.length_m, 0)
        short_m = dice.uniform(3, spare_m + 10) if dice.random() < 0.3 else spare_m / 2 + 3
        front_m = round(far_m(room, way) - way * short_m)  # some stand foul
        low_m, high_m = Start(front_m, way).span(train.length_m)
        fits = place.points and place.points[0] < low_m and high_m < place.points[1]
        yield Start(front_m, way, in_loop=bool(fits) and dice.random() < 0.75)
    elif inside:
        yield Start(round(far_m(place.yard, way) + way * dice.uniform(0, train.length_m + 30)), way)
    for out_m in count(dice.uniform(-15, 60) if place.clearance else dice.uniform(40, 90), 20):
        yield Start(round(near_m(place.yard, way) - way * out_m), way)


def _beyond(territory: Territory, train: Train, start: Start) -> set[int]:
    """The ends of the territory beyond which any of it stands."""
    (low_m, high_m), [(from_m, to_m)] = start.span(train.length_m), territory.spans
    return {end for end, outside in ((-1, low_m < from_m), (1, to_m < high_m)) if outside}


def _has_room(place: Location, train: Train, start: Start, others: Sequence[Working]) -> bool:
    low_m, high_m = start.span(train.length_m)
    for other in others:
        their_m = other.start.span(other.train.length_m)
        from_m, to_m = max(low_m, their_m[0]), min(high_m, their_m[1])
        posts = place.clearance if start.in_loop != other.start.in_loop else None
        beside = posts and posts[0] < min(from_m, to_m) and max(from_m, to_m) < posts[1]
        if from_m - to_m < _LEAST_GAP_M and not beside:
            return False
    return True
