"""`cabunit debrief`."""

import argparse
from pathlib import Path

from cabunit.cli.output import add_output_arguments, say, write_output
from cabunit.record.journey import Journey
from cabunit.record.reader import Recording
from cabunit.training.debrief.overlay import overlay_for
from cabunit.training.debrief.page import debrief_page


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording")
    parser.add_argument(
        "--compare",
        action="append",
        default=[],
        metavar="OTHER",
        help="lay another run over it: `model`, `previous` (the trainee's attempt) or a recording",
    )
    add_output_arguments(parser, "FILE with the suffix .html; - is standard output")


def run(args: argparse.Namespace) -> int:
    journey = Journey(Recording(args.file))
    output = args.output or str(args.file.with_suffix(".html"))
    page = debrief_page(journey, [overlay_for(journey, other) for other in args.compare])
    write_output(output, page.encode(errors="replace"), force=args.force)
    for flaw in journey.flaws:
        say(f"warning: {args.file}: {flaw}")
    if not args.output:
        print(output)
    return 0
