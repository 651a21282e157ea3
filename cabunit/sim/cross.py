"""The demonstration's orders: into the next loop that will hold the train, to cross another."""

from collections.abc import Sequence

from cabunit.control.commands import Issue
from cabunit.core.braking.train import Train
from cabunit.route.signs import Goal, Location, far_m, near_m
from cabunit.sim.mate import Mate
from cabunit.sim.plant import Start
from cabunit.sim.traffic import OWN, Traffic

OPPOSING = "7SP3"
_SPARE_M = 150.0  # of standing room, for a scripted driver
_FROM_M = 5000.0  # beyond the yard, where the opposing train starts


class Cross:
    """Where there is no room for one, the train is sent as far as an order can take it."""

    def __init__(self, traffic: Traffic, start: Start, stored: Sequence[Train]) -> None:
        self._traffic, self._way = traffic, start.direction
        route, way = traffic.plants[OWN].route, start.direction
        assert route.territory
        ahead = [
            each
            for each in route.territory.locations[::way]
            if way * (near_m(each.yard, way) - start.along_m) > 0
        ]
        freight = next((each for each in stored if each.name == "gw50"), stored[0])
        traffic.mates[OWN] = Mate()
        self.location: Location | None = None
        for index, each in enumerate(ahead):
            from_m = far_m(each.yard, way) + way * _FROM_M
            low_m, high_m = each.clearance or (0.0, 0.0)
            on_route = 0 < from_m + way * freight.length_m < route.track.length_m
            if high_m - low_m > stored[0].length_m + _SPARE_M and on_route and ahead[index + 1 :]:
                self.location = each
                traffic.add(OPPOSING, freight, Start(from_m, way.opposite))
                self._order(each, ahead[index + 1])
                return
        if ahead:
            self._send(OWN, ahead[-1], Goal.YARD_LIMIT)

    def _order(self, at: Location, onward: Location) -> None:
        territory, way = self._traffic.plants[OWN].route.territory, self._way
        assert territory
        behind = territory.locations[::way][: territory.locations[::way].index(at)]
        self._send(OWN, at, Goal.LOOP)
        self._send(OPPOSING, at, Goal.YARD_LIMIT)
        if behind:
            self._send(OPPOSING, behind[-1], Goal.YARD_LIMIT)
        else:
            self._send(OPPOSING, at, Goal.MAIN)
        self._send(OWN, onward, Goal.YARD_LIMIT)

    def _send(self, train: str, to: Location, goal: Goal) -> None:
        self._traffic.ask(Issue(train, to.name, goal), wait=True)

    @property
    def done(self) -> bool:
        """The train has left the loop."""
        train, points = self._traffic.plants[OWN].dynamics, self.location and self.location.points
        return bool(points and self._way * (train.front_m - far_m(points, self._way)) > 200)

    @property
    def opposing(self) -> str:
        """Where the other train is, as the driver would see it: `coming`, `passing` or `gone`."""
        other = self._traffic.plants.get(OPPOSING)
        if other is None:
            return "gone"
        own, way = self._traffic.plants[OWN].dynamics, self._way
        if way * other.dynamics.front_m > way * own.front_m:
            return "coming"
        return "passing" if way * other.dynamics.rear_m > way * own.rear_m else "gone"

    @property
    def opposing_m(self) -> float:
        fronts_m = (self._traffic.plants[name].dynamics.front_m for name in (OWN, OPPOSING))
        return abs(next(fronts_m) - next(fronts_m))
