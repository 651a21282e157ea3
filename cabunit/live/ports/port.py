"""A port that is read, written and opened again on its own threads, so it never holds up a step."""

import time
from contextlib import suppress
from math import inf
from threading import Event, Lock, Thread

from cabunit.live.clock import now_s
from cabunit.live.inbox import STALE_S
from cabunit.live.outlet import Outlet
from cabunit.live.ports.listeners import Listener
from cabunit.live.ports.naming import Connection, PortError, PortName

_READ_S = 0.1
_GATHER_S = 0.003  # between reads, so that a flood cannot take the whole processor
_REOPEN_S = 0.5
_LATE_S = 0.2  # what has waited this long to be written is dropped
_DRAIN_POLL_S = 0.002
_SETTINGS_CHECK_S = 0.25
_DISTURBANCE_SHOWN_S = 5.0


class LivePort:
    def __init__(self, name: PortName, listener: Listener) -> None:
        self.name = name
        self.listener = listener
        self.problem = "not open"
        self.blocked = False  # the last write did not go
        self._disturbed_s = -inf
        self._connection: Connection | None = None
        self._writing = Lock()  # a descriptor closed under a write could become another port's
        self._closing = Event()
        self._reader = Thread(target=self._keep_reading, daemon=True)
        self._writer: Outlet[tuple[float, bytes]] = Outlet(self._write)

    @property
    def trouble(self) -> str:
        """What is wrong with it although it is open."""
        if now_s() - self._disturbed_s < _DISTURBANCE_SHOWN_S:
            return "another program changed its settings, which were put back"
        return self.listener.problem

    def open(self) -> None:
        try:
            self._connection = Connection(self.name, self.listener.baud)
        except PortError as error:
            self.problem = str(error)
            raise
        self.problem, self.blocked = "", False

    def start(self) -> None:
        """From now on it is opened again whenever it is not open."""
        self._reader.start()

    def send(self, decided_s: float, data: bytes) -> None:
        """At once or never. It replaces anything that is still waiting."""
        self._writer.put((decided_s, data))

    def close(self) -> None:
        self._closing.set()
        self._writer.close(_LATE_S)
        if self._reader.ident is None:
            self._disconnect()
        else:
            self._reader.join(2 * _READ_S)

    def _keep_reading(self) -> None:
        while not self._closing.is_set():
            pause_s = _REOPEN_S
            if self._connection:
                try:
                    self._read(self._connection)
                    pause_s = 0.0
                except Exception:  # OSError, termios.error, or whatever a driver likes
                    self.problem = "connection lost"
                self._disconnect()
            if not self._closing.wait(pause_s):
                with suppress(PortError):
                    self.open()
        self._disconnect()

    def _read(self, connection: Connection) -> None:
        """Until closed, or until a network peer is silent: one that restarts says nothing."""
        self.listener.opened(connection)
        silence_s = self.listener.silence_s if self.name.is_network else inf
        looked_s = heard_s = checked_s = now_s()
        while not self._closing.is_set() and looked_s - heard_s < silence_s:
            data, at_s = connection.read(_READ_S), now_s()
            if at_s - looked_s > STALE_S:  # frozen or suspended: these bytes may be of any age
                connection.discard_input()
            elif data:
                self.listener.heard(connection, at_s, data)
                time.sleep(_GATHER_S)
            looked_s, heard_s = at_s, at_s if data else heard_s
            if at_s - checked_s >= _SETTINGS_CHECK_S:
                checked_s = at_s
                if connection.restore_settings():
                    self._disturbed_s = at_s

    def _disconnect(self) -> None:
        with self._writing:
            connection, self._connection = self._connection, None
        if connection:
            connection.close()

    def _write(self, item: tuple[float, bytes]) -> None:
        decided_s, data = item
        with self._writing:
            if self._connection and now_s() - decided_s <= _LATE_S:
                try:
                    self.blocked = not _sent(self._connection, data)
                except Exception:  # the reader finds the port lost, if it is
                    self.blocked = True


def _sent(connection: Connection, data: bytes) -> bool:
    """A driver would hold bytes for as long as its port is blocked, so they are taken back."""
    taken = connection.write(data)
    deadline_s = now_s() + connection.sending_s(len(data))
    while connection.unsent:
        if not taken or now_s() > deadline_s:
            connection.discard_output()
            return False
        time.sleep(_DRAIN_POLL_S)
    return taken
