"""What a lesson asks of its driver, and the styles that can drive it in a trainee's place."""

import dataclasses

from msgspec import Struct
from msgspec.structs import fields, replace

from cabunit.training.scenario.format import Criterion, Driver, End, ScenarioFile, Trigger
from cabunit.training.scenario.load import Scenario

_MOMENT = ("at", "at_s", "at_stand", "when", "delay_s", "then", "of")
_SECURE = Criterion("secure_train", secures=True)
_SECURING = (Trigger(handle=-1.0), Trigger(at_s=3.0, selector="neutral"))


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
    file = _completed(scenario)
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
    file = _completed(scenario)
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


def _completed(scenario: Scenario) -> ScenarioFile:
    """With no word on the driver, a scenario gets the tasks that its script makes plain."""
    file = scenario.file
    if file.criterion or file.model:
        return file
    if _is_left_standing(scenario):
        return replace(file, criterion=(_SECURE,), model=_SECURING)
    passed = {each.passes for each in file.expect if each.train is None}
    loops = [e.device for e in file.expect if e.shows == "loop" and f"{e.device} points" in passed]
    if loops and not file.driver.takes_loops:  # or the usual `loop` asks for it
        return replace(file, criterion=(Criterion("enter_loop", takes_loop=loops[0]),))
    return file


def _is_left_standing(scenario: Scenario) -> bool:
    """Its script only takes the brake off."""
    triggers = scenario.file.trigger
    return (
        _waits(scenario)
        and scenario.file.end.place is None
        and all(each.at is None and each.order is None for each in triggers)
        and {each.handle for each in triggers if _drives(each) and not each.selector} == {0}
    )


def _waits(scenario: Scenario) -> bool:
    return scenario.file.driver.style == "manual" and not scenario.start.speed_mps


def _drives(trigger: Trigger) -> bool:
    return trigger.by_driver and trigger.train is None


def _is_a_manoeuvre(scenario: Scenario) -> bool:
    """A script that waits at a stand, and then sets off, shows how the lesson is done."""
    own = [each for each in scenario.file.trigger if _drives(each)]
    sets_off = any(each.driver == "careful" or each.stop_at is not None for each in own)
    return _waits(scenario) and sets_off and all(each.driver != "reckless" for each in own)


def _is_sound(trigger: Trigger) -> bool:
    return trigger.handle is None and trigger.driver in (None, "careful")


def _idle(trigger: Trigger) -> Trigger:
    """It keeps its moment, which the triggers after it and the lesson's end may wait for."""
    names = (field.name for field in fields(Trigger))
    return Trigger(**{name: getattr(trigger, name) for name in names if name in _MOMENT})
