"""The files of a new route folder."""

import io
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np

from cabunit.errors import InputError
from cabunit.files.disk import open_binary, read_bytes
from cabunit.formats.routes import geojson
from cabunit.formats.routes.centreline import track_through
from cabunit.formats.routes.config import VERSION
from cabunit.formats.routes.importing.grids import to_degrees
from cabunit.formats.routes.importing.network import Network
from cabunit.formats.routes.importing.paths import Leg, find_path, only_path
from cabunit.formats.routes.importing.point_lists import lists_points
from cabunit.formats.routes.importing.retraces import without_retraces
from cabunit.formats.routes.importing.running import KINDS, is_wrong_way, kind_of
from cabunit.formats.routes.importing.shapes import (
    Choices,
    Remark,
    Sample,
    Shape,
    Spot,
    Survey,
    spot_of,
)
from cabunit.formats.routes.importing.speeds import speed_source, speed_table
from cabunit.formats.routes.importing.survey import is_map_file, read_survey, unwrapped
from cabunit.formats.routes.importing.tags import tables_of
from cabunit.formats.routes.importing.trace import centreline_of
from cabunit.route.geometry import Points
from cabunit.route.track import Track
from cabunit.units import Units


@dataclass(frozen=True)
class Wishes:
    name: str
    units: Units | None = None
    crs: str | None = None
    swap: bool = False
    reverse: bool = False
    spots: tuple[Spot, ...] = ()  # from, any via, and to
    choices: Choices = field(default_factory=dict)
    speed_field: str | None = None


def new_route(
    source: str, wishes: Wishes, read_log: Callable[[str], Iterable[Sample]], notes: list[str]
) -> dict[str, bytes]:
    """What had to be assumed is added to `notes`."""
    survey = _survey(source, wishes, read_log)
    to_degrees(survey, source, wishes.crs, wishes.swap)
    remarks: list[Remark] = []
    for line in survey.lines:
        line.points = without_retraces(line.points, remarks)
    legs = _legs(survey, source, wishes, remarks)
    remarks += _running_remarks(legs)
    if wishes.reverse:
        legs = [leg.turned() for leg in reversed(legs)]
    track = _track(legs, source)
    notes += survey.notes + _placed(remarks, track)
    speeds = speed_source(survey.lines, legs, wishes.speed_field, wishes.units, source)
    return {
        "route.toml": _config(wishes.name, speeds.units),
        "track.geojson": _track_json(track, {"name": wishes.name, **survey.credits}),
        **speed_table(legs, track, speeds, notes),
        **tables_of(legs, survey.marks, track, notes),
    }


def line_files(points: Points, name: str, source: str) -> dict[str, bytes]:
    """A route that is only a line."""
    track = _track_json(track_through(points, source), {"name": name})
    return {"route.toml": _config(name, Units.KMH), "track.geojson": track}


def _config(name: str, units: Units) -> bytes:
    quoted = json.dumps(name, ensure_ascii=False)
    return f'version = {VERSION}\nname = {quoted}\nunits = "{units}"\n'.encode()


def centreline_json(data: bytes, name: str, notes: list[str]) -> bytes:
    """A GPX, KML or KMZ file as GeoJSON, taken as it stands but for gaps between its pieces."""
    survey = read_survey(data, name, {})
    for line in survey.lines:
        geojson.require_degrees(line.points, name, line.crs)
    remarks: list[Remark] = []
    track = _track(_legs(survey, name, Wishes(name), remarks), name)
    notes += _placed(remarks, track)
    return _track_json(track, {})


def _survey(source: str, wishes: Wishes, read_log: Callable[[str], Iterable[Sample]]) -> Survey:
    if source.lower().endswith((".dbf", ".shx", ".prj", ".cpg")):
        raise InputError(f"{source}: this is one part of a Shapefile; give its .shp file")
    with open_binary(source) as file:
        head = file.read(4096)
        is_map = is_map_file(head)
        if not is_map and file.seekable():
            file.seek(0)
            is_map = lists_points(file, head)
    survey = None
    if is_map:
        data = unwrapped(read_bytes(source), source)  # which may turn out to be a log
        if is_map_file(data[:4096]) or lists_points(io.BytesIO(data), data[:4096]):
            survey = read_survey(data, source, wishes.choices)
    if survey and not survey.logged:
        return survey
    if wishes.crs or wishes.choices:
        raise InputError(
            f"{source}: a GPS log is one line in degrees, so --crs and --where do not apply"
        )
    samples: Iterable[Sample] = survey.samples if survey else ()
    if survey and samples:
        geojson.require_degrees(np.array(samples)[:, 1:], source, None)
    notes: list[str] = []
    return Survey([Shape(centreline_of(samples or read_log(source), source, notes))], notes=notes)


def _track_json(track: Track, properties: dict[str, object]) -> bytes:
    return geojson.collection_json([geojson.feature_json("LineString", track.vertices, properties)])


def _track(legs: list[Leg], name: str) -> Track:
    return track_through(
        np.array([leg.start for leg in legs[:1]] + [leg.end for leg in legs]), name
    )


def _legs(survey: Survey, name: str, wishes: Wishes, remarks: list[Remark]) -> list[Leg]:
    if wishes.spots:
        any_stock = survey.one_service or len(wishes.choices.get("railway", ())) > 1
        return find_path(Network(survey, name), wishes.spots, any_stock, remarks)
    if len(survey.lines) > 1:
        return only_path(Network(survey, name), survey.one_service, remarks)
    line = survey.lines[0]  # it may touch or cross itself
    pieces = ((line.tags, True),)
    spots = map(spot_of, line.points)
    return [Leg(start, end, pieces) for start, end in pairwise(spots) if start != end]


def _running_remarks(legs: list[Leg]) -> list[Remark]:
    """Where the path had no choice but track that a train would not usually take."""

    def unusual(leg: Leg) -> str:
        if all(is_wrong_way(*piece) for piece in leg.pieces):
            return "against the track's preferred direction"
        kind = kind_of(leg.pieces[0][0])
        return f"on railway={kind}" if KINDS.get(kind) == "urban" else ""

    return [
        (next(run).start, f"the path starts to run {how}")
        for how, run in groupby(legs, unusual)
        if how
    ]


def _placed(remarks: list[Remark], track: Track) -> list[str]:
    """Those that lie on the track, in order along it."""
    if not remarks:
        return []
    along_m = dict(zip(map(spot_of, track.vertices), track.vertex_m, strict=True))
    passed = sorted((along_m[spot], spot, text) for spot, text in remarks if spot in along_m)
    return [
        f"at km {at_m / 1000:.3f} ({geojson.compass_text(*spot)}) {text}"
        for at_m, spot, text in passed
    ]
