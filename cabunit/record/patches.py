"""Stores a MessagePack document as its difference from the one before, to the last bit.

It knows no field. From one frame to the next the words hardly change, and every distance ahead
shrinks by the same amount, so the numbers are taken out and kept as differences.
"""

import re
import struct
from operator import add, sub

from msgspec import Struct

_FLOAT = b"\xcb"
# The mark may also turn up inside a text. What follows it is put back unchanged all the same.
_NUMBER = re.compile(rb"\xcb(.{8})", re.DOTALL)


class Patch(Struct, frozen=True, array_like=True, gc=False):
    head: int  # bytes of the last outline that are kept before `middle`
    tail: int  # and after it
    middle: bytes
    relative: bool  # `numbers` are to be added to the last ones
    numbers: bytes


class Parts(Struct, frozen=True, gc=False):
    """A document taken apart. The default is what the first patch of a series starts from."""

    outline: bytes = b""
    numbers: bytes = b""

    def joined(self) -> bytes:
        numbers = self.numbers
        first, *rest = self.outline.split(_FLOAT, len(numbers) // 8)
        pieces = (numbers[8 * n : 8 * n + 8] + piece for n, piece in enumerate(rest))
        return _FLOAT.join((first, *pieces))


def parts_of(document: bytes) -> Parts:
    pieces = _NUMBER.split(document)
    return Parts(_FLOAT.join(pieces[::2]), b"".join(pieces[1::2]))


def patch_between(old: Parts, new: Parts) -> Patch:
    before, after = old.outline, new.outline
    if before == after:
        head, tail = len(after), 0
    else:
        head = _shared(before, after)
        tail = _shared(before[head:][::-1], after[head:][::-1])
    changes = _changes(old.numbers, new.numbers)
    middle = after[head : len(after) - tail]
    return Patch(head, tail, middle, changes is not None, changes or new.numbers)


def patched(old: Parts, patch: Patch) -> Parts:
    outline, numbers = old.outline, patch.numbers
    if patch.relative:
        layout = f">{len(numbers) // 8}d"
        sums = map(add, struct.unpack(layout, old.numbers), struct.unpack(layout, numbers))
        numbers = struct.pack(layout, *sums)
    tail = outline[len(outline) - patch.tail :]
    return Parts(outline[: patch.head] + patch.middle + tail, numbers)


def _shared(one: bytes, other: bytes) -> int:
    """How many bytes they begin with in common."""
    size = min(len(one), len(other))
    differing = int.from_bytes(one[:size]) ^ int.from_bytes(other[:size])
    return size - (differing.bit_length() + 7) // 8


def _changes(old: bytes, new: bytes) -> bytes | None:
    """None unless adding them back gives the very same bits, as it cannot for a NaN."""
    if len(old) != len(new):
        return None
    layout = f">{len(new) // 8}d"
    before, after = struct.unpack(layout, old), struct.unpack(layout, new)
    changes = tuple(map(sub, after, before))
    again = tuple(map(add, before, changes))
    exact = again == after and struct.pack(layout, *again) == new
    return struct.pack(layout, *changes) if exact else None
