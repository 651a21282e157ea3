"""Where inputs from every thread wait for the core's next step."""

from collections import deque
from threading import Event

from cabunit.core.inputs import GpsBytes, HostChecks, Input, LocoBytes, RadioBytes
from cabunit.live.clock import now_s

STALE_S = 0.5  # the core takes every input as new, so it is never given one older than this
_MOST_ITEMS = 4096
_MOST_BYTES = 16_384  # from one port in one step, which bounds the time a step takes


class Inbox:
    def __init__(self) -> None:
        self._items: deque[tuple[float, Input]] = deque(maxlen=_MOST_ITEMS)
        self._due = Event()

    def put(self, at_s: float, item: Input, *, wake: bool = True) -> None:
        self._items.append((at_s, item))
        if wake:
            self._due.set()

    def wait(self, timeout_s: float) -> None:
        self._due.wait(max(timeout_s, 0))

    def take(self) -> tuple[float, list[Input]]:
        """The time, and all that is fresh at that time. Of a backlog, only the newest is kept."""
        self._due.clear()
        waiting = [self._items.popleft() for _ in range(len(self._items))]
        taken_s = now_s()
        streams: dict[type[GpsBytes | RadioBytes | LocoBytes], bytes] = {}
        others: list[Input] = []
        for at_s, item in waiting:
            if taken_s - at_s > STALE_S and not isinstance(item, HostChecks):
                continue
            if isinstance(item, GpsBytes | RadioBytes | LocoBytes):
                kind = type(item)
                streams[kind] = (streams.get(kind, b"") + item.data)[-_MOST_BYTES:]
            else:
                others.append(item)
        joined = [kind(data) for kind, data in streams.items()]
        return taken_s, [*joined, *others]
