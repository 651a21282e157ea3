"""The targets that are being watched, each with its curves for one strength of brake."""

from collections.abc import Mapping, Sequence
from math import ceil

from msgspec.structs import replace

from cabunit.core.braking.decelerations import Brakes
from cabunit.core.braking.gradient_profile import Slope
from cabunit.core.braking.train import Train
from cabunit.core.position.model import Motion
from cabunit.core.supervision.monitor.forecast import Forecast, Forecaster
from cabunit.core.supervision.monitor.target_watch import Assessment, LimitWatch, StopWatch, Watch
from cabunit.core.supervision.targets import Front, Limit, Target
from cabunit.route.model import Direction, Settings

_OVER_MPS, _BRISK_MPS2 = 1.5, 0.5  # a train within these of its ceiling is running ordinarily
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
        self._targets: Sequence[Target] | None = None
        self._matters_from_m: dict[tuple[Target, float], float] = {}  # for each ceiling

    def weaken(self, spent: float) -> None:
        """In steps, so that the curves are not drawn afresh at every moment."""
        spent = ceil(spent / _AIR_STEP) * _AIR_STEP if spent > _AIR_STEP else 0.0
        if spent != self.brakes.spent:
            self.brakes, self.current = replace(self.brakes, spent=spent), {}
            self._targets = None
            self.forecaster = Forecaster(self._train, self.brakes)

    def watch(self, targets: Sequence[Target], direction: Direction) -> None:
        """A curve is drawn once, and kept for as long as its target is."""
        if targets == self._targets and direction is self._direction:
            return
        known = self.current if direction is self._direction else {}
        self._targets, self._direction, self._matters_from_m = targets, direction, {}
        self.current = {target: known.get(target) or self._new(target) for target in targets}

    def assess(
        self, front: Front, motion: Motion, forecast: Forecast | None, ceiling_mps: float
    ) -> list[Assessment]:
        """A target that is only assumed is not shown early, so it is left out until it is near."""
        if not self.current:
            return []
        fastest = Motion(ceiling_mps + _OVER_MPS, _OVER_MPS, _BRISK_MPS2, standing=False)
        ordinary = (
            motion.speed_mps <= fastest.speed_mps
            and motion.error_mps <= fastest.error_mps
            and motion.acceleration_mps2 <= fastest.acceleration_mps2
        )
        found = []
        for target, watch in self.current.items():
            if target.assumed and ordinary:
                if (target, ceiling_mps) not in self._matters_from_m:
                    exact = Front(front.direction, front.max_m, front.max_m, front.max_m)
                    ahead_m = watch.assess(exact, fastest).to_indication_m
                    self._matters_from_m[target, ceiling_mps] = front.max_m + ahead_m
                if front.max_m < self._matters_from_m[target, ceiling_mps]:
                    continue
            found.append(watch.assess(front, motion, forecast))
        return found

    def _new(self, target: Target) -> Watch:
        slope = self.slopes[self._direction]
        if isinstance(target, Limit):
            return LimitWatch(target, self._train, self.brakes, slope, self._settings)
        return StopWatch(target, self._train, self.brakes, slope, self._settings)
