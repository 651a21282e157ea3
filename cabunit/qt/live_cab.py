"""The cab screen of a live run. It shows the core's states and sends it the driver's inputs."""

from math import inf

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from cabunit.core.inputs import Check, HostChecks, Input
from cabunit.live.clock import now_s
from cabunit.live.notify import Watchdog
from cabunit.live.remote import RemoteCore
from cabunit.qt.app import application
from cabunit.qt.cab_window import SILENCE_S, CabWindow

_OLDEST_STATE_S = 0.25  # with the window's SILENCE_S, nothing a second old is ever on show
_DEAF_S = 0.3  # after a freeze, while touches made during it are delivered
_CHECK_MS = 1000


class LiveCab(QObject):
    _news = Signal()

    def __init__(self, core: RemoteCore, *, full_screen: bool = False) -> None:
        application()
        super().__init__()
        self._core = core
        self._watchdog = Watchdog()
        self._checks: tuple[Check, ...] = ()
        self._state_s = self._shown_s = self._deaf_until_s = -inf
        self.screen = CabWindow(self._send, full_screen=full_screen, clock=now_s)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._check)
        self._timer.start(_CHECK_MS)
        self._news.connect(self._show, Qt.ConnectionType.QueuedConnection)
        core.on_news = self._news.emit
        self._news.emit()  # for what came while the window was opening

    def close(self) -> None:
        self._core.on_news = lambda: None
        self._timer.stop()
        self.screen.close()

    def _show(self) -> None:
        if self._core.refusal:
            application().exit()
        shown, at_s = self._core.newest, now_s()
        if shown is None or shown.at_s == self._state_s or at_s - shown.at_s > _OLDEST_STATE_S:
            return
        if self._checks and at_s - self._shown_s > SILENCE_S:
            self._deaf_until_s = at_s + _DEAF_S
        self._state_s, self._shown_s = shown.at_s, at_s
        self.screen.set_banner("TRAINING" if shown.training else "")
        self.screen.show_state(shown.state)
        self._watchdog.feed()  # a new state on show proves both processes
        if not self._checks:
            self._check()

    def _send(self, item: Input) -> None:
        if self._deaf_until_s <= now_s() <= self._shown_s + SILENCE_S:
            self._core.send(item)

    def _check(self) -> None:
        if self._core.newest and (checks := self.screen.host_checks()) != self._checks:
            self._checks = checks
            self._core.send(HostChecks(checks))
