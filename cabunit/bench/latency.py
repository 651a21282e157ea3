"""From the last byte of a fix or a radio status to the brake demand, in a real `cabunit run`."""

import random
from bisect import bisect_left, bisect_right
from operator import itemgetter
from pathlib import Path

from cabunit.bench.figure import BenchError, Figure, Workshop, delay_figure
from cabunit.bench.line import FIRST_LIMIT_MPS, Fitted
from cabunit.bench.process import running
from cabunit.bench.rig import Rig
from cabunit.core.inputs import GpsBytes, RadioBytes
from cabunit.core.link.messages import Restriction
from cabunit.core.loco.protocol import SERVICE
from cabunit.live.clock import now_s
from cabunit.record.reader import Recording
from cabunit.units import KMH

_APPLICATIONS = 12  # of each kind
_UNDER_MPS = FIRST_LIMIT_MPS - 1 * KMH
_EXCESS_MPS = 6.3 * KMH  # between the margins of the service brake and the emergency brake
_PATIENCE_S = 10.0
_UNDER_MS = 20
_time = itemgetter(0)


def measure_latency(shop: Workshop) -> list[Figure]:
    """Fixes step above the limit, and then the radio announces a restriction, over and over."""
    recording, rounds = shop.folder / "run.sqlite", max(round(_APPLICATIONS * shop.scale), 1)
    dice = random.Random(0)
    with (
        Rig(shop, Fitted.PLAIN, "control_poll_s = 0.1") as rig,
        running(shop, "cabunit", *rig.command(), "--record", recording) as process,
    ):
        rig.speed_mps = _UNDER_MPS
        rig.await_release(lambda: process.poll() is None)
        for done in range(rounds):
            rig.run(dice.uniform(0, 0.15))  # so as to meet the screen at any point in its work
            rig.speed_mps = FIRST_LIMIT_MPS + _EXCESS_MPS
            _await_brake(rig, applied=True)
            rig.speed_mps = _UNDER_MPS
            _await_brake(rig, applied=False)
            slow = Restriction(rig.along_m - 500, rig.along_m + 500, _UNDER_MPS - _EXCESS_MPS)
            rig.wayside.restrictions = [slow]
            _await_brake(rig, applied=True)
            rig.wayside.restrictions = []
            _await_brake(rig, applied=False)
            shop.progress((done + 1) / rounds)
    fixes_s, statuses_s = _delays_s(rig, recording)
    if not len(fixes_s) == len(statuses_s) == rounds:
        raise BenchError("the recording does not have one application for each cause")
    return [
        delay_figure("Fix to brake demand", fixes_s, _UNDER_MS),
        delay_figure("Radio status to brake demand", statuses_s, _UNDER_MS),
    ]


def _await_brake(rig: Rig, *, applied: bool) -> None:
    deadline_s = now_s() + _PATIENCE_S
    while bool(rig.demands[-1][1].outputs & SERVICE) != applied:
        if now_s() > deadline_s:
            raise BenchError(f"the brake was never {'applied' if applied else 'released'}")
        rig.run(0.02)


def _delays_s(rig: Rig, path: Path) -> tuple[list[float], list[float]]:
    """The unit's recording tells which bytes caused each demand. Both times are the rig's."""
    fixes_s: list[float] = []
    statuses_s: list[float] = []
    for entry in Recording(path).entries():
        causes = [e.fields["cause"] for e in entry.events if e.fields.get("demand") == "service"]
        if not causes:
            continue
        by_radio = causes[0] == "temporary restriction"
        kind = RadioBytes if by_radio else GpsBytes
        heard = b"".join(item.data for item in entry.inputs if isinstance(item, kind))
        before = rig.written[: bisect_right(rig.written, entry.now_s, key=_time)]
        sent_s = next((at_s for at_s, data in before if data in heard), None)
        if sent_s is None:
            raise BenchError("a brake demand came later than the step that had its cause")
        after = rig.demands[bisect_left(rig.demands, entry.now_s, key=_time) :]
        applied_s = next(at_s for at_s, demand in after if demand.outputs & SERVICE)
        (statuses_s if by_radio else fixes_s).append(applied_s - sent_s)
    return fixes_s, statuses_s
