"""What each kind of port does with the bytes that it reads."""

from cabunit.core.inputs import GpsBytes, LocoBytes, RadioBytes
from cabunit.core.position.sentences import Framer
from cabunit.errors import InputError
from cabunit.live.inbox import Inbox
from cabunit.live.ports.gpsd import GpsdWatch, split_url
from cabunit.live.ports.naming import Connection, PortName

GPS_BAUDS = (9600, 4800, 38400, 115200, 19200, 57600, 230400, 460800)  # commonest first
LOCO_BAUD = 38400
LEAST_LOCO_BAUD = 9600
_TRIAL_S = 1.2  # of noise at one rate; every receiver speaks once a second
_PROVEN_TRIAL_S = 5.0  # before leaving a rate that has worked


class Listener:
    silence_s = 5.0  # after which a network peer is taken to have restarted
    problem = ""  # with a port that is open

    def __init__(self, inbox: Inbox, baud: int) -> None:
        self.inbox = inbox
        self.baud = baud

    def opened(self, connection: Connection) -> None:
        """The port has been opened, for the first time or again."""

    def heard(self, connection: Connection, at_s: float, data: bytes) -> None:
        raise NotImplementedError


class RadioListener(Listener):
    silence_s = 15.0  # a quiet channel is usual, and a frame may be lost at each reopening

    def heard(self, connection: Connection, at_s: float, data: bytes) -> None:
        self.inbox.put(at_s, RadioBytes(data))


class LocoListener(Listener):
    silence_s = 3.0

    def heard(self, connection: Connection, at_s: float, data: bytes) -> None:
        self.inbox.put(at_s, LocoBytes(data), wake=_ends_a_line(data))


class NmeaListener(Listener):
    def heard(self, connection: Connection, at_s: float, data: bytes) -> None:
        self.inbox.put(at_s, GpsBytes(data), wake=_ends_a_line(data))


class BaudFinder(NmeaListener):
    """Tries the next rate whenever bytes keep coming with no good sentence among them."""

    def __init__(self, inbox: Inbox) -> None:
        super().__init__(inbox, GPS_BAUDS[0])
        self._framer = Framer()
        self._trial_s = _TRIAL_S
        self._noise_since_s: float | None = None

    def opened(self, connection: Connection) -> None:
        self._trial_s, self._noise_since_s = _TRIAL_S, None  # it may be another receiver

    def heard(self, connection: Connection, at_s: float, data: bytes) -> None:
        super().heard(connection, at_s, data)
        if self._framer.feed(data):
            self._trial_s, self._noise_since_s = _PROVEN_TRIAL_S, None
        elif self._noise_since_s is None:
            # The end of a good line, or the start of the next, is not noise.
            if data.strip() and not self._framer.held:
                self._noise_since_s = at_s
        elif at_s - self._noise_since_s > self._trial_s and not self._framer.held:
            self.baud = GPS_BAUDS[(GPS_BAUDS.index(self.baud) + 1) % len(GPS_BAUDS)]
            connection.set_baud(self.baud)
            self._trial_s, self._noise_since_s = _TRIAL_S, at_s


class GpsdListener(NmeaListener):
    def __init__(self, inbox: Inbox, url: str) -> None:
        super().__init__(inbox, GPS_BAUDS[0])
        self._url = url
        self._device = ""

    def opened(self, connection: Connection) -> None:
        self._watch = GpsdWatch(split_url(self._url)[1], self._device)
        connection.write(self._watch.take_request())

    def heard(self, connection: Connection, at_s: float, data: bytes) -> None:
        if sentences := self._watch.feed(data):
            super().heard(connection, at_s, sentences)
        if request := self._watch.take_request():
            connection.write(request)
        self._device = self._watch.device or self._device
        self.problem = self._watch.problem or (self.problem if not self._watch.device else "")


def listener_for(role: str, name: PortName, inbox: Inbox, radio_baud: int) -> Listener:
    if role == "radio":
        return RadioListener(inbox, name.baud or radio_baud)
    if role == "loco":
        if name.baud and name.baud < LEAST_LOCO_BAUD:
            raise InputError(
                f"{name.address}@{name.baud}: the locomotive's baud rate must be at least "
                f"{LEAST_LOCO_BAUD}, or its heartbeats and reports would be late"
            )
        return LocoListener(inbox, name.baud or LOCO_BAUD)
    if name.is_gpsd:
        return GpsdListener(inbox, name.address)
    return NmeaListener(inbox, name.baud) if name.baud else BaudFinder(inbox)


def _ends_a_line(data: bytes) -> bool:
    """A slow port gives a few bytes at a time, and half a line is not worth a step."""
    return b"\n" in data or b"\r" in data or data[-3:-2] == b"*"
