"""From the arguments of `make_cab` to a simulation."""

import os
from functools import cache
from pathlib import Path
from typing import Any

from cabunit.core.braking.train import Train
from cabunit.errors import InputError
from cabunit.files.disk import exists
from cabunit.formats.logs.read import read_fixes, read_log
from cabunit.formats.routes.folder import shipped_routes
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train, shipped_trains
from cabunit.route.model import Route
from cabunit.sim.drivers import named_driver
from cabunit.sim.log_run import LogRun
from cabunit.sim.places import Place, start_at
from cabunit.sim.world import World
from cabunit.training.scenario.load import load_scenario
from cabunit.training.scenario.run import ScenarioRun

# A user's own files are read afresh, since a test may have just written them.
_shipped_route = cache(load_route)
_shipped_trains = cache(shipped_trains)


Source = str | os.PathLike[str]


class _SharedScenario(ScenarioRun):
    """Once a test has taken over, the script's changes of driver leave the test's in place."""

    def hand_over(self, *, scripted: bool) -> None:
        if scripted or self.scripted:
            super().hand_over(scripted=scripted)


def make_run(scenario: Source | None, log: Source | None, **arguments: Any) -> World | LogRun:
    """An argument that is None was not given."""
    given = {name: value for name, value in arguments.items() if value is not None}
    if scenario is not None and log is not None:
        raise InputError("a cab starts from a scenario or from a log, not from both")
    if scenario is not None:
        _refuse_others(given, "a scenario", "driver")
        run = _SharedScenario(load_scenario(os.fspath(scenario)))
        if "driver" in given:
            run.hand_over(scripted=False)
            run.driver = named_driver(given["driver"], run.scenario.start.speed_mps)
        return run
    if log is not None:
        _refuse_others(given, "a log", "route", "train", "confirmed")
        return _log_run(Path(log), **given)
    return make_world(**given)


def _refuse_others(given: dict[str, Any], source: str, *allowed: str) -> None:
    if others := [name for name in given if name not in allowed]:
        raise InputError(f"a cab that starts from {source} takes no {' or '.join(others)}")


def _log_run(
    log: Path,
    route: Source | Route | None = None,
    train: Source | Train | None = None,
    confirmed: bool = True,
) -> LogRun:
    if route is None:
        raise InputError(f"{log}: a GPS log needs a route")
    if next(read_fixes(log), None) is None:
        raise InputError(f"{log}: holds no valid fix")
    route, train = _loaded(route, train)
    return LogRun(route, (train, *_shipped_trains()), read_log(log), confirmed=confirmed)


def _loaded(route: Source | Route, train: Source | Train | None) -> tuple[Route, Train]:
    if not isinstance(route, Route):
        name = os.fspath(route)
        shipped = name in shipped_routes() and not exists(name)
        route = _shipped_route(name) if shipped else load_route(name)
    if not isinstance(train, Train):
        train = load_train(os.fspath(train or route.demo_train))
    return route, train


def make_world(
    route: Source | Route = "nullarbor",
    train: Source | Train | None = None,
    *,
    start: Place | None = None,
    direction: str | None = None,
    speed: float = 0,
    driver: str = "careful",
    brake_link: bool = True,
    confirmed: bool = True,
    seed: int = 0,
) -> World:
    route, train = _loaded(route, train)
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
