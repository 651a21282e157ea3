"""gpsd as a cable to one receiver.

Its own reports call a receiver's "no fix" a fix if a place comes with it, so they are used only to
choose the device. The unit reads that device's NMEA, as it would from a port.
"""

import re
from urllib.parse import unquote

import msgspec

GPSD = "gpsd://"
_USUAL_PORT = 2947
_LONGEST_LINE = 1 << 16
_URL = re.compile(
    r"gpsd://(?P<host>\[[^]]+\]|[^:/?]*)(:(?P<port>\d*))?((/?\?device=|[:/])(?P<device>.*))?",
    re.IGNORECASE,
)


def split_url(url: str) -> tuple[str, str]:
    """The socket's URL, and the device or "". Raises ValueError."""
    if not (parts := _URL.fullmatch(url)):
        raise ValueError(url)
    socket = f"socket://{parts['host'] or 'localhost'}:{parts['port'] or _USUAL_PORT}"
    return socket, unquote(parts["device"] or "")


class _Device(msgspec.Struct, frozen=True):
    path: str = ""


class _Report(msgspec.Struct, frozen=True):
    kind: str = msgspec.field(name="class")
    devices: tuple[_Device, ...] = ()  # of DEVICES
    path: str = ""  # of DEVICE
    device: str = ""  # of TPV and WATCH
    mode: int = 0


class GpsdWatch:
    """One connection. With no device named, it keeps to the `last` or the first to have a fix."""

    def __init__(self, named: str, last: str = "") -> None:
        self.device = ""
        self.problem = ""
        self._named, self._last = named, last
        self._paths: dict[str, None] = {}
        self._confirmed = False  # gpsd has answered, so all that follows is from the one device
        self._held = b""
        self._request = _watch(json=True)

    def take_request(self) -> bytes:
        request, self._request = self._request, b""
        return request

    def feed(self, data: bytes) -> bytes:
        """The lines that are certainly the chosen receiver's."""
        *lines, held = (self._held + data).split(b"\n")
        self._held = held[-_LONGEST_LINE:]
        sentences = []
        for line in lines:
            if line.startswith(b"{"):
                self._read(line)
            elif self._confirmed or (len(self._paths) < 2 and not self._named):
                sentences.append(line + b"\n")
        return b"".join(sentences)

    def _read(self, line: bytes) -> None:
        try:
            report = msgspec.json.decode(line, type=_Report)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            return
        if self.device:
            self._confirmed |= report.kind == "WATCH" and report.device == self.device
            return
        paths = (report.path, report.device, *(device.path for device in report.devices))
        self._paths |= dict.fromkeys(filter(None, paths))
        wanted = (self._named or self._last).lstrip("/")
        found = next((path for path in self._paths if path.lstrip("/") == wanted), "")
        if not found and not self._named and report.kind == "TPV" and report.mode >= 2:
            found = report.device
        if found:
            self.device, self.problem = found, ""
            self._request += _watch(json=False, device=found)
        elif self._named and report.kind == "DEVICES":
            others = " and ".join(self._paths) or "none"
            self.problem = f"gpsd has no such device; it has {others}"


def _watch(**policy: object) -> bytes:
    return b"?WATCH=%b;\n" % msgspec.json.encode({"enable": True, "nmea": True, **policy})
