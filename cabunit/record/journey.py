"""What a recording says happened. It never depends on what today's unit would decide."""

from collections.abc import Iterable

from cabunit.core.events import Event
from cabunit.core.inputs import EnterTrain
from cabunit.core.screen.instruments import Reading
from cabunit.record.format import Entry
from cabunit.record.reader import Recording


class Journey:
    """Never changed, so snapshots share it."""

    def __init__(self, recording: Recording, entries: Iterable[Entry] | None = None) -> None:
        """`entries` are the recording's own, passed through a progress bar."""
        self.recording, self.header = recording, recording.header
        self.events: list[Event] = []
        self.at_events: list[Reading] = []  # the reading that goes with each event
        self.trace: list[Reading] = []
        self.entered: list[tuple[float, EnterTrain]] = []  # on the run's clock
        self.notes: list[tuple[Reading, str]] = []
        self.flaws: list[str] = []  # where the record is incomplete, in order
        self.start_s = self.unbroken_until_s = 0.0
        self.unbroken_steps = 0
        self._read(entries or recording.entries())
        if recording.damage:
            self.flaws.append(f"damaged after t = {self.duration_s:.0f} s: {recording.damage}")

    def __deepcopy__(self, memo: object) -> "Journey":
        return self

    @property
    def duration_s(self) -> float:
        return self.trace[-1].t if self.trace else 0.0

    def _read(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            if entry.lost:
                self.flaws.append(f"{entry.lost} steps were lost after t = {self.duration_s:.0f} s")
            if not self.flaws:
                if not self.unbroken_steps:
                    self.start_s = entry.now_s
                self.unbroken_steps += 1
                self.unbroken_until_s = entry.now_s
            if entry.reading:
                self.trace.append(entry.reading)
                self.events += entry.events
                self.at_events += [entry.reading] * len(entry.events)
                if entry.notes:
                    self.notes += [(entry.reading, note) for note in entry.notes]
            for item in entry.inputs:
                if isinstance(item, EnterTrain):
                    self.entered.append((entry.now_s, item))
