"""A log's timed inputs, packed: days of them take a few megabytes, and any one is at hand."""

import pickle
import zlib
from collections.abc import Iterable
from itertools import islice

from cabunit.core.inputs import Input

_PAGE = 1000


class Script:
    """Never changed, so snapshots share it."""

    def __init__(self, inputs: Iterable[tuple[float, Input]]) -> None:
        self._pages: list[bytes] = []
        self._length = 0
        self._open: tuple[int, list[tuple[float, Input]]] = -1, []
        rest = iter(inputs)
        while page := list(islice(rest, _PAGE)):
            self._pages.append(zlib.compress(pickle.dumps(page), 1))
            self._length += len(page)

    def __deepcopy__(self, memo: object) -> "Script":
        return self

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: int) -> tuple[float, Input]:
        wanted, (number, page) = index // _PAGE, self._open
        if wanted != number:
            page = pickle.loads(zlib.decompress(self._pages[wanted]))
            self._open = wanted, page
        return page[index % _PAGE]
