"""From the antenna's place to the front of the train, on the line in its direction of travel."""

from math import ceil

from cabunit.core.braking.stopping_distance import indication_distance_m
from cabunit.core.braking.train import Train
from cabunit.core.position.model import Place
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.situation import Whereabouts
from cabunit.core.supervision.targets import Front
from cabunit.route.model import Direction, Route

_LEAST_HORIZON_M, _MOST_HORIZON_M = 8000.0, 40000.0
_PROVING_M = 15.0


class Orientation:
    def __init__(self, route: Route) -> None:
        self.lines = {direction: Line(route, direction) for direction in Direction}
        self.steepest_permille = max((abs(row.permille) for row in route.gradients), default=0.0)
        self._train: Train | None = None
        self._indication_m: dict[int, float] = {}
        self._doubted_at_m: float | None = None
        self._way: Direction | None = None  # that the cab is taken to lead
        self._turned_at_m: float | None = None  # where the train began to move against that
        self._horizon_m = _LEAST_HORIZON_M

    def set_train(self, train: Train) -> None:
        self._train, self._indication_m = train, {}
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

    def doubt(self, place: Place | None) -> None:
        """The cab may no longer lead the last direction of travel. A short run will show."""
        self._doubted_at_m = place.along_m if place else None

    def _leading(self, along_m: float, moving: Direction) -> Direction | None:
        """Only a real run turns the train round. Rolling back a little must not hide a signal."""
        if self._way is None or moving is self._way:
            self._way, self._turned_at_m = moving, None
            if (
                self._doubted_at_m is not None
                and moving * (along_m - self._doubted_at_m) >= _PROVING_M
            ):
                self._doubted_at_m = None
            return moving
        if self._turned_at_m is None:
            self._turned_at_m = along_m
        since_m = self._turned_at_m if self._doubted_at_m is None else self._doubted_at_m
        if moving * (along_m - since_m) >= _PROVING_M:
            self._way, self._turned_at_m, self._doubted_at_m = moving, None, None
        return self._way if self._doubted_at_m is None else None

    def whereabouts(self, place: Place | None) -> Whereabouts | None:
        if place is None or place.direction is None:
            self._way = None
            return None
        way = self._leading(place.along_m, place.direction)
        if way is None:
            return None
        train = self._train
        ahead_m, length_m = (train.antenna_m, train.length_m) if train else (0.0, 0.0)
        min_m, max_m = (place.min_m, place.max_m) if way > 0 else (-place.max_m, -place.min_m)
        front = Front(way, way * place.along_m + ahead_m, min_m + ahead_m, max_m + ahead_m)
        line = self.lines[way]
        fitted = bool(line.fitted.between(front.x_m, front.x_m))
        return Whereabouts(
            front, place, line, self._horizon_m, length_m, fitted, self._doubted_at_m is None
        )
