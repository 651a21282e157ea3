"""`cabunit demo`."""

import argparse

from cabunit.cli.common import HEADLESS_HELP, ROUTE_HELP, TRAIN_HELP, stored_trains
from cabunit.cli.output import print_events, say
from cabunit.cli.recording import Keeper, add_record_arguments, recorded
from cabunit.formats.routes.load import load_route
from cabunit.live.display import has_display
from cabunit.sim.demo import Demo
from cabunit.training.story import Story


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--route", default="nullarbor", help=f"{ROUTE_HELP} (default: nullarbor)")
    parser.add_argument("--train", help=f"{TRAIN_HELP} (default: the route's own)")
    parser.add_argument("--headless", action="store_true", help=HEADLESS_HELP)
    add_record_arguments(parser)


def run(args: argparse.Namespace) -> int:
    route = load_route(args.route)
    trains = stored_trains(args.train or route.demo_train)
    window = not args.headless and has_display()
    demo = Demo(route, trains, scripted=not window)
    with recorded(args, demo) as keeper:
        if window:
            from cabunit.qt.player import Player

            Player(demo, "DEMO", keeper.add, checks=keeper.checks).play()
        elif args.headless:
            while not demo.finished:
                keeper.add(step := demo.step())
                print_events(step.output.events)
        else:
            _tell(demo, keeper)
    return 0


def _tell(demo: Demo, keeper: Keeper) -> None:
    say("there is no display, so here is the run in words; --headless prints its events")
    story = Story(demo)
    print(story.opening(), flush=True)
    while not demo.finished:
        keeper.add(step := demo.step())
        for line in story.lines(step):
            print(line, flush=True)
    print(*story.ending(), sep="\n")
