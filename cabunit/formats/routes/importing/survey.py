"""Lines and tagged points out of a map file, whose format is told by its content."""

import re
from contextlib import suppress
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element

from cabunit.errors import InputError
from cabunit.files.archive import Archive, decompressed, is_compressed, is_zip
from cabunit.files.dates import parse_moment
from cabunit.files.json import parse_json
from cabunit.files.text import decode, shown
from cabunit.files.xml import parse_xml
from cabunit.formats.routes.geojson import as_points, features_of
from cabunit.formats.routes.importing import gis, osm
from cabunit.formats.routes.importing.point_lists import from_gtfs, from_points
from cabunit.formats.routes.importing.running import KINDS, kind_of
from cabunit.formats.routes.importing.shapes import (
    Choices,
    Sample,
    Shape,
    Survey,
    Tags,
    attribute,
    limit_vertices,
)

_CREDITS = ("copyright", "credit", "attribution", "licence", "license")
_DOCUMENTS = (".kml", ".geojson", ".osm", ".gpx", ".json", ".pbf")
_TEXTS = (".csv", ".tsv", ".txt", ".nmea", ".nma", ".log", ".ubx")


def is_map_file(head: bytes) -> bool:
    """As opposed to a receiver's log or a table in text."""
    tests = (is_zip, is_compressed, osm.is_pbf, gis.is_shapefile, gis.is_geopackage, _is_document)
    return any(test(head) for test in tests)


def _is_document(head: bytes) -> bool:
    start = head[:4096].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    return bool(re.match(rb'<[?!a-zA-Z]|\{\s*"(?!class")', start))


def unwrapped(data: bytes, name: str) -> bytes:
    """What a gzip or bzip2 file holds, or a zip of just one table or log. Otherwise `data`."""
    if is_compressed(data):
        return decompressed(data, name)
    if is_zip(data):
        archive = Archive(data, name)
        files = [member for member in archive.members("") if not member.endswith("/")]
        # A feed's stops have coordinates too, but draw no line.
        if len(files) == 1 and archive.members(*_TEXTS) and not archive.members("stops.txt"):
            return archive.read(files[0])
    return data


def read_survey(data: bytes, name: str, choices: Choices) -> Survey:
    """With only the lines that could be track, and that `choices` asks for."""
    choices = dict(choices)  # a reader takes out those that it has dealt with
    if is_compressed(data):
        data = decompressed(data, name)
    survey = (_from_archive if is_zip(data) else _from_file)(data, name, choices)
    lines = [line for line in survey.lines if len(line.points) > 1]
    for key, values in choices.items():
        lines = _having(lines, key, {value.casefold() for value in values}, name)
    if "railway" not in choices and any(_has_kind(line.tags) for line in survey.lines):
        lines = [line for line in lines if kind_of(line.tags) in KINDS]
    if not lines:
        raise InputError(f"{name}: holds no line that could be a track")
    limit_vertices(sum(len(line.points) for line in lines), name)
    survey.lines = lines
    return survey


def _has_kind(tags: Tags) -> bool:
    """In a railway's own file, `railway` may be just the name of the line."""
    return kind_of(tags) in KINDS or bool(re.fullmatch("[a-z_]+", str(tags.get("railway") or "")))


def _having(lines: list[Shape], key: str, values: set[str], name: str) -> list[Shape]:
    chosen = [line for line in lines if attribute(line.tags, key).casefold() in values]
    if lines and not chosen:
        found = sorted({attribute(line.tags, key) for line in lines} - {""})
        if not found:
            raise InputError(f"{name}: {no_such_attribute(lines, key)}")
        raise InputError(
            f"{name}: no line has that {shown(key)}; some have {', '.join(map(shown, found[:10]))}"
        )
    return chosen


def no_such_attribute(lines: list[Shape], key: str) -> str:
    keys = ", ".join(map(shown, sorted({key for line in lines for key in line.tags})[:30]))
    return f"its lines have no attribute {shown(key)}; they have {keys or 'none'}"


def _from_archive(data: bytes, name: str, choices: dict[str, Any]) -> Survey:
    archive = Archive(data, name)
    if archive.members("[content_types].xml", "content.xml"):
        return from_points(data, name, choices)
    if archive.members("shapes.txt"):
        return from_gtfs(archive, name, choices)
    if archive.members(".shp"):
        return _from_geojson(
            gis.read_zipped_shapefiles(archive, name, choices.pop("layer", ())), name
        )
    for suffix in (".gpkg", *_DOCUMENTS):
        if members := archive.members(suffix):
            content = archive.read(members[0])
            if is_zip(content) or gis.is_shapefile(content):
                break
            survey = _from_file(content, name, choices)
            if len(members) > 1:
                survey.notes.append(f"of its {suffix} files, only {shown(members[0])} is read")
            return survey
    if archive.members("stops.txt"):
        raise InputError(f"{name}: this GTFS feed has no shapes.txt, so it draws no line")
    raise InputError(f"{name}: the archive holds no .kml file, Shapefile or other map")


def _from_file(data: bytes, name: str, choices: dict[str, Any]) -> Survey:
    if gis.is_shapefile(data):
        return _from_geojson(gis.read_shapefile(data, name), name)
    if gis.is_geopackage(data):
        return _from_geojson(gis.read_geopackage(data, name, choices.pop("layer", ())), name)
    if osm.is_pbf(data):
        survey = osm.from_pbf(data, name, choices.pop("relation", ()))
    elif not _is_document(data):
        return from_points(data, name, choices)
    elif b"<" not in data[:4096].partition(b"{")[0]:
        document = parse_json(data, name)
        if not isinstance(document, dict) or "elements" not in document:
            return _from_geojson([document], name)
        survey = osm.from_overpass(document, name, choices.pop("relation", ()))
    elif re.search(rb"<osm[\s>]", data[:4096].replace(b"\0", b"")):
        survey = osm.from_osm_xml(decode(data, name).lstrip(), name, choices.pop("relation", ()))
    else:
        return _from_xml(parse_xml(data, name), name)
    survey.credits = osm.CREDIT
    return survey


def _credits(*holders: object) -> dict[str, object]:
    tables = [holder for holder in holders if isinstance(holder, dict)]
    return {key: table[key] for table in tables for key in _CREDITS if key in table}


def _from_geojson(documents: list[Any], name: str) -> Survey:
    survey = Survey([])
    for document in documents:
        features, crs = features_of(document, name)
        for feature in features:
            if attribute(feature.properties, "navigability"):
                survey.netrelations.append(feature.properties)
            elif feature.kind == "LineString":
                survey.lines.append(Shape(feature.points(), feature.properties, crs))
            elif feature.kind == "Point" and "railway" in feature.properties:
                survey.marks.append(Shape(feature.points(), feature.properties, crs))
    if tracks := [line for line in survey.lines if line.tags.get("kind") == "track"]:
        survey.lines = tracks  # from `route export`, whose other lines lie on top of it
    survey.credits = _credits(*documents, *(line.tags for line in survey.lines[:1]))
    return survey


def _from_xml(root: Element, name: str) -> Survey:
    if root.tag == "gpx":
        return _from_gpx(root, name)
    if root.tag not in ("kml", "Document"):
        raise InputError(f"{name}: this XML is not GPX, KML or OpenStreetMap")
    tags_of = {
        line: tags
        for place in root.iter("Placemark")
        for tags in [_kml_tags(place)]
        for line in place.iter("LineString")
    }
    drawn = []
    for line in root.iter("LineString"):
        corners = re.sub(r" ?, ?", ",", " ".join(line.findtext("coordinates", "").split())).split()
        points = as_points([corner.split(",") for corner in corners], name)
        drawn.append(Shape(points, tags_of.get(line, {})))
    return Survey(drawn) if drawn else _from_kml_tracks(root, name)


def _kml_tags(place: Element) -> Tags:
    tags = {"name": place.findtext("name", "")}
    tags |= {data.get("name", ""): data.findtext("value", "") for data in place.iter("Data")}
    return tags | {data.get("name", ""): data.text or "" for data in place.iter("SimpleData")}


def _from_kml_tracks(root: Element, name: str) -> Survey:
    """A coord is empty where the receiver had no fix."""
    lines: list[Shape] = []
    samples: list[Sample] = []
    for track in root.iter("Track"):
        corners = [(coord.text or "").replace(",", " ").split() for coord in track.iter("coord")]
        lines.append(Shape(as_points([corner for corner in corners if corner], name)))
        stamps = [when for when, c in zip(track.iter("when"), corners, strict=False) if c]
        for when, (lon, lat) in zip(stamps, lines[-1].points.tolist(), strict=False):
            with suppress(ValueError):
                if isinstance(moment := parse_moment((when.text or "").strip(), None), datetime):
                    samples.append((moment.timestamp(), lon, lat))
    count = sum(len(line.points) for line in lines)
    logged = len({sample[0] for sample in samples}) > max(2, count / 2)
    return Survey(lines, logged=logged, samples=samples)


def _from_gpx(root: Element, name: str) -> Survey:
    """A track's segments are one line: a receiver starts a new one after each tunnel."""
    tracks = [list(track.iter("trkpt")) for track in root.iter("trk")]
    routes = [list(route.iter("rtept")) for route in root.iter("rte")]
    lines = [
        Shape(as_points([(point.get("lon"), point.get("lat")) for point in line], name))
        for line in (tracks if any(tracks) else routes)
    ]
    stamps = {point.findtext("time") for track in tracks for point in track}
    return Survey(lines, logged=len(stamps) > max(2, sum(map(len, tracks)) / 2))
