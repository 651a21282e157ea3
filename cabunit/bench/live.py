"""How soon a real `cabunit run` shows its first frame, and what it uses once it is running."""

import os
import select
import socket
import statistics

from cabunit.bench.figure import BenchError, Figure, Workshop
from cabunit.bench.line import CRUISE_MPS, Fitted
from cabunit.bench.process import child_of, cpu_s, resident_mb, running
from cabunit.bench.rig import Rig
from cabunit.live.clock import now_s
from cabunit.record.playback import open_recording

_STARTS = 5
_RUNNING_S = 15.0
_SLOWING_MPS2 = 0.5
_PATIENCE_S = 60.0
# Qt then logs a line for each frame, so the program needs no hook.
_FRAME_LOG = {
    "QT_LOGGING_RULES": "qt.scenegraph.time.renderloop.debug=true",
    "QT_FORCE_STDERR_LOGGING": "1",
}
_FRAME = b"Frame rendered"


def measure_start(shop: Workshop) -> list[Figure]:
    starts = max(round(_STARTS * shop.scale), 1)
    with Rig(shop, Fitted.SIGNALS) as rig:
        _start_s(shop, rig)  # fills the caches that an installed unit has
        first_s, live_s = zip(*(_start_s(shop, rig) for _ in range(starts)), strict=True)
    return [
        Figure(what, statistics.median(times_s), "s", under=1.5, note=f"worst {max(times_s):.2f} s")
        for what, times_s in (
            ("Start to first frame", first_s),
            ("Start to first frame with the route loaded", live_s),
        )
    ]


def _start_s(shop: Workshop, rig: Rig) -> tuple[float, float]:
    """The screen tells its service manager, here this socket, when the first state has come."""
    name = f"cabunit-bench-{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0{name}")
        began_s, first_s, ready = now_s(), 0.0, False
        with running(
            shop, "cabunit", *rig.command(), NOTIFY_SOCKET=f"@{name}", **_FRAME_LOG
        ) as run:
            assert run.stdout
            while now_s() - began_s < _PATIENCE_S and run.poll() is None:
                watched = [run.stdout.fileno(), manager.fileno()]
                readable = select.select(watched, [], [], 1)[0]
                if watched[0] in readable and _FRAME in os.read(watched[0], 65536):
                    first_s = first_s or now_s() - began_s
                    if ready:
                        return first_s, now_s() - began_s
                if watched[1] in readable:
                    ready |= b"READY=1" in manager.recv(256)
    raise BenchError("the screen never showed the unit")


def measure_running(shop: Workshop) -> list[Figure]:
    recording = shop.folder / "run.sqlite"
    with (
        Rig(shop, Fitted.SIGNALS) as rig,
        running(shop, "cabunit", *rig.command(), "--record", recording) as process,
    ):
        rig.await_release(lambda: process.poll() is None)
        pids = process.pid, child_of(process.pid)
        began_s, before_s = now_s(), [cpu_s(pid) for pid in pids]
        while (run_s := now_s() - began_s) < _RUNNING_S * shop.scale:
            rig.speed_mps = CRUISE_MPS - _SLOWING_MPS2 * run_s  # a still needle costs no drawing
            rig.run(0.1)
        cpu_pct = [
            100 * (cpu_s(pid) - then_s) / (now_s() - began_s)
            for pid, then_s in zip(pids, before_s, strict=True)
        ]
        used_mb = [resident_mb(pid) for pid in pids]
    modes = [e.fields["mode"] for e in open_recording(recording).events if e.event == "mode"]
    if modes[-1] != "full_supervision":
        raise BenchError(f"the unit was in {modes[-1]}, not under Full Supervision")
    return [
        Figure(what, screen + core, unit, under=under, note=f"screen {screen:.1f}, core {core:.1f}")
        for what, (screen, core), unit, under in (
            ("CPU with 10 Hz GPS, of one core", cpu_pct, "%", 10),
            ("Resident memory, both processes", used_mb, "MB", 250),
        )
    ]
