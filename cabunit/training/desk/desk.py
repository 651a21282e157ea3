"""One run at the trainer's desk: playing it, seeking in it and acting on it."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from itertools import islice
from math import ceil
from pathlib import Path
from typing import Any

from cabunit.core.inputs import Input
from cabunit.core.loco.protocol import Selector
from cabunit.core.screen.instruments import Reading
from cabunit.errors import InputError
from cabunit.record.control_log import ControlLog, recorded_control
from cabunit.record.frame import Frame
from cabunit.record.journey import Journey
from cabunit.record.playback import Playback
from cabunit.record.reader import Recording
from cabunit.record.setup import route_to_draw
from cabunit.record.simulated import frame_of_run, wayside_of
from cabunit.sim.log_run import LogRun
from cabunit.sim.run import STEP_S, Run, Step
from cabunit.sim.wayside.view import DeviceView
from cabunit.training.clock import clock_text
from cabunit.training.debrief.records import write_debrief
from cabunit.training.desk.keeper import Keeper
from cabunit.training.desk.log import Line, Log
from cabunit.training.desk.opening import Opened
from cabunit.training.desk.run import (
    NOTCHES,
    CarryOn,
    Dynamic,
    HandOver,
    Notch,
    Select,
    TrainingRun,
)
from cabunit.training.desk.timeline import Send, Timeline

RATES = (0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 25.0, 100.0)
_AUDIBLE_RATE = 2.0  # any faster and tones run together
_SPAN_S = 300.0  # the timeline of a run of unknown length grows by this
_LONGEST_STEP_S = 1.0  # more is a gap in a log, which is not sat through
_RADIO_STEPS = 1000  # of a recording, put into words between one picture and the next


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
        """A log is run through once, and `progress` is given the share done."""
        source = opened.run
        self.kind, self.title = opened.kind, opened.title
        self.path, self.log_sources = opened.path, (opened.route_source, opened.train_source)
        self.route = (
            route_to_draw(source.recording)
            if isinstance(source, Playback)
            else source.unit.setup.route
        )
        self.log = Log(self.route)
        self.control = ControlLog()
        self.playback: Playback | None = None
        self._timeline: Timeline[Run] | None = None
        self.keeper: Keeper | None = None
        self.playing, self.rate = False, 1.0
        self.chimes = 0  # those that the cab should sound: it never falls, and seeks add none
        self._length_s: float | None = None
        self.start_s = self._due_s = self.origin_s = source.now_s  # the origin is the first fix
        self._goal_s: float | None = None  # of a seek beyond what is known
        self._acted_here = False
        self._unworded: Iterator[bool] = iter(())  # a recording's radio traffic
        if isinstance(source, Playback):
            self._open_recording(source)
        else:
            self._open_run(source, progress)

    def _open_recording(self, playback: Playback) -> None:
        self.playback, self._length_s = playback, playback.end_s
        self.origin_s = next((at.now_s - at.t for at in playback.trace if at.t), self.start_s)
        self.control = recorded_control(playback.journey.control)
        self.log.add_recorded_events(playback.journey)
        self._unworded = self.log.add_recorded_radio(playback.journey, self.origin_s)

    def _open_run(self, run: Run, progress: Callable[[float], object]) -> None:
        self._timeline = timeline = _WatchedTimeline(run, self._note)
        while not run.finished and (run.now_s <= timeline.start_s or _leading_in(run)):
            timeline.step()
        self.start_s = self._due_s = run.now_s
        if isinstance(run, LogRun):
            span_s = max(run.end_s - self.start_s, 1.0)
            timeline.index(lambda now_s: progress(min((now_s - self.start_s) / span_s, 1.0)))
            self._length_s = timeline.known_until_s
            self.seek(self.start_s)
        self.keeper = Keeper(timeline, self.log, self.title if self.simulation else "")

    @property
    def timeline(self) -> Timeline[Run]:
        if self._timeline is None:
            raise InputError("a recording plays as it happened, and cannot be changed")
        return self._timeline

    @property
    def run(self) -> Run:
        return self.timeline.run

    @property
    def simulation(self) -> TrainingRun | None:
        return self.run if self._timeline and isinstance(self.run, TrainingRun) else None

    @property
    def now_s(self) -> float:
        return (self.playback or self.run).now_s

    @property
    def finished(self) -> bool:
        return (self.playback or self.run).finished

    @property
    def known_until_s(self) -> float:
        return self.playback.end_s if self.playback else self.timeline.known_until_s

    @property
    def trace(self) -> list[Reading]:
        return (self.playback or self.timeline).trace

    def frame(self) -> Frame:
        return self.playback.frame() if self.playback else frame_of_run(self.run)

    def devices(self) -> list[DeviceView]:
        return self.playback.devices() if self.playback else wayside_of(self.run).views()

    @property
    def end_s(self) -> float:
        """As far as the timeline is drawn."""
        if self._length_s is not None:
            return self._length_s
        spans = ceil((self.known_until_s - self.start_s + 1) / _SPAN_S)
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
        if playing and self.finished:
            self.seek(self.start_s)
        self.playing, self._due_s, self._goal_s = playing, self.now_s, None

    def seek(self, at_s: float) -> None:
        """What is known is reached at once, and the rest as `advance` finds time."""
        at_s, known_s = max(at_s, self.start_s), self.known_until_s
        if min(at_s, known_s) != self.now_s:
            (self.playback or self.timeline).seek(min(at_s, known_s))
            self._acted_here = False
        self._goal_s = at_s if at_s > known_s and not self.playback else None
        self._due_s = self.now_s

    def advance(self, passed_s: float, has_time: Callable[[], bool] = lambda: True) -> None:
        """Real time has passed. A machine that cannot keep up plays slower, and skips nothing."""
        while self.keeper and self.keeper.catch_up() and has_time():
            pass
        if self._goal_s is not None:
            self._step_to(self._goal_s, has_time)
            self._due_s = self.now_s
            if self.now_s >= self._goal_s or self.finished:
                self._goal_s = None
        elif self.playing:
            self._due_s += passed_s * self.rate
            self._step_to(self._due_s, has_time)
            now_s = self.now_s
            self._due_s = min(max(self._due_s, now_s - _LONGEST_STEP_S), now_s)
        self.playing &= not self.finished
        if self.playback and sum(islice(self._unworded, _RADIO_STEPS)) < _RADIO_STEPS:
            self.playback.compare()

    def act(self, action: Callable[[Any], object], words: str = "") -> None:
        """Change the run from here on. If the action is refused, the old future stays."""
        news = self._check(action)
        now_s = self.now_s
        if self.keeper and self.timeline.rewound:
            self.keeper.end_attempt()
        self.log.forget_after(now_s, by_hand_too=not self._acted_here)
        self.control.forget_after(now_s)
        self.timeline.intervene(action)
        self._acted_here, self._goal_s = True, None
        if self.simulation:
            self._length_s = None
        for text in [words] if words else news:
            self.log.events.append(Line(now_s, self.clock(now_s), text, "desk", by_hand=True))

    def send(self, item: Input) -> None:
        """From the cab screen."""
        self.ask(Send(item))

    def ask(self, action: Callable[[Any], object], words: str = "") -> None:
        """An action that is answered at once, even while paused."""
        self.act(action, words)
        self._step()

    def hand_over(self, *, scripted: bool) -> None:
        run = self.simulated()
        if run.scripted != scripted or self.timeline.rewound:
            self.act(HandOver(scripted), f"The {'script' if scripted else 'trainee'} drives")

    def drive(self, control: int | Selector | Dynamic) -> None:
        """Move the handle to a notch, or another control. Each takes over from the script."""
        run = self.simulated()
        lever = Notch(control) if isinstance(control, int) else control
        action = Select(lever) if isinstance(lever, Selector) else lever
        self._check(action)
        if run.scripted:
            self.hand_over(scripted=False)
        self.act(action)

    def carry_on(self) -> None:
        """Past a scenario's end. A timeline stops at an end, so it is lifted a step before."""
        if self.simulated().finished:
            self.seek(self.now_s - STEP_S)
        self.act(CarryOn(), "Carried on past the scenario's end")
        self.play(True)

    def simulated(self) -> TrainingRun:
        if self.simulation is None:
            raise InputError("only a simulated run can be driven or given faults")
        return self.simulation

    def name_trainee(self, name: str) -> bool:
        """Whether this run takes the name. A trainee who is named at the start drives from it."""
        taken = self.keeper is not None and self.keeper.name(name)
        run = self.simulation
        if name and run and run.scripted and self.known_until_s == self.start_s:
            self.drive(0 if run.plant.dynamics.speed_mps else -NOTCHES)  # not the script's power
        return taken

    def recording(self) -> Path:
        """Of the run so far."""
        if self.playback:
            return self.playback.recording.path
        assert self.keeper is not None
        return self.keeper.finished_file()

    def debrief(self) -> Path:
        if self.playback:
            return write_debrief(self.playback.journey)
        return write_debrief(Journey(Recording(self.recording())))

    def close(self) -> None:
        if self.keeper:
            self.keeper.close()

    def _check(self, action: Callable[[Any], object]) -> list[str]:
        """Try it on a copy, and say what it would change."""
        if self.run.finished:
            raise InputError("the run has ended; rewind to take over")
        trial = deepcopy(self.run)
        _take_news(trial)
        action(trial)
        return _take_news(trial)

    def _step_to(self, at_s: float, has_time: Callable[[], bool]) -> None:
        while self.now_s < at_s and not self.finished:
            self._step()
            if not has_time():
                break

    def _step(self) -> None:
        before = self.frame().screen.chimes if self.audible else None
        (self.playback or self.timeline).step()
        if before is not None:  # a restart begins the count again
            self.chimes += max(self.frame().screen.chimes - before, 0)
        self._acted_here = False

    def _note(self, step: Step) -> None:
        if t := step.output.reading.t:
            self.origin_s = step.now_s - t
        if self.simulation and self.simulation.finished:
            self._length_s = step.now_s
        self.log.add(step)
        if self.simulation and (controller := self.simulation.traffic.controller):
            self.control.watch(step.now_s, controller)
        for text in self.simulation.news if self.simulation else ():
            self.log.events.append(Line(step.now_s, self.clock(step.now_s), text, "desk"))
        if self.keeper:
            self.keeper.add(step)


def _leading_in(run: Run) -> bool:
    return isinstance(run, TrainingRun) and run.leading_in


def _take_news(run: Run) -> list[str]:
    return run.take_news() if isinstance(run, TrainingRun) else []
