"""Driving by route knowledge and by sight, with no help from the cab's screen."""

from math import inf, sqrt

from cabunit.core.link.messages import Aspect, Indicator, Kind
from cabunit.sim.drivers import holding_handle
from cabunit.sim.plant import Plant

_SHARE_OF_BRAKE = 0.35
_UNDER_MPS = 1.5
_SHORT_M = 60.0  # of a signal or indicator at stop
_ARRIVED_M = 5.0


def stopping_handle(plant: Plant, x_m: float) -> float:
    """The most power that still stops gently at `x_m`, which rises the way the train faces."""
    train = plant.dynamics
    return holding_handle(plant, _approach_mps(plant, x_m - train.facing * train.front_m, 0.0))


def route_handle(plant: Plant) -> float:
    """Keeps under the limits, and stops at what the wayside really shows to be at stop."""
    train = plant.dynamics
    front_m, rear_m = train.facing * train.front_m, train.facing * train.rear_m
    goal_mps = inf
    for one_m, other_m, speed_mps in _limits(plant):
        from_m, to_m = sorted((train.facing * one_m, train.facing * other_m))
        if not speed_mps and to_m > front_m:
            goal_mps = min(goal_mps, _approach_mps(plant, from_m - _SHORT_M - front_m, 0.0))
        elif speed_mps and to_m > rear_m:
            slow_mps = max(speed_mps - _UNDER_MPS, 1.0)
            goal_mps = min(goal_mps, _approach_mps(plant, from_m - front_m, slow_mps))
    return holding_handle(plant, min(goal_mps, plant.max_speed_mps - _UNDER_MPS))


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
    shows = {view.name: view.state for view in wayside.views() if view.kind is Kind.LOOP}
    for end in route.approaches:
        state = shows[f"{end.name} {end.end}"] if end.direction == way else Indicator.MAIN
        if state == Indicator.STOP:
            stops_m.append(end.mli_m)
        if state != Indicator.MAIN:
            limits.append((end.points_m, end.points_m, end.turnout_mps))
    return limits + [(at_m, at_m, 0.0) for at_m in stops_m]
