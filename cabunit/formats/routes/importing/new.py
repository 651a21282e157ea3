"""The files of a new route folder."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from cabunit.errors import InputError
from cabunit.files.disk import open_binary, read_bytes
from cabunit.files.text import shown
from cabunit.formats.routes import geojson
from cabunit.formats.routes.centreline import track_through
from cabunit.formats.routes.config import VERSION
from cabunit.formats.routes.importing.network import Leg, Network, Spot, spot_of
from cabunit.formats.routes.importing.survey import Shape, Survey, is_map_file, read_survey
from cabunit.formats.routes.importing.tags import tables_of, units_of
from cabunit.formats.routes.importing.trace import Sample, centreline_of
from cabunit.route.geometry import Points
from cabunit.route.track import Track
from cabunit.units import Units

_AREA_MARGIN_DEG = 3.0  # grids are commonly used a little way outside their zone


@dataclass(frozen=True)
class Wishes:
    name: str
    units: Units | None = None
    crs: str | None = None
    swap: bool = False
    reverse: bool = False
    ends: tuple[Spot, Spot] | None = None


def new_route(
    source: str, wishes: Wishes, read_log: Callable[[str], Iterable[Sample]], notes: list[str]
) -> dict[str, bytes]:
    """What had to be assumed is added to `notes`."""
    with open_binary(source) as file:
        is_map = is_map_file(file.read(4096))
    survey = read_survey(read_bytes(source), source) if is_map else None
    if survey is None or survey.logged:
        if wishes.crs:
            raise InputError(f"{source}: a GPS log is in degrees, so --crs does not apply")
        survey = Survey([Shape(centreline_of(read_log(source), source, notes))])
    _to_degrees(survey, source, wishes, notes)
    legs = _legs(survey, source, wishes)
    track = _track(legs, source)
    units = wishes.units or units_of(legs)
    name = json.dumps(wishes.name, ensure_ascii=False)
    return {
        "route.toml": f'version = {VERSION}\nname = {name}\nunits = "{units}"\n'.encode(),
        "track.geojson": _track_json(track, {"name": wishes.name, **survey.credits}),
        **tables_of(legs, survey.marks, track, units, notes),
    }


def centreline_json(data: bytes, name: str) -> bytes:
    """A GPX, KML or KMZ file as GeoJSON, taken as it stands."""
    survey = read_survey(data, name)
    for line in survey.lines:
        geojson.require_degrees(line.points, name, survey.crs)
    return _track_json(_track(_legs(survey, name, Wishes(name)), name), {})


def _track_json(track: Track, properties: dict[str, object]) -> bytes:
    return geojson.collection_json([geojson.feature_json("LineString", track.vertices, properties)])


def _track(legs: list[Leg], name: str) -> Track:
    return track_through(
        np.array([leg.start for leg in legs[:1]] + [leg.end for leg in legs]), name
    )


def _legs(survey: Survey, name: str, wishes: Wishes) -> list[Leg]:
    if wishes.ends:
        legs = Network(survey.lines, name).path(*wishes.ends)
    elif len(survey.lines) > 1:
        legs = Network(survey.lines, name).only_path()
    else:  # it may touch or cross itself
        spots, tags = [spot_of(point) for point in survey.lines[0].points], survey.lines[0].tags
        legs = [Leg(start, end, tags, True) for start, end in pairwise(spots) if start != end]
    if wishes.reverse:
        return [Leg(leg.end, leg.start, leg.tags, not leg.forwards) for leg in reversed(legs)]
    return legs


def _to_degrees(survey: Survey, name: str, wishes: Wishes, notes: list[str]) -> None:
    shapes = survey.lines + survey.marks
    points = np.concatenate([shape.points for shape in shapes])
    crs = wishes.crs or survey.crs
    if wishes.swap:
        points = points[:, ::-1]
    elif crs is None and geojson.looks_swapped(points):
        notes.append("latitude and longitude were swapped, and have been put right")
        points = points[:, ::-1]
    if crs is not None:
        points = _transformed(points, crs, name)
    elif not geojson.are_degrees(points):
        x, y = points[(np.abs(points) > (180, 90)).any(axis=1)][0]
        raise InputError(
            f"{name}: coordinates such as {x:.10g}, {y:.10g} are not degrees; name their CRS, as "
            "in --crs EPSG:27700"
        )
    if doubt := geojson.swap_doubt(points):
        notes.append(doubt)
    ends = np.cumsum([len(shape.points) for shape in shapes])
    for shape, part in zip(shapes, np.split(points, ends[:-1]), strict=True):
        shape.points = part


def _transformed(points: Points, crs_name: str, name: str) -> Points:
    try:
        crs = CRS.from_user_input(int(crs_name) if crs_name.isdecimal() else crs_name)
        transformer = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except ProjError:
        raise InputError(
            f"{name}: the CRS {shown(crs_name)} is not known; give one as in --crs EPSG:27700"
        ) from None
    if crs.is_projected and geojson.are_degrees(points):
        raise InputError(f"{name}: its coordinates look like degrees, not {crs.name}")
    degrees = np.column_stack(transformer.transform(*points.T))
    if not geojson.are_degrees(degrees) or not _within_area(degrees, crs):
        raise InputError(
            f"{name}: the line falls outside the area of {crs.name}; check the CRS, or try --swap"
        )
    return degrees


def _within_area(degrees: Points, crs: CRS) -> bool:
    area = crs.area_of_use
    if area is None:
        return True
    lon, lat = np.median(degrees, axis=0)
    width_deg = (area.east - area.west) % 360 or 360
    return bool(
        area.south - _AREA_MARGIN_DEG <= lat <= area.north + _AREA_MARGIN_DEG
        and (lon - area.west + _AREA_MARGIN_DEG) % 360 <= width_deg + 2 * _AREA_MARGIN_DEG
    )
