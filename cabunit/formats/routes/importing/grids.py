"""From a map's own coordinates to WGS84 degrees."""

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from cabunit.errors import InputError
from cabunit.files.text import shown
from cabunit.formats.routes import geojson
from cabunit.formats.routes.importing.shapes import Survey
from cabunit.route.geometry import Points

_AREA_MARGIN_DEG = 3.0  # grids are commonly used a little way outside their zone


def to_degrees(survey: Survey, name: str, given_crs: str | None, swap: bool) -> None:
    """Each layer of a GeoPackage has its own CRS."""
    every = survey.lines + survey.marks
    for crs in dict.fromkeys(shape.crs for shape in every):
        shapes = [shape for shape in every if shape.crs == crs]
        points = np.concatenate([shape.points for shape in shapes])
        points = _degrees(points, given_crs or crs, swap, name, survey.notes)
        ends = np.cumsum([len(shape.points) for shape in shapes])
        for shape, part in zip(shapes, np.split(points, ends[:-1]), strict=True):
            shape.points = part


def _degrees(points: Points, crs: str | None, swap: bool, name: str, notes: list[str]) -> Points:
    if swap:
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
    return points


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
