"""The judge of one run."""

from itertools import combinations

from cabunit.judge.cab import Cab
from cabunit.judge.evidence import Moment, RealTrain
from cabunit.judge.findings import Findings
from cabunit.judge.hazards import Kind
from cabunit.judge.lies import Lies
from cabunit.judge.lookout import Lookout
from cabunit.judge.needless import Needless
from cabunit.judge.overruns import Overruns
from cabunit.judge.road_warnings import RoadWarnings
from cabunit.route.model import Route

_NEAR_M = 150.0


class Judge:
    def __init__(self, route: Route, train: RealTrain, first: Moment) -> None:
        """`first` is when the train starts to be driven. It must hold the railway."""
        self.found = found = Findings()
        self.reached: set[tuple[str, ...]] = set()  # modes, faults and devices; and their pairs
        self._cab = cab = Cab(first)
        self._lookout = lookout = Lookout(route, cab)
        self._overruns = Overruns(route.settings, train, cab, lookout, found)
        self._lies = Lies(route, train, cab, lookout, found)
        self._needless = Needless(route, train, cab, lookout, found)
        self.warnings = RoadWarnings(route, cab, found)
        self._present: list[str] = []
        self.watch(first)

    def watch(self, moment: Moment) -> None:
        self._cab.watch(moment)
        if moment.railway:
            self._lookout.look(moment.railway)
        self._overruns.watch()
        self.warnings.watch()
        self._needless.watch(self._overruns.rolled_s)
        if moment.screen:
            self._lies.look(moment.screen)
            self._count(moment)

    def _count(self, moment: Moment) -> None:
        tail_m, lead_m = moment.ends(moment.heading)
        present = {f"mode {moment.mode}", *(f"fault {name}" for name in self._cab.equipment.faults)}
        for hazard in self._lookout.applying[moment.heading]:
            # A line speed is always in force, so only its start counts.
            last_m = hazard.from_m if hazard.kind is Kind.LINE_SPEED else hazard.to_m
            if hazard.from_m - _NEAR_M < lead_m and tail_m < last_m:
                present.add(f"device {hazard.kind}")
        if moment.speed_mps < 0:
            present.add("mode reverse")
        if (ordered := sorted(present)) != self._present:
            self._present = ordered
            self.reached.update(combinations(ordered, 1), combinations(ordered, 2))
