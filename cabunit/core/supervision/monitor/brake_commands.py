"""Raising and revoking the monitor's commands (SUBSET-026 3.13.10)."""

from math import inf

from cabunit.core.loco.brake_demand import Brake
from cabunit.core.supervision.monitor.excess import Excess
from cabunit.core.supervision.status import Status

_SETTLE_S = 1.0  # back within the limits for this long before anything is revoked


class Commands:
    """Any one limit raises a command; all of them must be met again to revoke it."""

    def __init__(self, *, service_brake: bool) -> None:
        self._service_brake = service_brake
        self._held = Excess.NONE
        self._within_since_s = self._spared_since_s = inf
        self.cut_for: str | None = None
        self.until_standstill = False
        self.service_to_a_stand = False
        self._braked_since_s = inf
        self.cause = ""
        self.brake = Brake.NONE

    def update(
        self, now_s: float, excess: Excess, cause: str, *, cut_for: str | None, standing: bool
    ) -> None:
        if excess >= Excess.OVERSPEED and excess > self._held:
            self._held = excess
            if not self.until_standstill:
                self.cause = cause
        if excess is Excess.EMERGENCY:
            self.until_standstill = True
        elif standing:
            self.until_standstill = False
        if standing:
            self.service_to_a_stand = False
        lasting = excess or self.service_to_a_stand
        self._within_since_s = inf if lasting else min(self._within_since_s, now_s)
        if now_s - self._within_since_s >= _SETTLE_S:
            self._held = Excess.NONE
        if cut_for is not None:
            self.cut_for, self._spared_since_s = cut_for, inf
        else:
            self._spared_since_s = min(self._spared_since_s, now_s)
        if now_s - max(self._within_since_s, self._spared_since_s) >= _SETTLE_S:
            self.cut_for = None
        self.brake = self._demand()
        self._braked_since_s = inf if self.brake is Brake.NONE else min(self._braked_since_s, now_s)

    def release(self) -> None:
        self._held = Excess.NONE
        self.brake = self._demand()

    def braked_s(self, now_s: float) -> float:
        return max(now_s - self._braked_since_s, 0.0)

    def _demand(self) -> Brake:
        if self.until_standstill or self._held is Excess.EMERGENCY:
            return Brake.EMERGENCY
        if self._held is Excess.SERVICE:
            return Brake.SERVICE if self._service_brake else Brake.EMERGENCY
        return Brake.NONE

    @property
    def traction_cut(self) -> bool:
        return self.cut_for is not None or self.brake is not Brake.NONE

    def status(self, *, indicated: bool) -> Status:
        if self.brake is not Brake.NONE:
            return Status.INTERVENTION
        if self._held is Excess.WARNING:
            return Status.WARNING
        if self._held is Excess.OVERSPEED:
            return Status.OVERSPEED
        return Status.INDICATION if indicated else Status.NORMAL
