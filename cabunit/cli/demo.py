"""`cabunit demo`."""

import argparse

from cabunit.cli.common import HEADLESS_HELP, ROUTE_HELP, TRAIN_HELP, stored_trains, wants_window
from cabunit.cli.output import print_events
from cabunit.cli.recording import add_record_arguments, recorded
from cabunit.formats.routes.load import load_route
from cabunit.sim.demo import Demo


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--route", default="nullarbor", help=f"{ROUTE_HELP} (default: nullarbor)")
    parser.add_argument("--train", help=f"{TRAIN_HELP} (default: the route's own)")
    parser.add_argument("--headless", action="store_true", help=HEADLESS_HELP)
    add_record_arguments(parser)


def run(args: argparse.Namespace) -> int:
    route = load_route(args.route)
    trains = stored_trains(args.train or route.demo_train)
    window = wants_window(args)
    demo = Demo(route, trains, scripted=not window)
    with recorded(args, demo) as keeper:
        if window:
            from cabunit.qt.player import Player

            Player(demo, "DEMO", keeper.add, checks=keeper.checks).play()
            return 0
        while not demo.finished:
            keeper.add(step := demo.step())
            print_events(step.output.events)
    return 0
