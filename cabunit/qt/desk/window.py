"""The desk's three windows: the trainer's, the cab screen and the trainee's controls."""

import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import SIGNAL, QEvent, QObject, Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QKeyEvent
from PySide6.QtQuick import QQuickWindow

from cabunit.core.inputs import Input
from cabunit.errors import InputError
from cabunit.qt.app import application, load_window, new_engine, singleton
from cabunit.qt.cab_window import CabWindow
from cabunit.qt.desk.arrangement import CAB_SIZE, Arrangement
from cabunit.qt.desk.chooser import Chooser
from cabunit.qt.desk.class_sheet import ClassSheet
from cabunit.qt.desk.commands import COMMANDS, CONTROL_COMMANDS
from cabunit.qt.desk.job import Job
from cabunit.qt.desk.publisher import Publisher
from cabunit.qt.desk.workshop import Workshop
from cabunit.training.assess.attempts import trainee_name
from cabunit.training.desk.desk import Desk
from cabunit.training.desk.opening import Opened
from cabunit.training.desk.run import EMERGENCY_NOTCH

_FRAME_MS = 50
_BUSY_S = 0.06  # of stepping in one frame, so that the windows stay alive
_DESK_EVERY_S = 0.2  # the map, chart and lists cost more to draw than the cab
_DRIVE_KEYS: dict[int, tuple[str, int]] = {
    Qt.Key.Key_Up: ("nudge", 1),
    Qt.Key.Key_Down: ("nudge", -1),
    Qt.Key.Key_C: ("notch", 0),
    Qt.Key.Key_E: ("notch", EMERGENCY_NOTCH),
}


class DeskWindow(QObject):
    def __init__(self, *, sound: bool = True, clock: Callable[[], float] = time.monotonic) -> None:
        application()
        super().__init__()
        self.desk: Desk | None = None
        self.job: Job[Any] | None = None
        self._clock, self._frame_s, self._drawn_s = clock, clock(), clock()
        self._earlier_chimes = 0  # of runs opened before this one
        self._closed = False
        self._engine = new_engine()
        self._qml = singleton(self._engine, "Desk", "Desk")
        self._publisher = Publisher(self._qml)
        self.chooser = Chooser(self._publisher, self.open)
        self.workshop = Workshop(self._publisher, self.chooser, self.open, self._watch)
        self.window = load_window(self._engine, "Desk", "DeskScreen")
        trainee = self.window.findChild(QQuickWindow, "trainee_window")
        assert trainee is not None
        self.trainee = trainee
        self.classroom = ClassSheet(self.window, self._publisher, self._start)
        self._typed_name = self._trainee = ""
        self.cab = CabWindow(
            self._send, banner="TRAINING", size=CAB_SIZE, sound=sound, watchdog=False, clock=clock
        )
        self.arrangement = Arrangement(self.window, self.cab.window, trainee, self._pause)
        self.arrangement.place(self.window.screen().availableGeometry())
        QObject.connect(self._qml, SIGNAL("command(QString,QString)"), self._command)
        for window in (self.cab.window, self.trainee, self.window):
            window.installEventFilter(self)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.advance)
        self._timer.start(_FRAME_MS)

    def run(self) -> None:
        """Until any of the windows is closed."""
        application().exec()
        self.close()

    def open(self, opener: Callable[[], Opened]) -> None:
        """What is open stays so until the new run is ready."""
        self._pause()
        self._watch(Job("Opening", lambda progress: Desk(opener(), progress), self._adopt))

    def advance(self) -> None:
        """One frame. A timer calls this; so may a virtual clock."""
        now_s = self._clock()
        passed_s, self._frame_s = min(now_s - self._frame_s, 1.0), now_s
        if self.job:
            self._watch(self.job)
        elif desk := self.desk:
            moving = desk.playing or desk.seeking
            desk.advance(passed_s, lambda: self._clock() - now_s < _BUSY_S)
            stopped = moving and not (desk.playing or desk.seeking)
            due = now_s - self._drawn_s >= (_DESK_EVERY_S if moving else 1.0)
            if moving or due:
                self._show(whole=stopped or due)

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        self._timer.stop()
        self.chooser.close()
        self.classroom.close()
        self.cab.close()
        self.trainee.close()
        self.window.close()
        if self.job:
            self.job.abandon()
        if self.desk:
            self.desk.close()
        self._engine.deleteLater()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.Close and not self._closed:
            if event.spontaneous() and not self.workshop.may_close():
                event.ignore()
                return True
            QTimer.singleShot(0, application().quit)
        elif isinstance(event, QKeyEvent) and event.type() is QEvent.Type.KeyPress:
            drive = _DRIVE_KEYS.get(event.key())
            plain = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
            if drive and plain and watched is not self.window:
                self._command(drive[0], json.dumps(drive[1]))
                return True
        return False

    def _command(self, name: str, argument_json: str) -> None:
        argument = json.loads(argument_json)
        if not self.job and self._qml.property("typedName") != self._typed_name:
            self._typed_name = self._qml.property("typedName")
            self._attempt(self._name_trainee)
        if self.job:
            self.job.cancelled |= name == "cancel" and self.job.share is not None
        elif name == "redraw":
            self._show()
        elif name == "workshop":
            self._attempt(lambda: self.workshop.command(self.desk, self.window, *argument))
        elif name in ("browse", "choose"):
            self._attempt(lambda: getattr(self.chooser, name)(argument, self.window))
        elif name == "class":
            self.classroom.open()
        elif name.startswith("class_"):
            self._attempt(lambda: self.classroom.command(name, argument))
        elif self.desk and name == "verdict":
            self.classroom.open(self.desk.recording)
        elif (desk := self.desk) and name == "debrief":
            self._pause()
            self._watch(Job("Writing the debrief", lambda _: desk.debrief(), self._debriefed))
        elif (panel := self._publisher.control) and name in CONTROL_COMMANDS:
            self._attempt(lambda: CONTROL_COMMANDS[name](panel, argument))
        elif desk and name in COMMANDS:
            self._attempt(lambda: COMMANDS[name](desk, argument))

    def _name_trainee(self) -> None:
        self._trainee = trainee_name(self._typed_name) if self._typed_name.strip() else ""
        if self.desk and not self.desk.name_trainee(self._trainee) and self._trainee:
            self._publisher.notify(f"This run keeps its name. The next is {self._trainee}'s")

    def _start(self, words: str, work: Callable[[], Any], then: Callable[[Any], None]) -> None:
        """Work on recordings, of which the run's own must be complete and closed."""
        desk = self.desk

        def closed_first(_: object) -> Any:
            if desk:
                desk.close()
            return work()

        self._pause()
        self._watch(Job(words, closed_first, then))

    def _send(self, item: Input) -> None:
        if (desk := self.desk) and not self.job:
            self._attempt(lambda: desk.send(item))

    def _attempt(self, work: Callable[[], object]) -> None:
        self._publisher.notify("")
        try:
            work()
        except InputError as error:
            self._publisher.notify(str(error), problem=True)
        self._show()

    def _pause(self) -> None:
        if self.desk:
            self.desk.play(False)
            self._show()

    def _watch(self, job: Job[Any]) -> None:
        if not job.done:
            self.job = job
            self._publisher.publish("job", {"words": job.words, "share": job.share})
            return
        self.job = None
        self._publisher.publish("job", None)
        self._attempt(job.finish)

    def _adopt(self, desk: Desk) -> None:
        if self.desk:
            self._earlier_chimes += self.desk.chimes
            self.desk.close()
        self.desk = desk
        desk.name_trainee(self._trainee)
        self._publisher.begin(desk)

    def _debriefed(self, page: Path) -> None:
        self._publisher.notify(f"The debrief is in {page}")
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(page)))

    def _show(self, *, whole: bool = True) -> None:
        if self.desk is None or self.job or self._closed or self.workshop.is_open:
            return
        self._show_cab(self.desk)
        self._publisher.show(self.desk, whole=whole)
        if whole:
            self._drawn_s = self._clock()

    def _show_cab(self, desk: Desk) -> None:
        state = desk.frame().screen
        chimes = self._earlier_chimes + desk.chimes
        self.cab.show_state(replace(state, chimes=chimes, alarm=state.alarm and desk.audible))
