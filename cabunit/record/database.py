"""Opening a recording's SQLite file to read it, and refusing any other."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import msgspec

from cabunit.errors import InputError
from cabunit.files.disk import open_binary
from cabunit.record.header import APPLICATION_ID, HEADER, VERSION, Header

_MAGIC = b"SQLite format 3\0"
UNREADABLE = (sqlite3.Error, msgspec.MsgspecError, UnicodeError)


class DamagedError(InputError):
    """It is, or was, a recording."""


def is_recording(path: Path | str) -> bool:
    """By content. A pipe is not looked into, since that would eat a log's first bytes."""
    with suppress(OSError):
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                return file.read(len(_MAGIC)) == _MAGIC
    return False


def read_files(db: sqlite3.Connection, like: str = "%") -> list[tuple[str, bytes]]:
    rows = db.execute("SELECT name, data FROM files WHERE name LIKE ? ORDER BY rowid", (like,))
    return msgspec.convert(
        [(name, data.encode() if isinstance(data, str) else data) for name, data in rows],
        list[tuple[str, bytes]],
    )


def header_of(files: list[tuple[str, bytes]]) -> Header:
    return msgspec.json.decode(dict(files).get(HEADER, b""), type=Header)


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    open_binary(path).close()  # says why, if it cannot be read at all
    if not is_recording(path):
        empty = path.is_file() and not path.stat().st_size
        why = ": it is empty" if empty else ""
        raise InputError(f"{path}: not a recording{why}")
    try:
        with closing(_connect(path)) as db:
            if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise InputError(f"{path}: an SQLite file, but not a recording")
            (version,) = db.execute("PRAGMA user_version").fetchone()
            if version > VERSION:
                raise InputError(
                    f"{path}: a version {version} recording, which needs a newer cabunit"
                )
            yield db
    except UNREADABLE as error:
        raise DamagedError(f"{path}: too damaged to open: {error}") from None


def _connect(path: Path) -> sqlite3.Connection:
    """Writable if it can be, only so that SQLite can undo a commit that was cut short."""
    try:
        return _connect_as(path, "mode=rw")
    except sqlite3.OperationalError:
        return _connect_as(path, "immutable=1")


def _connect_as(path: Path, how: str) -> sqlite3.Connection:
    db = sqlite3.connect(f"{path.absolute().as_uri()}?{how}", isolation_level=None, uri=True)
    try:
        db.execute("PRAGMA query_only = ON")
        db.execute("PRAGMA writable_schema = ON")  # or a file that was cut short is refused whole
        db.execute("SELECT count(*) FROM sqlite_master").fetchall()
    except sqlite3.Error:
        db.close()
        raise
    return db
