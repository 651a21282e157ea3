"""A recording's inputs put through today's unit, to find where it would differ."""

from collections.abc import Iterator
from itertools import zip_longest

from msgspec import Struct

from cabunit.core.events import Event
from cabunit.core.link.auth import TAG_BYTES
from cabunit.core.unit import CabUnit
from cabunit.record.format import Entry, rounded
from cabunit.record.reader import Recording
from cabunit.record.setup import stored_setup
from cabunit.sim.run import Run, Step


class Difference(Struct, frozen=True):
    t: float
    recorded: Event | None = None
    replayed: Event | None = None
    failure: str = ""  # why today's unit could not make the step at all

    def __str__(self) -> str:
        heading = f"the replay first differs at t = {self.t:.3f} s"
        if self.failure:
            return f"{heading}\n  today's unit cannot run it: {self.failure}"
        recorded, replayed = (
            event.as_json() if event else "no event" for event in (self.recorded, self.replayed)
        )
        return f"{heading}\n  recorded: {recorded}\n  replayed: {replayed}"


class _StoredVerdicts:
    """Stands in for the key. Frames that the replayed unit sends go nowhere, so need no tag."""

    def __init__(self) -> None:
        self.due: list[bool] = []

    def sign(self, body: bytes) -> bytes:
        return bytes(TAG_BYTES)

    def verify(self, body: bytes, tag: bytes) -> bool:
        return self.due.pop(0) if self.due else False


class _Rerun(Run):
    """It ends where steps were first lost: beyond that the unit's inputs are not known."""

    def __init__(self, recording: Recording) -> None:
        self._signer = _StoredVerdicts()
        super().__init__(CabUnit(stored_setup(recording), self._signer), self._signer)
        self._entries = recording.entries()
        self.next = next(self._entries, None)

    @property
    def finished(self) -> bool:
        return self.next is None or self.next.lost > 0

    def step(self) -> Step:
        entry, self.next = self.next, next(self._entries, None)
        assert entry is not None
        self._signer.due = list(entry.verdicts)
        return self._step_unit(entry.now_s, list(entry.inputs))


class Comparison:
    """Made a step at a time, so that it holds nothing up. It stops at the first difference."""

    def __init__(self, recording: Recording) -> None:
        self.difference: Difference | None = None
        self.readings_agree = True  # so far. Only events make a difference
        self._recording = recording
        self._t = 0.0

    def steps(self) -> Iterator[tuple[Entry, CabUnit]]:
        """Each step whose events today's unit repeats, with the unit after it."""
        try:
            run = _Rerun(self._recording)
            while (entry := run.next) and not run.finished and self.difference is None:
                self._t = entry.reading.t if entry.reading else self._t
                output = run.step().output
                if output.events != entry.events:
                    pairs = zip_longest(entry.events, output.events)
                    recorded, replayed = next(pair for pair in pairs if pair[0] != pair[1])
                    self.difference = Difference((recorded or replayed).t, recorded, replayed)
                    return
                if self.readings_agree and entry.reading:
                    self.readings_agree = rounded(output.reading) == entry.reading
                yield entry, run.unit
        except Exception as error:  # whatever old inputs do to today's unit, the record stands
            self.fail(error)

    def fail(self, error: Exception) -> None:
        self.difference = Difference(self._t, failure=f"{type(error).__name__}: {error}")
