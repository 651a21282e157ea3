"""The `cabunit` command. Only the chosen command's module is imported, so most never load Qt."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from cabunit import __version__
from cabunit.cli.streams import OutputError, guarded_streams
from cabunit.errors import InputError

# Each is a module of this package with `configure(parser)` and `run(args) -> int`.
_COMMANDS = {
    "demo": "drive a simulated train",
    "run": "run the cab on live ports",
    "replay": "run the cab on a log or a recording",
    "record": "list, verify or export recordings",
    "debrief": "write a recorded run up as a page for its trainer",
    "assess": "list a class's results, or save a trainer's verdict",
    "fixes": "print a log's valid fixes as CSV",
    "curve": "calculate the supervision limits for one target",
    "route": "check, make, export or draw a route",
    "keys": "make, list and revoke radio keys",
    "ports": "list the serial ports",
    "doctor": "check an installation, and say how to mend it",
    "wayside": "run the simulated wayside on a serial port",
    "control": "run train control on a radio port",
    "campaign": "count overruns in random simulated runs",
    "bench": "measure speed and memory against their targets",
    "scenario": "list, check or run training scenarios",
    "trainer": "open the trainer's desk beside a training cab",
    "sim": "play a scenario or a log out of serial ports",
}


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cabunit", description="The onboard unit of a train. Not certified."
    )
    parser.add_argument("--version", action="version", version=f"cabunit {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:
            module = import_module(f"cabunit.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # No matrix is ever multiplied, and NumPy would start a spinning thread for each core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with guarded_streams():
        try:
            return _run(words)
        except (InputError, OutputError) as error:
            print(f"cabunit: {error}", file=sys.stderr)
            return 2
        except BrokenPipeError:  # the reader has all it wants, as with `| head`
            return 0
        except KeyboardInterrupt:
            return 130


def _run(words: list[str]) -> int:
    try:
        args = _parser(words[0] if words else None).parse_args(words)
        status = int(args.run(args))
    except SystemExit:  # after --help
        sys.stdout.flush()
        raise
    sys.stdout.flush()
    return status
