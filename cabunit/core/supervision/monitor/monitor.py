"""One monitor for every target: statuses, commands and what to display (SUBSET-026 3.13.10)."""

from collections.abc import Mapping, Sequence
from math import inf

from cabunit.core.braking.decelerations import brakes_of, weakest_mps2
from cabunit.core.braking.gradient_profile import Slope
from cabunit.core.braking.margins import margins_at
from cabunit.core.braking.reservoirs import Air
from cabunit.core.braking.supervision_limits import steady
from cabunit.core.braking.train import Train
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.position.model import Motion
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.monitor.brake_commands import Commands
from cabunit.core.supervision.monitor.direct_release import (
    SHORT_OF_AIR,
    Objection,
    ReleaseCheck,
    needs_time,
)
from cabunit.core.supervision.monitor.displayed_target import Choice
from cabunit.core.supervision.monitor.early_traction_cut import Overshoot
from cabunit.core.supervision.monitor.excess import Excess, excess_of, most_for, speed_gain_mps
from cabunit.core.supervision.monitor.forecast import Forecast
from cabunit.core.supervision.monitor.gauge import Marks, if_let_run, marks_of, steadied_mps
from cabunit.core.supervision.monitor.target_watch import Assessment, Watch
from cabunit.core.supervision.monitor.verdict import Ceiling, Verdict
from cabunit.core.supervision.monitor.watches import Watches
from cabunit.core.supervision.situation import Whereabouts
from cabunit.core.supervision.targets import Front, Limit, Stop, Target
from cabunit.route.model import Settings

__all__ = ["Ceiling", "Monitor", "Verdict"]

_PENALTY_SHOWN_S = 30.0
_JITTER_M = 10.0  # a limit that has been reached does not turn back into a target within this
# A train can move this far from a stand before it is seen to move and is stopped again.
_RESTART_M = 15.0
_LATE_S, _LATE_M = 2.0, 10.0  # a stop first met this far inside its curve came without notice
_TOLD_SPENT = 0.1
_CHARGED = Air()


class Monitor:
    def __init__(self, train: Train, settings: Settings, lines: Sequence[Line]) -> None:
        self._train = train
        self._settings, self._profile = settings, settings.margins
        self._brakes = brakes = brakes_of(train)
        self._direct = train.direct_release
        self._weakest_mps2 = weakest_mps2(brakes.safe, train.max_speed_mps)
        self._slopes = {line.direction: Slope(line.gradient_stretches, train) for line in lines}
        self._holds_anywhere = all(self._holds(each, -inf, inf) for each in self._slopes.values())
        self._watches = Watches(train, brakes, settings, self._slopes)
        if_released = Watches(train, brakes, settings, self._slopes)
        self._release_check = ReleaseCheck(if_released, train.max_speed_mps)
        self.reset()

    @property
    def watches(self) -> Mapping[Target, Watch]:
        return self._watches.current

    def can_hold(self, where: Whereabouts) -> bool:
        """Whether the emergency brake surely slows the train everywhere within the horizon."""
        x_m, slope = where.front.x_m, self._slopes[where.front.direction]
        return self._holds_anywhere or self._holds(slope, x_m, x_m + where.horizon_m)

    def _holds(self, slope: Slope, from_m: float, to_m: float) -> bool:
        if table := self._brakes.table:  # beyond it, nothing is sure
            permille = slope.worst_permille(from_m, to_m)
            return min(permille, permille / self._brakes.share) >= table.steepest_permille
        return self._weakest_mps2 + slope.worst_mps2(from_m, to_m) > 0

    def reset(self) -> None:
        """Supervision is switched out: nothing is held over."""
        self._commands = Commands(service_brake=self._train.service_brake)
        self._overshoot = Overshoot(self._train, self._brakes, self._settings)
        self._choice = Choice()
        self._braking_needed = False
        self._objection: Objection | None = None
        self._in_force: list[Limit] = []
        self.verdict = Verdict()

    def acknowledge(self) -> None:
        """The driver takes over a train that is being held at a stand."""
        if self.verdict.awaits_acknowledge:
            self._commands.release()

    def update(
        self,
        now_s: float,
        motion: Motion | None,
        front: Front | None,
        ceiling: Ceiling,
        targets: Sequence[Target],
        air: Air = _CHARGED,
    ) -> Verdict:
        if motion is None:  # nothing can be judged, so no command is revoked
            last = self.verdict
            held = last.status, last.brake, last.traction_cut, last.cause
            self.verdict = Verdict(*held, ceiling, cut_for=last.cut_for, to_a_stand=last.to_a_stand)
            return self.verdict
        if motion.standing:
            motion = steady(0.0, motion.error_mps)
        air = air if self._direct else _CHARGED
        watches, commands = self._watches, self._commands
        watches.weaken(air.spent)
        ceilings = self._ceilings(ceiling, front, targets)
        ceiling = ceilings[-1]
        found, forecast, cut_for = [], None, None
        if front:
            slope, braked_s = self._slopes[front.direction], commands.braked_s(now_s)
            forecast = watches.forecaster.forecast(motion, slope, front.x_m, braked_s)
            ahead = _ahead(targets, front.max_m, ceiling.speed_mps)
            watches.watch(ahead, front.direction)
            found = watches.assess(front, motion, forecast, ceiling.speed_mps)
            if self._direct:
                self._objection = self._release_check.objection(
                    air, motion, front, ceiling, ahead, braking=commands.brake is not Brake.NONE
                )
                cut_for = needs_time(watches, motion, front)
        elif motion.standing:  # with no place an objection stands, but cannot last for ever
            self._objection = None
        marks = marks_of(ceiling, margins_at(ceiling.speed_mps, self._profile), motion, found)
        monitored = self._choice.monitored(found, watches.current, marks.permitted_mps)
        if front and forecast and found:
            marks = if_let_run(marks, watches, found, front, motion, forecast)

        excess, cause = self._worst(motion, ceilings, found, forecast, air)
        cut_for = cut_for or self._overshoot.threatened(
            now_s, motion, front, ceiling, targets, forecast
        )
        warned_and_cut = excess is Excess.WARNING and cut_for == cause == ceiling.cause
        if self._overshoot.unheeded(now_s, warned_and_cut=warned_and_cut and not monitored):
            excess = Excess.SERVICE
        if excess >= Excess.WARNING:
            self._overshoot.note_warning(now_s)
            cut_for = cause if monitored or ceiling.ahead_m > 0 else cut_for
        if self._direct:
            excess, cause = self._kept_on(excess, cause, motion, found, air)
        commands.update(now_s, excess, cause, cut_for=cut_for, standing=motion.standing)

        gauge_mps = marks.permitted_mps
        if monitored and front:
            curves = watches.current.values()
            gauge_mps = steadied_mps(
                self.verdict, curves, gauge_mps, motion, front, ceiling, monitored
            )
            gauge_mps = max(gauge_mps, min(monitored.speed_mps, marks.permitted_mps))
        self.verdict = self._verdict(motion, ceiling, found, monitored, marks, gauge_mps, forecast)
        return self.verdict

    def _verdict(
        self,
        motion: Motion,
        ceiling: Ceiling,
        found: list[Assessment],
        monitored: Assessment | None,
        marks: Marks,
        gauge_mps: float,
        forecast: Forecast | None,
    ) -> Verdict:
        commands, objection, intervention_mps = (
            self._commands,
            self._objection,
            marks.intervention_mps,
        )
        self._braking_needed = monitored is not None and (
            self._braking_needed or motion.speed_mps > monitored.speed_mps
        )
        if forecast and not ceiling.lapses:  # the marks come down as a fall carries the train up
            top_mps = ceiling.speed_mps + margins_at(ceiling.speed_mps, self._profile).service_mps
            gauge_mps = max(min(gauge_mps, top_mps - forecast.warned_mps), 0.0)
            intervention_mps = min(intervention_mps, top_mps - forecast.service_mps)
        brake, moving = commands.brake, not motion.standing
        braking = brake is not Brake.NONE
        counting = monitored and not braking and 0 <= marks.penalty_s <= _PENALTY_SHOWN_S
        last_resort = commands.until_standstill or (braking and self._brakes.table)
        held_on = braking and (objection is not None or commands.service_to_a_stand)
        runs_away = braking and objection is not None and objection.runs_away
        return Verdict(
            commands.status(indicated=self._braking_needed),
            brake,
            commands.traction_cut,
            commands.cause,
            ceiling,
            gauge_mps,
            max(intervention_mps, gauge_mps),
            monitored or self._choice.announced(found, marks.permitted_mps, ceiling.speed_mps),
            early=monitored is None,
            to_indication_m=None if monitored else marks.to_indication_m,
            to_permitted_m=marks.to_permitted_m,
            penalty_s=marks.penalty_s if counting else None,
            too_close=_too_close(found) if last_resort and moving else "",
            cut_for=commands.cut_for or "",
            recharging=self._watches.brakes.spent > _TOLD_SPENT,
            keep_applied=(objection.cause if moving else objection.near_stop) if objection else "",
            to_a_stand=held_on,
            awaits_acknowledge=held_on and not moving and not runs_away,
            would_run_away=objection is not None and objection.runs_away,
        )

    def _kept_on(
        self, excess: Excess, cause: str, motion: Motion, found: list[Assessment], air: Air
    ) -> tuple[Excess, str]:
        """A direct-release brake is not let off on the way to a stop."""
        commands, objection = self._commands, self._objection
        if air.demanded and any(map(_brakes_for_a_stop, found)):
            commands.service_to_a_stand = True
        if objection and commands.brake is not Brake.NONE:
            return max(excess, Excess.MARGINAL), cause
        needed = objection is not None and (not motion.standing or objection.near_stop)
        if objection and needed and air.demanded and excess < Excess.SERVICE:
            return Excess.SERVICE, objection.cause  # applied for a fault, it must stay on too
        return excess, cause

    def _worst(
        self,
        motion: Motion,
        ceilings: list[Ceiling],
        found: list[Assessment],
        forecast: Forecast | None,
        air: Air,
    ) -> tuple[Excess, str]:
        """The greatest excess and its cause. Among equals, that is the slowest."""
        top_mps = motion.speed_mps + motion.error_mps + (forecast.warned_mps if forecast else 0.0)
        exceeded = [each for each in found if each.excess] if found else ()
        if top_mps <= ceilings[-1].speed_mps and not exceeded:
            return Excess.NONE, ceilings[-1].cause
        build_up_s = 0.0 if self._brakes.table else self._brakes.emergency_s * self._brakes.kto
        judged = []
        for ceiling in ceilings:
            margins = margins_at(ceiling.speed_mps, self._profile)
            gain_mps = speed_gain_mps(motion, ceiling.ahead_m, build_up_s)
            excess = excess_of(motion, ceiling.speed_mps, margins, gain_mps)
            if forecast and not ceiling.lapses:
                excess = max(excess, forecast.excess(ceiling.speed_mps, margins))
            excess = min(excess, most_for(ceiling.service_only, self._train))
            judged.append((excess, -ceiling.speed_mps, ceiling.cause))
        judged += [(each.excess, -each.speed_mps, each.target.cause) for each in exceeded]
        excess, _, cause = max(judged, key=lambda each: each[:2])
        if excess is Excess.SERVICE and self._service_is_not_enough(motion, found, air):
            excess = Excess.EMERGENCY
        return excess, cause

    def _service_is_not_enough(self, motion: Motion, found: list[Assessment], air: Air) -> bool:
        if self._direct and (air.spent > SHORT_OF_AIR or not self._train.service_brake):
            return True  # venting the pipe is given no credit, but can only help
        if self._brakes.table is None or self._commands.brake is not Brake.NONE:
            return False
        late_m = _LATE_M + _LATE_S * motion.speed_mps
        return any(_brakes_for_a_stop(each) and each.to_intervention_m < -late_m for each in found)

    def _ceilings(
        self, ceiling: Ceiling, front: Front | None, targets: Sequence[Target]
    ) -> list[Ceiling]:
        """The lowest in force; before it, if that is service only, the lowest that is not."""
        if (table := self._brakes.table) and table.top_mps < ceiling.speed_mps - 1e-6:
            ceiling = Ceiling(table.top_mps, "the brake table's top speed")
        if front is None:
            return [ceiling]
        self._in_force = self._applying(targets, front)
        lowest = ceiling
        for limit in self._in_force:
            if limit.speed_mps < (lowest if limit.service_only else ceiling).speed_mps:
                ahead_m = max(limit.from_m - front.min_m, 0)
                found = Ceiling(limit.speed_mps, limit.cause, ahead_m, limit.service_only)
                lowest = found if found.speed_mps <= lowest.speed_mps else lowest
                ceiling = ceiling if limit.service_only else found
        return [ceiling] if lowest is ceiling else [ceiling, lowest]

    def _applying(self, targets: Sequence[Target], front: Front) -> list[Limit]:
        limits = []
        for limit in targets:
            if isinstance(limit, Stop) or (short_m := limit.from_m - front.max_m) > _JITTER_M:
                continue
            last_m = front.min_m - (self._train.length_m if limit.until_rear else 0)
            if last_m < limit.to_m and (short_m <= 0 or limit in self._in_force):
                limits.append(limit)
        return limits


def _ahead(targets: Sequence[Target], front_m: float, ceiling_mps: float) -> list[Target]:
    return [
        each
        for each in targets
        if isinstance(each, Stop) or (each.from_m > front_m and each.speed_mps < ceiling_mps)
    ]


def _brakes_for_a_stop(each: Assessment) -> bool:
    return each.excess >= Excess.SERVICE and isinstance(each.target, Stop)


def _too_close(found: list[Assessment]) -> str:
    return next((each.target.cause for each in found if each.to_danger_m < _RESTART_M), "")
