"""The braking curves that lie ahead of the train, which a trace cannot yet show."""

from math import isfinite

import numpy as np

from cabunit.core.braking.margins import margins_at
from cabunit.core.braking.supervision_limits import steady
from cabunit.core.unit import CabUnit

_POINTS = 32

Curve = list[tuple[float, float]]  # along_m and speed_mps


def curves_ahead(unit: CabUnit) -> tuple[Curve, Curve]:
    """To the displayed target: where a train at each steady speed would meet each limit.

    The permitted curve, then the intervention curve. The position bound is taken to stay as it is.
    """
    supervisor, where, motion = unit.supervisor, unit.situation.where, unit.situation.motion
    shown, ceiling, monitor = (
        supervisor.verdict.shown,
        supervisor.verdict.ceiling,
        supervisor.monitor,
    )
    if not (shown and ceiling and monitor and where and motion):
        return [], []
    settings, front = unit.setup.route.settings, where.front
    watch = monitor.watches[shown.target]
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
