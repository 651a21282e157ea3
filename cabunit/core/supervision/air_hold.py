"""Keeping a direct-release brake on, where a release would let the train run away by a stop.

Once it has been let off there is no air to apply it with. So it stays on, whoever applied it.
"""

from cabunit.core.supervision.findings import Raised
from cabunit.core.supervision.monitor.direct_release import ROLLS_PERMILLE
from cabunit.core.supervision.monitor.verdict import Verdict
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.route.model import Direction

NO_AIR: Raised = "held_on_fall", "no air for the gradient"


class AirHold:
    """It outlasts Acknowledge, Data Entry and a reversal. Isolation makes a new one."""

    def __init__(self) -> None:
        self.held = False
        self._forbidden = False  # the screen says to keep the brake applied
        self._way: Direction | None = None  # in which the stop lies

    def update(self, situation: Situation, verdict: Verdict | None) -> None:
        """`verdict` is None where nothing is supervised."""
        air, where = situation.air, situation.where
        self.held |= self._forbidden and (air.releasing or air.demanded)
        if verdict is None:
            return
        if where is None:
            if self._way is None and situation.outlooks:  # after a restart, facing either way
                self.held = self.held and any(map(_on_a_gradient, situation.outlooks))
            return
        way = where.front.direction
        if not self.held:
            self._forbidden = bool(verdict.would_run_away and verdict.keep_applied)
            self.held, self._way = self._forbidden and air.demanded, way
        elif air.demanded and situation.standing and self._way in (None, way):
            self.held, self._way = verdict.would_run_away, way
            self._forbidden = self.held


def _on_a_gradient(where: Whereabouts) -> bool:
    under = where.line.gradients.between(where.rear_m, where.front.max_m)
    return any(abs(permille) > ROLLS_PERMILLE for _, _, permille in under)
