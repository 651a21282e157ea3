"""One monitor for every target: statuses, commands and what to display (SUBSET-026 3.13.10)."""

from collections.abc import Sequence
from math import inf

from msgspec import Struct

from cabunit.core.braking.decelerations import brakes_of
from cabunit.core.braking.gradient_profile import Slope
from cabunit.core.braking.margins import margins_at
from cabunit.core.braking.supervision_limits import steady
from cabunit.core.braking.train import Train
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.position.model import Motion
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.monitor.brake_commands import Commands
from cabunit.core.supervision.monitor.displayed_target import Choice
from cabunit.core.supervision.monitor.early_traction_cut import Overshoot
from cabunit.core.supervision.monitor.target_watch import (
    Assessment,
    Excess,
    LimitWatch,
    StopWatch,
    Watch,
    excess_of,
    speed_gain_mps,
)
from cabunit.core.supervision.situation import Whereabouts
from cabunit.core.supervision.status import Status
from cabunit.core.supervision.targets import Front, Limit, Target
from cabunit.route.model import Direction, Settings

_PENALTY_SHOWN_S = 30.0
_JITTER_M = 10.0  # a limit that has been reached does not turn back into a target within this
_GAUGE_MPS = 0.05  # finer than the gauge can show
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
    cut_for: str = ""  # the cause of a traction cut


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
        self._watches: dict[Target, Watch] = {}
        self.reset()

    def can_hold(self, where: Whereabouts) -> bool:
        """Whether the emergency brake surely slows the train everywhere within the horizon."""
        x_m, slope = where.front.x_m, self._slopes[where.front.direction]
        return self._weakest_mps2 + slope.worst_mps2(x_m, x_m + where.horizon_m) > 0

    def reset(self) -> None:
        """Supervision is switched out: nothing is held over."""
        self._commands = Commands(service_brake=self._train.service_brake)
        self._overshoot = Overshoot(self._train, self._brakes, self._settings)
        self._choice = Choice()
        self._braking_needed = False
        self._in_force: list[Limit] = []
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
            held = last.status, last.brake, last.traction_cut, last.cause
            self.verdict = Verdict(*held, ceiling, cut_for=last.cut_for)
            return self.verdict
        if motion.standing:
            motion = steady(0.0, motion.error_mps)
        ceiling = self._lowest(ceiling, front, targets)
        found = self._assess(front, motion, ceiling, targets) if front else []
        permitted_mps = ceiling.speed_mps
        margins = margins_at(ceiling.speed_mps, self._settings.margins)
        intervention_mps = ceiling.speed_mps + margins.service_mps
        to_intervention_m = to_permitted_m = to_indication_m = inf
        for each in found:
            permitted_mps = min(permitted_mps, each.permitted_mps)
            intervention_mps = min(intervention_mps, each.intervention_mps)
            to_intervention_m = min(to_intervention_m, each.to_intervention_m)
            if motion.speed_mps >= each.speed_mps:
                to_permitted_m = min(to_permitted_m, each.to_permitted_m)
            if not each.target.assumed:
                to_indication_m = min(to_indication_m, each.to_indication_m)

        monitored = self._choice.monitored(found, self._watches, permitted_mps)
        threatened = self._overshoot.threatened(now_s, motion, front, targets) if front else None
        self._command(now_s, motion, ceiling, found, threatened, to_target=monitored is not None)
        self._braking_needed = monitored is not None and (
            self._braking_needed or motion.speed_mps > monitored.speed_mps
        )
        commands, brake = self._commands, self._commands.brake
        penalty_s = to_intervention_m / motion.speed_mps if motion.speed_mps else inf
        counting = monitored and brake is Brake.NONE and 0 <= penalty_s <= _PENALTY_SHOWN_S
        gauge_mps = permitted_mps
        if monitored and front:
            gauge_mps = self._steadied(permitted_mps, motion, front, ceiling, monitored)
            gauge_mps = max(gauge_mps, min(monitored.speed_mps, permitted_mps))
        self.verdict = Verdict(
            commands.status(indicated=self._braking_needed),
            brake,
            commands.traction_cut,
            commands.cause,
            ceiling,
            gauge_mps,
            max(intervention_mps, gauge_mps),
            monitored or self._choice.announced(found, permitted_mps, ceiling.speed_mps),
            early=monitored is None,
            to_indication_m=None if monitored or to_indication_m == inf else to_indication_m,
            to_permitted_m=to_permitted_m,
            penalty_s=penalty_s if counting else None,
            too_close=_too_close(found)
            if commands.until_standstill and not motion.standing
            else "",
            cut_for=commands.cut_for or "",
        )
        return self.verdict

    def _command(
        self,
        now_s: float,
        motion: Motion,
        ceiling: Ceiling,
        found: list[Assessment],
        threatened: Limit | None,
        *,
        to_target: bool,
    ) -> None:
        limit_mps, margins = (
            ceiling.speed_mps,
            margins_at(ceiling.speed_mps, self._settings.margins),
        )
        build_up_s = self._brakes.emergency_s * self._brakes.kto
        gain_mps = speed_gain_mps(motion, ceiling.ahead_m, build_up_s)
        excess, cause = excess_of(motion, limit_mps, margins, gain_mps), ceiling.cause
        for each in found:
            if each.excess > excess or (each.excess is excess and each.speed_mps < limit_mps):
                excess, cause, limit_mps = each.excess, each.target.cause, each.speed_mps
        cut_for = threatened.cause if threatened else None
        if excess >= Excess.WARNING:
            self._overshoot.note_warning(now_s)
            if to_target or ceiling.ahead_m > 0:
                cut_for = cause
        self._commands.update(now_s, excess, cause, cut_for=cut_for, standing=motion.standing)

    def _lowest(self, ceiling: Ceiling, front: Front | None, targets: Sequence[Target]) -> Ceiling:
        if front is None:
            return ceiling
        self._in_force = [
            limit for limit in targets if isinstance(limit, Limit) and self._applies(limit, front)
        ]
        for limit in self._in_force:
            if limit.speed_mps < ceiling.speed_mps:
                ceiling = Ceiling(limit.speed_mps, limit.cause, max(limit.from_m - front.min_m, 0))
        return ceiling

    def _applies(self, limit: Limit, front: Front) -> bool:
        short_m = limit.from_m - front.max_m
        if short_m > _JITTER_M or (short_m > 0 and limit not in self._in_force):
            return False
        return front.min_m - (self._train.length_m if limit.until_rear else 0) < limit.to_m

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

    def _watch(self, target: Target, direction: Direction) -> Watch:
        slope = self._slopes[direction]
        if isinstance(target, Limit):
            return LimitWatch(target, self._train, self._brakes, slope, self._settings)
        return StopWatch(target, self._train, self._brakes, slope, self._settings)

    def _steadied(
        self,
        permitted_mps: float,
        motion: Motion,
        front: Front,
        ceiling: Ceiling,
        monitored: Assessment,
    ) -> float:
        """The formula's permitted speed rises as the train slows. The gauge must not.

        This shapes the display alone, and never changes which side of the needle the gauge is.
        """
        speed_mps, last = motion.speed_mps, self.verdict
        if motion.standing:
            return self._sustainable_mps(front, motion, 0.0, permitted_mps)
        if permitted_mps < speed_mps:
            top_mps = min(speed_mps, ceiling.speed_mps)
            permitted_mps = self._sustainable_mps(front, motion, permitted_mps, top_mps)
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
        self, front: Front, motion: Motion, low_mps: float, high_mps: float
    ) -> float:
        """The speed in this range at which the train would be just on its permitted limit."""

        def allowed(watch: Watch, speed_mps: float) -> bool:
            tried = Motion(speed_mps, motion.error_mps, motion.acceleration_mps2, standing=False)
            return watch.assess(front, tried).permitted_mps >= speed_mps

        for watch in self._watches.values():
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


def _too_close(found: list[Assessment]) -> str:
    return next((each.target.cause for each in found if each.to_danger_m < _RESTART_M), "")
