"""Finding a route's files: a shipped route, a folder, or a bare centreline."""

import os
from difflib import get_close_matches
from pathlib import Path

from cabunit.errors import InputError
from cabunit.files.disk import MAX_FILE_BYTES, MB, exists, is_absent, read_bytes, reason
from cabunit.files.toml import MAX_TOML_BYTES
from cabunit.formats.routes.report import Report
from cabunit.resources import GEODATA_DIR

MAX_TABLE_BYTES = 20 * MB
TABLES = ("loops", "speeds", "restrictions", "gradients", "signals", "buffer_stops", "crossings")
FILE_LIMITS = {
    "route.toml": MAX_TOML_BYTES,
    "track.geojson": MAX_FILE_BYTES,
    "zones.geojson": MAX_FILE_BYTES,
    **{f"{table}.csv": MAX_TABLE_BYTES for table in (*TABLES, "posts")},
}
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
    sources = {OWN_NAME: os.fsencode(folder.resolve().name)}
    for entry in entries:
        name = entry.name.lower()
        if name in sources:
            report.errors.append(f"{entry}: there is also a {name} with other capitals; keep one")
        elif name in FILE_LIMITS:
            with report.collecting():
                sources[name] = read_bytes(entry, FILE_LIMITS[name])
    present = {entry.name.lower() for entry in entries}
    if "track.geojson" not in present:
        raise InputError(f"{folder}: not a route folder: it has no track.geojson")
    absent = {name.partition(".")[0]: name for name in FILE_LIMITS if name not in present}
    for entry in entries:
        close = get_close_matches(entry.name.lower().partition(".")[0], absent, 1, 0.8)
        if close and entry.suffix.lower() not in (".html", ".svg"):
            report.assume(f"{entry}: not read; save it as {absent[close[0]]}")
    return sources
