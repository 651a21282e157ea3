"""The settings that `run` and `doctor` share."""

import argparse
from pathlib import Path
from typing import Any

from cabunit.cli.common import KEYS_HELP, ROUTE_HELP, TRAIN_HELP
from cabunit.live.settings.config import find_config

_SETTINGS = ("route", "train", "gps", "radio", "loco", "keys", "address")


def add_live_options(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "PORT is a device or a pyserial URL, and PORT@BAUD gives its baud rate. Flags outrank the "
        "configuration file, and with --gps the file is read only if --config names it."
    )
    add = parser.add_argument
    add("--route", metavar="R", help=ROUTE_HELP)
    add("--gps", metavar="PORT", help="the receiver, or gpsd://HOST[:PORT][/DEVICE]")
    add("--radio", metavar="PORT", help="the radio modem")
    add(
        "--loco", metavar="PORT", help="the locomotive interface; without one the unit only advises"
    )
    add("--train", metavar="T", help=f"{TRAIN_HELP}; giving it completes Data Entry")
    add("--keys", metavar="FILE", help=KEYS_HELP)
    add("--address", type=_address, metavar="N", help="on the radio; default: drawn once and kept")
    add("--config", type=Path, metavar="FILE", help="the configuration file")


def flags_of(args: argparse.Namespace) -> dict[str, Any]:
    return {key: value for key in _SETTINGS if (value := getattr(args, key)) is not None}


def config_file(args: argparse.Namespace) -> Path | None:
    """A run on a bench must not pick up the installed unit's brake port or train."""
    return None if args.gps and not args.config else find_config(args.config)


def _address(text: str) -> int:
    if not (text.isdecimal() and len(text) < 10 and int(text) <= 0xFFFF):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to 65535")
    return int(text)
