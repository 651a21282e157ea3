"""What a trainer types at `cabunit sim`, and what it reports back."""

import shlex
from math import inf, nan

from cabunit.control.commands import Cancel
from cabunit.core.loco.protocol import EMERGENCY, SERVICE, Selector
from cabunit.errors import InputError
from cabunit.files.text import shown
from cabunit.sim.controller import issue_of
from cabunit.sim.faults import Clearance, Injection
from cabunit.sim.places import place_text
from cabunit.sim.plant import Plant
from cabunit.training.feed import Feed, LogFeed, ScenarioFeed
from cabunit.units import KMH

Report = dict[str, object]

USAGE = (
    "start, quit, handle -1..1|emergency, dynamic 0..1, selector forward|neutral|reverse, "
    "driver STYLE, press BUTTON, "
    'inject FAULT [device="NAME"] [value=V] [place="PLACE"] [length_m=M], '
    'clear [FAULT [device="NAME"]], set DEVICE STATE, '
    'order LOCATION TRACK [train="NAME"], cancel [train="NAME"]'
)
_DRIVING = ("handle", "dynamic", "selector", "driver", "press")
_NOT_IN_A_LOG = ("gps_jump", "gps_drift", "poor_adhesion")
_LOOK_S = 0.25
_TRAIN_EVERY_S = 5.0


class FeedConsole:
    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self.started = self.ended = False
        self._look_s = self._train_s = -inf
        self._brake = ""
        self._faults: list[str] = []
        self._devices = _devices(feed.plant) if feed.plant else []

    def obey(self, line: str) -> None:
        try:
            command, *words = shlex.split(line, comments=True) or [""]
        except ValueError:
            raise InputError("a quotation mark is not closed") from None
        command = command.lower()
        if command in ("", "start", "quit") and not words:
            self.started |= command == "start"
            self.ended |= command == "quit"
        elif command in _DRIVING and len(words) == 1:
            self._drive(command, words[0].lower())
        elif command == "inject" and words:
            if isinstance(self._feed, LogFeed) and words[0] in _NOT_IN_A_LOG:
                raise InputError(f"{words[0]} needs a scenario: a log is played as it is")
            _injection(words[0], words[1:])(self._plant())
        elif command == "clear":
            device = _arguments(words[1:], ("device",)).get("device")
            Clearance(None if words[:1] in ([], ["all"]) else words[0], device)(self._plant())
        elif command == "set" and len(words) > 1:
            self._plant().lineside.wayside.set_state(" ".join(words[:-1]), words[-1])
        elif (command == "order" and len(words) > 1) or command == "cancel":
            self._ask(command, words)
        else:
            raise InputError(f"{shown(line.strip())} is not understood; write {USAGE}")

    def reports(self, now_s: float) -> list[Report]:
        """What has changed on the railway, and the train every few seconds."""
        plant, feed = self._feed.plant, self._feed
        controller = feed.traffic.controller if isinstance(feed, ScenarioFeed) else None
        said: list[Report] = [
            {**each, "event": "control", "says": each["event"]}
            for each in (controller.events if controller else ())
        ]
        if plant is None or now_s < self._look_s:
            return said
        self._look_s = now_s + _LOOK_S
        before, self._devices = self._devices, _devices(plant)
        reports = [now for was, now in zip(before, self._devices, strict=True) if now != was]
        if (faults := [str(fault) for fault in plant.injected]) != self._faults:
            self._faults = faults
            reports.append({"event": "faults", "faults": faults})
        train = _train(plant)
        if now_s >= self._train_s or train["brake"] != self._brake:
            self._train_s, self._brake = now_s + _TRAIN_EVERY_S, str(train["brake"])
            reports.append(train)
            others = list(feed.traffic.plants.items())[1:] if isinstance(feed, ScenarioFeed) else []
            reports += [_train(each) | {"event": "other_train", "name": n} for n, each in others]
        return said + reports

    def _ask(self, command: str, words: list[str]) -> None:
        feed = self._feed
        if not isinstance(feed, ScenarioFeed):
            raise InputError("a logged train has no train control")
        named = _arguments(words[2 if command == "order" else 0 :], ("train",)).get("train")
        train = feed.traffic.name(named)
        if command == "order":
            feed.traffic.ask(issue_of(feed.plant.route, train, words[0], words[1].lower()))
        else:
            feed.traffic.ask(Cancel(train))

    def _plant(self) -> Plant:
        if self._feed.plant is None:
            raise InputError("with no --route there is no railway to change")
        return self._feed.plant

    def _drive(self, control: str, word: str) -> None:
        feed = self._feed
        if not isinstance(feed, ScenarioFeed):
            raise InputError("a logged train cannot be driven")
        if control == "driver":
            feed.set_driver(word)
        elif control == "press":
            feed.press(word)
        elif control == "selector":
            if word.upper() not in Selector.__members__:
                raise InputError("the selector goes to forward, neutral or reverse")
            feed.plant.selector = Selector[word.upper()]
        elif control == "dynamic":
            if not 0 <= _number(word) <= 1:
                raise InputError("the dynamic brake goes from 0, off, to 1")
            feed.set_handle(feed.plant.handle, _number(word), emergency=feed.plant.emergency)
        elif word == "emergency":
            feed.set_handle(-1.0, feed.plant.dynamic_brake, emergency=True)
        elif -1 <= _number(word) <= 1:
            braking = _number(word) <= 0  # the motors cannot pull and hold back at once
            feed.set_handle(_number(word), feed.plant.dynamic_brake if braking else 0.0)
        else:
            raise InputError("the handle goes from -1, full brake, to 1, full power, or emergency")


def _injection(name: str, words: list[str]) -> Injection:
    given = _arguments(words, ("device", "value", "place", "length_m"))
    value, place = (_number_or_text(given.get(key)) for key in ("value", "place"))
    length_m = _number(given["length_m"]) if "length_m" in given else None
    return Injection(name, given.get("device"), value, place, length_m)


def _arguments(words: list[str], keys: tuple[str, ...]) -> dict[str, str]:
    pairs = [word.partition("=") for word in words]
    for key, equals, _ in pairs:
        if not equals or key not in keys:
            wanted = ", ".join(f"{each}=" for each in keys)
            raise InputError(f"{shown(key)} is not one of {wanted}; quote a name that has spaces")
    return {key: text for key, _, text in pairs}


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return nan  # which is inside no range


def _number_or_text(word: str | None) -> float | str | None:
    return _number(word) if word is not None and abs(_number(word)) < inf else word


def _devices(plant: Plant) -> list[Report]:
    return [
        {"event": view.kind, "device": view.name, "state": view.state, "words": view.words}
        for view in plant.lineside.wayside.views()
    ]


def _train(plant: Plant) -> Report:
    train, outputs = plant.dynamics, plant.loco.outputs if plant.loco else 0
    return {
        "event": "train",
        "along_m": round(train.front_m, 1),
        "place": place_text(plant.route, train.front_m),
        "speed_kmh": round(train.speed_mps / KMH, 1),
        "brake": "emergency" if outputs & EMERGENCY else "service" if outputs & SERVICE else "none",
        "pipe_kpa": round(train.brake.pipe_kpa),
    }
