"""One run of the Self Test: the core's own checks, the brake output, and the host's checks."""

from collections.abc import Iterable, Sequence

from cabunit.core.braking.train import Train
from cabunit.core.inputs import Check
from cabunit.core.loco.interface import LocoInterface
from cabunit.core.supervision.self_test import core_checks
from cabunit.route.model import Route


class StartUp:
    def __init__(self, route: Route, loco: LocoInterface | None) -> None:
        self._route, self._loco = route, loco
        self._own: Sequence[Check] = ()
        self._hosts: dict[str, Check] | None = None
        self.checks: tuple[Check, ...] = ()
        self.running = False

    @property
    def brake_output_failure(self) -> str:
        return self._loco.failure if self._loco else ""

    def tell(self, checks: Iterable[Check]) -> None:
        self._hosts = {**(self._hosts or {}), **{check.name: check for check in checks}}
        self._list(self._own)

    def _list(self, own: Sequence[Check]) -> None:
        self._own, self.checks = own, (*own, *(self._hosts or {}).values())

    def failure(self, now_s: float, trains: Sequence[Train]) -> str | None:
        """Carries the test on. None until it is over; then what failed, which may be nothing."""
        if not self.running:
            if self._hosts is None or any(check.awaited for check in self._hosts.values()):
                return None
            self.running = True
            self._list(core_checks(self._route, trains))
            if self._loco:
                self._loco.begin_test(now_s)
        if self._loco:
            if (brake_check := self._loco.test_result(now_s)) is None:
                return None
            self._list([*self._own, brake_check])
        self.running = False
        failed = (check for check in self.checks if check.vital and not check.passed)
        return next((f"{check.name}: {check.detail}" for check in failed), "")
