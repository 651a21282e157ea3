"""One member of a zip archive, within a limit on how far it may expand."""

import io
import zipfile
import zlib

from cabunit.errors import InputError
from cabunit.files.disk import MAX_FILE_BYTES, MB


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def first_member(data: bytes, name: str, suffix: str) -> bytes:
    """The first member with this suffix, nearest the archive's top."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if m.filename.lower().endswith(suffix)]
            if not members:
                raise InputError(f"{name}: the archive holds no {suffix} file")
            member = min(members, key=lambda m: m.filename.count("/"))
            if member.file_size > MAX_FILE_BYTES:
                raise InputError(f"{name}: expands beyond the limit of {MAX_FILE_BYTES // MB} MB")
            # Only for these does zipfile stop expanding at the size it was asked for.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{name}: an unusual kind of compression; unzip it first")
            with archive.open(member) as file:
                return file.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        raise InputError(f"{name}: the archive is damaged or has a password") from None
