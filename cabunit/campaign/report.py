"""A campaign's tally, for programs and for people."""

from collections.abc import Iterator
from typing import Any

from cabunit.campaign.trial import Tally
from cabunit.judge.findings import Excuse

_COUNTS = (
    "runs",
    "failed_runs",
    "overruns",
    "needless_interventions",
    "screen_lies",
    "reckless_runs",
    "reckless_runs_braked",
    "runs_reaching_a_hazard",
)
_GROUPS = ("mode", "fault", "device")
_INDICES_SHOWN = 12
_RANKS = {"least_s": 0.0, "p5_s": 0.05, "median_s": 0.5, "p95_s": 0.95, "most_s": 1.0}


def failures_by_kind(tally: Tally) -> dict[str, list[int]]:
    failures: dict[str, list[int]] = {}
    for index, failure in tally.failures:
        failures.setdefault(failure.kind, []).append(index)
    return dict(sorted(failures.items()))


def totals(tally: Tally) -> dict[str, Any]:
    reached: dict[str, dict[str, int]] = {f"{group}s": {} for group in (*_GROUPS, "pair")}
    for what, count in sorted(tally.reached.items()):
        group, _, name = ("pair", "", what) if " + " in what else what.partition(" ")
        reached[f"{group}s"][name] = count
    return {
        **{name: tally.counts.get(name, 0) for name in _COUNTS},
        "simulated_hours": round(tally.counts.get("simulated_s", 0) / 3600, 1),
        "failures": failures_by_kind(tally),
        "excuses": {excuse.value: tally.excuses.get(excuse, 0) for excuse in Excuse},
        "reached": reached,
        "crossing_warnings": _spread(sorted(tally.warnings_s)),
    }


def _spread(times_s: list[int]) -> dict[str, int]:
    ranks = _RANKS if times_s else {}
    return {
        "count": len(times_s),
        **{name: times_s[round(rank * (len(times_s) - 1))] for name, rank in ranks.items()},
    }


def lines(figures: dict[str, Any]) -> Iterator[str]:
    for name in (*_COUNTS, "simulated_hours"):
        yield f"{name.replace('_', ' '):34}{figures[name]:>8}"
    for excuse, count in figures["excuses"].items():
        yield f"excused: {excuse} ".ljust(42 - len(str(count))) + str(count)
    for group, counts in figures["reached"].items():
        yield f"{group} reached".ljust(34) + f"{len(counts):>8}"
    for name, figure in figures["crossing_warnings"].items():
        yield f"crossing warnings: {name.replace('_', ' ')}".ljust(34) + f"{figure:>8}"
    yield from failure_lines(figures["failures"])


def failure_lines(failures: dict[str, list[int]]) -> Iterator[str]:
    for kind, indices in failures.items():
        more = f" and {len(indices) - _INDICES_SHOWN} more" if indices[_INDICES_SHOWN:] else ""
        yield f"{kind}: runs {' '.join(map(str, indices[:_INDICES_SHOWN]))}{more}"
