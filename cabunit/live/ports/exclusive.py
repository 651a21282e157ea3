"""Keeping other programs off a serial device. pyserial's lock binds only those that ask for it."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

_UNLOCK = "import fcntl, termios; fcntl.ioctl(1, termios.TIOCNXCL)"


class Claim:
    """While it is held, the kernel lets only an administrator open the device.

    Raises ImportError on Windows, where no port is ever shared.
    """

    def __init__(self, descriptor: int) -> None:
        import fcntl
        import termios

        self._descriptor = descriptor
        self._settings = self._read_settings()
        fcntl.ioctl(descriptor, termios.TIOCEXCL)
        self._executor: subprocess.Popen[bytes] | None = None
        if is_pseudo_terminal(os.ttyname(descriptor)):
            # A real port is freed by its last close, but this kind would stay shut after a kill.
            # So a shell waits for our end of a pipe to close, and then frees it.
            self._executor = subprocess.Popen(
                ["/bin/sh", "-c", 'read _; exec "$0" -ISc "$1"', sys.executable, _UNLOCK],
                stdin=subprocess.PIPE,
                stdout=descriptor,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )

    @property
    def disturbed(self) -> bool:
        """An administrator's program, or one that was there first, can still change the rate."""
        return self._read_settings() != self._settings

    def accept_settings(self) -> None:
        self._settings = self._read_settings()

    def release(self) -> None:
        import fcntl
        import termios

        with suppress(OSError):  # unplugged
            fcntl.ioctl(self._descriptor, termios.TIOCNXCL)
        if self._executor:
            self._executor.kill()
            self._executor.communicate()

    def _read_settings(self) -> object:
        import termios

        return termios.tcgetattr(self._descriptor)[:6]


def is_pseudo_terminal(device: str) -> bool:
    return device.startswith(("/dev/pts/", "/dev/ttys"))


def holders(device: str) -> list[tuple[str, int]]:
    """The name and id of each other process that has it open, as far as this user may see."""
    found = []
    with suppress(OSError):  # only Linux tells
        for process in Path("/proc").iterdir():
            if process.name.isdecimal() and int(process.name) != os.getpid():
                with suppress(OSError):  # another user's, or ended meanwhile
                    if any(_leads_to(link, device) for link in (process / "fd").iterdir()):
                        found.append((_program(process), int(process.name)))
    return [(name, pid) for name, pid in found if name]


def _leads_to(link: Path, device: str) -> bool:
    with suppress(OSError):
        return str(link.readlink()) == device
    return False


def _program(process: Path) -> str:
    """Empty for a claim's own shell."""
    words = os.fsdecode((process / "cmdline").read_bytes()).split("\0")
    if _UNLOCK in words:
        return ""
    names = [word.rpartition("/")[2] for word in words[:5]]
    return "cabunit" if {"cabunit", "cabunit.live.core"} & set(names) else names[0]


def listed(processes: list[tuple[str, int]]) -> str:
    return ", ".join(f"{name} (process {pid})" for name, pid in processes)
