"""Play, seek and take over any run. A seek re-runs from a snapshot, so it equals playing."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from copy import deepcopy
from math import inf
from typing import Generic, TypeVar

from msgspec import Struct

from cabunit.core.events import Event
from cabunit.core.inputs import Input
from cabunit.core.screen.instruments import Reading, worth_keeping
from cabunit.sim.run import Run, Step

_SNAPSHOT_STEPS = 500  # doubles whenever there are too many
_MOST_SNAPSHOTS = 1024
_PROGRESS_STEPS = 500

R = TypeVar("R", bound=Run)


class Send(Struct, frozen=True):
    """The action that gives the unit an input, such as a press."""

    item: Input

    def __call__(self, run: Run) -> None:
        run.send(self.item)


class Timeline(Generic[R]):
    """Times are on the run's clock, `run.now_s`. Change the run only through `intervene`.

    `events`, `event_times_s` and `trace` cover all that is known, which after a rewind includes
    the future.
    """

    def __init__(self, run: R) -> None:
        self.run = run  # a seek may replace it, so keep no reference
        self.start_s = self.known_until_s = run.now_s
        self.events: list[Event] = []
        self.event_times_s: list[float] = []
        self.trace: list[Reading] = []
        self._steps = self._known_steps = 0
        self._event_steps: list[int] = []
        self._trace_steps: list[int] = []
        self._actions: dict[int, list[Callable[[R], object]]] = {}  # by the steps made before
        self._applied = 0  # of the actions at the present step
        self._every = _SNAPSHOT_STEPS
        self._snapshots = [deepcopy(run)]  # after each `_every` steps, before any action there

    @property
    def rewound(self) -> bool:
        return self._steps < self._known_steps

    def step(self) -> Step:
        step = self._advance(self.run, self._steps, self._applied)
        self._steps, self._applied = self._steps + 1, 0
        if self._steps > self._known_steps:
            self._note(step)
        return step

    def seek(self, t_s: float) -> None:
        """Go to the first step at or after this time, or to the run's end.

        At or before `start_s` that is the run before its first step. Beyond `known_until_s` it
        costs as much as playing there.
        """
        index = max(bisect_left(self._snapshots, t_s, key=lambda run: run.now_s) - 1, 0)
        if self.run.now_s >= t_s or index * self._every > self._steps:
            self._restore(index)
        while self.run.now_s < t_s and not self.run.finished:
            self.step()

    def index(self, progress: Callable[[float], object] = lambda _: None) -> None:
        """Run a finite run through once, so that every seek is quick, and return to its start.

        `progress` is given the time reached. If it raises, what is known so far is kept.
        """
        self.seek(self.known_until_s)
        while not self.run.finished:
            self.step()
            if self._steps % _PROGRESS_STEPS == 0:
                progress(self.run.now_s)
        progress(self.run.now_s)
        self.seek(-inf)

    def intervene(self, action: Callable[[R], object]) -> None:
        """Do this to the run now, and whenever this moment is played again. The old future goes.

        `action` must survive `copy.deepcopy` and depend on nothing but the run it is given.
        """
        self._forget_future()
        kept = deepcopy(action)
        deepcopy(kept)(self.run)
        self._actions.setdefault(self._steps, []).append(kept)
        self._applied += 1

    def history(self) -> Iterator[tuple[R, Step]]:
        """The run as it finally went, on a copy: each step, until it has caught up with them."""
        run, steps = deepcopy(self._snapshots[0]), 0
        while steps < self._known_steps:
            yield run, self._advance(run, steps, 0)
            steps += 1

    def retold(self) -> Iterator[tuple[R, Step | Callable[[R], object]]]:
        """As `history`, with each action too, just after it was taken."""
        run = deepcopy(self._snapshots[0])
        for steps in range(self._known_steps + 1):
            for action in self._actions.get(steps, ()):
                deepcopy(action)(run)
                yield run, action
            if steps < self._known_steps:
                yield run, run.step()

    def _advance(self, run: R, steps: int, applied: int) -> Step:
        for action in self._actions.get(steps, ())[applied:]:
            deepcopy(action)(run)  # the run may keep part of it, and change that
        return run.step()

    def _restore(self, index: int) -> None:
        self.run = deepcopy(self._snapshots[index])
        self._steps, self._applied = index * self._every, 0

    def _note(self, step: Step) -> None:
        self._known_steps, self.known_until_s = self._steps, step.now_s
        events, reading = step.output.events, step.output.reading
        for event in events:
            self.events.append(event)
            self.event_times_s.append(step.now_s)
            self._event_steps.append(self._steps)
        if worth_keeping(reading, self.trace[-1] if self.trace else None, eventful=bool(events)):
            self.trace.append(reading)
            self._trace_steps.append(self._steps)
        if self._steps % self._every == 0:
            self._snapshots.append(deepcopy(self.run))
            if len(self._snapshots) > _MOST_SNAPSHOTS:
                self._snapshots, self._every = self._snapshots[::2], self._every * 2

    def _forget_future(self) -> None:
        steps = self._steps
        del self._actions.get(steps, [])[self._applied :]
        if not self.rewound:
            return
        self._known_steps, self.known_until_s = steps, self.run.now_s
        self._actions = {at: actions for at, actions in self._actions.items() if at <= steps}
        del self._snapshots[steps // self._every + 1 :]
        kept = bisect_right(self._event_steps, steps)
        del self.events[kept:], self.event_times_s[kept:], self._event_steps[kept:]
        kept = bisect_right(self._trace_steps, steps)
        del self.trace[kept:], self._trace_steps[kept:]
