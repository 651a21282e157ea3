"""Resident memory over two simulated days of driving, with the recorder and the screen."""

import os
import sys

from cabunit.bench.figure import BenchError, Figure, Workshop
from cabunit.bench.line import START_M, Fitted, write_route
from cabunit.bench.process import printed, resident_mb
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train
from cabunit.record.simulated import RunRecorder
from cabunit.sim.drivers import CarefulDriver, Hands
from cabunit.sim.plant import Start
from cabunit.sim.world import World

_HOURS = 48
_SAMPLES = 48
_COMPARED = 8  # samples at each end, after as many to warm up
_FRAME_S = 20.0  # of simulated time
_KM_AN_HOUR = 125  # more than the train can average


def measure_soak(shop: Workshop) -> list[Figure]:
    """In a process of its own, where memory that other benchmarks have freed cannot hide a leak."""
    route, hours = shop.folder / "route", _HOURS * shop.scale
    write_route(route, Fitted.SIGNALS, round(hours * _KM_AN_HOUR) + 100)
    used_mb = []
    for line in printed(shop, "cabunit.bench.soak", route, hours):
        used_mb.append(float(line))
        shop.progress(len(used_mb) / _SAMPLES)
    early_mb, late_mb = max(used_mb[_COMPARED : 2 * _COMPARED]), max(used_mb[-_COMPARED:])
    what, note = (
        f"Memory growth in {hours:g} simulated hours",
        f"{early_mb:.1f} to {late_mb:.1f} MB",
    )
    return [Figure(what, late_mb - early_mb, "MB", under=5, note=note)]


def _drive(route_path: str, end_s: float) -> None:
    from PySide6.QtCore import QCoreApplication, QEvent

    from cabunit.qt.cab_window import CabWindow

    train, driver = load_train("passenger"), CarefulDriver(Hands(acknowledges=True))
    world = World(load_route(route_path), train, Start(START_M), driver=driver)
    screen = CabWindow(world.send, sound=False, watchdog=False, clock=lambda: world.now_s)
    recorder = RunRecorder(None, world)
    for sample in range(1, _SAMPLES + 1):
        while world.now_s < end_s * sample / _SAMPLES:
            step = world.step()
            recorder.add_step(world, step)
            if step.now_s % _FRAME_S == 0:
                screen.show_state(world.unit.state())
                screen.window.grabWindow()
                QCoreApplication.processEvents()
                QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        print(resident_mb(os.getpid()), flush=True)
    recorder.close()
    screen.close()
    if world.finished or not world.plant.dynamics.speed_mps:
        raise BenchError("the train did not keep running to the end")


if __name__ == "__main__":
    _drive(sys.argv[1], float(sys.argv[2]) * 3600)
