"""What a scenario asks of train control, and what control says back."""

from collections.abc import Iterator

from cabunit.control.commands import (
    AccountForPoints,
    BlockTrack,
    Cancel,
    Command,
    Dictated,
    Unblock,
)
from cabunit.control.register import ControlEvent
from cabunit.core.events import Event
from cabunit.route.model import Route
from cabunit.sim.controller import issue_of, territory_of
from cabunit.sim.places import along_m, place_text
from cabunit.sim.traffic import OWN, Traffic
from cabunit.training.scenario.format import Trigger

ORDER_ACTIONS = ("order", "cancel_order", "block", "unblock", "by_voice")
REFUSES = "Control refuses"
_HEARD_AS = {"refused": "refusal", "given_back": "given_back", "alarm": "alarm"}
CONTROLS = ("order", *_HEARD_AS.values())  # the events that control can tell of


def asked_of(traffic: Traffic, trigger: Trigger, route: Route, direction: int) -> Command:
    """In a run, where a driver can say how the train really stands."""
    train = traffic.name(trigger.train)
    match trigger.by_voice:
        case "standing":
            return traffic.standing(train)
        case "points":
            return AccountForPoints(train)
        case "dictated":
            return Dictated(train)
    return command_of(trigger, train, route, direction)


def command_of(trigger: Trigger, train: str, route: Route, direction: int) -> Command:
    """InputError for a name that the route lacks. All else is for control to refuse."""
    territory_of(route)
    if trigger.order:
        return issue_of(route, train, trigger.order.to, trigger.order.track)
    if trigger.block:
        start, end = trigger.block.start, trigger.block.end
        return BlockTrack(along_m(route, start, direction), along_m(route, end, direction))
    return Cancel(train) if trigger.unblock is None else Unblock(trigger.unblock)


def control_events(traffic: Traffic, t: float, *, for_the_cab: bool = False) -> list[Event]:
    """Those of its last step that a pattern can name.

    With `for_the_cab`, its word on the first train's orders stands in for an unseen cab's.
    """
    events = []
    for said in traffic.controller.events if traffic.controller else ():
        name = _HEARD_AS.get(str(said["event"]))
        if for_the_cab and (said["event"], said.get("train")) == ("order", OWN):
            name = "order"
        if name:
            events.append(Event(t, name, None, {k: v for k, v in said.items() if k != "event"}))
    return events


def limit_words(to: object, track: object) -> str:
    if track == "shunt":
        return f"shunt at {to}"
    return f"to {to}" if track == "end" else f"to {to} {str(track).replace('_', ' ')}"


def control_news(traffic: Traffic, route: Route) -> Iterator[str]:
    """Its last step, in words."""
    for said in traffic.controller.events if traffic.controller else ():
        if words := control_words(said, route):
            yield words


def control_words(said: ControlEvent, route: Route) -> str:
    match said:
        case {"event": "order", "cancels": True, "state": "offered", "train": train}:
            return f"Control offers to cancel the order of {train}"
        case {"event": "order", "state": "offered", "number": number, "train": train}:
            return (
                f"Control offers {train} order {number}: {limit_words(said['to'], said['track'])}"
            )
        case {"event": "order", "state": str(state), "number": number, "train": train}:
            words = f"Order {number} for {train} is {state.replace('_', ' ')}"
            return "" if state == "confirmed" else words
        case {"event": "given_back", "train": train, "to_m": int(to_m) | float(to_m)}:
            return f"Control has the track behind {train} back, up to {place_text(route, to_m)}"
        case {"event": "refused", "text": text}:
            return f"{REFUSES}: {text}"
        case {"event": "alarm", "train": train, "text": text}:
            return f"Alarm at control for {train}: {text}"
        case {"event": "block", "from_m": int(from_m), "to_m": int(to_m), "number": number}:
            stretch = f"{place_text(route, from_m)} to {place_text(route, to_m)}"
            return f"Block {number} is {'on' if said['state'] == 'blocked' else 'off'}: {stretch}"
    return ""
