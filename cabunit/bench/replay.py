"""`cabunit replay --headless` on a 1 Hz log, recorded as usual, from its start to its exit."""

import json
import os
import time
from pathlib import Path

from cabunit.bench.figure import BenchError, Figure, Workshop
from cabunit.bench.line import CRUISE_MPS, Fitted, write_log, write_route
from cabunit.bench.process import printed

_HOURS = 3
_LONG_HOURS = (8, 80)
_FOUND_S = 30  # by when the unit must be under Full Supervision for good


def measure_replay(shop: Workshop) -> list[Figure]:
    seconds, log, figures = round(_HOURS * 3600 * shop.scale), shop.folder / "log.nmea", []
    for done, fitted in enumerate(Fitted):
        route = shop.folder / fitted.name
        track = write_route(route, fitted)
        if not done:  # the line is the same in all
            write_log(log, track, seconds)
            list(printed(shop, "cabunit", "replay", "--help"))  # makes the bytecode
        figures.append(_replay(shop, f"Replay, {fitted}", route, log, seconds))
        shop.progress((done + 1) / len(Fitted))
    return figures


def measure_linearity(shop: Workshop) -> list[Figure]:
    route, log = shop.folder / "route", shop.folder / "log.nmea"
    lengths_s = [round(hours * 3600 * shop.scale) for hours in _LONG_HOURS]
    track = write_route(route, Fitted.PLAIN, round(lengths_s[-1] * CRUISE_MPS / 1000) + 100)
    list(printed(shop, "cabunit", "replay", "--help"))
    figures = []
    for seconds in lengths_s:
        write_log(log, track, seconds)
        figures.append(_replay(shop, f"Replay of {seconds / 3600:g} hours", route, log, seconds))
        shop.progress(seconds / sum(lengths_s))
    growth = figures[0].value / figures[1].value
    return [*figures, Figure("Time for each hour, long log over short", growth, "x", under=1.2)]


def _replay(shop: Workshop, what: str, route: Path, log: Path, seconds: int) -> Figure:
    words = ("replay", log, "--route", route, "--train", "passenger", "--headless")
    began_s, before_s = time.perf_counter(), _children_cpu_s()
    lines = list(printed(shop, "cabunit", *words))
    taken_s, cpu_s = time.perf_counter() - began_s, _children_cpu_s() - before_s
    last = [event for event in map(json.loads, lines) if event["event"] == "mode"][-1]
    if last["mode"] != "full_supervision" or last["t"] > _FOUND_S:
        raise BenchError(f"the replay did not stay under Full Supervision: {last}")
    note = f"{taken_s:.1f} s, {cpu_s:.1f} s of CPU"
    return Figure(what, seconds / taken_s, "x", at_least=1000, note=note)


def _children_cpu_s() -> float:
    times = os.times()
    return times.children_user + times.children_system
