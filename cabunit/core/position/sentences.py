"""NMEA 0183 framing: bytes in, sentences with a good checksum out."""

import re

LONGEST = 250  # the standard allows 82 characters, but high-precision receivers send more

_BODY = rb"[\x20-\x23\x25-\x29\x2b-\x7e]"  # printable, without the delimiters $ and *
SENTENCE = re.compile(rb"\$(%b{5,%d})\*([0-9A-Fa-f]{2})" % (_BODY, LONGEST))
_UNFINISHED = re.compile(rb"\$%b{0,%d}(?:\*[0-9A-Fa-f]?)?\Z" % (_BODY, LONGEST))
_PADDING = b"$ \t\0"


def checksum(body: bytes) -> int:
    """The XOR of up to 256 bytes, folded as one integer: a loop takes three times as long."""
    value = int.from_bytes(body)
    value ^= value >> 1024
    value ^= value >> 512
    value ^= value >> 256
    value ^= value >> 128
    value ^= value >> 64
    value ^= value >> 32
    value ^= value >> 16
    return (value ^ value >> 8) & 0xFF


class Framer:
    """Needs no line breaks, and gives the same result however the bytes are divided."""

    def __init__(self) -> None:
        self.skipped = 0  # lines of noise, cut sentences and wrong checksums
        self.held = b""  # at most one unfinished sentence
        self._in_noise = False

    def feed(self, data: bytes) -> list[bytes]:
        """The text between $ and * of each sentence that these bytes complete."""
        data = self.held + data
        bodies = []
        done = 0
        for match in SENTENCE.finditer(data):
            self._skip(data[done : match.start()])
            self._in_noise = False
            done = match.end()
            body = match[1]
            if checksum(body) == int(match[2], 16):
                bodies.append(body)
            else:
                self.skipped += 1
        start = data.rfind(b"$", done)
        if start < 0 or not _UNFINISHED.match(data, start):
            start = len(data)
        self._skip(data[done:start])
        self.held = data[start:]
        return bodies

    def flush(self) -> None:
        self._skip(self.held)
        self.held = b""

    def _skip(self, noise: bytes) -> None:
        if noise == b"\r\n":
            self._in_noise = False
        elif noise:
            for index, line in enumerate(noise.replace(b"\r", b"\n").split(b"\n")):
                if index:
                    self._in_noise = False
                if not self._in_noise and line.strip(_PADDING):
                    self._in_noise = True
                    self.skipped += 1
