"""Records a desk's run, one file for each attempt, and writes its debrief."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from cabunit.errors import InputError
from cabunit.files.disk import exists, reason, write_atomically
from cabunit.record.journey import Journey
from cabunit.record.retention import default_folder
from cabunit.record.simulated import RunRecorder
from cabunit.sim.run import Run, Step
from cabunit.training.debrief.page import debrief_page
from cabunit.training.desk.log import Line, Log
from cabunit.training.desk.timeline import Timeline


class Keeper:
    """A recording is never rewritten, so a new attempt starts a new file with what survives."""

    def __init__(self, timeline: Timeline[Run], log: Log, scenario: str) -> None:
        self._timeline, self._log, self._scenario = timeline, log, scenario
        self._lines = 0  # of the log, that the file has caught up with
        self._recorder: RunRecorder | None = None
        self._open = False
        self._whole = False  # the file holds all that is known, or will once it has caught up
        self._history: Iterator[tuple[Run, Step]] | None = None  # until it has caught up

    @property
    def problem(self) -> str:
        return self._recorder.check().detail if self._recorder else ""

    def add(self, step: Step) -> None:
        """A step that the timeline has just made for the first time."""
        if not self._open:
            self._begin()
        elif self._history is None:
            self._write(self._timeline.run, step)

    def catch_up(self) -> bool:
        """Write one waiting step, and say whether there was one."""
        made = next(self._history, None) if self._history else None
        if made is None:
            self._history = None
        else:
            self._write(*made)
        return made is not None

    def _write(self, run: Run, step: Step) -> None:
        assert self._recorder is not None
        self._recorder.add_step(run, step, self._notes(step.now_s))

    def _notes(self, now_s: float) -> list[str]:
        """What is done by hand goes with the next step, which is the first that it affects."""
        lines, first = self._log.events, self._lines
        self._lines = bisect_right(lines, (now_s, False), first, key=_moment)
        return [line.text for line in lines[first : self._lines] if line.level == "desk"]

    def end_attempt(self) -> None:
        """Call it before the timeline forgets its future."""
        self.close()
        self._whole = False

    def close(self) -> None:
        if self._recorder and self._open:
            while self.catch_up():
                pass
            self._recorder.close()
        self._open = False

    def finished_file(self) -> Path:
        """The run as it finally went. Playing on afterwards starts another file."""
        if not self._whole or (self.problem and not self._open):
            self._begin()
        self.close()
        assert self._recorder is not None
        if self.problem.startswith(("cannot write", "not recording", "stopped")):
            raise InputError(f"{self._recorder.path}: {self.problem}")
        return self._recorder.path

    def _begin(self) -> None:
        self._recorder = RunRecorder(None, self._timeline.run, scenario=self._scenario)
        self._history, self._lines = self._timeline.history(), 0
        self._open = self._whole = True


def _moment(line: Line) -> tuple[float, bool]:
    return line.at_s, line.by_hand


def write_debrief(journey: Journey) -> Path:
    """Never over another page: a trainer may have saved a verdict in it."""
    folder, stem = default_folder().with_name("debriefs"), journey.recording.path.stem
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {reason(error)}") from None
    paths = (folder / (f"{stem}-{n}.html" if n > 1 else f"{stem}.html") for n in count(1))
    path = next(path for path in paths if not exists(path))
    write_atomically(path, debrief_page(journey).encode(errors="replace"))
    return path
