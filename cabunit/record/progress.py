"""A recording's steps, with a progress bar on a terminal if reading them takes long."""

import sys
from collections.abc import Iterator

from cabunit.record.format import Entry
from cabunit.record.reader import Recording


def entries_with_bar(recording: Recording) -> Iterator[Entry]:
    if not sys.stderr.isatty():
        return recording.entries()
    from tqdm import tqdm

    return iter(
        tqdm(
            recording.entries(),
            total=recording.steps,
            unit=" steps",
            unit_scale=True,
            delay=0.5,
            leave=False,
        )
    )
