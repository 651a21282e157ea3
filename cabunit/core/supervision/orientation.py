"""Which way the cab faces and which end leads, and so where the front of the train is."""

from math import ceil

from cabunit.core.braking.stopping_distance import indication_distance_m
from cabunit.core.braking.train import Train
from cabunit.core.loco.protocol import Selector
from cabunit.core.position.model import Place
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.remembered import Stand
from cabunit.core.supervision.situation import Whereabouts
from cabunit.core.supervision.targets import Front
from cabunit.route.model import Direction, Route

_LEAST_HORIZON_M, _MOST_HORIZON_M = 8000.0, 40000.0
_PROVING_M = 15.0
_TURNING_MPS = 0.05  # wheels that turn slower than this do not show which way
_SAME_PLACE_M = 25.0
_SENSES = {Selector.FORWARD: 1, Selector.REVERSE: -1}


class Orientation:
    def __init__(self, route: Route) -> None:
        self.lines = {direction: Line(route, direction) for direction in Direction}
        self.steepest_permille = max((abs(row.permille) for row in route.gradients), default=0.0)
        self.facing: Direction | None = None
        self._stood_m: float | None = None  # the antenna's place, while the train stands
        self._length_m = 0.0
        self._train: Train | None = None
        self._indication_m: dict[int, float] = {}
        self._horizon_m = _LEAST_HORIZON_M
        self._proved = True  # by a run, since the driver could last have changed ends
        self._recalled = False
        self._sense = 1  # 1 while the cab leads, -1 while the rear does
        self._run: tuple[Direction | None, int, float] | None = None  # way, sense, where from

    def set_train(self, train: Train) -> None:
        self._train, self._length_m, self._indication_m = train, train.length_m, {}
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

    @property
    def reversing(self) -> bool:
        return self._sense < 0

    @property
    def stand(self) -> Stand | None:
        if self.facing is None or self._stood_m is None:
            return None
        return Stand(self.facing, self._stood_m, self._length_m)

    def recall(self, stand: Stand) -> None:
        """It holds only if the train is found where it stood."""
        self.facing, self._stood_m, self._length_m = stand.facing, stand.along_m, stand.length_m
        self._recalled, self._proved = True, False

    def doubt(self) -> None:
        """The driver may have changed ends. Until a short run shows, the cab faces as it did."""
        self._proved = self.facing is None

    def outlooks(
        self,
        place: Place | None,
        selector: Selector | None,
        wheel_mps: float | None,
        *,
        standing: bool,
        linked: bool,
    ) -> tuple[Whereabouts, ...]:
        """Ahead of the leading end; both ways while it is not known which way the cab faces."""
        turning = (
            0 if abs(wheel_mps or 0.0) <= _TURNING_MPS else 1 if (wheel_mps or 0.0) > 0 else -1
        )
        # Rolling back a little is roll-away protection's affair, and must not hide a signal.
        if turning and not (turning < 0 and selector is Selector.FORWARD and self.facing):
            self._sense = turning
        elif standing or self.facing is None:  # moving the selector does not turn a moving train
            self._sense = _SENSES.get(selector or Selector.NEUTRAL, self._sense)
        if place is None:
            return ()
        if place.trusted:
            self._watch_stand(place.along_m, standing=standing)
        if way := self._proved_way(place, turning or self._sense, standing=standing):
            self._proved &= self.facing is not None
            if self.facing is None or turning or not (linked and self._proved):
                self.facing = way if (turning or self._sense) > 0 else way.opposite
            # A train that rolls in neutral may be going either way, and proves nothing.
            self._proved |= bool(turning) or selector is not Selector.NEUTRAL
            self._sense = way * self.facing
        if self.facing is None:
            return tuple(self._look(place, way, rear_leads=False) for way in Direction)
        rear_leads = self._sense < 0
        way = self.facing.opposite if rear_leads else self.facing
        return (self._look(place, way, rear_leads=rear_leads),)

    def _watch_stand(self, along_m: float, *, standing: bool) -> None:
        """An antenna that moves to the other end of a standing train has changed ends."""
        if self._stood_m is not None and self.facing:
            back_m, length_m = self.facing * (self._stood_m - along_m), self._length_m
            if abs(back_m) > _SAME_PLACE_M:
                self._stood_m = None
                if standing and abs(back_m - length_m) < _SAME_PLACE_M + length_m / 4:
                    self.facing, self._proved = self.facing.opposite, False
                elif self._recalled:
                    self.facing, self._proved = None, True
        self._recalled = False
        if not standing:
            self._stood_m = None
        elif self._stood_m is None:
            self._stood_m = along_m

    def _proved_way(self, place: Place, sense: int, *, standing: bool) -> Direction | None:
        """Only a real run counts: the direction of the fixes lags behind a change of direction."""
        way, run = place.direction, self._run
        if standing or not place.trusted or run is None or run[:2] != (way, sense):
            self._run = run = way, sense, place.along_m
        if way and (self.facing is None or way * (place.along_m - run[2]) >= _PROVING_M):
            return way
        return None

    def _look(self, place: Place, way: Direction, *, rear_leads: bool) -> Whereabouts:
        train = self._train
        ahead_m, length_m = train.antenna_m if train else 0.0, self._length_m
        if rear_leads:
            ahead_m = length_m - ahead_m
        min_m, max_m = (place.min_m, place.max_m) if way > 0 else (-place.max_m, -place.min_m)
        front = Front(way, way * place.along_m + ahead_m, min_m + ahead_m, max_m + ahead_m)
        line = self.lines[way]
        fitted = bool(line.fitted.between(front.x_m, front.x_m))
        return Whereabouts(
            front, place, line, self._horizon_m, length_m, fitted, self._proved, rear_leads
        )
