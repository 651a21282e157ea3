"""Opens the cab screen and prints its check. A process of its own, since Qt aborts on failure."""

import sys

import msgspec
from PySide6.QtCore import QTimer

from cabunit.qt.app import application
from cabunit.qt.cab_window import CabWindow

_OPEN_MS = 300


def main() -> None:
    screen = CabWindow(lambda _: None, banner="DOCTOR", sound=False)
    QTimer.singleShot(_OPEN_MS, application().exit)
    application().exec()
    sys.stdout.buffer.write(msgspec.json.encode(screen.host_checks()[0]))
    screen.close()


if __name__ == "__main__":
    main()
