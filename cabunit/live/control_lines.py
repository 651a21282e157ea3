"""What a controller types, as commands. Places are written as in a scenario."""

import shlex
from collections.abc import Callable
from typing import TypeVar

from cabunit.control.accounts import Road
from cabunit.control.commands import (
    AccountForPoints,
    Away,
    BlockTrack,
    Cancel,
    Command,
    Dictated,
    Enrol,
    Issue,
    Standing,
    Unblock,
)
from cabunit.errors import InputError
from cabunit.files.text import shown
from cabunit.route.model import Direction, Route
from cabunit.route.signs import Goal
from cabunit.sim.places import along_m

USAGE = {
    "train": "train ADDRESS NAME [increasing|decreasing] [main|loop]",
    "order": "order TRAIN LOCATION yard_limit|main|loop|shunt [from LOCATION]",
    "cancel": "cancel TRAIN",
    "dictated": "dictated TRAIN",
    "standing": "standing TRAIN KM LENGTH_M increasing|decreasing [main|loop]",
    "away": "away TRAIN",
    "points": "points TRAIN",
    "block": "block KM KM [PURPOSE]",
    "unblock": "unblock NUMBER",
    "show": "show",
}
_OF_A_TRAIN: dict[str, Callable[[str], Command]] = {
    "cancel": Cancel,
    "dictated": Dictated,
    "away": Away,
    "points": AccountForPoints,
}
_SENSES = {"increasing": 1, "decreasing": -1}
_ROADS: dict[str, Road] = {"main": "main", "loop": "loop"}
_Value = TypeVar("_Value")


def command_of(route: Route, line: str) -> Command | None:
    """None for a blank line. `show` is the host's own."""
    try:
        words = shlex.split(line, comments=True)
    except ValueError:
        raise InputError(f"{shown(line)}: a quotation mark is not closed") from None
    if not words:
        return None
    verb = words[0].lower()
    if verb not in USAGE:
        raise InputError(f"no command is called {shown(words[0])}; use {', '.join(USAGE)}")
    try:
        return _command(route, verb, words[1:])
    except (ValueError, KeyError):
        raise InputError(f"{shown(line.strip())}: write {USAGE[verb]}") from None


def _command(route: Route, verb: str, words: list[str]) -> Command:
    match verb, words:
        case "train", [address, name, *rest]:
            sense, road = _optional(rest, _SENSES), _optional(rest, _ROADS)
            if not rest:
                return Enrol(
                    int(address), name, _facing(route, 0.0, sense) if sense else None, road
                )
        case "order", [train, to, track]:
            return Issue(train, to, Goal(track.lower()))
        case "order", [train, to, track, "from", start]:
            return Issue(train, to, Goal(track.lower()), start)
        case _, [train] if verb in _OF_A_TRAIN:
            return _OF_A_TRAIN[verb](train)
        case "standing", [train, place, length, way, *rest]:
            front_m, road = _place_m(route, place), _optional(rest, _ROADS)
            if not rest:
                facing = _facing(route, front_m, _SENSES[way.lower()])
                return Standing(train, front_m, float(length), facing, road)
        case "block", [one, other, *purpose]:
            places_m = _place_m(route, one), _place_m(route, other)
            return BlockTrack(*places_m, " ".join(purpose) or "work")
        case "unblock", [number]:
            return Unblock(int(number))
    raise ValueError


def _optional(words: list[str], values: dict[str, _Value]) -> _Value | None:
    return values[words.pop(0).lower()] if words and words[0].lower() in values else None


def _facing(route: Route, at_m: float, sense: int) -> Direction:
    return Direction(route.posts.sense(at_m) * sense)


def _place_m(route: Route, word: str) -> float:
    bare = word.replace(".", "", 1).removeprefix("-").isdecimal()
    return along_m(route, f"km {word}" if bare else word, 1)
