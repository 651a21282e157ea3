import random
from copy import deepcopy

import pytest
from msgspec import Struct
from support.record import TRAIN, events_of, route, world

from cabunit.core.inputs import Button, GpsBytes, Press
from cabunit.sim.log_run import LogRun
from cabunit.training.desk import timeline as module
from cabunit.training.desk.timeline import Send, Timeline


@pytest.fixture(autouse=True)
def _few_close_snapshots(monkeypatch):
    monkeypatch.setattr(module, "_SNAPSHOT_STEPS", 10)
    monkeypatch.setattr(module, "_MOST_SNAPSHOTS", 8)


@pytest.fixture(scope="module")
def steps():
    """Ninety seconds in which a loop is requested."""
    run, made = world(), []
    while run.now_s < 90:
        made.append(run.step())
    return made


class Handle(Struct):
    position: float

    def __call__(self, run):
        run.plant.handle = self.position


@pytest.fixture(params=["world", "log"])
def make(request, steps):
    log = [(s.now_s, i) for s in steps for i in s.inputs if isinstance(i, GpsBytes)]
    return {
        "world": world,
        "log": lambda: LogRun(route(), [TRAIN], log, confirmed=True, presses_s=[30, 36]),
    }[request.param]


def test_a_seek_gives_exactly_what_playing_gave(make):
    plain, states, played = make(), {}, []
    while plain.now_s < 90:
        played.append(plain.step())
        states[plain.now_s] = plain.unit.state()
    timeline, dice = Timeline(make()), random.Random(1)
    for t_s in [*(dice.uniform(1, 90) for _ in range(15)), 90, 20, 20, 19.75, 40]:
        timeline.seek(t_s)
        assert timeline.run.now_s == min(at_s for at_s in states if at_s >= t_s)
        assert timeline.run.unit.state() == states[timeline.run.now_s]
    assert timeline.events == events_of(played)
    assert len(timeline._snapshots) <= 8


def test_indexing_finds_everything_and_returns_to_the_start(steps):
    log = [(s.now_s, i) for s in steps for i in s.inputs if isinstance(i, GpsBytes)]
    run = LogRun(route(), [TRAIN], log, confirmed=True)
    timeline, told, steps = Timeline(deepcopy(run)), [], []
    while not run.finished:
        steps.append(run.step())
    timeline.index(told.append)
    assert (timeline.events, timeline.rewound, told[-1]) == (events_of(steps), True, run.now_s)
    assert 90 <= len(timeline.trace) < len(steps) / 2
    assert timeline.step().output.events == steps[0].output.events
    timeline.seek(1e9)
    assert (timeline.run.finished, timeline.run.now_s) == (True, run.now_s)


def by_hand(actions, until_s):
    run, steps = world(driver=None), []
    while run.now_s < until_s:
        steps.append(run.step())
        for action in actions.get(run.now_s, ()) if run.now_s < until_s else ():
            action(run)
    return run, steps


def test_interventions_are_played_again_until_a_take_over_discards_them():
    press = Send(Press(Button.SET_FOR_LOOP))
    # Some of these fall on a snapshot's step.
    actions = {9.75: [Handle(1.0), Handle(0.1)], 29.75: [press], 36: [press], 50: [Handle(-0.5)]}
    timeline = Timeline(world(driver=None))
    for at_s, due in actions.items():
        timeline.seek(at_s)
        for action in due:
            timeline.intervene(action)
    for t_s in (60, 5, 30, 9.75, 45, 10, 60):
        timeline.seek(t_s)
        assert timeline.run.unit.state() == by_hand(actions, t_s)[0].unit.state()
    assert "REQUEST ACKNOWLEDGED" in [event.fields.get("text") for event in timeline.events]

    timeline.seek(29.75)
    assert timeline.rewound
    timeline.intervene(Handle(-0.2))
    assert (timeline.rewound, timeline.known_until_s) == (False, 29.75)
    assert max(timeline.event_times_s[-1], timeline.trace[-1].now_s) <= 29.75
    actions = {9.75: actions[9.75], 29.75: [Handle(-0.2)]}
    for t_s in (60, 20, 55, 60):
        timeline.seek(t_s)
        run, steps = by_hand(actions, t_s)
        assert timeline.run.unit.state() == run.unit.state()
    assert [step for _, step in timeline.history()] == steps
    assert timeline.events == events_of(steps)
