"""`cabunit scenario`."""

import argparse

from cabunit.cli.output import print_events, say
from cabunit.cli.recording import add_record_arguments, recorded
from cabunit.errors import InputError
from cabunit.formats.progress import steps_with_bar
from cabunit.record.header import Sitting
from cabunit.sim.drivers import DRIVERS
from cabunit.training.assess.attempts import file_result, trainee_name
from cabunit.training.assess.run import LessonRun
from cabunit.training.clock import clock_text
from cabunit.training.course import shipped_lessons
from cabunit.training.scenario.load import load_scenario
from cabunit.training.scenario.orders import REFUSES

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
    play.add_argument(
        "--driver",
        choices=("model", *DRIVERS),
        help="drive in the script's place, say how that driver did, and exit 0 either way",
    )
    play.add_argument("--trainee", metavar="NAME", help="whose run the recording is")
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
    trainee = "" if args.trainee is None else trainee_name(args.trainee)
    played = LessonRun(load_scenario(args.scenario), args.driver or "script")
    sitting = Sitting(trainee, played.examiner.lesson)
    with recorded(args, played, played.scenario.title, sitting=sitting) as keeper:
        for step in steps_with_bar(played):
            keeper.add(step, news := played.take_news())
            for words in news:
                if words.startswith(REFUSES):
                    say(words)
            print_events(step.output.events)
    if keeper.path and (trainee or args.driver):
        file_result(keeper.path)
    return _tell_result(played) if args.driver else _tell_outcomes(played)


def _tell_result(played: LessonRun) -> int:
    """Status 1 means a failed expectation, and those hold only with the script driving."""
    result = played.examiner.result()
    for grade in result.failed:
        when = f"{clock_text(grade.t or 0.0)}, {grade.place}"
        say(f"FAILED: {grade.name}: {grade.text}. At {when}: {grade.found} ({grade.rule})")
    say(f"{len(result.grades) - len(result.failed)} of {len(result.grades)} criteria met")
    return 0


def _tell_outcomes(played: LessonRun) -> int:
    failures, outcomes = played.failures(), played.outcomes()
    for failure in failures:
        say(f"FAILED: {failure}")
    say(f"{sum(each.met for each in outcomes)} of {len(outcomes)} expectations met")
    return 1 if failures else 0
