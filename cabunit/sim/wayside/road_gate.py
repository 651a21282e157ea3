"""The interlocking of an indicator with its level crossing (ESS-08-02 2.4.4, 2.6 and 4.8)."""

from math import inf

from cabunit.route.indicators import LineIndicator
from cabunit.sim.wayside.crossing import LevelCrossing
from cabunit.sim.wayside.view import Trains

_APPROACH_M = 3000.0  # our own figure: a train this near may have seen the indicator clear


class RoadGate:
    """At stop, it keeps the road open for a train that waits. It clears once the road is warned."""

    def __init__(self, indicator: LineIndicator, crossing: LevelCrossing) -> None:
        assert indicator.road
        assert indicator.direction
        self.indicator, self.crossing = indicator, crossing
        self._way, self._normally_clear = int(indicator.direction), not indicator.road.held
        self.cleared = self._normally_clear  # by its buttons
        self.release_left_s = inf
        self._locked_until_s: float | None = None  # while it is to be at stop
        self._holding = False  # the crossing does not work for a train short of it
        self._proving = False  # it has been holding, and the road has yet to be warned
        self._under_train = False
        self._started = False

    @property
    def clear(self) -> bool:
        return self.cleared and not self._proving and self.crossing.healthy

    @property
    def idle(self) -> bool:
        if self._holding:
            return True
        return self._normally_clear and self._locked_until_s is None and not self._proving

    def step(self, now_s: float, trains: Trains, *, road_set: bool) -> bool:
        """Whether anything changed."""
        before = self.cleared, self._holding, self._proving
        way, x_m = self._way, self._way * self.indicator.along_m
        facing = [(way * f, way * r) for f, r in trains if way * f >= way * r]
        under = any(rear <= x_m < front for front, rear in facing)
        if self._under_train and not under and not self._normally_clear:
            self.cleared = False
        self._under_train = under
        coming_m = [front for front, _ in facing if x_m - _APPROACH_M <= front <= x_m]
        if self.cleared and road_set:
            self._locked_until_s, self._holding, self.release_left_s = None, False, inf
            self._proving &= not all(self.crossing.warned_for(way * front) for front in coming_m)
        else:
            if self._locked_until_s is None:
                locked = bool(coming_m) and self._started and not self._proving
                self._locked_until_s = now_s + self.indicator.release_s * locked
            self._holding = now_s >= self._locked_until_s
            self._proving |= self._holding
            self.release_left_s = inf if self._holding else self._locked_until_s - now_s
        self._started = True
        held = way, self.indicator.along_m
        (self.crossing.held.add if self._holding else self.crossing.held.discard)(held)
        return before != (self.cleared, self._holding, self._proving)
