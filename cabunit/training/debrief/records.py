"""Debrief pages on disk, and handing over or deleting all that is kept of one trainee."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from cabunit.errors import InputError
from cabunit.files.csv_out import csv_bytes
from cabunit.files.disk import exists, read_bytes, reason, write_atomically
from cabunit.record.journey import Journey
from cabunit.record.reader import Recording
from cabunit.record.retention import default_folder
from cabunit.training.assess.attempts import Attempt
from cabunit.training.assess.register import Register, flat
from cabunit.training.debrief.class_page import class_page
from cabunit.training.debrief.overlay import Overlay
from cabunit.training.debrief.page import debrief_page, last_line


def pages_folder() -> Path:
    return default_folder().with_name("debriefs")


def write_debrief(journey: Journey, overlays: Sequence[Overlay] = ()) -> Path:
    """Never over another page: a trainer may have saved a signed copy there."""
    folder, stem = pages_folder(), journey.recording.path.stem
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {reason(error)}") from None
    paths = (folder / (f"{stem}-{n}.html" if n > 1 else f"{stem}.html") for n in count(1))
    path = next(path for path in paths if not exists(path))
    write_atomically(path, debrief_page(journey, overlays).encode(errors="replace"))
    return path


def exported(register: Register) -> bytes:
    """A zip file of the recordings, a debrief of each, and the record as a page and as CSV."""
    header, rows = register.attempts_table()
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("attempts.csv", csv_bytes(header, flat(rows)))
        archive.writestr("record.html", class_page(register).encode(errors="replace"))
        for number, attempt in enumerate(register.attempts, 1):
            stem = f"{number:03}-{re.sub(r'[^A-Za-z0-9-]+', '_', attempt.lesson)[:60]}"
            page = debrief_page(Journey(Recording(attempt.path)))
            archive.writestr(f"{stem}.sqlite", read_bytes(attempt.path))
            archive.writestr(f"{stem}.html", page.encode(errors="replace"))
    return out.getvalue()


def files_of(attempt: Attempt) -> list[Path]:
    """Its debriefs where cabunit puts them, and last the recording."""
    mark = last_line(Recording(attempt.path)).encode(errors="replace")
    pages = []
    for page in _pages_named_for(attempt.path):
        with suppress(InputError):
            pages += [page] * (mark in read_bytes(page))
    journal = Path(f"{attempt.path}-journal")
    return [*pages, *([journal] if exists(journal) else []), attempt.path]


def _pages_named_for(recording: Path) -> Iterator[Path]:
    yield recording.with_suffix(".html")
    yield from (p for p in pages_folder().glob("*.html") if p.name.startswith(recording.stem))


def delete(paths: Sequence[Path]) -> None:
    """As many as can be. The InputError names the rest."""
    problems = []
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            problems.append(f"{path}: not deleted: {reason(error)}")
    if problems:
        raise InputError("\n".join(problems))
