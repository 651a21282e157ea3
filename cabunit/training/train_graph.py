"""What a time-distance graph holds, at the desk and in the debrief. Places are `along_m`."""

from collections.abc import Iterator
from math import ceil, floor
from typing import TypeVar

from msgspec import Struct

from cabunit.control.view import TrainRow
from cabunit.record.control_log import ControlLog, Timed, count_until

_Value = TypeVar("_Value")
Run = list[tuple[float, float]]  # times and places, with no gap

_UNHEARD_S = 60.0  # no line is drawn across a longer silence
_MOST_POINTS = 200
_GROW_S, _LONGEST_S, _AHEAD = 600.0, 7200.0, 1.2  # there is room ahead of now, for names
_TICKS_S = (10, 30, 60, 120, 300, 600, 900, 1800, 3600)


class Holding(Struct, frozen=True):
    """Track that was an order's, or a block's, from one time to another."""

    train: str  # empty for a block
    number: int
    state: str  # offered, confirmed, in_effect or blocked
    from_s: float
    to_s: float
    from_m: float
    limit_m: float


def front_m(row: TrainRow) -> float | None:
    """The furthest that control takes it to be."""
    return None if row.extent is None else row.extent[row.facing > 0]


def reported_runs(log: ControlLog, address: int, from_s: float, to_s: float) -> Iterator[Run]:
    rows = log.rows[address]
    rows = rows[count_until(rows, from_s) : count_until(rows, to_s)]
    stride = ceil(len(rows) / _MOST_POINTS) or 1
    run: Run = []
    for _, row in rows[::-stride][::-1]:
        if row.heard_s is None or (at_m := front_m(row)) is None:
            continue
        if run and row.heard_s - run[-1][0] > _UNHEARD_S * stride:
            yield run
            run = []
        run.append((row.heard_s, at_m))
    if run:
        yield run


def holdings(log: ControlLog, from_s: float, to_s: float) -> Iterator[Holding]:
    for address, changes in log.orders.items():
        for start_s, end_s, orders in _spells(changes, from_s, to_s):
            name = log.rows[address][count_until(log.rows[address], to_s) - 1][1].name
            for each in orders:
                if each.state in ("offered", "confirmed", "in_effect") and not each.cancels:
                    places_m = each.from_m, each.limit_m
                    yield Holding(name, each.number, each.state, start_s, end_s, *places_m)
    for start_s, end_s, blocks in _spells(log.blocks, from_s, to_s):
        for block in blocks:
            yield Holding("", block.number, "blocked", start_s, end_s, block.from_m, block.to_m)


def _spells(
    changes: Timed[_Value], from_s: float, to_s: float
) -> Iterator[tuple[float, float, _Value]]:
    within = changes[max(count_until(changes, from_s) - 1, 0) : count_until(changes, to_s)]
    ends_s = [*(at_s for at_s, _ in within[1:]), to_s]
    for (at_s, value), end_s in zip(within, ends_s, strict=False):
        yield max(at_s, from_s), end_s, value


def time_window(now_t: float) -> tuple[float, float]:
    """On the desk's clock. It grows, and then moves on, in jumps."""
    span_s = min(max(ceil(now_t * _AHEAD / _GROW_S), 1) * _GROW_S, _LONGEST_S)
    from_t = max(ceil((now_t - span_s / _AHEAD) / _GROW_S), 0) * _GROW_S
    return from_t, from_t + span_s


def busy_stretch(
    runs: list[Run], held: list[Holding], within_m: tuple[float, float], spare_m: float = 800.0
) -> tuple[float, float]:
    """The part in which anything ran or was reserved, or else all of it."""
    spans_m = [(each.from_m, each.limit_m) for each in held]
    spans_m += [(min(at_m for _, at_m in run), max(at_m for _, at_m in run)) for run in runs]
    low_m, high_m = within_m
    ends_m = [m for span in spans_m if max(span) >= low_m and min(span) <= high_m for m in span]
    if not ends_m:
        return within_m
    spare_m = max(spare_m, (max(ends_m) - min(ends_m)) / 20)
    return max(min(ends_m) - spare_m, low_m), min(max(ends_m) + spare_m, high_m)


def time_ticks(from_t: float, to_t: float, most: int) -> list[int]:
    """Round times on the desk's clock."""
    least_s = (to_t - from_t) / most
    every_s = next((each for each in _TICKS_S if each >= least_s), 3600 * ceil(least_s / 3600))
    return [n * every_s for n in range(max(ceil(from_t / every_s), 0), floor(to_t / every_s) + 1)]
