"""`cabunit trainer`."""

import argparse

from cabunit.cli.common import ROUTE_HELP, TRAIN_HELP
from cabunit.cli.output import say
from cabunit.errors import InputError
from cabunit.live.display import has_display
from cabunit.training.desk.opening import SAMPLE_LOG, Opened, free_drive, is_log, open_source


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        nargs="?",
        metavar="FILE_OR_SCENARIO",
        help="a shipped scenario's name, a scenario file, a recording, a GPS log, "
        "or sample-trip, the shipped log",
    )
    parser.add_argument("--route", help=f"for a log or a free drive: {ROUTE_HELP}")
    parser.add_argument("--train", help=f"{TRAIN_HELP} (default: the route's own)")


def run(args: argparse.Namespace) -> int:
    opened = _opened(args)
    if not has_display():
        raise InputError("the desk needs a display; `cabunit scenario run` needs none")
    from cabunit.qt.desk.window import DeskWindow

    window = DeskWindow()
    if opened:
        window.open(lambda: opened)
    window.run()
    return 0


def _opened(args: argparse.Namespace) -> Opened | None:
    if args.source is None:
        return free_drive(args.route or "nullarbor", args.train) if _chose(args) else None
    if _chose(args) and not is_log(args.source) and args.source != SAMPLE_LOG.stem:
        say("a scenario or a recording has its own route and train, and those are used")
    return open_source(args.source, args.route, args.train)


def _chose(args: argparse.Namespace) -> bool:
    return bool(args.route or args.train)
