"""`cabunit replay --headless` on a 1 Hz log, recorded as usual, from its start to its exit."""

import json
import math
import os
import time
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from cabunit.bench.figure import BenchError, Figure, Workshop
from cabunit.bench.line import CRUISE_MPS, Fitted, write_log, write_route
from cabunit.bench.process import printed

_HOURS = 3
_LONG_HOURS = (8, 80)
_FOUND_S = 30  # by when the unit must be under Full Supervision for good


class _Timing(NamedTuple):
    taken_s: float
    cpu_s: float


def measure_replay(shop: Workshop) -> list[Figure]:
    seconds, log, figures = round(_HOURS * 3600 * shop.scale), shop.folder / "log.nmea", []
    for done, fitted in enumerate(Fitted):
        route = shop.folder / fitted.name
        track = write_route(route, fitted)
        if not done:  # the line is the same in all
            write_log(log, track, seconds)
            list(printed(shop, "cabunit", "replay", "--help"))  # makes the bytecode
        figures.append(_figure(f"Replay, {fitted}", seconds, [_replay(shop, route, log)]))
        shop.progress((done + 1) / len(Fitted))
    return figures


def measure_linearity(shop: Workshop) -> list[Figure]:
    short_s, long_s = (round(hours * 3600 * shop.scale) for hours in _LONG_HOURS)
    route = shop.folder / "route"
    track = write_route(route, Fitted.PLAIN, round(long_s * CRUISE_MPS / 1000) + 100)
    logs = {seconds: shop.folder / f"{seconds}.nmea" for seconds in (short_s, long_s)}
    for seconds, log in logs.items():
        write_log(log, track, seconds)
    list(printed(shop, "cabunit", "replay", "--help"))
    # A machine's speed wanders, so the short log gets as much work, half before and half after.
    shorts = [short_s] * math.ceil(long_s / short_s / 2 * shop.scale)
    order = [*shorts, long_s, *shorts]
    timings: dict[int, list[_Timing]] = {short_s: [], long_s: []}
    for done, seconds in enumerate(order, 1):
        timings[seconds].append(_replay(shop, route, logs[seconds]))
        shop.progress(sum(order[:done]) / sum(order))
    figures = [_figure(f"Replay of {s / 3600:g} hours", s, runs) for s, runs in timings.items()]
    growth = figures[0].value / figures[1].value
    return [*figures, Figure("Time for each hour, long log over short", growth, "x", under=1.2)]


def _replay(shop: Workshop, route: Path, log: Path) -> _Timing:
    words = ("replay", log, "--route", route, "--train", "passenger", "--headless")
    began_s, before_s = time.perf_counter(), _children_cpu_s()
    lines = list(printed(shop, "cabunit", *words))
    timing = _Timing(time.perf_counter() - began_s, _children_cpu_s() - before_s)
    last = [event for event in map(json.loads, lines) if event["event"] == "mode"][-1]
    if last["mode"] != "full_supervision" or last["t"] > _FOUND_S:
        raise BenchError(f"the replay did not stay under Full Supervision: {last}")
    return timing


def _figure(what: str, log_s: int, runs: list[_Timing]) -> Figure:
    taken_s, cpu_s = fmean(run.taken_s for run in runs), fmean(run.cpu_s for run in runs)
    note = f"{taken_s:.1f} s, {cpu_s:.1f} s of CPU"
    return Figure(what, log_s / taken_s, "x", at_least=1000, note=note)


def _children_cpu_s() -> float:
    times = os.times()
    return times.children_user + times.children_system
