"""Output that may block, done on a thread of its own so that the caller never waits."""

import os
from collections import deque
from collections.abc import Callable
from functools import partial
from threading import Event, Thread
from typing import Generic, TypeVar

T = TypeVar("T")
_LAST_WRITES_S = 1.0


class Outlet(Generic[T]):
    """When more than `backlog` items are waiting, the oldest is dropped."""

    def __init__(self, deliver: Callable[[T], None], backlog: int = 1) -> None:
        self._deliver = deliver
        self._items: deque[T] = deque(maxlen=backlog)
        self._due = Event()
        self._closing = False
        self._thread = Thread(target=self._run, daemon=True)
        self._thread.start()

    def put(self, item: T) -> None:
        self._items.append(item)
        self._due.set()

    def close(self, wait_s: float = _LAST_WRITES_S) -> None:
        self._closing = True
        self._due.set()
        self._thread.join(wait_s)

    def _run(self) -> None:
        while self._items or not self._closing:
            self._due.wait()
            self._due.clear()
            while self._items:
                self._deliver(self._items.popleft())


def stream_outlet(
    descriptor: int, backlog: int, on_error: Callable[[OSError], None] | None = None
) -> Outlet[bytes]:
    """Unbuffered, because Python aborts at exit if a thread is blocked inside a buffered file."""
    # Were a standard stream closed, a port would get its number, and this output with it.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(spare)
    return Outlet(partial(_write_all, descriptor, on_error), backlog)


def _write_all(descriptor: int, on_error: Callable[[OSError], None] | None, data: bytes) -> None:
    try:
        while data:
            data = data[os.write(descriptor, data) :]
    except OSError as error:  # a reader that has gone is no reason to stop supervising
        if on_error:
            on_error(error)
