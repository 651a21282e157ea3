"""Driving by route knowledge and by sight, with no help from the cab's screen."""

from collections.abc import Sequence
from math import sqrt

from cabunit.core.link.messages import Aspect, Indicator, Kind, Showing
from cabunit.judge.orders import Grant
from cabunit.route.indicators import IndicatorKind
from cabunit.sim.drivers import holding_levers
from cabunit.sim.handling import handling_of
from cabunit.sim.plant import Levers, Plant

_SHARE_OF_BRAKE = 0.35
_UNDER_MPS = 1.5
_SHORT_M = 60.0  # of a signal or indicator at stop
_ARRIVED_M = 5.0
_SHORT_OF_LIMIT_M = 40.0
_TRAILING_M = 120.0  # a driver who is to stop for trailing points stays this far from them


def stop_at(plant: Plant, x_m: float) -> None:
    """Holds the driver back so as to stop gently at `x_m`, which rises the way the train faces."""
    train, now = plant.dynamics, plant.levers
    distance_m = x_m - train.facing * train.front_m
    if handling := handling_of(plant):
        handling.stop_in(distance_m)
        most = handling.levers()
    else:
        most = holding_levers(plant, _approach_mps(plant, distance_m, 0.0))
    securing = most.independent == 1 and not train.speed_mps and not now.keeps_applied
    handle = most.handle if securing else min(now.handle, most.handle)
    plant.work(
        Levers(
            handle,
            max(now.dynamic, most.dynamic),
            now.emergency,
            max(now.independent, most.independent),
            min(now.power, most.power) if handle < 0 else 0.0,
        )
    )


def order_limit_m(plant: Plant, grants: Sequence[Grant]) -> float | None:
    """Where the train must next stop for its orders, or for points that lie against them."""
    train, way, territory = plant.dynamics, plant.dynamics.facing, plant.route.territory
    spans = [sorted(way * m for m in span) for span in territory.spans] if territory else []
    x_m, usable = way * train.front_m, [each for each in grants if each.way in (0, way)]
    if not usable:
        return next(
            (way * max(low_m, x_m) for low_m, high_m in sorted(spans) if x_m < high_m), None
        )
    limit_m = min(max(way * each.from_m, way * each.to_m) for each in usable)
    stops_m = [] if any(abs(limit_m - high_m) < 1 for _, high_m in spans) else [limit_m]
    for end in plant.route.approaches if usable[-1].way else ():
        if x_m < way * end.points_m < limit_m:
            wanted = "reverse" if end.name in usable[-1].loops else "normal"
            if plant.lineside.wayside.view(f"{end.name} {end.end}").points != wanted:
                short_m = 0.0 if end.direction == way else _TRAILING_M
                stops_m.append(min(way * end.mli_m, way * end.points_m) - short_m)
    return way * min(stops_m) if stops_m else None


def route_levers(plant: Plant, stop_m: float | None = None, *, in_loop: bool = False) -> Levers:
    """Keeps under the limits, and stops at `stop_m` and at what really shows stop."""
    train = plant.dynamics
    front_m, rear_m = train.facing * train.front_m, train.facing * train.rear_m
    targets = [(0.0, plant.max_speed_mps - _UNDER_MPS)]  # how far ahead, and the speed there
    if in_loop:
        nearest = min(plant.route.approaches, key=lambda end: abs(end.points_m - train.front_m))
        targets.append((0.0, nearest.turnout_mps - _UNDER_MPS))
    if stop_m is not None:
        targets.append((train.facing * stop_m - _SHORT_OF_LIMIT_M - front_m, 0.0))
    for one_m, other_m, speed_mps in _limits(plant):
        from_m, to_m = sorted((train.facing * one_m, train.facing * other_m))
        if not speed_mps and to_m > front_m:
            targets.append((from_m - _SHORT_M - front_m, 0.0))
        elif speed_mps and to_m > rear_m:
            targets.append((from_m - front_m, max(speed_mps - _UNDER_MPS, 1.0)))
    handling = handling_of(plant)
    if handling is None:
        return holding_levers(plant, min(_approach_mps(plant, *each) for each in targets))
    for distance_m, speed_mps in targets:
        room_m = distance_m - handling.stopping_m(speed_mps)
        if speed_mps and distance_m <= 0:
            handling.hold(speed_mps, is_limit=True)
        elif speed_mps:
            handling.arrive_at(speed_mps, room_m)
        if not speed_mps or (distance_m > 0 and abs(train.speed_mps) > speed_mps + 1):
            handling.keep_behind(room_m)
    return handling.levers()


def _approach_mps(plant: Plant, distance_m: float, target_mps: float) -> float:
    train = plant.dynamics
    braking_mps2 = _SHARE_OF_BRAKE * min(service for _, _, service in train.vehicle.brakes)
    lead_s = 2 * train.vehicle.service_s + 4  # outside the margins that the unit keeps
    usable_m = max(distance_m - abs(train.speed_mps) * lead_s, 0.0)
    speed_mps = sqrt(target_mps**2 + 2 * braking_mps2 * usable_m)
    if not target_mps and distance_m <= _ARRIVED_M + (0 if train.speed_mps else _SHORT_M / 2):
        return 0.0
    return speed_mps


def _limits(plant: Plant) -> list[tuple[float, float, float]]:
    """Each one's ends as `along_m`, and its speed. A stop has no length."""
    route, wayside, way = plant.route, plant.lineside.wayside, plant.dynamics.facing
    fixed = (*route.speeds, *route.restrictions)
    limits = [(e.from_m, e.to_m, e.speed_mps) for e in fixed if e.direction in (None, way)]
    limits += [(e.from_m, e.to_m, e.speed_mps) for e in wayside.restrictions if e.speed_mps]
    stops_m = [stop.along_m for stop in route.buffer_stops if stop.direction == way]
    stops_m += [
        signal.along_m
        for signal in route.signals
        if signal.direction == way and wayside.aspect(signal.name) is Aspect.DANGER
    ]
    stops_m += [
        each.guarded(way)[0][0] if each.direction is None else each.along_m
        for each in route.indicators
        if each.direction in (None, way)
        and each.kind is not IndicatorKind.REPEATER
        and wayside.indicators.showing(each.name) not in (Showing.PROCEED, Showing.CAUTION)
    ]
    shows = {view.name: view.state for view in wayside.views() if view.kind is Kind.LOOP}
    for end in route.approaches:
        state = shows[f"{end.name} {end.end}"] if end.direction == way else Indicator.MAIN
        if state == Indicator.STOP:
            stops_m.append(end.mli_m)
        if state != Indicator.MAIN:
            limits.append((end.points_m, end.points_m, end.turnout_mps))
    return limits + [(at_m, at_m, 0.0) for at_m in stops_m]
