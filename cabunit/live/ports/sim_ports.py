"""The simulator's ends of the unit's cables: serial ports, or pseudo-terminals that it makes."""

import os
import select
import time
from collections.abc import Callable
from contextlib import suppress

from cabunit.errors import InputError
from cabunit.live.ports.naming import Connection, PortError, parse_port

PTY = "pty"
_REOPEN_S = 1.0


class Pty:
    """Bytes written while nobody has it open are dropped, as on a cable."""

    def __init__(self) -> None:
        if not hasattr(os, "openpty"):
            raise InputError("this system has no pseudo-terminals; name a serial port for each")
        import tty

        self._master, slave = os.openpty()
        tty.setraw(slave)
        self.name = os.ttyname(slave)
        os.close(slave)
        os.set_blocking(self._master, False)
        self._poll = select.poll()
        self._poll.register(self._master, select.POLLIN)

    @property
    def attached(self) -> bool:
        return not any(flags & select.POLLHUP for _, flags in self._poll.poll(0))

    def read(self) -> bytes:
        with suppress(OSError):  # nothing to read, or nobody there
            return os.read(self._master, 4096)
        return b""

    def write(self, data: bytes) -> None:
        if data and self.attached:
            with suppress(OSError):  # full: the other end is not reading
                os.write(self._master, data)

    def close(self) -> None:
        os.close(self._master)


class Cable:
    """A serial port or URL. The simulation goes on while it is lost, and it is opened again."""

    attached = False  # cannot be told, until the other end speaks

    def __init__(self, text: str, role: str, baud: int, say: Callable[[str], None]) -> None:
        self._port_name, self._role, self._say = parse_port(text), role, say
        self.name, self._baud = self._port_name.address, self._port_name.baud or baud
        self._retry_s = 0.0
        try:
            self._connection: Connection | None = Connection(self._port_name, self._baud)
        except PortError as error:
            raise InputError(f"{self.name}: cannot open the {role} port: {error}") from None

    def read(self) -> bytes:
        if self._connection is None and time.monotonic() >= self._retry_s:
            self._retry_s = time.monotonic() + _REOPEN_S
            with suppress(PortError):
                self._connection = Connection(self._port_name, self._baud)
                self._say(f"{self.name}: {self._role} port open again")
        try:
            return self._connection.read(0) if self._connection else b""
        except OSError:
            self._lose()
            return b""

    def write(self, data: bytes) -> None:
        try:
            if data and self._connection:
                self._connection.write(data)
        except OSError:
            self._lose()

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

    def _lose(self) -> None:
        self._say(f"{self.name}: {self._role} port lost; trying again")
        self.close()


def open_port(text: str, role: str, baud: int, say: Callable[[str], None]) -> Pty | Cable:
    return Pty() if text == PTY else Cable(text, role, baud, say)
