"""What the commands that make or read recordings share."""

import argparse
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from cabunit.errors import InputError
from cabunit.files.disk import write_atomically
from cabunit.inputs import Check

if TYPE_CHECKING:  # the screen's process of `run` takes its flags from here, and loads no core
    from cabunit.record.writer import Recorder
    from cabunit.sim.run import Step
    from cabunit.unit import Setup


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

    def __init__(self, recorder: "Recorder | None") -> None:
        self._recorder = recorder
        self._said = ""

    def add(self, step: "Step", notes: Sequence[str] = ()) -> None:
        if self._recorder:
            self._recorder.add(step.now_s, step.inputs, step.output, notes)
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
def recorded(args: argparse.Namespace, setup: "Setup", scenario: str = "") -> Iterator[Keeper]:
    from cabunit.record.writer import Recorder

    if args.no_record:
        yield Keeper(None)
        return
    recorder = Recorder(args.record, setup, blocking=True, scenario=scenario)
    keeper = Keeper(recorder)
    try:
        yield keeper
    finally:
        recorder.close()
        if keeper.checks()[0].passed and args.record is None and sys.stderr.isatty():
            say(f"recorded to {recorder.path}")


def add_output_arguments(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument("-o", "--output", metavar="OUT", help=f"default: {default}")
    parser.add_argument("--force", action="store_true", help="replace OUT if it exists")


def write_output(output: str, data: bytes, *, force: bool) -> None:
    """`-` is standard output. A file that holds the same already is no obstacle."""
    from cabunit.record.reader import is_recording

    if output == "-":
        sys.stdout.buffer.write(data)
        return
    if is_recording(output):
        raise InputError(f"{output}: is a recording, and was left as it is")
    if os.path.isfile(output) and not force:  # noqa: PTH113 (Path.is_file can raise)
        if _holds(Path(output), data):
            return
        raise InputError(f"{output}: already exists; --force replaces it")
    write_atomically(output, data, overwrite=force)


def _holds(path: Path, data: bytes) -> bool:
    try:
        return path.stat().st_size == len(data) and path.read_bytes() == data
    except OSError:
        return False


def say(message: str) -> None:
    print(f"cabunit: {message}", file=sys.stderr)
