"""The rest of a simulated railway: other trains, each with a whole unit, and train control."""

from collections.abc import Sequence
from itertools import combinations

from cabunit.control.commands import Command, Standing
from cabunit.core.braking.train import Train
from cabunit.core.events import Event
from cabunit.core.link.auth import Signer
from cabunit.core.unit import Setup
from cabunit.errors import InputError
from cabunit.files.text import folded, shown
from cabunit.judge.collisions import CRASHES, Collisions, TrueTrain
from cabunit.judge.findings import Failure, Findings
from cabunit.judge.orders import Orders
from cabunit.route.model import Direction, Route
from cabunit.sim.controller import Controller, territory_of
from cabunit.sim.crewed import CrewedTrain
from cabunit.sim.drivers import CarefulDriver, Driver, Hands
from cabunit.sim.mate import Mate
from cabunit.sim.physics import Vehicle
from cabunit.sim.plant import Plant, Start

OWN = "the train"  # the one whose cab is on the screen
MOST_TRAINS = 30  # besides it: a wayside device remembers 32
_FIRST_ADDRESS = 9001


class Traffic:
    """Others are stepped four times a second, however often the railway is, and draw no screen."""

    def __init__(
        self, own: Plant, start: Start, address: int | None, signer: Signer, seed: int
    ) -> None:
        """With no `address`, the first strange cab that control hears is the first train's."""
        self.trains: dict[str, CrewedTrain] = {}  # by name, even those that have left the route
        self.plants = {OWN: own}  # of every train on the route
        self.mates: dict[str, Mate] = {}
        self.found = Findings()  # by the judge, of all the trains
        self.controller: Controller | None = None  # where the route has train order territory
        self._own, self._signer, self._seed = own, signer, seed
        self._collisions = Collisions(own.route, self.found)
        self._orders = Orders(own.route, self._collisions.tracks, self.found)
        self._events: dict[CrewedTrain, list[Event]] = {}
        self._now_s, self._began_in_loop = 0.0, start.in_loop
        if territory := own.route.territory:
            self.controller = Controller(territory, own.lineside.channel, signer, seed % 2**64)
        self._place(OWN, own, start, address)

    @property
    def crashes(self) -> list[Failure]:
        return [each for each in self.found.failures if each.subject in CRASHES]

    def add(
        self,
        name: str,
        train: Train,
        start: Start,
        *,
        driver: Driver | None = None,
        vehicle: Vehicle | None = None,
    ) -> CrewedTrain:
        """It is led in as the first train was, from now. Its crew carries out its orders."""
        route, address = self._own.route, _FIRST_ADDRESS + len(self.trains)
        check_name(name, list(self.trains))
        for other, each in self.plants.items():
            true = TrueTrain(other, each.dynamics.front_m, each.dynamics.rear_m)
            there = true.span, self.in_loop(other)
            check_room(route, {other: there, name: (start.span(train.length_m), start.in_loop)})
        if self.controller:
            self.controller.check_room(name, start.span(train.length_m), in_loop=start.in_loop)
        seed = (self._seed + (address << 32)) % 2**64
        plant = self.plants[name] = Plant(
            route,
            train,
            start.led_in(),
            self._signer,
            seed,
            vehicle=vehicle,
            beside=(self._own.lineside, f"train {address}"),
            from_s=self._now_s,
        )
        setup = Setup(route, (train,), confirmed=True, address=address, nonce=seed, has_loco=True)
        self.trains[name] = CrewedTrain(
            setup, self._signer, plant, driver or CarefulDriver(diligent())
        )
        self.mates[name] = Mate()
        self._place(name, plant, start, address)
        return self.trains[name]

    def _place(self, name: str, plant: Plant, start: Start, address: int | None) -> None:
        train, tracks = plant.dynamics, self._collisions.tracks
        tracks.follow(
            TrueTrain(name, train.front_m, train.rear_m), (), begins_in_loop=start.in_loop
        )
        for loop, taken in tracks.in_loop[name].items():
            if taken:
                plant.lineside.wayside.stable_train(loop)
        if self.controller:
            self.controller.enrol(name, address, start.led_in(), train.vehicle.length_m)

    def name(self, other: str | None) -> str:
        """As control and the judge know it. None is the first train."""
        return OWN if other is None else spelled(other, list(self.trains))

    def train(self, name: str) -> CrewedTrain:
        return self.trains.get(name) or self.trains[self.name(name)]

    def events(self, name: str) -> Sequence[Event]:
        """What that train's unit said in the last step."""
        return self._events.get(self.train(name), ())

    def in_loop(self, name: str) -> bool:
        """Whether any of that train, or of `OWN`, is on a loop's second track."""
        return any(self._collisions.tracks.in_loop[name].values())

    def standing(self, name: str) -> Standing:
        """What its driver would truly report by voice."""
        if name not in self.plants:
            raise InputError(f"{name} has left the route")
        train = self.plants[name].dynamics
        if train.speed_mps:
            raise InputError(f"{name} is moving, so its driver cannot report it standing")
        facing, length_m = Direction(train.facing), train.vehicle.length_m
        return Standing(
            name, train.front_m, length_m, facing, "loop" if self.in_loop(name) else "main"
        )

    def ask(self, command: Command, *, wait: bool = False) -> None:
        """See `Controller.ask`."""
        territory_of(self._own.route)
        assert self.controller
        self.controller.ask(command, wait=wait)

    def step(self, now_s: float) -> None:
        """After the first train's own step, which has stepped the lineside."""
        self._now_s = now_s
        if not (self.trains or self.controller or self._began_in_loop):
            return
        self._events = {}
        for name, train in self.trains.items():
            if name in self.plants and train.next_s <= now_s:
                self._step_train(name, train)
        trains = [
            TrueTrain(name, plant.dynamics.front_m, plant.dynamics.rear_m)
            for name, plant in self.plants.items()
        ]
        self._collisions.watch(now_s, trains, self._own.lineside.wayside.reversed_points())
        if self.controller:
            self._work_orders(self.controller, trains)

    def _step_train(self, name: str, train: CrewedTrain) -> None:
        events = self._events[train] = []
        while train.next_s <= self._now_s:
            events += train.step().output.events
        if train.finished:
            del self.plants[name]
            self._own.lineside.leave(train.plant.station)
            if self.controller:
                self.controller.strike_off(name, train.plant.dynamics)

    def _work_orders(self, controller: Controller, trains: list[TrueTrain]) -> None:
        faults = [(f.name, name) for name, plant in self.plants.items() for f in plant.injected]
        garbled = [name for fault, name in faults if fault == "wrong_read_back"]
        down = any(fault == "control_down" for fault, _ in faults)
        controller.step(self._now_s, garbled, down=down)
        for said in controller.events:
            if said.get("track") == "shunt" and said["state"] in ("fulfilled", "cancelled"):
                name = str(said["train"])
                controller.hear_track(name, in_loop=name in self.plants and self.in_loop(name))
        driven = [each for each in trains if not self.plants[each.name].cruising]
        self._orders.watch(self._now_s, driven, controller.grants)
        for name, mate in self.mates.items():
            if plant := self.plants.get(name):
                in_loop = self._collisions.tracks.in_loop[name]
                mate.work(self._now_s, plant, controller.grants.get(name, ()), in_loop)


def diligent() -> Hands:
    return Hands(takes_loops=True, acknowledges=True, accepts_orders=True)


def check_name(name: str, taken: list[str]) -> None:
    if not folded(name):
        raise InputError("a train needs a name")
    if folded(name) in map(folded, (OWN, *taken)):
        raise InputError(f"there is already a train called {shown(name)}")
    if len(taken) >= MOST_TRAINS:
        raise InputError(f"there can be no more than {MOST_TRAINS} other trains")


def check_room(route: Route, trains: dict[str, tuple[tuple[float, float], bool]]) -> None:
    """Each train is its ends, and whether it is in a loop."""
    for pair in combinations(trains.items(), 2):
        found = Findings()
        judge, every = (
            Collisions(route, found),
            [TrueTrain(name, *span) for name, (span, _) in pair],
        )
        for train in every:
            judge.tracks.follow(train, (), begins_in_loop=trains[train.name][1])
        judge.watch(0.0, every, ())
        if found.failures:
            raise InputError(f"{pair[1][0]} would start on the same track as {pair[0][0]}")


def spelled(name: str, names: list[str]) -> str:
    for each in names:
        if folded(each) == folded(name):
            return each
    known = f"use {', '.join(names)}" if names else "there are none"
    raise InputError(f"no other train is called {shown(name)}; {known}")
