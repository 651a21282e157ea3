"""One random run, judged on the real train's place and speed rather than the unit's."""

from math import inf
from random import Random

from msgspec import Struct

from cabunit.campaign.layouts import Hazard, Layout
from cabunit.campaign.trains import random_train, real_vehicle
from cabunit.core.braking.stopping_distance import stopping_distance_m
from cabunit.core.link.messages import Indicator, Kind
from cabunit.core.loco.brake_demand import Brake
from cabunit.sim.drivers import CarefulDriver, Hands, RecklessDriver
from cabunit.sim.plant import Start
from cabunit.sim.world import World
from cabunit.units import KMH, MPH

_LONGEST_S = 900.0
_STOOD_S = 25.0
_NEAR_M = 150.0
_AT_THE_END_S = 90.0  # for a reckless driver to keep trying the last hazard


class Outcome(Struct, frozen=True):
    index: int
    reckless: bool
    overrun: str  # in words; empty if there was none
    intervened: bool
    reached: bool  # came within 150 m of a hazard
    simulated_s: float

    @property
    def needless_intervention(self) -> bool:
        return self.intervened and not self.reckless


def emergency_margin_mps(limit_mps: float, profile: str) -> float:
    """Restated from the standard, so that the unit's own figure is not the judge."""
    share = min(max((limit_mps * 3.6 - 110) / 100, 0), 1)
    if profile == "3-6-mph":
        return 6 * MPH + (2 + 3 * share) * KMH
    return (7.5 + 7.5 * share) * KMH


class Trial:
    """Even runs have a reckless driver and faults. Odd runs have a careful driver and none."""

    def __init__(self, seed: int, index: int, brake_strength: float = 1.0) -> None:
        self._dice = dice = Random(f"{seed}/{index}")
        self._index, self._reckless = index, index % 2 == 0
        train = random_train(dice)
        self.layout = layout = Layout(dice, train)
        safe_m = stopping_distance_m(train, layout.start_mps + 2, -12)
        route = layout.draw(safe_m + layout.start_mps * dice.uniform(15, 35))
        hands = Hands(takes_loops=True)
        careful = CarefulDriver(hands, under_mps=dice.uniform(0.3, 1.2))
        reckless = RecklessDriver(hands, dice.choice((None, dice.getrandbits(32))))
        self.world = World(
            route,
            train,
            Start(layout.along_m(0), layout.direction, layout.start_mps),
            driver=reckless if self._reckless else careful,
            seed=dice.getrandbits(32),
            vehicle=real_vehicle(dice, train, brake_strength),
        )
        self._prepare()
        ahead = [hazard for hazard in layout.hazards if hazard.at_m > 0]
        self._ahead = sorted(ahead, key=lambda hazard: hazard.at_m)
        self._clear_s = dice.uniform(10, 60)

    def _prepare(self) -> None:
        dice, plant = self._dice, self.world.plant
        for device, state in self.layout.states:
            plant.lineside.wayside.set_state(device, state)
        plant.lineside.wayside.restrictions += self.layout.fed
        plant.antenna.sigma_m = dice.uniform(0.5, 3)
        plant.antenna.speed_sigma_mps = dice.uniform(0.01, 0.06)
        if plant.loco:
            plant.loco.wheel_factor = dice.choice((None, dice.uniform(0.995, 1.005)))
        self._loss = dice.choice((0.0, 0.1, 0.2, 0.3)) if self._reckless else 0.0
        self._gps_fault = dice.choice(("", "", "outage", "jump")) if self._reckless else ""
        self._fault_from_s = dice.uniform(15, 120)
        self._fault_until_s = self._fault_from_s + dice.uniform(1, 30)
        self._jump_m = dice.choice((-1, 1)) * dice.uniform(50, 300)

    def run(self) -> Outcome:
        world, train = self.world, self.world.plant.dynamics
        overrun, intervened, near_s, moved_s = "", False, _LONGEST_S, 0.0
        reached = False
        while self._ahead and not overrun:
            before = self.layout.from_start_m(train.front_m), train.speed_mps
            self._meddle()
            intervened |= world.step().output.brake is not Brake.NONE
            at_m, now_s = self.layout.from_start_m(train.front_m), world.now_s
            reached |= self._ahead[0].at_m - at_m < _NEAR_M
            if self._ahead[-1].at_m - at_m < 2 * _NEAR_M and not train.speed_mps:
                near_s = min(near_s, now_s)
            while self._ahead and self._ahead[0].at_m < at_m and not overrun:
                overrun = self._judge(self._ahead.pop(0), before, (at_m, train.speed_mps))
            moved_s = now_s if train.speed_mps else moved_s
            if now_s - moved_s > _STOOD_S or now_s > min(near_s + _AT_THE_END_S, _LONGEST_S):
                break
        return Outcome(self._index, self._reckless, overrun, intervened, reached, world.now_s)

    def _meddle(self) -> None:
        now_s, plant = self.world.now_s, self.world.plant
        plant.lineside.channel.loss = 0.0 if self.world.leading_in else self._loss
        faulty = self._fault_from_s <= now_s < self._fault_until_s
        plant.antenna.lost = faulty and self._gps_fault == "outage"
        plant.antenna.offset_m = self._jump_m if faulty and self._gps_fault == "jump" else 0.0
        while self.layout.clearing and now_s >= self._clear_s:
            plant.lineside.wayside.set_state(self.layout.clearing.pop(), "proceed")

    def _judge(
        self, hazard: Hazard, before: tuple[float, float], after: tuple[float, float]
    ) -> str:
        share = (hazard.at_m - before[0]) / (after[0] - before[0])
        speed_mps = before[1] + share * (after[1] - before[1])
        allowed_mps = hazard.speed_mps
        if hazard.kind == "points":
            allowed_mps = {Indicator.STOP: 0.0, Indicator.MAIN: inf}.get(
                self._indicator(), allowed_mps
            )
        if allowed_mps:
            profile = self.world.unit.setup.route.settings.margins
            if speed_mps <= allowed_mps + emergency_margin_mps(allowed_mps, profile):
                return ""
        return f"{hazard.kind} of {allowed_mps / KMH:.0f} km/h passed at {speed_mps / KMH:.1f}"

    def _indicator(self) -> Indicator:
        views = self.world.plant.lineside.wayside.views()
        return next(Indicator(view.state) for view in views if view.kind is Kind.LOOP)


def run_trial(seed: int, brake_strength: float, index: int) -> Outcome:
    return Trial(seed, index, brake_strength).run()
