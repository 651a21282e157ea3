"""`cabunit replay`."""

import argparse
import sys
from pathlib import Path

from cabunit.cli.common import (
    HEADLESS_HELP,
    ROUTE_HELP,
    TRAIN_HELP,
    number,
    print_events,
    stored_trains,
    wants_window,
)
from cabunit.errors import InputError
from cabunit.io.logs import read_log
from cabunit.io.status_file import read_status_file
from cabunit.route.load import load_route
from cabunit.sim.log_run import LogRun


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG", help="an NMEA, GPX or CSV log")
    parser.add_argument("--route", help=ROUTE_HELP)
    parser.add_argument("--train", help=f"{TRAIN_HELP}; giving it completes Data Entry")
    parser.add_argument("--status", type=Path, metavar="FILE", help="a CSV of t,device,state")
    parser.add_argument(
        "--press",
        type=number(0, 1e7),
        action="append",
        default=[],
        metavar="SECONDS",
        help="press Set for Loop this long after the first fix; may be repeated",
    )
    parser.add_argument("--headless", action="store_true", help=HEADLESS_HELP)


def run(args: argparse.Namespace) -> int:
    replay = _log_run(args)
    if wants_window(args):
        from cabunit.qt.player import Player

        Player(replay, "REPLAY").play()
        return 0
    if not args.train:
        print("cabunit: with no --train, speed is not supervised", file=sys.stderr)
    while not replay.finished:
        print_events(replay.step().output.events)
    if replay.unit.last_fix is None:
        print(f"cabunit: {args.log} holds no valid fix", file=sys.stderr)
    return 0


def _log_run(args: argparse.Namespace) -> LogRun:
    if not args.route:
        raise InputError(f"{args.log}: a GPS log needs --route")
    route = load_route(args.route)
    return LogRun(
        route,
        stored_trains(args.train),
        list(read_log(args.log)),
        confirmed=bool(args.train),
        presses_s=args.press,
        statuses=read_status_file(args.status, route) if args.status else (),
    )
