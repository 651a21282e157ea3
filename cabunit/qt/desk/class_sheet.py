"""The desk's sheet for the class: it takes ui/Desk/ClassSheet.qml's commands to a `Classroom`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtQuick import QQuickWindow
from PySide6.QtWidgets import QFileDialog

from cabunit.qt.desk.publisher import Publisher
from cabunit.training.desk.classroom import Classroom, class_view

_EXPORTS = {
    "csv": ("Save every attempt as CSV", "class.csv"),
    "page": ("Save the class as a printable page", "class.html"),
    "trainee": ("Save the trainee's records", "records.zip"),
}

# Does long work off the windows' thread, and then calls the last argument with its result.
Start = Callable[[str, Callable[[], Any], Callable[[Any], None]], None]


class ClassSheet:
    def __init__(self, window: QQuickWindow, publisher: Publisher, start: Start) -> None:
        self._window, self.room = window, Classroom()
        self.dialog: QFileDialog | None = None
        self._publisher, self._start = publisher, start

    def open(self, run: Callable[[], Path | None] = lambda: None) -> None:
        self._start("Reading the class", lambda: self.room.read(run()), self._opened)

    def command(self, name: str, argument: Any) -> None:
        room = self.room
        if name == "class_cell":
            room.choose_cell(*argument)
            self._show()
        elif name == "class_attempt":
            room.choose_attempt(argument)
            self._show()
        elif name == "class_save":
            self._start("Saving", partial(room.save, *argument), lambda _: self._show("Saved"))
        elif name == "class_debrief":
            self._start("Writing the debrief", partial(room.debrief, argument), self._written)
        elif name == "class_delete":
            self._start("Deleting", room.delete_trainee, self._deleted)
        elif name == "class_export":
            self._ask_where(argument)
        elif name == "class_close":
            self._publisher.publish("inClass", False)

    def close(self) -> None:
        if self.dialog:
            self.dialog.close()

    def _opened(self, _: None) -> None:
        self._show()
        self._publisher.publish("inClass", True)

    def _deleted(self, runs: int) -> None:
        self._show(f"Deleted {runs} run{'s' * (runs != 1)}, with the debriefs")

    def _show(self, notice: str = "") -> None:
        self._publisher.publish("register", class_view(self.room.register))
        self._publisher.publish("chosen", self.room.chosen_view())
        self._publisher.notify(notice)

    def _written(self, path: Path) -> None:
        self._publisher.notify(f"Written to {path}")
        if path.suffix == ".html":
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

    def _ask_where(self, what: str) -> None:
        title, name = _EXPORTS[what]
        dialog = self.dialog = QFileDialog(None, title)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(name).suffix)
        dialog.selectFile(name)
        dialog.fileSelected.connect(lambda chosen: self._export(what, Path(chosen)))
        dialog.setModal(True)
        dialog.winId()  # so that it has a window to give a parent
        dialog.windowHandle().setTransientParent(self._window)
        dialog.show()

    def _export(self, what: str, path: Path) -> None:
        self._start("Writing", partial(self.room.export, what, path), lambda _: self._written(path))
