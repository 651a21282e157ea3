"""Finding a scenario, reading it, and checking it against its route."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from cabunit.core.braking.train import Train
from cabunit.core.link.messages import Aspect, Indicator, Kind, Showing
from cabunit.errors import InputError
from cabunit.files.disk import exists, is_absent, is_file
from cabunit.files.text import shown
from cabunit.files.toml import read_toml
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train, shipped_trains
from cabunit.resources import GEODATA_DIR
from cabunit.route.model import Route
from cabunit.sim.faults import Clearance, Injection
from cabunit.sim.lineside import simulated_signer
from cabunit.sim.places import along_m, start_at
from cabunit.sim.plant import Start
from cabunit.sim.traffic import OWN, check_name, check_room, spelled
from cabunit.sim.wayside import Wayside
from cabunit.sim.wayside.indicators import PointsState
from cabunit.training.scenario.criteria import check_criterion, with_model_only
from cabunit.training.scenario.format import (
    VERSION,
    Criterion,
    Expect,
    Place,
    ScenarioFile,
    Trigger,
    given,
)
from cabunit.training.scenario.orders import ORDER_ACTIONS, command_of
from cabunit.training.scenario.patterns import check_pattern

T = TypeVar("T")

_SHIPPED_DIR = GEODATA_DIR / "scenarios"
_MOMENTS = ("at", "at_s", "at_stand", "when")
_ACTIONS = (
    "fault",
    "clear",
    "state",
    "press",
    "driver",
    "handle",
    "selector",
    "stop_at",
    "restart_s",
    "change_ends",
    "enter_train",
    *ORDER_ACTIONS,
)
_TAKES = {
    "fault": ("device", "value", "place", "length_m"),
    "clear": ("device",),
    "state": ("device",),
    "handle": ("dynamic", "emergency"),
}
_ARGUMENTS = (*_TAKES["fault"], *_TAKES["handle"])
_OUTCOMES = ("happens", "never", "stops_before", "passes", "shows", "judge")
SHOWS = {
    Kind.LOOP: tuple(Indicator),
    Kind.SIGNAL: tuple(Aspect),
    Kind.CROSSING: ("ok", "no_hsok", "unhealthy"),
    Kind.CONTROL: ("ok",),
    Kind.INDICATOR: tuple(Showing),
    Kind.POINTS: tuple(PointsState),
}
# For the editor: the keys of which a table has one, each with the keys that go with it.
_Keys = dict[str, tuple[str, ...]]
MOMENT_KEYS: _Keys = dict.fromkeys(_MOMENTS, ())
ACTION_KEYS: _Keys = {key: _TAKES.get(key, ()) for key in _ACTIONS}
OUTCOME_KEYS: _Keys = {
    key: {"passes": ("above", "below"), "shows": ("device",)}.get(key, ()) for key in _OUTCOMES
}


@dataclass(frozen=True, eq=False)
class Scenario:
    """Checked, and never changed, so snapshots of a run share it."""

    name: str
    file: ScenarioFile
    route: Route
    trains: tuple[Train, ...]  # its own, then the others that Data Entry offers
    start: Start
    route_source: str  # as `--route` takes it
    train_source: str
    others: Mapping[str, tuple[Train, Start]] = field(default_factory=dict)  # by name
    source: str = field(default="", kw_only=True)  # its file

    def __deepcopy__(self, memo: object) -> "Scenario":
        return self

    @property
    def title(self) -> str:
        return self.file.title

    @property
    def briefing(self) -> str:
        return self.file.briefing.strip()

    def seen_from(self, other: str | None) -> "Scenario":
        """With that other train, if one is named, as its own."""
        if other is None:
            return self
        train, start = self.others[spelled(other, list(self.others))]
        return replace(self, trains=(train,), start=start)

    def ahead_m(self, place: Place) -> float:
        """A place, as a figure that rises the way the train faces at the start."""
        return self.start.direction * along_m(self.route, place, self.start.direction)


def shipped_scenarios() -> dict[str, str]:
    """Each name, with its title."""
    paths = sorted(_SHIPPED_DIR.glob("*.toml"))
    return {path.stem: read_toml(path, ScenarioFile, version=VERSION).title for path in paths}


def find_scenario(name_or_path: str) -> Path:
    """A file of the user's own outranks a shipped scenario of the same name."""
    shipped = {path.stem: path for path in sorted(_SHIPPED_DIR.glob("*.toml"))}
    if name_or_path in shipped and not is_file(name_or_path):
        return shipped[name_or_path]
    if is_absent(name_or_path):
        raise InputError(
            f"{name_or_path}: no such file; the shipped scenarios are {', '.join(shipped)}"
        )
    return Path(name_or_path)


def load_scenario(name_or_path: str | Path) -> Scenario:
    """The InputError lists every problem that can be found without running it."""
    path = find_scenario(str(name_or_path))
    return checked_scenario(path, read_toml(path, ScenarioFile, version=VERSION))


def checked_scenario(path: Path, file: ScenarioFile) -> Scenario:
    route_source = source_beside(path, file.route)
    route = _within(f"{path}: route", load_route, route_source)
    train_source = source_beside(path, file.train) if file.train else route.demo_train
    train = _within(f"{path}: train", load_train, train_source)
    begin = file.start
    start = _within(
        f"{path}: start",
        start_at,
        route,
        train,
        begin.place,
        begin.direction,
        begin.speed,
        begin.track,
    )
    trains = (train, *shipped_trains())
    others = _other_trains(path, file, route)
    scenario = Scenario(path.stem, file, route, trains, start, route_source, train_source, others)
    scenario = replace(scenario, source=str(path.absolute()))
    if problems := list(_problems(scenario)):
        raise InputError("\n".join(f"{path}: {problem}" for problem in problems))
    return scenario


def _other_trains(path: Path, file: ScenarioFile, route: Route) -> dict[str, tuple[Train, Start]]:
    others: dict[str, tuple[Train, Start]] = {}
    for number, each in enumerate(file.other_train, 1):
        where = f"{path}: other_train[{number}]"
        _within(where, check_name, each.name, list(others))
        source = source_beside(path, each.train) if each.train else route.demo_train
        train = _within(where, load_train, source)
        start = _within(
            where, start_at, route, train, each.place, each.direction, each.speed, each.track
        )
        others[each.name] = train, start
    return others


def injection_of(trigger: Trigger) -> Injection:
    assert trigger.fault is not None
    return Injection(trigger.fault, trigger.device, trigger.value, trigger.place, trigger.length_m)


def clearance_of(trigger: Trigger) -> Clearance:
    return Clearance(None if trigger.clear == "all" else trigger.clear, trigger.device)


def source_beside(path: Path, name: str) -> str:
    """Paths count from the scenario's folder, so that it runs the same from anywhere."""
    beside = path.parent / name.replace("\\", "/")
    is_path = bool(set(name) & set("/\\."))
    return str(beside) if name and (is_path or exists(beside)) else name


def _within(where: str, work: Callable[..., T], *arguments: object) -> T:
    try:
        return work(*arguments)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _problems(scenario: Scenario) -> Iterator[str]:
    file, wayside = scenario.file, Wayside(scenario.route, simulated_signer(0), 0)
    checks: list[tuple[str, Callable[..., object], tuple[object, ...]]] = [
        ("driver", _check_driver, ()),
        ("other_train", _check_room, ()),
        ("end", _check_ahead, (file.end.place,)),
        *((f"trigger[{n}]", _check_trigger, (t, wayside)) for n, t in enumerate(file.trigger, 1)),
        *((f"expect[{n}]", _check_expect, (e, wayside)) for n, e in enumerate(file.expect, 1)),
        *((f"criterion[{n}]", _check_criterion, (c,)) for n, c in enumerate(file.criterion, 1)),
        *((f"model[{n}]", _check_model, (t, wayside)) for n, t in enumerate(file.model, 1)),
    ]
    for where, check, arguments in checks:
        try:
            check(scenario, *arguments)
        except InputError as error:
            yield f"{where}: {error}"


def _check_driver(scenario: Scenario) -> None:
    driver = scenario.file.driver
    if driver.style == "manual" and (driver.takes_loops or driver.acknowledges):
        raise InputError("a manual driver does only what triggers say; use press triggers")


def _check_room(scenario: Scenario) -> None:
    every = {OWN: (scenario.trains[0], scenario.start), **scenario.others}
    spans = {name: (at.span(train.length_m), at.in_loop) for name, (train, at) in every.items()}
    check_room(scenario.route, spans)


def _check_ahead(scenario: Scenario, place: Place | None) -> None:
    start = scenario.start
    if place is not None and scenario.ahead_m(place) < start.direction * start.along_m - 0.01:
        raise InputError(f"{shown(str(place))} is behind the train at the start")


def _one_of(keys: list[str], allowed: tuple[str, ...]) -> str:
    if len(keys) != 1:
        found = f", not {' and '.join(keys)}" if keys else ""
        raise InputError(f"needs exactly one of {', '.join(allowed)}{found}")
    return keys[0]


def _check_trigger(scenario: Scenario, trigger: Trigger, wayside: Wayside) -> None:
    route = scenario.route
    if trigger.then and trigger is scenario.file.trigger[0]:
        raise InputError("`then` needs a trigger before it")
    if moments := given(trigger, *_MOMENTS):
        _one_of(moments, _MOMENTS)
    action = _one_of(given(trigger, *_ACTIONS), _ACTIONS)
    if stray := [key for key in given(trigger, *_ARGUMENTS) if key not in _TAKES.get(action, ())]:
        hint = "; `at` says where a trigger fires" if stray[0] == "place" else ""
        raise InputError(f"{action} takes no {stray[0]}{hint}")
    _check_places(scenario, trigger)
    if trigger.when is not None:
        check_pattern(trigger.when, route, () if trigger.of else [OWN, *scenario.others])
    if action == "fault":
        injection_of(trigger).check(route, has_loco=scenario.file.brake_link)
        if trigger.place is not None:
            scenario.ahead_m(trigger.place)
    elif action == "clear" and (name := clearance_of(trigger).name):
        Injection(name, trigger.device).check(route, has_loco=scenario.file.brake_link)
    elif trigger.state is not None:
        if trigger.device is None:
            raise InputError("state needs a device")
        wayside.set_state(trigger.device, trigger.state)


def _check_places(scenario: Scenario, trigger: Trigger) -> None:
    if trigger.of is not None and not given(trigger, "at", "at_stand", "when"):
        raise InputError("`of` goes with at, at_stand or when; `train` says whom the action is for")
    if trigger.train is not None and (wayside := given(trigger, "state", "block", "unblock")):
        raise InputError(f"{wayside[0]} takes no train")
    if trigger.by_control:
        command_of(trigger, OWN, scenario.route, scenario.start.direction)
    for place, name in ((trigger.at, trigger.of), (trigger.stop_at, trigger.train)):
        seen = scenario.seen_from(name)
        if trigger.then and place is not None:  # by then the train may be anywhere
            seen.ahead_m(place)
        else:
            _check_ahead(seen, place)


def _check_criterion(scenario: Scenario, criterion: Criterion) -> None:
    check_criterion(criterion, scenario.file, scenario.route, scenario.start.direction)


def _check_model(scenario: Scenario, trigger: Trigger, wayside: Wayside) -> None:
    if not trigger.by_driver:
        raise InputError("the model does only what a driver can; the railway's part is a trigger")
    _check_trigger(replace(scenario, file=with_model_only(scenario.file)), trigger, wayside)


def _check_expect(scenario: Scenario, expect: Expect, wayside: Wayside) -> None:
    outcome = _one_of(given(expect, *_OUTCOMES), _OUTCOMES)
    if outcome != "passes" and (speeds := given(expect, "above", "below")):
        raise InputError(f"{speeds[0]} goes only with passes")
    if (outcome == "shows") != (expect.device is not None):
        raise InputError("device and shows go together")
    if expect.train is not None and outcome in ("shows", "judge"):
        raise InputError(f"{outcome} takes no train")
    for place in (expect.stops_before, expect.passes):
        _check_ahead(scenario.seen_from(expect.train), place)
    for pattern in (expect.happens, expect.never):
        if pattern is not None:
            check_pattern(pattern, scenario.route, () if expect.train else [OWN, *scenario.others])
    if expect.device is not None:
        states = SHOWS[wayside.view(expect.device).kind]
        if expect.shows not in states:
            raise InputError(f"{expect.device} shows only {', '.join(states)}")
