"""A run's events and radio traffic, in words."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

from msgspec import Struct

from cabunit.core.events import Event
from cabunit.core.inputs import Input, RadioBytes
from cabunit.core.link.codec import Deframer
from cabunit.core.link.words import describe, names_by_address
from cabunit.core.screen.messages import MESSAGES
from cabunit.record.journey import Journey
from cabunit.route.model import Route
from cabunit.sim.run import Step
from cabunit.sim.wayside.directory import Directory
from cabunit.training.clock import clock_text
from cabunit.units import KMH, Units

_MOST_HELD_BYTES = 1024
_STATUS_LEVELS = {"overspeed": "caution", "warning": "caution", "intervention": "alarm"}


class Line(Struct, frozen=True):
    at_s: float  # on the run's clock
    clock: str
    text: str
    level: str  # a cabunit.core.screen.state.Level, or "desk" for what was done to the run
    by_hand: bool = False  # done after the step at `at_s`


class Log:
    """Like the timeline, it holds all that is known, which after a rewind includes the future."""

    def __init__(self, route: Route) -> None:
        self.events: list[Line] = []
        self.radio: list[Line] = []
        self._units = route.units
        self._names = names_by_address(Directory(route).devices)
        self._deframer = Deframer()  # a real port delivers frames in pieces
        self._heard = b""

    def add(self, step: Step) -> None:
        output = step.output
        self._add_radio(step.now_s, output.reading.t, step.inputs, output.radio)
        for event in output.events:
            self._add_event(step.now_s, output.reading.t, event)

    def add_recorded_events(self, journey: Journey) -> None:
        """With the recording's own account of what was done to its run."""
        for event, at in zip(journey.events, journey.at_events, strict=True):
            self._add_event(at.now_s, at.t, event)
        self.events += [
            Line(at.now_s, clock_text(at.t), text, "desk") for at, text in journey.notes
        ]
        self.events.sort(key=lambda line: line.at_s)

    def add_recorded_radio(self, journey: Journey, origin_s: float) -> Iterator[bool]:
        """A step for each `next`, since hours of traffic take seconds to put into words."""
        for entry in journey.recording.entries():
            t = max(entry.now_s - origin_s, 0.0)
            self._add_radio(entry.now_s, t, entry.inputs, entry.sent)
            for event in () if entry.sent else entry.events:  # version 1 kept no frame that it sent
                if event.event == "radio_tx":
                    self.radio.append(Line(entry.now_s, clock_text(t), _sent_words(event), "off"))
            yield True

    def _add_radio(self, now_s: float, t: float, inputs: Iterable[Input], sent: bytes) -> None:
        heard = b"".join(item.data for item in inputs if isinstance(item, RadioBytes))
        for data, level in ((heard and self._whole_frames(heard), "info"), (sent, "off")):
            for words in describe(data, self._names, self._units).split("\n") if data else ():
                self.radio.append(Line(now_s, clock_text(t), words, level))

    def _add_event(self, now_s: float, t: float, event: Event) -> None:
        text, level = event_words(event, self._units)
        if text:
            self.events.append(Line(now_s, clock_text(t), text, level))

    def _whole_frames(self, heard: bytes) -> bytes:
        self._heard += heard
        self._deframer.feed(heard)
        if self._deframer.inside_frame and len(self._heard) < _MOST_HELD_BYTES:
            return b""
        whole, self._heard = self._heard, b""
        return whole

    def forget_after(self, now_s: float, *, by_hand_too: bool) -> None:
        """`by_hand_too` drops what was done by hand at this very moment."""
        for lines in (self.events, self.radio):
            del lines[lines_until(lines, now_s) :]
        events = self.events
        while by_hand_too and events and events[-1].by_hand and events[-1].at_s == now_s:
            events.pop()


def lines_until(lines: list[Line], now_s: float) -> int:
    return bisect_right(lines, now_s, key=lambda line: line.at_s)


def event_words(event: Event, units: Units) -> tuple[str, str]:
    """The words and their level. Polls and reports have none: they are in the radio traffic."""
    fields = event.fields
    if event.event == "radio_tx":
        return ("", "") if fields["message"] in ("poll", "report") else (_sent_words(event), "off")
    said = {key: str(value).replace("_", " ") for key, value in fields.items()}
    match event.event:
        case "icaps" if fields["text"]:
            return f"ICAPS: {fields['text']}", "info"
        case "alert":
            message = MESSAGES.get(str(fields["key"]))  # a recording may have one that has gone
            return str(fields["text"]), message.level.value if message else "caution"
        case "brake" if fields["demand"] != "none":
            return f"{said['demand'].capitalize()} brake: {fields['cause']}", "alarm"
        case "brake":
            return "Brake demand ends", "ok"
        case "status":
            return f"Supervision: {said['status']}", _STATUS_LEVELS.get(said["status"], "off")
        case "mode":
            return f"Mode: {said['mode']}", "alarm" if "fault" in said["mode"] else "off"
        case "gps":
            return f"GPS: {said['state']}", "off" if said["state"] == "ok" else "caution"
        case "press":
            outcome, level = ("", "ok") if fields["accepted"] else (", refused", "caution")
            return f"Pressed {said['button'].upper()}{outcome}", level
        case "target" if isinstance(speed_kmh := fields["speed_kmh"], int | float):
            return f"Target {units.speed_text(speed_kmh * KMH)}: {fields['cause']}", "off"
    return "", ""


def _sent_words(event: Event) -> str:
    return f"Sent {str(event.fields['message']).replace('_', ' ')} to {event.fields['to']}"
