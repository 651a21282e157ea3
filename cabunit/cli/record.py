"""`cabunit record`: list, verify and export recordings."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from cabunit.cli.output import add_output_arguments, say, write_output
from cabunit.errors import InputError
from cabunit.files.csv_out import write_csv
from cabunit.files.disk import exists, is_absent, is_folder
from cabunit.record.database import DamagedError
from cabunit.record.export import FORMATS
from cabunit.record.header import SUFFIX
from cabunit.record.journey import Journey
from cabunit.record.reader import Recording, read_header, structure_fault
from cabunit.record.retention import default_folder


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)

    def add(name: str, summary: str) -> argparse.ArgumentParser:
        return actions.add_parser(name, help=summary, description=summary)

    listing = add("list", "list the recordings in a folder as CSV, oldest first")
    where = str(default_folder()).replace("%", "%%")
    listing.add_argument("folder", nargs="?", type=Path, metavar="FOLDER", help=f"default: {where}")
    verify = add("verify", "look for damage and edits; exit 1 if there are any")
    export = add("export", "write a recording as CSV, GPX, NMEA or its events as JSON Lines")
    for action in (verify, export):
        action.add_argument("file", type=Path, metavar="FILE", help="a recording")
    export.add_argument("--format", choices=FORMATS, help="default: by OUT's suffix, or csv")
    add_output_arguments(export, "standard output")


def run(args: argparse.Namespace) -> int:
    return {"list": _list, "verify": _verify, "export": _export}[args.action](args)


def _list(args: argparse.Namespace) -> int:
    if args.folder and not is_folder(args.folder):
        closed = not (exists(args.folder) or is_absent(args.folder))
        raise InputError(f"{args.folder}: {'permission denied' if closed else 'no such folder'}")
    folder = args.folder or default_folder()
    rows = sorted(_listed(folder))
    write_csv(sys.stdout, ("started", "kind", "route", "bytes", "file"), (row[1:] for row in rows))
    if not rows:
        say(f"there are no recordings in {folder}")
    return 0


def _listed(folder: Path) -> Iterator[tuple[object, ...]]:
    for path in folder.glob(f"*{SUFFIX}") if is_folder(folder) else ():
        try:
            header, status = read_header(path), path.stat()
        except (InputError, OSError) as error:
            say(str(error))
            continue
        kind = "simulated" if header.simulated else "live"
        order = header.started, status.st_mtime
        yield order, header.started, kind, header.route, status.st_size, str(path)


def _verify(args: argparse.Namespace) -> int:
    try:
        recording = Recording(args.file)
        journey = Journey(recording)
        for _ in recording.entries_with_bar():  # every step must unpack, not only the journal
            pass
        flaws = journey.flaws
        if not recording.damage and (fault := structure_fault(args.file)):
            flaws = [*flaws, f"damaged: {fault}"]
    except DamagedError as error:
        print(error)
        return 1
    for flaw in flaws:
        print(f"{args.file}: {flaw}")
    if flaws:
        return 1
    ending = "" if recording.closed else ", not closed (cut short, or still running)"
    size = f"{recording.steps} steps, {len(journey.events)} events, {journey.duration_s:.0f} s"
    print(f"{args.file}: intact, {size}{ending}\nlast hash {recording.hash.hex()}")
    return 0


def _export(args: argparse.Namespace) -> int:
    output = args.output or "-"
    suffix = Path(output).suffix.lower().removeprefix(".")
    write = FORMATS[args.format or (suffix if suffix in FORMATS else "csv")]
    recording = Recording(args.file)
    write_output(output, write(recording.header, recording.entries_with_bar()), force=args.force)
    if recording.damage:
        say(f"{args.file}: damaged, and exported only up to there: {recording.damage}")
    return 1 if recording.damage else 0
