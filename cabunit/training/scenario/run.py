"""A scenario being driven, by its script or by a trainee."""

from collections.abc import Sequence

from cabunit.core.events import Event
from cabunit.core.inputs import Button, Press
from cabunit.judge.judge import Judge
from cabunit.sim.drivers import Hands
from cabunit.sim.fault_table import Fault
from cabunit.sim.order_work import may_accept
from cabunit.sim.run import Step
from cabunit.sim.witness import Witness
from cabunit.sim.world import LEAD_IN_S, World
from cabunit.training.scenario.crew import Crew, OtherCrews
from cabunit.training.scenario.format import Trigger
from cabunit.training.scenario.load import Scenario
from cabunit.training.scenario.orders import control_events, control_news
from cabunit.training.scenario.outcomes import Outcome, Outcomes
from cabunit.training.scenario.real import fit_sensors, real_vehicle
from cabunit.training.scenario.script import Script
from cabunit.training.scenario.words import fault_words

_LASTING = ("mode", "status", "brake", "icaps", "target", "gps")


class ScenarioRun(World):
    def __init__(self, scenario: Scenario, *, scripted: bool = True) -> None:
        """Unless `scripted`, a trainee sets `plant.handle` and `plant.selector`, and `send`s."""
        file = scenario.file
        super().__init__(
            scenario.route,
            scenario.trains[0],
            scenario.start,
            seed=file.seed,
            stored=scenario.trains[1:],
            confirmed=file.confirmed,
            has_loco=file.brake_link,
            vehicle=real_vehicle(scenario.trains[0], file.real),
        )
        fit_sensors(self.plant, file.real)
        self._witness = Witness(self) if any(each.judge for each in file.expect) else None
        self.scenario = scenario
        hands = Hands(
            takes_loops=file.driver.takes_loops,
            acknowledges=file.driver.acknowledges,
            accepts_orders=file.driver.accepts_orders,
        )
        self._crew = Crew(scenario, self, file.driver.style, hands)
        self._others = OtherCrews(scenario, self.traffic)
        self._script, self._outcomes = Script(scenario, self.traffic), Outcomes(scenario)
        self._of_others = {name: Outcomes(scenario, name) for name in scenario.others}
        self.skipped: list[Trigger] = []  # the scripted driver's, while a trainee drove
        self._at_start: dict[str, Event] = {}
        self._told_faults: list[Fault] = []
        self._told_scripted: bool | None = None
        self.hand_over(scripted=scripted)
        self._script.set_up(self)
        self._early: list[Event] = []  # of orders, during start-up
        if scenario.start.speed_mps:
            self._script.order_early(self)

    def hand_over(self, *, scripted: bool) -> None:
        """To the scripted driver or to a trainee, at any time. The railway's triggers go on."""
        self.scripted = scripted
        self.driver = self._crew.driver if scripted else None

    @property
    def elapsed_s(self) -> float:
        """Since the start, which follows the lead-in."""
        return max(self.now_s - LEAD_IN_S, 0.0)

    @property
    def finished(self) -> bool:
        return self._script.ended or super().finished

    @property
    def judge(self) -> Judge | None:
        """Once the run has started, if an expectation calls for one."""
        return self._witness.judge if self._witness else None

    def outcomes(self) -> list[Outcome]:
        """As things stand; final once the run has finished."""
        own = self.judge.found.failures if self.judge else []
        every = self._outcomes.judged(own + self.traffic.found.failures)
        for outcomes in self._of_others.values():
            every |= outcomes.judged()
        return [every[index] for index in sorted(every)]

    def take_news(self) -> list[str]:
        """In words, what has been done to the run since this was last called."""
        news, self._script.news = self._script.news, []
        told, faults = self._told_faults, list(self.plant.injected)
        units = self.scenario.route.units
        news += [f"Cleared: {fault_words(fault, units)}" for fault in told if fault not in faults]
        news += [f"Fault: {fault_words(fault, units)}" for fault in faults if fault not in told]
        if self.scripted != self._told_scripted:
            news.insert(0, f"The {'script' if self.scripted else 'trainee'} drives")
        self._told_faults, self._told_scripted = faults, self.scripted
        return news

    def failures(self) -> list[str]:
        crash = [] if self._witness else [str(each) for each in self.traffic.crashes]
        unmet = [str(each) for each in self.outcomes() if not each.met]
        return [*self._script.problems, *crash, *unmet]

    def step(self) -> Step:
        starting = self.leading_in
        step = super().step()
        if self._witness:
            self._witness.watch(self, step)
        events: Sequence[Event] = step.output.events
        if starting:
            events = self._start_up(events)
        if self.leading_in:
            self._take_up_order(step)
            return step
        if starting:
            events = [*events, *self._early]
        if self.traffic.controller:
            events = [*events, *control_events(self.traffic, step.output.reading.t)]
        for trigger in self._others.step(self._script.step(self.elapsed_s, self, events)):
            self._act(trigger)
        if self.scripted:
            self._crew.hold_back()
        t = step.output.reading.t
        self._outcomes.watch(self.elapsed_s, t, self.plant, events)
        for name, outcomes in self._of_others.items():
            plant = self.traffic.trains[name].plant
            outcomes.watch(self.elapsed_s, t, plant, self.traffic.events(name))
        return step

    def _take_up_order(self, step: Step) -> None:
        if not (self.traffic.controller and self.scenario.start.speed_mps):
            return
        self._early += [each for each in step.output.events if each.event == "order"]
        self._early += control_events(self.traffic, step.output.reading.t)
        self._script.news += control_news(self.traffic, self.scenario.route)
        if self.scenario.file.driver.accepts_orders and may_accept(self.unit):
            self.send(Press(Button.ACCEPT_ORDER))

    def _start_up(self, events: Sequence[Event]) -> list[Event]:
        """Of what the unit says as it starts up, what still holds."""
        for event in events:
            if event.event in _LASTING or event.event == "alert":
                key = str(event.fields.get("key", event.event))
                self._at_start.pop(key, None)
                self._at_start[key] = event
        holding = {*_LASTING, *(key for key, _ in self.unit.raised)}
        return [event for key, event in self._at_start.items() if key in holding]

    def _act(self, trigger: Trigger) -> None:
        if self._crew.note(trigger):
            self.hand_over(scripted=self.scripted)
        if self.scripted:
            self._crew.act(trigger)
        else:
            self.skipped.append(trigger)
