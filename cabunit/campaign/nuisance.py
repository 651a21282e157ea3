"""How often a careful driver under clear signals is braked because the radio is poor."""

import re
from collections import Counter
from collections.abc import Iterator
from random import Random
from typing import Any

from msgspec import Struct

from cabunit.core.loco.brake_demand import Brake
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train
from cabunit.route.model import Direction
from cabunit.sim.drivers import CarefulDriver, Hands
from cabunit.sim.plant import Start
from cabunit.sim.world import World

ROUTES = ("great-western", "prairie", "nullarbor")
LOSS = 0.3
_KM_PER_BRAKE = 500.0  # the aim is fewer brakes than one in this far
_TRIP_M = 35_000.0
_MARGIN_M = 2500.0  # from either end of the line
_STUCK_S = 300.0


class Trip(Struct, frozen=True):
    route: str
    km: float
    brakes: dict[str, int]  # by cause


def run_trip(seed: int, index: int) -> Trip:
    """Over a shipped route with its own train, either way, from a stand."""
    dice, name = Random(f"nuisance/{seed}/{index}"), ROUTES[index % len(ROUTES)]
    route = load_route(name)
    way = dice.choice(tuple(Direction))
    low_m = dice.uniform(_MARGIN_M, route.track.length_m - _MARGIN_M - _TRIP_M)
    from_m = low_m if way > 0 else low_m + _TRIP_M
    driver = CarefulDriver(Hands(acknowledges=True))
    train = load_train(route.demo_train)
    world = World(route, train, Start(from_m, way), driver=driver, seed=dice.getrandbits(32))
    world.plant.lineside.channel.loss = LOSS
    devices = [each.name for each in route.signals] + [each.name for each in route.crossings]
    devices += [each.label for each in route.approaches]
    names = re.compile("|".join(f" ?{re.escape(n)}" for n in sorted(devices, key=len)[::-1]))
    brakes: Counter[str] = Counter()
    braking, moved_s, run_m = Brake.NONE, 0.0, 0.0
    while run_m < _TRIP_M and world.now_s - moved_s < _STUCK_S:
        output = world.step().output
        if braking is Brake.NONE and output.brake is not Brake.NONE:
            causes = [each.fields["cause"] for each in output.events if each.event == "brake"]
            brakes[names.sub("", str(causes[-1]))] += 1
        braking, run_m = output.brake, way * (world.plant.dynamics.front_m - from_m)
        moved_s = world.now_s if world.plant.dynamics.speed_mps else moved_s
    if run_m < _TRIP_M:
        brakes["could not go on"] += 1
    return Trip(name, run_m / 1000, dict(brakes))


def trips_for(km: float) -> int:
    return max(round(km * 1000 / _TRIP_M), 1)


def totals(trips: list[Trip]) -> dict[str, Any]:
    routes = {name: [trip for trip in trips if trip.route == name] for name in ROUTES}
    return {**_rates(trips), "routes": {name: _rates(own) for name, own in routes.items() if own}}


def fails(figures: dict[str, Any]) -> bool:
    return any(own["brakes"] * _KM_PER_BRAKE >= own["km"] for own in figures["routes"].values())


def lines(figures: dict[str, Any]) -> Iterator[str]:
    for name, own in (*figures["routes"].items(), ("all", figures)):
        rate = f"{own['per_1000_km']:g} per 1,000 km"
        yield f"{name}: {own['brakes']} brakes in {own['km']:,} km, {rate}"
        yield from (f"{rate:>10g}  {cause}" for cause, rate in own["by_cause"].items())


def _rates(trips: list[Trip]) -> dict[str, Any]:
    km, brakes = max(sum(trip.km for trip in trips), 1), Counter[str]()
    for trip in trips:
        brakes.update(trip.brakes)
    return {
        "km": round(km),
        "brakes": brakes.total(),
        "per_1000_km": round(1000 * brakes.total() / km, 1),
        "by_cause": {cause: round(1000 * n / km, 1) for cause, n in sorted(brakes.items())},
    }
