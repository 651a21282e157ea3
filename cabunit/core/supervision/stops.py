"""The stops that the train has gone by, and the one that the driver may pass."""

from collections.abc import Sequence

from cabunit.core.supervision.targets import Front, Stop, Target
from cabunit.route.model import Direction

_KEPT_M = 5000.0


class PassedStops:
    """A stop is passed once the front is certainly beyond it.

    It comes back only if the train does, and not because the position bound has widened. But a
    train that has looked the other way may have come back by as much as its bound allows.
    """

    def __init__(self) -> None:
        self._passed: dict[tuple[Direction, Stop], bool] = {}  # and whether it has turned since

    def sort(self, targets: Sequence[Target], front: Front) -> tuple[list[Target], list[Stop]]:
        """The targets still to be met, and the stops that have just been passed."""
        if self._passed:
            self._passed = {
                (way, stop): turned or way is not front.direction
                for (way, stop), turned in self._passed.items()
                if way is not front.direction
                or 0 < (front.min_m if turned else front.x_m) - stop.x_m < _KEPT_M
            }
        ahead: list[Target] = []
        passed: list[Stop] = []
        for target in targets:
            if not (isinstance(target, Stop) and target.passable):
                ahead.append(target)
            elif self._passed and (front.direction, target) in self._passed:
                continue
            elif target.x_m < front.min_m:
                passed.append(target)
            else:
                ahead.append(target)
        return ahead, passed

    def add(self, stop: Stop, direction: Direction) -> None:
        self._passed[direction, stop] = False


class PassStopSignal:
    """Authority to pass the first stop, for a time and a distance, and then what it guards."""

    def __init__(self, now_s: float, longest_s: float, left_m: float) -> None:
        self._longest_s, self._left_m = longest_s, left_m
        self._since_s = self._short_s = now_s  # the second is when it was last short of the stop
        self.stop: Stop | None = None
        self._way: Direction | None = None

    def over(
        self, now_s: float, run_m: float, front: Front | None, ahead: Sequence[Target]
    ) -> bool:
        self._left_m -= run_m
        if self.stop and front and front.direction is not self._way:
            return True  # or it could pass the same stop twice
        if self.stop and front and front.min_m > self.stop.x_m:
            guarding = any(isinstance(each, Stop) and self.covers(each) for each in ahead)
            return not guarding or now_s > self._short_s + self._longest_s
        self._short_s = now_s
        return self._left_m < 0 or now_s > self._since_s + self._longest_s

    def lift(self, targets: list[Target], front: Front) -> list[Target]:
        if self.stop is None:
            stops = [each for each in targets if isinstance(each, Stop)]
            first = min(stops, key=lambda stop: stop.x_m, default=None)
            if first and first.passable and first.x_m <= front.x_m + self._left_m:
                self.stop, self._way = first, front.direction
        return [each for each in targets if not (isinstance(each, Stop) and self.covers(each))]

    def covers(self, stop: Stop) -> bool:
        return self.stop is not None and stop.name == self.stop.name
