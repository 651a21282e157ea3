"""Lines and tagged points out of GeoJSON, Overpass JSON, GPX, KML and KMZ, told by content."""

import re
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

import msgspec

from cabunit.errors import InputError
from cabunit.files.archive import first_member, is_zip
from cabunit.files.json import parse_json
from cabunit.files.xml import parse_xml
from cabunit.formats.routes.geojson import MAX_VERTICES, as_points, features_of
from cabunit.route.geometry import Points

_RUNNING_LINES = {"rail", "light_rail", "narrow_gauge", "preserved", "subway", "tram"}
_CREDITS = ("copyright", "credit", "attribution", "licence", "license")


@dataclass
class Shape:
    """A line, or a single point, with its OpenStreetMap tags or GeoJSON properties."""

    points: Points
    tags: dict[str, Any] = field(default_factory=dict)


@dataclass
class Survey:
    lines: list[Shape]
    marks: list[Shape] = field(default_factory=list)
    crs: str | None = None  # where the file names one that is not WGS84 degrees
    credits: dict[str, object] = field(default_factory=dict)
    logged: bool = False  # recorded by a receiver, not drawn


class _Corner(msgspec.Struct):
    lat: float
    lon: float


class _Element(msgspec.Struct):
    type: str
    id: int = 0
    lat: float | None = None
    lon: float | None = None
    nodes: list[int] = []
    geometry: list[_Corner | None] = []
    tags: dict[str, Any] = {}


def is_map_file(head: bytes) -> bool:
    """JSON, XML or a zip archive, as opposed to a receiver's log or a table."""
    start = head.replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    return is_zip(head) or bool(re.match(rb'<[?!a-zA-Z]|\{\s*"(?!class")', start))


def read_survey(data: bytes, name: str) -> Survey:
    if is_zip(data):
        data = first_member(data, name, ".kml")
    if b"<" in data[:4096].partition(b"{")[0]:
        survey = _from_xml(parse_xml(data, name), name)
    else:
        document = parse_json(data, name)
        is_overpass = isinstance(document, dict) and "elements" in document
        survey = (_from_overpass if is_overpass else _from_geojson)(document, name)
    lines = [line for line in survey.lines if len(line.points) > 1]
    if any("railway" in line.tags for line in lines):
        lines = [line for line in lines if str(line.tags.get("railway")) in _RUNNING_LINES]
    if not lines:
        raise InputError(f"{name}: holds no line that could be a track")
    if sum(len(line.points) for line in lines) > MAX_VERTICES:
        raise InputError(f"{name}: more than the limit of {MAX_VERTICES:,} vertices")
    survey.lines = lines
    return survey


def _credits(*holders: object) -> dict[str, object]:
    tables = [holder for holder in holders if isinstance(holder, dict)]
    return {key: table[key] for table in tables for key in _CREDITS if key in table}


def _from_geojson(document: Any, name: str) -> Survey:
    features, crs = features_of(document, name)
    lines = [Shape(f.points(), f.properties) for f in features if f.kind == "LineString"]
    marks = [Shape(f.points(), f.properties) for f in features if f.kind == "Point"]
    if tracks := [line for line in lines if line.tags.get("kind") == "track"]:
        lines = tracks  # from `route export`, whose other lines lie on top of it
    return Survey(lines, marks, crs, _credits(document, *(line.tags for line in lines[:1])))


def _from_overpass(document: dict[str, Any], name: str) -> Survey:
    try:
        elements = msgspec.convert(document["elements"], list[_Element])
    except msgspec.ValidationError as error:
        raise InputError(f"{name}: not Overpass JSON: {error}") from None
    if "error" in str(document.get("remark", "")):
        raise InputError(f"{name}: Overpass reports that the query failed, so it is incomplete")
    nodes = [node for node in elements if node.type == "node" and node.lat is not None]
    places = {node.id: (node.lon, node.lat) for node in nodes}
    ways = [way for way in elements if way.type == "way"]
    lines = []
    for way in ways:
        corners: list[object] = [c and (c.lon, c.lat) for c in way.geometry]
        runs: list[list[object]] = [[]]
        for corner in corners or [places.get(node) for node in way.nodes]:
            if corner is None:  # outside the box that was asked for
                runs.append([])
            else:
                runs[-1].append(corner)
        lines += [Shape(as_points(run, name), way.tags) for run in runs if run]
    if ways and not lines:
        raise InputError(f"{name}: its ways have no coordinates; end the query with `out geom;`")
    marks = [Shape(as_points([places[node.id]], name), node.tags) for node in nodes if node.tags]
    return Survey(lines, marks, credits=_credits(document.get("osm3s")))


def _from_xml(root: Element, name: str) -> Survey:
    if root.tag == "gpx":
        return _from_gpx(root, name)
    if root.tag not in ("kml", "Document"):
        raise InputError(f"{name}: this XML is neither GPX nor KML")
    lines = [
        re.sub(r"\s*,\s*", ",", line.findtext("coordinates", "")).split()
        for line in root.iter("LineString")
    ]
    drawn = [Shape(as_points([corner.split(",") for corner in line], name)) for line in lines]
    tracks = [
        Shape(as_points([(coord.text or "").split() for coord in track.iter("coord")], name))
        for track in root.iter("Track")
    ]
    return Survey(drawn or tracks)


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
