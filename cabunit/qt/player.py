"""Plays a simulated or replayed run on the cab screen, in real time or faster."""

import time
from collections.abc import Callable

from msgspec.structs import replace
from PySide6.QtCore import QTimer

from cabunit.core.inputs import Check, HostChecks, Input, Press
from cabunit.core.protections.loops.protection import Loops
from cabunit.core.screen.state import Alert, CabState, Level
from cabunit.qt.app import application
from cabunit.qt.cab_window import CabWindow
from cabunit.record.playback import RecordedRun
from cabunit.sim.demo import Demo
from cabunit.sim.run import Run, Step

_FRAME_MS = 50
_BUSY_S = 0.04  # of stepping in one frame, so that the screen stays alive
_FACTORS = (1, 2, 5, 10, 20)
_CHECK_MS = 1000


class Player:
    def __init__(
        self,
        run: Run,
        banner: str,
        on_step: Callable[[Step], None] = lambda _: None,
        clock: Callable[[], float] = time.monotonic,
        checks: Callable[[], tuple[Check, ...]] = tuple,
    ) -> None:
        """`checks` are the host's own besides the screen's, and are asked for every second."""
        self._checks = checks
        self._checked: tuple[Check, ...] = ()
        self._run, self._on_step, self._clock = run, on_step, clock
        self._factor = 0
        self.screen = CabWindow(self._send, banner=banner, watchdog=False, clock=clock)
        if isinstance(run, Demo):
            self.screen.show_drive_controls(self._drive)
            while run.leading_in:
                on_step(run.step())
        self._due_s, self._frame_s = run.now_s, clock()
        self._timer = QTimer(self.screen.window)
        self._timer.timeout.connect(self.advance)
        self._timer.start(_FRAME_MS)
        QTimer.singleShot(1000, self.screen.window, self._check_host)
        self._check_timer = QTimer(self.screen.window)
        self._check_timer.timeout.connect(self.poll_checks)
        self._check_timer.start(_CHECK_MS)
        self.advance()

    def play(self) -> None:
        """Until the window is closed."""
        application().exec()
        self.screen.close()

    def advance(self) -> None:
        run, began_s = self._run, self._clock()
        self._due_s += (began_s - self._frame_s) * _FACTORS[self._factor]
        self._frame_s = began_s
        offered = self._loop_offered()
        while run.now_s < self._due_s and not run.finished:
            self._on_step(run.step())
            # Nobody can answer an offer at twenty times speed.
            if self._loop_offered() and not offered:
                self._factor, self._due_s = 0, run.now_s
            elif self._clock() - began_s > _BUSY_S:
                self._due_s = run.now_s
        self._show()

    def _show(self) -> None:
        run = self._run
        self.screen.show_state(_state(run))
        if isinstance(run, Demo):
            self.screen.set_drive_status(run.handle, _FACTORS[self._factor], run.coaching)

    def _loop_offered(self) -> bool:
        passage = self._run.unit.protection(Loops).current
        return passage is not None and passage.pressable

    def _send(self, item: Input) -> None:
        if isinstance(self._run, RecordedRun):
            return
        self._run.send(item)
        if isinstance(item, Press) and not self._run.finished:
            self._on_step(self._run.step())  # a press is answered at once, not at the next step
            self._show()

    def _check_host(self) -> None:
        self._run.send(HostChecks(self.screen.host_checks()))

    def poll_checks(self) -> None:
        if (checks := self._checks()) != self._checked:
            self._checked = checks
            self._run.send(HostChecks(checks))

    def _drive(self, command: str) -> None:
        if command in ("slower", "faster"):
            change = 1 if command == "faster" else -1
            self._factor = min(max(self._factor + change, 0), len(_FACTORS) - 1)
        elif isinstance(self._run, Demo):
            self._run.take(command)
        self._show()


def _state(run: Run) -> CabState:
    """The unit's own, and above its alerts whatever makes it other than what was happening."""
    state = run.unit.state()
    if run.finished and not isinstance(run, Demo):
        ended = Alert("replay_ended", "End of the replay", "", Level.INFO)
        state = replace(state, alerts=(ended, *state.alerts), alarm=False)
    if isinstance(run, RecordedRun) and run.difference:
        action = f"From {run.difference.t:.0f} s on, this is not what the driver saw"
        differs = Alert("replay_differs", "Replay differs", action, Level.CAUTION)
        state = replace(state, alerts=(differs, *state.alerts))
    return state
