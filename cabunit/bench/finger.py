"""The live screen and its core, with a finger inside the screen's process. Prints each delay.

Arguments: a number of rounds, then the words of `cabunit run`.
"""

import argparse
import random
import sys
from collections.abc import Callable

from PySide6.QtCore import QEventLoop, QPointF, QTimer
from PySide6.QtQuick import QQuickItem
from PySide6.QtTest import QTest

from cabunit.live.clock import now_s
from cabunit.live.plan import Plan
from cabunit.live.remote import RemoteCore
from cabunit.live.settings.config import Config
from cabunit.qt.items import find_item
from cabunit.qt.live_cab import LiveCab

_PATIENCE_S = 30.0


class Finger:
    def __init__(self, cab: LiveCab) -> None:
        self._window = cab.screen.window
        self._device = QTest.createTouchDevice()
        self._dice = random.Random(0)

    def shows(self, name: str) -> bool:
        return find_item(self._window, name) is not None

    def control(self, name: str) -> QQuickItem:
        deadline_s = now_s() + _PATIENCE_S
        while not ((item := find_item(self._window, name)) and item.property("available")):
            if now_s() > deadline_s:
                raise TimeoutError(f"{name} never became available")
            self._pause(0.05)
        return item

    def tap(self, name: str, kind: str, changed: Callable[[], bool]) -> None:
        """Times the button's pressed look from the touch, and `changed` from the release."""
        item = self.control(name)
        self._pause(self._dice.uniform(0.15, 0.3))
        at = item.mapToScene(QPointF(item.width() / 2, item.height() / 2)).toPoint()
        down = QTest.touchEvent(self._window, self._device, False).press(0, at)
        print("screen", self._delay_s(down.commit, lambda: item.property("pressed")))
        self._pause(self._dice.uniform(0.05, 0.1))
        up = QTest.touchEvent(self._window, self._device, False).release(0, at)
        print(kind, self._delay_s(up.commit, changed))

    def _delay_s(self, touch: Callable[[], object], changed: Callable[[], bool]) -> float:
        if changed():
            raise RuntimeError("the change came before the touch")
        loop, frames_s = QEventLoop(), []

        def drawn() -> None:
            at_s = now_s()
            if changed():
                frames_s.append(at_s)
                loop.quit()

        self._window.frameSwapped.connect(drawn)
        QTimer.singleShot(round(_PATIENCE_S * 1000), loop, loop.quit)
        began_s = now_s()
        touch()
        if not frames_s:
            loop.exec()
        self._window.frameSwapped.disconnect(drawn)
        if not frames_s:
            raise TimeoutError("a touch changed nothing")
        return frames_s[0] - began_s

    @staticmethod
    def _pause(seconds: float) -> None:
        loop = QEventLoop()
        QTimer.singleShot(round(seconds * 1000), loop, loop.quit)
        loop.exec()


def _round(finger: Finger, cab: LiveCab) -> None:
    """Pages and colours are the screen's own. The core answers for Data Entry."""
    window = cab.screen.window
    colour = window.color()
    finger.tap("menu", "screen", lambda: finger.shows("menu_page"))
    finger.tap("day_night", "screen", lambda: window.color() != colour)
    finger.tap("data_entry", "core", lambda: finger.shows("key_enter"))
    finger.tap("key_enter", "core", lambda: finger.shows("confirm_train"))
    finger.tap("confirm_train", "core", lambda: not finger.shows("entry_page"))


def main() -> None:
    rounds, _run, *words = sys.argv[1:]
    parser = argparse.ArgumentParser()
    for name in ("route", "train", "keys", "gps", "radio", "loco"):
        parser.add_argument(f"--{name}")
    core = RemoteCore(Plan(Config(**vars(parser.parse_args(words)))))
    cab = LiveCab(core)
    try:
        finger = Finger(cab)
        finger.control("shunt")  # the unit has tested itself and knows that the train stands
        for _ in range(int(rounds)):
            _round(finger, cab)
    finally:
        cab.close()
        core.close()


if __name__ == "__main__":
    main()
