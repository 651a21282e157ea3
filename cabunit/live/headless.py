"""A live run with no screen."""

import os
from collections.abc import Sequence
from contextlib import suppress
from threading import Event

from cabunit.core.inputs import Input
from cabunit.core.unit import Output
from cabunit.files.disk import reason
from cabunit.files.text import harmless
from cabunit.live.host import Host
from cabunit.live.notify import Watchdog
from cabunit.live.outlet import stream_outlet
from cabunit.live.plan import Plan

_EVENTS_KEPT = 10_000  # for a reader that has stopped reading


def run_headless(plan: Plan) -> bool:
    """False if events were lost to a full disk, which is no reason to stop supervising."""
    host, lost = Host(plan, has_screen=False), Event()

    def on_error(error: OSError) -> None:
        if not (lost.is_set() or isinstance(error, BrokenPipeError)):
            lost.set()
            line = f"cabunit: standard output: cannot write: {reason(error)}; supervision goes on\n"
            with suppress(OSError):
                os.write(2, line.encode())

    watchdog, stdout = Watchdog(), stream_outlet(1, _EVENTS_KEPT, on_error)

    def on_step(_at_s: float, _inputs: Sequence[Input], output: Output) -> None:
        watchdog.feed()
        for event in output.events:
            stdout.put(f"{harmless(event.as_json())}\n".encode())

    try:
        host.run(on_step)
    finally:
        stdout.close()
    return not lost.is_set()
