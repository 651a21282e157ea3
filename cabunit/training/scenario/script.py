"""A scenario's triggers as a run goes by, and its end. Needs no sight of the unit."""

from collections.abc import Sequence
from math import inf

from cabunit.core.events import Event
from cabunit.errors import InputError
from cabunit.sim.crewed import CrewedTrain
from cabunit.sim.physics import Dynamics
from cabunit.sim.plant import Plant
from cabunit.sim.traffic import Traffic
from cabunit.training.scenario.format import Trigger, given
from cabunit.training.scenario.load import Scenario, clearance_of, injection_of
from cabunit.training.scenario.orders import asked_of, control_news
from cabunit.training.scenario.patterns import matches


def state_words(device: str, state: str) -> str:
    return f"{device}: {state.replace('_', ' ')}"


class Script:
    def __init__(self, scenario: Scenario, traffic: Traffic) -> None:
        self._scenario, self._traffic = scenario, traffic
        triggers, end = scenario.file.trigger, scenario.file.end
        self._seen = [scenario.seen_from(each.of) for each in triggers]
        self._at_m = [
            inf if each.at is None else seen.ahead_m(each.at)
            for each, seen in zip(triggers, self._seen, strict=True)
        ]
        self._end_m = inf if end.place is None else scenario.ahead_m(end.place)
        self._waiting = list(range(len(triggers)))
        self._due_s: dict[int, float] = {}  # fired, and sitting out its delay
        self._moved: set[Dynamics] = set()
        self._busy_s = 0.0  # when the train last moved or a trigger last acted
        self.problems: list[str] = []  # triggers that could not be obeyed
        self.news: list[str] = []  # the states it has set, until somebody takes them
        self.ended = False

    def set_up(self, target: CrewedTrain | Plant) -> None:
        """What is wrong with the railway before the unit starts."""
        for index in list(self._waiting):
            trigger = self._scenario.file.trigger[index]
            timed = trigger.delay_s or given(trigger, "at", "at_s", "at_stand", "when", "then")
            if not (timed or trigger.by_driver or trigger.by_control):
                self._waiting.remove(index)
                self._obey(index, target)

    def order_early(self, target: CrewedTrain) -> None:
        """A train that starts on the move needs what control is asked at the start before then."""
        for index in list(self._waiting):
            trigger = self._scenario.file.trigger[index]
            awaits = given(trigger, "at", "at_stand", "when", "then")
            if trigger.by_control and not (trigger.at_s or trigger.delay_s or awaits):
                self._waiting.remove(index)
                self._obey(index, target)

    def step(
        self, elapsed_s: float, target: CrewedTrain | Plant, events: Sequence[Event]
    ) -> list[Trigger]:
        """Obey the railway's triggers that are due, and return the driver's."""
        triggers, end = self._scenario.file.trigger, self._scenario.file.end
        train = (target.plant if isinstance(target, CrewedTrain) else target).dynamics
        if self._traffic.controller:
            self.news += control_news(self._traffic, self._scenario.route)
        x_m = self._scenario.start.direction * train.front_m
        stopped = train in self._moved and not train.speed_mps
        for index in list(self._waiting):
            if triggers[index].then and (index - 1 in self._waiting or index - 1 in self._due_s):
                continue
            if self._fires(index, elapsed_s, train, events):
                self._waiting.remove(index)
                self._due_s[index] = elapsed_s + triggers[index].delay_s
        for plant in self._traffic.plants.values():
            if plant.dynamics.speed_mps:
                self._moved.add(plant.dynamics)
        if train.speed_mps or self._due_s:
            self._busy_s = elapsed_s
        for_driver = self._obey_due(elapsed_s, target, train) if self._due_s else []
        stood = end.standing_s is not None and elapsed_s - self._busy_s > end.standing_s
        self.ended |= (stopped and stood) or x_m >= self._end_m or elapsed_s >= end.time_s
        self.ended |= bool(self._traffic.crashes)
        return for_driver

    def _obey_due(
        self, elapsed_s: float, target: CrewedTrain | Plant, train: Dynamics
    ) -> list[Trigger]:
        triggers = self._scenario.file.trigger
        due = sorted(
            index
            for index, due_s in self._due_s.items()
            if due_s <= elapsed_s + 1e-6 and not self._waits(triggers[index], train)
        )
        for index in due:
            del self._due_s[index]
            self._obey(index, target)
        return [triggers[index] for index in due if triggers[index].by_driver]

    def _waits(self, trigger: Trigger, own: Dynamics) -> bool:
        return trigger.change_ends and bool(self._train(trigger.train, own).speed_mps)

    def _train(self, other: str | None, own: Dynamics) -> Dynamics:
        return own if other is None else self._traffic.train(other).plant.dynamics

    def _fires(
        self, index: int, elapsed_s: float, train: Dynamics, events: Sequence[Event]
    ) -> bool:
        trigger, way = self._scenario.file.trigger[index], self._seen[index].start.direction
        if trigger.of is not None:
            train, events = self._train(trigger.of, train), self._traffic.events(trigger.of)
        if trigger.when is not None:
            return any(matches(trigger.when, event, self._scenario.route) for event in events)
        if trigger.at_stand:
            return (train in self._moved or trigger.then) and not train.speed_mps
        if trigger.at is not None:
            beyond_m = way * train.front_m - self._at_m[index]
            return (beyond_m * way * train.facing if trigger.then else beyond_m) >= 0
        return elapsed_s >= (trigger.at_s or 0.0)

    def _obey(self, index: int, target: CrewedTrain | Plant) -> None:
        trigger = self._scenario.file.trigger[index]
        if trigger.train is not None:
            target = self._traffic.train(trigger.train)
        try:
            if trigger.fault is not None:
                injection_of(trigger)(target)
            elif trigger.clear is not None:
                clearance_of(trigger)(target)
            elif trigger.by_control:
                route, way = self._scenario.route, self._scenario.start.direction
                command = asked_of(self._traffic, trigger, route, way)
                self._traffic.ask(command, wait=bool(trigger.order and trigger.order.wait))
            elif trigger.state is not None and trigger.device is not None:
                plant = target.plant if isinstance(target, CrewedTrain) else target
                plant.lineside.wayside.set_state(trigger.device, trigger.state)
                self.news.append(state_words(trigger.device, trigger.state))
        except InputError as error:  # it depends on where the train is, so the run goes on
            self.problems.append(f"trigger[{index + 1}] could not be obeyed: {error}")
