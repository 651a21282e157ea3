"""From "this train, to that place" to an order that starts where the train is."""

from msgspec.structs import replace

from cabunit.control.accounts import Account
from cabunit.control.refusals import Reason, RefusedError
from cabunit.control.track import touch, whole
from cabunit.core.link.orders import MOST_LOOPS, Order, OrderState, Sighting
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal, Location, Territory, far_m


def order_for(
    territory: Territory, account: Account, seen: Sighting, number: int, to: int, goal: Goal
) -> Order:
    """It covers all that the train holds behind it: only its driver gives track back."""
    _check_not_busy(account)
    held, location = account.held, territory.locations[to]
    if account.astray:
        cause = f"{account.name} has left its ordered track: say where it is standing"
        raise RefusedError(Reason.TRACK_UNKNOWN, cause)
    if held and not held.shunts:  # only shunting shortens a train, whatever its driver enters
        seen = replace(seen, length_m=max(seen.length_m, held.length_m))
    if goal is Goal.SHUNT:
        return _shunt(account, seen, number, to, location)
    if account.live and account.live.shunts:
        raise RefusedError(Reason.BUSY, f"{account.name} has not finished shunting")
    ahead = sum(location.yard) > seen.least_m + seen.most_m
    way = seen.facing or account.facing or Direction(1 if ahead else -1)
    place_m = location.limit_m(goal, way)
    rear_m, front_m = sorted(way * along_m for along_m in seen.extent(account.facing))
    cab_m = min(way * seen.least_m, way * seen.most_m)
    if way * (far_m(location.yard, way) if place_m is None else place_m) < cab_m:
        raise RefusedError(
            Reason.REVERSAL, f"that limit at {location.name} is behind {account.name}"
        )
    if place_m is None:
        what = goal.replace("_", " ")
        raise RefusedError(
            Reason.NO_SUCH_PLACE, f"{location.name} has no {what} for that direction"
        )
    limit_m = round(place_m)
    if account.live and account.live.direction is not way:
        raise RefusedError(Reason.REVERSAL, f"order {account.live.number} runs the other way")
    if held and held.from_m != held.limit_m:
        behind_m, beyond_m = sorted(way * along_m for along_m in held.span)
        rear_m = min(behind_m, rear_m) if account.stands else behind_m
        turned = held.direction is not way and account.state is not OrderState.FULFILLED
        if turned and not held.shunts and way * limit_m < beyond_m:
            raise RefusedError(Reason.REAR_FOUL, f"{account.name} has not given that track back")
    if any(s.direction is way and cab_m < way * s.along_m < way * place_m for s in territory.stops):
        raise RefusedError(Reason.GAP, "a STOP sign is in the way")
    order = Order(number, way, way * rear_m, limit_m, to, goal, length_m=seen.length_m)
    between = sorted((way * min(front_m, way * limit_m), limit_m))
    if sum(touch(span, (between[0], between[1])) for span in territory.spans) > 1:
        raise RefusedError(Reason.GAP, "the way there leaves train order territory")
    loops, last = _loops(territory, account, seen, order), account.written or held
    # The train may have run on since it reported, so its cab must check a change of track.
    sent_in = last and not last.shunts and location.points and touch(location.points, last.span)
    diverts = bool(sent_in and last and (to in loops) != (to in last.loops))
    return replace(order, loops=loops, diverts=diverts and goal is not Goal.YARD_LIMIT)


def offered(account: Account, order: Order) -> Account:
    """It takes the place of any offer that has not been read back."""
    return replace(account, pending=order, issued=order.number)


def cancelled(account: Account, number: int) -> Account:
    """An offer that was never confirmed can simply go. An order needs the cab's agreement."""
    if account.pending and not account.confirmed:
        return replace(account, pending=None)
    _check_not_busy(account)
    order = account.written or account.live
    if order is None:
        raise RefusedError(Reason.NOTHING_TO_DO, f"{account.name} has no order to cancel")
    return offered(account, replace(order, number=number, cancels=True, diverts=False))


def check_start(account: Account, seen: Sighting, order: Order, start: Location) -> None:
    """A controller who names the start must name where the train is, or its present limit."""
    way, (low_m, high_m) = order.direction, seen.extent(account.facing)
    places = [(low_m, high_m), *([(account.held.limit_m,) * 2] if account.held else [])]
    if any(start.yard[0] - 1 <= to_m and from_m <= start.yard[1] + 1 for from_m, to_m in places):
        return
    if way * start.yard[0] > way * low_m:
        raise RefusedError(Reason.GAP, f"{account.name} has no authority as far as {start.name}")
    raise RefusedError(Reason.NOT_FROM_HERE, f"{account.name} is not at {start.name}")


def _check_not_busy(account: Account) -> None:
    if account.pending and account.confirmed:
        number = account.pending.number
        raise RefusedError(
            Reason.BUSY, f"{account.name} has yet to report order {number} in effect"
        )


def _shunt(account: Account, seen: Sighting, number: int, to: int, location: Location) -> Order:
    if location.shunt is None:
        raise RefusedError(Reason.NO_SUCH_PLACE, f"{location.name} has no Shunt Limit signs")
    low_m, high_m = whole(location.shunt)
    least_m, most_m = seen.extent(account.facing)
    if least_m < low_m or high_m < most_m:
        cause = f"{account.name} is not inside the shunt limits of {location.name}"
        raise RefusedError(Reason.NOT_FROM_HERE, cause)
    if (held := account.held) and not low_m <= held.from_m <= high_m:
        raise RefusedError(Reason.REAR_FOUL, f"{account.name} has not given back the track behind")
    return Order(number, Direction.INCREASING, low_m, high_m, to, Goal.SHUNT, (), seen.length_m)


def _loops(territory: Territory, account: Account, seen: Sighting, order: Order) -> tuple[int, ...]:
    """The train keeps the track that it is on or was sent to, short of the new limit's."""
    held = account.written or account.held
    if held and held.shunts:
        held = None
    body, loops = seen.extent(account.facing), []
    for index, location in enumerate(territory.locations):
        if not location.points or not touch(location.points, order.span):
            continue
        on_it = touch(location.points, body)
        if held and touch(location.points, held.span):
            takes_loop = index in held.loops
        elif on_it and account.road is None:
            cause = f"say whether {account.name} is on the main or the loop at {location.name}"
            raise RefusedError(Reason.TRACK_UNKNOWN, cause)
        else:
            takes_loop = on_it and account.road == "loop"
        if index == order.to and order.goal in (Goal.MAIN, Goal.LOOP):
            if on_it and takes_loop != (order.goal is Goal.LOOP):
                cause = f"{account.name} is already on the other track at {location.name}"
                raise RefusedError(Reason.NOT_FROM_HERE, cause)
            takes_loop = order.goal is Goal.LOOP
        if takes_loop:
            loops.append(index)
    if len(loops) > MOST_LOOPS:
        raise RefusedError(Reason.REAR_FOUL, f"{account.name} must first give track back")
    return tuple(loops)
