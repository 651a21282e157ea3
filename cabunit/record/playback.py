"""A recording as a run: the stored inputs go through today's unit, and its events are compared."""

from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import msgspec
from msgspec import Struct

from cabunit.core.braking.train import Train
from cabunit.core.events import Event
from cabunit.core.inputs import Input
from cabunit.core.link.auth import TAG_BYTES
from cabunit.core.unit import CabUnit, Setup
from cabunit.errors import InputError
from cabunit.formats.routes.load import route_from_sources
from cabunit.record.journey import Journey
from cabunit.record.reader import Recording, is_recording
from cabunit.route.model import Settings
from cabunit.sim.run import Run, Step

__all__ = ["Difference", "RecordedRun", "is_recording", "open_recording"]


class Difference(Struct, frozen=True):
    t: float
    recorded: Event | None
    replayed: Event | None

    def __str__(self) -> str:
        recorded, replayed = (
            event.as_json() if event else "no event" for event in (self.recorded, self.replayed)
        )
        return (
            f"the replay first differs at t = {self.t:.3f} s\n"
            f"  recorded: {recorded}\n  replayed: {replayed}"
        )


class _StoredVerdicts:
    """Stands in for the key. Frames that the replayed unit sends go nowhere, so need no tag."""

    def __init__(self) -> None:
        self.due: list[bool] = []

    def sign(self, body: bytes) -> bytes:
        return bytes(TAG_BYTES)

    def verify(self, body: bytes, tag: bytes) -> bool:
        return self.due.pop(0) if self.due else False


class RecordedRun(Run):
    """It ends where steps were first lost or damaged: `shortfall` then says so."""

    def __init__(self, recording: Recording) -> None:
        self._signer = _StoredVerdicts()
        super().__init__(CabUnit(_setup(recording), self._signer), self._signer)
        self.recording = recording
        self.journey = journey = Journey(recording, recording.entries_with_bar())
        self.now_s, self.end_s = journey.start_s, journey.unbroken_until_s
        self.difference: Difference | None = None  # the first, once playing has reached it
        self._left = journey.unbroken_steps
        self._stream = self._index = 0

    @property
    def events(self) -> list[Event]:
        """As recorded, for the whole run."""
        return self.journey.events

    @property
    def shortfall(self) -> str:
        return next(iter(self.journey.flaws), "")

    @property
    def finished(self) -> bool:
        return self._left == 0

    def send(self, item: Input) -> None:
        """What has happened cannot be changed."""

    def step(self) -> Step:
        while self._index == len(self.recording.stream(self._stream)):
            self._stream, self._index = self._stream + 1, 0
        entry = self.recording.stream(self._stream)[self._index]
        self._index, self._left = self._index + 1, self._left - 1
        self._signer.due = list(entry.verdicts)
        step = self._step_unit(entry.now_s, list(entry.inputs))
        if self.difference is None and step.output.events != entry.events:
            pairs = zip_longest(entry.events, step.output.events)
            recorded, replayed = next(pair for pair in pairs if pair[0] != pair[1])
            self.difference = Difference((recorded or replayed).t, recorded, replayed)
        return step


def open_recording(path: Path | str) -> RecordedRun:
    return RecordedRun(Recording(path))


def _setup(recording: Recording) -> Setup:
    header, sources = recording.header, recording.route_sources()
    if recording.damage and not recording.steps:
        raise InputError(f"{recording.path}: damaged: {recording.damage}")
    try:
        settings = msgspec.convert(header.settings, Settings)
        route = replace(route_from_sources(sources), settings=settings)
        trains = msgspec.convert(header.trains, tuple[Train, ...])
    except (InputError, msgspec.ValidationError) as error:
        raise InputError(
            f"{recording.path}: made by cabunit {header.release}, and cannot be replayed: {error}"
        ) from None
    return Setup(
        route,
        trains,
        header.confirmed,
        header.address,
        header.nonce,
        header.has_radio,
        header.has_loco,
    )
