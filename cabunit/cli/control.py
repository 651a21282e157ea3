"""`cabunit control`: train control on a radio port, worked by typed commands."""

import argparse
import secrets
import signal
import time
from contextlib import closing
from pathlib import Path
from threading import Event

import msgspec

from cabunit.cli.common import KEYS_HELP, ROUTE_HELP
from cabunit.cli.output import print_report, say
from cabunit.control.centre import Control
from cabunit.control.commands import Command
from cabunit.errors import InputError
from cabunit.formats.routes.load import load_route
from cabunit.live import clock
from cabunit.live.control_journal import Journal
from cabunit.live.control_lines import USAGE, command_of
from cabunit.live.ports.sim_ports import Cable
from cabunit.live.settings.keys import exposure, load_signer
from cabunit.live.typed import typed_lines
from cabunit.route.model import Route

_STEP_S = 0.02


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"Prints JSON Lines. Standard input takes: {'; '.join(USAGE.values())}."
    add = parser.add_argument
    add("--route", required=True, metavar="R", help=ROUTE_HELP)
    add("--radio", required=True, metavar="PORT", help="a device or a pyserial URL, with any @BAUD")
    add("--journal", required=True, type=Path, metavar="FILE", help="the record of reservations")
    add("--new", action="store_true", help="start the journal; no train may hold an order")
    add("--keys", type=Path, metavar="FILE", help=KEYS_HELP)


def run(args: argparse.Namespace) -> int:
    route = load_route(args.route)
    if route.territory is None:
        raise InputError(f"{args.route}: signs.csv has no yard limits, so no train needs an order")
    signer = load_signer(args.keys)
    if warning := exposure(args.keys):
        say(f"warning: {warning}")
    stop = Event()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    with (
        closing(Cable(args.radio, "radio", route.settings.radio_bit_rate, say)) as radio,
        closing(Journal(args.journal, route.territory, new=args.new)) as journal,
    ):
        control = Control(route.territory, signer, secrets.randbits(64), journal.records)
        print_report(0.0, {"event": "ready", "route": route.name, **_state(control)})
        _serve(route, control, journal, radio, stop)
    return 0


def _state(control: Control) -> dict[str, object]:
    state: dict[str, object] = msgspec.to_builtins(control.view())
    return state


def _serve(route: Route, control: Control, journal: Journal, radio: Cable, stop: Event) -> None:
    lines = typed_lines()
    start_s = clock.now_s()
    while not stop.is_set():
        if lines.empty():
            time.sleep(_STEP_S)
        data, now_s = radio.read(), clock.now_s() - start_s
        line = "" if lines.empty() else lines.get()
        commands: list[Command] = []
        if line.strip().lower() == "show":
            print_report(now_s, {"event": "state", **_state(control)})
        elif line:
            try:
                commands += filter(None, [command_of(route, line)])
            except InputError as error:
                say(f"standard input: {error}")
        output = control.step(now_s, data, commands)
        journal.append(output.records)
        radio.write(output.radio)
        for event in output.events:
            print_report(now_s, event)
