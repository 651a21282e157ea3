"""A log inside an archive, as phones share them."""

from cabunit.errors import InputError
from cabunit.files.archive import Archive, is_compressed, is_zip, salvaged
from cabunit.files.text import shown

# The first kind that the archive has is taken: a track is often packed with notes and tables.
_KINDS = ((".kml", ".gpx", ".nmea"), (".csv", ".log", ".txt", ".tsv", ".nma", ".ubx"))


def is_packed(head: bytes) -> bool:
    return is_zip(head) or is_compressed(head)


def unpacked(data: bytes, name: str) -> tuple[bytes, list[str]] | None:
    """The log, and what to say of it. None for a workbook, which is a zip archive too."""
    if is_compressed(data):
        content, whole = salvaged(data, name)
        return content, [] if whole else [f"{name}: the archive is cut short; its start was read"]
    archive = Archive(data, name)
    if archive.members("[content_types].xml", "meta-inf/manifest.xml"):
        return None
    logs = [member for kind in _KINDS for member in archive.members(*kind)]
    if not logs:
        raise InputError(f"{name}: the zip archive holds no NMEA, GPX, KML or CSV log")
    notes = [f"{name}: {shown(other)} is not read, only {shown(logs[0])}" for other in logs[1:]]
    return archive.read(logs[0]), notes
