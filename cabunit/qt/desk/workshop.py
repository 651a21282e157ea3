"""The desk's two editors, of a lesson and of a route, as ui/Desk/Workshop.qml shows them."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtGui import QWindow
from PySide6.QtWidgets import QFileDialog

from cabunit.errors import InputError
from cabunit.formats.routes.summary import summary
from cabunit.formats.trains import load_train
from cabunit.qt.desk.chooser import Chooser
from cabunit.qt.desk.job import Job
from cabunit.qt.desk.publisher import Publisher
from cabunit.qt.desk.route_map import RouteMap
from cabunit.qt.figures import View
from cabunit.training.authoring.editing import Field
from cabunit.training.authoring.new_lesson import first_lesson
from cabunit.training.authoring.route_draft import RouteDraft
from cabunit.training.authoring.route_items import KINDS
from cabunit.training.authoring.scenario_draft import ScenarioDraft
from cabunit.training.authoring.scenario_form import ScenarioForm
from cabunit.training.authoring.staging import staged_lesson
from cabunit.training.desk.desk import Desk
from cabunit.training.desk.opening import Opened, free_drive, open_source

_TOOLS = {name: kind.title for name, kind in KINDS.items()}
_TOOLS = {"loop": "Loop", "zone": "Zone", **_TOOLS, "restriction": "Restriction"}
_HINTS = {
    "": "Choose what to place, and click the line. Drag a thing to move it.",
    "loop": "Click the middle of the loop. It comes with an MLI and a zone at each end.",
    "zone": "Click where the zone is to start, before its loop.",
    "speed": "Click where the limit is to start.",
    "restriction": "Click where the temporary restriction is to start.",
}


class Workshop:
    """At most one editor is open, and it covers the desk."""

    def __init__(
        self,
        publisher: Publisher,
        chooser: Chooser,
        open_: Callable[[Callable[[], Opened]], None],
        start_job: Callable[[Job[Any]], None],
    ) -> None:
        self._publisher, self._chooser = publisher, chooser
        self._open, self._start_job = open_, start_job
        self.form: ScenarioForm | None = None
        self.route: RouteDraft | None = None
        self.map: RouteMap | None = None
        self._log: Path | None = None  # to play again on the route
        self._lesson: tuple[Path, Path | None] | None = None  # the open one, and its route's folder
        self._train = ""
        self._note, self._refused = "", False
        self._leaving = False  # Close was pressed once, with changes not saved

    @property
    def is_open(self) -> bool:
        return bool(self.form or self.route)

    def may_close(self) -> bool:
        """The window is being closed. Work that is not saved refuses once."""
        if self.is_open:
            self._attempt(partial(self._obey, "close", None))
        return not self.is_open

    def command(self, desk: Desk | None, window: QWindow, name: str, argument: Any) -> None:
        """With no editor open, a refusal is the desk's to show."""
        if not self.is_open:
            if desk and name in ("edit_lesson", "stage", "edit_route"):
                desk.play(False)
                getattr(self, f"_{name}")(desk)
            self._show()
        elif name == "save_as":
            self._ask_where(window)
        else:
            self._attempt(partial(self._obey, name, argument), quiet=name == "size")

    def _attempt(self, work: Callable[[], object], *, quiet: bool = False) -> None:
        if not quiet:
            self._note, self._refused = "", False
        try:
            work()
        except InputError as error:
            self._note, self._refused = str(error), True
        self._show()

    def _obey(self, name: str, argument: Any) -> None:
        draft = self.form.draft if self.form else self.route
        assert draft is not None
        leaving, self._leaving = self._leaving, False
        match name:
            case "close" if draft.unsaved and not leaving:
                self._leaving = True
                raise InputError("This is not saved. Press Discard to leave it, or Save.")
            case "close":
                self._close()
            case "undo" | "redo":
                getattr(draft, name)()
            case "save":
                self._save(None)
            case "run":
                self._run()
            case "enter":
                for field in self._fields():
                    if field.key == argument[0]:
                        field.enter(argument[1].encode(errors="replace").decode())
            case _ if self.form:
                self._obey_form(self.form, name, argument)
            case _ if self.route and self.map:
                self._obey_map(self.route, self.map, name, argument)

    def _obey_form(self, form: ScenarioForm, name: str, argument: Any) -> None:
        match name:
            case "show":
                form.turn_to(tuple(argument))
            case "add":
                form.add(argument)
            case "move":
                form.move(argument)
            case "remove":
                form.remove()

    def _obey_map(self, route: RouteDraft, chart: RouteMap, name: str, argument: Any) -> None:
        match name:
            case "size":
                chart.size = max(argument[0], 100.0), max(argument[1], 100.0)
            case "tool":
                chart.tool = "" if argument == chart.tool else argument
            case "press" | "drag" | "release":
                getattr(chart, name)(tuple(argument))
            case "zoom":
                chart.zoom(argument[0], tuple(argument[1:]) or None)
            case "show" if argument is not None:
                chart.show(argument)
            case "remove":
                route.remove()
            case "lesson":
                end = "" if route.selected is None else route.items[route.selected].title
                sources = str(route.save()), self._train
                text = first_lesson(route.route, sources, route.train, end)
                self._begin(ScenarioDraft(text), f"The route is saved in {sources[0]}")

    def _edit_lesson(self, desk: Desk) -> None:
        if desk.path is None or desk.simulation is None:
            raise InputError("only a scenario can be edited")
        self._begin(ScenarioDraft.of_file(desk.path), "")

    def _stage(self, desk: Desk) -> None:
        desk.simulated()
        work = partial(staged_lesson, desk)
        self._start_job(Job("Making the lesson", work, lambda made: self._begin(*made)))

    def _edit_route(self, desk: Desk) -> None:
        source, train = desk.log_sources
        if run := desk.simulation:
            source, train = run.scenario.route_source, run.scenario.train_source
        self._log = None if run or desk.playback else desk.path
        self._train = train or desk.route.demo_train
        self.route = draft = RouteDraft(desk.route, source, load_train(self._train))
        self.map, self._note, self._refused = RouteMap(draft), "", False
        self._lesson = (desk.path, draft.folder) if run and desk.path else None
        speeds_mps = sorted(each.speed_mps for each in desk.trace if each.speed_mps)
        if self._log and not source and speeds_mps:
            draft.assume_line_speed(speeds_mps[len(speeds_mps) * 98 // 100])  # not a stray fix's
            self._note = f"{draft.items[-1].title} is a guess from the log's own speed."

    def _begin(self, draft: ScenarioDraft, note: str) -> None:
        self._close()
        self.form, self._note = ScenarioForm(draft), note
        self._show()

    def _close(self) -> None:
        self.form = self.route = self.map = None
        self._note, self._refused, self._leaving = "", False, False
        self._chooser.list_own_files()

    def _save(self, path: Path | None) -> Path:
        draft = self.form.draft if self.form else self.route
        assert draft is not None
        path = draft.save(path)
        self._note = f"Saved in {path}"
        return path

    def _run(self) -> None:
        saved, is_lesson = str(self._save(None)), self.form is not None
        self._close()
        if is_lesson:
            self._open(partial(open_source, saved))
        elif self._log:
            self._open(partial(open_source, str(self._log), saved, self._train))
        elif self._lesson and self._lesson[1] == Path(saved):
            self._open(partial(open_source, str(self._lesson[0])))
        else:
            self._open(partial(free_drive, saved, self._train))

    def _ask_where(self, window: QWindow) -> None:
        dialog = QFileDialog(None, "Save the lesson" if self.form else "Name a new route folder")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        if self.form:
            dialog.setNameFilter("Scenarios (*.toml)")
            dialog.setDefaultSuffix("toml")
        dialog.fileSelected.connect(lambda path: self._attempt(lambda: self._save(Path(path))))
        self._chooser.ask(dialog, window)

    def _fields(self) -> list[Field]:
        editor = self.form or self.route
        return editor.fields() if editor else []

    def _show(self) -> None:
        draft = self.form.draft if self.form else self.route
        if draft is None:
            self._publisher.publish("workshop", None)
            return
        view = {
            "fields": _fields_view(self._fields()),
            "undo": bool(draft.history.before),
            "redo": bool(draft.history.undone),
            "leaving": self._leaving,
            "note": self._note,
            "refused": self._refused,
        }
        if self.form:
            view |= _lesson_view(self.form)
        elif self.route and self.map:
            view |= _route_view(self.route, self.map)
            view["run"] = "Save and replay" if self._log else "Save and drive"
        self._publisher.publish("workshop", view)


def _fields_view(fields: Sequence[Field]) -> list[View]:
    views: list[View] = []
    for field in fields:
        choices = dict(field.choices)
        if not field.typed:  # a file may hold what is not on offer, such as a pattern
            choices.setdefault(field.text, field.text)
        views.append(
            {
                "key": field.key,
                "label": field.label,
                "text": field.text,
                "hint": field.hint,
                "values": list(choices),
                "words": list(choices.values()),
                "typed": field.typed,
                "long": field.long,
            }
        )
    return views


def _lesson_view(form: ScenarioForm) -> View:
    rows, page = form.outline(), form.page
    return {
        "kind": "lesson",
        "title": f"Lesson: {form.draft.value(('title',))}",
        "run": "Save and open",
        "rows": rows,
        "current": next(n for n, row in enumerate(rows) if row.page == page),
        "heading": next(row.text for row in rows if row.page == page[:1]),
        "removable": len(page) == 2,
        "advice": [{"text": text, "error": True, "item": at} for at, text in form.problems()],
    }


def _route_view(draft: RouteDraft, chart: RouteMap) -> View:
    selected = None if draft.selected is None else draft.items[draft.selected]
    return {
        "kind": "route",
        "title": f"Route: {draft.route.name}",
        "map": chart.view(),
        "tools": [{"name": name, "text": text} for name, text in _TOOLS.items()],
        "tool": chart.tool,
        "hint": _HINTS.get(chart.tool, "Click the line where it is to stand."),
        "heading": KINDS[selected.kind].title if selected else "The whole route",
        "summary": "" if selected else summary(draft.route),
        "removable": selected is not None,
        "advice": draft.advice,
    }
