"""`cabunit wayside`: the other end of the radio, on a serial port."""

import argparse
import secrets
import signal
import time
from pathlib import Path
from threading import Event

from cabunit.cli.common import KEYS_HELP, ROUTE_HELP
from cabunit.cli.output import print_report, say
from cabunit.errors import InputError
from cabunit.formats.routes.load import load_route
from cabunit.formats.status_file import read_status_file
from cabunit.live.ports.sim_ports import Cable
from cabunit.live.settings.keys import exposure, load_signer
from cabunit.live.typed import typed_lines
from cabunit.sim.wayside import Wayside
from cabunit.sim.wayside.console import Console

_STEP_S = 0.02


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Prints JSON Lines. Standard input takes lines such as `COOK WEST door_open`, "
        "`trains FRONT_M REAR_M` and `restrictions FROM_M TO_M SPEED`."
    )
    add = parser.add_argument
    add("--route", required=True, metavar="R", help=ROUTE_HELP)
    add("--radio", required=True, metavar="PORT", help="a device or a pyserial URL, with any @BAUD")
    add("--keys", type=Path, metavar="FILE", help=KEYS_HELP)
    add("--status", type=Path, metavar="FILE", help="CSV t,device,state")
    add(
        "--speed", type=float, default=1.0, metavar="N", help="run the loops' timers N times faster"
    )


def run(args: argparse.Namespace) -> int:
    if not 0 < args.speed <= 1000:
        raise InputError("--speed must be above 0 and at most 1000")
    route = load_route(args.route)
    script = read_status_file(args.status, route) if args.status else []
    wayside = Wayside(route, load_signer(args.keys), secrets.randbits(64), args.speed)
    if warning := exposure(args.keys):
        say(f"warning: {warning}")
    radio = Cable(args.radio, "radio", route.settings.radio_bit_rate, say)
    stop = Event()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    print_report(0.0, {"event": "ready", "route": route.name})
    try:
        _serve(Console(route, wayside, script), radio, stop)
    finally:
        radio.close()
    return 0


def _serve(console: Console, radio: Cable, stop: Event) -> None:
    lines = typed_lines()
    start_s = time.monotonic()
    while not stop.is_set():
        time.sleep(_STEP_S)
        data = radio.read()
        now_s = time.monotonic() - start_s
        if not lines.empty():  # one a step, so that each takes effect before the next
            try:
                console.obey(lines.get())
            except InputError as error:
                say(f"standard input: {error}")
        answers, events = console.step(now_s, data)
        radio.write(answers)
        for event in events:
            print_report(now_s, event)
