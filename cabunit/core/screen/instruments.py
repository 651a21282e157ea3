"""The figures in front of the driver at one moment, light enough to take at every step."""

from math import inf

from msgspec import Struct

from cabunit.core.position.model import Position
from cabunit.core.supervision.findings import (
    LoopInHand,
)
from cabunit.core.supervision.monitor.monitor import Verdict
from cabunit.core.supervision.situation import Situation
from cabunit.core.supervision.targets import place_of

_SAMPLE_S = 1.0


class Reading(Struct, frozen=True, array_like=True, gc=False):
    """None means not known. Recordings store these by position: only ever add at the end."""

    now_s: float = 0.0  # on the run's clock
    t: float = 0.0  # on the events' clock
    along_m: float | None = None  # of the front; of the antenna until the direction is known
    speed_mps: float | None = None
    permitted_mps: float | None = None
    intervention_mps: float | None = None
    ceiling_mps: float | None = None
    target: str = ""  # the displayed target's cause
    target_mps: float | None = None
    to_target_m: float | None = None  # from the front to its very place
    loop: str = ""  # the approach that the ICAPS panel is about
    phase: str = ""
    to_mli_m: float | None = None
    release_left_s: float | None = None  # negative once the time release has run


def front_along_m(situation: Situation, position: Position) -> float | None:
    """Of the cab's end, whichever leads. The antenna stands for it until the direction is known."""
    if where := situation.where:
        return where.front.direction * (where.front.x_m - where.rear_leads * where.train_length_m)
    return position.place.along_m if position.place else None


def reading_of(
    situation: Situation,
    position: Position,
    verdict: Verdict,
    loop: LoopInHand | None,
    first_fix_s: float | None,
) -> Reading:
    now_s, motion, shown = situation.now_s, situation.motion, verdict.shown
    front = situation.where.front if situation.where else None
    return Reading(
        now_s,
        0.0 if first_fix_s is None else now_s - first_fix_s,
        front_along_m(situation, position),
        None if motion is None else 0.0 if motion.standing else motion.speed_mps,
        verdict.permitted_mps,
        verdict.intervention_mps,
        verdict.ceiling.speed_mps if verdict.ceiling else None,
        shown.target.cause if shown else "",
        shown.speed_mps if shown else None,
        place_of(shown.target) - front.x_m if shown and front else None,
        loop.label if loop else "",
        loop.phase if loop else "",
        loop.mli_x_m - front.x_m if loop and front else None,
        loop.release_ends_s - now_s if loop and loop.release_ends_s < inf else None,
    )


def worth_keeping(reading: Reading, last: Reading | None, *, eventful: bool) -> bool:
    """A trace has a reading each second, and one for every step with an event."""
    return eventful or last is None or reading.now_s - last.now_s >= _SAMPLE_S - 1e-6
