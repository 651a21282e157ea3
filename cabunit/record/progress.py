"""Reading a recording or a log, with a progress bar on a terminal if it takes long."""

import sys
from collections.abc import Iterator
from typing import TypeVar

from cabunit.record.format import Entry
from cabunit.record.reader import Recording

T = TypeVar("T")

_DELAY_S = 0.5


def with_bar(items: Iterator[T], unit: str, total: int | None = None) -> Iterator[T]:
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return iter(
        tqdm(items, "reading", total, leave=False, unit=unit, unit_scale=True, delay=_DELAY_S)
    )


def entries_with_bar(recording: Recording) -> Iterator[Entry]:
    return with_bar(recording.entries(), " steps", recording.steps)
