"""`cabunit run`."""

import argparse
import os
from pathlib import Path

from msgspec.structs import replace

from cabunit.cli.common import HEADLESS_HELP, wants_window
from cabunit.cli.live_options import add_live_options, config_file, flags_of
from cabunit.cli.output import say
from cabunit.cli.recording import add_record_arguments
from cabunit.errors import InputError
from cabunit.live.plan import Plan
from cabunit.live.settings.config import PORTS, Config, read_config, user_path


def configure(parser: argparse.ArgumentParser) -> None:
    add_live_options(parser)
    add_record_arguments(parser)
    parser.add_argument("--full-screen", action="store_true", help="fill the screen")
    parser.add_argument(
        "--training", action="store_true", help="mark the screen and the recording as not live"
    )
    screens = parser.add_mutually_exclusive_group().add_argument
    screens("--setup", action="store_true", help="choose ports, route and train by touch first")
    screens("--headless", action="store_true", help=HEADLESS_HELP)


def run(args: argparse.Namespace) -> int:
    path, window = config_file(args), wants_window(args)
    if args.setup and not window:
        raise InputError("--setup needs a display")
    if window and not flags_of(args):
        return _run_with_setup(args, path or user_path())
    if args.setup:
        raise InputError("--setup edits the configuration file, so it takes no setting as a flag")
    plan = _plan(args, _stored(args, path), path)
    if window:
        return _run_cab(plan)
    from cabunit.live.headless import run_headless

    return 0 if run_headless(plan) else 2


def _stored(args: argparse.Namespace, path: Path | None) -> Config:
    return read_config(path) if path and (args.config or os.path.lexists(path)) else Config()


def _plan(args: argparse.Namespace, stored: Config, path: Path | None) -> Plan:
    flags = flags_of(args)
    config = replace(stored, **flags, full_screen=stored.full_screen or args.full_screen)
    if config.missing:
        wanted = " and ".join(f"--{key}" for key in config.missing)
        raise InputError(f"give {wanted}" + (f", or set the same in {path}" if path else ""))
    config.ports()
    record = None if args.no_record else str(args.record or "")
    return Plan(config, frozenset(PORTS.keys() & flags.keys()), record, args.training)


def _run_cab(plan: Plan) -> int:
    from cabunit.live.remote import RemoteCore

    core = RemoteCore(plan)  # first, so that it loads the route while Qt loads
    from cabunit.qt.app import application
    from cabunit.qt.live_cab import LiveCab

    cab = LiveCab(core, full_screen=plan.config.full_screen)
    display_lost = application().exec() != 0  # Qt ends its loop when the X server dies
    cab.close()
    ended_well = core.close(cleanly=not display_lost)
    if core.refusal:
        raise InputError(core.refusal)
    if not ended_well:
        say("the core failed during this run")
    return 0 if ended_well and not display_lost else 1


def _run_with_setup(args: argparse.Namespace, path: Path) -> int:
    """A tablet has no terminal, so whatever stops the start is shown where it can be mended."""
    from cabunit.live.memory import memory_path, recall

    config, problem = Config(), ""
    try:
        config = read_config(path) if os.path.lexists(path) else config
        # After a crash on the move, supervision must not wait for a touch.
        routine = config.setup_at_start and not recall(memory_path(config)).running
        if not (args.setup or routine or config.missing):
            return _run_cab(_plan(args, config, path))
    except InputError as error:
        problem = str(error)
    return _ask_and_run(args, config, problem)


def _ask_and_run(args: argparse.Namespace, config: Config, problem: str) -> int:
    from cabunit.qt.setup_window import ask_setup

    path = args.config or user_path()
    while True:
        if problem:
            say(problem)
        chosen = ask_setup(
            config, path, problem, full_screen=config.full_screen or args.full_screen
        )
        if chosen is None:
            return 2 if problem else 0
        try:
            return _run_cab(_plan(args, chosen, path))
        except InputError as error:
            config, problem = chosen, str(error)
