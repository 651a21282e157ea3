"""A test's recording. Unlike a train's, one that cannot be written is an error."""

from pathlib import Path

from cabunit.errors import InputError
from cabunit.record.simulated import RunRecorder
from cabunit.sim.run import Run, Step
from cabunit.training.scenario.run import ScenarioRun


class Recording:
    def __init__(self, path: Path, run: Run) -> None:
        self._run = run
        title = run.scenario.title if isinstance(run, ScenarioRun) else ""
        self._recorder = RunRecorder(path, run, scenario=title)
        self.open = True
        if not self._recorder.check().passed:
            self.close()

    def add(self, step: Step) -> None:
        if self.open:
            notes = self._run.take_news() if isinstance(self._run, ScenarioRun) else ()
            self._recorder.add_step(self._run, step, notes)

    def close(self) -> Path:
        self.open = False
        self._recorder.close()
        if problem := self._recorder.check().detail:
            raise InputError(f"{self._recorder.path}: {problem}")
        return self._recorder.path
