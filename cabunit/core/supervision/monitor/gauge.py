"""The marks on the gauge, from the ceiling and all the targets."""

from collections.abc import Collection
from math import inf

from msgspec import Struct
from msgspec.structs import replace

from cabunit.core.braking.margins import Margins
from cabunit.core.position.model import Motion
from cabunit.core.supervision.monitor.forecast import Forecast
from cabunit.core.supervision.monitor.target_watch import Assessment, Watch
from cabunit.core.supervision.monitor.verdict import Ceiling, Verdict
from cabunit.core.supervision.monitor.watches import Watches
from cabunit.core.supervision.targets import Front

_GAUGE_MPS = 0.05  # finer than the gauge can show
_HELD_MPS2 = 0.1


class Marks(Struct, frozen=True):
    permitted_mps: float
    intervention_mps: float
    to_permitted_m: float
    to_indication_m: float | None
    penalty_s: float


def marks_of(ceiling: Ceiling, margins: Margins, motion: Motion, found: list[Assessment]) -> Marks:
    permitted_mps, intervention_mps = ceiling.speed_mps, ceiling.speed_mps + margins.service_mps
    to_intervention_m = to_permitted_m = to_indication_m = inf
    for each in found:
        permitted_mps = min(permitted_mps, each.permitted_mps)
        intervention_mps = min(intervention_mps, each.intervention_mps)
        to_intervention_m = min(to_intervention_m, each.to_intervention_m)
        if motion.speed_mps >= each.speed_mps:
            to_permitted_m = min(to_permitted_m, each.to_permitted_m)
        if not each.target.assumed:
            to_indication_m = min(to_indication_m, each.to_indication_m)
    return Marks(
        permitted_mps,
        intervention_mps,
        to_permitted_m,
        to_indication_m if to_indication_m < inf else None,
        to_intervention_m / motion.speed_mps if motion.speed_mps else inf,
    )


def if_let_run(
    marks: Marks,
    watches: Watches,
    found: list[Assessment],
    front: Front,
    motion: Motion,
    forecast: Forecast,
) -> Marks:
    """The marks for a train that is held back on a fall, as they would be if it were let run.

    Otherwise they would invite a release, and then drop faster than its driver could brake again.
    This never changes which side of the needle the gauge is.
    """
    speed_mps = motion.speed_mps
    held_mps2 = forecast.free_mps2 - max(motion.acceleration_mps2, 0.0)
    if held_mps2 < _HELD_MPS2 or marks.permitted_mps <= speed_mps:
        return marks
    free = Motion(speed_mps, motion.error_mps, forecast.free_mps2, standing=False)
    permitted_mps, to_permitted_m = marks.permitted_mps, marks.to_permitted_m
    coming = watches.forecaster.forecast(free, watches.slopes[front.direction], front.x_m)
    for each in found:
        let_run = watches.current[each.target].assess(front, free, coming)
        permitted_mps = min(permitted_mps, max(let_run.permitted_mps, speed_mps))
        if speed_mps >= each.speed_mps:
            to_permitted_m = min(to_permitted_m, max(let_run.to_permitted_m, 0.0))
    return replace(marks, permitted_mps=permitted_mps, to_permitted_m=to_permitted_m)


def steadied_mps(
    last: Verdict,
    watches: Collection[Watch],
    permitted_mps: float,
    motion: Motion,
    front: Front,
    ceiling: Ceiling,
    monitored: Assessment,
) -> float:
    """The formula's permitted speed rises as the train slows. The gauge must not.

    This shapes the display alone, and never changes which side of the needle the gauge is.
    """
    speed_mps = motion.speed_mps
    if motion.standing:
        return _sustainable_mps(watches, front, motion, 0.0, permitted_mps)
    if permitted_mps < speed_mps:
        top_mps = min(speed_mps, ceiling.speed_mps)
        permitted_mps = _sustainable_mps(watches, front, motion, permitted_mps, top_mps)
    if (
        last.shown is None
        or last.permitted_mps is None
        or last.ceiling is None
        or (last.shown.target, last.ceiling.speed_mps) != (monitored.target, ceiling.speed_mps)
    ):
        return permitted_mps
    floor_mps = speed_mps if permitted_mps >= speed_mps else 0.0
    return min(permitted_mps, max(last.permitted_mps, floor_mps, monitored.speed_mps))


def _sustainable_mps(
    watches: Collection[Watch], front: Front, motion: Motion, low_mps: float, high_mps: float
) -> float:
    """The speed in this range at which the train would be just on its permitted limit."""

    def allowed(watch: Watch, speed_mps: float) -> bool:
        tried = Motion(speed_mps, motion.error_mps, motion.acceleration_mps2, standing=False)
        return watch.assess(front, tried).permitted_mps >= speed_mps

    for watch in watches:
        if allowed(watch, high_mps):
            continue
        below_mps = low_mps
        while high_mps - below_mps > _GAUGE_MPS:
            middle_mps = (below_mps + high_mps) / 2
            if allowed(watch, middle_mps):
                below_mps = middle_mps
            else:
                high_mps = middle_mps
        high_mps = below_mps
    return high_mps
