"""systemd's notification protocol, sd_notify(3). Without systemd it does nothing."""

import os
import socket
from contextlib import suppress
from math import inf

from cabunit.live.clock import now_s

_EVERY_S = 0.25


class Watchdog:
    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._ready = False
        self._fed_s = -inf

    def feed(self) -> None:
        """The first one that gets through also says that the service is ready."""
        if not self._address or now_s() - self._fed_s < _EVERY_S:
            return
        self._fed_s = now_s()
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.setblocking(False)
            channel.sendto(b"WATCHDOG=1" if self._ready else b"READY=1\nWATCHDOG=1", self._address)
            self._ready = True
