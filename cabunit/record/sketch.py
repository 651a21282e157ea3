"""The screen of a recording that holds none, as far as its readings and events tell it."""

from bisect import bisect_right
from enum import StrEnum
from typing import TypeVar

from cabunit.core.events import Event
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.screen.cab_screen import dial_max, mode_text
from cabunit.core.screen.instruments import Reading
from cabunit.core.screen.messages import MESSAGES
from cabunit.core.screen.state import Alert, CabState, IcapsView, Level, Note, TargetView
from cabunit.core.supervision.modes import Mode
from cabunit.core.supervision.status import Status
from cabunit.record.frame import Belief, Frame
from cabunit.record.journey import Journey
from cabunit.route.posts import Posts

_Choice = TypeVar("_Choice", bound=StrEnum)

_MESSAGE_S = 10.0  # when a message was raised is on record, but not when it went
_MOVED_M = 20.0  # further than a standing train's position wanders
_SKETCHED = Alert("sketch", "Drawn from readings and events", "The rest is not known", Level.INFO)


class Sketch:
    def __init__(self, journey: Journey) -> None:
        self._header, self._trace = journey.header, journey.trace
        self._posts = Posts(self._header.posts)
        self._events: dict[str, list[tuple[float, Event]]] = {}
        for event, reading in zip(journey.events, journey.at_events, strict=True):
            self._events.setdefault(event.event, []).append((reading.now_s, event))
        top_mps = max(
            (each.permitted_mps or each.speed_mps or 0 for each in self._trace), default=0
        )
        self._dial_max = dial_max(self._header.units, top_mps)
        self._facings = _facings(self._trace)

    def frame(self, now_s: float) -> Frame:
        index = bisect_right(self._trace, now_s, key=lambda reading: reading.now_s) - 1
        seen = self._trace[index] if index >= 0 else Reading()
        belief = None
        if seen.along_m is not None:
            way, ahead_m = self._facings[index], seen.to_target_m
            target_m = None if ahead_m is None else seen.along_m + way * ahead_m
            belief = Belief(seen.along_m, way, target_m=target_m)
        return Frame(self._screen(now_s, seen), belief)

    def _screen(self, now_s: float, seen: Reading) -> CabState:
        header, units = self._header, self._header.units
        mode = _choice(self._said(now_s, "mode", "mode"), Mode.SELF_TEST)
        status = _choice(self._said(now_s, "status", "status"), Status.NORMAL)
        gps = self._said(now_s, "gps", "state") or "searching"
        icaps = self._said(now_s, "icaps", "text")
        place_m = None if seen.along_m is None else self._posts.posted_m(seen.along_m)
        target = None
        if seen.target_mps is not None and seen.to_target_m is not None:
            early = status is Status.NORMAL
            target = TargetView(seen.target_mps, seen.to_target_m, seen.target, early)
        return CabState(
            units=units,
            mode=mode,
            mode_text=mode_text(mode),
            route_text=f"{header.route} (illustrative)" if header.illustrative else header.route,
            place_text="" if place_m is None else units.place_text(place_m),
            gps=Note(f"GPS {gps}".replace("_", " ").upper(), _gps_level(gps)),
            radio=Note("RADIO ?", Level.OFF),
            loco=Note("BRAKE LINK ?" if header.has_loco else "ADVISORY ONLY", Level.OFF),
            status=status,
            brake=_choice(self._said(now_s, "brake", "demand"), Brake.NONE),
            advisory=not header.has_loco,
            dial_max=self._dial_max,
            speed_mps=seen.speed_mps,
            permitted_mps=seen.permitted_mps,
            intervention_mps=seen.intervention_mps,
            target=target,
            no_ahead_text="NOT RECORDED",  # the unit may well have had track data
            icaps=IcapsView(icaps, level=Level.INFO if icaps else Level.OFF),
            alerts=(*self._alerts(now_s), _SKETCHED),
            has_loops="icaps" in self._events,
        )

    def _count(self, now_s: float, name: str) -> int:
        return bisect_right(self._events.get(name, ()), now_s, key=lambda pair: pair[0])

    def _said(self, now_s: float, name: str, field: str) -> str:
        """By the last event of that name."""
        count = self._count(now_s, name)
        return str(self._events[name][count - 1][1].fields.get(field) or "") if count else ""

    def _alerts(self, now_s: float) -> list[Alert]:
        first, last = (self._count(at_s, "alert") for at_s in (now_s - _MESSAGE_S, now_s))
        alerts = []
        for at_s, event in reversed(self._events.get("alert", [])[first:last]):
            key, text = str(event.fields.get("key")), str(event.fields.get("text"))
            level = MESSAGES[key].level if key in MESSAGES else Level.CAUTION
            alerts.append(Alert(key, text, f"Raised {now_s - at_s:.0f} s ago", level))
        return alerts


def _choice(value: str, otherwise: _Choice) -> _Choice:
    return next((each for each in type(otherwise) if each == value), otherwise)


def _gps_level(state: str) -> Level:
    return {"ok": Level.OK, "lost": Level.ALARM}.get(state, Level.CAUTION)


def _facings(trace: list[Reading]) -> list[int]:
    """For each reading, the way that the train last moved; before it has, the way that it will."""
    facings: list[int] = []
    way, from_m = 0, None
    for reading in trace:
        along_m = reading.along_m
        if from_m is None:
            from_m = along_m
        elif along_m is not None and abs(along_m - from_m) > _MOVED_M:
            way, from_m = 1 if along_m > from_m else -1, along_m
        facings.append(way)
    first = next(filter(None, facings), 1)
    return [each or first for each in facings]
