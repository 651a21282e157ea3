"""An order against the railway, and against where the train may be."""

from math import ceil, floor, inf

from msgspec import Struct
from msgspec.structs import replace

from cabunit.core.braking.stopping_distance import indication_distance_m
from cabunit.core.link.orders import Order, Sighting
from cabunit.core.supervision.situation import Situation
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal, Territory, far_m, near_m

_ARRIVED_M = 500  # a train that stands this near its limit has got there


class Mark(Struct, frozen=True):
    """A place up to which track can be given back."""

    along_m: int
    words: str


class GiveBack(Struct, frozen=True):
    mark: Mark
    fulfils: bool


def sighting_of(situation: Situation) -> Sighting | None:
    train, where = situation.train, situation.where
    if train is None or not situation.outlooks:
        return None
    place, facing = situation.outlooks[0].place, None
    shifts_m = -train.antenna_m, train.antenna_m
    if where:
        facing = where.front.direction.opposite if where.rear_leads else where.front.direction
        shifts_m = (facing * train.antenna_m,) * 2
    least_m, most_m = floor(place.min_m + shifts_m[0]), ceil(place.max_m + shifts_m[1])
    return Sighting(least_m, most_m, ceil(train.length_m), facing, situation.standing)


def on_this_route(territory: Territory, order: Order) -> bool:
    """Whether the cab's own route puts the limit where the order does."""
    if not all(index < len(territory.locations) for index in (order.to, *order.loops)):
        return False
    limit_m = territory.locations[order.to].limit_m(order.goal, order.direction)
    return limit_m is not None and round(limit_m) == order.limit_m


def limit_words(territory: Territory, order: Order) -> str:
    what = "shunt limit" if order.shunts else order.goal.replace("_", " ")
    return f"{territory.locations[order.to].name} {what}"


def parting_m(territory: Territory, old: Order | None, new: Order) -> float:
    """The `x_m` short of which the train must stay for `new` to take the place of `old`."""
    way, points = new.direction, territory.locations[new.to].points
    if old and (new.cancels or new.shunts or old.shunts or way is not old.direction):
        return -inf
    if new.diverts and points:
        return way * near_m(points, way)
    return way * new.limit_m if old and way * new.limit_m < way * old.limit_m else inf


def can_keep(
    territory: Territory, old: Order | None, new: Order, seen: Sighting | None, stopping_m: float
) -> bool:
    """Whether the train is where `new` starts, and can stop short of all that it takes away."""
    if seen is None:
        return False
    if not new.cancels and not (new.span[0] <= seen.most_m and seen.least_m <= new.span[1]):
        return False
    x_m = parting_m(territory, old, new)
    if x_m == -inf:
        return seen.standing
    way = new.direction
    return max(way * each for each in seen.extent(way)) + stopping_m <= x_m


def stopping_m(situation: Situation) -> float:
    """With time to be warned, on the worst gradient ahead."""
    motion, train, where = situation.motion, situation.train, situation.where
    if situation.standing:
        return 0.0
    if motion is None or train is None or where is None:
        return inf
    rows = where.line.gradients.between(where.rear_m, where.front.max_m + situation.indication_m)
    worst_permille = min((0.0, *(permille for _, _, permille in rows)))
    return indication_distance_m(train, motion.speed_mps + motion.error_mps, worst_permille)


def marks(territory: Territory, order: Order) -> list[Mark]:
    """In the order's direction, as far as the last that a train at its limit can be clear of."""
    way, found = order.direction, []
    for each in territory.locations:
        inner = (each.shunt, "shunt limit"), (each.clearance, "clearance post")
        found += [
            Mark(round(near_m(span, way)), f"{each.name} {words}")
            for span, words in ((each.yard, "yard limit"), *inner)
            if span
        ]
        found.append(Mark(round(far_m(each.yard, way)), f"beyond {each.name}"))
    found = [each for each in found if way * each.along_m < way * order.limit_m]
    if order.leaves(territory):
        found.append(Mark(order.limit_m, "the End sign"))
    return sorted(found, key=lambda mark: way * mark.along_m)


def rear_m(order: Order, seen: Sighting) -> int:
    """The furthest back that it can be, as `x_m`. The order's length outranks a shorter one."""
    longest = replace(seen, length_m=max(seen.length_m, order.length_m))
    return min(order.direction * each for each in longest.extent())


def give_back(
    territory: Territory, order: Order, passed: list[Mark], seen: Sighting, *, live: bool
) -> GiveBack | None:
    """What a driver who confirms the train complete would give back. `passed` is `marks`."""
    way, here = order.direction, Mark(order.from_m, "")
    if order.shunts:
        return GiveBack(here, fulfils=True) if live and seen.standing else None
    behind_m = rear_m(order, seen)
    clear = [each for each in passed if way * each.along_m <= behind_m]
    mark = clear[-1] if clear and way * clear[-1].along_m > way * order.from_m else here
    inside = len(clear) == len(passed)
    front_m = max(way * seen.least_m, way * seen.most_m)
    # A train that still waits in the last yard has not arrived, however short the section is.
    near = way * order.limit_m - front_m <= _ARRIVED_M
    near &= all(way * each.along_m < front_m for each in passed[-1:])
    if order.leaves(territory):
        done = inside
    elif order.goal is Goal.YARD_LIMIT:
        done = seen.standing and near
    else:
        done = seen.standing and inside and (near or bool(territory.locations[order.to].clearance))
    return GiveBack(mark, live and done) if (live and done) or mark is not here else None


def entry_m(territory: Territory, way: Direction, x_m: float) -> float:
    """Where the territory next begins, as `x_m`."""
    starts_m = (way * near_m(span, way) for span in territory.spans)
    return min((each for each in starts_m if each >= x_m), default=inf)
