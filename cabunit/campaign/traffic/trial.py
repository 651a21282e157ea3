"""Playing runs of several trains, and adding up what they came to."""

import dataclasses
from collections import Counter
from collections.abc import Iterator
from math import inf

from msgspec import Struct
from msgspec.structs import replace

from cabunit.campaign.shrink import files_of, shrunk
from cabunit.campaign.traffic.draw import draw_traffic
from cabunit.campaign.traffic.reach import Reach
from cabunit.campaign.trial import Tally
from cabunit.judge.findings import Charge, Failure
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal
from cabunit.sim.traffic import OWN
from cabunit.training.scenario.format import Expect, Order
from cabunit.training.scenario.load import Scenario
from cabunit.training.scenario.run import ScenarioRun

_OVER_S, _STUCK_S = 12.0, 150.0  # with nothing happening; the second outlasts every timer
_ARRIVED_M = 300.0  # short of the limit, at most


class Played(Struct, frozen=True):
    failures: list[Failure]
    reach: Reach
    simulated_s: float


def play(scenario: Scenario, *, careful: bool = False) -> Played:
    """Until an overrun, or until nothing more can happen. `careful` trains must all arrive."""
    run = ScenarioRun(scenario)
    traffic, reach, script_s = run.traffic, Reach(run.traffic), _script_s(scenario)
    bound = _destinations(scenario) if careful else {}
    while not (run.finished or traffic.found.overrun):
        events = run.step().output.events
        reach.watch(run.elapsed_s, events)
        idle_s = run.elapsed_s - max(reach.busy_s, script_s)
        if careful:
            bound = {name: to for name, to in bound.items() if not _arrived(run, name, to)}
            if not bound or idle_s > _STUCK_S:
                break
        elif idle_s > _OVER_S and not any(mate.at_box for mate in traffic.mates.values()):
            break
    for name, to in bound.items() if not traffic.found.overrun else ():
        words = f"{name} did not get to {to.to} {to.track}"
        traffic.found.fail(Charge.STRANDED, "a careful train", run.now_s, words)
    return Played(traffic.found.failures, reach, run.now_s)


def run_trials(seed: int, brake_strength: float, indices: range, *, careful: bool) -> Tally:
    tally = Tally()
    for index in indices:
        scenario = draw_traffic(seed, index, brake_strength, careful=careful)
        tally.add(_tally_of(index, scenario, play(scenario, careful=careful)))
    return tally


def shrunk_run(
    seed: int, brake_strength: float, failed: tuple[int, Failure], *, careful: bool
) -> dict[str, bytes]:
    """A train that did not arrive needs every order, so that run is written whole."""
    index, failure = failed
    scenario = draw_traffic(seed, index, brake_strength, careful=careful)
    if failure.charge is Charge.STRANDED:
        expect = tuple(_arrivals(scenario))
    else:
        expect = (Expect(judge=True),)
        scenario, failure = shrunk(scenario, failure, lambda smaller: play(smaller).failures)
    file = replace(scenario.file, expect=expect)
    return files_of(dataclasses.replace(scenario, file=file), failure)


def _script_s(scenario: Scenario) -> float:
    """When its last trigger is due, leaving out any wait for a stand."""
    last_s = at_s = 0.0
    for trigger in scenario.file.trigger:
        at_s = (at_s if trigger.then else trigger.at_s or 0.0) + trigger.delay_s
        last_s = max(last_s, at_s)
    return last_s


def _destinations(scenario: Scenario) -> dict[str, Order]:
    return {each.train or OWN: each.order for each in scenario.file.trigger if each.order}


def _arrivals(scenario: Scenario) -> Iterator[Expect]:
    for name, to in _destinations(scenario).items():
        done = {"event": "order", "state": "fulfilled", "to": to.to, "track": to.track}
        yield Expect(happens={**done}, train=None if name == OWN else name)


def _arrived(run: ScenarioRun, name: str, to: Order) -> bool:
    """Control has the order as fulfilled, and the train really is there."""
    controller = run.traffic.controller
    assert controller
    order = next((row.order for row in controller.record.trains if row.name == name), None)
    if order is None or (order.state, order.to, order.track) != ("fulfilled", to.to, to.track):
        return False
    train = (run.plant if name == OWN else run.traffic.train(name).plant).dynamics
    place = controller.control.territory.location(to.to)
    limit_m = place.limit_m(Goal(to.track), Direction(train.facing)) if place else None
    return limit_m is not None and train.facing * (limit_m - train.front_m) < _ARRIVED_M


def _tally_of(index: int, scenario: Scenario, played: Played) -> Tally:
    counts = Counter(
        runs=1,
        failed_runs=int(bool(played.failures)),
        trains=1 + len(scenario.others),
        simulated_s=round(played.simulated_s),
    )
    seen = played.reach.seen + Counter(
        f"faults {each.fault or each.state}"
        for each in scenario.file.trigger
        if each.fault or each.state
    )
    return Tally(
        dict(counts),
        reached=dict(seen),
        failures=[(index, failure) for failure in played.failures],
        least_m={what: round(m, 1) for what, m in played.reach.least_m.items() if m < inf},
    )
