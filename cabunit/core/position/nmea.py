"""NMEA bytes to one fix per epoch, as soon as the epoch is complete."""

from collections import deque

from cabunit.core.position.epoch import FIELD_COUNT, READERS, STAMP_INDEX, ZDA_FIELDS, Epoch, Fields
from cabunit.core.position.model import Fix
from cabunit.core.position.sentences import Framer
from cabunit.core.position.stamps import SAME_EPOCH_S, Calendar, day_number, time_of_day_s

SILENCE_S = 0.25  # no bytes for this long ends an epoch
LONGEST_EPOCH_S = 1.0  # and so does this, on a port that is never silent
_MEMORY_EPOCHS = 12
_MOST_ADDRESSES = 32
_PADDING = [b""] * FIELD_COUNT


class _Cycle:
    """Learns which sentence ends the receiver's cycle: one that lately nothing has followed."""

    def __init__(self) -> None:
        self._epochs = 0
        self._ended: dict[bytes, int] = {}  # address: the last epoch that it ended
        self._followed: dict[bytes, int] = {}

    def learn(self, addresses: list[bytes]) -> None:
        if not addresses:
            return
        if len(self._ended) + len(self._followed) > 4 * _MOST_ADDRESSES:
            self._ended.clear()
            self._followed.clear()
        self._epochs += 1
        self._ended[addresses[-1]] = self._epochs
        for address in addresses[:-1]:
            self._followed[address] = self._epochs

    def complete(self, addresses: list[bytes]) -> bool:
        if not self._epochs:
            return {b"RMC", b"GGA"} <= {address[2:] for address in addresses}
        forgotten = self._epochs - _MEMORY_EPOCHS
        last = addresses[-1]
        return self._ended.get(last, forgotten) > forgotten >= self._followed.get(last, forgotten)


class NmeaReader:
    def __init__(self) -> None:
        self.sentences = 0  # with a good checksum, of any type
        self.fixes = 0
        self.invalid = 0  # epochs without a fix
        self._framer = Framer()
        self._cycle = _Cycle()
        self._calendar = Calendar()
        self._epoch: Epoch | None = None
        self._early: deque[tuple[bytes, Fields]] = deque(maxlen=8)
        self._recent_stamps: deque[tuple[int | None, float]] = deque(maxlen=3)
        self._paused = False  # the port has been silent since the last time stamp
        self._heard_s = 0.0
        self._held_since_s = 0.0
        self._ready: list[tuple[float, Fix]] = []

    @property
    def skipped(self) -> int:
        """Lines of noise or binary, cut sentences and wrong checksums."""
        return self._framer.skipped

    def feed(self, now_s: float, data: bytes) -> list[tuple[float, Fix]]:
        """The fixes now complete, each with the time at which its first sentence arrived."""
        if not data:
            if now_s - self._heard_s >= SILENCE_S:
                self._paused = True
                self._close()
        else:
            self._heard_s = now_s
            began_s = self._held_since_s if self._framer.held else now_s
            for body in self._framer.feed(data):
                self._read(max(began_s, now_s - SILENCE_S), body)
                began_s = now_s
            self._held_since_s = began_s
        epoch = self._epoch
        if epoch and not epoch.closed:
            complete = epoch.valid and self._cycle.complete(epoch.addresses)
            if complete or now_s - epoch.arrived_s >= LONGEST_EPOCH_S:
                self._close()
        ready, self._ready = self._ready, []
        return ready

    def flush(self) -> list[tuple[float, Fix]]:
        """The last epoch's fix, at the end of the input."""
        self._framer.flush()
        self._close()
        ready, self._ready = self._ready, []
        return ready

    def _read(self, now_s: float, body: bytes) -> None:
        self.sentences += 1
        kind = body[2:5]
        if body[5:6] != b"," or body[0] == ord("P"):  # proprietary, such as Garmin's PGRMC
            return
        if kind == b"ZDA":
            self._read_date(body.split(b",") + _PADDING)
        elif kind in READERS:
            fields = body.split(b",") + _PADDING
            if kind in STAMP_INDEX:
                self._read_position(now_s, kind, fields)
            elif self._paused or self._epoch is None:
                self._early.append((kind, fields))  # it leads the next epoch
            else:
                self._add(self._epoch, kind, fields)

    def _read_date(self, fields: Fields) -> None:
        # ZDA never starts an epoch: some receivers stamp it seconds ahead of their fixes.
        stamp, *date = ZDA_FIELDS(fields)
        time_s, day = time_of_day_s(stamp), day_number(*date)
        if time_s is not None and day is not None:
            self._calendar.set(day, time_s)

    def _read_position(self, now_s: float, kind: bytes, fields: Fields) -> None:
        stamp = fields[STAMP_INDEX[kind]]
        time_s = time_of_day_s(stamp)
        if time_s is None and (stamp or kind == b"GLL"):
            return
        epoch = self._epoch
        if epoch is None or not _belongs(epoch, fields[0], time_s):
            if epoch:
                self._close()
                self._cycle.learn(epoch.addresses)
            epoch = self._epoch = Epoch(now_s, time_s)
        # Before the first stamp there is no telling which epoch a sentence was part of.
        while self._early:
            early = self._early.popleft()
            if self._paused:
                self._add(epoch, *early)
        self._paused = False
        self._add(epoch, kind, fields)

    def _add(self, epoch: Epoch, kind: bytes, fields: Fields) -> None:
        address = fields[0]
        # GSA is not waited for: many receivers send it only now and then.
        new = kind != b"GSA" and address not in epoch.addresses
        if new and len(epoch.addresses) < _MOST_ADDRESSES:
            epoch.addresses.append(address)
        if not epoch.closed:
            epoch.add(kind, fields)

    def _close(self) -> None:
        epoch = self._epoch
        if epoch is None or epoch.closed:
            return
        epoch.closed = True
        day = None
        if epoch.time_s is not None and epoch.valid:
            if epoch.day is not None:
                self._calendar.set(epoch.day, epoch.time_s)
            day = self._calendar.day_at(epoch.time_s)
            if (day, epoch.time_s) in self._recent_stamps:
                return
            self._recent_stamps.append((day, epoch.time_s))
        if fix := epoch.fix(day):
            self.fixes += 1
            self._ready.append((epoch.arrived_s, fix))
        else:
            self.invalid += 1


def _belongs(epoch: Epoch, address: bytes, time_s: float | None) -> bool:
    if time_s is None or epoch.time_s is None:
        return time_s == epoch.time_s and address not in epoch.addresses
    if time_s == epoch.time_s:
        return True
    return abs(time_s - epoch.time_s) < SAME_EPOCH_S and address not in epoch.addresses
