"""One run at the trainer's desk: playing it, seeking in it and acting on it."""

from collections.abc import Callable
from copy import deepcopy
from math import ceil
from pathlib import Path
from typing import Any

from cabunit.core.inputs import Input
from cabunit.core.loco.protocol import Selector
from cabunit.errors import InputError
from cabunit.record.journey import Journey
from cabunit.record.playback import RecordedRun
from cabunit.record.reader import Recording
from cabunit.sim.log_run import LogRun
from cabunit.sim.run import STEP_S, Run, Step
from cabunit.training.clock import clock_text
from cabunit.training.desk.keeper import Keeper, write_debrief
from cabunit.training.desk.log import Line, Log
from cabunit.training.desk.opening import Opened
from cabunit.training.desk.run import CarryOn, HandOver, Notch, Select, TrainingRun
from cabunit.training.desk.timeline import Send, Timeline

RATES = (0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 25.0, 100.0)
_AUDIBLE_RATE = 2.0  # any faster and tones run together
_SPAN_S = 300.0  # the timeline of a run of unknown length grows by this
_LONGEST_STEP_S = 1.0  # more is a gap in a log, which is not sat through


class _WatchedTimeline(Timeline[Run]):
    """Tells of each step the first time that it is made."""

    def __init__(self, run: Run, on_new: Callable[[Step], None]) -> None:
        super().__init__(run)
        self._on_new = on_new

    def step(self) -> Step:
        if self.rewound:
            return super().step()
        self._on_new(step := super().step())
        return step


class Desk:
    """It opens paused. Times are on the run's clock, and `clock` gives them as a debrief does."""

    def __init__(self, opened: Opened, progress: Callable[[float], object] = lambda _: None):
        """A log or a recording is run through once, and `progress` is given the share done."""
        run = opened.run
        self.kind, self.title, self.route = opened.kind, opened.title, run.unit.setup.route
        self.log = Log(self.route)
        self.timeline = timeline = _WatchedTimeline(run, self._note)
        self.keeper: Keeper | None = None
        self.playing, self.rate = False, 1.0
        self.chimes = 0  # those that the cab should sound: it never falls, and seeks add none
        self._length_s = run.end_s if isinstance(run, LogRun | RecordedRun) else None
        self.origin_s = run.now_s  # of the first fix
        self._goal_s: float | None = None  # of a seek beyond what is known
        self._acted_here = False
        while not run.finished and (run.now_s <= timeline.start_s or _leading_in(run)):
            timeline.step()
        self.start_s = self._due_s = run.now_s
        if self._length_s is not None:
            span_s = max(self._length_s - self.start_s, 1.0)
            timeline.index(lambda now_s: progress(min((now_s - self.start_s) / span_s, 1.0)))
            self._length_s = timeline.known_until_s
            self.seek(self.start_s)
        if isinstance(run, RecordedRun):
            self.log.add_notes(run.journey.notes)
        else:
            self.keeper = Keeper(timeline, self.log, self.title if self.simulation else "")

    @property
    def run(self) -> Run:
        return self.timeline.run

    @property
    def simulation(self) -> TrainingRun | None:
        return self.run if isinstance(self.run, TrainingRun) else None

    @property
    def end_s(self) -> float:
        """As far as the timeline is drawn."""
        if self._length_s is not None:
            return self._length_s
        spans = ceil((self.timeline.known_until_s - self.start_s + 1) / _SPAN_S)
        return self.start_s + spans * _SPAN_S

    @property
    def seeking(self) -> bool:
        return self._goal_s is not None

    @property
    def audible(self) -> bool:
        return self.playing and self.rate <= _AUDIBLE_RATE and not self.seeking

    def clock(self, at_s: float) -> str:
        return clock_text(max(at_s - self.origin_s, 0.0))

    def play(self, playing: bool) -> None:
        if playing and self.run.finished:
            self.seek(self.start_s)
        self.playing, self._due_s, self._goal_s = playing, self.run.now_s, None

    def seek(self, at_s: float) -> None:
        """What is known is reached at once, and the rest as `advance` finds time."""
        at_s, known_s = max(at_s, self.start_s), self.timeline.known_until_s
        if min(at_s, known_s) != self.run.now_s:
            self.timeline.seek(min(at_s, known_s))
            self._acted_here = False
        self._goal_s = at_s if at_s > known_s else None
        self._due_s = self.run.now_s

    def advance(self, passed_s: float, has_time: Callable[[], bool] = lambda: True) -> None:
        """Real time has passed. A machine that cannot keep up plays slower, and skips nothing."""
        while self.keeper and self.keeper.catch_up() and has_time():
            pass
        if self._goal_s is not None:
            self._step_to(self._goal_s, has_time)
            self._due_s = self.run.now_s
            if self.run.now_s >= self._goal_s or self.run.finished:
                self._goal_s = None
        elif self.playing:
            self._due_s += passed_s * self.rate
            self._step_to(self._due_s, has_time)
            now_s = self.run.now_s
            self._due_s = min(max(self._due_s, now_s - _LONGEST_STEP_S), now_s)
        self.playing &= not self.run.finished

    def act(self, action: Callable[[Any], object], words: str = "") -> None:
        """Change the run from here on. If the action is refused, the old future stays."""
        news = self._check(action)
        now_s = self.run.now_s
        if self.keeper and self.timeline.rewound:
            self.keeper.end_attempt()
        self.log.forget_after(now_s, by_hand_too=not self._acted_here)
        self.timeline.intervene(action)
        self._acted_here, self._goal_s = True, None
        if self.simulation:
            self._length_s = None
        for text in [words] if words else news:
            self.log.events.append(Line(now_s, self.clock(now_s), text, "desk", by_hand=True))

    def send(self, item: Input) -> None:
        """From the cab screen, which is answered at once even while paused."""
        self.act(Send(item))
        self._step()

    def hand_over(self, *, scripted: bool) -> None:
        run = self.simulated()
        if run.scripted != scripted or self.timeline.rewound:
            self.act(HandOver(scripted), f"The {'script' if scripted else 'trainee'} drives")

    def drive(self, control: int | Selector) -> None:
        """Move the handle to a notch, or the reverser. Either takes over from the script."""
        run = self.simulated()
        action = Select(control) if isinstance(control, Selector) else Notch(control)
        self._check(action)
        if run.scripted:
            self.hand_over(scripted=False)
        self.act(action)

    def carry_on(self) -> None:
        """Past a scenario's end. A timeline stops at an end, so it is lifted a step before."""
        if self.simulated().finished:
            self.seek(self.run.now_s - STEP_S)
        self.act(CarryOn(), "Carried on past the scenario's end")
        self.play(True)

    def simulated(self) -> TrainingRun:
        if self.simulation is None:
            raise InputError("only a simulated run can be driven or given faults")
        return self.simulation

    def debrief(self) -> Path:
        if isinstance(self.run, RecordedRun):
            return write_debrief(self.run.journey)
        assert self.keeper is not None
        return write_debrief(Journey(Recording(self.keeper.finished_file())))

    def close(self) -> None:
        if self.keeper:
            self.keeper.close()

    def _check(self, action: Callable[[Any], object]) -> list[str]:
        """Try it on a copy, and say what it would change."""
        if isinstance(self.run, RecordedRun):
            raise InputError("a recording plays as it happened, and cannot be changed")
        if self.run.finished:
            raise InputError("the run has ended; rewind to take over")
        trial = deepcopy(self.run)
        _take_news(trial)
        action(trial)
        return _take_news(trial)

    def _step_to(self, at_s: float, has_time: Callable[[], bool]) -> None:
        while self.run.now_s < at_s and not self.run.finished:
            self._step()
            if not has_time():
                break

    def _step(self) -> None:
        before = self.run.unit.state().chimes if self.audible else None
        if self.timeline.step().output.events and before is not None:
            self.chimes += self.run.unit.state().chimes - before
        self._acted_here = False

    def _note(self, step: Step) -> None:
        if t := step.output.reading.t:
            self.origin_s = step.now_s - t
        if self.simulation and self.simulation.finished:
            self._length_s = step.now_s
        self.log.add(step)
        for text in self.simulation.news if self.simulation else ():
            self.log.events.append(Line(step.now_s, self.clock(step.now_s), text, "desk"))
        if self.keeper:
            self.keeper.add(step)


def _leading_in(run: Run) -> bool:
    return isinstance(run, TrainingRun) and run.leading_in


def _take_news(run: Run) -> list[str]:
    return run.take_news() if isinstance(run, TrainingRun) else []
