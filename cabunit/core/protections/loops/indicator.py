"""What is known of one Main Line Indicator, and the targets that follow."""

from math import inf

from cabunit.core.link.messages import Indicator, LoopStatus
from cabunit.core.supervision.targets import Limit, Stop, Target
from cabunit.route.model import Approach, Settings

_STATUS_AGE_S = 20.0
_STOP_AGE_S = 60.0  # longer, since forgetting a red indicator allows it to be passed
_TURNOUT_M = 100.0  # where the loop's length is not known


class Mli:
    def __init__(self, approach: Approach, settings: Settings) -> None:
        way = approach.direction
        self.x_m, points_m = way * approach.mli_m, way * approach.points_m
        self._cause = f"MLI {approach.label}"
        self._points_m = points_m
        # The driver must be able to pass an indicator that the unit cannot hear.
        self._unheard_release_mps = min(settings.release_mps, approach.turnout_mps)
        self.turnout = Limit(
            points_m,
            points_m + (approach.loop_length_m or _TURNOUT_M),
            approach.turnout_mps,
            f"turnout {approach.label}",
        )
        self.status: LoopStatus | None = None
        self.heard_s = -inf
        # A passing train puts the indicator to stop, so what it said just before is what counts.
        self.reached = False

    @property
    def shows(self) -> Indicator | None:
        return self.status.indicator if self.status else None

    def tell(self, status: LoopStatus, asked_s: float) -> None:
        if not self.reached:
            self.status, self.heard_s = status, asked_s

    def update(self, now_s: float, *, reached: bool) -> None:
        self.reached = reached
        oldest_s = _STOP_AGE_S if self.shows is Indicator.STOP else _STATUS_AGE_S
        if not reached and now_s - self.heard_s > oldest_s:
            self.status = None

    def targets(self, *, restricted: bool, passed: bool) -> list[Target]:
        """`restricted`: the loop was asked for, or the indicator last showed other than main."""
        shows = self.shows
        if not restricted:
            return []
        if shows is Indicator.LOOP or passed:
            return [] if shows is Indicator.MAIN else [self.turnout]
        release_mps = None if shows is Indicator.STOP else self._unheard_release_mps
        stop = Stop(self.x_m, self._points_m, self._cause, release_mps)
        return [stop] if shows is Indicator.MAIN else [stop, self.turnout]
