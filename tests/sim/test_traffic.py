"""Several trains on one railway."""

import copy

import pytest

from cabunit.errors import InputError
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train
from cabunit.sim.drivers import CarefulDriver, SteadyDriver
from cabunit.sim.places import start_at
from cabunit.sim.world import World

RAILCAR = load_train("railcar")


def world_at(route, place, direction=None, speed=0, driver=None):
    route = load_route(route)
    return World(route, RAILCAR, start_at(route, RAILCAR, place, direction, speed), driver=driver)


def add(world, name, place, direction=None, speed=0, driver=None):
    start = start_at(world.plant.route, RAILCAR, place, direction, speed)
    return world.traffic.add(name, RAILCAR, start, driver=driver)


def run(world, seconds, until=lambda: False):
    end_s = world.now_s + seconds
    while world.now_s < end_s and not until():
        world.step()


def test_a_follower_is_held_at_the_signal_behind_a_standing_train():
    world = world_at("great-western", "600 m after GW125")
    follower = add(world, "FOLLOWER", "1.5 km before GW125", speed=30)
    run(world, 400, lambda: not follower.plant.dynamics.speed_mps)
    signal = next(each for each in world.plant.route.signals if each.name == "GW125")
    assert world.plant.lineside.wayside.view("GW125").state == "danger"
    assert 0 < signal.direction * (signal.along_m - follower.plant.dynamics.front_m) < 300
    assert not world.traffic.found.failures


def test_a_train_puts_a_signal_back_without_tripping_itself_and_it_clears_again():
    world = world_at("great-western", "500 m before GW125", speed=80, driver=CarefulDriver())
    add(world, "FAR", "GW105", driver=SteadyDriver(0))
    states, brakes = [], []
    while world.now_s < 110:
        brakes += [event for event in world.step().output.events if event.event == "brake"]
        states.append(world.plant.lineside.wayside.aspect("GW125"))
    assert [a for a, b in zip(states, [None, *states], strict=False) if a != b] == [
        "proceed",
        "danger",
        "proceed",
    ]
    assert all(event.t <= 8 for event in brakes)


def test_another_train_starts_a_crossing_by_radio():
    world = world_at("prairie", 1)
    other = add(world, "EXPRESS", "4 km before MILL ROAD", speed=75)
    road = next(each for each in world.plant.route.crossings if each.name == "MILL ROAD")
    run(world, 200, lambda: other.plant.dynamics.front_m >= road.along_m)
    assert world.plant.lineside.wayside.view("MILL ROAD").warning_s > 20


def test_another_train_on_the_points_locks_them():
    world = world_at("nullarbor", "COOK WEST zone")
    add(world, "SHUNTER", "20 m after COOK WEST points", driver=SteadyDriver(0))
    wayside = world.plant.lineside.wayside
    run(world, 1)
    wayside.set_state("COOK WEST", "door_open")
    assert "track occupied" in wayside.view("COOK WEST").lights


def test_a_head_on_meeting_is_found_and_a_snapshot_finds_it_alike():
    world = world_at("nullarbor", 800, speed=60, driver=CarefulDriver())
    add(world, "7SP3", 801, "decreasing", speed=60)
    run(world, 15)
    twin = copy.deepcopy(world)
    for each in (world, twin):
        run(each, 30)
    assert [each.subject for each in world.traffic.crashes] == ["collision"]
    assert "the train and 7SP3 are on the same track at km 800.5" in str(world.traffic.crashes[0])
    assert twin.traffic.crashes == world.traffic.crashes


def test_a_train_that_runs_off_the_route_leaves_the_railway():
    world = world_at("prairie", 20)
    add(world, "GONE", 0.3, "decreasing", speed=60, driver=SteadyDriver(26))
    run(world, 40)
    assert list(world.traffic.plants) == ["the train"]


@pytest.mark.parametrize(
    ("name", "place", "words"),
    [(" ", 810, "needs a name"), ("a", 810, "already a train"), ("B", 805, "same track as A")],
)
def test_a_train_that_cannot_be_added_is_refused(name, place, words):
    world = world_at("nullarbor", 800)
    add(world, "A", 805)
    with pytest.raises(InputError, match=words):
        add(world, name, place)
