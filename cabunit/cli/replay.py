"""`cabunit replay`."""

import argparse
import gc
from pathlib import Path

from cabunit.cli.common import (
    HEADLESS_HELP,
    ROUTE_HELP,
    TRAIN_HELP,
    number,
    stored_trains,
    wants_window,
)
from cabunit.cli.output import print_events, say
from cabunit.cli.recording import add_record_arguments, recorded
from cabunit.errors import InputError
from cabunit.formats.logs.read import read_log
from cabunit.formats.progress import steps_with_bar
from cabunit.formats.routes.load import load_route
from cabunit.formats.status_file import read_status_file
from cabunit.record.database import is_recording
from cabunit.sim.log_run import LogRun

_UNWATCHED_FRAME_S = 2.0  # drawing the screen at every step would halve a headless replay's speed


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "log", type=Path, metavar="LOG", help="an NMEA, GPX, KML or CSV log, or a recording"
    )
    parser.add_argument("--route", help=f"{ROUTE_HELP} (default: the log's own line)")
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
    add_record_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return _replay_recording(args) if is_recording(args.log) else _replay_log(args)


def _replay_log(args: argparse.Namespace) -> int:
    replay = _log_run(args)
    window = wants_window(args)
    with recorded(args, replay, frame_s=0.0 if window else _UNWATCHED_FRAME_S) as keeper:
        if window:
            from cabunit.qt.player import Player

            Player(replay, "REPLAY", keeper.add, checks=keeper.checks).play()
            return 0
        if not args.train:
            say("with no --train, speed is not supervised")
        gc.freeze()  # or each full collection would walk the whole route and log
        for step in steps_with_bar(replay, replay.end_s):
            keeper.add(step)
            print_events(step.output.events)
        gc.unfreeze()
    if replay.unit.last_fix is None:
        say(f"{args.log} holds no valid fix")
    return 0


def _replay_recording(args: argparse.Namespace) -> int:
    from cabunit.record.playback import open_recording

    for flag in ("press", "status", "record"):
        if getattr(args, flag):
            raise InputError(
                f"{args.log}: a recording replays as it happened, so takes no --{flag}"
            )
    replay = open_recording(args.log)
    if args.route or args.train:
        say("a recording has its own route and train, and those are used")
    if wants_window(args):
        from cabunit.qt.player import RecordingPlayer

        RecordingPlayer(replay).play()
    else:
        print_events(replay.events)
    if difference := replay.finish_comparing():
        say(f"{args.log}, made by cabunit {replay.recording.header.release}: {difference}")
    if replay.shortfall:
        say(f"{args.log}: the recording is incomplete: {replay.shortfall}")
    return 1 if replay.difference or replay.shortfall else 0


def _log_run(args: argparse.Namespace) -> LogRun:
    log = read_log(args.log)
    if args.route:
        route = load_route(args.route)
    else:
        from cabunit.formats.routes.from_log import route_of_log

        inputs = list(log)
        route, log = route_of_log(args.log, inputs), iter(inputs)
        say("with no --route, the line comes from the log, and has no speed limits or lineside")
    return LogRun(
        route,
        stored_trains(args.train),
        log,
        confirmed=bool(args.train),
        presses_s=args.press,
        statuses=read_status_file(args.status, route) if args.status else (),
    )
