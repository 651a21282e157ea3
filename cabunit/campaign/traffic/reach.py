"""What a run of several trains got to do, so that a campaign can show that it was not idle."""

from collections import Counter
from collections.abc import Sequence
from itertools import permutations
from math import inf

from cabunit.control.register import ControlEvent
from cabunit.core.events import Event
from cabunit.sim.physics import Dynamics
from cabunit.sim.traffic import OWN, Traffic

_LIMITS = ("yard limit", " main", " loop", "shunt limit", " end", "the new order", "Begin sign")
_MOVED_M = 10.0


class Reach:
    """Give it every step. `seen` counts by group and name: `refusal overlap`."""

    def __init__(self, traffic: Traffic) -> None:
        self.seen: Counter[str] = Counter()
        self.least_m = {"between_trains": inf, "short_of_a_limit": inf}
        self.busy_s = 0.0  # when a train last moved, or control's record last changed
        self._traffic = traffic
        self._began = {name: _ends(plant.dynamics) for name, plant in traffic.plants.items()}
        self._once: set[tuple[str, ...]] = set()

    def watch(self, now_s: float, own: Sequence[Event]) -> None:
        traffic = self._traffic
        assert traffic.controller
        for said in traffic.controller.events:
            self._hear_control(now_s, said)
        for name, plant in traffic.plants.items():
            for event in own if name == OWN else traffic.events(name):
                self._hear_cab(name, event, plant.dynamics)
            if plant.dynamics.speed_mps:
                self.busy_s = now_s
                self._measure(name, plant.dynamics)
        if self.busy_s == now_s:
            for one, other in permutations(traffic.plants, 2):
                self._compare(one, other)

    def _count_once(self, what: str, *trains: str) -> None:
        if (what, *trains) not in self._once:
            self._once.add((what, *trains))
            self.seen[what] += 1

    def _hear_control(self, now_s: float, said: ControlEvent) -> None:
        match said:
            case {"event": "refused", "reason": reason}:
                self.seen[f"refusals {reason}"] += 1
                return
            case {"event": "alarm", "key": key}:
                self.seen[f"alarms {key}"] += 1
            case {"event": "order", "state": state}:
                self.seen[f"orders {state}"] += 1
                if state == "in_effect":
                    self.seen[f"orders to {said['track']}"] += 1
            case {"event": "given_back"}:
                self.seen["moves track given back"] += 1
        self.busy_s = now_s

    def _hear_cab(self, name: str, event: Event, train: Dynamics) -> None:
        if event.event == "brake" and event.fields["demand"] != "none" and train.speed_mps:
            cause = str(event.fields.get("cause"))
            if cause.endswith(_LIMITS):
                self._count_once("moves braked for a limit", name)
            elif cause.startswith(("points", "MLI")):
                self._count_once("moves braked for points", name)
        elif event.event == "press" and event.fields["accepted"]:
            self.seen[f"presses {event.fields['button']}"] += 1

    def _measure(self, name: str, train: Dynamics) -> None:
        assert self._traffic.controller
        way = train.facing if train.speed_mps > 0 else -train.facing
        lead_m = max(way * each for each in _ends(train))
        if abs(min(_ends(train)) - min(self._began[name])) > _MOVED_M:
            self._count_once("moves trains that moved", name)
        if self._traffic.in_loop(name):
            self._count_once("moves trains that moved in a loop", name)
        territory, grants = (
            self._traffic.controller.control.territory,
            self._traffic.controller.grants,
        )
        limits_m = [
            max(way * e.from_m, way * e.to_m) for e in grants.get(name, ()) if e.way != -way
        ]
        if limits_m and territory.touches(way * max(limits_m) + way, way * max(limits_m) + way):
            self._note("short_of_a_limit", max(limits_m) - lead_m)

    def _compare(self, one: str, other: str) -> None:
        first, second = (self._traffic.plants[name].dynamics for name in (one, other))
        way, began, their = first.facing, self._began[one], self._began[other]
        if first.speed_mps <= 0:
            return
        was_m, now_m = max(way * each for each in began), way * first.front_m
        if second.facing == way:
            if was_m < min(way * each for each in their) < now_m < way * second.rear_m:
                self._count_once("moves follow-ons", one, other)
        elif was_m < way * their[0] and way * second.front_m < now_m:
            self._count_once("moves crosses", *sorted((one, other)))
        gap_m = min(way * each for each in _ends(second)) - now_m
        if gap_m > 0 and self._traffic.in_loop(one) == self._traffic.in_loop(other):
            self._note("between_trains", gap_m)

    def _note(self, what: str, distance_m: float) -> None:
        self.least_m[what] = min(self.least_m[what], distance_m)


def _ends(train: Dynamics) -> tuple[float, float]:
    return train.front_m, train.rear_m
