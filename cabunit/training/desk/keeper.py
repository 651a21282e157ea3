"""Records a desk's run, one file for each attempt."""

from bisect import bisect_right
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from cabunit.errors import InputError
from cabunit.record.header import Sitting
from cabunit.record.papers import read_cover
from cabunit.record.simulated import RunRecorder
from cabunit.sim.run import Run, Step
from cabunit.training.assess.attempts import file_name, file_result, read_attempt, trainee_of
from cabunit.training.assess.result import Verdict
from cabunit.training.assess.run import LessonRun
from cabunit.training.debrief import records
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
        self._trainee = self._next_trainee = ""  # of this attempt, and of those after it
        self._by_hand = not isinstance(timeline.run, LessonRun)  # as a log was, on the day
        self._start_s, self._rewound = timeline.run.now_s, False
        self._outgrown: Path | None = None  # holds only the first part of this attempt
        self._unfiled = ""

    @property
    def problem(self) -> str:
        return (self._recorder.check().detail if self._recorder else "") or self._unfiled

    def name(self, trainee: str) -> bool:
        """Whether this attempt takes the name. One that another trainee has driven does not."""
        self._next_trainee = trainee
        if self._trainee and self._by_hand and self._whole:
            return trainee == self._trainee
        self._trainee = trainee
        if self._whole and not self._open:
            self._file()
        return True

    def add(self, step: Step) -> None:
        """A step that the timeline has just made for the first time."""
        self._by_hand |= _by_hand(self._timeline.run)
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
        self._whole, self._by_hand = False, not isinstance(self._timeline.run, LessonRun)
        self._rewound, self._trainee = self._timeline.run.now_s > self._start_s, self._next_trainee

    def close(self) -> None:
        if self._recorder and self._open:
            while self.catch_up():
                pass
            self._recorder.close()
            self._file()
        self._open = False

    def _file(self) -> None:
        """A run that only the script drove is no trainee's attempt."""
        if not (self._recorder and self._trainee and self._by_hand):
            return
        outgrown, self._outgrown, self._unfiled = self._outgrown, None, ""
        try:
            path = self._recorder.path
            if not trainee_of(path, read_cover(path)):  # the class's sheet may have named it
                file_name(path, self._trainee)
            file_result(path)
            if outgrown and outgrown.exists() and self._recorder.check().passed:
                first_part = read_attempt(outgrown)
                if first_part.verdict == Verdict():  # or it would count as a second attempt
                    records.delete(records.files_of(first_part))
        except InputError as error:
            self._unfiled = f"the result was not filed: {error}"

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
        run = self._timeline.run
        lesson = run.examiner.lesson if isinstance(run, LessonRun) else None
        sitting = Sitting(
            self._trainee if _by_hand(run) else "",
            lesson and replace(lesson, rewound=self._rewound),
        )
        self._outgrown = self._recorder.path if self._recorder and self._whole else None
        self._recorder = RunRecorder(None, run, scenario=self._scenario, sitting=sitting)
        self._history, self._lines = self._timeline.history(), 0
        self._open = self._whole = True


def _by_hand(run: Run) -> bool:
    return not (isinstance(run, LessonRun) and run.scripted)


def _moment(line: Line) -> tuple[float, bool]:
    return line.at_s, line.by_hand
