"""Event patterns. A misspelt one would never match, and so pass a `never`; hence the checks."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from cabunit.control.alarms import TEXTS
from cabunit.control.refusals import Reason
from cabunit.core.events import Event
from cabunit.core.inputs import Button
from cabunit.core.link.orders import OrderState
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.position.model import GpsState
from cabunit.core.protections.loops.texts import REFUSALS, WORDINGS
from cabunit.core.screen.messages import MESSAGES
from cabunit.core.supervision.modes import Mode
from cabunit.core.supervision.status import Status
from cabunit.errors import InputError
from cabunit.files.text import shown
from cabunit.route.model import Route
from cabunit.route.signs import Goal
from cabunit.training.scenario.format import Pattern
from cabunit.units import KMH

_SPEED_TOLERANCE_KMH = 0.5
_Takes = type | tuple[str, ...]


def check_pattern(pattern: Pattern, route: Route, trains: Iterable[str] = ()) -> None:
    events, name = event_fields(route, trains), pattern.get("event")
    if name not in events:
        raise InputError(f"needs event = one of {', '.join(events)}")
    for field, wanted in pattern.items():
        takes = events[str(name)].get(field)
        if field == "event":
            continue
        if takes is None:
            fields = ", ".join(events[str(name)])
            raise InputError(f"a {name} event has no {shown(field)}; it has {fields}")
        if isinstance(takes, tuple):
            if not any(_like(word, wanted) for word in takes):
                words = ", ".join(map(repr, takes[:16]))
                raise InputError(f"{field} is never {shown(str(wanted))}; use one such as {words}")
        elif not isinstance(wanted, takes):
            words = {str: "text in quotes", float: "a number", bool: "true or false"}[takes]
            raise InputError(f"{field} must be {words}")


def matches(pattern: Pattern, event: Event, route: Route) -> bool:
    if pattern["event"] != event.event:
        return False
    return all(_agrees(field, wanted, event, route) for field, wanted in pattern.items())


def _agrees(field: str, wanted: str | float | bool, event: Event, route: Route) -> bool:
    if field == "event":
        return True
    found = event.fields.get("speed_kmh" if field == "speed" else field)
    if isinstance(wanted, str):
        return isinstance(found, str) and _like(found, wanted)
    if isinstance(wanted, bool) or not isinstance(found, int | float):
        return found is wanted
    if field != "speed":
        return abs(found - wanted) < 1
    return abs(found - route.units.to_mps(wanted) / KMH) <= _SPEED_TOLERANCE_KMH


def _like(text: str, wanted: object) -> bool:
    """Only `*` is special."""
    return fnmatchcase(text, str(wanted).replace("[", "[[]").replace("?", "[?]"))


def event_fields(route: Route, trains: Iterable[str] = ()) -> dict[str, dict[str, _Takes]]:
    devices = [each.name for each in route.approaches]
    devices += [each.name for each in route.signals] + [each.name for each in route.crossings]
    return {
        "icaps": {"text": _icaps_texts(route)},
        "target": {"speed": float, "cause": str},
        "status": {"status": _words(Status)},
        "brake": {"demand": _words(Brake), "cause": str},
        "mode": {"mode": _words(Mode)},
        "alert": {"key": _words(MESSAGES), "text": str},
        "gps": {"state": _words(GpsState)},
        "press": {"button": _words(Button), "accepted": bool},
        "radio_tx": {
            "message": ("poll", "set_loop", "advance_start", "withdraw", "report"),
            "to": _words(["CONTROL", "ORDERS", *devices]),
        },
        **_order_events(route, trains),
    }


def _order_events(route: Route, trains: Iterable[str]) -> dict[str, dict[str, _Takes]]:
    """The cab's; and control's, for a pattern that can be about these trains."""
    if route.territory is None:
        return {}
    names = _words(trains)
    events: dict[str, dict[str, _Takes]] = {
        "order": {
            "number": float,
            "state": _words(OrderState),
            "to": _words(each.name for each in route.territory.locations),
            "track": _words(Goal),
            "limit_m": float,
            "checked": bool,
        },
    }
    if not names:
        return events
    return events | {
        "refusal": {"train": names, "reason": _words(Reason), "text": str},
        "given_back": {"train": names},
        "alarm": {"train": names, "key": _words(TEXTS), "text": str},
    }


def _icaps_texts(route: Route) -> tuple[str, ...]:
    templates = sorted((each.text for each in WORDINGS.values()), key=lambda text: "{" in text)
    return _words(
        template.format(label=label, reason=reason)
        for template in templates
        for label in [approach.label for approach in route.approaches] or [""]
        for reason in REFUSALS.values()
    )


def _words(words: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(str, words)))
