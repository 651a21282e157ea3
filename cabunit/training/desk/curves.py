"""The braking curves that lie ahead of the train, which a trace cannot yet show."""

from functools import lru_cache
from math import isfinite

import numpy as np

from cabunit.core.braking.decelerations import brakes_of
from cabunit.core.braking.gradient_profile import Slope
from cabunit.core.braking.margins import margins_at
from cabunit.core.braking.supervision_limits import steady
from cabunit.core.braking.train import Train
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.monitor.target_watch import LimitWatch, StopWatch
from cabunit.core.supervision.targets import Limit, Target
from cabunit.core.unit import CabUnit
from cabunit.route.model import Settings

_POINTS = 32

Curve = list[tuple[float, float]]  # along_m and speed_mps


def curves_ahead(unit: CabUnit) -> tuple[Curve, Curve]:
    """To the displayed target: where a train at each steady speed would meet each limit.

    The permitted curve, then the intervention curve. The position bound is taken to stay as it is.
    """
    supervisor, where, motion = unit.supervisor, unit.situation.where, unit.situation.motion
    shown, ceiling, train = supervisor.verdict.shown, supervisor.verdict.ceiling, supervisor.train
    if not (shown and ceiling and train and where and motion):
        return [], []
    settings, front = unit.setup.route.settings, where.front
    watch = _watch(shown.target, train, where.line, settings)
    top_mps = ceiling.speed_mps + margins_at(ceiling.speed_mps, settings.margins).service_mps
    speeds_mps = np.linspace(ceiling.speed_mps, shown.speed_mps, _POINTS).tolist()
    permitted: Curve = []
    intervention: Curve = []
    for speed_mps in [top_mps, *speeds_mps] if shown.speed_mps < ceiling.speed_mps else []:
        found = watch.assess(front, steady(speed_mps, motion.error_mps))
        if speed_mps <= ceiling.speed_mps:
            permitted.append((front.direction * (front.x_m + found.to_permitted_m), speed_mps))
        if isfinite(ahead_m := found.to_intervention_m):
            intervention.append((front.direction * (front.x_m + ahead_m), speed_mps))
    return permitted, intervention


@lru_cache(maxsize=4)
def _watch(target: Target, train: Train, line: Line, settings: Settings) -> LimitWatch | StopWatch:
    slope = Slope(line.gradient_stretches, train)
    if isinstance(target, Limit):
        return LimitWatch(target, train, brakes_of(train), slope, settings)
    return StopWatch(target, train, brakes_of(train), slope, settings)
