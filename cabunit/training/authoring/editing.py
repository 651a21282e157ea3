"""What both editors share: undo, the fields of a form, and names for new files."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import count
from math import isfinite
from pathlib import Path
from typing import Generic, TypeVar

from cabunit.errors import InputError
from cabunit.files.disk import exists, reason
from cabunit.files.text import shown

T = TypeVar("T")


class History(Generic[T]):
    """Of a value that is never changed in place."""

    def __init__(self, first: T) -> None:
        self.now = first
        self.before: list[T] = []
        self.undone: list[T] = []

    def do(self, value: T) -> None:
        if value != self.now:
            self.before.append(self.now)
            self.now, self.undone = value, []

    def undo(self) -> None:
        if self.before:
            self.undone.append(self.now)
            self.now = self.before.pop()

    def redo(self) -> None:
        if self.undone:
            self.before.append(self.now)
            self.now = self.undone.pop()


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    text: str
    enter: Callable[[str], None]
    hint: str = ""  # what an empty field means
    choices: Mapping[str, str] = field(default_factory=dict)  # each value, with its words
    typed: bool = True  # otherwise only its choices will do
    long: bool = False


def typed_number(text: str, label: str) -> float:
    try:
        if isfinite(number := float(text.replace("−", "-"))):
            return number
    except ValueError:
        pass
    raise InputError(f"{label}: {shown(text)} is not a number; write it as in 1500 or 2.5")


def unused_path(folder: Path, title: str, suffix: str = "") -> Path:
    stem = "-".join(re.findall(r"[^\W_]+", title.lower().replace("'", "")))[:50] or "untitled"
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{suffix}" for n in count(1))
    return next(path for path in paths if not exists(path))


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {reason(error)}") from None
