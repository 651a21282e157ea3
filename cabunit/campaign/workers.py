"""Sharing a campaign's runs among processes, or a Dask cluster. Results come back in order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from hashlib import sha256
from multiprocessing import parent_process
from pathlib import Path
from threading import Thread
from typing import Any, TypeVar

import cabunit
from cabunit.errors import InputError

T = TypeVar("T")
R = TypeVar("R")
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]

_AHEAD = 8  # tasks in hand for each process or thread
_CONNECT_S = 10


@cache
def fingerprint() -> str:
    """Of this program's source. Runs by different programs must not be added together."""
    digest = sha256()
    for path in sorted(Path(cabunit.__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@contextmanager
def processes(jobs: int) -> Iterator[Mapper]:
    if jobs <= 1:
        yield map
        return
    pool = ProcessPoolExecutor(jobs, initializer=_end_with_parent)
    try:
        yield partial(_in_order, pool.submit, lambda: jobs)
    finally:
        pool.shutdown(cancel_futures=True)


def _end_with_parent() -> None:
    """A campaign that is killed cannot tell its workers, so each one watches it."""

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str) -> Iterator[Mapper]:
    """The scheduler gives a lost worker's tasks to the others, or waits for one to join."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'cabunit[cluster]'") from None
    try:
        client: Any = Client(address, timeout=_CONNECT_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers ({error})") from None

    def submit(work: Callable[[T], R], item: T) -> Any:
        return client.submit(_by_same_program, fingerprint(), work, item, pure=False)

    try:
        yield partial(_in_order, submit, lambda: sum(client.nthreads().values()))
    except (KilledWorker, CancelledError, OSError) as error:
        raise InputError(f"--scheduler {address}: the cluster was lost ({error})") from None
    finally:
        client.close()


def _by_same_program(wanted: str, work: Callable[[T], R], item: T) -> R:
    if fingerprint() != wanted:
        raise InputError("a worker has a different cabunit; install the same one on every machine")
    return work(item)


def _in_order(
    submit: Callable[..., Any], hands: Callable[[], int], work: Callable[[T], R], items: Iterable[T]
) -> Iterator[R]:
    """Only so many are in hand at once, so a million runs need no more memory than a thousand."""
    waiting: deque[Any] = deque()
    for item in items:
        waiting.append(submit(work, item))
        if len(waiting) > _AHEAD * hands():
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()
