"""What a recording holds, and its hash chain. docs/recordings.md describes the same."""

import hashlib
from collections.abc import Iterable
from typing import Any

import msgspec
from msgspec import Struct

from cabunit.core.events import Event
from cabunit.core.inputs import Input
from cabunit.core.screen.instruments import Reading
from cabunit.units import Units

VERSION = 1
APPLICATION_ID = int.from_bytes(b"CABU")
SUFFIX = ".sqlite"
HEADER = "header.json"
ROUTE = "route/"

SCHEMA = (
    "CREATE TABLE files (name TEXT NOT NULL, data BLOB NOT NULL)",
    "CREATE TABLE head (blocks INTEGER NOT NULL, closed INTEGER NOT NULL, hash BLOB NOT NULL)",
    "CREATE TABLE blocks (number INTEGER PRIMARY KEY, fresh INTEGER NOT NULL,"
    " steps INTEGER NOT NULL, data BLOB NOT NULL, hash BLOB NOT NULL)",
)


class Header(Struct, frozen=True):
    """Enough to debrief a run even if a later release refuses its route, trains or settings."""

    release: str
    started: str  # ISO 8601 UTC, by the host's clock
    simulated: bool
    route: str
    illustrative: bool
    units: Units
    posts: tuple[tuple[float, float], ...]
    settings: dict[str, Any]
    trains: tuple[dict[str, Any], ...]
    confirmed: bool
    address: int
    nonce: int
    has_radio: bool
    has_loco: bool
    scenario: str = ""  # its title


class Entry(Struct, frozen=True, array_like=True, omit_defaults=True):
    """One step of the unit."""

    now_s: float
    inputs: tuple[Input, ...] = ()
    verdicts: tuple[bool, ...] = ()
    reading: Reading | None = None
    events: tuple[Event, ...] = ()
    lost: int = 0  # steps just before this one that could not be kept
    notes: tuple[
        str, ...
    ] = ()  # what a trainer or a script did to the run; never given to the unit


class Block(Struct, frozen=True):
    """A piece of a deflate stream. Carrying the stream on keeps half a second's steps small."""

    number: int  # from 1
    fresh: int  # 1 where a new stream starts
    steps: int
    data: bytes
    hash: bytes


def _link(previous: bytes, label: str, data: bytes = b"") -> bytes:
    return hashlib.sha256(b"%b%b\n%b" % (previous, label.encode(), data)).digest()


def files_hash(files: Iterable[tuple[str, bytes]]) -> bytes:
    chain = b""
    for name, data in files:
        chain = _link(chain, name, data)
    return chain


def block_hash(previous: bytes, number: int, fresh: int, steps: int, data: bytes) -> bytes:
    return _link(previous, f"{number} {fresh} {steps}", data)


def head_hash(previous: bytes, blocks: int, closed: int) -> bytes:
    return _link(previous, f"head {blocks} {closed}")


_encoder = msgspec.msgpack.Encoder(enc_hook=float)  # NumPy's numbers
_decoder = msgspec.msgpack.Decoder(list[Entry])


def encode(entry: Entry) -> bytes:
    try:
        return _encoder.encode(entry)
    except UnicodeEncodeError:  # a message that quotes a file name which is not UTF-8
        plain = msgspec.to_builtins(entry, builtin_types=(bytes,), enc_hook=float)
        return _encoder.encode(_encodable(plain))


def _encodable(value: object) -> object:
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    if isinstance(value, dict):
        return {key: _encodable(each) for key, each in value.items()}
    return [_encodable(each) for each in value] if isinstance(value, list | tuple) else value


def decode(data: bytes, steps: int) -> list[Entry]:
    """Entries laid end to end become one array by putting its header in front."""
    return _decoder.decode(b"\xdd" + steps.to_bytes(4) + data)
