"""What every kind of map file is read into."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from cabunit.errors import InputError
from cabunit.formats.routes.geojson import MAX_VERTICES
from cabunit.route.geometry import Points

Spot = tuple[float, float]  # longitude, latitude
Sample = tuple[float, float, float]  # seconds, longitude, latitude
Tags = dict[str, Any]
Remark = tuple[Spot, str]  # told to the user if the route passes that vertex
Choices = Mapping[str, Sequence[str]]  # from --where: the values wanted of each attribute


@dataclass
class Shape:
    """A line, or a single point, with its OpenStreetMap tags or its attributes."""

    points: Points
    tags: Tags = field(default_factory=dict)
    crs: str | None = None  # where the file names one that is not WGS84 degrees


@dataclass
class Survey:
    lines: list[Shape]
    marks: list[Shape] = field(default_factory=list)
    netrelations: list[Tags] = field(default_factory=list)
    credits: dict[str, object] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    logged: bool = False  # recorded by a receiver, not drawn
    samples: list[Sample] = field(default_factory=list)  # of a log that has been read already
    one_service: bool = False  # a route relation: the lines are in order, and one train runs them


def spot_of(point: Points) -> Spot:
    return round(float(point[0]), 7), round(float(point[1]), 7)


def attribute(tags: Tags, key: str) -> str:
    """As text, whatever the case of its name. A GIS may hold 160 as 160.0."""
    value = tags.get(key)
    if value is None:
        value = next((v for k, v in tags.items() if k.casefold() == key.casefold()), None)
    if isinstance(value, float):
        return f"{value:.15g}" if value == value else ""
    return "" if value is None else str(value).strip()


def limit_vertices(count: int, name: str) -> None:
    if count > MAX_VERTICES:
        raise InputError(f"{name}: more than the limit of {MAX_VERTICES:,} vertices")


def needs_maps(name: str, kind: str) -> InputError:
    return InputError(
        f"{name}: reading {kind} needs the map readers; in cabunit's checkout, run: "
        "pip install '.[maps]'"
    )
