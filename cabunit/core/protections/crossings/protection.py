"""The crossings ahead: when to ask each for an advance start, and how often to hear from it."""

from typing import Any

import msgspec

from cabunit.core.braking.train import Train
from cabunit.core.link.messages import Kind, Reply, Request
from cabunit.core.protections.crossings.approach import (
    CrossingApproach,
    Standing,
    earliest_arrival_s,
)
from cabunit.core.protections.protection import Protection
from cabunit.core.screen.drawing import RANGE_M, Drawing
from cabunit.core.screen.state import Feature, Level, Symbol
from cabunit.core.supervision.findings import (
    NOTHING,
    Findings,
)
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import Limit
from cabunit.route.itcs import ADVANCE_START_MPS
from cabunit.route.model import Route

_WITHDRAW_MPS = 0.9 * ADVANCE_START_MPS  # a gap, so that a train at 20 mph does not flap the gates
_EXCHANGE_BITS = 700  # a question and its answer, roughly
_ANY_TRAIN = Train("unknown", 20, 250)  # for timing crossings before Data Entry
_SHOWN = {
    Standing.HSOK: ("HSOK", Level.OK),
    Standing.WAITING: ("", Level.OFF),
    Standing.NO_HSOK: ("no HSOK", Level.CAUTION),
    Standing.UNHEALTHY: ("unhealthy", Level.ALARM),
}


class Crossings(Protection):
    def __init__(self, route: Route) -> None:
        super().__init__(route)
        settings = route.settings
        exchange_s = 2 * settings.radio_key_up_s + _EXCHANGE_BITS / settings.radio_bit_rate
        # A slow link asks less often, to leave room for other trains, and earlier, for retries.
        self._every_s = min(max(2.0, 15 * exchange_s), settings.crossing_status_age_s / 4)
        self._lead_s = max(10.0, 45 * exchange_s)
        self._approaches: dict[str, CrossingApproach] = {}
        self._unhealthy: dict[str, None] = {}  # outlives a reversal, a passage or a restart
        self.wants: list[Request] = []
        self.targets: list[Limit] = []
        self.troubles: list[tuple[str, str]] = []  # standing and name, nearest first
        self.waiting = False  # a crossing in reach has not answered yet

    def remembered(self) -> Any:
        return list(self._unhealthy)

    def recall(self, facts: Any) -> None:
        self._unhealthy = dict.fromkeys(msgspec.convert(facts, list[str]))

    def standing(self, name: str) -> Standing:
        approach = self._approaches.get(name)
        return approach.standing if approach else Standing.WAITING

    def findings(self, situation: Situation) -> Findings:
        if not self._route.crossings:
            return NOTHING
        self.update(situation, situation.train or _ANY_TRAIN, situation.indication_m)
        return Findings(
            wayside_targets=self.targets,
            waiting=self.waiting,
            wants=self.wants,
            messages=self.troubles,
        )

    def drawing(self, situation: Situation) -> Drawing:
        where, features = situation.where, []
        if where is None:
            return Drawing()
        front = where.front
        for crossing in where.line.crossings.between(front.x_m, front.max_m + RANGE_M):
            name, standing = crossing.name, self.standing(crossing.name)
            ahead_m = front.short_of_m(front.direction * crossing.along_m)
            features.append(
                Feature(Symbol.CROSSING, ahead_m, name, standing.value, *_SHOWN[standing])
            )
        return Drawing(features)

    def hear(self, now_s: float, reply: Reply) -> None:
        if reply.device.kind is Kind.CROSSING:
            self.receive(reply)

    def receive(self, reply: Reply) -> None:
        if approach := self._approaches.get(reply.device.name):
            approach.receive(reply)
            if approach.unhealthy:
                self._unhealthy[reply.device.name] = None
            else:
                self._unhealthy.pop(reply.device.name, None)

    def update(self, situation: Situation, train: Train, indication_m: float) -> None:
        """`indication_m` is how far out a stop would be announced at the present speed."""
        now_s, where = situation.now_s, situation.where
        self.wants, self.targets, self.troubles, self.waiting = [], [], [], False
        if where:
            self._meet(where)
        for name, approach in list(self._approaches.items()):
            ahead = where is not None and where.front.direction is approach.direction
            if situation.standing or (where and not ahead):
                approach.withdraw(now_s)
            if where and ahead:
                if where.front.min_m >= approach.x_m:
                    del self._approaches[name]
                    continue
                self._work(approach, situation, where, train, indication_m)
            elif approach.withdrawing(now_s):
                self.wants.append(approach.want(now_s, self._every_s))
            elif where:
                del self._approaches[name]

    def _meet(self, where: Whereabouts) -> None:
        front = where.front
        for crossing in where.line.crossings.between(front.x_m, front.max_m + where.horizon_m):
            known = self._approaches.get(crossing.name)
            if known is None or known.direction is not front.direction:
                unhealthy = crossing.name in self._unhealthy
                self._approaches[crossing.name] = CrossingApproach(
                    crossing, front.direction, self._settings, unhealthy=unhealthy
                )

    def _work(
        self,
        approach: CrossingApproach,
        situation: Situation,
        where: Whereabouts,
        train: Train,
        indication_m: float,
    ) -> None:
        now_s, motion = situation.now_s, situation.motion
        distance_m = approach.island_m - where.front.max_m
        # A train with weak brakes must hear sooner than the warning time alone would need.
        braking_m = indication_m + self._lead_s * situation.speed_mps
        in_reach = approach.requesting or distance_m <= approach.crossing.approach_m + braking_m
        if motion and not motion.standing:
            arrival_s = earliest_arrival_s(distance_m, motion, train)
            in_reach |= arrival_s <= self._settings.crossing_warning_s + self._lead_s
            outside = distance_m > approach.crossing.approach_m
            if outside and motion.speed_mps < _WITHDRAW_MPS:
                approach.withdraw(now_s)
            elif approach.requesting or (in_reach and motion.speed_mps > ADVANCE_START_MPS):
                approach.request(now_s, arrival_s)
        approach.judge(now_s)
        self.targets += approach.limits
        if approach.standing in (Standing.NO_HSOK, Standing.UNHEALTHY):
            self.troubles.append((approach.standing.value, approach.crossing.name))
        if in_reach or approach.withdrawing(now_s) or approach.standing is Standing.UNHEALTHY:
            self.wants.append(approach.want(now_s, self._every_s))
            approach.expect(now_s + self._lead_s)
            self.waiting |= approach.unanswered
