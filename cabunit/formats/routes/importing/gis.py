"""Shapefiles and GeoPackages, as GeoJSON.

GDAL follows URLs, archives and references to other files. So it never sees the user's path: only
a copy, under a fixed name in an empty folder, of bytes that begin as that format's do.
"""

import json
import os
import re
import sqlite3
import tempfile
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path, PurePosixPath
from typing import Any

from cabunit.errors import InputError
from cabunit.files.archive import Archive
from cabunit.files.confined import confined
from cabunit.files.disk import MAX_FILE_BYTES, is_file, read_bytes, reason, too_large
from cabunit.files.text import shown
from cabunit.formats.routes.importing.shapes import limit_vertices, needs_maps

_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_INDEX = re.compile(r"""create virtual table ("[^"]*"|'[^']*'|\w+) using rtree ?\([\w, "]*\)""")
_GDAL_SETTINGS = {"GDAL_SKIP": "OGR_VRT VRT", "SHAPE_RESTORE_SHX": "YES", "PROJ_NETWORK": "OFF"}


def is_shapefile(head: bytes) -> bool:
    return head.startswith(b"\0\0\x27\x0a")


def is_geopackage(head: bytes) -> bool:
    return head.startswith(b"SQLite format 3\0")


def read_shapefile(data: bytes, path: str) -> list[Any]:
    """With the parts that lie beside it."""
    files = {"map.shp": data}
    for suffix in _PARTS:
        beside = (Path(path).with_suffix(spelling) for spelling in (suffix, suffix.upper()))
        if part := next(filter(is_file, beside), None):
            files[f"map{suffix}"] = read_bytes(part)
    if sum(map(len, files.values())) > MAX_FILE_BYTES:
        raise too_large(path, MAX_FILE_BYTES)
    return _read(files, path, "a Shapefile", ())


def read_zipped_shapefiles(archive: Archive, name: str, wanted: Sequence[str]) -> list[Any]:
    """Each is a layer, as in a GeoPackage."""
    members = {member.lower(): member for member in archive.members(".shp", *_PARTS)}
    layers = {PurePosixPath(member).stem: member for member in archive.members(".shp")[::-1]}
    rails = [layer for layer in layers if "rail" in layer.lower()]
    if len(layers) > 1 and not wanted:
        lines = [layer for layer in rails or layers if _holds_lines(archive, layers[layer])]
        wanted = _line_layers(lines, (), name)
    documents = []
    for layer in _line_layers(list(layers), wanted, name):
        stem = layers[layer].lower().removesuffix(".shp")
        parts = [suffix for suffix in (".shp", *_PARTS) if stem + suffix in members]
        files = {f"map{suffix}": archive.read(members[stem + suffix]) for suffix in parts}
        if not is_shapefile(files["map.shp"]):
            raise InputError(f"{name}: {shown(layers[layer])} is not a Shapefile")
        documents += _read(files, name, "a Shapefile", ())
    return documents


def _holds_lines(archive: Archive, member: str) -> bool:
    return archive.read(member, 36)[32:33] in (b"\x03", b"\x0d", b"\x17")  # PolyLine, Z or M


def read_geopackage(data: bytes, name: str, wanted: Sequence[str]) -> list[Any]:
    if not is_geopackage(data):
        raise InputError(f"{name}: not a GeoPackage")
    return _read({"map.gpkg": data}, name, "a GeoPackage", wanted)


def _line_layers(layers: list[str], wanted: Sequence[str], name: str) -> Sequence[str]:
    if set(wanted) - set(layers) or (len(layers) > 1 and not wanted):
        raise InputError(
            f"{name}: choose among its layers with --where layer=NAME: "
            + ", ".join(map(shown, sorted(layers)[:20]))
        )
    return wanted or layers


def _read(files: dict[str, bytes], name: str, kind: str, wanted: Sequence[str]) -> list[Any]:
    """A FeatureCollection for each layer that is of use."""
    size_bytes = sum(map(len, files.values()))
    try:
        with tempfile.TemporaryDirectory(prefix="cabunit-") as folder:
            for file, data in files.items():
                Path(folder, file).write_bytes(data)
            layers = list(confined(_layers, name, size_bytes, folder, next(iter(files)), wanted))
    except ImportError:
        raise needs_maps(name, kind) from None
    except OSError as error:
        raise InputError(f"{name}: cannot make a working copy: {reason(error)}") from None
    for feature in (feature for layer in layers for feature in layer["features"]):
        feature["geometry"] = feature["geometry"] and json.loads(feature["geometry"])
    return layers


def _layers(name: str, folder: str, file: str, wanted: Sequence[str]) -> list[Any]:
    os.environ.update(_GDAL_SETTINGS)
    import pyogrio
    from shapely.errors import ShapelyError

    os.chdir(folder)
    try:
        if file.endswith(".gpkg"):
            _refuse_links(file, name)
        kinds = {layer: str(kind) for layer, kind in pyogrio.list_layers(file)}
        lines = [layer for layer, kind in kinds.items() if "Line" in kind or "Curve" in kind]
        loose = [layer for layer, kind in kinds.items() if kind.startswith(("Unknown", "Geometry"))]
        chosen = _line_layers(lines + loose if wanted or not lines else lines, wanted, name)
        for layer in kinds.keys() - {*lines, *loose}:
            fields = {field.lower() for field in pyogrio.read_info(file, layer)["fields"]}
            if fields & {"railway", "navigability"}:
                chosen = [*chosen, layer]
        return [_collection(file, layer, name) for layer in chosen]
    except (RuntimeError, ValueError, sqlite3.Error, ShapelyError):
        raise InputError(f"{name}: is damaged, or is no Shapefile or GeoPackage") from None


def _refuse_links(file: str, name: str) -> None:
    """A virtual table can stand for another file. GeoPackage needs only its spatial index."""
    with closing(sqlite3.connect(file)) as database:
        database.execute("SELECT 1 FROM gpkg_contents")
        # What a table is follows from its statement alone: the other columns can be forged.
        for (statement,) in database.execute("SELECT sql FROM sqlite_master"):
            text = str(statement).lower()
            if {"virtual", "using"} <= set(re.findall(r"\w+", text)) and not _INDEX.fullmatch(text):
                raise InputError(f"{name}: has a virtual table; export the layer to a new file")


def _collection(file: str, layer: str, name: str) -> dict[str, Any]:
    import pyogrio.raw
    import shapely

    about, _, blobs, columns = pyogrio.raw.read(file, layer, force_2d=True, datetime_as_string=True)
    values = [[_plain(value) for value in column.tolist()] for column in columns]
    if blobs is None:
        blobs = [None] * len(values[0])
    shapes = shapely.from_wkb(blobs, on_invalid="ignore")
    limit_vertices(int(shapely.get_num_coordinates(shapes).sum()), name)
    features = [
        {
            "geometry": text,  # parsed later: as lists it would take several times the memory
            "properties": {f: v[index] for f, v in zip(about["fields"], values, strict=True)},
        }
        for index, text in enumerate(shapely.to_geojson(shapes))
    ]
    # GeoPackage has two stand-ins for a CRS that is not known.
    crs = None if "Undefined" in str(about["crs"])[:30] else about["crs"]
    return {"type": "FeatureCollection", "features": features, "crs": {"properties": {"name": crs}}}


def _plain(value: object) -> object:
    return value if isinstance(value, str | int | float) else None
