"""From a touch to the frame that shows its effect."""

from cabunit.bench.figure import BenchError, Figure, Workshop, delay_figure
from cabunit.bench.line import Fitted
from cabunit.bench.process import running
from cabunit.bench.rig import Rig

_ROUNDS = 6
_UNDER_MS = 50
_KINDS = {"screen": "Touch to changed frame", "core": "Touch to changed frame, through the core"}


def measure_touch(shop: Workshop) -> list[Figure]:
    rounds = max(round(_ROUNDS * shop.scale), 1)
    with (
        Rig(shop, Fitted.SIGNALS) as rig,
        running(shop, "cabunit.bench.finger", rounds, *rig.command()) as process,
    ):
        rig.speed_mps = 0.0  # Data Entry needs a stand
        while process.poll() is None:
            rig.run(0.1)
        assert process.stdout
        lines = [line.split() for line in process.stdout.read().decode().splitlines()]
    if not lines:
        raise BenchError("no touch was made")
    return [
        delay_figure(what, [float(delay) for each, delay in lines if each == kind], _UNDER_MS)
        for kind, what in _KINDS.items()
    ]
