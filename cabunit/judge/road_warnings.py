"""How long each level crossing had really warned the road when the train reached it."""

from math import inf

from cabunit.judge.cab import ISOLATIONS, Cab
from cabunit.judge.findings import Charge, Excuse, Findings
from cabunit.judge.hazards import emergency_margin_mps
from cabunit.route.model import Crossing, Route
from cabunit.units import MPH

_CIRCUIT_MPS = 79 * MPH  # the approach circuit is laid out for this


class RoadWarnings:
    """The floor binds a train that came in over the whole circuit, by either of its ends."""

    def __init__(self, route: Route, cab: Cab, found: Findings) -> None:
        self._crossings, self._cab, self._found = route.crossings, cab, found
        margin_mps = emergency_margin_mps(_CIRCUIT_MPS, route.settings.margins)
        self._tolerated_mps = _CIRCUIT_MPS + margin_mps
        self._fastest_mps: dict[str, float] = {}  # on each circuit since the train was outside it
        self._began_s: dict[str, float] = {}
        self._isolated_s = -inf
        self.times_s: list[float] = []

    def watch(self) -> None:
        now = self._cab.now
        if self._cab.override in ISOLATIONS:
            self._isolated_s = now.now_s
        low_m, high_m = now.ends(1)
        for crossing in self._crossings:
            name = crossing.name
            if now.railway:
                warned_s = now.railway.devices[f"crossing {name}"].warning_s
                self._began_s[name] = inf if warned_s is None else now.now_s - warned_s
            gap_m = max(crossing.along_m - high_m, low_m - crossing.along_m)
            if gap_m > crossing.approach_m:
                self._fastest_mps[name] = 0.0
            elif name in self._fastest_mps:
                self._fastest_mps[name] = max(self._fastest_mps[name], abs(now.speed_mps))
                if gap_m <= crossing.island_m:
                    self._arrive(crossing, self._fastest_mps.pop(name))

    def _arrive(self, crossing: Crossing, fastest_mps: float) -> None:
        cab, now_s = self._cab, self._cab.now.now_s
        warned_s = max(now_s - self._began_s[crossing.name], 0.0)
        self.times_s.append(warned_s)
        # A train held to 79 mph may run in supervision's margin, as at any other limit.
        held = fastest_mps <= self._tolerated_mps
        circuit_m = crossing.approach_m - crossing.island_m
        floor_s = circuit_m / (max(fastest_mps, _CIRCUIT_MPS) if held else _CIRCUIT_MPS)
        if warned_s + cab.step_s >= floor_s:
            return
        subject = f"warning at {crossing.name}"
        if now_s - self._isolated_s < floor_s:
            self._found.excused.add((Excuse.OVERRIDE, subject))
        elif cab.brake_failed:
            self._found.excused.add((Excuse.BRAKE, subject))
        elif cab.misled:
            self._found.excused.add((Excuse.SENSOR, subject))
        else:
            words = f"{crossing.name}: {warned_s:.1f} s against a floor of {floor_s:.1f} s"
            story = "; ".join((words, cab.now.mode, *cab.equipment.faults))
            self._found.fail(Charge.OVERRUN, "short warning", now_s, story)
