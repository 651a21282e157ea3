"""A live run with no screen."""

from collections.abc import Sequence

from cabunit.core.inputs import Input
from cabunit.core.unit import Output
from cabunit.live.host import Host
from cabunit.live.notify import Watchdog
from cabunit.live.outlet import stream_outlet
from cabunit.live.plan import Plan

_EVENTS_KEPT = 10_000  # for a reader that has stopped reading


def run_headless(plan: Plan) -> None:
    host = Host(plan, has_screen=False)
    watchdog, stdout = Watchdog(), stream_outlet(1, _EVENTS_KEPT)

    def on_step(_at_s: float, _inputs: Sequence[Input], output: Output) -> None:
        watchdog.feed()
        for event in output.events:
            stdout.put(f"{event.as_json()}\n".encode())

    try:
        host.run(on_step)
    finally:
        stdout.close()
