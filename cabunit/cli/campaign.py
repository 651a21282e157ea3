"""`cabunit campaign`."""

import argparse
import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any, Protocol, TypeVar

from tqdm import tqdm

from cabunit.campaign import approaches, nuisance, report, workers
from cabunit.campaign.progress import Progress, resumed
from cabunit.campaign.shrink import shrunk_run, write_failure
from cabunit.campaign.traffic import report as traffic_report
from cabunit.campaign.traffic import trial as traffic
from cabunit.campaign.trial import Tally, run_trials
from cabunit.cli.common import number
from cabunit.errors import InputError
from cabunit.files.disk import reason

_RUNS_PER_BATCH = 10
_SAVE_S = 2.0
_Run = TypeVar("_Run")
_Work = Callable[[int, float, Any], Any]  # takes the seed, the brake strength and its task


class _Study(Protocol[_Run]):
    """A module that sums up runs of its own kind."""

    def totals(self, runs: list[_Run], /) -> dict[str, Any]: ...
    def lines(self, figures: dict[str, Any]) -> Iterator[str]: ...
    def fails(self, figures: dict[str, Any]) -> bool: ...


def configure(parser: argparse.ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--runs", type=int, default=100, metavar="N", help="default: 100")
    which.add_argument("--only", type=int, metavar="INDEX", help="just this run of the seed")
    which.add_argument(
        "--nuisance",
        type=number(1, 1e7),
        metavar="KM",
        help="instead, count a careful driver's brakes over this far, with 30%% of frames lost",
    )
    which.add_argument(
        "--approaches",
        type=int,
        metavar="N",
        help="instead, measure how far short of a stop an inattentive driver is halted",
    )
    parser.add_argument(
        "--traffic",
        nargs="?",
        const="careless",
        choices=("careless", "careful"),
        help="run two to four trains under train orders (default: careless)",
    )
    parser.add_argument("--seed", type=int, default=1, metavar="S", help="default: 1")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="processes (default: one per core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "--brake-strength",
        type=number(0.05, 2),
        default=1.0,
        metavar="FACTOR",
        help="the real brakes as a share of the entered data (default: 1)",
    )
    parser.add_argument(
        "--failures", type=Path, metavar="FOLDER", help="write each failure there as a scenario"
    )
    parser.add_argument(
        "--resume", type=Path, metavar="FILE", help="keep progress there, and go on from it"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    _check(args)
    if args.nuisance:
        return _measure(args, nuisance, nuisance.run_trip, nuisance.trips_for(args.nuisance))
    if args.approaches:
        return _measure(args, approaches, approaches.run_approach, args.approaches)
    progress = resumed(args.resume, args.seed, args.brake_strength, args.runs, args.traffic)
    indices = (
        range(progress.runs, args.runs) if args.only is None else range(args.only, args.only + 1)
    )
    trials: _Work = run_trials
    shrink: _Work = shrunk_run
    if args.traffic:
        trials = partial(traffic.run_trials, careful=args.traffic == "careful")
        shrink = partial(traffic.shrunk_run, careful=args.traffic == "careful")
    with _workers(args, len(indices) // _RUNS_PER_BATCH) as mapper:
        _play(args, mapper, trials, progress, indices)
        if args.failures:
            _write_failures(args, mapper, shrink, progress.tally)
    reporter = traffic_report if args.traffic else report
    totals = reporter.totals(progress.tally)
    print(json.dumps(totals) if args.json else "\n".join(reporter.lines(totals)))
    return 1 if totals["failed_runs"] else 0


def _check(args: argparse.Namespace) -> None:
    for flag, least in (("runs", 1), ("approaches", 1), ("jobs", 1), ("only", 0)):
        if (value := getattr(args, flag)) is not None and value < least:
            raise InputError(f"--{flag} must be at least {least}")
    if args.scheduler is not None and not args.scheduler.strip():
        raise InputError("--scheduler needs an address, such as tcp://HOST:8786")
    measuring = args.nuisance or args.approaches
    if args.resume and (args.only is not None or measuring):
        raise InputError("--resume goes only with --runs")
    if measuring and (args.failures or args.brake_strength != 1):
        raise InputError("--nuisance and --approaches take neither --failures nor --brake-strength")
    if measuring and args.traffic:
        raise InputError("--traffic goes only with --runs or --only")
    try:
        if args.failures:  # now, rather than after hours of running
            args.failures.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--failures {args.failures}: {reason(error)}") from None


def _workers(args: argparse.Namespace, tasks: int) -> AbstractContextManager[workers.Mapper]:
    if args.scheduler is not None:
        return workers.cluster(args.scheduler)
    return workers.processes(min(args.jobs or os.cpu_count() or 1, tasks))


def _play(
    args: argparse.Namespace,
    mapper: workers.Mapper,
    trials: _Work,
    progress: Progress,
    indices: range,
) -> None:
    batches = (indices[at : at + _RUNS_PER_BATCH] for at in range(0, len(indices), _RUNS_PER_BATCH))
    total, save_at_s = progress.runs + len(indices), 0.0
    with tqdm(total=total, initial=progress.runs, unit="run", disable=None, leave=False) as bar:
        for tally in mapper(partial(trials, args.seed, args.brake_strength), batches):
            progress.tally.add(tally)
            bar.update(tally.counts["runs"])
            if args.resume and (time.monotonic() >= save_at_s or progress.runs == total):
                progress.save(args.resume)
                save_at_s = time.monotonic() + _SAVE_S
            for index, failure in tally.failures:
                bar.write(f"run {index}: {failure}", sys.stderr)


def _write_failures(
    args: argparse.Namespace, mapper: workers.Mapper, shrink: _Work, tally: Tally
) -> None:
    """A run's last failure is its worst, since an overrun ends it."""
    worst = dict(tally.failures)
    written = mapper(partial(shrink, args.seed, args.brake_strength), worst.items())
    for files in tqdm(written, total=len(worst), disable=None, leave=False):
        tqdm.write(f"wrote {write_failure(args.failures, files)}", sys.stderr)


def _measure(
    args: argparse.Namespace, study: _Study[_Run], drive: Callable[[int, int], _Run], count: int
) -> int:
    with _workers(args, count) as mapper:
        driven = mapper(partial(drive, args.seed), range(count))
        runs = list(tqdm(driven, total=count, unit="run", disable=None, leave=False))
    totals = study.totals(runs)
    print(json.dumps(totals) if args.json else "\n".join(study.lines(totals)))
    return 1 if study.fails(totals) else 0
