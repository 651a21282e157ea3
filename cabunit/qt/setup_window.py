"""The set-up screen: ports, route and train, picked by touch."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import msgspec
from PySide6.QtCore import SIGNAL, QObject, Qt, QTimer

from cabunit.core.gestures import BOUNCE_S
from cabunit.errors import InputError
from cabunit.files.toml import read_toml
from cabunit.live.clock import now_s
from cabunit.live.notify import Watchdog
from cabunit.live.settings.config import Config, save_config
from cabunit.live.settings.preferences import Preferences, preferences_path
from cabunit.live.setup_form import SetupForm
from cabunit.qt.app import application, load_window, new_engine, singleton
from cabunit.qt.theme import apply_theme

_LOOK_MS = 1000


class SetupWindow:
    def __init__(
        self,
        form: SetupForm,
        path: Path,
        *,
        size: tuple[int, int] = (1280, 800),
        full_screen: bool = False,
        clock: Callable[[], float] = now_s,
    ) -> None:
        self.chosen: Config | None = None
        self._form, self._path, self._clock = form, path, clock
        self._tapped_s = float("-inf")
        self._unsaved: Config | None = None
        self._watchdog = Watchdog()
        self._engine = new_engine()
        with suppress(InputError):  # the cab screen reports a damaged file
            preferences = read_toml(preferences_path(), Preferences)
            apply_theme(singleton(self._engine, "Kit", "Theme"), preferences)
        self.window = load_window(self._engine, "Setup", "SetupScreen")
        # Queued, because a tap replaces the tile that is still handling it.
        QObject.connect(
            self.window, SIGNAL("tapped(QString)"), self._tap, Qt.ConnectionType.QueuedConnection
        )
        self._timer = QTimer(self.window)
        self._timer.timeout.connect(self._look)
        self._timer.start(_LOOK_MS)
        self._look()
        self.window.resize(*size)
        if full_screen:
            self.window.showFullScreen()
        else:
            self.window.show()

    def close(self) -> None:
        self._timer.stop()
        self.window.close()
        self._engine.deleteLater()

    def _look(self) -> None:
        self._watchdog.feed()  # there is no core yet, and a restart would lose the choices
        self._form.look_for_ports()
        self._refresh()

    def _refresh(self) -> None:
        self.window.setProperty("viewJson", msgspec.json.encode(self._form.view()).decode())

    def _tap(self, name: str) -> None:
        last_s, self._tapped_s = self._tapped_s, self._clock()
        if self._tapped_s - last_s < BOUNCE_S:  # it would land on whatever the next page has there
            return
        if name != "start":
            self._form.tap(name)
        elif not self._form.config.missing:
            self._start()
        self._refresh()

    def _start(self) -> None:
        config = self._form.config
        try:
            if config != self._unsaved:
                save_config(self._path, config)
        except InputError as error:
            self._unsaved = config
            self._form.problem = f"{error}. Touch START again to run without saving."
            return
        self.chosen = config
        self.window.close()


def ask_setup(config: Config, path: Path, problem: str, *, full_screen: bool) -> Config | None:
    """The configuration chosen and saved, or None if the window was closed."""
    setup = SetupWindow(SetupForm(config, path.parent, problem), path, full_screen=full_screen)
    application().exec()
    setup.close()
    return setup.chosen
