"""The other trains on a simulated railway. Each has a whole unit on the same radio channel."""

from collections.abc import Sequence
from itertools import combinations

from cabunit.core.braking.train import Train
from cabunit.core.events import Event
from cabunit.core.link.auth import Signer
from cabunit.core.unit import Setup
from cabunit.errors import InputError
from cabunit.files.text import folded, shown
from cabunit.judge.collisions import CRASHES, Collisions, TrueTrain
from cabunit.judge.findings import Failure, Findings
from cabunit.sim.crewed import CrewedTrain
from cabunit.sim.drivers import CarefulDriver, Driver, Hands
from cabunit.sim.physics import Vehicle
from cabunit.sim.plant import Plant, Start

OWN = "the train"  # the one whose cab is on the screen
MOST_TRAINS = 30  # besides it: a wayside device remembers 32
_FIRST_ADDRESS = 9001


class Traffic:
    """Others are stepped four times a second, however often the railway is, and draw no screen."""

    def __init__(self, own: Plant, signer: Signer, seed: int) -> None:
        self.trains: dict[str, CrewedTrain] = {}  # by name, even those that have left the route
        self.found = Findings()  # by the judge, between trains
        self._own, self._signer, self._seed = own, signer, seed
        self._running: dict[str, CrewedTrain] = {}
        self._collisions: Collisions | None = None
        self._events: dict[CrewedTrain, list[Event]] = {}
        self._now_s = 0.0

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
        """It is led in as the first train was, from now. By default its driver is careful."""
        check_name(name, list(self.trains))
        for other, each in self.plants().items():
            low_m, high_m = sorted((each.dynamics.front_m, each.dynamics.rear_m))
            check_room({other: (low_m, high_m), name: start.span(train.length_m)})
        route, address = self._own.route, _FIRST_ADDRESS + len(self.trains)
        seed = (self._seed + (address << 32)) % 2**64
        plant = Plant(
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
        driver = driver or CarefulDriver(Hands(acknowledges=True))
        self.trains[name] = self._running[name] = CrewedTrain(setup, self._signer, plant, driver)
        self._collisions = self._collisions or Collisions(route, self.found)
        return self.trains[name]

    def train(self, name: str) -> CrewedTrain:
        return self.trains.get(name) or self.trains[spelled(name, list(self.trains))]

    def events(self, name: str) -> Sequence[Event]:
        """What that train's unit said in the last step."""
        return self._events.get(self.train(name), ())

    def plants(self) -> dict[str, Plant]:
        """Of every train on the route, by name."""
        return {OWN: self._own} | {name: each.plant for name, each in self._running.items()}

    def in_loop(self, name: str) -> bool:
        """Whether any of that train, or of `OWN`, is on a loop's second track."""
        judged = self._collisions.tracks.in_loop if self._collisions else {}
        return any(judged.get(name, {}).values())

    def step(self, now_s: float) -> None:
        """After the first train's own step, which has stepped the lineside."""
        self._now_s = now_s
        if self._collisions is None:
            return
        self._events = {}
        for name, train in list(self._running.items()):
            while train.next_s <= now_s:
                self._events.setdefault(train, []).extend(train.step().output.events)
            if train.finished:
                del self._running[name]
                self._own.lineside.leave(train.plant.station)
        trains = [
            TrueTrain(name, plant.dynamics.front_m, plant.dynamics.rear_m)
            for name, plant in self.plants().items()
        ]
        self._collisions.watch(now_s, trains, self._own.lineside.wayside.reversed_points())


def check_name(name: str, taken: list[str]) -> None:
    if not folded(name):
        raise InputError("a train needs a name")
    if folded(name) in map(folded, (OWN, *taken)):
        raise InputError(f"there is already a train called {shown(name)}")
    if len(taken) >= MOST_TRAINS:
        raise InputError(f"there can be no more than {MOST_TRAINS} other trains")


def check_room(spans: dict[str, tuple[float, float]]) -> None:
    for (one, first), (other, second) in combinations(spans.items(), 2):
        if first[0] < second[1] and second[0] < first[1]:
            raise InputError(f"{other} would start on the same track as {one}")


def spelled(name: str, names: list[str]) -> str:
    for each in names:
        if folded(each) == folded(name):
            return each
    known = f"use {', '.join(names)}" if names else "there are none"
    raise InputError(f"no other train is called {shown(name)}; {known}")
