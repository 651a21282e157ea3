"""What a recording holds, and its hash chain. docs/recordings.md describes the same."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import TypeVar

import msgspec
from msgspec import Struct
from msgspec.structs import astuple

from cabunit.core.events import Event
from cabunit.core.inputs import EnterTrain, Input
from cabunit.core.screen.instruments import Reading
from cabunit.record.patches import Patch

_Item = TypeVar("_Item")

SETUP = "setup.msgpack"
ROUTE = "route/"

SCHEMA = (
    "CREATE TABLE files (name TEXT NOT NULL, data BLOB NOT NULL)",
    "CREATE TABLE head (blocks INTEGER NOT NULL, closed INTEGER NOT NULL, hash BLOB NOT NULL)",
    "CREATE TABLE blocks (number INTEGER PRIMARY KEY, fresh INTEGER NOT NULL,"
    " steps INTEGER NOT NULL, journal BLOB NOT NULL, data BLOB NOT NULL, hash BLOB NOT NULL)",
)


class Entry(Struct, frozen=True, array_like=True):
    """One step of the unit. Version 1 stored these by position, as far as `notes`."""

    now_s: float
    inputs: tuple[Input, ...] = ()
    verdicts: tuple[bool, ...] = ()
    reading: Reading | None = None
    events: tuple[Event, ...] = ()
    lost: int = 0  # steps just before this one that could not be kept
    notes: tuple[str, ...] = ()  # what a trainer or a script did; never given to the unit
    sent: bytes = b""  # by radio
    devices: dict[str, bytes] = {}  # each `DeviceView` that has changed, encoded
    frame: bytes = b""  # an encoded `Frame`. Only the writer's entries have one
    control: bytes = b""  # the news from a simulated train control, encoded


class Mark(Struct, frozen=True, omit_defaults=True, gc=False):
    """What the journal holds of a step. Opening a recording reads nothing else."""

    step: int  # within its stream, whose first step always has a mark
    now_s: float
    reading: Reading | None = None
    events: tuple[Event, ...] = ()
    lost: int = 0
    notes: tuple[str, ...] = ()
    entered: tuple[EnterTrain, ...] = ()
    devices: dict[str, bytes] | None = None
    control: bytes | None = None


class Detail(Struct, frozen=True, array_like=True, omit_defaults=True):
    """The rest of a step, by position."""

    now_s: float
    frame: Patch | None = None
    inputs: tuple[Input, ...] = ()
    verdicts: tuple[bool, ...] = ()
    sent: bytes = b""


class Picture(Struct, frozen=True, array_like=True, gc=False):
    """The start of a `Detail`, so that showing a run does not depend on reading its inputs."""

    now_s: float
    frame: Patch | None = None


class Block(Struct, frozen=True, array_like=True, gc=False):
    """A piece of two deflate streams. Carrying them on keeps half a second's steps small."""

    number: int  # from 1
    fresh: int  # 1 where new streams start
    steps: int
    journal: bytes  # marks; empty in version 1
    data: bytes  # details; entries in version 1
    hash: bytes


def mark_of(step: int, entry: Entry) -> Mark | None:
    """None for a step of which the journal has nothing to say."""
    given = entry.inputs
    entered = tuple([item for item in given if isinstance(item, EnterTrain)]) if given else ()
    if step and not (entry.reading or entry.lost or entered or entry.devices or entry.control):
        return None
    said = entry.reading, entry.events, entry.lost, entry.notes
    return Mark(step, entry.now_s, *said, entered, entry.devices or None, entry.control or None)


def rounded(reading: Reading) -> Reading:
    """Readings are only ever looked at, and short figures pack far better."""
    values = [round(v, 3) if isinstance(v, float) else v for v in astuple(reading)]
    return Reading(*values)  # type: ignore[arg-type]


def _link(previous: bytes, label: str, data: bytes = b"") -> bytes:
    return hashlib.sha256(b"%b%b\n%b" % (previous, label.encode(), data)).digest()


def files_hash(files: Iterable[tuple[str, bytes]]) -> bytes:
    chain = b""
    for name, data in files:
        chain = _link(chain, name, data)
    return chain


def block_hash(previous: bytes, block: Block) -> bytes:
    """Of all but its own `hash`."""
    label, journal = f"{block.number} {block.fresh} {block.steps}", block.journal
    return _link(previous, f"{label} {len(journal)}" if journal else label, journal + block.data)


def head_hash(previous: bytes, blocks: int, closed: int) -> bytes:
    return _link(previous, f"head {blocks} {closed}")


_encoder = msgspec.msgpack.Encoder(enc_hook=float)  # NumPy's numbers


def encode(value: object) -> bytes:
    try:
        return _encoder.encode(value)
    except UnicodeEncodeError:  # a message that quotes a file name which is not UTF-8
        plain = msgspec.to_builtins(value, builtin_types=(bytes,), enc_hook=float)
        return _encoder.encode(_encodable(plain))


def encode_each(items: Sequence[object]) -> bytes:
    """Laid end to end: one array, without its header."""
    return encode(items)[1 if len(items) < 16 else 3 if len(items) < 1 << 16 else 5 :]


def _encodable(value: object) -> object:
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    if isinstance(value, dict):
        return {key: _encodable(each) for key, each in value.items()}
    return [_encodable(each) for each in value] if isinstance(value, list | tuple) else value


def decode(data: bytes, count: int, kind: type[_Item]) -> list[_Item]:
    """Items laid end to end become one array by putting its header in front."""
    return msgspec.msgpack.decode(b"\xdd" + count.to_bytes(4) + data, type=list[kind])  # type: ignore[valid-type]


def decode_marks(data: bytes, blocks: int) -> list[Mark]:
    """Each block that has any holds one array of them."""
    return [mark for marks in decode(data, blocks, list[Mark]) for mark in marks]
