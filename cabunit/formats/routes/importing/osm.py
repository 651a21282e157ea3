"""OpenStreetMap data: Overpass JSON, XML and PBF, with route relations."""

import io
from collections.abc import Iterator, Sequence
from typing import Any, Literal
from xml.etree.ElementTree import Element

import msgspec

from cabunit.errors import InputError
from cabunit.files.confined import confined
from cabunit.files.text import shown
from cabunit.files.xml import iter_xml
from cabunit.formats.routes.geojson import as_points
from cabunit.formats.routes.importing.shapes import (
    Shape,
    Survey,
    Tags,
    attribute,
    limit_vertices,
    needs_maps,
)

_PBF_EXPANSION = 10
CREDIT: dict[str, object] = {"copyright": "© OpenStreetMap contributors, ODbL 1.0"}
# The `route` of a relation, and the `railway` of a member that comes without its own tags.
_ROUTES = {
    **dict.fromkeys(("train", "railway", "tracks"), "rail"),
    **{kind: kind for kind in ("light_rail", "subway", "tram")},
}


class _Corner(msgspec.Struct):
    lat: float
    lon: float


class _Member(msgspec.Struct):
    type: Literal["node", "way", "relation"]  # any other could be a way, lost in silence
    ref: int = 0
    role: str = ""
    geometry: list[_Corner | None] = []


class _Element(msgspec.Struct):
    type: str
    id: int = 0
    lat: float | None = None
    lon: float | None = None
    nodes: list[int] = []
    geometry: list[_Corner | None] = []
    members: list[_Member] = []
    tags: Tags = {}


def is_pbf(head: bytes) -> bool:
    return head[4:15] == b"\n\tOSMHeader"


def from_overpass(document: dict[str, Any], name: str, wanted: Sequence[str]) -> Survey:
    """`wanted` names route relations, by id, ref or name."""
    try:
        elements = msgspec.convert(document["elements"], list[_Element], strict=False)
    except msgspec.ValidationError as error:
        raise InputError(f"{name}: not OpenStreetMap data: {error}") from None
    if "error" in str(document.get("remark", "")):
        raise InputError(f"{name}: Overpass reports that the query failed, so it is incomplete")
    nodes = [node for node in elements if node.type == "node" and node.lat is not None]
    places = {node.id: (node.lon, node.lat) for node in nodes}
    ways, one_service = _ways(elements, name, wanted)
    if any("railway" in way.tags for way in ways):
        ways = [way for way in ways if "railway" in way.tags]
    elif all(way.tags.keys() & {"highway", "building", "waterway", "landuse"} for way in ways):
        ways = []
    limit_vertices(sum(len(way.geometry or way.nodes) for way in ways), name)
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
    marks = [Shape(as_points([places[n.id]], name), n.tags) for n in nodes if "railway" in n.tags]
    return Survey(lines, marks, one_service=one_service)


def _ways(
    elements: list[_Element], name: str, wanted: Sequence[str]
) -> tuple[list[_Element], bool]:
    """Members of routes first, in their order; and whether they are those of just one route."""
    ways = [way for way in elements if way.type == "way"]
    relations = [each for each in elements if each.type == "relation"]
    routes = [r for r in relations if str(r.tags.get("route")) in _ROUTES]
    if wanted:
        routes = _chosen(routes, wanted, name)
    elif not ways and not routes:
        routes = relations  # the query gave them without tags
    by_id: dict[int, _Element] = {}
    for way in ways:  # a query may give a way twice, once without its tags
        if way.tags or way.id not in by_id:
            by_id[way.id] = way
    members: dict[int, _Element] = {}
    for route in routes:
        kind = {"railway": _ROUTES.get(str(route.tags.get("route")), "rail")}
        for member in route.members:
            if member.type == "way" and not member.role.startswith(("platform", "stop")):
                way = by_id.get(member.ref) or _Element("way")
                geometry = way.geometry or member.geometry
                found = _Element("way", nodes=way.nodes, geometry=geometry, tags=way.tags or kind)
                members.setdefault(member.ref, found)
    others = [] if wanted else [way for way in ways if way.id not in members]
    alone = len(routes) == 1 and not any("railway" in way.tags for way in others)
    return [*members.values(), *others], alone


def _chosen(routes: list[_Element], wanted: Sequence[str], name: str) -> list[_Element]:
    chosen = []
    for word in wanted:
        found = [
            route
            for route in routes
            if word in (str(route.id), attribute(route.tags, "ref"), attribute(route.tags, "name"))
        ]
        if not found:
            known = ", ".join(f"{r.id} {shown(attribute(r.tags, 'name'))}" for r in routes[:10])
            raise InputError(
                f"{name}: no route relation is {shown(word)}; it has {known or 'none'}"
            )
        chosen += found
    return chosen


def from_osm_xml(text: str, name: str, wanted: Sequence[str]) -> Survey:
    document: dict[str, Any] = {"elements": []}
    for element, parent in iter_xml(io.StringIO(text), name):
        if parent is None or parent.tag != "osm":
            continue
        # An editor's file keeps what was deleted in it.
        deleted = element.get("action") == "delete" or element.get("visible") == "false"
        if element.tag in ("node", "way", "relation") and not deleted:
            document["elements"].append(_element(element))
        elif element.tag == "remark":
            document["remark"] = element.text
        del parent[:]
    return from_overpass(document, name, wanted)


def _element(element: Element) -> dict[str, Any]:
    """As Overpass JSON has it."""
    found: dict[str, Any] = {key: element.get(key) for key in ("lat", "lon")}
    found |= {"type": element.tag, "id": element.get("id", 0)}
    if len(element):
        found["tags"] = {tag.get("k", ""): tag.get("v", "") for tag in element.iter("tag")}
        found["nodes"] = [nd.get("ref", 0) for nd in element.findall("nd")]
        found["geometry"] = _geometry(element)
        found["members"] = [m.attrib | {"geometry": _geometry(m)} for m in element.iter("member")]
    return found


def _geometry(element: Element) -> list[dict[str, str] | None]:
    corners = [nd.attrib if "lat" in nd.attrib else None for nd in element.findall("nd")]
    return corners if any(corners) else []


def from_pbf(data: bytes, name: str, wanted: Sequence[str]) -> Survey:
    try:
        elements = confined(_railway_elements, name, _PBF_EXPANSION * len(data), data)
    except ImportError:
        raise needs_maps(name, "OpenStreetMap PBF") from None
    return from_overpass({"elements": elements}, name, wanted)


def _railway_elements(name: str, data: bytes) -> list[dict[str, Any]]:
    try:
        return list(_pbf_elements(name, data))
    except (RuntimeError, ValueError):
        raise InputError(f"{name}: the PBF file is damaged or cut short") from None


def _pbf_elements(name: str, data: bytes) -> Iterator[dict[str, Any]]:
    """From memory: given a name, osmium would fetch one that looks like a URL."""
    import osmium

    def objects(kinds: Any, key: str) -> Any:
        reader = osmium.FileProcessor(osmium.io.FileBuffer(data, "pbf"), kinds)
        return reader.with_filter(osmium.filter.KeyFilter(key))

    for relation in objects(osmium.osm.RELATION, "route"):
        if relation.tags["route"] in _ROUTES:
            members = [
                {"type": "way", "ref": member.ref, "role": member.role}
                for member in relation.members
                if member.type == "w"
            ]
            tags = dict(relation.tags)
            yield {"type": "relation", "id": relation.id, "members": members, "tags": tags}
    vertices = 0
    for each in objects(osmium.osm.NODE | osmium.osm.WAY, "railway").with_locations():
        about = {"id": each.id, "tags": dict(each.tags)}
        if each.is_way():
            limit_vertices(vertices := vertices + len(each.nodes), name)
            corners = [_corner(node.location) for node in each.nodes]
            yield {"type": "way", "geometry": corners, **about}
        elif corner := _corner(each.location):
            yield {"type": "node", **corner, **about}


def _corner(location: Any) -> dict[str, float] | None:
    return {"lat": location.lat, "lon": location.lon} if location.valid() else None
