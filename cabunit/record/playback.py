"""A recording played as it was recorded. What today's unit would do changes nothing in it."""

from bisect import bisect_left, bisect_right
from contextlib import suppress
from functools import cached_property
from math import inf
from pathlib import Path

import msgspec

from cabunit.errors import InputError
from cabunit.formats.progress import with_bar
from cabunit.record.frame import Frame
from cabunit.record.journey import Journey
from cabunit.record.reader import Recording
from cabunit.record.redrawn import Redrawn
from cabunit.record.rerun import Comparison, Difference
from cabunit.record.sketch import Sketch
from cabunit.sim.wayside.view import DeviceView

_IDLE_STEPS = 60  # of the comparison, between one picture and the next
_CATCH_UP_S = 30.0  # a screen that today's unit must draw is waited for if it is this near

_frames = msgspec.msgpack.Decoder(Frame)
_devices = msgspec.msgpack.Decoder(DeviceView)


class Playback:
    """Times are on the run's clock. It opens at its first step."""

    def __init__(self, recording: Recording) -> None:
        if recording.damage and not recording.steps:
            raise InputError(f"{recording.path}: damaged: {recording.damage}")
        self.recording = recording
        self.journey = journey = Journey(recording)
        self.trace, self.events = journey.trace, journey.events
        self.start_s = self.now_s = journey.streams_s[0] if recording.steps else 0.0
        self.end_s = recording.pictures(recording.streams - 1)[0][-1] if recording.steps else 0.0
        self._comparison = Comparison(recording)
        self._compared = self._comparison.steps()
        self._compared_s = -inf
        self._redrawn = Redrawn() if recording.version == 1 else None

    @property
    def finished(self) -> bool:
        return self.now_s >= self.end_s

    @property
    def shortfall(self) -> str:
        """Where steps were first lost or damaged, if any were."""
        return next(iter(self.journey.flaws), "")

    @property
    def difference(self) -> Difference | None:
        """The first, once the comparison has reached it."""
        return self._comparison.difference

    def seek(self, at_s: float) -> None:
        """To the first step at or after this time, or to the last."""
        if at_s >= self.end_s or not self.recording.steps:
            self.now_s = self.end_s
            return
        index = self._stream_at(at_s)
        times_s = self.recording.pictures(index)[0]
        if at_s > times_s[-1]:
            self.now_s = self.journey.streams_s[min(index + 1, self.recording.streams - 1)]
        else:
            self.now_s = times_s[bisect_left(times_s, at_s)]

    def step(self) -> None:
        self.seek(self.now_s + 1e-6)

    def frame(self) -> Frame:
        """A sketch, where the recording has no frame that can be read."""
        data = self._stored() if self._redrawn is None else self._drawn(self._redrawn)
        if data:
            with suppress(msgspec.MsgspecError):
                return _frames.decode(data)
        return self._sketch.frame(self.now_s)

    def devices(self) -> list[DeviceView]:
        """The true wayside. Only a simulated run of version 2 or later has one."""
        views = []
        for changes in self.journey.devices.values():
            if count := bisect_right(changes, self.now_s, key=lambda change: change[0]):
                with suppress(msgspec.MsgspecError):
                    views.append(_devices.decode(changes[count - 1][1]))
        return views

    def compare(self, steps: int = _IDLE_STEPS) -> bool:
        """Take the comparison with today's unit a little further, and say if there is more."""
        for _ in range(steps):
            entry, unit = next(self._compared, (None, None))
            if entry is None or unit is None:
                self._compared_s = inf
                return False
            self._compared_s = entry.now_s
            if self._redrawn and self._comparison.readings_agree:
                try:
                    self._redrawn.add(entry.now_s, unit, eventful=bool(entry.events))
                except Exception as error:  # a screen that cannot be drawn is a difference too
                    self._comparison.fail(error)
        return True

    def finish_comparing(self) -> Difference | None:
        """With a progress bar. It draws no more screens."""
        for _ in with_bar(self._compared, " steps", self.recording.steps):
            pass
        self._compared_s = inf
        return self.difference

    @cached_property
    def _sketch(self) -> Sketch:
        return Sketch(self.journey)

    def _stream_at(self, at_s: float) -> int:
        return max(bisect_right(self.journey.streams_s, at_s) - 1, 0)

    def _stored(self) -> bytes | None:
        """A screen stands until the next, which a live run does not draw at every step."""
        last = self._stream_at(self.now_s) if self.recording.steps else -1
        for index in range(last, max(last - 2, -1), -1):
            times_s, frames = self.recording.pictures(index)
            count = bisect_right(times_s, self.now_s)
            if count and (parts := frames[count - 1]):
                return parts.joined()
        return None

    def _drawn(self, redrawn: Redrawn) -> bytes | None:
        while 0 < self.now_s - max(self._compared_s, self.start_s - 1) < _CATCH_UP_S:
            self.compare(1)
        return redrawn.at(self.now_s)


def open_recording(path: Path | str) -> Playback:
    return Playback(Recording(path))
