"""The wayside as a script or a person drives it: lines of text in, events out."""

import math
from collections import Counter, deque
from collections.abc import Iterable

from cabunit.core.link.freshness import Rejection
from cabunit.core.link.messages import Restriction
from cabunit.core.link.words import describe
from cabunit.errors import InputError
from cabunit.files.text import shown
from cabunit.route.model import Route
from cabunit.sim.wayside.view import DeviceView
from cabunit.sim.wayside.wayside import Wayside

Event = dict[str, object]

_LOOK_S = 0.25  # between looks for changes that timers make
_USAGE = (
    "write DEVICE STATE, `trains [FRONT_M REAR_M]...` or `restrictions [FROM_M TO_M SPEED|esr]...`"
)


class Console:
    def __init__(
        self, route: Route, wayside: Wayside, script: Iterable[tuple[float, str, str]] = ()
    ) -> None:
        self._units = route.units
        self._wayside = wayside
        self._script = deque(script)
        self._trains: list[tuple[float, float]] = []
        self._reported = [_event(view) for view in wayside.views()]
        self._rejected: Counter[Rejection] = Counter()
        self._look_s = 0.0

    def obey(self, line: str) -> None:
        words = line.split()
        if not words or words[0].startswith("#"):
            return
        self._look_s = 0.0
        if words[0].lower() == "trains":
            self._trains = [(_number(front), _number(rear)) for front, rear in _groups(words, 2)]
        elif words[0].lower() == "restrictions":
            self._wayside.restrictions = [self._restriction(*each) for each in _groups(words, 3)]
        elif len(words) > 1:
            self._wayside.set_state(" ".join(words[:-1]), words[-1])
        else:
            raise InputError(_USAGE)

    def step(self, now_s: float, data: bytes) -> tuple[bytes, list[Event]]:
        """What to transmit, and what has happened. `now_s` counts from the start."""
        while self._script and self._script[0][0] <= now_s:
            self._wayside.set_state(*self._script.popleft()[1:])
            self._look_s = 0.0
        answers = self._wayside.step(now_s, data, self._trains)
        events: list[Event] = []
        if data:
            news = self._wayside.rejected - self._rejected
            self._rejected += news
            events += [{"event": "rejected", "cause": c, "frames": n} for c, n in news.items()]
        if answers or now_s >= self._look_s:
            self._look_s = now_s + _LOOK_S
            before, self._reported = self._reported, [_event(v) for v in self._wayside.views()]
            events += [now for was, now in zip(before, self._reported, strict=True) if now != was]
        if answers:
            words = describe(answers, self._wayside.device_names, self._units)
            events += [{"event": "answer", "words": line} for line in words.split("\n")]
        return answers, events

    def _restriction(self, one_end: str, other_end: str, speed: str) -> Restriction:
        from_m, to_m = sorted((_number(one_end), _number(other_end)))
        if speed.lower() == "esr":
            return Restriction(from_m, to_m, None)
        if _number(speed) <= 0:
            raise InputError(f"the speed {speed} is not above 0")
        return Restriction(from_m, to_m, self._units.to_mps(_number(speed)))


def _groups(words: list[str], size: int) -> list[list[str]]:
    if (len(words) - 1) % size:
        raise InputError(_USAGE)
    return [words[at : at + size] for at in range(1, len(words), size)]


def _number(word: str) -> float:
    try:
        number = float(word)
    except ValueError:
        number = math.nan
    if not abs(number) < 1e8:
        raise InputError(f"{shown(word)} is not a usable number; {_USAGE}")
    return number


def _event(view: DeviceView) -> Event:
    event: Event = {"event": view.kind, "device": view.name, "state": view.state}
    if view.points is not None:
        event |= {"points": view.points, "lights": view.lights}
    return event | {"silent": view.silent, "words": view.words}
