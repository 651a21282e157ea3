"""Reading files within a size limit, and writing them whole or not at all."""

import os
import shutil
import stat
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import BinaryIO

from cabunit.errors import InputError

MB = 1_000_000
MAX_FILE_BYTES = 100 * MB


# Path's own tests raise for a long name, or in a folder that cannot be read. These say no.
exists, is_file, is_folder = os.path.exists, os.path.isfile, os.path.isdir


def is_absent(path: Path | str) -> bool:
    """False where this user may not look, so that opening it gives the true reason."""
    try:
        Path(path).stat()
    except (OSError, ValueError) as error:
        return not isinstance(error, PermissionError)
    return False


def reason(error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return "no such file or folder"
    if isinstance(error, IsADirectoryError):
        return "this is a folder, not a file"
    return (error.strerror or str(error)).lower()


def open_binary(path: Path | str) -> BinaryIO:
    """For files that are streamed, and so need no size limit. The caller closes it."""
    try:
        return Path(path).open("rb")
    except OSError as error:
        raise InputError(f"{path}: {reason(error)}") from None


def too_large(name: Path | str, limit_bytes: int) -> InputError:
    return InputError(f"{name}: larger than the limit of {limit_bytes / MB:g} MB")


def too_new(name: Path | str, found: object, known: int) -> InputError:
    return InputError(
        f"{name}: version {found} needs a newer cabunit; this one reads version {known}"
    )


def read_bytes(path: Path | str, limit_bytes: int = MAX_FILE_BYTES) -> bytes:
    with open_binary(path) as file:
        try:
            if os.fstat(file.fileno()).st_size > limit_bytes:
                raise too_large(path, limit_bytes)
            data = file.read(limit_bytes + 1)  # a pipe has no size to ask for
        except OSError as error:
            raise InputError(f"{path}: {reason(error)}") from None
    if len(data) > limit_bytes:
        raise too_large(path, limit_bytes)
    return data


def set_aside(path: Path) -> Path:
    """Renames a file that could not be read, so that writing a new one loses nothing."""
    names = (path.with_name(f"{path.name}.unread-{number}") for number in count(1))
    return path.rename(next(name for name in names if not name.exists()))


@contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    draft = path.parent / f".cabunit-{os.urandom(6).hex()}.part"
    try:
        yield draft
    except OSError as error:
        raise InputError(f"{path}: cannot write: {reason(error)}") from None
    finally:
        if is_folder(draft):
            shutil.rmtree(draft, ignore_errors=True)
        elif os.path.lexists(draft):
            draft.unlink()


def _write_new(path: Path, data: bytes, mode: int) -> None:
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def write_atomically(
    path: Path | str, data: bytes | str, *, overwrite: bool = False, mode: int = 0o666
) -> None:
    """After a crash the file is the old one or the new one. `mode` 0o600 keeps it private."""
    path = Path(path)
    content = data.encode() if isinstance(data, str) else data
    with _draft_beside(path):
        kind = path.stat().st_mode if path.exists() else None
        if kind is not None and not stat.S_ISREG(kind):
            path.write_bytes(content)  # a terminal or a pipe must not be replaced by a file
            return
        if kind is not None and not overwrite:
            raise InputError(f"{path}: already exists, and was left as it is")
    target = path.resolve()  # write through a link, as editors do
    with _draft_beside(target) as draft:
        _write_new(draft, content, mode if kind is None else mode & stat.S_IMODE(kind))
        draft.replace(target)


def write_folder(path: Path | str, files: Mapping[str, bytes]) -> None:
    """Make a folder of files all at once. It must be new or empty."""
    path = Path(path)
    with _draft_beside(path.resolve()) as draft:
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise InputError(f"{path}: already exists, and was left as it is")
        draft.mkdir(parents=True)
        for name, data in files.items():
            _write_new(draft / name, data, 0o666)
        if path.exists():  # it may be somebody's working directory, so it must stay the same one
            for name in files:
                (draft / name).replace(path / name)
        else:
            draft.replace(path)
