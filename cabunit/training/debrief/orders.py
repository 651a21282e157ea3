"""The story of a run's train orders: the cab's word on its own, and control's on the rest."""

from collections.abc import Iterator, Mapping

from msgspec import Struct

from cabunit.control.register import ControlEvent
from cabunit.record.control_log import ControlLog
from cabunit.route.model import Route
from cabunit.sim.traffic import OWN
from cabunit.training.clock import clock_text
from cabunit.training.debrief.evidence import Evidence
from cabunit.training.debrief.html import table, tight, wide
from cabunit.training.scenario.orders import control_words, limit_words

_STEPS = {"confirmed": "Accepted", "in_effect": "In effect"}


class Step(Struct, frozen=True):
    at_s: float  # on the run's clock
    train: str
    what: str
    detail: str
    weight: str = "note"


def order_steps(seen: Evidence, log: ControlLog, route: Route) -> list[Step]:
    told = (_of_control(seen, at_s, said, route) for at_s, said in log.events)
    steps = [*filter(None, told), *_of_the_cab(seen)]
    return sorted(steps, key=lambda step: step.at_s)


def orders_table(seen: Evidence, steps: list[Step]) -> str:
    rows = (
        f'<tr class="{step.weight}">{tight(clock_text(max(step.at_s - seen.origin_s, 0.0)))}'
        f'{tight(step.train)}<td class="tight"><span class="kind">{step.what}</span></td>'
        f"{wide(step.detail) if step.train == OWN else wide('', step.detail)}</tr>"
        for step in steps
    )
    return table(("Time", "Train", "Step", "What"), rows)


def _of_the_cab(seen: Evidence) -> Iterator[Step]:
    on_offer = ""
    for event, at in zip(seen.journey.events, seen.journey.at_events, strict=True):
        match event.as_dict():
            case {"event": "order", "state": str(state)} as said:
                said["number"] = f"{said['number']:.0f}"  # a recording gives it back as a float
                words = _order_words(seen, said)
                if state == "offered":
                    on_offer = f"order {said['number']}"
                if not said.get("checked", True):
                    words += ". Written, and not checked by control"
                yield Step(at.now_s, OWN, _STEPS.get(state, state.capitalize()), words)
            case {"event": "press", "button": "accept_order", "accepted": True}:
                yield Step(at.now_s, OWN, "Accepted", f"The driver accepts {on_offer or 'it'}")
            case {"event": "press", "button": "train_complete", "accepted": True}:
                yield Step(at.now_s, OWN, "Complete", "The driver confirms the train complete")


def _of_control(seen: Evidence, at_s: float, said: ControlEvent, route: Route) -> Step | None:
    train = str(said.get("train") or "")
    match said:
        case {"event": "order", "cancels": True, "state": "offered"}:
            return Step(at_s, train, "Offered", f"Order {said['number']} is a cancellation")
        case {"event": "order", "state": str(state)} if train != OWN:
            return Step(
                at_s, train, _STEPS.get(state, state.capitalize()), _order_words(seen, said)
            )
        case {"event": "given_back", "to_m": int(to_m) | float(to_m)}:
            return Step(at_s, train, "Given back", f"The track up to {seen.place_text(to_m)}")
        case {"event": "refused", "text": str(text)}:
            return Step(at_s, train, "Refused", f"Control refuses: {text}", "caution")
        case {"event": "alarm", "text": str(text)}:
            return Step(at_s, train, "Alarm", f"At control: {text}", "alarm")
        case {"event": "block"}:
            return Step(at_s, "", "Block", control_words(said, route))
    return None


def _order_words(seen: Evidence, said: Mapping[str, object]) -> str:
    if said.get("cancels"):
        return f"Order {said['number']}, a cancellation"
    words, limit_m = (
        f"Order {said['number']}, {limit_words(said['to'], said['track'])}",
        said["limit_m"],
    )
    if isinstance(limit_m, int | float) and said["track"] != "shunt":
        return f"{words}, {seen.place_text(limit_m)}"
    return words
