"""What the unit keeps between runs: its address, train and bad news, and how the run ended."""

import hashlib
import os
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace
from platformdirs import user_state_path

from cabunit.core.braking.train import Train, train_problems
from cabunit.core.supervision.remembered import Remembered
from cabunit.errors import InputError
from cabunit.files.disk import MB, read_bytes, write_atomically
from cabunit.live.settings.config import Config

_AMENDED = " (last)"


class Memory(Struct, frozen=True):
    address: Annotated[int, Meta(ge=0, le=0xFFFF)]
    train: Train | None = None
    running: bool = False  # found set at a start, the last run did not end cleanly
    version: Literal[1] = 1
    remembered: Remembered | None = None


def memory_folder() -> Path:
    return user_state_path("cabunit", appauthor=False)


def memory_path(config: Config) -> Path:
    """One for each set of ports, so that units side by side keep apart."""
    ports = "\n".join(_identity(name.address) for name in config.ports().values())
    digest = hashlib.sha256(os.fsencode(ports)).hexdigest()[:16]
    return memory_folder() / f"unit-{digest}.json"


def _identity(address: str) -> str:
    """A pseudo-terminal's number is handed out again, to something unrelated."""
    with suppress(OSError):
        if address.startswith("/dev/pts/"):
            return f"{address} {Path(address).stat().st_ctime_ns}"
    return address


def recall(path: Path) -> Memory:
    """A file that cannot be understood says nothing of how the last run ended: assume badly."""
    fresh = Memory(1 + secrets.randbelow(0xFFFF))
    if not os.path.lexists(path):
        return fresh
    try:
        memory = msgspec.json.decode(read_bytes(path, MB), type=Memory)
    except (InputError, msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return replace(fresh, running=True)
    if memory.train and train_problems(memory.train):
        return replace(memory, train=None, running=True)
    return memory


def remember(path: Path, memory: Memory) -> None:
    with suppress(OSError):  # the write then fails, and says why
        path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, msgspec.json.encode(memory), overwrite=True)


def last_first(last: Train | None, stored: tuple[Train, ...]) -> tuple[Train, ...]:
    """An amended train gets its own name: the keypad cannot raise a speed, so both are needed."""
    if last is None:
        return stored
    if last not in stored and any(train.name == last.name for train in stored):
        last = replace(last, name=last.name + _AMENDED)
    return (last, *(train for train in stored if train != last))
