"""One monitor for every target: statuses, commands and what to display (SUBSET-026 3.13.10)."""

from collections.abc import Sequence
from math import inf

from msgspec import Struct

from cabunit.atp.assessment import (
    Assessment,
    Excess,
    LimitWatch,
    StopWatch,
    excess_of,
    speed_gain_mps,
)
from cabunit.atp.braking import brakes_of
from cabunit.atp.limits import steady
from cabunit.atp.line import Line
from cabunit.atp.margins import margins_at
from cabunit.atp.situation import Whereabouts
from cabunit.atp.slope import Slope
from cabunit.atp.targets import Front, Limit, Target, place_of
from cabunit.atp.train import Train
from cabunit.atp.vocabulary import Brake, Status
from cabunit.position.model import Motion
from cabunit.route.model import Direction, Settings

_SETTLE_S = 1.0  # back within the limits for this long before anything is revoked
_PENALTY_SHOWN_S = 30.0
_EARLY_M = 8000.0
# A train can move this far from a stand before it is seen to move and is stopped again.
_RESTART_M = 15.0


class Ceiling(Struct, frozen=True):
    speed_mps: float
    cause: str
    ahead_m: float = 0.0  # in force at the safe front, yet it may start this far on


class Verdict(Struct, frozen=True):
    status: Status = Status.NORMAL
    brake: Brake = Brake.NONE
    traction_cut: bool = False
    cause: str = ""  # of the overspeed, warning or intervention
    ceiling: Ceiling | None = None
    permitted_mps: float | None = None
    intervention_mps: float | None = None
    shown: Assessment | None = None
    early: bool = True  # the shown target's indication point is still ahead
    to_indication_m: float | None = None
    to_permitted_m: float = inf  # left to run at this speed before the gauge comes down to it
    penalty_s: float | None = None
    too_close: str = ""  # the stop for which a train is being braked with no room to start again


class Monitor:
    def __init__(self, train: Train, settings: Settings, lines: Sequence[Line]) -> None:
        self._train = train
        self._settings = settings
        self._brakes = brakes_of(train)
        safe = self._brakes.safe
        reached = sum(top_mps < train.max_speed_mps for top_mps, _ in safe) + 1
        self._weakest_mps2 = min(mps2 for _, mps2 in safe[:reached])
        self._slopes = {line.direction: Slope(line.gradient_stretches, train) for line in lines}
        self._direction: Direction | None = None
        self._watches: dict[Target, LimitWatch | StopWatch] = {}
        self._indicated: list[Target] = []
        self._held = Excess.NONE
        self._cause = ""
        self._traction_cut = False
        self._emergency = False
        self._within_since_s = inf
        self._braking_needed = False
        self.verdict = Verdict()

    def can_hold(self, where: Whereabouts) -> bool:
        """Whether the emergency brake surely slows the train everywhere within the horizon."""
        x_m, slope = where.front.x_m, self._slopes[where.front.direction]
        return self._weakest_mps2 + slope.worst_mps2(x_m, x_m + where.horizon_m) > 0

    def reset(self) -> None:
        """Supervision is switched out: nothing is held over."""
        self._indicated = []
        self._held, self._traction_cut, self._emergency = Excess.NONE, False, False
        self.verdict = Verdict()

    def update(
        self,
        now_s: float,
        motion: Motion | None,
        front: Front | None,
        ceiling: Ceiling,
        targets: Sequence[Target],
    ) -> Verdict:
        if motion is None:  # nothing can be judged, so no command is revoked
            last = self.verdict
            self.verdict = Verdict(last.status, last.brake, last.traction_cut, last.cause, ceiling)
            return self.verdict
        if motion.standing:
            motion = steady(0.0, motion.error_mps)
        ceiling = self._lowest(ceiling, front, targets)
        found = self._assess(front, motion, ceiling, targets) if front else []
        margins = margins_at(ceiling.speed_mps, self._settings.margins)
        gain_mps = speed_gain_mps(
            motion, ceiling.ahead_m, self._brakes.emergency_s * self._brakes.kto
        )
        excess, cause = excess_of(motion, ceiling.speed_mps, margins, gain_mps), ceiling.cause
        permitted_mps = ceiling.speed_mps
        intervention_mps = ceiling.speed_mps + margins.service_mps
        to_intervention_m = to_permitted_m = inf
        cause_mps = ceiling.speed_mps
        for each in found:
            if each.excess > excess or (each.excess is excess and each.speed_mps < cause_mps):
                excess, cause, cause_mps = each.excess, each.target.cause, each.speed_mps
            permitted_mps = min(permitted_mps, each.permitted_mps)
            intervention_mps = min(intervention_mps, each.intervention_mps)
            to_intervention_m = min(to_intervention_m, each.to_intervention_m)
            if motion.speed_mps >= each.speed_mps:
                to_permitted_m = min(to_permitted_m, each.to_permitted_m)

        monitored = self._monitored(found, permitted_mps)
        braking_to_target = monitored is not None or ceiling.ahead_m > 0
        self._hold(now_s, motion, excess, cause, braking_to_target=braking_to_target)
        self._braking_needed = monitored is not None and (
            self._braking_needed or motion.speed_mps > monitored.speed_mps
        )
        brake = self._brake()
        penalty_s = to_intervention_m / motion.speed_mps if motion.speed_mps else inf
        waiting = [each.to_indication_m for each in found if not each.target.assumed]
        self.verdict = Verdict(
            self._status(brake),
            brake,
            self._traction_cut or brake is not Brake.NONE,
            self._cause,
            ceiling,
            self._steadied(permitted_mps, motion, ceiling, monitored),
            intervention_mps,
            monitored or _announced(found, permitted_mps, ceiling),
            early=monitored is None,
            to_indication_m=min(waiting) if waiting and monitored is None else None,
            to_permitted_m=to_permitted_m,
            too_close=_too_close(found) if self._emergency and not motion.standing else "",
            penalty_s=penalty_s
            if 0 <= penalty_s <= _PENALTY_SHOWN_S and monitored and brake is Brake.NONE
            else None,
        )
        return self.verdict

    def _lowest(self, ceiling: Ceiling, front: Front | None, targets: Sequence[Target]) -> Ceiling:
        if front is None:
            return ceiling
        for limit in targets:
            if (
                isinstance(limit, Limit)
                and limit.speed_mps < ceiling.speed_mps
                and self._in_force(limit, front)
            ):
                ceiling = Ceiling(limit.speed_mps, limit.cause, max(limit.from_m - front.min_m, 0))
        return ceiling

    def _in_force(self, limit: Limit, front: Front) -> bool:
        tail_m = front.min_m - (self._train.length_m if limit.until_rear else 0)
        return limit.from_m <= front.max_m and tail_m < limit.to_m

    def _assess(
        self, front: Front, motion: Motion, ceiling: Ceiling, targets: Sequence[Target]
    ) -> list[Assessment]:
        if front.direction is not self._direction:
            self._direction, self._watches = front.direction, {}
        known, self._watches = self._watches, {}
        for target in targets:
            if isinstance(target, Limit) and (
                target.from_m <= front.max_m or target.speed_mps >= ceiling.speed_mps
            ):
                continue
            self._watches[target] = known.get(target) or self._watch(target, front.direction)
        return [watch.assess(front, motion) for watch in self._watches.values()]

    def _watch(self, target: Target, direction: Direction) -> LimitWatch | StopWatch:
        slope = self._slopes[direction]
        if isinstance(target, Limit):
            return LimitWatch(target, self._train, self._brakes, slope, self._settings)
        return StopWatch(target, self._train, self._brakes, slope, self._settings)

    def _monitored(self, found: list[Assessment], permitted_mps: float) -> Assessment | None:
        """The target being braked to. Slowing down does not undo an indication."""
        indicated = [
            each for each in found if each.to_indication_m < 0 or each.target in self._indicated
        ]
        self._indicated = [each.target for each in indicated]
        if not indicated:
            return None
        chosen = min(indicated, key=_restrictiveness)
        chosen = self._hidden_by(chosen, indicated) or chosen
        last = None if self.verdict.early else self.verdict.shown
        for each in indicated:
            if last and each.target == last.target and each.speed_mps < chosen.speed_mps:
                chosen = each
        # A target above the permitted speed would mislead: show what sets that speed instead.
        return chosen if chosen.speed_mps <= permitted_mps else min(found, key=_restrictiveness)

    def _hidden_by(self, first: Assessment, indicated: list[Assessment]) -> Assessment | None:
        """A slower target that would be announced before this one's braking had finished."""
        slower = [each for each in indicated if each.speed_mps < first.speed_mps]
        if not slower or self._direction is None:
            return None
        motion, origin = steady(first.speed_mps), Front(self._direction, 0.0, 0.0, 0.0)
        done_m = self._watches[first.target].assess(origin, motion).to_permitted_m
        hidden = [
            each
            for each in slower
            if self._watches[each.target].assess(origin, motion).to_indication_m < done_m
        ]
        if not hidden:
            return None
        chosen = min(hidden, key=_restrictiveness)
        return self._hidden_by(chosen, hidden) or chosen

    def _hold(
        self, now_s: float, motion: Motion, excess: Excess, cause: str, *, braking_to_target: bool
    ) -> None:
        """Any one limit raises a command; all of them must be met again to revoke it."""
        if excess >= Excess.OVERSPEED and excess > self._held:
            self._held = excess
            if not self._emergency:
                self._cause = cause
        if excess is Excess.EMERGENCY:
            self._emergency = True
        elif motion.standing:
            self._emergency = False
        if excess >= Excess.WARNING and braking_to_target:
            self._traction_cut = True
        self._within_since_s = inf if excess else min(self._within_since_s, now_s)
        if now_s - self._within_since_s >= _SETTLE_S:
            self._held, self._traction_cut = Excess.NONE, False

    def _brake(self) -> Brake:
        if self._emergency:
            return Brake.EMERGENCY
        if self._held >= Excess.SERVICE:
            if self._train.service_brake and self._held is Excess.SERVICE:
                return Brake.SERVICE
            return Brake.EMERGENCY
        return Brake.NONE

    def _status(self, brake: Brake) -> Status:
        if brake is not Brake.NONE:
            return Status.INTERVENTION
        if self._held is Excess.WARNING:
            return Status.WARNING
        if self._held is Excess.OVERSPEED:
            return Status.OVERSPEED
        return Status.INDICATION if self._braking_needed else Status.NORMAL

    def _steadied(
        self, permitted_mps: float, motion: Motion, ceiling: Ceiling, monitored: Assessment | None
    ) -> float:
        """The formula's permitted speed rises as the train slows. The gauge must not.

        This shapes the display alone, and never shows a train too fast that is not.
        """
        last = self.verdict
        if (
            monitored is None
            or last.shown is None
            or last.permitted_mps is None
            or last.ceiling is None
            or (last.shown.target, last.ceiling.speed_mps) != (monitored.target, ceiling.speed_mps)
            or motion.standing
        ):
            return permitted_mps
        return min(permitted_mps, max(last.permitted_mps, motion.speed_mps, monitored.speed_mps))


def _too_close(found: list[Assessment]) -> str:
    return next((each.target.cause for each in found if each.to_danger_m < _RESTART_M), "")


def _restrictiveness(each: Assessment) -> tuple[float, float, float]:
    return each.permitted_mps, each.speed_mps, place_of(each.target)


def _announced(
    found: list[Assessment], permitted_mps: float, ceiling: Ceiling
) -> Assessment | None:
    """The target to show before any indication point: the one whose indication comes first."""
    candidates = [
        each
        for each in found
        if each.speed_mps <= permitted_mps
        and (
            each.permitted_mps < ceiling.speed_mps
            or (not each.target.assumed and each.distance_m <= _EARLY_M)
        )
    ]
    return min(candidates, key=lambda each: each.to_indication_m, default=None)
