"""How long each level crossing had really warned the road when the train reached it."""

from math import inf

from cabunit.judge.cab import ISOLATIONS, Cab
from cabunit.judge.findings import Charge, Excuse, Findings
from cabunit.judge.hazards import emergency_margin_mps
from cabunit.route.model import Crossing, Route
from cabunit.units import MPH

_CIRCUIT_MPS = 79 * MPH  # the approach circuit is laid out for this
_RESOLUTION_S = 0.05  # under 2 m of the circuit: no train measures its run more finely
_NO_ROOM_M = 30.0  # a train that gravity starts is not seen to move and stopped again in less


class _Approach:
    """The train's nearer end, and the warning that it has had."""

    def __init__(self, gap_m: float) -> None:
        self.gap_m = gap_m
        self.began_s = inf
        self.began_m = gap_m  # where the train then was
        self.entered_s = -inf  # over an end of the circuit, since it was last at the island
        self.fastest_mps = 0.0
        self.measured = True  # by true sensors, all the way over the circuit


class RoadWarnings:
    """The floor binds every arrival at an island, wherever the movement began."""

    def __init__(self, route: Route, cab: Cab, found: Findings) -> None:
        self._cab, self._found = cab, found
        margin_mps = emergency_margin_mps(_CIRCUIT_MPS, route.settings.margins)
        self._tolerated_mps = _CIRCUIT_MPS + margin_mps
        self._approaches = [(each, _Approach(self._gap_m(each))) for each in route.crossings]
        # A train that is put on a circuit already running was warned of before the run began.
        self._unseen = {
            crossing.name
            for crossing, approach in self._approaches
            if cab.now.speed_mps and approach.gap_m <= crossing.approach_m
        }
        self._isolated_s = self._overridden_s = self._blind_s = -inf
        self._backing_s = inf  # since the train first moved with this selection of reverse
        self.times_s: list[float] = []

    @property
    def _gps_true(self) -> bool:
        return not (self._cab.equipment.gps_lost or self._cab.equipment.gps_displaced)

    def _gap_m(self, crossing: Crossing) -> float:
        low_m, high_m = self._cab.now.ends(1)
        return max(crossing.along_m - high_m, low_m - crossing.along_m)

    def watch(self) -> None:
        cab, now_s = self._cab, self._cab.now.now_s
        if cab.override:
            self._overridden_s = now_s
        if cab.override in ISOLATIONS:
            self._isolated_s = now_s
        if not (cab.oriented or self._gps_true):
            self._blind_s = now_s
        if cab.now.selector >= 0:
            self._backing_s = inf
        elif cab.now.speed_mps < 0:
            self._backing_s = min(self._backing_s, now_s)
        for crossing, approach in self._approaches:
            self._follow(crossing, approach)

    def _follow(self, crossing: Crossing, approach: _Approach) -> None:
        cab, now, name = self._cab, self._cab.now, crossing.name
        last_m, gap_m = approach.gap_m, self._gap_m(crossing)
        approach.gap_m = gap_m
        if now.railway:
            warned_s = now.railway.devices[f"crossing {name}"].warning_s
            approach.began_s = inf if warned_s is None else now.now_s - warned_s
            if warned_s is None:
                self._unseen.discard(name)
                approach.began_m = gap_m
        if gap_m > crossing.approach_m:
            approach.fastest_mps, approach.measured = 0.0, True
            return
        approach.fastest_mps = max(approach.fastest_mps, abs(now.speed_mps))
        approach.measured &= cab.equipment.wheels != "wrong" and self._gps_true
        if last_m > crossing.approach_m:
            approach.entered_s = self._passed_s(crossing.approach_m, last_m, gap_m)
        if gap_m <= crossing.island_m < last_m:
            if name not in self._unseen:
                self._arrive(crossing, approach, self._passed_s(crossing.island_m, last_m, gap_m))
            approach.entered_s, approach.fastest_mps = -inf, 0.0

    def _passed_s(self, mark_m: float, last_m: float, gap_m: float) -> float:
        return self._cab.now.now_s - self._cab.step_s * (mark_m - gap_m) / (last_m - gap_m)

    def _arrive(self, crossing: Crossing, approach: _Approach, arrived_s: float) -> None:
        cab, began_s = self._cab, approach.began_s
        if 0 <= began_s - approach.entered_s <= cab.step_s + 1e-6:  # the wayside works in steps
            began_s = approach.entered_s
        warned_s = max(arrived_s - began_s, 0.0)
        self.times_s.append(warned_s)
        circuit_m = crossing.approach_m - crossing.island_m
        floor_s = circuit_m / _CIRCUIT_MPS
        if warned_s + _RESOLUTION_S >= floor_s:
            return
        if excuse := self._excuse(crossing, approach, warned_s):
            self._found.excused.add((excuse, f"warning at {crossing.name}"))
        else:
            words = f"{crossing.name}: {warned_s:.2f} s against a floor of {floor_s:.2f} s"
            story = "; ".join((words, cab.now.mode, *cab.equipment.faults))
            self._found.fail(Charge.OVERRUN, "short warning", cab.now.now_s, story)

    def _excuse(self, crossing: Crossing, approach: _Approach, warned_s: float) -> Excuse | None:
        cab, now = self._cab, self._cab.now
        circuit_m, fastest_mps = crossing.approach_m - crossing.island_m, approach.fastest_mps
        due_s = now.now_s - circuit_m / _CIRCUIT_MPS
        if self._isolated_s > due_s:
            return Excuse.OVERRIDE
        if cab.brake_failed:
            return Excuse.BRAKE
        in_margin = fastest_mps <= self._tolerated_mps and warned_s * fastest_mps >= circuit_m
        if cab.misled or (in_margin and not approach.measured):
            return Excuse.SENSOR
        if approach.entered_s > -inf:  # the rest is for a start on the circuit
            return None
        if self._overridden_s > due_s:
            return Excuse.OVERRIDE
        # A train that has set back for long enough has had its warning broken by an unseen roll.
        if self._blind_s > due_s or self._backing_s <= due_s:
            return Excuse.SENSOR
        no_room = approach.began_m - crossing.island_m < _NO_ROOM_M and now.braking
        rolled = now.speed_mps < 0 and (now.selector >= 0 or no_room)
        return Excuse.LATE_CHANGE if rolled else None
