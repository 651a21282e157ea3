"""From the arguments of `make_cab` to a simulation."""

import os
from functools import cache

from cabunit.core.braking.train import Train
from cabunit.files.disk import exists
from cabunit.formats.routes.folder import shipped_routes
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train, shipped_trains
from cabunit.route.model import Route
from cabunit.sim.drivers import named_driver
from cabunit.sim.places import Place, start_at
from cabunit.sim.world import World

# A user's own files are read afresh, since a test may have just written them.
_shipped_route = cache(load_route)
_shipped_trains = cache(shipped_trains)


def make_world(
    route: str | os.PathLike[str] | Route,
    train: str | os.PathLike[str] | Train | None,
    *,
    start: Place | None,
    direction: str | None,
    speed: float,
    driver: str,
    brake_link: bool,
    confirmed: bool,
    seed: int,
) -> World:
    if not isinstance(route, Route):
        name = os.fspath(route)
        shipped = name in shipped_routes() and not exists(name)
        route = _shipped_route(name) if shipped else load_route(name)
    if not isinstance(train, Train):
        train = load_train(os.fspath(train or route.demo_train))
    begin = start_at(route, train, start, direction, speed)
    return World(
        route,
        train,
        begin,
        driver=named_driver(driver, begin.speed_mps),
        seed=seed,
        stored=_shipped_trains(),
        confirmed=confirmed,
        has_loco=brake_link,
    )
