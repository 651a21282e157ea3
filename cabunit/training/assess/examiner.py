"""Judges a driver moment by moment, the same way during a run and from its recording."""

from msgspec.structs import replace

from cabunit.core.braking.train import Train
from cabunit.core.events import Event
from cabunit.route.model import Route
from cabunit.sim.world import LEAD_IN_S
from cabunit.training.assess.lesson import Lesson
from cabunit.training.assess.result import Result
from cabunit.training.assess.scene import Moment, Scene, line_of
from cabunit.training.assess.tasks import task_of
from cabunit.training.assess.usual import usual_checks


class Examiner:
    def __init__(
        self, route: Route, train: Train, lesson: Lesson | None, *, has_brake: bool
    ) -> None:
        self.lesson = lesson
        self.scene = Scene(line_of(route, train))
        self._checks = usual_checks(lesson, self.scene, has_brake=has_brake)
        if lesson:
            own = [task_of(each, route, lesson.direction) for each in lesson.criteria]
            self._checks = own + self._checks
        self._early: list[Event] = []

    def watch(self, moment: Moment) -> None:
        if self.lesson and moment.reading.now_s < LEAD_IN_S:  # nobody drives yet
            self._early += moment.events
            return
        if self._early:
            moment, self._early = replace(moment, events=(*self._early, *moment.events)), []
        self.scene.advance(moment)
        for check in self._checks:
            check.look(self.scene)

    def result(self) -> Result:
        """As things stand."""
        checks = (check for check in self._checks if check.arose)
        grades = (replace(c.grade(self.scene), times=max(c.times, 1)) for c in checks)
        return Result(self.lesson.name if self.lesson else "", tuple(grades))
