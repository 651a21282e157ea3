"""Naming, opening and listing ports."""

import errno
import os
import select
import socket
import time
from contextlib import suppress
from pathlib import Path

import serial
from msgspec import Struct

from cabunit.errors import InputError
from cabunit.live.ports.exclusive import Claim, holders, listed
from cabunit.live.ports.gpsd import GPSD, split_url

_BAUDS = range(300, 4_000_001)
_LONGEST_WRITE_BYTES = 80
_POLL_S = 0.005
_CHUNK_BYTES = 4096
_KEEPALIVE = {"TCP_KEEPIDLE": 5, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}  # seconds, seconds, tries
_STABLE_LINKS = (("/dev/cabunit", "*"), ("/dev", "cabunit-*"), ("/dev/serial/by-id", "*"))


class PortError(InputError):
    """A port that cannot be opened. The message is the cause alone."""


class PortBusyError(PortError):
    """Another program has it, perhaps only for a moment, as ModemManager does at boot."""


class PortTakenError(PortBusyError):
    """Another unit has it, or a program that locks ports as a unit does."""


class PortName(Struct, frozen=True):
    address: str  # a device, a pyserial URL or gpsd://HOST:PORT/DEVICE
    baud: int | None = None

    @property
    def is_url(self) -> bool:
        return "://" in self.address

    @property
    def device(self) -> str:
        """The same for every link to one device."""
        return self.address if self.is_url else os.path.realpath(self.address)

    @property
    def is_network(self) -> bool:
        return self.address.lower().startswith((GPSD, "socket://", "rfc2217://"))

    @property
    def is_gpsd(self) -> bool:
        return self.address.lower().startswith(GPSD)


def parse_port(text: str) -> PortName:
    """PORT or PORT@BAUD."""
    address, at, baud = text.strip().rpartition("@")
    if not at:
        address, baud = baud, ""
    if not address.strip():
        raise InputError(f"{text!r} names no port")
    if at and not (baud.strip().isdecimal() and len(baud) < 10 and int(baud) in _BAUDS):
        raise InputError(f"{text}: the baud rate after @ must be {_BAUDS[0]} to {_BAUDS[-1]}")
    return PortName(address.strip(), int(baud) if at else None)


class Connection:
    """An open port, ours alone. Drivers raise all kinds of exception once it is unplugged."""

    def __init__(self, name: PortName, baud: int) -> None:
        try:
            url = split_url(name.address)[0] if name.is_gpsd else name.address
            self._port = serial.serial_for_url(url, baud, timeout=0, do_not_open=True)
            self._port.exclusive = True
            if not url.lower().startswith("rfc2217"):  # which refuses one
                self._port.write_timeout = self.sending_s(_LONGEST_WRITE_BYTES)
            self._port.open()
        except Exception as error:
            raise _explained(name, error) from None
        self._selectable = False
        with suppress(OSError):  # loop:// and Windows ports have no descriptor, and are polled
            self._selectable = self._port.fileno() >= 0
        self._claim: Claim | None = None
        if self._selectable:
            with suppress(Exception):  # a system that cannot do this still has pyserial's lock
                if name.is_network:
                    _keep_alive(self._port.fileno())
                else:
                    self._claim = Claim(self._port.fileno())

    def sending_s(self, length: int) -> float:
        """By when this many bytes have left a port that works."""
        return 10 * length / self._port.baudrate + 0.05

    def set_baud(self, baud: int) -> None:
        with suppress(ValueError):  # an adapter need not have every rate
            self._port.baudrate = baud
        if self._claim:
            self._claim.accept_settings()

    def restore_settings(self) -> bool:
        """True if another program had changed them."""
        disturbed = self._claim is not None and self._claim.disturbed
        if disturbed:
            self.set_baud(self._port.baudrate)  # pyserial applies all of its settings again
        return disturbed

    def read(self, wait_s: float) -> bytes:
        """What has arrived, after waiting at most this long for any."""
        if self._selectable:
            select.select([self._port], [], [], wait_s)
        elif not self._port.in_waiting:
            time.sleep(_POLL_S)
        data = b""
        while len(data) < _CHUNK_BYTES and (more := self._port.read(_CHUNK_BYTES)):
            data += more
        return data

    def write(self, data: bytes) -> bool:
        """False if the port would not take all of it at once."""
        if self._selectable and not select.select([], [self._port], [], 0)[1]:
            return False
        try:
            self._port.write(data)
        except serial.SerialTimeoutException:
            return False
        return True

    @property
    def unsent(self) -> int:
        return getattr(self._port, "out_waiting", 0)

    def discard_input(self) -> None:
        self._port.reset_input_buffer()

    def discard_output(self) -> None:
        self._port.reset_output_buffer()

    def close(self) -> None:
        with suppress(Exception):
            if self.unsent:  # or closing would wait for it, and send it late
                self.discard_output()
        if self._claim:
            self._claim.release()
            self._claim = None
        with suppress(Exception):
            self._port.close()


def _keep_alive(descriptor: int) -> None:
    """So that an end which only listens learns that its peer has restarted."""
    with socket.socket(fileno=os.dup(descriptor)) as link:
        link.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for option, value in _KEEPALIVE.items():
            link.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)


def _explained(name: PortName, error: Exception) -> PortError:
    cause = error.__context__ or error
    number = cause.errno if isinstance(cause, OSError) else None
    if number in (errno.EWOULDBLOCK, errno.EBUSY):
        others = holders(name.device)
        taken = number == errno.EWOULDBLOCK or "cabunit" in dict(others)
        cause_text = f"in use by another program{': ' * bool(others)}{listed(others)}"
        return PortTakenError(cause_text) if taken else PortBusyError(cause_text)
    if number == errno.ENOENT:
        return PortError("no such device")
    if isinstance(cause, OSError) and cause.strerror:
        return PortError(cause.strerror.lower())
    if not name.is_url:
        return PortError("not a serial port" if os.name == "posix" else str(error))
    if isinstance(cause, TimeoutError):
        return PortError("no answer")
    return PortError("not a usable address; write socket://HOST:PORT or gpsd://HOST:PORT")


class FoundPort(Struct, frozen=True):
    name: str  # one that stays the same when it is plugged in again, where there is one
    device: str
    description: str
    usb_id: str
    serial_number: str


def list_ports() -> list[FoundPort]:
    from serial.tools.list_ports import comports

    stable: dict[str, str] = {}
    for folder, pattern in _STABLE_LINKS:
        for link in sorted(Path(folder).glob(pattern)):
            stable.setdefault(os.path.realpath(link), str(link))
    return [
        FoundPort(
            stable.get(port.device, port.device),
            port.device,
            "" if port.description == "n/a" else port.description,
            f"{port.vid:04x}:{port.pid:04x}" if port.vid is not None else "",
            port.serial_number or "",
        )
        for port in sorted(comports(), key=lambda port: (port.vid is None, port.device))
    ]
