"""Scripted drivers with a real air brake."""

import pytest
from support.lines import KMH, UP, line, speeds

from cabunit.core.loco.brake_demand import Brake
from cabunit.core.loco.protocol import LineReader
from cabunit.formats.trains import load_train, shipped_train_names
from cabunit.route.model import BufferStop, Gradient
from cabunit.sim.drivers import CarefulDriver, holding_levers
from cabunit.sim.lineside import simulated_signer
from cabunit.sim.plant import Levers, Plant, Start
from cabunit.sim.stopping import route_levers, stop_at
from cabunit.sim.world import World


def plant_on(train, permille, kmh, **tables):
    route = line(gradients=(Gradient(0, 60_000, permille),), **tables)
    start = Start(3000, speed_mps=kmh * KMH)
    return Plant(route, load_train(train), start, simulated_signer(0), 0, has_loco=False)


def drive(plant, seconds, work):
    """Returns how often the air brake was applied, and each place and speed."""
    train, applications, trace = plant.dynamics, 0, []
    for _ in range(seconds):
        train.step(1, plant.controls())
        train.take_in_hand()
        applied = plant.handle < 0
        work()
        applications += plant.handle < 0 and not applied
        trace.append((train.front_m, train.speed_mps / KMH))
    return applications, trace


@pytest.mark.parametrize(("permille", "applications"), [(-10, 0), (-30, 1)])
def test_a_steady_driver_uses_air_only_for_what_the_dynamic_brake_cannot_hold(
    permille, applications
):
    plant = plant_on("gw50", permille, 60)
    made, trace = drive(plant, 400, lambda: plant.work(holding_levers(plant, 60 * KMH)))
    assert (made, plant.dynamic_brake > 0.3) == (applications, True)
    assert all(abs(kmh - 60) < 2 for _, kmh in trace)


@pytest.mark.parametrize("train", ["gw16", "gw50", "coal-loaded", "coal-empty"])
@pytest.mark.parametrize(("permille", "distance_m"), [(0, 1500), (8, 3000), (-30, 6000)])
def test_a_stop_at_a_place_takes_one_application(train, permille, distance_m):
    plant = plant_on(train, permille, 60)

    def work():
        plant.work(holding_levers(plant, 60 * KMH))
        stop_at(plant, 3000 + distance_m)

    applications, trace = drive(plant, 650, work)
    assert (applications <= 1, trace[-1][1]) == (True, 0)
    assert 0 < 3000 + distance_m - trace[-1][0] < 10


@pytest.mark.parametrize(("train", "permille"), [("gw40", 0), ("gw40", -20), ("railcar", -30)])
def test_by_route_knowledge_alone(train, permille):
    limits, buffers = speeds((0, 80), (8000, 40)), (BufferStop("END", 11_000, UP),)
    plant = plant_on(train, permille, 70, speeds=limits, buffer_stops=buffers)
    _, trace = drive(plant, 1500, lambda: plant.work(route_levers(plant)))
    assert all(kmh < (80 if at_m < 8000 else 40) for at_m, kmh in trace)
    assert (10_000 < trace[-1][0] < 11_000, trace[-1][1]) == (True, 0)


def careful_run(train, route, start, until):
    world = World(route, load_train(train), start, driver=CarefulDriver(), step_s=0.5)
    while not until(world.plant.dynamics):
        braked = world.step().output.brake is not Brake.NONE
        assert world.leading_in or not braked, world.unit.supervisor.verdict
        assert world.now_s < 1200
    return world.plant.dynamics


@pytest.mark.parametrize("train", shipped_train_names())
def test_a_careful_driver_goes_over_a_crest_and_stops_on_the_fall_unbraked(train):
    falls, buffers = (Gradient(2500, 9000, -30),), (BufferStop("END", 6000, UP),)
    route = line(speed_kmh=70, gradients=falls, buffer_stops=buffers)
    stood = careful_run(train, route, Start(2000, speed_mps=60 * KMH), lambda t: t.stood_s > 15)
    assert 5000 < stood.front_m < 6000


@pytest.mark.parametrize("kmh", [0, 35])
def test_a_careful_driver_starts_on_a_steep_fall_unbraked(kmh):
    route = line(speed_kmh=40, gradients=(Gradient(0, 9000, -30),))
    moving = careful_run(
        "gw50", route, Start(3000, speed_mps=kmh * KMH), lambda t: t.front_m > 3700
    )
    assert moving.speed_mps > 15 * KMH


@pytest.mark.parametrize(
    ("train", "levers", "kpa"),
    [
        ("gw16", Levers(0), 620),
        ("gw16", Levers(-1), 440),
        ("gw16", Levers(0, emergency=True), 0),
        ("freight", Levers(-1), None),
    ],
)
def test_the_locomotive_reports_its_brake_pipe(train, levers, kpa):
    world = World(line(), load_train(train), Start(3000, speed_mps=20))
    world.plant.work(levers)
    while world.now_s < 40:
        world.step()
    (report,) = LineReader().reports(world.plant.step(world.now_s).loco)
    assert report.brake_pipe_kpa == kpa
