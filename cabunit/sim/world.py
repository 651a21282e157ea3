"""The unit in a closed loop with a simulated train, driver, receiver, radio and wayside."""

from collections.abc import Sequence

from msgspec.structs import replace

from cabunit.core.braking.train import Train
from cabunit.core.inputs import GpsBytes, HostChecks, Input, LocoBytes, RadioBytes
from cabunit.core.unit import CabUnit, Setup
from cabunit.route.model import Route
from cabunit.sim.drivers import Driver
from cabunit.sim.lineside import simulated_signer
from cabunit.sim.physics import Vehicle
from cabunit.sim.plant import Plant, Start
from cabunit.sim.run import STEP_S, Run, Step

# A run that starts at speed is led in at that speed while the unit tests itself and finds the
# train, and reaches its start at this time.
LEAD_IN_S = 8.0


class World(Run):
    def __init__(
        self,
        route: Route,
        train: Train,
        start: Start,
        *,
        driver: Driver | None = None,
        seed: int = 0,
        stored: Sequence[Train] = (),
        confirmed: bool = True,
        has_loco: bool = True,
        vehicle: Vehicle | None = None,
        step_s: float = STEP_S,
        gps_interval_s: float = 1.0,
    ) -> None:
        """With no `driver`, whoever runs the world sets `plant.handle` and `plant.selector`."""
        signer = simulated_signer(seed)
        setup = Setup(route, (train, *stored), confirmed, nonce=seed % 2**64, has_loco=has_loco)
        super().__init__(CabUnit(setup, signer), signer)
        led_in_m = start.along_m - start.direction * start.speed_mps * LEAD_IN_S
        self.plant = Plant(
            route,
            train,
            replace(start, along_m=led_in_m),
            signer,
            seed,
            vehicle=vehicle,
            has_loco=has_loco,
            gps_interval_s=gps_interval_s,
        )
        self.driver = driver
        self._step_s = step_s
        self._steps = 0
        self.send(HostChecks())

    @property
    def leading_in(self) -> bool:
        return self._steps * self._step_s <= LEAD_IN_S

    @property
    def finished(self) -> bool:
        """The train has run off either end of the route."""
        length_m = self.unit.setup.route.track.length_m
        return not self.leading_in and not 0 <= self.plant.dynamics.front_m <= length_m

    def step(self) -> Step:
        plant, now_s = self.plant, round(self._steps * self._step_s, 6)
        plant.cruising = self.leading_in
        self._steps += 1
        ports = plant.step(now_s)
        inputs: list[Input] = []
        if ports.gps:
            inputs.append(GpsBytes(ports.gps))
        if ports.radio:
            inputs.append(RadioBytes(ports.radio))
        if ports.loco:
            inputs.append(LocoBytes(ports.loco))
        step = self._step_unit(now_s, inputs)
        plant.hear(now_s, step.output.radio, step.output.loco)
        if self.driver and not self.leading_in:
            self._sent += self.driver.drive(now_s, self.unit, plant)
        return step
