"""A scenario being driven, by its script or by a trainee."""

from collections.abc import Sequence

from cabunit.core.events import Event
from cabunit.core.inputs import Button, EnterTrain, Press, Restart
from cabunit.core.loco.protocol import Selector
from cabunit.core.supervision.data_entry import braking_of
from cabunit.judge.judge import Judge
from cabunit.sim.drivers import Hands, named_driver
from cabunit.sim.fault_table import Fault
from cabunit.sim.plant import Levers
from cabunit.sim.run import Step
from cabunit.sim.stopping import stop_at
from cabunit.sim.witness import Witness
from cabunit.sim.world import LEAD_IN_S, World
from cabunit.training.scenario.format import Trigger
from cabunit.training.scenario.load import Scenario
from cabunit.training.scenario.outcomes import Outcome, Outcomes
from cabunit.training.scenario.real import fit_sensors, real_vehicle
from cabunit.training.scenario.script import Script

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
        self._hands = Hands(
            takes_loops=file.driver.takes_loops, acknowledges=file.driver.acknowledges
        )
        self._scripted_driver = named_driver(
            file.driver.style, scenario.start.speed_mps, self._hands
        )
        self._stop_m: float | None = None
        self._script, self._outcomes = Script(scenario), Outcomes(scenario)
        self._at_start: dict[str, Event] = {}
        self._told_faults: list[Fault] = []
        self._told_scripted: bool | None = None
        self.hand_over(scripted=scripted)
        self._script.set_up(self)

    def hand_over(self, *, scripted: bool) -> None:
        """To the scripted driver or to a trainee, at any time. The railway's triggers go on."""
        self.scripted = scripted
        self.driver = self._scripted_driver if scripted else None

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
        return self._outcomes.judged(self.judge.found.failures if self.judge else ())

    def take_news(self) -> list[str]:
        """In words, what has been done to the run since this was last called."""
        news, self._script.news = self._script.news, []
        told, faults = self._told_faults, list(self.plant.injected)
        news += [f"Cleared: {fault}" for fault in told if fault not in faults]
        news += [f"Fault: {fault}" for fault in faults if fault not in told]
        if self.scripted != self._told_scripted:
            news.insert(0, f"The {'script' if self.scripted else 'trainee'} drives")
        self._told_faults, self._told_scripted = faults, self.scripted
        return news

    def failures(self) -> list[str]:
        return [*self._script.problems, *(str(each) for each in self.outcomes() if not each.met)]

    def step(self) -> Step:
        starting = self.leading_in
        step = super().step()
        if self._witness:
            self._witness.watch(self, step)
        events: Sequence[Event] = step.output.events
        if starting:
            events = self._start_up(events)
        if self.leading_in:
            return step
        for trigger in self._script.step(self.elapsed_s, self, events):
            self._act(trigger)
        if self.scripted and self._stop_m is not None:
            stop_at(self.plant, self.plant.dynamics.facing * self._stop_m)
        self._outcomes.watch(self.elapsed_s, step.output.reading.t, self.plant, events)
        return step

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
        """The scripted driver follows the script even while a trainee has the controls."""
        plant = self.plant
        if trigger.stop_at is not None:
            self._stop_m = self.scenario.start.direction * self.scenario.ahead_m(trigger.stop_at)
        elif trigger.driver is not None or trigger.handle is not None:
            speed_mps = abs(plant.dynamics.speed_mps)
            self._scripted_driver = named_driver(trigger.driver or "manual", speed_mps, self._hands)
            self._stop_m = None
            self.hand_over(scripted=self.scripted)
        if not self.scripted:
            return
        if trigger.handle is not None:
            plant.work(Levers(trigger.handle, trigger.dynamic or 0.0, trigger.emergency))
        elif trigger.selector is not None:
            plant.selector = Selector[trigger.selector.upper()]
        elif trigger.press is not None:
            self.send(Press(trigger.press))
        elif trigger.restart_s is not None:
            self.send(Restart(trigger.restart_s))
        elif trigger.change_ends:
            plant.change_ends()
        elif trigger.enter_train:
            train = self.scenario.trains[0]
            figures = train.length_m, train.max_speed_mps, braking_of(train)[1]
            self.send(EnterTrain(train.name, *figures))
            self.send(Press(Button.CONFIRM_TRAIN))
