"""Where the leading end of the train is, and how far ahead of it to look."""

from math import ceil

from cabunit.core.braking.stopping_distance import indication_distance_m
from cabunit.core.braking.train import Train
from cabunit.core.position.model import Place
from cabunit.core.supervision.bearings import Bearings, Belief
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.situation import Whereabouts
from cabunit.core.supervision.targets import Front
from cabunit.route.model import Direction, Route

_LEAST_HORIZON_M, _MOST_HORIZON_M = 8000.0, 40000.0


class Orientation:
    def __init__(self, route: Route, *, linked: bool = True) -> None:
        self.lines = {direction: Line(route, direction) for direction in Direction}
        self.steepest_permille = max((abs(row.permille) for row in route.gradients), default=0.0)
        self.bearings = Bearings(self.lines, linked=linked)
        self.antenna_m = 0.0  # behind the cab's end
        self._train: Train | None = None
        self._indication_m: dict[int, float] = {}
        self._horizon_m = _LEAST_HORIZON_M

    def set_train(self, train: Train) -> None:
        self._train, self._indication_m = train, {}
        self.antenna_m, self.bearings.length_m = train.antenna_m, train.length_m
        # Twice the distance leaves room for acceleration, and for hearing from the wayside.
        self._horizon_m = min(
            max(2 * self.indication_m(train.max_speed_mps), _LEAST_HORIZON_M), _MOST_HORIZON_M
        )

    def indication_m(self, speed_mps: float) -> float:
        """How far out a stop could be announced at this speed, anywhere on the route."""
        whole_mps = ceil(speed_mps)
        if self._train and whole_mps not in self._indication_m:
            self._indication_m[whole_mps] = min(
                indication_distance_m(self._train, whole_mps, -self.steepest_permille),
                _MOST_HORIZON_M,
            )
        return self._indication_m.get(whole_mps, 0.0)

    def outlooks(self, place: Place | None, *, gps_lost: bool = False) -> tuple[Whereabouts, ...]:
        """Ahead of the leading end; both ways while it is not known which way the cab faces.

        Without GPS no run can prove a facing that is only believed.
        """
        facing, rear_leads = self.bearings.facing, self.bearings.sense < 0
        if place is None:
            return ()
        if facing is None or (gps_lost and self.bearings.belief is not Belief.PROVED):
            return tuple(self._look(place, way, rear_leads=False) for way in Direction)
        return (
            self._look(place, facing.opposite if rear_leads else facing, rear_leads=rear_leads),
        )

    def _look(self, place: Place, way: Direction, *, rear_leads: bool) -> Whereabouts:
        ahead_m, length_m = self.antenna_m, self.bearings.length_m
        proved = self.bearings.belief is Belief.PROVED
        if rear_leads:
            ahead_m = length_m - ahead_m
        min_m, max_m = (place.min_m, place.max_m) if way > 0 else (-place.max_m, -place.min_m)
        front = Front(way, way * place.along_m + ahead_m, min_m + ahead_m, max_m + ahead_m)
        line = self.lines[way]
        fitted = bool(line.fitted.between(front.x_m, front.x_m))
        return Whereabouts(
            front, place, line, self._horizon_m, length_m, fitted, proved, rear_leads
        )
