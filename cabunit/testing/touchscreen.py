"""The real cab window on a simulation's clock, worked by real touch events."""

from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, QPoint, QPointF
from PySide6.QtQuick import QQuickWindow
from PySide6.QtTest import QTest

from cabunit.qt.cab_window import CabWindow
from cabunit.qt.items import find_item, visible_items
from cabunit.sim.run import Run

_CLEAR_PX = 10  # beyond a control's edge


class Touchscreen:
    def __init__(self, run: Run, size: tuple[int, int]) -> None:
        self._run = run
        self._cab = CabWindow(
            run.send, size=size, sound=False, watchdog=False, clock=lambda: run.now_s
        )
        self.window: QQuickWindow = self._cab.window
        self._finger = QTest.createTouchDevice()
        self._at = self._beside = QPoint()
        if not QTest.qWaitForWindowExposed(self.window):
            self.close()
            raise RuntimeError("the cab's window did not open")

    def refresh(self) -> None:
        """Show the unit's state, and complete any hold whose time is up."""
        self._cab.show_state(self._run.unit.state())
        self._cab.poll()

    def shows(self, name: str) -> bool:
        return find_item(self.window, name) is not None

    def down(self, name: str) -> None:
        self.window.grabWindow()  # rows and columns are laid out only for a frame
        item = find_item(self.window, name)
        if item is None:
            items = visible_items(self.window.contentItem())
            names = sorted({i.objectName() for i in items if i.property("accessibleName")})
            raise AssertionError(f"no control {name!r} is on the screen; it has {', '.join(names)}")
        self._at = item.mapToScene(QPointF(item.width() / 2, item.height() / 2)).toPoint()
        high = self._at.y() < self.window.height() / 2
        beside = QPointF(item.width() / 2, item.height() + _CLEAR_PX if high else -_CLEAR_PX)
        self._beside = item.mapToScene(beside).toPoint()
        QTest.touchEvent(self.window, self._finger, False).press(0, self._at).commit()

    def slide_off(self) -> None:
        self._at = self._beside
        QTest.touchEvent(self.window, self._finger, False).move(0, self._at).commit()

    def up(self) -> None:
        QTest.touchEvent(self.window, self._finger, False).release(0, self._at).commit()

    def texts(self) -> list[str]:
        items = visible_items(self.window.contentItem())
        return [text for i in items if i.inherits("QQuickText") and (text := i.property("text"))]

    def save(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        if not self.window.grabWindow().save(str(path)):
            raise OSError(f"{path}: cannot be written; use a name that ends in .png")

    def close(self) -> None:
        self._cab.close()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
