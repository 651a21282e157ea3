"""Progress bars: only on a terminal, and only once a job has proved slow."""

import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:  # reading a log needs no unit
    from cabunit.sim.run import Run, Step

T = TypeVar("T")

_DELAY_S = 0.5


def _wanted(prints: bool) -> bool:
    """Where a job's own output runs up the terminal, that is its progress."""
    return sys.stderr.isatty() and not (prints and sys.stdout.isatty())


def with_bar(
    items: Iterator[T], unit: str, total: int | None = None, *, prints: bool = False
) -> Iterator[T]:
    """`prints` says that the items go to standard output."""
    if not _wanted(prints):
        return items
    from tqdm import tqdm

    return iter(
        tqdm(items, "reading", total, leave=False, unit=unit, unit_scale=True, delay=_DELAY_S)
    )


def steps_with_bar(run: "Run", end_s: float | None = None) -> Iterator["Step"]:
    """To the end of a run whose events are printed. The bar counts the run's own seconds."""
    if not _wanted(prints=True):
        while not run.finished:
            yield run.step()
        return
    from tqdm import tqdm

    start_s = run.now_s
    total = None if end_s is None else int(end_s - start_s)
    with tqdm(total=total, unit=" s", delay=_DELAY_S, leave=False) as bar:
        while not run.finished:
            yield run.step()
            done = int(run.now_s - start_s)
            bar.update(min(done, total or done) - bar.n)
