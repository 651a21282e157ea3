"""A route for a GPS log that has none: the line that the log itself draws."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from cabunit.core.inputs import GpsBytes, GpsFix
from cabunit.core.position.model import Fix
from cabunit.errors import InputError
from cabunit.files.assumptions import tell
from cabunit.formats.logs.read import Log
from cabunit.formats.routes.importing.new import line_files
from cabunit.formats.routes.importing.shapes import Sample
from cabunit.formats.routes.importing.trace import centreline_of
from cabunit.formats.routes.load import route_from_sources
from cabunit.route.geometry import LocalPlane, Points
from cabunit.route.model import Route

_MOVING_MPS = 0.5


def moving_samples(fixes: Iterable[tuple[float, Fix]]) -> Iterator[Sample]:
    """A standing receiver's position wanders."""
    for t_s, fix in fixes:
        if fix.speed_mps is None or fix.speed_mps > _MOVING_MPS:
            yield t_s, fix.lon, fix.lat


def route_of_log(path: Path, log: Iterable[tuple[float, GpsBytes | GpsFix]]) -> Route:
    """It has no speeds and no lineside. `log` is what was read from `path`, which may be a pipe."""
    fixes = list(Log(path).fixes(log))
    if not fixes:
        raise InputError(f"{path}: holds no valid fix")
    notes: list[str] = []
    try:
        points = _line(list(moving_samples(fixes)), str(path), notes)
        name = "".join(filter(str.isprintable, path.stem))[:60].strip() or "log"
        route = route_from_sources(line_files(points, name, str(path)))
    except InputError as error:
        raise InputError(f"{error}; --route can give it one") from None
    tell([f"{path}: {note}" for note in notes])
    return route


def _line(samples: list[Sample], name: str, notes: list[str]) -> Points:
    if not samples:
        raise InputError(f"{name}: the receiver did not move, so the log draws no line")
    try:
        return centreline_of(samples, name, notes)
    except InputError:  # it may go out and come back
        points = np.array(samples)[:, 1:]
        one_end = _furthest(points, 0)
        first, last = sorted((one_end, _furthest(points, one_end)))
        line = centreline_of(samples[first : last + 1], name, notes)
    notes.append("the log turns back, so the line is drawn between its furthest places")
    return line


def _furthest(points: Points, index: int) -> int:
    return int(np.hypot(*LocalPlane(*points[index]).flatten(points).T).argmax())
