"""The demo's strip of driving controls, which is no part of the cab."""

from PySide6.QtCore import Qt

from cabunit.qt.figures import View

# The command, its key, and the key as the button names it.
_CONTROLS = (
    ("power", Qt.Key.Key_Up, "Up"),
    ("coast", Qt.Key.Key_C, "C"),
    ("dynamic", Qt.Key.Key_B, "B"),
    ("brake", Qt.Key.Key_Down, "Down"),
    ("emergency", Qt.Key.Key_E, "E"),
    ("auto", Qt.Key.Key_D, "D"),
    ("slower", Qt.Key.Key_BracketLeft, "["),
    ("faster", Qt.Key.Key_BracketRight, "]"),
)
_SHORT = {"dynamic": "DYN.", "emergency": "EMERG."}
DRIVE_PREFIX = "drive_"
DRIVE_KEYS = {key: DRIVE_PREFIX + command for command, key, _ in _CONTROLS}


def drive_view(handle: str, time_factor: float, note: str, pipe_kpa: float | None) -> View:
    return {
        "controls": [
            {
                "name": DRIVE_PREFIX + command,
                "text": _SHORT.get(command, command.upper()),
                "key": key_text,
                "selected": command == handle.lower(),
            }
            for command, _, key_text in _CONTROLS
        ],
        "rate": f"{time_factor:g}×",
        "pipe": "" if pipe_kpa is None else f"Pipe {pipe_kpa:.0f} kPa",
        "note": note,
    }
