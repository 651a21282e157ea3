"""A recording in other programs' formats, from what was recorded and without running the unit."""

from collections.abc import Callable, Iterable, Iterator
from html import escape

from cabunit.core.events import Event
from cabunit.core.inputs import GpsBytes, GpsFix
from cabunit.core.position.model import Fix
from cabunit.core.position.nmea import NmeaReader
from cabunit.core.position.stamps import DAY_S, iso_time
from cabunit.files.csv_out import csv_bytes
from cabunit.record.format import Entry
from cabunit.record.header import Header
from cabunit.sim.receiver import fix_sentences

COLUMNS = (
    *("t", "time", "lat", "lon", "along_m", "speed_mps", "permitted_mps", "intervention_mps"),
    *("mode", "status", "brake", "events"),
)
_STATE_FIELDS = {"mode": "mode", "status": "status", "brake": "demand"}
_STALE_S = 5.0  # an older fix is not where the train is
_SEGMENT_GAP_S = 60.0
_GPX = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<gpx version="1.1" creator="cabunit" xmlns="http://www.topografix.com/GPX/1/1"'
    ' xmlns:gpxtpx="http://www.garmin.com/xmlschemas/TrackPointExtension/v2">\n'
    "<trk><name>{name}</name>\n<trkseg>\n{points}</trkseg>\n</trk>\n</gpx>\n"
)


def _with_fixes(entries: Iterable[Entry]) -> Iterator[tuple[Entry, list[tuple[float, Fix]]]]:
    reader, now_s = NmeaReader(), 0.0
    for entry in entries:
        now_s = entry.now_s
        data = b"".join(item.data for item in entry.inputs if isinstance(item, GpsBytes))
        given = [(now_s, item.fix) for item in entry.inputs if isinstance(item, GpsFix)]
        yield entry, reader.feed(now_s, data) + given
    yield Entry(now_s), reader.flush()


def _csv(header: Header, entries: Iterable[Entry]) -> bytes:
    return csv_bytes(COLUMNS, _rows(entries))


def _rows(entries: Iterable[Entry]) -> Iterator[list[object]]:
    state: dict[str, object] = {"mode": None, "status": "normal", "brake": "none"}
    last: tuple[float, Fix] | None = None
    for entry, fixes in _with_fixes(entries):
        last = fixes[-1] if fixes else last
        if (seen := entry.reading) is None:
            continue
        for event in entry.events:
            if event.event in _STATE_FIELDS:
                state[event.event] = event.fields.get(_STATE_FIELDS[event.event])
        fresh = last and entry.now_s - last[0] <= _STALE_S
        yield [
            seen.t,
            *(_fix_cells(last[1]) if last and fresh else (None, None, None)),
            *(seen.along_m, seen.speed_mps, seen.permitted_mps, seen.intervention_mps),
            *state.values(),
            "; ".join(map(_event_text, entry.events)),
        ]


def _fix_cells(fix: Fix) -> tuple[str, str, str]:
    return iso_time(fix.day, fix.time_of_day_s), f"{fix.lat:.8f}", f"{fix.lon:.8f}"


def _event_text(event: Event) -> str:
    fields = (f"{name}={value}" for name, value in event.fields.items() if value is not None)
    return " ".join((event.event, *fields)).replace("\n", " / ")


def _gpx(header: Header, entries: Iterable[Entry]) -> bytes:
    lines: list[str] = []
    last_s = 0.0
    for _, fixes in _with_fixes(entries):
        for at_s, fix in fixes:
            if lines and at_s - last_s > _SEGMENT_GAP_S:
                lines.append("</trkseg>\n<trkseg>\n")
            last_s = at_s
            lines.append(_point(fix))
    name = escape("".join(filter(str.isprintable, header.route)))
    return _GPX.format(name=name, points="".join(lines)).encode()


def _point(fix: Fix) -> str:
    inside = motion = ""
    if fix.day is not None and fix.time_of_day_s is not None:
        # XML's times have no leap second.
        inside += f"<time>{iso_time(fix.day, min(fix.time_of_day_s, DAY_S - 0.001))}</time>"
    if fix.hdop is not None:
        inside += f"<hdop>{fix.hdop:.2f}</hdop>"
    if fix.speed_mps is not None:
        motion += f"<gpxtpx:speed>{fix.speed_mps:.3f}</gpxtpx:speed>"
    if fix.track_deg is not None:
        motion += f"<gpxtpx:course>{round(fix.track_deg, 2) % 360:.2f}</gpxtpx:course>"
    if motion:
        tag = "gpxtpx:TrackPointExtension"
        inside += f"<extensions><{tag}>{motion}</{tag}></extensions>"
    return f'<trkpt lat="{fix.lat:.9f}" lon="{fix.lon:.9f}">{inside}</trkpt>\n'


def _nmea(header: Header, entries: Iterable[Entry]) -> bytes:
    """The receiver's own bytes, and sentences made for fixes that came in another form."""
    return b"".join(
        item.data if isinstance(item, GpsBytes) else fix_sentences(item.fix)
        for entry in entries
        for item in entry.inputs
        if isinstance(item, GpsBytes | GpsFix)
    )


def _jsonl(header: Header, entries: Iterable[Entry]) -> bytes:
    return "".join(f"{event.as_json()}\n" for entry in entries for event in entry.events).encode()


FORMATS: dict[str, Callable[[Header, Iterable[Entry]], bytes]] = {
    "csv": _csv,
    "gpx": _gpx,
    "nmea": _nmea,
    "jsonl": _jsonl,
}
