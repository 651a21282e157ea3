"""The sheet on which something is chosen to open, and its file dialogs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QWindow
from PySide6.QtWidgets import QFileDialog

from cabunit.formats.routes.load import shipped_routes
from cabunit.formats.trains import shipped_train_names
from cabunit.qt.desk.publisher import Publisher
from cabunit.record.header import SUFFIX
from cabunit.record.retention import default_folder
from cabunit.training.course import own_lessons, own_routes, shipped_lessons
from cabunit.training.desk.opening import Opened, free_drive, is_log, open_source

_ANY = "All files (*)"
_RUNS = (
    f"Scenarios, recordings and logs (*.toml *{SUFFIX} *.nmea *.gpx *.kml *.kmz *.csv *.log *.txt)"
)
_DIALOGS = {
    "run": ("Open a scenario, a recording or a log", [_RUNS, _ANY]),
    "recording": ("Open a recording", [f"Recordings (*{SUFFIX})", _ANY]),
    "route": ("Choose a route", ["Routes and centrelines (route.toml *.geojson)", _ANY]),
    "train": ("Choose a train", ["Trains (*.toml)", _ANY]),
}


class Chooser:
    def __init__(self, publisher: Publisher, open_: Callable[[Callable[[], Opened]], None]) -> None:
        self.dialog: QFileDialog | None = None
        self._publisher, self._open = publisher, open_
        self._lists = {
            "route": ["", *shipped_routes()],
            "train": ["", *shipped_train_names()],
        }
        self._chosen = {"route": "nullarbor", "train": "", "log": ""}
        self._course = list(shipped_lessons())
        self.list_own_files()

    def list_own_files(self) -> None:
        self._publisher.publish("scenarios", [*own_lessons(), *self._course])
        routes = map(str, own_routes())
        self._lists["route"] += [each for each in routes if each not in self._lists["route"]]
        self._show()

    def choose(self, choice: dict[str, str], _: QWindow) -> None:
        """A shipped `scenario`; a `route`, `train` or `log` to keep; or `start` with those."""
        ((what, value),) = choice.items()
        route, train = self._chosen["route"], self._chosen["train"] or None
        if what == "scenario":
            self._open(partial(open_source, value))
        elif what != "start":
            self._keep(what, value)
        elif log := self._chosen["log"]:
            self._open(partial(open_source, log, route, train))
        else:
            self._open(partial(free_drive, route or "nullarbor", train))

    def browse(self, what: str, parent: QWindow) -> None:
        title, filters = _DIALOGS[what]
        dialog = QFileDialog(None, title)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.setNameFilters(filters)
        if what == "recording":
            dialog.setDirectory(str(default_folder()))
        dialog.fileSelected.connect(partial(self._picked, what))
        self.ask(dialog, parent)

    def ask(self, dialog: QFileDialog, parent: QWindow) -> None:
        self.close()
        self.dialog = dialog
        dialog.setObjectName("file_dialog")
        dialog.setModal(True)
        dialog.winId()  # so that it has a window to give a parent
        dialog.windowHandle().setTransientParent(parent)
        dialog.show()

    def close(self) -> None:
        if self.dialog:
            self.dialog.close()
            self.dialog = None

    def _picked(self, what: str, path: str) -> None:
        if what in self._lists:
            self._keep(what, path)
        elif is_log(path):
            self._keep("log", path)  # it waits, in case it has a route and a train
            self._keep("route", "")
        else:
            self._open(partial(open_source, path))

    def _keep(self, what: str, value: str) -> None:
        self._chosen[what] = value
        if not (self._chosen["log"] or self._chosen["route"]):  # only a log draws its own line
            self._chosen["route"] = "nullarbor"
        if what in self._lists and value not in self._lists[what]:
            self._lists[what].append(value)
        self._show()

    def _show(self) -> None:
        view: dict[str, object] = {"log": Path(self._chosen["log"]).name}
        for what, values in self._lists.items():
            view[what] = {"values": list(values), "index": values.index(self._chosen[what])}
        self._publisher.publish("choices", view)
