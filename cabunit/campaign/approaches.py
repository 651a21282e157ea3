"""How far short of buffers or failed points the unit halts a driver who ignores the screen."""

from collections.abc import Iterator
from math import ceil
from random import Random
from typing import Any

from msgspec import Struct

from cabunit.campaign.layouts import route_files
from cabunit.campaign.trains import between, random_real
from cabunit.core.braking.stopping_distance import indication_distance_m
from cabunit.formats.routes.load import route_from_sources
from cabunit.formats.trains import shipped_trains
from cabunit.sim.places import start_at
from cabunit.training.scenario.format import Driver, End, ScenarioFile, Start, Trigger
from cabunit.training.scenario.load import Scenario
from cabunit.training.scenario.run import ScenarioRun
from cabunit.units import KMH

_STOP_KM = 20.0
_SLOW_KMH = 50.0
_AIMS_M = {"slow": 150.0, "fast": 370.0}  # for 95% of the halts from each side of that speed
_STEEPEST_PERMILLE = 10.0
_LEAD_S = 20.0  # before the stop is announced


class Halt(Struct, frozen=True):
    train: str
    from_kmh: float
    short_m: float  # negative beyond the stop


def draw_approach(seed: int, index: int) -> Scenario:
    """Each shipped train in turn, at a steady speed on an even gradient."""
    dice, trains = Random(f"approach/{seed}/{index}"), shipped_trains()
    train = trains[index % len(trains)]
    top_kmh = train.max_speed_kmh - 5
    kmh = between(dice, *dice.choice(((20, _SLOW_KMH - 1), (_SLOW_KMH, top_kmh))))
    permille = between(dice, -_STEEPEST_PERMILLE, _STEEPEST_PERMILLE)
    tables: dict[str, list[tuple[object, ...]]] = {
        "speeds": [(0, 34, train.max_speed_kmh)],
        "gradients": [(0, 34, permille)],
    }
    triggers: tuple[Trigger, ...] = ()
    if dice.random() < 0.5:
        tables["buffer_stops"] = [("B", _STOP_KM, "increasing")]
    else:
        tables["loops"] = [
            ("L", "NEAR", _STOP_KM, _STOP_KM - 0.02, 11, 13, "anpr-749", 90, 25),
            ("L", "FAR", 22, 22.02, 31, 29, "anpr-749", 90, 25),
        ]
        triggers = (Trigger(fault="points_failed", device="L NEAR"),)
    route = route_from_sources(route_files('name = "approach"\n', tables))
    run_in_m = indication_distance_m(train, kmh * KMH, permille) + _LEAD_S * kmh * KMH
    start = Start(round(_STOP_KM - run_in_m / 1000, 3), kmh, "increasing")
    file = ScenarioFile(
        title=f"Approach {index} of seed {seed}",
        route="route",
        start=start,
        seed=dice.getrandbits(32),
        real=random_real(dice, train, 1.0),
        driver=Driver("steady"),
        end=End(_STOP_KM + 0.01, 1.0),
        trigger=triggers,
    )
    begin = start_at(route, train, start.place, start.direction, start.speed)
    return Scenario(file.title, file, route, (train,), begin, file.route, train.name)


def run_approach(seed: int, index: int) -> Halt:
    """To the first stand."""
    scenario = draw_approach(seed, index)
    run, route = ScenarioRun(scenario), scenario.route
    while not run.finished:
        run.step()
    stop_m = route.buffer_stops[0].along_m if route.buffer_stops else route.approaches[0].points_m
    short_m = stop_m - run.plant.dynamics.front_m
    return Halt(scenario.trains[0].name, scenario.file.start.speed, short_m)


def totals(halts: list[Halt]) -> dict[str, Any]:
    names = sorted({halt.train for halt in halts})
    return {
        "runs": len(halts),
        "overruns": sum(halt.short_m < 0 for halt in halts),
        "trains": {name: _bands([each for each in halts if each.train == name]) for name in names},
    }


def fails(figures: dict[str, Any]) -> bool:
    return bool(figures["overruns"])


def lines(figures: dict[str, Any]) -> Iterator[str]:
    yield f"{figures['runs']} approaches, {figures['overruns']} overruns; metres short:"
    for name, bands in figures["trains"].items():
        for band, own in bands.items():
            yield (
                f"{name:12} {'below' if band == 'slow' else 'from '} {_SLOW_KMH:g} km/h: "
                f"least {own['least_m']}, median {own['median_m']}, 95% {own['p95_m']}; "
                f"{own['within_aim']} of {own['runs']} under {_AIMS_M[band]:g}"
            )


def _bands(halts: list[Halt]) -> dict[str, dict[str, int]]:
    bands = {}
    for band, aim_m in _AIMS_M.items():
        own_m = sorted(h.short_m for h in halts if (h.from_kmh < _SLOW_KMH) == (band == "slow"))
        if own_m:
            bands[band] = {
                "runs": len(own_m),
                "within_aim": sum(0 <= each_m < aim_m for each_m in own_m),
                "least_m": round(own_m[0]),
                "median_m": round(own_m[len(own_m) // 2]),
                "p95_m": round(own_m[ceil(0.95 * len(own_m)) - 1]),
            }
    return bands
