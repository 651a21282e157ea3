"""A scenario whose driver is being judged."""

from cabunit.core.screen.instruments import Reading, worth_keeping
from cabunit.sim.plant import Levers
from cabunit.sim.run import Step
from cabunit.sim.stopping import route_levers, stop_at
from cabunit.sim.truth import truth_of
from cabunit.training.assess.examiner import Examiner
from cabunit.training.assess.lesson import driven_by, lesson_of
from cabunit.training.assess.scene import OVERRIDES, Moment
from cabunit.training.scenario.load import Scenario
from cabunit.training.scenario.run import ScenarioRun

_FOREWARNED_M, _SHORT_M = 3000.0, 60.0


class LessonRun(ScenarioRun):
    def __init__(self, scenario: Scenario, driver: str = "") -> None:
        """`driver` is a style that stands in for the trainee, or `script` where none can drive."""
        self._stand_in = "" if driver == "script" else driver
        super().__init__(driven_by(scenario, driver) if self._stand_in else scenario)
        self.examiner = Examiner(
            scenario.route,
            scenario.trains[0],
            lesson_of(scenario, driver),
            has_brake=scenario.file.brake_link,
        )
        self._seen: Reading | None = None
        self._red_m: float | None = None

    def take_news(self) -> list[str]:
        stands_in = f"The {self._stand_in} style drives in the trainee's place"
        news = super().take_news()
        return [stands_in if self._stand_in and n == "The script drives" else n for n in news]

    def step(self) -> Step:
        step = super().step()
        if self._stand_in == "model" and self.examiner.scene.unit_failed:
            self.plant.work(Levers(-1.0))
        elif self._red_m is not None:
            stop_at(self.plant, self._red_m - _SHORT_M)
        elif self._stand_in == "model" and self.plant.dynamics.adhesion < 1:
            self._brake_early()
        reading, events = step.output.reading, step.output.events
        if worth_keeping(reading, self._seen, eventful=bool(events) or self.finished):
            self._seen = reading
            views = {f"{v.kind} {v.name}": v for v in self.plant.lineside.wayside.views()}
            self.examiner.watch(Moment(reading, events, truth_of(self.plant), views, self.scripted))
            if self._stand_in == "model":
                self._red_m = self._unshown_red_m(reading)
        return step

    def _brake_early(self) -> None:
        """The cab's curves trust the rails, so on slippery ones the model goes by the route."""
        early = route_levers(self.plant)
        if early.handle < self.plant.handle and self.examiner.scene.mode not in OVERRIDES:
            self.plant.work(early)

    def _unshown_red_m(self, reading: Reading) -> float | None:
        """The model obeys the lineside too, where the cab has no stop to show."""
        scene = self.examiner.scene
        if reading.target_mps == 0 or scene.mode in OVERRIDES or self.plant.dynamics.speed_mps < 0:
            return None
        near = (stop.from_m for m, stop in scene.stops_ahead() if m <= _FOREWARNED_M)
        return min(near, default=None)
