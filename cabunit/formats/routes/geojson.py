"""Reading and writing GeoJSON."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import msgspec
import numpy as np

from cabunit.errors import InputError
from cabunit.files.json import parse_json
from cabunit.route.geometry import Points

MAX_VERTICES = 2_000_000
# WGS84, and the datums within two metres or so of it: ETRS89, NAD83, GDA94, GDA2020.
_DEGREES = re.compile(r"(CRS:?84|\D(4326|4979|4258|4269|4283|7844))$", re.IGNORECASE)


@dataclass(frozen=True)
class Feature:
    """One simple geometry: a multiple one becomes several."""

    origin: str  # file and feature number, for messages
    kind: str
    coordinates: Any
    properties: dict[str, Any]

    def points(self) -> Points:
        return as_points(
            [self.coordinates] if self.kind == "Point" else self.coordinates, self.origin
        )

    def rings(self) -> list[Points]:
        given = self.coordinates if isinstance(self.coordinates, list) else []
        rings = [as_points(ring, self.origin) for ring in given]
        if not rings or min(map(len, rings)) < 4:
            raise InputError(f"{self.origin}: a polygon needs at least three corners")
        return rings


def as_points(coordinates: Any, origin: str) -> Points:
    """Heights and measures are dropped."""
    try:
        if len(coordinates) > MAX_VERTICES:
            raise InputError(f"{origin}: more than the limit of {MAX_VERTICES:,} vertices")
        points = np.array([vertex[:2] for vertex in coordinates], dtype=float)
        points = points.reshape(len(coordinates), 2)
    except (TypeError, ValueError, KeyError, OverflowError):
        raise InputError(f"{origin}: coordinates must be pairs of numbers") from None
    if len(bad := np.flatnonzero(~np.isfinite(points).all(axis=1))):
        raise InputError(f"{origin}: vertex {bad[0] + 1} is not a pair of numbers")
    return points


def looks_swapped(points: Points) -> bool:
    """The only certain sign: latitudes beyond 90 that would do as longitudes."""
    largest_x, largest_y = np.abs(points).max(axis=0)
    return bool(largest_x <= 90 < largest_y <= 180)


def _has_no_railways(points: Points) -> bool:
    lon, lat = np.median(points, axis=0)
    return bool(not -56 < lat < 80 or (44 < lon < 68 and -11 < lat < 21))


def swap_doubt(points: Points) -> str | None:
    """Swapped, Europe falls in or beside the Arabian Sea, and eastern America in Antarctica."""
    swapped = points[:, ::-1]
    if not _has_no_railways(points) or not are_degrees(swapped) or _has_no_railways(swapped):
        return None
    return (
        f"the line starts at {compass_text(*points[0])}, far from any railway; if latitude and "
        "longitude are swapped, use `cabunit route new --swap`"
    )


def compass_text(lon: float, lat: float) -> str:
    return f"{abs(lat):.4f} {'S' if lat < 0 else 'N'} {abs(lon):.4f} {'W' if lon < 0 else 'E'}"


def are_degrees(points: Points) -> bool:
    return bool((np.abs(points) <= (180, 90)).all())


def require_degrees(points: Points, origin: str, crs: str | None) -> None:
    if crs is None and looks_swapped(points):
        raise InputError(
            f"{origin}: latitude and longitude are swapped; GeoJSON has longitude first"
        )
    if crs is not None or not are_degrees(points):
        raise InputError(
            f"{origin}: coordinates are not WGS84 degrees; export it as EPSG:4326, or convert a "
            "centreline with `cabunit route new --crs`"
        )


def read_features(data: bytes, name: str) -> tuple[list[Feature], str | None]:
    return features_of(parse_json(data, name), name)


def features_of(document: Any, name: str) -> tuple[list[Feature], str | None]:
    """The features, and the CRS if the file names one that is not WGS84 degrees."""
    if not isinstance(document, dict) or "type" not in document:
        raise InputError(f"{name}: not GeoJSON: it has no type")
    members = document.get("features")
    if isinstance(members, list):
        features = [
            feature
            for number, member in enumerate(members, 1)
            for feature in _simple(member, f"{name}, feature {number}", {})
        ]
    else:
        features = list(_simple(document, name, {}))
    match document:
        case {"crs": {"properties": {"name": str(crs)}}} if not _DEGREES.search(crs):
            return features, crs
    return features, None


def _simple(member: Any, origin: str, properties: dict[str, Any]) -> Iterator[Feature]:
    match member:
        case {"geometry": geometry}:
            own = member.get("properties")
            own = own if isinstance(own, dict) else {}
            if "id" in member:
                own.setdefault("id", member["id"])
            if geometry is None:  # a netrelation needs no place
                yield Feature(origin, "", None, own)
            yield from _simple(geometry, origin, own)
        case {"geometries": list(parts)}:
            for part in parts:
                yield from _simple(part, origin, properties)
        case {"type": str(kind), "coordinates": list(parts)} if kind.startswith("Multi"):
            for part in parts:
                yield Feature(origin, kind.removeprefix("Multi"), part, properties)
        case {"type": str(kind), "coordinates": coordinates}:
            yield Feature(origin, kind, coordinates, properties)


def feature_json(kind: str, coordinates: object, properties: dict[str, object]) -> bytes:
    """Seven decimals of a degree are about a centimetre."""
    rounded = (
        [np.round(ring, 7).tolist() for ring in coordinates]
        if kind == "Polygon" and isinstance(coordinates, list)
        else np.round(np.asarray(coordinates), 7).tolist()
    )
    geometry = {"type": kind, "coordinates": rounded}
    return msgspec.json.encode({"type": "Feature", "properties": properties, "geometry": geometry})


def collection_json(features: list[bytes]) -> bytes:
    return b'{"type":"FeatureCollection","features":[\n' + b",\n".join(features) + b"\n]}\n"
