"""What `cabunit sim` plays to a unit that it cannot see: a scenario, or a log."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable
from math import inf

from cabunit.core.braking.train import Train
from cabunit.core.gestures import GUARDED, HOLD_S
from cabunit.core.inputs import Button, GpsBytes, GpsFix
from cabunit.core.link.auth import Signer
from cabunit.core.loco.protocol import BUTTON_BITS, Selector
from cabunit.core.position.locator import Locator
from cabunit.core.position.nmea import NmeaReader
from cabunit.errors import InputError
from cabunit.files.text import shown
from cabunit.route.model import Route
from cabunit.sim.drivers import DRIVERS, holding_levers
from cabunit.sim.lineside import CAB
from cabunit.sim.plant import Levers, Plant, Ports, Start
from cabunit.sim.receiver import fix_sentences
from cabunit.sim.stopping import order_limit_m, route_levers, stop_at
from cabunit.sim.traffic import OWN, Traffic
from cabunit.sim.world import LEAD_IN_S
from cabunit.training.scenario.crew import OtherCrews
from cabunit.training.scenario.format import Trigger
from cabunit.training.scenario.load import Scenario
from cabunit.training.scenario.orders import control_events
from cabunit.training.scenario.real import fit_sensors, real_vehicle
from cabunit.training.scenario.script import Script

_LOOK_S = 0.5  # between a careful driver's looks at the line
_TAP_S = 0.4


class Feed(ABC):
    """Times count from the first step."""

    plant: Plant | None = None

    @property
    @abstractmethod
    def finished(self) -> bool: ...

    @abstractmethod
    def step(self, now_s: float, radio: bytes, loco: bytes) -> Ports:
        """Take what the unit sent, and return what it is to receive."""


class ScenarioFeed(Feed):
    plant: Plant

    def __init__(self, scenario: Scenario, signer: Signer, nonce: int, *, has_loco: bool) -> None:
        """`nonce` must be fresh and random: the wayside's freshness rests on it."""
        start = scenario.start
        self.plant = Plant(
            scenario.route,
            scenario.trains[0],
            start.led_in(),
            signer,
            nonce,
            vehicle=real_vehicle(scenario.trains[0], scenario.file.real),
            has_loco=has_loco,
        )
        fit_sensors(self.plant, scenario.file.real)
        self.traffic = Traffic(self.plant, start, None, signer, nonce)
        self._others = OtherCrews(scenario, self.traffic)
        self.scenario, self.script = scenario, Script(scenario, self.traffic)
        self._style: str = scenario.file.driver.style
        self._steady_mps = start.speed_mps
        self._stop_m: float | None = None
        self._now_s, self._look_s, self._release_s = 0.0, 0.0, inf
        self.script.set_up(self.plant)

    @property
    def finished(self) -> bool:
        front_m = self.plant.dynamics.front_m
        return self.script.ended or not 0 <= front_m <= self.plant.route.track.length_m

    def step(self, now_s: float, radio: bytes, loco: bytes) -> Ports:
        plant, self._now_s = self.plant, now_s
        plant.cruising = now_s <= LEAD_IN_S
        if plant.loco and now_s >= self._release_s:
            plant.loco.buttons, self._release_s = 0, inf
        plant.hear(now_s, radio, loco)
        ports = plant.step(now_s)
        self.traffic.step(now_s)
        if not plant.cruising:
            heard = control_events(self.traffic, now_s, for_the_cab=True)
            for trigger in self._others.step(self.script.step(now_s - LEAD_IN_S, plant, heard)):
                self._act(trigger)
            if now_s >= self._look_s:
                self._look_s = now_s + _LOOK_S
                self._drive()
        return ports

    def set_driver(self, style: str) -> None:
        if style not in DRIVERS:
            raise InputError(f"no driver is called {shown(style)}; use {', '.join(DRIVERS)}")
        self._style, self._stop_m = style, None
        self._steady_mps = abs(self.plant.dynamics.speed_mps)

    def set_handle(self, position: float, dynamic: float = 0.0, *, emergency: bool = False) -> None:
        self.set_driver("manual")
        self.plant.work(Levers(position, dynamic, emergency))

    def press(self, name: str) -> None:
        """A button on the locomotive's desk."""
        if self.plant.loco is None:
            raise InputError("the buttons are on the brake link, and there is none")
        if name not in tuple(BUTTON_BITS):
            raise InputError(f"no button is called {shown(name)}; use {', '.join(BUTTON_BITS)}")
        if self.plant.loco.buttons:
            raise InputError("a button is still held")
        self.plant.loco.buttons = BUTTON_BITS[Button(name)]
        self._release_s = self._now_s + _TAP_S + (HOLD_S if name in GUARDED else 0)

    def _act(self, trigger: Trigger) -> None:
        """The unit is the trainee's, so scripted presses, restarts and entries are left out."""
        if trigger.stop_at is not None:
            self._stop_m = self.scenario.start.direction * self.scenario.ahead_m(trigger.stop_at)
        elif trigger.driver is not None:
            self.set_driver(trigger.driver)
        elif trigger.handle is not None:
            self.set_handle(trigger.handle, trigger.dynamic or 0.0, emergency=trigger.emergency)
        elif trigger.selector is not None:
            self.plant.selector = Selector[trigger.selector.upper()]
        elif trigger.change_ends:
            self.plant.change_ends()

    def _limit_m(self) -> float | None:
        controller = self.traffic.controller
        return order_limit_m(self.plant, controller.grants.get(OWN, ())) if controller else None

    def _drive(self) -> None:
        plant = self.plant
        if self._style in ("careful", "steady"):
            plant.dynamics.take_in_hand()
        if self._style == "careful":
            plant.work(route_levers(plant, self._limit_m(), in_loop=self.traffic.in_loop(OWN)))
        elif self._style == "steady":
            plant.work(holding_levers(plant, self._steady_mps))
        elif self._style == "reckless":
            plant.work(Levers(1.0))
        if self._stop_m is not None:
            stop_at(plant, plant.dynamics.facing * self._stop_m)


class LogFeed(Feed):
    """NMEA goes out as it was logged. Given a route, the wayside sees the logged train."""

    def __init__(self, log: Iterable[tuple[float, GpsBytes | GpsFix]]) -> None:
        self._log = deque(
            (at_s, item.data if isinstance(item, GpsBytes) else fix_sentences(item.fix))
            for at_s, item in log
        )
        self._reader = NmeaReader()
        self._locator: Locator | None = None

    def add_wayside(self, route: Route, train: Train, signer: Signer, nonce: int) -> None:
        self.plant = Plant(route, train, Start(0.0), signer, nonce, has_loco=False)
        self._locator = Locator(route.track)

    @property
    def finished(self) -> bool:
        return not self._log

    def step(self, now_s: float, radio: bytes, loco: bytes) -> Ports:
        gps = b""
        while self._log and self._log[0][0] <= now_s:
            gps += self._log.popleft()[1]
        if self.plant is None or self._locator is None:
            return Ports(gps, b"", b"")
        plant, train = self.plant, self.plant.dynamics
        for timed_fix in self._reader.feed(now_s, gps):
            self._locator.add_fix(*timed_fix)
        position = self._locator.position(now_s)
        if place := position.place:
            train.front_m, train.facing = place.along_m, place.direction or train.facing
            train.speed_mps = position.motion.speed_mps if position.motion else 0.0
        plant.hear(now_s, radio, b"")
        plant.step_lineside(now_s, seen=place is not None)
        heard = plant.lineside.channel.receive(now_s, CAB)
        return Ports(b"" if plant.antenna.lost else gps, heard, b"")
