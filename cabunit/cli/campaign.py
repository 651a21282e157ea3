"""`cabunit campaign`."""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tqdm import tqdm

from cabunit.campaign.trial import Outcome, run_trial
from cabunit.cli.common import number
from cabunit.errors import InputError

_RUNS_PER_BATCH = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--runs", type=int, default=100, metavar="N", help="default: 100")
    parser.add_argument("--seed", type=int, default=1, metavar="S", help="default: 1")
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: one per core)")
    parser.add_argument(
        "--brake-strength",
        type=number(0.05, 2),
        default=1.0,
        metavar="FACTOR",
        help="the real brakes as a share of the entered data (default: 1)",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    for flag, value in (("--runs", args.runs), ("--jobs", args.jobs)):
        if value is not None and value < 1:
            raise InputError(f"{flag} must be at least 1")
    outcomes = []
    for outcome in tqdm(_outcomes(args), total=args.runs, unit="run", disable=None, leave=False):
        outcomes.append(outcome)
        if outcome.overrun or outcome.needless_intervention:
            tqdm.write(
                f"run {outcome.index}: {outcome.overrun or 'needless intervention'}", sys.stderr
            )
    totals = {
        "runs": len(outcomes),
        "overruns": sum(bool(each.overrun) for each in outcomes),
        "needless_interventions": sum(each.needless_intervention for each in outcomes),
        "reckless_runs": sum(each.reckless for each in outcomes),
        "reckless_runs_braked": sum(each.reckless and each.intervened for each in outcomes),
        "runs_reaching_a_hazard": sum(each.reached for each in outcomes),
        "simulated_hours": round(sum(each.simulated_s for each in outcomes) / 3600, 1),
    }
    lines = (f"{name.replace('_', ' '):26}{value:>8}" for name, value in totals.items())
    print(json.dumps(totals) if args.json else "\n".join(lines))
    return 1 if totals["overruns"] or totals["needless_interventions"] else 0


def _outcomes(args: argparse.Namespace) -> Iterator[Outcome]:
    trial = partial(run_trial, args.seed, args.brake_strength)
    jobs = min(args.jobs or os.cpu_count() or 1, args.runs // _RUNS_PER_BATCH)
    if jobs <= 1:
        yield from map(trial, range(args.runs))
        return
    pool = ProcessPoolExecutor(jobs)
    try:
        yield from pool.map(trial, range(args.runs), chunksize=_RUNS_PER_BATCH)
    finally:
        pool.shutdown(cancel_futures=True)
