"""Standard output and error for every command: safe for a terminal, and plain about a full disk."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from cabunit.files.disk import reason
from cabunit.files.text import harmless


class OutputError(Exception):
    """Standard output cannot be written. No OSError, which might be put down to a file."""


class _Stream:
    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, data: Any) -> int:
        try:
            self._stream.write(self._cleaned(data))
        except OSError as error:
            self._fail(error)
        return len(data)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._fail(error)

    def _cleaned(self, data: Any) -> Any:
        return harmless(data)

    def _fail(self, error: OSError) -> None:
        self._abandon()
        if isinstance(error, BrokenPipeError):
            raise error
        raise OutputError(f"standard output: cannot write: {reason(error)}") from None

    def _abandon(self) -> None:
        """Or Python's last flush would fail as well, and say so."""
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), self._stream.fileno())


class _Bytes(_Stream):
    """An exported file stays as it is, unless it is going to a terminal."""

    def write(self, data: Any) -> int:
        rest = memoryview(self._cleaned(data))
        try:
            while rest:  # an unbuffered stream takes what fits, and fails only the next time
                rest = rest[self._stream.write(rest) or 0 :]
        except OSError as error:
            self._fail(error)
        return len(data)

    def _cleaned(self, data: Any) -> Any:
        if not self._stream.isatty():
            return data
        return harmless(data.decode(errors="replace").replace("\r\n", "\n")).encode()


class _Output(_Stream):
    @property
    def buffer(self) -> _Bytes:
        return _Bytes(self._stream.buffer)


class _Messages(_Stream):
    def _cleaned(self, data: Any) -> Any:
        # A progress bar begins each write by going back to the start of its line.
        return "\r" + harmless(data[1:]) if data.startswith("\r") else harmless(data)

    def _fail(self, error: OSError) -> None:
        self._abandon()  # there is nowhere left to say it, and the exit status still tells


@contextmanager
def guarded_streams() -> Iterator[None]:
    stdout, stderr = sys.stdout, sys.stderr
    if isinstance(stdout, io.TextIOWrapper):  # a name must not crash an ASCII terminal
        stdout.reconfigure(errors="backslashreplace")
    # Each is None if it was closed before the start.
    output = sys.stdout = _Output(stdout or io.TextIOWrapper(io.BytesIO(), errors="replace"))
    sys.stderr = _Messages(stderr or io.StringIO())
    try:
        yield
    finally:
        with suppress(OutputError, OSError):  # what was printed before another error
            output.flush()
        sys.stdout, sys.stderr = stdout, stderr
