"""`cabunit demo`."""

import argparse

from cabunit.cli.common import (
    HEADLESS_HELP,
    ROUTE_HELP,
    TRAIN_HELP,
    print_events,
    stored_trains,
    wants_window,
)
from cabunit.route.load import load_route
from cabunit.sim.demo import Demo


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--route", default="nullarbor", help=f"{ROUTE_HELP} (default: nullarbor)")
    parser.add_argument("--train", help=f"{TRAIN_HELP} (default: the route's own)")
    parser.add_argument("--headless", action="store_true", help=HEADLESS_HELP)


def run(args: argparse.Namespace) -> int:
    route = load_route(args.route)
    trains = stored_trains(args.train or route.demo_train)
    window = wants_window(args)
    demo = Demo(route, trains, scripted=not window)
    if window:
        from cabunit.qt.player import Player

        Player(demo, "DEMO").play()
        return 0
    while not demo.finished:
        print_events(demo.step().output.events)
    return 0
