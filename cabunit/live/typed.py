"""Lines from standard input, for a command that must not wait for them."""

import os
import signal
import sys
from contextlib import suppress
from queue import Queue
from threading import Thread

_LONGEST_LINE = 65_536


def typed_lines() -> "Queue[str]":
    lines: Queue[str] = Queue(maxsize=1000)
    Thread(target=_read_lines, args=(lines,), daemon=True).start()
    return lines


def _read_lines(lines: "Queue[str]") -> None:
    """Unbuffered, because Python aborts at exit if a thread is blocked inside `sys.stdin`."""
    if sys.stdin is None:
        return
    if hasattr(signal, "SIGTTIN"):  # in the background, fail to read rather than be stopped
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTTIN])
    rest = b""
    with suppress(OSError, ValueError):
        while chunk := os.read(sys.stdin.fileno(), 4096):
            *whole, rest = (rest[:_LONGEST_LINE] + chunk).split(b"\n")
            for line in whole:
                lines.put(line.decode("utf-8-sig", "replace"))
    lines.put(rest.decode("utf-8-sig", "replace"))
