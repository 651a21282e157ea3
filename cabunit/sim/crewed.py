"""One train: its unit in a closed loop with its driver, its plant and the lineside."""

from cabunit.core.inputs import GpsBytes, HostChecks, Input, LocoBytes, RadioBytes
from cabunit.core.link.auth import Signer
from cabunit.core.unit import CabUnit, Setup
from cabunit.sim.drivers import Driver
from cabunit.sim.plant import LEAD_IN_S, Plant
from cabunit.sim.run import STEP_S, Run, Step


class CrewedTrain(Run):
    def __init__(
        self,
        setup: Setup,
        signer: Signer,
        plant: Plant,
        driver: Driver | None,
        step_s: float = STEP_S,
    ) -> None:
        """With no `driver`, whoever runs it sets `plant.handle` and `plant.selector`."""
        super().__init__(CabUnit(setup, signer), signer)
        self.plant, self.driver = plant, driver
        self._step_s = step_s
        self._steps = 0
        self.send(HostChecks())

    @property
    def next_s(self) -> float:
        """The time of its next step."""
        return round(self.plant.from_s + self._steps * self._step_s, 6)

    @property
    def leading_in(self) -> bool:
        return self._steps * self._step_s <= LEAD_IN_S

    @property
    def finished(self) -> bool:
        """The train has run off either end of the route."""
        length_m = self.unit.setup.route.track.length_m
        return not self.leading_in and not 0 <= self.plant.dynamics.front_m <= length_m

    def step(self) -> Step:
        plant, now_s = self.plant, self.next_s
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
