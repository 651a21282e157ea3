"""The true train and the driver's controls at each step of a simulated run's recording."""

from bisect import bisect_right

import msgspec
from msgspec import Struct

from cabunit.record.reader import Recording
from cabunit.sim.truth import Truth


class _TruthOnly(Struct, frozen=True):
    truth: Truth | None = None


_frames = msgspec.msgpack.Decoder(_TruthOnly)


class Truths(Struct, frozen=True):
    times_s: list[float] = []
    truths: list[Truth] = []

    def at(self, now_s: float) -> Truth | None:
        """A reading's time, which is rounded, may be given."""
        count = bisect_right(self.times_s, now_s + 1e-3)
        return self.truths[count - 1] if count else None


def truths_of(recording: Recording) -> Truths:
    """Empty for a live run, a log, or a recording of version 1."""
    found = Truths()
    if recording.version == 1 or not recording.header.simulated:
        return found
    for index in range(recording.streams):
        for now_s, parts in zip(*recording.pictures(index), strict=True):
            if parts is None:
                continue
            try:
                truth = _frames.decode(parts.joined()).truth
            except msgspec.MsgspecError:
                continue
            if truth is None:
                return found
            found.times_s.append(now_s)
            found.truths.append(truth)
    return found
