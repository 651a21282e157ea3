"""The core's own process, behind a screen. Its standard input and output are the wire."""

import os
from collections.abc import Iterator, Sequence
from math import inf
from threading import Thread

from cabunit.core.inputs import EnterOrder, EnterTrain, Input, Press
from cabunit.core.unit import Output
from cabunit.errors import InputError
from cabunit.live.host import FRAME_S, Host
from cabunit.live.outlet import stream_outlet
from cabunit.live.plan import Plan
from cabunit.live.wire import Entered, Message, Refused, Shown, Stop, messages, pack


def main() -> int:
    screen = stream_outlet(os.dup(1), 1)
    os.dup2(2, 1)  # a library that prints must not break the wire
    incoming = messages(0)
    plan = next(incoming, None)
    if not isinstance(plan, Plan):
        return 1
    try:
        host = Host(plan, has_screen=True)
    except InputError as error:
        screen.put(pack(Refused(str(error))))
        screen.close()
        return 2
    Thread(target=_listen, args=(incoming, host), daemon=True).start()
    shown_s = -inf

    def on_step(at_s: float, inputs: Sequence[Input], output: Output) -> None:
        nonlocal shown_s
        answered = any(isinstance(item, Press | EnterTrain | EnterOrder) for item in inputs)
        if answered or output.events or at_s - shown_s >= FRAME_S:
            shown_s = at_s
            screen.put(pack(Shown(at_s, host.unit.state(), host.training)))

    host.run(on_step)
    return 0


def _listen(incoming: Iterator[Message], host: Host) -> None:
    for message in incoming:
        if isinstance(message, Entered):
            host.inbox.put(message.at_s, message.item)
        elif isinstance(message, Stop):
            host.stop(cleanly=message.cleanly)
    # No driver can work without a screen, and its successor needs the ports.
    host.stop(cleanly=False)


if __name__ == "__main__":
    raise SystemExit(main())
