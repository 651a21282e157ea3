"""Checks of what a lesson asks of its driver. docs/debrief.md describes each key."""

from msgspec.structs import replace

from cabunit.errors import InputError
from cabunit.files.text import folded, shown
from cabunit.route.model import Approach, Route
from cabunit.sim.places import along_m
from cabunit.training.scenario.format import USUAL_CRITERIA, Criterion, ScenarioFile, given
from cabunit.training.scenario.patterns import check_pattern

TAKES = {
    "reaches": ("above", "below"),
    "stops_at": ("within_m",),
    "takes_loop": (),
    "happens": ("after", "within_s"),
    "never": (),
    "brakes": ("after", "within_s"),
    "secures": (),
}
_ARGUMENTS = ("above", "below", "within_m", "after", "within_s")


def check_criterion(criterion: Criterion, file: ScenarioFile, route: Route, direction: int) -> None:
    kinds = given(criterion, *TAKES)
    if len(kinds) != 1:
        found = f", not {' and '.join(kinds)}" if kinds else ""
        raise InputError(f"needs exactly one of {', '.join(TAKES)}{found}")
    if stray := [key for key in given(criterion, *_ARGUMENTS) if key not in TAKES[kinds[0]]]:
        raise InputError(f"{kinds[0]} takes no {stray[0]}")
    names = [*USUAL_CRITERIA, *(each.name for each in file.criterion)]
    if names.count(criterion.name) > 1:
        raise InputError(f"another criterion is called {shown(criterion.name)}")
    if ";" in criterion.name:
        raise InputError("a name cannot hold `;`, which separates names in CSV")
    if criterion.above and criterion.below is not None and criterion.above >= criterion.below:
        raise InputError("no speed is both above and below those")
    for place in (criterion.reaches, criterion.stops_at):
        if place is not None:
            along_m(route, place, direction)
    for pattern in (criterion.happens, criterion.never, criterion.after):
        if pattern is not None:
            check_pattern(pattern, route)
    if criterion.takes_loop is not None:
        loop_end(route, criterion.takes_loop)


def with_model_only(file: ScenarioFile) -> ScenarioFile:
    """So that the model's actions can be checked as triggers are."""
    return replace(file, trigger=file.model)


def loop_end(route: Route, name: str) -> Approach:
    for end in route.approaches:
        if folded(name) in (folded(end.label), folded(f"{end.name} {end.end}")):
            return end
    example = next((f", such as '{end.name} {end.end}'" for end in route.approaches), "")
    raise InputError(f"the route has no loop end {shown(name)}{example}")
