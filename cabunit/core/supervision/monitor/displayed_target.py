"""Which target the driver is shown (SUBSET-026 3.13.10.4)."""

from collections.abc import Mapping

from cabunit.core.braking.supervision_limits import steady
from cabunit.core.supervision.monitor.target_watch import Assessment, Watch
from cabunit.core.supervision.targets import Front, Target, place_of
from cabunit.route.model import Direction

_EARLY_M = 8000.0
_ORIGIN = Front(Direction.INCREASING, 0.0, 0.0, 0.0)  # only to compare places with each other


class Choice:
    def __init__(self) -> None:
        self._indicated: list[Target] = []
        self._worthy: list[Target] = []
        self._last: Target | None = None

    def monitored(
        self, found: list[Assessment], watches: Mapping[Target, Watch], permitted_mps: float
    ) -> Assessment | None:
        """The target being braked to. Slowing down does not undo an indication."""
        if not found:
            self._indicated, self._last = [], None
            return None
        indicated = [
            each
            for each in _as_far_as_a_stop(found)
            if each.to_indication_m < 0 or each.target in self._indicated
        ]
        self._indicated = [each.target for each in indicated]
        if not indicated:
            self._last = None
            return None
        chosen = _unhidden(min(indicated, key=_restrictiveness), indicated, watches)
        for each in indicated:
            if each.target == self._last and each.speed_mps < chosen.speed_mps:
                chosen = each
        if chosen.speed_mps > permitted_mps:  # it would mislead: show what sets that speed
            chosen = min(found, key=_restrictiveness)
            self._indicated.append(chosen.target)
        self._last = chosen.target
        return chosen

    def announced(
        self, found: list[Assessment], permitted_mps: float, ceiling_mps: float
    ) -> Assessment | None:
        """The target to show before any indication point: the one whose indication comes first."""
        if not found:
            self._worthy = []
            return None
        # Once worth showing, always so: a target on the threshold would come and go.
        worthy = [
            each
            for each in _as_far_as_a_stop(found)
            if each.permitted_mps < ceiling_mps
            or (not each.target.assumed and each.distance_m <= _EARLY_M)
            or each.target in self._worthy
        ]
        self._worthy = [each.target for each in worthy]
        candidates = (each for each in worthy if each.speed_mps <= permitted_mps)
        return min(candidates, key=lambda each: each.to_indication_m, default=None)


def _as_far_as_a_stop(found: list[Assessment]) -> list[Assessment]:
    """A speed beyond a place where the train must stop would only distract from it."""
    stops_m = [
        place_of(each.target) for each in found if not (each.speed_mps or each.target.assumed)
    ]
    if not stops_m:
        return found
    return [each for each in found if not each.speed_mps or place_of(each.target) < min(stops_m)]


def _unhidden(
    first: Assessment, indicated: list[Assessment], watches: Mapping[Target, Watch]
) -> Assessment:
    """This target, or a slower one that would be announced before its braking had finished."""
    slower = [each for each in indicated if each.speed_mps < first.speed_mps]
    if not slower:
        return first
    motion = steady(first.speed_mps)
    done_m = watches[first.target].assess(_ORIGIN, motion).to_permitted_m
    hidden = [
        each
        for each in slower
        if watches[each.target].assess(_ORIGIN, motion).to_indication_m < done_m
    ]
    return _unhidden(min(hidden, key=_restrictiveness), hidden, watches) if hidden else first


def _restrictiveness(each: Assessment) -> tuple[float, float, float]:
    return each.permitted_mps, each.speed_mps, place_of(each.target)
