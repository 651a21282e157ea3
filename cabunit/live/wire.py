"""What passes between the screen's process and the core's: a plan, then inputs and states."""

import os
import pickle
from collections.abc import Iterator
from contextlib import suppress

from msgspec import Struct

from cabunit.core.inputs import Input
from cabunit.core.screen.state import CabState
from cabunit.live.plan import Plan

_LENGTH_BYTES = 4


class Entered(Struct, frozen=True):
    at_s: float
    item: Input


class Stop(Struct, frozen=True):
    """Without this, the end of the pipe means that the screen has died."""

    cleanly: bool


class Shown(Struct, frozen=True):
    at_s: float
    state: CabState
    training: bool = False


class Refused(Struct, frozen=True):
    reason: str


Message = Plan | Entered | Stop | Shown | Refused


def pack(message: Message) -> bytes:
    """Pickled: both ends are this program, and nothing else can reach the pipes."""
    body = pickle.dumps(message)
    return len(body).to_bytes(_LENGTH_BYTES) + body


def messages(descriptor: int) -> Iterator[Message]:
    """Until the other end has gone."""
    with suppress(EOFError, OSError):
        while True:
            length = int.from_bytes(_read(descriptor, _LENGTH_BYTES))
            yield pickle.loads(_read(descriptor, length))


def _read(descriptor: int, length: int) -> bytes:
    data = b""
    while len(data) < length:
        more = os.read(descriptor, length - len(data))
        if not more:
            raise EOFError
        data += more
    return data
