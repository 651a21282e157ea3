"""An order that the driver has taken down by voice, for when control cannot be reached."""

from msgspec.structs import replace

from cabunit.core.inputs import EnterOrder
from cabunit.core.link.orders import MOST_LOOPS, MOST_NUMBER, Order, Sighting
from cabunit.core.screen.state import OrderChoice
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal, Location, Territory

_MOST_CHOICES = 6


def order_from(
    territory: Territory, entry: EnterOrder, old: Order | None, seen: Sighting
) -> Order | str:
    """The order, or what is wrong with the entry."""
    location = territory.location(entry.to)
    if not 0 < entry.number <= MOST_NUMBER:
        return "Enter the order's number"
    if location is None or entry.track not in _goals(territory, location, seen):
        return "That limit is not ahead of the train"
    to, goal, way = territory.locations.index(location), Goal(entry.track), _way(location, seen)
    if goal is Goal.SHUNT and location.shunt:
        low_m, high_m = map(round, location.shunt)
        return Order(entry.number, Direction.INCREASING, low_m, high_m, to, goal, (), seen.length_m)
    from_m = way * min(way * each for each in seen.extent())
    limit_m = round(location.limit_m(goal, way) or 0.0)
    order = Order(entry.number, way, from_m, limit_m, to, goal, (), seen.length_m)
    if old and not old.shunts and old.direction is way and way * old.from_m < way * from_m:
        order = replace(order, from_m=old.from_m)
    kept = [each for each in (old.loops if old else ()) if each != to][1 - MOST_LOOPS :]
    loops = tuple(sorted([*kept, *([to] * (goal is Goal.LOOP))]))
    diverts = goal is not Goal.YARD_LIMIT and (to in loops) != (old is not None and to in old.loops)
    return replace(order, loops=loops, diverts=diverts)


def choices(territory: Territory, seen: Sighting) -> tuple[OrderChoice, ...]:
    """The nearest first."""
    nearest = sorted(territory.locations, key=lambda each: abs(sum(each.yard) / 2 - seen.most_m))
    found = (OrderChoice(each.name, _goals(territory, each, seen)) for each in nearest)
    return tuple(each for each in found if each.tracks)[:_MOST_CHOICES]


def _way(location: Location, seen: Sighting) -> Direction:
    return seen.facing or Direction(1 if sum(location.yard) > seen.least_m + seen.most_m else -1)


def _goals(territory: Territory, location: Location, seen: Sighting) -> tuple[str, ...]:
    way, (low_m, high_m) = _way(location, seen), seen.extent()
    x_m = max(way * seen.least_m, way * seen.most_m)
    stops_m = [way * sign.along_m for sign in territory.stops if sign.direction is way]
    goals = [
        goal
        for goal in (Goal.YARD_LIMIT, Goal.MAIN, Goal.LOOP)
        if (limit_m := location.limit_m(goal, way)) is not None
        and x_m < way * limit_m
        and not any(x_m < stop_m < way * limit_m for stop_m in stops_m)
    ]
    if location.shunt and location.shunt[0] <= low_m and high_m <= location.shunt[1]:
        goals.append(Goal.SHUNT)
    return tuple(goal.value for goal in goals)
