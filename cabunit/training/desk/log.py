"""A run's events and radio traffic, in words."""

from bisect import bisect_right

from msgspec import Struct

from cabunit.core.events import Event
from cabunit.core.inputs import RadioBytes
from cabunit.core.link.codec import Deframer
from cabunit.core.link.words import describe, names_by_address
from cabunit.core.screen.instruments import Reading
from cabunit.core.screen.messages import MESSAGES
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
        heard = b"".join(item.data for item in step.inputs if isinstance(item, RadioBytes))
        if not (heard or output.radio or output.events):
            return
        clock = clock_text(output.reading.t)
        for data, level in ((self._whole_frames(heard), "info"), (output.radio, "off")):
            for words in describe(data, self._names, self._units).split("\n") if data else ():
                self.radio.append(Line(step.now_s, clock, words, level))
        for event in output.events:
            text, level = event_words(event, self._units)
            if text:
                self.events.append(Line(step.now_s, clock, text, level))

    def add_notes(self, notes: list[tuple[Reading, str]]) -> None:
        """A recording's own account of what was done to its run."""
        self.events += [Line(at.now_s, clock_text(at.t), text, "desk") for at, text in notes]
        self.events.sort(key=lambda line: line.at_s)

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
    """The words and their level. Routine polls have none: they are in the radio traffic."""
    fields = event.fields
    said = {key: str(value).replace("_", " ") for key, value in fields.items()}
    match event.event:
        case "icaps" if fields["text"]:
            return f"ICAPS: {fields['text']}", "info"
        case "alert":
            return str(fields["text"]), MESSAGES[str(fields["key"])].level.value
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
        case "radio_tx" if said["message"] != "poll":
            return f"Sent {said['message']} to {fields['to']}", "off"
    return "", ""
