"""Everything found wrong with a route, gathered so that it can be told at once."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from cabunit.errors import InputError
from cabunit.files.table import Row

MAX_LISTED = 200


class Report:
    """Errors make a route unusable; warnings do not. Each message starts with file and row."""

    def __init__(self, *, keep_rows: bool = False) -> None:
        self.rows: dict[str, Row] | None = {} if keep_rows else None  # by origin, for an editor
        self.errors: list[str] = []
        self.warnings: list[str] = []
        self.assumptions: list[str] = []  # the warnings that say a file may have been misread
        self.papers: list[str] = []  # unread files that are plainly no part of a route
        # By identity, since duplicate rows are equal. Holding the item keeps its id its own.
        self._origins: dict[int, tuple[object, str]] = {}

    def place(self, item: object, origin: str) -> None:
        """Remember the file and row that an item came from."""
        self._origins[id(item)] = item, origin

    def origin(self, item: object) -> str:
        return self._origins[id(item)][1]

    def row_of(self, item: object) -> str:
        return self.origin(item).rpartition(", ")[2]

    def error(self, item: object, cause: str) -> None:
        self.errors.append(f"{self.origin(item)}: {cause}")

    def warn(self, item: object, cause: str) -> None:
        self.warnings.append(f"{self.origin(item)}: {cause}")

    def assume(self, *messages: str) -> None:
        self.warnings += messages
        self.assumptions += messages

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an InputError and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.errors.extend(str(error).split("\n"))


def listed(messages: list[str]) -> list[str]:
    """In order of file and row, without repeats, and cut short where there are very many."""

    def position(message: str) -> tuple[str, int]:
        match = re.match(r"(.*?)(?:, (?:row|line|feature) (\d+))?: ", message)
        return (match[1], int(match[2] or 0)) if match else (message, 0)

    ordered = sorted(dict.fromkeys(messages), key=position)
    more = len(ordered) - MAX_LISTED
    return ordered[:MAX_LISTED] + ([f"and {more} more"] if more > 0 else [])
