"""Where the desk's windows go, so that none covers another on a screen of 1366 x 768."""

from collections.abc import Callable

from PySide6.QtCore import SIGNAL, QObject, QRect
from PySide6.QtQuick import QQuickWindow

CAB_SIZE = (800, 480)
_TITLE_BAR, _GAP = 32, 8
_TALLEST_TRAINEE = 300
_NARROWEST_DESK, _WIDE_DESK, _LARGEST_DESK = 556, 960, (1400, 900)


class Arrangement(QObject):
    """The trainee's side is on the left. A sheet, such as an editor, needs a wide desk: a narrow
    one widens for it, pauses the run, and puts away what it would cover until the sheet closes."""

    def __init__(
        self,
        desk: QQuickWindow,
        cab: QQuickWindow,
        trainee: QQuickWindow,
        pause: Callable[[], None],
    ) -> None:
        super().__init__()
        self._desk, self._cab, self._trainee, self._pause = desk, cab, trainee, pause
        self._moved: dict[QQuickWindow, QRect] = {}  # where each was before the sheet
        QObject.connect(desk, SIGNAL("sheetChanged()"), self._follow_sheet)

    def place(self, room: QRect) -> None:
        """On a screen too small for all three, the desk lies over part of the others."""
        self._moved = {}
        (width, height), left, top = CAB_SIZE, room.x(), room.y() + _TITLE_BAR
        self._cab.setPosition(left, top)
        below = top + height + _TITLE_BAR
        tall = min(max(room.bottom() + 1 - below, self._trainee.minimumHeight()), _TALLEST_TRAINEE)
        self._trainee.setGeometry(left, below, width, tall)
        beside = room.width() - width - _GAP
        wide = min(beside, _LARGEST_DESK[0]) if beside >= _NARROWEST_DESK else _WIDE_DESK
        tall = min(max(room.height() - _TITLE_BAR, self._desk.minimumHeight()), _LARGEST_DESK[1])
        self._desk.setMinimumWidth(min(wide, _WIDE_DESK))
        self._desk.setGeometry(
            left + max(min(width + _GAP, room.width() - wide), 0), top, wide, tall
        )
        for window in (self._cab, self._trainee, self._desk):
            window.setVisible(True)
        self._follow_sheet()

    def _follow_sheet(self) -> None:
        desk, sheet = self._desk, self._desk.property("sheet")
        if sheet and desk.width() < _WIDE_DESK:
            self._widen()
        elif not sheet:
            moved, self._moved = self._moved, {}
            for window, was in moved.items():
                window.setGeometry(was)
                window.setVisible(True)

    def _widen(self) -> None:
        desk, room = self._desk, self._desk.screen().availableGeometry()
        wide = desk.geometry()
        wide.setWidth(max(min(room.width(), _LARGEST_DESK[0]), _WIDE_DESK))
        wide.moveLeft(max(min(wide.x(), room.right() + 1 - wide.width()), room.x()))
        covered = [each for each in (self._cab, self._trainee) if each.geometry().intersects(wide)]
        self._moved = {window: window.geometry() for window in (desk, *covered)}
        for window in covered:
            window.hide()
            self._pause()
        desk.setGeometry(wide)
