"""speeds.csv, from OpenStreetMap's maxspeed or an attribute of a railway's own pieces."""

import re
from dataclasses import dataclass
from itertools import groupby

from cabunit.errors import InputError
from cabunit.files.csv_out import csv_bytes
from cabunit.files.table import header_key
from cabunit.files.text import shown
from cabunit.formats.routes.importing.paths import Leg
from cabunit.formats.routes.importing.shapes import Shape, Tags, attribute
from cabunit.formats.routes.importing.survey import no_such_attribute
from cabunit.route.track import Track
from cabunit.units import KMH, MPH, Units

_OSM = "maxspeed"
_FIELD = re.compile(r"(vmax|(max|line)?speed(limit)?)(kmh|kph|mph)?")
_SPEED = re.compile(r"(\d{1,3}(?:[.,]\d+)?) ?(mph|km/?h|kph)?", re.IGNORECASE)


@dataclass(frozen=True)
class SpeedSource:
    field: str
    bare: Units  # of a value that names none
    units: Units  # of the route
    note: str = ""


def speed_source(
    lines: list[Shape], legs: list[Leg], field: str | None, units: Units | None, name: str
) -> SpeedSource:
    pieces = list({id(tags): tags for leg in legs for tags, _ in leg.pieces}.values())
    keys = sorted({key for tags in pieces for key, value in tags.items() if value is not None})
    if field and not any(attribute(line.tags, field) for line in lines):
        raise InputError(f"{name}: {no_such_attribute(lines, field)}")
    likely = [key for key in keys if _FIELD.fullmatch(header_key(key))]
    if field is None and _OSM not in keys and len(likely) > 1:
        note = f"for speeds.csv, choose with --speed-field among {', '.join(map(shown, likely))}"
        return SpeedSource(_OSM, Units.KMH, units or Units.KMH, note)
    field = field or (likely[0] if likely and _OSM not in keys else _OSM)
    named = re.search("(mph)$|kmh$|kph$", header_key(field))
    is_osm = field == _OSM  # whose bare numbers are km/h everywhere
    bare = Units.MPH if named and named[1] else Units.KMH if named or is_osm else units or Units.KMH
    texts = [text.lower() for leg in legs if (text := attribute(leg.pieces[0][0], field))]
    in_mph = sum("mph" in text or (bare is Units.MPH and "k" not in text) for text in texts)
    units = units or (Units.MPH if in_mph * 2 > len(texts) else Units.KMH)
    if is_osm or not texts:
        return SpeedSource(field, bare, units)
    return SpeedSource(field, bare, units, f"speeds.csv is from {shown(field)}, read as {bare}")


def speed_table(
    legs: list[Leg], track: Track, source: SpeedSource, notes: list[str]
) -> dict[str, bytes]:
    """`track` is the legs end to end. Where pieces meet or overlap, the lowest speed holds."""
    unread: dict[str, None] = {}
    known: dict[tuple[int, bool], int | None] = {}

    def lowest(leg: Leg, ahead: bool) -> int | None:
        for tags, way in leg.pieces:
            if (id(tags), way == ahead) not in known:
                known[id(tags), way == ahead] = _speed(tags, way == ahead, source, unread)
        return min(filter(None, (known[id(t), w == ahead] for t, w in leg.pieces)), default=None)

    kms = [round(along_m / 1000, 3) for along_m in track.vertex_m]
    rows: list[list[object]] = []
    index = 0
    for (ahead, back), run in groupby((lowest(leg, True), lowest(leg, False)) for leg in legs):
        from_km, index = kms[index], index + len(list(run))
        ways = {"both": ahead} if ahead == back else {"increasing": ahead, "decreasing": back}
        if kms[index] > from_km:
            rows += [[from_km, kms[index], speed, way] for way, speed in ways.items() if speed]
    notes += [source.note] if source.note else []
    notes += [
        f"{shown(source.field)} {shown(text)} is no speed, and was left out" for text in unread
    ]
    header = "from_km", "to_km", "speed", "direction"
    return {"speeds.csv": csv_bytes(header, rows)} if rows else {}


def _speed(tags: Tags, forwards: bool, source: SpeedSource, unread: dict[str, None]) -> int | None:
    """Rounded down. Of several values, the lowest."""
    one_way = f"{source.field}:{'forward' if forwards else 'backward'}"
    text = attribute(tags, one_way) or attribute(tags, source.field)
    matches = [_SPEED.fullmatch(part.strip()) for part in text.split(";")]
    scales = {"": source.bare.to_mps(1), "mph": MPH}
    speeds_mps = [
        float(match[1].replace(",", ".")) * scales.get((match[2] or "").lower(), KMH)
        for match in matches
        if match
    ]
    if len(speeds_mps) == len(matches) and 2 * KMH <= min(speeds_mps) <= 600 * KMH:
        return int(source.units.from_mps(min(speeds_mps)) + 1e-6)
    if text:
        unread[text] = None
    return None
