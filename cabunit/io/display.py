"""Whether a window can be opened. Qt aborts the process when it cannot, so ask first."""

import os
import sys


def has_display() -> bool:
    """True if the environment names a display, or a Qt platform that needs none."""
    if sys.platform in ("win32", "darwin"):
        return True
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if platform and not platform.startswith(("xcb", "wayland")):
        return True
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
