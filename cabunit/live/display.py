"""Whether a window can be opened. Qt aborts the process when it cannot, so ask first."""

import os
import re
import socket
import sys
from pathlib import Path

_X_NAME = re.compile(r"(?:\w+/)?\[?(.*?)\]?:([0-9]{1,9})(?:\.[0-9]+)?")
_X_FIRST_PORT = 6000
_PATIENCE_S = 2.0


def has_display() -> bool:
    """True if a display that the environment names answers, or Qt is to use none."""
    if sys.platform in ("win32", "darwin"):
        return True
    platforms = os.environ.get("QT_QPA_PLATFORM") or "wayland;xcb"
    return any(map(_is_usable, filter(None, platforms.split(";"))))


def _is_usable(platform: str) -> bool:
    if platform.startswith("xcb"):
        return _x_answers(os.environ.get("DISPLAY", ""))
    if platform.startswith("wayland"):
        name = os.environ.get("WAYLAND_DISPLAY", "")
        return bool(name) and _answers(str(Path(os.environ.get("XDG_RUNTIME_DIR", ""), name)))
    return True


def _x_answers(name: str) -> bool:
    """Names outlive their servers, as in a terminal multiplexer after its ssh session."""
    found = _X_NAME.fullmatch(name)
    if found is None or name.startswith("/"):
        return name.startswith("/") and _answers(name)
    host, number = found[1], int(found[2])
    if host in ("", "unix"):
        path = f"/tmp/.X11-unix/X{number}"
        return _answers(f"\0{path}") or _answers(path)
    if _X_FIRST_PORT + number > 0xFFFF:
        return False
    try:
        socket.create_connection((host, _X_FIRST_PORT + number), _PATIENCE_S).close()
    except (OSError, UnicodeError):
        return False
    return True


def _answers(address: str) -> bool:
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(_PATIENCE_S)
        try:
            connection.connect(address)
        except OSError:
            return False
    return True
