"""The true train and the driver's controls at each step of a simulated run's recording."""

from bisect import bisect_right

import msgspec
from msgspec import Struct

from cabunit.record.reader import Recording
from cabunit.sim.truth import OtherTruth, Truth

_OTHERS_EVERY_S = 2.0


class _TruthOnly(Struct, frozen=True):
    truth: Truth | None = None
    others: tuple[OtherTruth, ...] = ()


_frames = msgspec.msgpack.Decoder(_TruthOnly)


class Truths(Struct, frozen=True):
    times_s: list[float] = []
    truths: list[Truth] = []
    others: list[tuple[float, tuple[OtherTruth, ...]]] = []  # now and then, if there were any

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
                frame = _frames.decode(parts.joined())
            except msgspec.MsgspecError:
                continue
            if frame.truth is None:
                return found
            found.times_s.append(now_s)
            found.truths.append(frame.truth)
            if frame.others and (
                not found.others or now_s >= found.others[-1][0] + _OTHERS_EVERY_S
            ):
                found.others.append((now_s, frame.others))
    return found
