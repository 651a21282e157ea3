"""`cabunit doctor`."""

import argparse
import os
from collections.abc import Iterator

import msgspec
from msgspec.structs import replace

from cabunit.cli.common import number
from cabunit.cli.live_options import add_live_options, config_file, flags_of
from cabunit.errors import InputError
from cabunit.live.doctor.examination import examine, examine_machine
from cabunit.live.doctor.finding import Finding, Verdict
from cabunit.live.settings.config import Config, read_config


def configure(parser: argparse.ArgumentParser) -> None:
    add_live_options(parser)
    parser.add_argument(
        "--wait",
        type=number(0.1, 3600),
        default=12.0,
        metavar="SECONDS",
        help="how long each device has to answer (default: 12)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON Lines")


def run(args: argparse.Namespace) -> int:
    failed = False
    for finding in _findings(args):
        failed |= finding.verdict is Verdict.FAIL
        print(msgspec.json.encode(finding).decode() if args.json else _text(finding), flush=True)
    return int(failed)


def _findings(args: argparse.Namespace) -> Iterator[Finding]:
    path, stored = config_file(args), Config()
    if path and not os.path.lexists(path):
        yield Finding(
            "configuration", Verdict.FAIL, f"there is no {path}", "make it, with the settings below"
        )
    elif path:
        try:
            stored = read_config(path)
            yield Finding("configuration", Verdict.OK, str(path))
        except InputError as error:
            yield Finding("configuration", Verdict.FAIL, str(error), f"edit {path}")
            yield from examine_machine()
            return
    yield from examine(replace(stored, **flags_of(args)), path, args.wait)


def _text(finding: Finding) -> str:
    lines = [*finding.detail.splitlines(), *([f"To mend: {finding.remedy}"] * bool(finding.remedy))]
    heading = f"{finding.verdict.upper():5} {finding.check:14}"
    return heading + f"\n{'':{len(heading)}}".join(lines)
