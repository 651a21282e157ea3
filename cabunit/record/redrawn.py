"""The screens of a version 1 recording, as today's unit draws them while it repeats the run."""

import zlib
from bisect import bisect_right
from math import inf

import msgspec

from cabunit.core.unit import CabUnit
from cabunit.record.format import encode
from cabunit.record.frame import frame_of

_FRAME_S = 0.15  # as often as a live screen is drawn
_PACKED = 200  # frames, so that hours of them fit in memory


class Redrawn:
    def __init__(self) -> None:
        self._until_s = -inf
        self._times_s: list[float] = []
        self._packs: list[bytes] = []
        self._loose: list[bytes] = []

    def add(self, now_s: float, unit: CabUnit, *, eventful: bool) -> None:
        if eventful or not self._times_s or now_s - self._times_s[-1] >= _FRAME_S:
            self._loose.append(encode(frame_of(unit)))
            self._times_s.append(now_s)
            if len(self._loose) == _PACKED:
                self._packs.append(zlib.compress(encode(self._loose), 1))
                self._loose = []
        self._until_s = now_s

    def at(self, now_s: float) -> bytes | None:
        count = bisect_right(self._times_s, now_s)
        if now_s > self._until_s or not count:
            return None
        pack, index = divmod(count - 1, _PACKED)
        if pack == len(self._packs):
            return self._loose[index]
        return msgspec.msgpack.decode(zlib.decompress(self._packs[pack]), type=list[bytes])[index]
