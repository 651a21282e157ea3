"""`cabunit ports`."""

import argparse

import msgspec

from cabunit.cli.output import say
from cabunit.live.ports.naming import list_ports


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "No port is opened. The first name of each is the one to configure."
    parser.add_argument("--json", action="store_true", help="print a JSON list")


def run(args: argparse.Namespace) -> int:
    ports = list_ports()
    if args.json:
        print(msgspec.json.encode(ports).decode())
        return 0
    if not ports:
        say("no serial port was found; is the adapter plugged in?")
    width = max((len(port.name) for port in ports), default=0)
    for port in ports:
        device = port.device if port.device != port.name else ""
        facts = filter(None, (device, port.usb_id, port.description, port.serial_number))
        print(f"{port.name:{width}}  {'  '.join(facts)}".rstrip())
    return 0
