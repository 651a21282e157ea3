"""`cabunit scenario`."""

import argparse

from cabunit.cli.output import print_events, say
from cabunit.cli.recording import add_record_arguments, recorded
from cabunit.errors import InputError
from cabunit.formats.progress import steps_with_bar
from cabunit.training.course import shipped_lessons
from cabunit.training.scenario.load import load_scenario
from cabunit.training.scenario.run import ScenarioRun

_SCENARIO_HELP = "a shipped scenario's name or a scenario file"


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    actions.add_parser("list", help="list the lessons in teaching order").set_defaults(act=_list)
    check = actions.add_parser("check", help="exit 0 if the scenarios are usable, else 2")
    check.add_argument("scenarios", nargs="+", metavar="SCENARIO", help=_SCENARIO_HELP)
    check.set_defaults(act=_check)
    play = actions.add_parser(
        "run", help="let the script drive, print the events, and exit 1 if an expectation fails"
    )
    play.add_argument("scenario", metavar="SCENARIO", help=_SCENARIO_HELP)
    add_record_arguments(play)
    play.set_defaults(act=_run)


def run(args: argparse.Namespace) -> int:
    return int(args.act(args))


def _list(args: argparse.Namespace) -> int:
    rows = [(x.name, x.route, x.level, x.length.rjust(6), x.title) for x in shipped_lessons()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    return 0


def _check(args: argparse.Namespace) -> int:
    problems = []
    for name in args.scenarios:
        try:
            file = load_scenario(name).file
        except InputError as error:
            problems.append(str(error))
        else:
            print(
                f"{name}: usable; triggers: {len(file.trigger)}, expectations: {len(file.expect)}"
            )
    if problems:
        raise InputError("\n".join(problems))
    return 0


def _run(args: argparse.Namespace) -> int:
    played = ScenarioRun(load_scenario(args.scenario))
    with recorded(args, played, played.scenario.title) as keeper:
        for step in steps_with_bar(played):
            keeper.add(step, played.take_news())
            print_events(step.output.events)
    failures, outcomes = played.failures(), played.outcomes()
    for failure in failures:
        say(f"FAILED: {failure}")
    say(f"{sum(each.met for each in outcomes)} of {len(outcomes)} expectations met")
    return 1 if failures else 0
