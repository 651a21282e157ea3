"""Scripted drivers. They go by what the cab shows and what the train feels like."""

import random
from math import inf
from typing import Protocol

from msgspec.structs import replace

from cabunit.core.inputs import Button, Input, Press
from cabunit.core.protections.loops.protection import Loops
from cabunit.core.protections.loops.texts import Phase
from cabunit.core.supervision.monitor.monitor import Verdict
from cabunit.core.unit import CabUnit
from cabunit.errors import InputError
from cabunit.files.text import shown
from cabunit.sim.handling import Handling, handling_of
from cabunit.sim.order_work import OrderWork, may_take
from cabunit.sim.plant import Levers, Plant

_REACTION_S = 1.5


class Driver(Protocol):
    def drive(self, now_s: float, unit: CabUnit, plant: Plant) -> list[Input]:
        """Work the plant's levers, and return any presses."""


class Hands:
    """A driver's work at the screen."""

    def __init__(
        self, *, takes_loops: bool = False, acknowledges: bool = False, accepts_orders: bool = False
    ) -> None:
        self.takes_loops, self.acknowledges = takes_loops, acknowledges
        self.accepts_orders = accepts_orders
        self._orders = OrderWork() if accepts_orders else None
        self._due: Button | None = None
        self._since_s = 0.0

    def presses(self, now_s: float, unit: CabUnit) -> list[Input]:
        due = self._button_due(now_s, unit)
        if due is not self._due:
            self._due, self._since_s = due, now_s
        if due is None or now_s - self._since_s < _REACTION_S:
            return []
        self._due = None
        return [Press(due)]

    def _button_due(self, now_s: float, unit: CabUnit) -> Button | None:
        if self.acknowledges and unit.supervisor.can_acknowledge(unit.situation):
            return Button.ACKNOWLEDGE
        if self._orders and (button := self._orders.button_due(now_s, unit)):
            return button
        passage = unit.protection(Loops).current
        if not self.takes_loops or passage is None or not may_take(passage.approach.name, unit):
            return None
        first_s, wait_s = passage.first_press_s, unit.setup.route.settings.confirm_from_s
        due = passage.phase is Phase.OFFER if first_s is None else now_s - first_s >= wait_s
        return Button.SET_FOR_LOOP if due else None


class CarefulDriver:
    """Runs just under the permitted speed, and brakes as the gauge closes on the needle."""

    def __init__(self, hands: Hands | None = None, under_mps: float = 0.8) -> None:
        self.hands = hands or Hands()
        self.top_mps = inf
        self._under_mps = under_mps

    def drive(self, now_s: float, unit: CabUnit, plant: Plant) -> list[Input]:
        verdict = unit.supervisor.verdict
        plant.dynamics.take_in_hand()
        if handling := handling_of(plant):
            plant.work(self._levers(verdict, handling))
        else:
            plant.work(Levers(self._handle(verdict, plant)))
        return self.hands.presses(now_s, unit)

    def _levers(self, verdict: Verdict, handling: Handling) -> Levers:
        limit_mps = 0.0
        if verdict.ceiling and verdict.permitted_mps is not None:
            limit_mps = min(verdict.ceiling.speed_mps, self.top_mps)
        handling.hold(limit_mps - self._under_mps, is_limit=True)
        if verdict.permitted_mps:  # a fall brings the gauge down, whatever target is shown
            handling.heed(verdict.permitted_mps)
        if (shown := verdict.shown) and shown.speed_mps:
            handling.arrive_at(shown.speed_mps - self._under_mps, shown.to_permitted_m)
        handling.keep_behind(verdict.to_permitted_m)
        if verdict.recharging:
            handling.wait_for_air()
        if verdict.keep_applied:
            handling.keep_applied()
        return replace(handling.levers(), keeps_applied=bool(verdict.keep_applied))

    def _handle(self, verdict: Verdict, plant: Plant) -> float:
        if verdict.permitted_mps is None:
            return -1.0
        train = plant.dynamics
        speed_mps, lag_s = abs(train.speed_mps), train.vehicle.service_s
        goal_mps = min(verdict.permitted_mps, self.top_mps) - self._under_mps
        shown = verdict.shown
        if shown and not verdict.early and speed_mps < shown.speed_mps:
            goal_mps = min(goal_mps, shown.speed_mps - self._under_mps)  # down to it, so stay there
        # A long train that has all but stopped is not started again for the last few metres.
        near_m = 25 + lag_s * (14 if speed_mps < 1 else 6 if speed_mps < 2.5 else 0)
        if goal_mps < 0.5 or (shown and not shown.speed_mps and shown.distance_m < near_m):
            return -1.0
        spare_s = verdict.to_permitted_m / speed_mps if speed_mps > 0.3 else inf
        lead_s = 0.7 * lag_s + 3
        if spare_s < 2 * lead_s:  # with the gauge this close, gather no more speed
            goal_mps = min(goal_mps, speed_mps)
        # A slow brake has to be led: judge by the speed the train will have when it bites.
        coming_mps = speed_mps + train.acceleration_mps2 * (0.6 * lag_s + 1)
        for_speed = (goal_mps - max(coming_mps, speed_mps - 1.5)) / 1.5
        for_target = (spare_s - lead_s) / (0.4 * lead_s if spare_s < lead_s else 4 * lead_s)
        handle = min(for_speed, for_target)
        return min(max(handle, -1.0), 1.0)


class RecklessDriver:
    """Ignores the screen. With a seed, snatches at the handle too; else holds full power."""

    def __init__(self, hands: Hands | None = None, seed: int | None = None) -> None:
        self.hands = hands or Hands()
        self._random = None if seed is None else random.Random(seed)
        self._next_s = 0.0

    def drive(self, now_s: float, unit: CabUnit, plant: Plant) -> list[Input]:
        if self._random is None:
            plant.work(Levers(1.0))
        elif now_s >= self._next_s:
            self._next_s = now_s + self._random.uniform(2, 25)
            plant.work(Levers(self._random.choice((1.0, 1.0, 1.0, 0.5, 0.0, 0.0, -0.4))))
        return self.hands.presses(now_s, unit)


class SteadyDriver:
    """Holds one speed and ignores the screen, as a driver does who expects a clear road."""

    def __init__(self, speed_mps: float, hands: Hands | None = None) -> None:
        self.hands = hands or Hands()
        self.speed_mps = speed_mps

    def drive(self, now_s: float, unit: CabUnit, plant: Plant) -> list[Input]:
        plant.dynamics.take_in_hand()
        plant.work(holding_levers(plant, self.speed_mps))
        return self.hands.presses(now_s, unit)


def holding_levers(plant: Plant, goal_mps: float) -> Levers:
    """They bring the train to a speed and keep it there."""
    if handling := handling_of(plant):
        handling.hold(goal_mps)
        return handling.levers()
    if not goal_mps:
        return Levers(-1.0)
    train = plant.dynamics
    coming_mps = abs(train.speed_mps + train.acceleration_mps2 * 0.6 * train.vehicle.service_s)
    short_mps = goal_mps - max(coming_mps, abs(train.speed_mps) - 1.5)
    return Levers(min(max(short_mps / (0.5 if short_mps > 0 else 2), -1.0), 1.0))


DRIVERS = ("careful", "steady", "reckless", "manual")


def named_driver(name: str, speed_mps: float, hands: Hands | None = None) -> Driver | None:
    """`speed_mps` is what a steady driver holds. Manual is no driver."""
    if name not in DRIVERS:
        raise InputError(f"no driver is called {shown(str(name))}; use {', '.join(DRIVERS)}")
    if name == "steady":
        return SteadyDriver(speed_mps, hands)
    if name == "reckless":
        return RecklessDriver(hands)
    return CarefulDriver(hands) if name == "careful" else None
