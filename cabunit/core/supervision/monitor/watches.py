"""The targets that are being watched, each with its curves for one strength of brake."""

from collections.abc import Iterable, Mapping
from math import ceil

from msgspec.structs import replace

from cabunit.core.braking.decelerations import Brakes
from cabunit.core.braking.gradient_profile import Slope
from cabunit.core.braking.train import Train
from cabunit.core.supervision.monitor.forecast import Forecaster
from cabunit.core.supervision.monitor.target_watch import LimitWatch, StopWatch, Watch
from cabunit.core.supervision.targets import Limit, Target
from cabunit.route.model import Direction, Settings

_AIR_STEP = 0.025  # less than this is within the error of a gauge


class Watches:
    def __init__(
        self, train: Train, brakes: Brakes, settings: Settings, slopes: Mapping[Direction, Slope]
    ) -> None:
        self._train, self._settings, self.slopes = train, settings, slopes
        self._direction = Direction.INCREASING
        self.brakes = brakes
        self.forecaster = Forecaster(train, brakes)
        self.current: dict[Target, Watch] = {}

    def weaken(self, spent: float) -> None:
        """In steps, so that the curves are not drawn afresh at every moment."""
        spent = ceil(spent / _AIR_STEP) * _AIR_STEP if spent > _AIR_STEP else 0.0
        if spent != self.brakes.spent:
            self.brakes, self.current = replace(self.brakes, spent=spent), {}
            self.forecaster = Forecaster(self._train, self.brakes)

    def watch(self, targets: Iterable[Target], direction: Direction) -> None:
        """A curve is drawn once, and kept for as long as its target is."""
        known = self.current if direction is self._direction else {}
        self._direction = direction
        self.current = {target: known.get(target) or self._new(target) for target in targets}

    def _new(self, target: Target) -> Watch:
        slope = self.slopes[self._direction]
        if isinstance(target, Limit):
            return LimitWatch(target, self._train, self.brakes, slope, self._settings)
        return StopWatch(target, self._train, self.brakes, slope, self._settings)
