"""Judges a run from its recording, as far as that allows, and says how far."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from itertools import groupby

import msgspec
from msgspec.structs import replace

from cabunit.errors import InputError
from cabunit.record.header import Header
from cabunit.record.journey import Journey
from cabunit.record.setup import stored_setup
from cabunit.sim.wayside.view import DeviceView
from cabunit.training.assess.examiner import Examiner
from cabunit.training.assess.lesson import Lesson, lesson_of
from cabunit.training.assess.result import Result
from cabunit.training.assess.scene import Moment
from cabunit.training.scenario.load import load_scenario, shipped_scenarios

_DRIVES = {"The script drives": True, "The trainee drives": False}
_views = msgspec.msgpack.Decoder(DeviceView)


def result_of(journey: Journey) -> Result:
    header, caveats = journey.header, [f"This recording is incomplete: {f}." for f in journey.flaws]
    try:
        lesson = lesson_in(header)
        setup = stored_setup(journey.recording)
        examiner = Examiner(setup.route, setup.trains[0], lesson, has_brake=header.has_loco)
        for moment in _moments(journey):
            examiner.watch(moment)
    except (InputError, msgspec.MsgspecError, IndexError) as error:
        why = f"Not assessed: its lesson, route or train cannot be read ({error})."
        return Result("", (), (*caveats, why))
    if lesson and not header.lesson:
        caveats.append(f"Recorded before assessment, so judged by today's {lesson.name}.")
    elif lesson is None:
        caveats.append("No lesson was recorded with it, so no task was judged.")
    if lesson and lesson.rewound:
        caveats.append("It was taken up part-way through an earlier attempt, after a rewind.")
    if examiner.scene.now.truth is None:
        caveats.append(
            "The true train and the driver's controls were not recorded,"
            " so it was judged on the unit's own readings."
        )
    whole = not journey.flaws and bool(lesson or not header.scenario)
    return replace(examiner.result(), caveats=tuple(caveats), whole=whole)


def lesson_in(header: Header) -> Lesson | None:
    """An older recording has only its scenario's title, which may be a shipped one's."""
    if header.lesson:
        return msgspec.convert(header.lesson, Lesson)
    return _shipped_lesson(header.scenario, header.route) if header.scenario else None


@cache
def _shipped_lesson(title: str, route: str) -> Lesson | None:
    for name, shipped_title in shipped_scenarios().items():
        if shipped_title == title and (scenario := load_scenario(name)).route.name == route:
            return lesson_of(scenario, "script")
    return None


def _moments(journey: Journey) -> Iterator[Moment]:
    """One for each reading, and one for the last step, at which a lesson may have ended."""
    truths = journey.truths
    paired = groupby(zip(journey.events, journey.at_events, strict=True), lambda p: p[1].now_s)
    events = {now_s: [event for event, _ in group] for now_s, group in paired}
    drivers = {at.now_s: _DRIVES[note] for at, note in journey.notes if note in _DRIVES}
    changes = sorted((s, key, view) for key, views in journey.devices.items() for s, view in views)
    trace = list(journey.trace)
    if trace and truths.times_s and (later_s := truths.times_s[-1] - trace[-1].now_s) > 1e-3:
        trace.append(replace(trace[-1], now_s=truths.times_s[-1], t=trace[-1].t + later_s))
    devices: dict[str, DeviceView] = {}
    taken, scripted = 0, False
    for reading in trace:
        due = bisect_right(changes, reading.now_s + 1e-3, taken, key=lambda change: change[0])
        if due > taken:
            devices = devices | {key: _views.decode(view) for _, key, view in changes[taken:due]}
        taken, scripted = due, drivers.get(reading.now_s, scripted)
        truth = truths.at(reading.now_s)
        # A log's wayside is simulated, and nobody on the day could see it.
        yield Moment(
            reading, events.pop(reading.now_s, ()), truth, devices if truth else {}, scripted
        )
