"""A scenario at the desk, and the actions that a trainee or trainer takes on a run."""

from msgspec import Struct

from cabunit.control.commands import Command
from cabunit.core.loco.protocol import Selector
from cabunit.errors import InputError
from cabunit.record.simulated import wayside_of
from cabunit.sim.faults import Injection
from cabunit.sim.plant import Levers
from cabunit.sim.run import Run, Step
from cabunit.training.assess.run import LessonRun
from cabunit.training.scenario.format import Trigger
from cabunit.training.scenario.load import Scenario
from cabunit.training.scenario.orders import asked_of
from cabunit.training.scenario.run import ScenarioRun
from cabunit.training.scenario.words import fault_words
from cabunit.units import Units

NOTCHES = 4  # of power, and of brake
EMERGENCY_NOTCH = -NOTCHES - 1
DYNAMIC_NOTCHES = 2


class Armed(Struct, frozen=True):
    """A fault that waits for a time on the run's clock, or for the front to reach a place."""

    fault: Injection
    when: str  # in words
    at_s: float | None = None
    at_m: float | None = None

    def words(self, units: Units) -> str:
        return f"{fault_words(self.fault, units)}, at {self.when}"

    def due(self, run: "TrainingRun") -> bool:
        train = run.plant.dynamics
        if self.at_m is not None:
            return train.facing * (train.front_m - self.at_m) >= 0
        return self.at_s is not None and run.now_s >= self.at_s

    def __call__(self, run: "TrainingRun") -> None:
        self.fault.check(run.plant.route, has_loco=run.plant.loco is not None)
        if self.due(run):
            raise InputError(f"the train is already past {self.when}")
        run.armed.append(self)


class TrainingRun(LessonRun):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.armed: list[Armed] = []
        self.misfires: list[str] = []
        self.endless = False
        self.news: list[str] = []  # of the last step

    @property
    def off_route(self) -> bool:
        return super(ScenarioRun, self).finished

    @property
    def finished(self) -> bool:
        return self.off_route if self.endless else super().finished

    def step(self) -> Step:
        if not self.leading_in:
            self.take_news()  # done by hand, and told by the desk at the time
        step = super().step()
        for each in [each for each in self.armed if each.due(self)]:
            self.armed.remove(each)
            try:
                each.fault(self)
            except InputError as error:  # it depends on where the train is, so the run goes on
                self.misfires.append(f"Not injected at {each.when}: {error}")
        self.news = self.take_news()
        return step


class Disarm(Struct, frozen=True):
    armed: Armed | None = None  # None is all

    def __call__(self, run: TrainingRun) -> None:
        run.armed = [each for each in run.armed if self.armed not in (None, each)]


class CarryOn(Struct, frozen=True):
    def __call__(self, run: TrainingRun) -> None:
        run.endless = True


class HandOver(Struct, frozen=True):
    scripted: bool

    def __call__(self, run: TrainingRun) -> None:
        run.hand_over(scripted=self.scripted)
        if self.scripted:
            run.plant.selector = Selector.FORWARD  # no scripted driver looks at it
        else:
            Notch(notch_of(run))(run)
            Dynamic(round(run.plant.dynamic_brake * DYNAMIC_NOTCHES))(run)


class Notch(Struct, frozen=True):
    notch: int  # power above 0, brake below

    def __call__(self, run: TrainingRun) -> None:
        handle = min(max(self.notch / NOTCHES, -1.0), 1.0)
        dynamic = 0.0 if handle > 0 else run.plant.dynamic_brake
        run.plant.work(Levers(handle, dynamic, self.notch <= EMERGENCY_NOTCH))


class Dynamic(Struct, frozen=True):
    """The motors pull or brake, never both: this shuts off power, and power shuts off this."""

    notch: int

    def __call__(self, run: TrainingRun) -> None:
        plant, dynamic = run.plant, min(max(self.notch / DYNAMIC_NOTCHES, 0.0), 1.0)
        handle = min(plant.handle, 0.0) if dynamic else plant.handle
        plant.work(Levers(handle, dynamic, plant.emergency))


class Select(Struct, frozen=True):
    selector: Selector

    def __call__(self, run: TrainingRun) -> None:
        if run.plant.dynamics.speed_mps and self.selector is Selector.REVERSE:
            raise InputError("stop the train before selecting reverse")
        run.plant.selector = self.selector


class SetDevice(Struct, frozen=True):
    device: str
    state: str

    def __call__(self, run: Run) -> None:
        wayside_of(run).set_state(self.device, self.state)


class AskControl(Struct, frozen=True):
    """It is held as a scenario would write it, so that a saved scenario asks the very same."""

    trigger: Trigger

    def command(self, run: TrainingRun) -> Command:
        scenario = run.scenario
        return asked_of(run.traffic, self.trigger, scenario.route, scenario.start.direction)

    def __call__(self, run: TrainingRun) -> None:
        run.traffic.ask(self.command(run))


def notch_of(run: TrainingRun) -> int:
    levers = run.plant.levers
    # A trainee has no locomotive brake, so takes over a secured train at full service.
    secured = levers.independent == 1 and not run.plant.dynamics.speed_mps
    return notch_at(-1.0 if secured else levers.handle, emergency=levers.emergency)


def notch_at(handle: float, *, emergency: bool) -> int:
    """The lightest application is a notch, because Coast would release it."""
    if emergency:
        return EMERGENCY_NOTCH
    notch = round(handle * NOTCHES)
    return min(notch, -1) if handle < 0 else notch
