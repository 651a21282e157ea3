"""The cab's window: states in, presses out."""

import time
from collections.abc import Callable

import msgspec
from PySide6.QtCore import SIGNAL, QObject, Qt, QTimer
from PySide6.QtQml import QQmlError

from cabunit.core.gestures import GUARDED
from cabunit.core.inputs import Button, Check, Input, Press
from cabunit.core.screen.state import CabState
from cabunit.live.settings.preferences import STEPS
from cabunit.live.sound.speaker import Speaker
from cabunit.live.sound.tones import Mixer
from cabunit.qt.app import load_window, new_engine, singleton
from cabunit.qt.contacts import KEYS, Contacts
from cabunit.qt.drive_bar import DRIVE_PREFIX, drive_view
from cabunit.qt.presenter import Presenter
from cabunit.qt.theme import apply_theme

SILENCE_S = 0.7
FIRST_STATE_S = 5.0  # until the first state there are no old values to mislead anyone
_POLL_MS = 50


def _offered(state: CabState) -> object:
    offer = state.orders and state.orders.offer
    return offer and (offer.number, offer.limit_text)


class CabWindow:
    """Call every method from the thread that made it."""

    def __init__(
        self,
        send: Callable[[Input], None],
        *,
        banner: str = "",
        size: tuple[int, int] = (1280, 800),
        full_screen: bool = False,
        sound: bool = True,
        watchdog: bool = True,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._send, self._clock, self._watchdog, self._sound = send, clock, watchdog, sound
        self._on_drive: Callable[[str], None] | None = None
        self._presenter = Presenter()
        self._contacts = Contacts(clock, self._press, self._tap)
        self.mixer = Mixer()
        self._speaker = Speaker(self.mixer)
        self._link = "starting"
        self._drawn = False
        self._closed = False
        self._holding = False
        self._qml_problem = ""
        self._published: dict[str, object] = {}

        self._engine = new_engine()
        self._engine.warnings.connect(self._note_warnings)
        self._theme = singleton(self._engine, "Kit", "Theme")
        self._cab = singleton(self._engine, "Cab", "Cab")
        self._cab.setProperty("banner", banner)
        self._refresh()
        self.window = load_window(self._engine, "Cab", "CabScreen")
        self._connect()
        self.window.resize(*size)
        if full_screen:
            self.window.showFullScreen()
        else:
            self.window.show()
        self._deadline_s = clock() + FIRST_STATE_S
        self._timer = QTimer(self.window)
        self._timer.timeout.connect(self.poll)
        self._timer.start(_POLL_MS)

    def _connect(self) -> None:
        for signature, slot in (
            ("down(QString)", self._contacts.down),
            ("up(QString)", self._contacts.up),
            ("cancel(QString)", self._contacts.cancel),
            ("key(int,bool)", self._key),
            ("planRowsChanged()", self._publish_views),
        ):
            QObject.connect(self._cab, SIGNAL(signature), slot)
        # A key's release goes to whichever window has the keyboard by then.
        self.window.activeChanged.connect(self._cancel_if_inactive)
        self.window.frameSwapped.connect(self._first_frame, Qt.ConnectionType.SingleShotConnection)

    def set_banner(self, banner: str) -> None:
        if not self._closed:
            self._cab.setProperty("banner", banner)

    def show_state(self, state: CabState) -> None:
        if self._closed:
            return
        now_s = self._clock()
        if state.chimes > self._presenter.state.chimes:
            self.mixer.play("chime")
        if _offered(state) != _offered(self._presenter.state):
            self._contacts.cancel(Button.ACCEPT_ORDER)  # that finger came down for another order
        self._deadline_s = now_s + SILENCE_S
        self._link = "live"
        self._presenter.follow(now_s, state)
        self._refresh()

    def poll(self) -> None:
        """Complete holds and run the watchdog. A timer calls this; so may a virtual clock."""
        if self._closed:
            return
        if self._watchdog and self._link != "failed" and self._clock() > self._deadline_s:
            self._link = "failed"
            self._contacts.cancel_all()
            self._refresh()
        self._contacts.poll()
        if self._holding or self._contacts.holds():
            self._refresh()

    def host_checks(self) -> tuple[Check, ...]:
        """Test the screen and, if it is wanted, the sound. The first good sound test is heard."""
        drawn = self._drawn or not self.window.grabWindow().isNull()
        problem = self._qml_problem if drawn else "no frame was drawn"
        size = f"{self.window.width()} × {self.window.height()}"
        screen = Check("Screen", not problem, problem or size, vital=not (drawn and problem))
        return (screen, self._speaker.check()) if self._sound else (screen,)

    def show_drive_controls(self, on_drive: Callable[[str], None]) -> None:
        self._on_drive = on_drive
        self.set_drive_status("", 1.0, "")

    def set_drive_status(
        self, handle: str, time_factor: float, note: str, pipe_kpa: float | None = None
    ) -> None:
        if self._on_drive and not self._closed:
            self._publish("drive", drive_view(handle, time_factor, note, pipe_kpa))

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        self._timer.stop()
        self._speaker.close()
        self.window.close()
        self._engine.deleteLater()

    def _refresh(self) -> None:
        if self._closed:
            return
        presenter = self._presenter
        self._publish_views()
        self._cab.setProperty("page", presenter.page if self._link == "live" else "")
        self._cab.setProperty("link", self._link)
        preferences = presenter.preferences
        apply_theme(self._theme, preferences)
        self.mixer.gain = 0.6 ** (STEPS - preferences.volume)
        self.mixer.set_alarm(self._link == "failed" or presenter.state.alarm)

    def _publish_views(self) -> None:
        """QML calls this from inside a binding, so it must not show or hide a page."""
        if self._closed:
            return
        holds = self._contacts.holds()
        self._holding = bool(holds)
        for name, view in self._presenter.views(self._cab.property("planRows"), holds).items():
            self._publish(name, view)

    def _publish(self, name: str, view: object) -> None:
        if self._published.get(name) != view:
            self._published[name] = view
            self._cab.setProperty(f"{name}Json", msgspec.json.encode(view).decode())

    def _key(self, code: int, pressed: bool) -> None:
        name = KEYS.get(code)
        if name and (self._link == "live" or name.startswith(DRIVE_PREFIX)):
            (self._contacts.down if pressed else self._contacts.up)(name)

    def _press(self, button: Button) -> None:
        self.mixer.play("click")
        if button in GUARDED or button is Button.DATA_ENTRY:
            self._presenter.tap(self._clock(), "close_page")
            self._refresh()
        self._send(Press(button))

    def _tap(self, name: str) -> None:
        self.mixer.play("chime" if name.startswith("volume") else "click")
        if not name.startswith(DRIVE_PREFIX):
            entered = self._presenter.tap(self._clock(), name)
            self._refresh()
            if entered:
                self._send(entered)
        elif self._on_drive:
            self._on_drive(name.removeprefix(DRIVE_PREFIX))

    def _cancel_if_inactive(self) -> None:
        if not self._closed and not self.window.isActive():
            self._contacts.cancel_all()

    def _first_frame(self) -> None:
        self._drawn = True
        if self._sound and not self._closed:
            self._speaker.start()

    def _note_warnings(self, warnings: list[QQmlError]) -> None:
        self._qml_problem = self._qml_problem or warnings[0].toString()
