"""The Qt application, and QML engines that know the project's modules and font."""

import os
import signal
import threading
from functools import cache

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtQml import QQmlApplicationEngine
from PySide6.QtQuick import QQuickWindow
from PySide6.QtWidgets import QApplication

from cabunit.qt.glyphs import GlyphProvider
from cabunit.resources import UI_DIR


def application() -> QGuiApplication:
    """The existing application, or a new one that Ctrl-C and SIGTERM quit cleanly."""
    # The screen is light enough to need no GPU, and a missing OpenGL would abort the process.
    os.environ.setdefault("QT_QUICK_BACKEND", "software")
    existing = QGuiApplication.instance()
    if isinstance(existing, QGuiApplication):
        return existing
    app = QApplication(["cabunit"])
    app.setDesktopFileName("cabunit")
    if threading.current_thread() is threading.main_thread():
        _quit_on_signals(app)
    return app


def _quit_on_signals(app: QApplication) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        # Queued, because quit() does nothing until the event loop has started.
        signal.signal(number, lambda *_: QTimer.singleShot(0, app.quit))
    # Python sees a signal only while it is running some code.
    waker = QTimer(app)
    waker.timeout.connect(lambda: None)
    waker.start(200)


@cache
def _load_fonts() -> None:
    for path in sorted((UI_DIR / "fonts").glob("*.ttf")):
        QFontDatabase.addApplicationFont(str(path))


def new_engine() -> QQmlApplicationEngine:
    """Each engine has its own singletons, so each window has its own scale and colours."""
    application()
    _load_fonts()
    engine = QQmlApplicationEngine()
    engine.addImportPath(str(UI_DIR))
    engine.addImageProvider("glyph", GlyphProvider())
    return engine


def singleton(engine: QQmlApplicationEngine, module: str, name: str) -> QObject:
    found = engine.singletonInstance(module, name)
    if not isinstance(found, QObject):
        raise RuntimeError(f"{UI_DIR / module / name}.qml did not load")
    return found


def load_window(engine: QQmlApplicationEngine, module: str, name: str) -> QQuickWindow:
    engine.loadFromModule(module, name)
    for root in engine.rootObjects():
        if isinstance(root, QQuickWindow):
            return root
    raise RuntimeError(f"{UI_DIR / module / name}.qml did not load")
