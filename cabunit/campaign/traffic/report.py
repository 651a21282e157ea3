"""A traffic campaign's tally, for programs and for people."""

from collections.abc import Iterator
from typing import Any

from cabunit.campaign.report import failure_lines, failures_by_kind
from cabunit.campaign.trial import Tally

_COUNTS = ("runs", "trains", "failed_runs")
_CHARGES = {
    "collisions": "overrun: collision",
    "foulings": "overrun: fouling",
    "limit_overruns": "overrun: limit of an order",
    "moves_without_an_order": "overrun: movement without an order",
    "wrong_tracks": "overrun: track against an order",
    "stranded": "no arrival: a careful train",
}


def totals(tally: Tally) -> dict[str, Any]:
    failures = failures_by_kind(tally)
    reached: dict[str, dict[str, int]] = {}
    for what, count in sorted(tally.reached.items()):
        group, _, name = what.partition(" ")
        reached.setdefault(group, {})[name] = count
    return {
        **{name: tally.counts.get(name, 0) for name in _COUNTS},
        **{name: len(failures.get(kind, ())) for name, kind in _CHARGES.items()},
        "simulated_hours": round(tally.counts.get("simulated_s", 0) / 3600, 1),
        "failures": failures,
        "reached": reached,
        "least_m": dict(sorted(tally.least_m.items())),
    }


def lines(figures: dict[str, Any]) -> Iterator[str]:
    rows = {name: figures[name] for name in (*_COUNTS, *_CHARGES, "simulated_hours")}
    for group, counts in figures["reached"].items():
        rows |= {f"{group}: {name}": count for name, count in counts.items()}
    rows |= {f"least metres {name}": m for name, m in figures["least_m"].items()}
    for name, figure in rows.items():
        yield f"{name.replace('_', ' '):38}{figure:>8}"
    yield from failure_lines(figures["failures"])
