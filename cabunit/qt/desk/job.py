"""Long work on a thread of its own, so that the window can show its progress."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from threading import Thread
from typing import Generic, TypeVar

T = TypeVar("T")

Progress = Callable[[float], None]


class Job(Generic[T]):
    def __init__(self, words: str, work: Callable[[Progress], T], then: Callable[[T], None]):
        self.words = words
        self.share: float | None = None  # None until the work knows
        self.cancelled = False  # heeded when the work next reports its progress
        self._then = then
        self._future: Future[T] = Future()
        self._thread = Thread(target=self._run, args=(work,), name="desk job", daemon=True)
        self._thread.start()

    @property
    def done(self) -> bool:
        return self._future.done()

    def finish(self) -> None:
        """Hand the result on, in the caller's thread, or raise what the work raised."""
        if not self.cancelled:
            self._then(self._future.result())

    def abandon(self) -> None:
        self.cancelled = True
        if self.share is None:  # it may be writing
            self._thread.join(10)

    def _run(self, work: Callable[[Progress], T]) -> None:
        try:
            self._future.set_result(work(self._report))
        except Exception as error:  # `finish` raises it
            self._future.set_exception(error)

    def _report(self, share: float) -> None:
        if self.cancelled:
            raise CancelledError
        self.share = share
