"""A vehicle fitted to a table stops within 12% of it from 30 km/h up, and never beyond it."""

import csv
import random

import pytest

from cabunit.core.braking.train import Release, StoppingDistance, TableBrake, Train
from cabunit.formats.trains import load_train
from cabunit.route.model import Gradient
from cabunit.sim.physics import Controls, Dynamics, Terrain
from cabunit.sim.vehicles import vehicle_of

ARTC_LENGTHS_M = {"GW10": 1500, "GW11": 1500, "GW16": 680, "GW40": 1500, "GW50": 1800, "MSP120": 50}
SHIPPED = ("coal-loaded", "coal-empty", "gw16", "gw40", "gw50", "railcar")


def fit(stops, length_m, release=Release.DIRECT, working_pct=100):
    brake = TableBrake(release, tuple(stops), working_pct)
    return vehicle_of(Train("fitted", length_m, 120, table_brake=brake))


def share(vehicle, stop, step_s=0.25, facing=1):
    terrain = Terrain([Gradient(-90_000, 90_000, facing * stop.gradient_permille)])
    train = Dynamics(vehicle, terrain, 0, facing, stop.speed_kmh / 3.6)
    while train.speed_mps > 0 and abs(train.front_m) < 2 * stop.distance_m:
        train.step(step_s, Controls(brake=1))
    return abs(train.front_m) / stop.distance_m


def misfits(vehicle, stops, **how):
    shares = {stop: share(vehicle, stop, **how) for stop in stops}
    return {s: x for s, x in shares.items() if not (0.88 if s.speed_kmh >= 30 else 0) <= x <= 1}


def textbook(speeds_kmh, permilles, wait_s, mps2, margin=1.0):
    """A wait with gravity acting, and then an even deceleration."""
    for kmh in speeds_kmh:
        for permille in permilles:
            start_mps, slope_mps2 = kmh / 3.6, 0.0093 * permille
            braked_mps = start_mps - slope_mps2 * wait_s
            run_m = (start_mps + braked_mps) / 2 * wait_s + braked_mps**2 / (
                2 * (mps2 + slope_mps2)
            )
            yield StoppingDistance(kmh, permille, round(margin * run_m + 0.5))


@pytest.mark.parametrize("seed", range(24))
def test_tables_of_other_railways(seed):
    dice = random.Random(seed)
    speeds = dice.choice(([60], [40, 80], [20, 40, 60, 80, 100], [30, 70, 120], [50, 100, 160]))
    permilles = dice.choice(([0], [-10], [-10, 0, 10], [-20, -5, 5], [-25, 0]))
    wait_s, mps2 = dice.choice(((0, 1.1), (2, 0.9), (5, 0.6), (12, 0.45), (20, 0.35)))
    stops = list(textbook(speeds, permilles, wait_s, mps2, dice.choice((1, 1.15))))
    vehicle = fit(stops, dice.choice((40, 400, 1800)), dice.choice(list(Release)))
    assert misfits(vehicle, stops, facing=dice.choice((1, -1))) == {}


def test_the_stop_does_not_depend_on_the_step():
    stops = list(textbook([30, 80], [0], 1.5, 0.9))
    vehicle = fit(stops, 50, Release.GRADUATED)
    assert [misfits(vehicle, stops, step_s=step_s) for step_s in (0.02, 0.1, 0.5)] == [{}] * 3


def test_brakes_that_are_cut_out_lengthen_the_stop():
    (stop,) = textbook([80], [0], 2, 0.8)
    assert share(fit([stop], 50, working_pct=70), stop) > 1.2


def published(shared_data, curve):
    with (shared_data / "braking" / "artc-stopping-distances.csv").open() as file:
        rows = [list(row.values())[1:] for row in csv.DictReader(file) if row["curve"] == curve]
    return [StoppingDistance(*map(float, row)) for row in rows]


@pytest.mark.parametrize(("curve", "name"), list(zip(ARTC_LENGTHS_M, SHIPPED, strict=True)))
def test_each_shipped_train_at_every_published_cell(shared_data, curve, name):
    vehicle, stops = vehicle_of(load_train(name)), published(shared_data, curve)
    assert misfits(vehicle, [s for s in stops if s.speed_kmh >= 30], step_s=0.5) == {}
    # The table is in whole metres, and its shortest stop is 6 m.
    slow = [s for s in stops if s.speed_kmh < 30]
    assert max((share(vehicle, s) - 1) * s.distance_m for s in slow) < 0.5


@pytest.mark.parametrize("curve", ARTC_LENGTHS_M)
def test_published_tables_at_cells_that_the_fit_has_not_seen(shared_data, curve):
    stops = published(shared_data, curve)
    seen = (-30.3, -10, 0, 10, 30.3)
    thin = [s for s in stops if s.speed_kmh % 20 == 10 and s.gradient_permille in seen]
    withheld = [s for s in stops if s not in thin and s.speed_kmh >= 30]
    release = Release.GRADUATED if curve == "MSP120" else Release.DIRECT
    vehicle = fit(thin, ARTC_LENGTHS_M[curve], release)
    assert misfits(vehicle, thin + random.Random(1).sample(withheld, 20)) == {}
