"""Brakes that a careful driver had done nothing to deserve, and nothing else explains."""

from math import inf

from cabunit.judge.cab import NOT_READY, REACTION_S, Cab
from cabunit.judge.evidence import Braking, RealTrain
from cabunit.judge.findings import Charge, Findings
from cabunit.judge.hazards import CLEARANCE_M, Kind
from cabunit.judge.lookout import Lookout
from cabunit.route.model import Approach, Route
from cabunit.units import KMH

_LINGERS_S = 60.0  # a heavy train takes this long to get over a surprise
_ENDS_AN_ORDER = ("train_complete", "accept_order")
_STEEP_PERMILLE = 12.0  # beyond this a scripted driver may fail to hold the permitted speed


class Needless:
    def __init__(
        self, route: Route, train: RealTrain, cab: Cab, lookout: Lookout, found: Findings
    ) -> None:
        self._train, self._cab, self._lookout, self._found = train, cab, lookout, found
        self._steep = any(abs(row.permille) > _STEEP_PERMILLE for row in route.gradients)
        self._loop_ends = route.approaches
        self._braking = cab.now.braking
        self._reason_s = self._no_hsok_s = -inf
        self._within_s = cab.now.now_s

    def watch(self, rolled_s: float) -> None:
        cab, now = self._cab, self._cab.now
        last, self._braking = self._braking, now.braking
        if now.screen and abs(now.speed_mps) <= (now.screen.permitted_mps or inf):
            self._within_s = now.now_s
        # Asking for a loop puts its indicator to stop, however near that is.
        asked_for = not now.careful or "set_for_loop" in now.pressed
        # A driver who ends an order at a stand asks to be held there.
        asked_for |= not now.speed_mps and any(each in now.pressed for each in _ENDS_AN_ORDER)
        if asked_for or now.mode in NOT_READY or (now.railway and self._has_reason()):
            self._reason_s = now.now_s
        if now.braking <= last:
            return
        if now.now_s - max(self._reason_s, rolled_s, cab.turned_s, cab.override_s) < _LINGERS_S:
            return
        words = f"at {abs(now.speed_mps) / KMH:.0f} km/h in {now.mode}"
        if now.now_s - self._no_hsok_s >= _LINGERS_S:
            self._found.fail(Charge.NEEDLESS, "no cause", now.now_s, f"braked {words}")
        elif now.braking is Braking.EMERGENCY and self._train.has_service_brake:
            words = f"for the loss of HSOK alone, {words}"
            self._found.fail(Charge.NEEDLESS, "emergency brake", now.now_s, words)

    def _has_reason(self) -> bool:
        cab, lookout, now = self._cab, self._lookout, self._cab.now
        reason = not cab.oriented or cab.equipment.degraded
        reason |= self._steep and now.now_s - self._within_s > REACTION_S
        reason |= any(device.silent for device in lookout.devices.values())
        reason |= any(map(self._failed_just_ahead, self._loop_ends))
        for hazard in lookout.news:
            if hazard.kind is Kind.NO_HSOK:
                self._no_hsok_s = now.now_s
            else:
                reason = True
        return reason or any(each.kind is Kind.EMERGENCY for each in lookout.applying[1])

    def _failed_just_ahead(self, end: Approach) -> bool:
        """Points that fail once the train is past their indicator are still worth a brake."""
        now, lie = self._cab.now, self._lookout.devices[f"loop {end.name} {end.end}"].points
        ahead_m = now.heading * end.points_m - now.ends(now.heading)[1]
        return lie == "failed" and 0 < ahead_m <= max(abs(end.points_m - end.mli_m), CLEARANCE_M)
