"""Ten trains under orders on 500 km, played at the trainer's desk."""

import os
import time
from pathlib import Path
from unittest.mock import patch

from cabunit.bench.figure import BenchError, Figure, Workshop
from cabunit.bench.line import Fitted, write_route
from cabunit.training.desk.desk import Desk
from cabunit.training.desk.opening import open_source

_LENGTH_KM = 500
_LOOPS_KM = range(80, _LENGTH_KM - 10, 40)  # as `write_route` places them
_CROSSES_KM = _LOOPS_KM[:10:2]
_RUN_S = 1200.0
_RATE, _PICTURE_S = 25.0, 0.1


def measure_trains(shop: Workshop) -> list[Figure]:
    scenario, run_s = _write_scenario(shop.folder), _RUN_S * shop.scale
    with patch.dict(os.environ, XDG_DATA_HOME=str(shop.folder / "data")):  # for its recording
        desk = Desk(open_source(str(scenario)))
        began_s, began_cpu_s = time.perf_counter(), time.process_time()
        desk.rate = _RATE
        desk.play(True)
        while desk.playing and desk.now_s < desk.start_s + run_s:
            desk.advance(_PICTURE_S)
            desk.frame(), desk.devices()
            shop.progress(min(desk.now_s / run_s, 1.0))
        desk.close()
    took_s, cpu_s = time.perf_counter() - began_s, time.process_time() - began_cpu_s
    traffic = desk.simulated().traffic
    if traffic.found.failures:
        raise BenchError(str(traffic.found.failures[0]))
    assert traffic.controller
    orders = max(
        (row.order.number for row in traffic.controller.record.trains if row.order), default=0
    )
    if orders < len(traffic.plants):
        raise BenchError("not every train had an order")
    note = f"{orders} orders, {cpu_s:.0f} s of CPU"
    rate = (desk.now_s - desk.start_s) / took_s
    return [Figure("Ten trains on 500 km at the desk", rate, "x", at_least=25, note=note)]


def _write_scenario(folder: Path) -> Path:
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
