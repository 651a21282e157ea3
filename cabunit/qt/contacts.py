"""Fingers and keys on the screen's controls, by object name, made into presses."""

from collections.abc import Callable

from PySide6.QtCore import Qt

from cabunit.core.gestures import GUARDED, RESTING_S, Gestures
from cabunit.core.inputs import Button
from cabunit.qt.drive_bar import DRIVE_KEYS

KEYS: dict[int, str] = {
    Qt.Key.Key_L: Button.SET_FOR_LOOP,
    Qt.Key.Key_A: Button.ACKNOWLEDGE,
    Qt.Key.Key_P: Button.PASS_STOP_SIGNAL,
    Qt.Key.Key_S: Button.SHUNT,
    Qt.Key.Key_M: "menu",
    Qt.Key.Key_O: "order",
    Qt.Key.Key_N: "day_night",
    Qt.Key.Key_Escape: "close_page",
    Qt.Key.Key_Plus: "zoom_in",
    Qt.Key.Key_Equal: "zoom_in",
    Qt.Key.Key_Minus: "zoom_out",
    Qt.Key.Key_Backspace: "key_erase",
    Qt.Key.Key_Return: "key_enter",
    Qt.Key.Key_Enter: "key_enter",
    **{Qt.Key.Key_0 + digit: f"key_{digit}" for digit in range(10)},
    **{int(key): name for key, name in DRIVE_KEYS.items()},
}
_BUTTONS = {button.value: button for button in Button}
_TAP_BOUNCE_S = 0.08  # shorter than for the core's buttons, so that 1800 can be typed briskly


class Contacts:
    """`press` gets the core's buttons; `tap` gets the screen's own controls."""

    def __init__(
        self,
        clock: Callable[[], float],
        press: Callable[[Button], None],
        tap: Callable[[str], None],
    ) -> None:
        self._clock, self._press, self._tap = clock, press, tap
        self._gestures = Gestures()
        self._down_s: dict[str, float] = {}
        self._up_s: dict[str, float] = {}

    def down(self, name: str) -> None:
        if name in _BUTTONS:
            self._gestures.down(self._clock(), _BUTTONS[name])
        elif not 0 <= self._clock() - self._up_s.get(name, float("-inf")) < _TAP_BOUNCE_S:
            self._down_s.setdefault(name, self._clock())

    def up(self, name: str) -> None:
        now_s = self._clock()
        if name in _BUTTONS:
            if button := self._gestures.up(now_s, _BUTTONS[name]):
                self._press(button)
        elif name in self._down_s:
            self._up_s[name] = now_s
            if now_s - self._down_s.pop(name) <= RESTING_S:
                self._tap(name)

    def cancel(self, name: str) -> None:
        if name in _BUTTONS:
            self._gestures.cancel(_BUTTONS[name])
        self._down_s.pop(name, None)

    def cancel_all(self) -> None:
        for name in (*_BUTTONS, *self._down_s):
            self.cancel(name)

    def poll(self) -> None:
        for button in self._gestures.poll(self._clock()):
            self._press(button)

    def holds(self) -> dict[str, float]:
        """The progress of each hold under way."""
        now_s = self._clock()
        progress = ((button, self._gestures.progress(now_s, button)) for button in sorted(GUARDED))
        return {button.value: round(share, 2) for button, share in progress if share > 0}
