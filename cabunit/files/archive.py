"""Zip, gzip and bzip2 files, within a limit on how far they may expand."""

import bz2
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from cabunit.errors import InputError
from cabunit.files.disk import MAX_FILE_BYTES, MB


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def is_compressed(data: bytes) -> bool:
    return data.startswith(b"\x1f\x8b") or (data[:3], data[4:10]) == (b"BZh", b"1AY&SY")


def _too_large(name: str) -> InputError:
    return InputError(f"{name}: expands beyond the limit of {MAX_FILE_BYTES // MB} MB")


def _damaged(name: str) -> InputError:
    return InputError(f"{name}: the archive is damaged or has a password")


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (
        *(zipfile.BadZipFile, zlib.error),
        *(EOFError, OSError, OverflowError, RuntimeError, ValueError),
    ):
        raise _damaged(name) from None


def decompressed(data: bytes, name: str) -> bytes:
    content, whole = salvaged(data, name)
    if not whole:
        raise _damaged(name)
    return content


def salvaged(data: bytes, name: str) -> tuple[bytes, bool]:
    """What a gzip or bzip2 file holds up to where it was cut, and whether it is whole."""
    opener = gzip.open if data.startswith(b"\x1f") else bz2.open
    content = io.BytesIO()
    with _refusing_damage(name), opener(io.BytesIO(data)) as file:
        try:
            while block := file.read1():
                content.write(block)
                if content.tell() > MAX_FILE_BYTES:
                    raise _too_large(name)
        except EOFError:
            if not content.tell():
                raise
            return content.getvalue(), False
    return content.getvalue(), True


class Archive:
    """A zip archive. The limit is on all that is read from it, together."""

    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        self._room_bytes = MAX_FILE_BYTES
        with _refusing_damage(name):
            self._zip = zipfile.ZipFile(io.BytesIO(data))

    @property
    def expanded_bytes(self) -> int:
        return sum(info.file_size for info in self._zip.infolist())

    def members(self, *endings: str) -> list[str]:
        """Those nearest the top first, without the shadow files that macOS adds."""
        found = [
            member
            for member in self._zip.namelist()
            if member.lower().endswith(endings) and not PurePosixPath(member).name.startswith("._")
        ]
        return sorted(found, key=lambda member: member.count("/"))

    def read(self, member: str, first_bytes: int | None = None) -> bytes:
        info = self._zip.getinfo(member)
        size_bytes = first_bytes or info.file_size + 1
        self._room_bytes -= size_bytes
        if self._room_bytes < 0:
            raise _too_large(self._name)
        # Only for these does zipfile stop expanding at the size it was asked for.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{self._name}: an unusual kind of compression; unzip it first")
        with _refusing_damage(self._name), self._zip.open(info) as file:
            return file.read(size_bytes)


def first_member(data: bytes, name: str, suffix: str) -> bytes:
    """The first member with this suffix, nearest the archive's top."""
    archive = Archive(data, name)
    if not (members := archive.members(suffix)):
        raise InputError(f"{name}: the archive holds no {suffix} file")
    return archive.read(members[0])
