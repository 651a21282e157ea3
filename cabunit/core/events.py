"""What happened, as the headless commands print it and the recorder keeps it."""

import json
from collections.abc import Sequence

from msgspec import Struct

from cabunit.core.loco.brake_demand import Brake
from cabunit.core.position.model import GpsState
from cabunit.core.screen.messages import MESSAGES, Sound, headline
from cabunit.core.supervision.findings import (
    Happening,
    Raised,
    Value,
)
from cabunit.core.supervision.modes import Mode
from cabunit.core.supervision.monitor.target_watch import Assessment
from cabunit.core.supervision.status import Status
from cabunit.core.supervision.targets import Target, place_of
from cabunit.units import KMH


class Event(Struct, frozen=True):
    t: float  # seconds since the first fix; 0 before it
    event: str
    along_m: float | None
    fields: dict[str, Value]

    def as_dict(self) -> dict[str, Value]:
        return {"t": self.t, "event": self.event, "along_m": self.along_m, **self.fields}

    def as_json(self) -> str:
        return json.dumps(self.as_dict())


class Journal:
    """Turns the unit's state into events where it changes, and counts the short tones due."""

    def __init__(self) -> None:
        self.chimes = 0
        self._pending: list[tuple[str, dict[str, Value]]] = []
        self._target: Target | None = None
        self._status, self._brake, self._gps = Status.NORMAL, Brake.NONE, GpsState.SEARCHING
        self._raised: list[Raised] = []

    def add(self, event: str, **fields: Value) -> None:
        self._pending.append((event, fields))

    def mode(self, mode: Mode) -> None:
        self.add("mode", mode=mode.value)
        self.chimes += 1

    def gps(self, state: GpsState) -> None:
        if state is not self._gps:
            self._gps = state
            self.add("gps", state=state.value)

    def happened(self, happenings: Sequence[Happening]) -> None:
        for each in happenings:
            self._pending.append((each.event, each.fields))
            self.chimes += each.chime

    def target(self, shown: Assessment | None, direction: int) -> None:
        target, last = shown.target if shown else None, self._target
        self._target = target
        if target is last or _identity(target) == _identity(last):
            return
        if shown is None:
            self.add("target", speed_kmh=None, target_m=None, cause=None)
            return
        speed_kmh, target_m = shown.speed_mps / KMH, direction * place_of(shown.target)
        cause = shown.target.cause
        self.add("target", speed_kmh=round(speed_kmh, 3), target_m=round(target_m, 1), cause=cause)
        self.chimes += 1

    def commands(self, status: Status, brake: Brake, cause: str | None) -> None:
        if status is not self._status:
            self.chimes += self._status is Status.NORMAL
            self._status = status
            self.add("status", status=status.value)
        if brake is not self._brake:
            self._brake = brake
            self.add("brake", demand=brake.value, cause=cause)

    def alerts(self, raised: list[Raised]) -> None:
        if raised == self._raised:
            return
        for each in raised:
            if each not in self._raised:
                self.add("alert", key=each[0], text=headline(each))
                self.chimes += MESSAGES[each[0]].sound is Sound.TONE
        self._raised = raised

    def take(self, t: float, along_m: float | None) -> tuple[Event, ...]:
        if not self._pending:
            return ()
        rounded_m = None if along_m is None else round(along_m, 1)
        pending, self._pending = self._pending, []
        return tuple(Event(round(t, 3), event, rounded_m, fields) for event, fields in pending)


def _identity(target: Target | None) -> tuple[float, str] | None:
    return (place_of(target), target.cause) if target else None
