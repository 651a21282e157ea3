"""Finding a route's files: a shipped route, a folder, or a bare centreline."""

import os
import re
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path

from cabunit.errors import InputError
from cabunit.files.disk import MAX_FILE_BYTES, MB, exists, is_absent, read_bytes, reason
from cabunit.files.toml import MAX_TOML_BYTES
from cabunit.files.workbook import SUFFIXES
from cabunit.formats.routes.report import Report
from cabunit.resources import GEODATA_DIR

MAX_TABLE_BYTES = 20 * MB
TABLES = (
    "loops",
    "speeds",
    "restrictions",
    "gradients",
    "signals",
    "buffer_stops",
    "crossings",
    "signs",
    "points",
    "indicators",
)
FILE_LIMITS = {
    "route.toml": MAX_TOML_BYTES,
    "track.geojson": MAX_FILE_BYTES,
    "zones.geojson": MAX_FILE_BYTES,
    **{
        table + suffix: MAX_TABLE_BYTES
        for table in (*TABLES, "posts")
        for suffix in (".csv", *SUFFIXES)
    },
}
# What cannot be a table that was meant to be read: papers, pictures, and what programs leave.
_PAPERS = re.compile(
    r"(\.|~\$|readme|licen[cs]e|copying|notice).*|thumbs\.db|desktop\.ini"
    r"|.*\.(md|html?|svg|png|jpe?g|pdf)"
)
OWN_NAME = "(name)"  # among the sources: the folder's name, for a route that gives itself none
_SHIPPED = GEODATA_DIR / "routes"


def shipped_routes() -> list[str]:
    return sorted(track.parent.name for track in _SHIPPED.glob("*/track.geojson"))


def find_route(name_or_path: str) -> Path:
    """A route of the user's own outranks a shipped one of the same name."""
    path = Path(os.path.expanduser(name_or_path))  # noqa: PTH111 (Path's raises on a bad ~user)
    shipped = shipped_routes()
    if name_or_path.lower() in shipped and not exists(path / "track.geojson"):
        return _SHIPPED / name_or_path.lower()
    if not name_or_path or is_absent(path):
        raise InputError(
            f"{name_or_path}: no such route folder or file; the shipped routes are "
            + ", ".join(shipped)
        )
    return path.parent if path.name == "route.toml" else path


def read_folder(folder: Path, report: Report) -> dict[str, bytes]:
    """The files by their proper names, whatever their case on disk."""
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: {reason(error)}") from None
    present = {entry.name.lower() for entry in entries}
    if "track.geojson" not in present:
        raise InputError(f"{folder}: not a route folder: it has no track.geojson")
    sources = {OWN_NAME: os.fsencode(folder.resolve().name)}
    for entry in entries:
        name = entry.name.lower()
        csv_name = name.partition(".")[0] + ".csv"
        if name in sources:
            report.errors.append(f"{entry}: there is also a {name} with other capitals; keep one")
        elif name not in FILE_LIMITS:
            _name_unread(entry, present, report)
        elif name.endswith(SUFFIXES) and csv_name in present:
            report.assume(f"{entry}: not read, since there is a {csv_name}; keep one")
        elif name.endswith(SUFFIXES) and (other := table_file(csv_name, sources)):
            report.errors.append(f"{entry}: there is also a {other}; keep one")
        else:
            with report.collecting():
                sources[name] = read_bytes(entry, FILE_LIMITS[name])
    return sources


def table_file(csv_name: str, files: Collection[str]) -> str | None:
    """The file that holds a table: the CSV file, or else a workbook of that name."""
    names = (csv_name, *(csv_name.removesuffix(".csv") + suffix for suffix in SUFFIXES))
    return next((name for name in names if name in files), None)


def _name_unread(entry: Path, present: set[str], report: Report) -> None:
    name = entry.name.lower()
    if _PAPERS.fullmatch(name):
        report.papers.append(entry.name)
        return
    stem = re.sub("[ -]", "_", name.partition(".")[0])
    files = {file.partition(".")[0]: file for file in FILE_LIMITS if not file.endswith(SUFFIXES)}
    like = get_close_matches(stem, files, 1, 0.8) or [f for f in files if f.rstrip("s") in stem]
    if like and table_file(files[like[0]], present) is None:
        advice = f"save it as {files[like[0]]}"
    elif like:
        advice = f"only {table_file(files[like[0]], present)} is"
    else:
        advice = "a route's tables are " + ", ".join(sorted((*TABLES, "posts")))
    shown_path = entry if entry.name.isprintable() else entry.with_name(ascii(entry.name))
    report.assume(f"{shown_path}: not read; {advice}")
