"""Another run of the same line, to lay over a debrief's chart."""

from collections.abc import Sequence
from pathlib import Path

from msgspec import Struct

from cabunit.core.screen.instruments import Reading, worth_keeping
from cabunit.errors import InputError
from cabunit.files.text import folded
from cabunit.record.journey import Journey
from cabunit.record.papers import read_cover
from cabunit.record.reader import Recording
from cabunit.sim.truth import Truth, truth_of
from cabunit.training.assess.attempts import trainee_of
from cabunit.training.assess.recorded import lesson_in
from cabunit.training.assess.register import read_register
from cabunit.training.assess.run import LessonRun
from cabunit.training.debrief.evidence import distances_run
from cabunit.training.debrief.html import date_text
from cabunit.training.scenario.load import load_scenario

_SET_OFF_M = 50.0  # further than a standing train's position wanders


class Overlay(Struct, frozen=True):
    label: str
    run_m: list[float]  # on the chart's own axis
    trace: Sequence[Reading]
    truths: Sequence[Truth | None]


def overlay_for(journey: Journey, other: str) -> Overlay:
    """`other` is `model`, `previous` or a recording's file."""
    if other == "model":
        return _model(journey)
    path = _previous(journey) if other == "previous" else Path(other)
    run = Journey(Recording(path))
    if run.header.route != journey.header.route:
        raise InputError(f"{path}: was run on {run.header.route}, not on {journey.header.route}")
    name, own = (trainee_of(each, read_cover(each)) for each in (path, journey.recording.path))
    if name and folded(name) != folded(own):
        name = "Another trainee"  # this page is not deleted with their records
    truths = [run.truths.at(each.now_s) for each in run.trace]
    return _aligned(
        journey, f"{name or path.name}, {date_text(run.header.started)}", run.trace, truths
    )


def _model(journey: Journey) -> Overlay:
    header, path = journey.header, journey.recording.path
    if (lesson := lesson_in(header)) is None:
        raise InputError(f"{path}: is not a run of a lesson, so it has no model")
    # A shipped lesson is somewhere else on another machine.
    scenario = load_scenario(lesson.source if Path(lesson.source).is_file() else lesson.name)
    if (scenario.title, scenario.route.name) != (header.scenario, header.route):
        raise InputError(f"{scenario.source}: is no longer the lesson of {path}")
    run, truths = LessonRun(scenario, "model"), []
    trace: list[Reading] = []
    while not run.finished:
        reading = run.step().output.reading
        if worth_keeping(reading, trace[-1] if trace else None, eventful=run.finished):
            trace.append(reading)
            truths.append(truth_of(run.plant))
    return _aligned(journey, "Model", trace, truths)


def _previous(journey: Journey) -> Path:
    path = journey.recording.path
    name = trainee_of(path, read_cover(path))
    attempts = read_register([path.parent], name).attempts if name else []
    title = journey.header.scenario or journey.header.route
    same = [each.path for each in attempts if each.title == title]
    if path not in same[1:]:
        raise InputError(f"{path}: its folder has no earlier attempt by the same trainee")
    return same[same.index(path) - 1]


def _aligned(
    journey: Journey, label: str, trace: Sequence[Reading], truths: Sequence[Truth | None]
) -> Overlay:
    """So that the same place is at the same distance, until either train sets back."""
    run_m = distances_run(trace)
    own, other = _outset(journey.trace, distances_run(journey.trace)), _outset(trace, run_m)
    shift_m = 0.0
    if own and other:
        if own[1] != other[1]:
            raise InputError(f"{label}: ran the other way")
        shift_m = other[0] - own[0]
    return Overlay(label, [each + shift_m for each in run_m], trace, truths)


def _outset(trace: Sequence[Reading], run_m: Sequence[float]) -> tuple[float, int] | None:
    """Where the run began, as a figure that rises the way it set off, and that way."""
    placed = [(r.along_m, m) for r, m in zip(trace, run_m, strict=True) if r.along_m is not None]
    for at_m, far_m in placed:
        if far_m - placed[0][1] > _SET_OFF_M:
            way = 1 if at_m > placed[0][0] else -1
            return way * at_m - far_m, way
    return None
