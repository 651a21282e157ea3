"""What a recording says happened. It never depends on what today's unit would decide."""

from functools import cached_property

from cabunit.core.events import Event
from cabunit.core.inputs import EnterTrain
from cabunit.core.screen.instruments import Reading
from cabunit.formats.progress import with_bar
from cabunit.record.format import Mark
from cabunit.record.reader import Recording
from cabunit.record.truths import Truths, truths_of


class Journey:
    """Never changed, so snapshots share it."""

    def __init__(self, recording: Recording) -> None:
        self.recording, self.header = recording, recording.header
        self.events: list[Event] = []
        self.at_events: list[Reading] = []  # the reading that goes with each event
        self.trace: list[Reading] = []
        self.entered: list[tuple[float, EnterTrain]] = []  # on the run's clock
        self.notes: list[tuple[Reading, str]] = []
        self.flaws: list[str] = []  # where the record is incomplete, in order
        self.devices: dict[str, list[tuple[float, bytes]]] = {}  # each one's encoded views
        self.control: list[tuple[float, bytes]] = []  # for `recorded_control`
        self.streams_s: list[float] = []  # when each of the recording's streams begins
        for index in with_bar(iter(range(recording.streams)), " parts", recording.streams):
            for mark in recording.marks(index):
                self._take(mark)
        if recording.damage:
            self.flaws.append(f"damaged after t = {self.duration_s:.0f} s: {recording.damage}")

    def __deepcopy__(self, memo: object) -> "Journey":
        return self

    @property
    def duration_s(self) -> float:
        return self.trace[-1].t if self.trace else 0.0

    @cached_property
    def truths(self) -> Truths:
        return truths_of(self.recording)

    def _take(self, mark: Mark) -> None:
        if not mark.step:
            self.streams_s.append(mark.now_s)
        if mark.lost:
            self.flaws.append(f"{mark.lost} steps were lost after t = {self.duration_s:.0f} s")
        if reading := mark.reading:
            self.trace.append(reading)
            if mark.events:
                self.events += mark.events
                self.at_events += [reading] * len(mark.events)
            if mark.notes:
                self.notes += [(reading, note) for note in mark.notes]
        for item in mark.entered:
            self.entered.append((mark.now_s, item))
        if mark.control:
            self.control.append((mark.now_s, mark.control))
        if mark.devices:
            for key, view in mark.devices.items():
                self.devices.setdefault(key, []).append((mark.now_s, view))
