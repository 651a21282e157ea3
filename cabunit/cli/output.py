"""Where a command's words go: messages, JSON Lines, and the file named by `-o`."""

import argparse
import json
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from cabunit.errors import InputError
from cabunit.files.disk import is_file, write_atomically

if TYPE_CHECKING:  # `run` starts its core before it imports anything heavy
    from cabunit.core.events import Event


def say(message: str) -> None:
    print(f"cabunit: {message}", file=sys.stderr)


def print_events(events: Iterable["Event"]) -> None:
    for event in events:
        sys.stdout.write(f"{event.as_json()}\n")
        sys.stdout.flush()


def print_report(t: float, report: Mapping[str, object]) -> None:
    """What a simulator says of itself, in the form of the unit's events."""
    print(json.dumps({"t": round(t, 2), **report}), flush=True)


def add_output_arguments(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument("-o", "--output", metavar="OUT", help=f"default: {default}")
    parser.add_argument("--force", action="store_true", help="replace OUT if it exists")


def write_output(output: str, data: bytes, *, force: bool) -> None:
    """`-` is standard output. A file that holds the same already is no obstacle."""
    from cabunit.record.database import is_recording

    if output == "-":
        sys.stdout.buffer.write(data)
        return
    if is_recording(output):
        raise InputError(f"{output}: is a recording, and was left as it is")
    if is_file(output) and not force:
        if _holds(Path(output), data):
            return
        raise InputError(f"{output}: already exists; --force replaces it")
    write_atomically(output, data, overwrite=force)


def _holds(path: Path, data: bytes) -> bool:
    try:
        return path.stat().st_size == len(data) and path.read_bytes() == data
    except OSError:
        return False
