"""What a lesson asks of its driver, and the styles that can drive it in a trainee's place."""

import dataclasses

from msgspec import Struct
from msgspec.structs import fields, replace

from cabunit.training.scenario.format import Criterion, Driver, End, Trigger
from cabunit.training.scenario.load import Scenario

_MOMENT = ("at", "at_s", "at_stand", "when", "delay_s", "then", "of")


class Lesson(Struct, frozen=True):
    """A recording's header holds it, so a run is judged as it was set. New fields need defaults."""

    name: str
    direction: int
    end: End = End()
    takes_loops: bool = False
    buttons: tuple[str, ...] = ()  # that the lesson calls for
    criteria: tuple[Criterion, ...] = ()
    waived: tuple[str, ...] = ()
    source: str = ""  # the scenario's file
    driver: str = ""  # the style that stood in for the trainee, or `script`
    rewound: bool = False  # the run was taken up part-way through an earlier attempt

    def __deepcopy__(self, memo: object) -> "Lesson":
        return self


def lesson_of(scenario: Scenario, driver: str = "") -> Lesson | None:
    """A free drive is no lesson."""
    file = scenario.file
    if not scenario.name:
        return None
    buttons = {str(each.press) for each in (*file.trigger, *file.model) if each.press}
    buttons |= {str((each.happens or {}).get("button", "")) for each in file.criterion}
    return Lesson(
        scenario.name,
        int(scenario.start.direction),
        file.end,
        file.driver.takes_loops,
        tuple(sorted(buttons - {""})),
        file.criterion,
        file.assessment.waive,
        scenario.source,
        driver,
    )


def driven_by(scenario: Scenario, style: str) -> Scenario:
    """The same railway, with that style in place of the script's driving.

    The model drives carefully and answers the screen. It follows `[[model]]`, or failing that
    the script's presses and stops, but never the script's bad driving.
    """
    file = scenario.file
    is_model = style == "model"
    follows_script = is_model and not file.model
    if follows_script and _is_a_manoeuvre(scenario):
        return scenario
    triggers = tuple(
        each if not _drives(each) or (follows_script and _is_sound(each)) else _idle(each)
        for each in file.trigger
    )
    if is_model:
        # Where trains need orders, a driver who takes loops takes only the ordered ones.
        takes_loops = file.driver.takes_loops or scenario.route.territory is not None
        driver = Driver("careful", takes_loops, acknowledges=True, accepts_orders=True)
        triggers += file.model
    else:
        # With no order a bad driver could not move, and would fail for the wrong reason.
        accepts = file.driver.accepts_orders and style in ("reckless", "steady")
        driver = replace(Driver(accepts_orders=accepts), style=style)
    return dataclasses.replace(scenario, file=replace(file, driver=driver, trigger=triggers))


def _drives(trigger: Trigger) -> bool:
    return trigger.by_driver and trigger.train is None


def _is_a_manoeuvre(scenario: Scenario) -> bool:
    """A script that waits at a stand, and then sets off, shows how the lesson is done."""
    own = [each for each in scenario.file.trigger if _drives(each)]
    waits = scenario.file.driver.style == "manual" and not scenario.start.speed_mps
    sets_off = any(each.driver == "careful" or each.stop_at is not None for each in own)
    return waits and sets_off and all(each.driver != "reckless" for each in own)


def _is_sound(trigger: Trigger) -> bool:
    return trigger.handle is None and trigger.driver in (None, "careful")


def _idle(trigger: Trigger) -> Trigger:
    """It keeps its moment, which the triggers after it and the lesson's end may wait for."""
    names = (field.name for field in fields(Trigger))
    return Trigger(**{name: getattr(trigger, name) for name in names if name in _MOMENT})
