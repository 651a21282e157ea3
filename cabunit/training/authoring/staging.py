"""What was done to a run at the desk, as a scenario that does the same."""

from collections.abc import Callable
from math import ceil, inf
from pathlib import Path
from typing import Any

from msgspec import to_builtins

from cabunit.control.commands import Issue
from cabunit.core.events import Event
from cabunit.core.inputs import Button, Press
from cabunit.files.disk import read_bytes
from cabunit.sim.drivers import DRIVERS, named_driver
from cabunit.sim.fault_table import Fault
from cabunit.sim.faults import Clearance, ClearOne, Injection
from cabunit.sim.run import Step
from cabunit.sim.world import LEAD_IN_S
from cabunit.training.authoring.document import with_item, with_value, without_item
from cabunit.training.authoring.new_lesson import blank_lesson
from cabunit.training.authoring.scenario_draft import ScenarioDraft, retitled, text_of
from cabunit.training.clock import clock_text
from cabunit.training.desk.desk import Desk
from cabunit.training.desk.run import (
    Armed,
    AskControl,
    Disarm,
    Dynamic,
    HandOver,
    Notch,
    Select,
    SetDevice,
    TrainingRun,
)
from cabunit.training.desk.timeline import Send
from cabunit.training.scenario.load import Scenario
from cabunit.training.scenario.orders import ORDER_ACTIONS
from cabunit.training.scenario.run import ScenarioRun
from cabunit.units import MILE_M, Units

_Table = dict[str, object]
_SHORTEST_S = 60.0  # a free drive that has gone no further has only been set up


def staged_lesson(
    desk: Desk, progress: Callable[[float], object] = lambda _: None
) -> tuple[ScenarioDraft, str]:
    """And, in words, whether its script does reproduce the run. It is run to find out."""
    stage, events = _Stage(desk.simulated().scenario), list[Event]()
    until_s = max(desk.known_until_s, 1.0)
    run: Any = None
    for run, done in desk.timeline.retold():
        if isinstance(done, Step):
            stage.follow(run)
            events += done.output.events
            progress(run.now_s / until_s / 2)
        else:
            stage.take(run, done)
    draft = ScenarioDraft(stage.text(run, desk.path), desk.path)
    if draft.scenario is None:
        return draft, ""
    return draft, _compared(draft.scenario, events, until_s, progress)


class _Stage:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._triggers: list[tuple[Armed | None, _Table]] = []
        self._before_m = self._furthest_m = -inf  # how far the front had got, a step ago and now
        self._levers: _Table = {}  # as the last of these triggers left them
        self._selector = "forward"
        self._waiting: list[Armed] = []

    def follow(self, run: TrainingRun) -> None:
        x_m = self._scenario.start.direction * run.plant.dynamics.front_m
        self._before_m, self._furthest_m = self._furthest_m, max(self._furthest_m, x_m)
        self._waiting = list(run.armed)

    def take(self, run: TrainingRun, action: object) -> None:
        match action:
            case Injection():
                self._railway(run, _fault(action))
            case Clearance(name=name, device=device):
                self._railway(run, {"clear": name or "all", "device": device})
            case ClearOne(fault=fault):
                self._railway(run, {"clear": fault.name, "device": fault.device})
                for other in run.plant.injected:  # restrictions, which `clear` cannot tell apart
                    if (other.name, other.device) == (fault.name, fault.device):
                        self._railway(run, _fault(other))
            case SetDevice(device=device, state=state):
                self._railway(run, {"device": device, "state": state})
            case AskControl():
                self._railway(run, _asked(run, action))
            case Armed(at_s=at_s):
                moment = (
                    {"at": action.when} if at_s is None else {"at_s": round(at_s - LEAD_IN_S, 3)}
                )
                self._triggers.append((action, moment | _fault(action.fault)))
            case Disarm():
                gone = [each for each in self._waiting if each not in run.armed]
                self._triggers = [each for each in self._triggers if each[0] not in gone]
            case HandOver() | Notch() | Dynamic() | Select():
                self._controls(run)
            case Send(item=Press(button=button)):
                enters = button is Button.CONFIRM_TRAIN
                self._driver(run, {"enter_train": True} if enters else {"press": button.value})
        self._waiting = list(run.armed)

    def text(self, run: TrainingRun, path: Path | None) -> str:
        scenario = self._scenario
        if path:
            text = retitled(text_of(read_bytes(path), path), "staged")
        else:
            sources = scenario.route_source, scenario.train_source
            text = blank_lesson(
                f"Staged on {scenario.route.name}", scenario.route, sources, scenario.start
            )
            text = with_value(text, ("driver", "style"), "manual")
        followed = False  # by a trigger that waits for it
        for index, trigger in reversed(list(enumerate(scenario.file.trigger))):
            if not followed and any(trigger is each for each in run.skipped):
                text = without_item(text, "trigger", index)
            else:
                followed = trigger.then
        for _, table in self._triggers:
            text = with_item(text, "trigger", {k: v for k, v in table.items() if v is not None})
        if run.endless or not (path or run.armed or run.elapsed_s < _SHORTEST_S):
            ends = {"place": None, "standing_s": None, "time_s": 60 * ceil(run.elapsed_s / 60)}
            for key, value in ends.items():
                text = with_value(text, ("end", key), value)
        return text

    def _railway(self, run: TrainingRun, action: _Table) -> None:
        """At a place where it can be, so that it meets a faster or slower trainee there too."""
        route = self._scenario.route
        posted_m = route.posts.posted_m(run.plant.dynamics.front_m)
        miles = route.units is Units.MPH and posted_m > 1
        for near_m in (posted_m + off_m for off_m in (0, -1, 1)) if run.elapsed_s else ():
            place = f"{near_m / MILE_M:.4f} mi" if miles else round(near_m / 1000, 3)
            inside = 2 < run.plant.dynamics.front_m < route.track.length_m - 2
            if inside and self._before_m < self._scenario.ahead_m(place) <= self._furthest_m:
                self._triggers.append((None, {"at": place, **action}))
                return
        self._driver(run, action)

    def _driver(self, run: TrainingRun, action: _Table) -> None:
        self._triggers.append((None, {"at_s": run.elapsed_s, **action}))

    def _controls(self, run: TrainingRun) -> None:
        plant = run.plant
        if (selector := plant.selector.name.lower()) != self._selector:
            self._selector = selector
            self._driver(run, {"selector": selector})
        levers: _Table = {
            "handle": plant.handle,
            "dynamic": plant.dynamic_brake or None,
            "emergency": plant.emergency or None,
        }
        if run.scripted:
            styles = {type(named_driver(style, 0.0)): style for style in DRIVERS}
            levers = {"driver": styles.get(type(run.driver), "careful")}
        if levers != self._levers:
            self._levers = levers
            last = self._triggers[-1][1] if self._triggers else {}
            if "handle" in last and "handle" in levers and last["at_s"] == run.elapsed_s:
                self._triggers.pop()  # it only passed through that notch
            self._driver(run, levers)


def _fault(fault: Fault) -> _Table:
    fields = to_builtins(fault)
    return {"fault": fields.pop("name"), **fields}


def _asked(run: TrainingRun, action: AskControl) -> _Table:
    """An order that control allows now is told to wait, so that a slower trainee gets it too."""
    fields, command = to_builtins(action.trigger), action.command(run)
    table = {key: fields[key] for key in ("train", *ORDER_ACTIONS) if fields[key]}
    controller = run.traffic.controller
    if controller and isinstance(command, Issue):
        table["order"]["wait"] = controller.unhindered(command)
    return table


def _compared(
    scenario: Scenario, events: list[Event], until_s: float, progress: Callable[[float], object]
) -> str:
    run, again = ScenarioRun(scenario), list[Event]()
    while run.now_s < until_s and not run.finished:
        again += run.step().output.events
        progress(0.5 + run.now_s / until_s / 2)
    differing = [one for one, other in zip(events, again, strict=False) if one != other]
    if differing := differing + events[len(again) :] + again[len(events) :]:
        return f"Its script's run differs from yours from {clock_text(differing[0].t)} on."
    unmet = sum(not each.met for each in run.outcomes()) if run.finished else 0
    return "Its script reproduces your run, event for event." + (
        f" That run misses {unmet} of its expectations." if unmet else ""
    )
