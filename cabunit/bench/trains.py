"""Ten trains under orders on 500 km, played at the trainer's desk with its track diagram drawn."""

import json
from pathlib import Path

from cabunit.bench.figure import BenchError, Figure, Workshop
from cabunit.bench.line import Fitted, write_route
from cabunit.bench.process import printed

_LENGTH_KM = 500
_LOOPS_KM = range(80, _LENGTH_KM - 10, 40)  # as `write_route` places them
_CROSSES_KM = _LOOPS_KM[:10:2]
_RUN_S = 1200.0


def measure_trains(shop: Workshop) -> list[Figure]:
    scenario, found = write_scenario(shop.folder), {}
    for line in printed(shop, "cabunit.bench.controlling", scenario, _RUN_S * shop.scale):
        found = json.loads(line)
        shop.progress(found.get("share", 1.0))
    if "run_s" not in found or not found["pictures"]:
        raise BenchError("the diagram was not drawn")
    if found["failures"]:
        raise BenchError(found["failures"][0])
    if found["without_orders"]:
        raise BenchError("not every train had an order")
    run_s, took_s = found["run_s"], found["took_s"]
    note = (
        f"{run_s / found['cpu_s']:.0f} x by CPU, {found['pictures'] / took_s:.1f} diagrams a second"
    )
    return [Figure("Ten trains on 500 km at the desk", run_s / took_s, "x", at_least=25, note=note)]


def write_scenario(folder: Path) -> Path:
    """Five crosses at once: a freight takes each loop, and a GW-50 freight passes it."""
    write_route(folder / "line", Fitted.PLAIN, _LENGTH_KM)
    signs = (
        f"L{km},{sign},{km + way * out_km},{'increasing' if way == side else 'decreasing'}"
        for km in _LOOPS_KM
        for way in (-1, 1)
        for sign, out_km, side in (("yard_limit", 1.8, -1), ("clearance_post", 0.94, 1))
    )
    (folder / "line/signs.csv").write_text("\n".join(["location,sign,km,direction", *signs]))
    text = (
        'title = "Ten trains"\nroute = "./line"\ntrain = "gw16"\nend.time_s = 86400\n'
        f"start.place = {_CROSSES_KM[0] - 9}\n"
        "driver = { accepts_orders = true, takes_loops = true }\n"
    )
    for km in _CROSSES_KM:
        up, down = f"UP{km}" if km != _CROSSES_KM[0] else "", f"DOWN{km}"
        text += _other(up, "gw16", km - 9, "increasing") if up else ""
        text += _other(down, "gw50", km + 9, "decreasing")
        for train, to_km, track in (
            (up, km, "loop"),
            (down, km, "yard_limit"),
            (down, km - 40 if up else km, "yard_limit" if up else "main"),
            (up, km + 40, "yard_limit"),
        ):
            text += f'[[trigger]]\norder = {{ to = "L{to_km}", track = "{track}", wait = true }}\n'
            text += f'train = "{train}"\n' if train else ""
    (path := folder / "ten.toml").write_text(text)
    return path


def _other(name: str, train: str, km: int, direction: str) -> str:
    return (
        f'[[other_train]]\nname = "{name}"\ntrain = "{train}"\n'
        f'place = {km}\ndirection = "{direction}"\n'
    )
