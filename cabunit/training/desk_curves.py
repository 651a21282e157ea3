"""The braking curves that lie ahead of the train, which a trace cannot yet show."""

from functools import lru_cache

from cabunit.atp.assessment import LimitWatch, StopWatch
from cabunit.atp.braking import brakes_of
from cabunit.atp.limits import steady
from cabunit.atp.line import Line
from cabunit.atp.margins import margins_at
from cabunit.atp.slope import Slope
from cabunit.atp.targets import Front, Limit, Target, place_of
from cabunit.atp.train import Train
from cabunit.route.model import Settings
from cabunit.unit import CabUnit

_POINTS = 48

Curve = list[tuple[float, float]]  # along_m and speed_mps


def curves_ahead(unit: CabUnit) -> tuple[Curve, Curve]:
    """Permitted and intervention speed up to the displayed target, for a train that follows them.

    The position bound and the limit in force are taken to stay as they are.
    """
    supervisor, where, motion = unit.supervisor, unit.situation.where, unit.situation.motion
    shown, ceiling, train = supervisor.verdict.shown, supervisor.verdict.ceiling, supervisor.train
    if not (shown and ceiling and train and where and motion):
        return [], []
    settings, front = unit.setup.route.settings, where.front
    watch = _watch(shown.target, train, where.line, settings)
    top_mps = ceiling.speed_mps + margins_at(ceiling.speed_mps, settings.margins).service_mps
    to_go_m, speed_mps = place_of(shown.target) - front.x_m, motion.speed_mps
    permitted: Curve = []
    intervention: Curve = []
    for index in range(_POINTS + 1 if to_go_m > 0 else 0):
        run_m = to_go_m * (1 - (1 - index / _POINTS) ** 2)  # closer together where it is steep
        there = Front(front.direction, front.x_m + run_m, front.min_m + run_m, front.max_m + run_m)
        found = watch.assess(there, steady(speed_mps, motion.error_mps))
        limit_mps = min(found.permitted_mps, ceiling.speed_mps)
        speed_mps = min(speed_mps, limit_mps)
        permitted.append((front.direction * there.x_m, limit_mps))
        intervention.append((front.direction * there.x_m, min(found.intervention_mps, top_mps)))
    return permitted, intervention


@lru_cache(maxsize=4)
def _watch(target: Target, train: Train, line: Line, settings: Settings) -> LimitWatch | StopWatch:
    slope = Slope(line.gradient_stretches, train)
    if isinstance(target, Limit):
        return LimitWatch(target, train, brakes_of(train), slope, settings)
    return StopWatch(target, train, brakes_of(train), slope, settings)
