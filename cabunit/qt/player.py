"""Plays a simulated run, a log or a recording on the cab screen."""

import time
from collections.abc import Callable

from msgspec.structs import replace
from PySide6.QtCore import QTimer

from cabunit.core.inputs import Check, HostChecks, Input, Press
from cabunit.core.protections.loops.protection import Loops
from cabunit.core.screen.state import Alert, CabState, Level
from cabunit.qt.app import application
from cabunit.qt.cab_window import CabWindow
from cabunit.record.playback import Playback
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
        state = run.unit.state()
        self.screen.show_state(
            _ended(state) if run.finished and not isinstance(run, Demo) else state
        )
        if isinstance(run, Demo):
            factor, pipe_kpa = _FACTORS[self._factor], run.plant.dynamics.brake.pipe_kpa
            self.screen.set_drive_status(run.handle, factor, run.coaching, pipe_kpa)

    def _loop_offered(self) -> bool:
        passage = self._run.unit.protection(Loops).current
        return passage is not None and passage.pressable

    def _send(self, item: Input) -> None:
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


class RecordingPlayer:
    """In real time. The screen is the driver's own, so nothing is added to it before the end."""

    def __init__(self, playback: Playback, clock: Callable[[], float] = time.monotonic) -> None:
        self._playback, self._clock = playback, clock
        self.screen = CabWindow(lambda _: None, banner="REPLAY", watchdog=False, clock=clock)
        self._offset_s = playback.start_s - clock()
        self._timer = QTimer(self.screen.window)
        self._timer.timeout.connect(self.advance)
        self._timer.start(_FRAME_MS)
        self.advance()

    def play(self) -> None:
        """Until the window is closed."""
        application().exec()
        self.screen.close()

    def advance(self) -> None:
        playback = self._playback
        playback.seek(self._clock() + self._offset_s)
        state = playback.frame().screen
        playback.compare()
        if playback.finished:
            found = playback.difference
            state = _ended(state, f"Today's unit differs from {found.t:.0f} s on" if found else "")
        self.screen.show_state(state)


def _ended(state: CabState, remark: str = "") -> CabState:
    ended = Alert("replay_ended", "End of the replay", remark, Level.INFO)
    return replace(state, alerts=(ended, *state.alerts), alarm=False)
