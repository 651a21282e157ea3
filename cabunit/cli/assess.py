"""`cabunit assess`."""

import argparse
import json
import sys
from pathlib import Path

from cabunit.cli.output import say, write_output
from cabunit.errors import InputError
from cabunit.files.csv_out import write_csv
from cabunit.files.disk import is_folder
from cabunit.files.text import shown
from cabunit.record.retention import default_folder
from cabunit.training.assess.attempts import file_name, file_result, file_verdict, trainee_name
from cabunit.training.assess.register import Register, flat, read_register

_VERDICTS = {"pass": True, "fail": False, "none": None}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "sources",
        nargs="*",
        type=Path,
        metavar="RECORDING_OR_FOLDER",
        help="default: the named runs in the folder that `cabunit record list` shows",
    )
    add("--trainee", metavar="NAME", help="only this trainee's runs")
    add("--json", action="store_true", help="print JSON Lines, not CSV")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--class", dest="grid", action="store_true", help="a row a trainee, a column a lesson")
    add("--mistakes", action="store_true", help="the criteria most often failed")
    add("--html", metavar="OUT", help="write the class as a printable page")
    add("--export", metavar="ZIP", help="write the trainee's recordings, debriefs and results")
    add("--delete", action="store_true", help="delete the trainee's recordings and debriefs")
    parser.add_argument("--force", action="store_true", help="replace OUT or ZIP; really delete")
    add = parser.add_argument_group("saved in one recording").add_argument
    add("--verdict", choices=_VERDICTS, help="it outranks the computed result")
    add("--remarks", metavar="TEXT")
    add("--trainer", metavar="NAME", help="who gives the verdict or remarks")
    add("--assign", metavar="NAME", help="make it this trainee's run")


def run(args: argparse.Namespace) -> int:
    trainee = None if args.trainee is None else trainee_name(args.trainee)
    if (args.export is not None or args.delete) and trainee is None:
        raise InputError("--export and --delete need --trainee")
    if {args.verdict, args.remarks, args.trainer, args.assign} != {None}:
        _save(args, trainee)
    sources = args.sources or [path for path in [default_folder()] if is_folder(path)]
    register = read_register(sources, trainee, named_only=not args.sources)
    for why in register.unread:
        say(f"warning: left out: {why}")
    if not register.attempts:
        whose = f" of {shown(trainee)}" if trainee else ""
        nothing = f"{', '.join(map(str, sources or [default_folder()]))}: no run{whose}"
        if args.export is not None or args.delete:
            raise InputError(nothing)
        say(nothing)
    if args.html is not None or args.export is not None or args.delete:
        _act(args, register)
    else:
        _print(args, register)
    return 0


def _save(args: argparse.Namespace, trainee: str | None) -> None:
    if len(args.sources) != 1 or is_folder(args.sources[0]):
        raise InputError("--verdict, --remarks, --trainer and --assign need one recording")
    if trainee is not None:
        raise InputError("--trainee only selects runs; --assign gives a run its trainee")
    (attempt,) = read_register(args.sources).attempts
    if args.assign is not None:
        file_name(attempt.path, trainee_name(args.assign))
        file_result(attempt.path)
    if {args.verdict, args.remarks, args.trainer} != {None}:
        was = attempt.verdict
        file_verdict(
            attempt.path,
            _VERDICTS.get(args.verdict, was.passed),
            was.remarks if args.remarks is None else args.remarks,
            was.trainer if args.trainer is None else args.trainer,
        )


def _print(args: argparse.Namespace, register: Register) -> None:
    if args.grid:
        header, rows = register.class_table()
    else:
        header, rows = register.mistakes_table() if args.mistakes else register.attempts_table()
    if args.json:
        sys.stdout.writelines(json.dumps(dict(zip(header, r, strict=True))) + "\n" for r in rows)
    else:
        write_csv(sys.stdout, header, flat(rows))


def _act(args: argparse.Namespace, register: Register) -> None:
    if args.html is not None:
        from cabunit.training.debrief.class_page import class_page

        write_output(args.html, class_page(register).encode(errors="replace"), force=args.force)
        return
    from cabunit.training.debrief import records  # it loads the simulator

    if args.export is not None:
        write_output(args.export, records.exported(register), force=args.force)
        return
    paths = [path for attempt in register.attempts for path in records.files_of(attempt)]
    sys.stdout.writelines(f"{path}\n" for path in paths)
    if not args.force:
        raise InputError("nothing was deleted; --force deletes the files listed, for good")
    records.delete(paths)
    say(f"files deleted: {len(paths)}")
    if register.unread:
        say("warning: the files that were left out remain, and may be this trainee's")
