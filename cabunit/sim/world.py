"""A simulated railway, seen from one of its trains."""

from collections.abc import Sequence

from cabunit.core.braking.train import Train
from cabunit.core.unit import Setup
from cabunit.route.model import Route
from cabunit.sim.crewed import CrewedTrain
from cabunit.sim.drivers import Driver
from cabunit.sim.lineside import simulated_signer
from cabunit.sim.physics import Vehicle
from cabunit.sim.plant import LEAD_IN_S as LEAD_IN_S
from cabunit.sim.plant import Plant, Start
from cabunit.sim.run import STEP_S, Step
from cabunit.sim.traffic import Traffic


class World(CrewedTrain):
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
        plant = Plant(
            route,
            train,
            start.led_in(),
            signer,
            seed,
            vehicle=vehicle,
            has_loco=has_loco,
            gps_interval_s=gps_interval_s,
        )
        super().__init__(setup, signer, plant, driver, step_s)
        self.traffic = Traffic(plant, start, setup.address, signer, seed)

    def step(self) -> Step:
        step = super().step()
        self.traffic.step(step.now_s)
        return step
