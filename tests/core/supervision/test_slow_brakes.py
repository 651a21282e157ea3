"""The unit in a closed loop with slow brakes, judged on the real train."""

from itertools import groupby

import pytest
from msgspec.structs import replace
from support.lines import KMH, UP, line, speeds

from cabunit.core.inputs import Button, Press
from cabunit.formats.trains import load_train
from cabunit.route.model import BufferStop, Gradient
from cabunit.sim.plant import Start
from cabunit.sim.vehicles import vehicle_of
from cabunit.sim.world import World

BUFFERS_M = 10_000


class Trip:
    """The handle stays where it is put. An air brake gains nothing in emergency."""

    def __init__(self, train, before_m, kmh, permille=0, limits=((0, 200),)):
        train = load_train(train) if isinstance(train, str) else train
        route = line(
            speeds=speeds(*limits),
            gradients=(Gradient(0, 60_000, permille),),
            buffer_stops=(BufferStop("END", BUFFERS_M, UP),),
        )
        vehicle = vehicle_of(train)
        if vehicle.air:
            valves = replace(vehicle.air[0], emergency_as_service=True)
            vehicle = replace(vehicle, air=(valves, vehicle.air[1]))
        self.world = World(
            route, train, Start(BUFFERS_M - before_m, UP, kmh * KMH), vehicle=vehicle
        )
        self.train = self.world.plant.dynamics
        self._brakes, self.messages, self.top_kmh = [], set(), 0
        while self.world.leading_in:
            self.world.step()

    def run(self, handle, seconds=600, until=lambda trip: not trip.train.speed_mps):
        self.world.plant.handle, end_s = handle, self.world.now_s + seconds
        while self.world.now_s < end_s and self.short_m > 0 and not until(self):
            self._brakes.append(self.world.step().output.brake)
            self.messages |= {key for key, _ in self.world.unit.raised}
            self.top_kmh = max(self.top_kmh, self.train.speed_mps / KMH)
        return self

    def wait(self, handle, seconds):
        return self.run(handle, seconds, lambda _: False)

    def acknowledge(self):
        self.wait(1, 5).world.send(Press(Button.ACKNOWLEDGE))
        return self

    @property
    def short_m(self):
        return BUFFERS_M - self.train.front_m

    @property
    def brakes(self):
        return [brake for brake, _ in groupby(self._brakes)]


@pytest.mark.parametrize(
    ("train", "before_m", "kmh", "within_m"),
    [("gw50", 2500, 105, 370), ("gw50", 800, 45, 150), ("coal-empty", 900, 70, 370)],
)
def test_a_stopping_intervention_is_one_application_held_to_a_stand(train, before_m, kmh, within_m):
    trip = Trip(train, before_m, kmh).run(0.4).wait(1, 30)
    assert trip.brakes == ["none", "service"]
    assert 0 < trip.short_m < within_m
    assert {"service_held", "brake_held"} <= trip.messages


def test_acknowledge_releases_at_a_stand_and_power_waits_for_the_air():
    trip = Trip("gw16", 500, 45).run(0).acknowledge()
    stood_m = trip.wait(1, 2).short_m
    assert trip.wait(1, 60).short_m == stood_m
    assert trip.brakes == ["none", "service", "none"]
    assert "recharging" in trip.messages


def test_on_a_fall_acknowledge_does_not_let_a_train_with_no_air_run_away():
    trip = Trip("gw16", 700, 45, -10).run(0).acknowledge().wait(1, 60)
    assert (trip.brakes, trip.train.speed_mps) == (["none", "service"], 0)
    assert "held_on_fall" in trip.messages


@pytest.mark.parametrize(("limit_m", "brakes"), [(8500, ["service"]), (3000, ["service", "none"])])
def test_a_brake_applied_for_a_limit_is_let_off_only_if_no_stop_follows(limit_m, brakes):
    trip = Trip("gw16", BUFFERS_M - limit_m + 900, 75, limits=((0, 200), (limit_m, 60))).run(0, 100)
    assert trip.brakes == ["none", *brakes]


@pytest.mark.parametrize("permille", [0, -8])
def test_a_driver_who_wastes_his_air_is_told_and_still_stopped_short(permille):
    trip = Trip("gw16", 2600, 100, permille).run(-1, 25)
    assert ("keep_applied" in trip.messages, trip.brakes) == (True, ["none"])
    assert trip.run(1).short_m > 0


def test_a_table_s_top_speed_is_a_ceiling():
    trip = Trip(replace(load_train("coal-empty"), max_speed_kmh=100), 9000, 70).run(1, 40)
    assert trip.world.unit.supervisor.verdict.ceiling.speed_mps == pytest.approx(75 * KMH)
    assert 75 < trip.top_kmh <= 82.5


@pytest.mark.parametrize(("train", "kmh"), [("freight", 45), ("gw50", 25)])
@pytest.mark.parametrize("handle", [0, 1])
def test_a_long_train_on_a_steep_fall_is_held_within_the_emergency_margin(train, kmh, handle):
    trip = Trip(train, 8000, kmh, -28, limits=((0, 60),)).run(handle, 100)
    assert 50 < trip.top_kmh <= 67.5


@pytest.mark.parametrize("from_m", [-25, -10, 0, 100])
def test_full_power_just_before_or_inside_a_limit_is_held_within_the_emergency_margin(from_m):
    strong = replace(
        load_train("passenger"), max_acceleration_mps2=0.9, power_w_per_kg=16, traction_cut_off_s=3
    )
    trip = Trip(strong, 5100, 24, limits=((0, 200), (5000, 25)))
    trip.run(0.02, until=lambda trip: trip.train.front_m > 5000 + from_m).run(1, 25)
    assert 25 < trip.top_kmh <= 32.5


def test_a_pipe_report_that_stops_is_announced():
    trip = Trip("gw16", 9000, 40).run(0, 3)
    assert "pipe_lost" not in trip.messages
    trip.world.plant.reports_pipe = False
    assert "pipe_lost" in trip.run(0, 3).messages


def test_a_brake_held_on_a_fall_is_recharged_under_isolation():
    trip = Trip("gw16", 700, 30, -10).run(-1).wait(-1, 20)
    assert (trip.brakes, "keep_applied" in trip.messages) == (["none"], True)
    trip.wait(0, 5).world.send(Press(Button.TEMPORARY_ISOLATION))
    assert trip.wait(0, 2).brakes == ["none", "service", "none"]
