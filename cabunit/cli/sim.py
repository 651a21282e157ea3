"""`cabunit sim`: a scenario or a log, in real time, on the far end of a unit's cables."""

import argparse
import secrets
import shlex
import signal
import time
from contextlib import ExitStack, closing
from pathlib import Path

from cabunit.cli.common import KEYS_HELP, ROUTE_HELP, TRAIN_HELP
from cabunit.cli.output import print_report, say
from cabunit.core.link.auth import KeySigner, Signer
from cabunit.errors import InputError
from cabunit.files.disk import exists
from cabunit.formats.logs.read import read_log
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train
from cabunit.live.ports.listeners import GPS_BAUDS, LOCO_BAUD
from cabunit.live.ports.sim_ports import PTY, Cable, Pty, open_port
from cabunit.live.settings.keys import exposure, load_signer, new_key
from cabunit.live.training_mark import Marker
from cabunit.live.typed import typed_lines
from cabunit.training.feed import Feed, LogFeed, ScenarioFeed
from cabunit.training.feed_console import USAGE, FeedConsole
from cabunit.training.scenario.load import load_scenario
from cabunit.training.scenario.orders import CONTROLS

_STEP_S = 0.05
_ROLES = ("gps", "radio", "loco")
_Ports = dict[str, Pty | Cable]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        f"PORT is a device, a pyserial URL, either with @BAUD, or `{PTY}` for a new "
        "pseudo-terminal. With none given, each is a pseudo-terminal. "
        f"Standard input takes: {USAGE}."
    )
    add = parser.add_argument
    add("source", metavar="SCENARIO|LOG", help="a scenario's name or .toml file, or a GPS log")
    add("--gps", metavar="PORT", help="where to send NMEA")
    add("--radio", metavar="PORT", help="where the wayside answers")
    add("--loco", metavar="PORT", help="where the locomotive reports and takes brake demands")
    add("--keys", type=Path, metavar="FILE", help=KEYS_HELP)
    add("--route", metavar="R", help=f"for a log's wayside: {ROUTE_HELP}")
    add("--train", metavar="T", help=f"for a log's wayside: {TRAIN_HELP}")


def run(args: argparse.Namespace) -> int:
    named = {role: port for role in _ROLES if (port := getattr(args, role)) is not None}
    if named and "gps" not in named:
        raise InputError(f"give --gps too, or --gps {PTY}")
    if args.source.lower().endswith(".toml") or not exists(args.source):
        feed, named, flags = _scenario_feed(args, named)
    else:
        feed, named, flags = _log_feed(args, named)
    radio_baud = feed.plant.route.settings.radio_bit_rate if feed.plant else 0
    bauds = {"gps": GPS_BAUDS[0], "radio": radio_baud, "loco": LOCO_BAUD}
    console = FeedConsole(feed)
    signal.signal(signal.SIGTERM, lambda *_: setattr(console, "ended", True))
    with ExitStack() as stack:
        ports: _Ports = {
            role: stack.enter_context(closing(open_port(port, role, bauds[role], say)))
            for role, port in named.items()
        }
        _announce(args, ports, flags)
        _play(feed, console, ports)
    return 0


def _signer(args: argparse.Namespace, named: dict[str, str]) -> Signer:
    if "radio" not in named:  # nothing that it signs is ever sent
        return KeySigner([new_key().secret])
    signer = load_signer(args.keys)
    if warning := exposure(args.keys):
        say(f"warning: {warning}")
    return signer


def _scenario_feed(
    args: argparse.Namespace, named: dict[str, str]
) -> tuple[Feed, dict[str, str], list[str]]:
    scenario = load_scenario(args.source)
    if args.route or args.train:
        raise InputError("--route and --train are for a log; a scenario names its own")
    file = scenario.file
    named = named or dict.fromkeys(_ROLES if file.brake_link else _ROLES[:2], PTY)
    signer, nonce = _signer(args, named), secrets.randbits(64)
    feed = ScenarioFeed(scenario, signer, nonce, has_loco="loco" in named)
    say(f"{scenario.title}\n{scenario.briefing}".strip())
    for number, trigger in enumerate(file.trigger, 1):
        if (trigger.when and not trigger.of and trigger.when["event"] not in CONTROLS) or (
            trigger.press and not trigger.train
        ):
            say(f"trigger[{number}] is left out: the unit's events and screen are out of reach")
    train = ["--train", scenario.train_source] if file.confirmed else []
    return feed, named, ["--route", scenario.route_source, *train]


def _log_feed(
    args: argparse.Namespace, named: dict[str, str]
) -> tuple[Feed, dict[str, str], list[str]]:
    if "loco" in named:
        raise InputError("--loco needs a scenario: a logged train has no brakes to work")
    if not args.route and ("radio" in named or args.train):
        raise InputError("--radio and --train need --route, for the wayside")
    feed = LogFeed(read_log(args.source))
    if feed.finished:
        raise InputError(f"{args.source}: there is nothing in it to play")
    if not args.route:
        return feed, named or {"gps": PTY}, ["--route", "ROUTE"]
    route, named = load_route(args.route), named or dict.fromkeys(_ROLES[:2], PTY)
    train = args.train or route.demo_train
    feed.add_wayside(route, load_train(train), _signer(args, named), secrets.randbits(64))
    return feed, named, ["--route", args.route, "--train", train]


def _announce(args: argparse.Namespace, ports: _Ports, flags: list[str]) -> None:
    for role, port in ports.items():
        flags += [f"--{role}", port.name if isinstance(port, Pty) else "PORT"]
    if args.keys and "radio" in ports:
        flags += ["--keys", str(args.keys)]
    say(f"waiting for the unit, or for `start`. Run it with:\ncabunit run {shlex.join(flags)}")
    print_report(0.0, {"event": "ready", **{role: port.name for role, port in ports.items()}})


def _play(feed: Feed, console: FeedConsole, ports: _Ports) -> None:
    lines, marker = typed_lines(), Marker()
    start_s: float | None = None
    now_s = 0.0
    while not (console.ended or feed.finished):
        time.sleep(_STEP_S)
        if not lines.empty():  # one a step, so that each takes effect before the next
            try:
                console.obey(lines.get())
            except InputError as error:
                say(f"standard input: {error}")
        heard = {role: port.read() for role, port in ports.items()}
        if start_s is None:
            if not (console.started or ports["gps"].attached or any(heard.values())):
                continue
            start_s = time.monotonic()
            print_report(0.0, {"event": "started"})
        now_s = time.monotonic() - start_s
        sending = feed.step(now_s, heard.get("radio", b""), heard.get("loco", b""))
        for role, port in ports.items():
            data = getattr(sending, role)
            port.write(marker.marked(now_s, data) if role == "gps" else data)
        for report in console.reports(now_s):
            print_report(now_s, report)
        while isinstance(feed, ScenarioFeed) and feed.script.problems:
            say(feed.script.problems.pop(0))
    time.sleep(_STEP_S * 4)  # a closed pseudo-terminal loses what has not been read
    print_report(now_s, {"event": "ended"})
