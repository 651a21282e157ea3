"""One half-duplex radio channel, and the modems on it."""

import random
from bisect import insort
from dataclasses import dataclass

from cabunit.core.link.codec import air_time_s, unstuffed_bytes

_SENSE_S = 0.02  # a carrier younger than this is not yet heard, so the two collide
_HESITATION_S = 0.15  # a modem listens for a random part of this before it keys up
_BUFFER_BYTES = 4096  # that a modem holds while it waits to send
_INBOX_BURSTS = 256  # held for a station that is not reading


@dataclass
class _Burst:
    station: str
    data: bytes
    start_s: float
    end_s: float = 0.0
    collided: bool = False


class Channel:
    """A station joins with `join` or by first using its name, and hears all the others."""

    def __init__(self, bit_rate: int, key_up_s: float, seed: int) -> None:
        self.loss = 0.0  # the chance that a listener misses a transmission
        self.delay_s = 0.0  # added to each one
        self.deaf: set[str] = set()  # stations that hear nothing
        self.busy_s = 0.0
        self.collisions = 0  # transmissions spoiled by another
        self._bit_rate = bit_rate
        self._key_up_s = key_up_s
        self._random = random.Random(seed)
        self._waiting: dict[str, _Burst] = {}
        self._on_air: list[_Burst] = []
        self._clear_s = float("-inf")
        self._inboxes: dict[str, list[tuple[float, bytes]]] = {}

    def join(self, station: str) -> None:
        self._inboxes.setdefault(station, [])

    def leave(self, station: str) -> None:
        del self._inboxes[station]

    def send(self, now_s: float, station: str, data: bytes) -> None:
        self.join(station)
        if not data:
            return
        self._advance(now_s)
        if station not in self._waiting:
            self._waiting[station] = _Burst(station, b"", now_s + self._hesitation_s())
        burst = self._waiting[station]
        burst.data = (burst.data + data)[:_BUFFER_BYTES]

    def receive(self, now_s: float, station: str) -> bytes:
        inbox = self._inboxes.get(station)
        if inbox is None:
            inbox = self._inboxes[station] = []
        if self._on_air or self._waiting:
            self._advance(now_s)
        data = b""
        while inbox and inbox[0][0] <= now_s:
            data += inbox.pop(0)[1]
        return data

    def _advance(self, now_s: float) -> None:
        while self._waiting:
            burst = min(self._waiting.values(), key=_start_s)
            if burst.start_s > now_s:
                break
            self._try_to_start(burst)
        on_air, self._on_air = self._on_air, []
        for burst in on_air:
            if burst.end_s <= now_s:
                self._deliver(burst)
            else:
                self._on_air.append(burst)

    def _try_to_start(self, burst: _Burst) -> None:
        others = [other for other in self._on_air if other.end_s > burst.start_s]
        if any(
            other.station == burst.station or other.start_s + _SENSE_S <= burst.start_s
            for other in others
        ):
            burst.start_s = self._clear_s + self._hesitation_s()
            return
        # Stuffing is left out of the air time so that a run does not depend on its key.
        length = unstuffed_bytes(burst.data)
        burst.end_s = burst.start_s + air_time_s(length, self._bit_rate, self._key_up_s)
        for other in others:
            other.collided = burst.collided = True
        self.busy_s += max(0.0, burst.end_s - max(burst.start_s, self._clear_s))
        self._clear_s = max(self._clear_s, burst.end_s)
        self._on_air.append(self._waiting.pop(burst.station))

    def _hesitation_s(self) -> float:
        return self._random.random() * _HESITATION_S

    def _deliver(self, burst: _Burst) -> None:
        if burst.collided:
            self.collisions += 1
            return
        for station, inbox in self._inboxes.items():
            listens = station != burst.station and station not in self.deaf
            if listens and self._random.random() >= self.loss:
                insort(inbox, (burst.end_s + self.delay_s, burst.data), key=_due_s)
                del inbox[_INBOX_BURSTS:]


def _start_s(burst: _Burst) -> float:
    return burst.start_s


def _due_s(delivery: tuple[float, bytes]) -> float:
    return delivery[0]
