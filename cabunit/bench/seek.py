"""How long the desk takes to open a long recording and to seek in it, and its size."""

import random
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec import Struct

from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train
from cabunit.record.simulated import RunRecorder
from cabunit.sim.drivers import CarefulDriver, Hands
from cabunit.sim.plant import Start
from cabunit.sim.world import World
from cabunit.training.desk.desk import Desk
from cabunit.training.desk.opening import open_source

_SEEKS = 50


class SeekFigures(Struct, frozen=True):
    recorded_s: float
    steps: int
    file_bytes: int
    open_s: float  # until the desk has its first picture
    median_seek_s: float
    worst_seek_s: float


def measure_seek(
    hours: float = 8.0, step_s: float = 0.25, progress: Callable[[float], object] = lambda _: None
) -> SeekFigures:
    """Record a freight train taking every loop, open that, and seek to random moments.

    `progress` is given the share done, from 0 to 1.
    """
    with TemporaryDirectory() as folder:
        path = Path(folder, "long.sqlite")
        _record(path, hours * 3600, step_s, progress)
        began_s = time.perf_counter()
        desk = Desk(open_source(str(path)))
        desk.frame(), desk.devices()
        open_s, file_bytes = time.perf_counter() - began_s, path.stat().st_size
    dice, seeks_s = random.Random(0), []
    for _ in range(_SEEKS):
        began_s = time.perf_counter()
        desk.seek(dice.uniform(0, desk.end_s))
        desk.frame(), desk.devices()
        seeks_s.append(time.perf_counter() - began_s)
    seeks_s.sort()
    assert desk.playback is not None
    steps = desk.playback.recording.steps
    return SeekFigures(desk.end_s, steps, file_bytes, open_s, seeks_s[_SEEKS // 2], seeks_s[-1])


def _record(path: Path, end_s: float, step_s: float, progress: Callable[[float], object]) -> None:
    route, train = load_route("nullarbor"), load_train("freight")
    driver = CarefulDriver(Hands(takes_loops=True, acknowledges=True))
    driver.top_mps = 0.9 * route.track.length_m / end_s  # so that the route lasts the whole run
    world = World(route, train, Start(train.length_m), driver=driver, step_s=step_s)
    recorder = RunRecorder(path, world)
    try:
        while world.now_s < end_s and not world.finished:
            step = world.step()
            recorder.add_step(world, step)
            if step.now_s % 60 < step_s:
                progress(min(step.now_s / end_s, 1.0))
    finally:
        recorder.close()
