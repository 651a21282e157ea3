"""What is filed with a recording after its run: a name, a result, a trainer's verdict.

Papers are in the recording's own file, so they go wherever it goes. They are outside its hash
chain, which they leave as it was.
"""

import sqlite3
from collections.abc import Mapping
from contextlib import closing, suppress
from pathlib import Path

from msgspec import Struct

from cabunit.errors import InputError
from cabunit.record.database import header_of, opened, read_files
from cabunit.record.header import HEADER, Header

_SCHEMA = "CREATE TABLE IF NOT EXISTS papers (name TEXT PRIMARY KEY, data BLOB NOT NULL)"
_BUSY_S = 5.0


class Cover(Struct, frozen=True):
    """All that can be had of a recording without reading its steps."""

    header: Header
    head: str  # the hash that the file gives for its end
    papers: dict[str, bytes]


def read_cover(path: Path) -> Cover:
    with opened(path) as db:
        header = header_of(read_files(db, HEADER))
        head, papers = "", {}
        with suppress(sqlite3.Error):  # it has no papers, or they went with a damaged end
            head = "".join(row[0] for row in db.execute("SELECT hex(hash) FROM head"))
            papers = dict(db.execute("SELECT name, CAST(data AS BLOB) FROM papers"))
    return Cover(header, head, papers)


def file_papers(path: Path, papers: Mapping[str, bytes]) -> None:
    """All of them or none. Each replaces any of its name."""
    read_cover(path)  # says why, if it is no recording
    try:
        with closing(
            sqlite3.connect(f"{path.absolute().as_uri()}?mode=rw", _BUSY_S, uri=True)
        ) as db:
            db.execute("PRAGMA secure_delete = ON")  # withdrawn remarks must not linger
            with db:
                db.execute(_SCHEMA)
                db.executemany("INSERT OR REPLACE INTO papers VALUES (?, ?)", papers.items())
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot write: {error}") from None


def is_a_record(path: Path) -> bool:
    """Of a trainee's attempt or a trainer's verdict, which only a person may delete."""
    try:
        cover = read_cover(path)
    except InputError:
        return False
    return bool(cover.header.trainee or cover.papers.keys() - {"result"})
