"""What the commands that record their runs share."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from cabunit.cli.output import say
from cabunit.core.inputs import Check

if TYPE_CHECKING:  # the screen's process of `run` takes its flags from here, and loads no core
    from cabunit.record.header import Sitting
    from cabunit.record.simulated import RunRecorder
    from cabunit.sim.run import Run, Step


def add_record_arguments(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--record",
        type=Path,
        metavar="FILE",
        help="record to this new file (default: the folder that `cabunit record list` shows)",
    )
    choice.add_argument("--no-record", action="store_true", help="keep no recording")


class Keeper:
    """Records a simulated run, and says on standard error when that fails."""

    def __init__(self, run: "Run", recorder: "RunRecorder | None") -> None:
        self._run, self._recorder = run, recorder
        self._said = ""

    @property
    def path(self) -> Path | None:
        """Of the recording, if all is well with it."""
        return self._recorder.path if self._recorder and self._recorder.check().passed else None

    def add(self, step: "Step", notes: Sequence[str] = ()) -> None:
        if self._recorder:
            self._recorder.add_step(self._run, step, notes)
            if step.output.events:
                self.checks()

    def checks(self) -> tuple[Check, ...]:
        if self._recorder is None:
            return ()
        check = self._recorder.check()
        if check.detail not in ("", self._said):
            self._said = check.detail
            say(f"warning: recorder: {self._recorder.path}: {check.detail}")
        return (check,)


@contextmanager
def recorded(
    args: argparse.Namespace,
    run: "Run",
    scenario: str = "",
    *,
    sitting: "Sitting | None" = None,
    frame_s: float = 0.0,
) -> Iterator[Keeper]:
    from cabunit.record.simulated import RunRecorder

    if args.no_record:
        yield Keeper(run, None)
        return
    recorder = RunRecorder(args.record, run, scenario=scenario, sitting=sitting, frame_s=frame_s)
    keeper = Keeper(run, recorder)
    try:
        yield keeper
    finally:
        recorder.close()
        if keeper.checks()[0].passed and args.record is None and sys.stderr.isatty():
            say(f"recorded to {recorder.path}")
