"""`cabunit bench`."""

import argparse
import json
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec.structs import asdict
from tqdm import tqdm

from cabunit.bench.figure import BenchError, Figure, Workshop
from cabunit.bench.suite import BENCHMARKS
from cabunit.cli.output import say
from cabunit.errors import InputError

_USUAL = [name for name, benchmark in BENCHMARKS.items() if not benchmark.slow]
_SLOW = [name for name in BENCHMARKS if name not in _USUAL]
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"default: {', '.join(_USUAL)}; slow: {', '.join(_SLOW)}; or all",
    )
    parser.add_argument("--json", action="store_true", help="print JSON Lines")


def run(args: argparse.Namespace) -> int:
    """Exit status 1 if a target is missed or a figure could not be measured."""
    for name in args.names:
        if name not in (*BENCHMARKS, "all"):
            raise InputError(f"no benchmark is called {name!r}; use {', '.join(BENCHMARKS)} or all")
    names = list(BENCHMARKS if "all" in args.names else dict.fromkeys(args.names or _USUAL))
    well = True
    with TemporaryDirectory(prefix="cabunit-bench-") as folder:
        for name in names:
            try:
                figures = _measure(name, Path(folder, name))
            except BenchError as error:
                say(f"{name}: not measured: {error}")
                well = False
                continue
            for figure in figures:
                print(_as_json(name, figure) if args.json else _as_row(name, figure), flush=True)
                well &= figure.met is not False
    return 0 if well else 1


def _measure(name: str, folder: Path) -> list[Figure]:
    folder.mkdir()
    with tqdm(desc=name, total=1.0, bar_format=_BAR, leave=False, disable=None) as bar:
        return BENCHMARKS[name].measure(Workshop(folder, lambda share: bar.update(share - bar.n)))


def _as_json(name: str, figure: Figure) -> str:
    return json.dumps({"benchmark": name, **asdict(figure), "met": figure.met})


def _as_row(name: str, figure: Figure) -> str:
    places = 0 if abs(figure.value) >= 100 else 1 if abs(figure.value) >= 10 else 2
    target = ""
    if figure.at_least is not None:
        target = f">= {figure.at_least:,g}"
    elif figure.under is not None:
        target = f"< {figure.under:,g}"
    verdict = {True: "met", False: "MISSED", None: ""}[figure.met]
    return (
        f"{name:<12} {figure.what:<46} {figure.value:>6,.{places}f} {figure.unit:<2}  "
        f"{target:<8} {verdict:<6} {figure.note}"
    ).rstrip()
