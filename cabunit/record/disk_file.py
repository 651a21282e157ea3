"""A recording's file: whole from its first moment, and followed wherever it is moved."""

import os
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path

from cabunit.errors import InputError
from cabunit.files.disk import write_atomically

_OPEN_FILES = "/proc/self/fd"
_CHUNK_BYTES = 1 << 24


class DiskFile:
    """Closing any descriptor drops SQLite's locks on the file, so call these between commits."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._held: int | None = None

    @property
    def made(self) -> bool:
        return self._held is not None

    @property
    def taken(self) -> bool:
        """An empty file, as from mktemp, is free."""
        try:
            return (not self.path.is_file() and self.path.exists()) or self.path.stat().st_size > 0
        except OSError:
            return False

    def make(self, data: bytes) -> None:
        with suppress(FileExistsError):  # a file in the folder's place is refused next
            self.path.parent.mkdir(parents=True, exist_ok=True)
        if self.taken:
            raise FileExistsError("another file has taken its name")
        if os.path.lexists(self.path) or not _link_new(self.path, data):
            try:
                write_atomically(self.path, data, overwrite=True)
            except InputError as error:
                raise OSError(str(error).rpartition("cannot write: ")[2]) from None
        self.close()
        self._hold()

    def follow(self) -> bool:
        """Bring `path` up to date, and say whether it had to be.

        A move to another disk is a copy and a deletion, and leaves no trail. Then the whole run is
        written out again where it was.
        """
        if self._held is None or self._is_at(self.path):
            return False
        found = _path_of(self._held)
        if found and self._is_at(found):
            self.path = found
            return True
        held, was = self._held, self.path
        os.lseek(held, 0, os.SEEK_SET)
        data = b"".join(iter(lambda: os.read(held, _CHUNK_BYTES), b""))
        names = (was.with_stem(f"{was.stem}-{n}") if n > 1 else was for n in count(1))
        self.path = next(name for name in names if not os.path.lexists(name))
        self.make(data)
        return True

    def rename(self, path: Path) -> None:
        """It is let go meanwhile, since Windows does not move an open file."""
        self.close()
        try:
            self.path = self.path.rename(path)
        finally:
            self._hold()

    def _hold(self) -> None:
        self._held = os.open(self.path, os.O_RDONLY | getattr(os, "O_BINARY", 0))

    def close(self) -> None:
        if self._held is not None:
            os.close(self._held)
        self._held = None

    def _is_at(self, path: Path) -> bool:
        assert self._held is not None
        try:
            return os.path.samestat(os.fstat(self._held), path.stat())
        except (FileNotFoundError, NotADirectoryError):
            return False


def _link_new(path: Path, data: bytes) -> bool:
    """Where the system can, the file has no name until it is whole, so a kill leaves no draft."""
    if sys.platform != "linux":
        return False
    folder = os.open(path.parent, os.O_RDONLY | os.O_DIRECTORY)
    try:
        with os.fdopen(
            os.open(".", os.O_TMPFILE | os.O_WRONLY, 0o666, dir_fd=folder), "wb"
        ) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
            os.link(f"{_OPEN_FILES}/{file.fileno()}", path.name, dst_dir_fd=folder)
    except FileExistsError:
        raise
    except OSError:
        return False
    finally:
        os.close(folder)
    return True


def _path_of(descriptor: int) -> Path | None:
    """Windows needs none: it does not let an open file be moved."""
    with suppress(OSError):
        if sys.platform == "darwin":
            import fcntl

            name = fcntl.fcntl(descriptor, fcntl.F_GETPATH, bytes(1024))
            return Path(os.fsdecode(name.rstrip(b"\0")))
        return Path(_OPEN_FILES, str(descriptor)).readlink()
    return None
