"""An ITCS level crossing: advance starts, the approach circuit, HSOK and health."""

from dataclasses import dataclass
from enum import StrEnum
from math import inf

from cabunit.core.link.messages import CrossingStatus, Kind
from cabunit.route.model import Crossing, Settings
from cabunit.sim.wayside.view import DeviceView, Trains
from cabunit.units import MPH

_CIRCUIT_MPS = 79 * MPH
COMMUNICATION_S = 150.0
VERTICAL_CONTACT_S = 10.0
OCCUPANCY_S = 60.0
NO_TRAIN_S = 210.0
NO_TRAIN_LONG_S = 300.0
LAPSE_S = 60.0  # after its arrival time, for a request that no train is seen to need
_ARRIVED_S = 5.0  # a request due within this belongs to the train on the island
_PUT_OFF_S = 30.0  # a warning stops again if its train falls this much further behind


class CrossingState(StrEnum):
    OK = "ok"
    NO_HSOK = "no_hsok"
    UNHEALTHY = "unhealthy"
    SWITCH_OPEN = "switch_open"
    SWITCH_CLOSED = "switch_closed"
    REPAIRED = "repaired"
    VEHICLE_DETECTED = "vehicle_detected"
    GATES_NOT_DOWN = "gates_not_down"
    GATES_STUCK_UP = "gates_stuck_up"
    DETECTOR_LOOP_FAILED = "detector_loop_failed"
    EGMS_FAILED = "egms_failed"
    BATTERY_FAILED = "battery_failed"
    FALSE_ACTIVATION = "false_activation"


_AT_ONCE = {
    CrossingState.UNHEALTHY: "set unhealthy",
    CrossingState.DETECTOR_LOOP_FAILED: "detector loop failed",
    CrossingState.EGMS_FAILED: "exit gate management system failed",
    CrossingState.BATTERY_FAILED: "battery failed",
}


@dataclass
class _Advance:
    arrival_s: float
    heard_s: float
    started: bool = False
    served: bool = False  # its train has reached the island, which now holds the warning


class LevelCrossing:
    def __init__(self, crossing: Crossing, settings: Settings) -> None:
        self._crossing = crossing
        self._warning_s = settings.crossing_warning_s
        self._gates_down_s = settings.crossing_gates_down_s
        self._advances: dict[int, _Advance] = {}
        self._faults: dict[CrossingState, float] = {}  # each with its start
        self._switch_open = False
        self._failure: str | None = None  # latched
        self._active_since_s: float | None = None
        self._no_train_since_s: float | None = None  # while active
        self._behind_m = inf  # to the nearest rear on the circuit, of a train that faces away
        self._setting_back = False
        self._now_s = 0.0
        self.held: set[tuple[int, float]] = set()  # each way and place of an indicator at stop

    @property
    def idle(self) -> bool:
        return not self._advances and not self._faults and self._active_since_s is None

    @property
    def healthy(self) -> bool:
        return self._failure is None

    def warned_for(self, front_m: float) -> bool:
        """A train here is off the circuit, or the road has had what the circuit would give it."""
        crossing = self._crossing
        needs_s = max(self._gates_down_s, crossing.approach_m / _CIRCUIT_MPS)
        outside = abs(front_m - crossing.along_m) > crossing.approach_m
        return outside or self._elapsed_s(self._active_since_s) >= needs_s

    @property
    def _enabled(self) -> bool:
        return self._failure is None and not self._switch_open

    def step(self, now_s: float, trains: Trains) -> None:
        self._now_s = now_s
        present, on_island = self._detect(trains)
        called = present or CrossingState.FALSE_ACTIVATION in self._faults
        for train, advance in list(self._advances.items()):
            if self._over(advance, seen=bool(trains)):
                del self._advances[train]
                continue
            to_go_s = advance.arrival_s - now_s
            advance.served |= on_island and to_go_s <= _ARRIVED_S
            advance.started = to_go_s <= self._warning_s + advance.started * _PUT_OFF_S
            called |= advance.started and not advance.served
            present |= not trains and to_go_s <= 0  # unseen, it is taken at its word
        self._active_since_s = _since(self._active_since_s, called, now_s)
        self._no_train_since_s = _since(self._no_train_since_s, called and not present, now_s)
        failure = self._find_failure()
        if failure or self._switch_open:
            self._failure = failure

    def hear(self, train: int) -> None:
        if train in self._advances:
            self._advances[train].heard_s = self._now_s

    def advance_start(self, train: int, to_go_s: float) -> None:
        arrival_s = self._now_s + to_go_s
        if advance := self._advances.get(train):
            # Followed even with HSOK lost: the train may not know that yet.
            advance.arrival_s = arrival_s
            advance.served &= to_go_s <= _ARRIVED_S
        elif self._enabled:
            self._advances[train] = _Advance(arrival_s, self._now_s)

    def withdraw(self, train: int) -> None:
        self._advances.pop(train, None)

    def status(self, train: int) -> CrossingStatus:
        hsok = self._enabled and train in self._advances
        return CrossingStatus(self._failure is None, self._enabled, hsok)

    def set_state(self, state: CrossingState) -> None:
        match state:
            case CrossingState.OK | CrossingState.NO_HSOK:
                self._faults.clear()
                self._failure = self._no_train_since_s = None
                self._switch_open = state is CrossingState.NO_HSOK
            case CrossingState.SWITCH_OPEN | CrossingState.SWITCH_CLOSED:
                self._switch_open = state is CrossingState.SWITCH_OPEN
            case CrossingState.REPAIRED:
                self._faults.clear()
            case _:
                self._faults.setdefault(state, self._now_s)

    def view(self, silent: bool) -> DeviceView:
        warning = self._active_since_s is not None
        state = "unhealthy" if self._failure else "no_hsok" if self._switch_open else "ok"
        words = [
            "warning" if warning else "open to the road",
            f"not healthy: {self._failure}" if self._failure else "healthy",
        ]
        if self._switch_open:
            words.append("test switch open")
        words += [f"advance start for train {train}" for train in self._advances]
        name, along_m = self._crossing.name, self._crossing.along_m
        text = ", ".join(words)
        warning_s = self._elapsed_s(self._active_since_s) if warning else None
        return DeviceView(
            name, Kind.CROSSING, along_m, None, state, text, silent, warning_s=warning_s
        )

    def _detect(self, trains: Trains) -> tuple[bool, bool]:
        """Whether a train is coming on the approach circuit or on the island; and on the island."""
        crossing, behind_m = self._crossing, inf
        present = on_island = False
        for front_m, rear_m in trains:
            sign = 1 if front_m >= rear_m else -1
            if self.held and self._holds(sign, front_m):
                continue
            past_m = sign * (rear_m - crossing.along_m)
            if past_m <= crossing.island_m:
                to_go_m = sign * (crossing.along_m - front_m)
                present |= to_go_m <= crossing.approach_m
                on_island |= to_go_m <= crossing.island_m
            elif past_m <= crossing.approach_m:
                behind_m = min(behind_m, past_m)
        if behind_m != self._behind_m:
            self._setting_back = behind_m < self._behind_m < inf
            self._behind_m = behind_m
        return present or on_island or self._setting_back, on_island

    def _holds(self, sign: int, front_m: float) -> bool:
        return any(way == sign and way * (at_m - front_m) >= 0 for way, at_m in self.held)

    def _over(self, advance: _Advance, seen: bool) -> bool:
        if self._now_s - advance.heard_s > COMMUNICATION_S:
            return True
        return (advance.served or not seen) and self._now_s - advance.arrival_s > LAPSE_S

    def _find_failure(self) -> str | None:
        if self._no_train_since_s is None and not self._faults:
            return None
        no_train_s = self._elapsed_s(self._no_train_since_s)
        if no_train_s > NO_TRAIN_LONG_S:
            return "active for over 5 minutes with no train"
        if no_train_s > NO_TRAIN_S:
            return "active for over 3.5 minutes with no train"
        for fault, since_s in self._faults.items():
            if failure := self._failure_from(fault, since_s):
                return failure
        return None

    def _failure_from(self, fault: CrossingState, since_s: float) -> str | None:
        active_s = self._elapsed_s(self._active_since_s)
        if fault is CrossingState.GATES_STUCK_UP and active_s > VERTICAL_CONTACT_S:
            return "activation failure, gates still vertical"
        if fault is CrossingState.GATES_NOT_DOWN and active_s > self._gates_down_s:
            return "gates not down"
        if fault is CrossingState.VEHICLE_DETECTED:
            if active_s > self._gates_down_s:
                return "vehicle detector not clear"
            if self._elapsed_s(since_s) > OCCUPANCY_S:
                return "vehicle detector occupied for over 1 minute"
        return _AT_ONCE.get(fault)

    def _elapsed_s(self, since_s: float | None) -> float:
        return 0.0 if since_s is None else self._now_s - since_s


def _since(since_s: float | None, holds: bool, now_s: float) -> float | None:
    if not holds:
        return None
    return now_s if since_s is None else since_s
