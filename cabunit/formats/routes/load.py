"""From a route's files to a Route."""

import os
from collections.abc import Mapping
from pathlib import Path, PurePath

from cabunit.errors import InputError
from cabunit.files.assumptions import tell
from cabunit.files.disk import is_folder, read_bytes
from cabunit.formats.routes.centreline import read_track
from cabunit.formats.routes.config import Config, read_config, settings_of
from cabunit.formats.routes.folder import OWN_NAME, find_route, read_folder, shipped_routes
from cabunit.formats.routes.report import Report, listed
from cabunit.formats.routes.tables.indicators import read_indicators, read_points
from cabunit.formats.routes.tables.lineside import read_buffer_stops, read_crossings, read_signals
from cabunit.formats.routes.tables.loops import read_loops
from cabunit.formats.routes.tables.posts import read_posts
from cabunit.formats.routes.tables.reader import Reader
from cabunit.formats.routes.tables.signs import read_signs
from cabunit.formats.routes.tables.stretches import read_gradients, read_restrictions, read_speeds
from cabunit.route.model import Route

__all__ = ["inspect_route", "inspect_sources", "load_route", "route_from_sources", "shipped_routes"]


def load_route(name_or_path: str) -> Route:
    """A shipped route, a folder or a bare centreline. The InputError lists every error."""
    report = Report()
    route = _usable(inspect_route(name_or_path, report), report)
    tell(listed(report.assumptions))
    return route


def route_from_sources(sources: Mapping[str, bytes], *, drivable: bool = True) -> Route:
    """Rebuild a route from its `sources`. Unless `drivable`, rows with errors are left out."""
    if "track.geojson" not in sources:
        raise InputError("the stored route has no track.geojson")
    report = Report()
    route = inspect_sources(sources, report)
    return route if route and not drivable else _usable(route, report)


def inspect_sources(sources: Mapping[str, bytes], report: Report) -> Route | None:
    return _build(sources, "", "track.geojson", report)


def inspect_route(name_or_path: str, report: Report) -> Route | None:
    """As much of the route as can be read. Not to be driven if `report` has errors."""
    path = find_route(str(name_or_path))
    if is_folder(path):
        return _build(read_folder(path, report), str(path), str(path / "track.geojson"), report)
    sources = {"track.geojson": _bare_centreline(path, report), OWN_NAME: os.fsencode(path.stem)}
    return _build(sources, "", str(path), report)


def _bare_centreline(path: Path, report: Report) -> bytes:
    """As GeoJSON, whatever it was."""
    data = read_bytes(path)
    if path.suffix.lower() not in (".gpx", ".kml", ".kmz"):
        return data
    from cabunit.formats.routes.importing.new import centreline_json  # most runs need no XML parser

    notes: list[str] = []
    data = centreline_json(data, str(path), notes)
    report.assume(*(f"{path}: {note}" for note in notes))
    return data


def _usable(route: Route | None, report: Report) -> Route:
    if route is None or report.errors:
        raise InputError("\n".join(listed(report.errors)))
    return route


def _build(
    sources: Mapping[str, bytes], folder: str, track_name: str, report: Report
) -> Route | None:
    config, config_name, track = Config(), str(PurePath(folder, "route.toml")), None
    with report.collecting():
        config = read_config(sources.get("route.toml", b""), config_name, report)
    settings = settings_of(config, config_name, report)
    with report.collecting():
        if "track.geojson" in sources:
            track = read_track(sources["track.geojson"], track_name)
            report.place(track, track_name)
    reader = Reader(sources, folder, config, track, report)
    errors_before = len(report.errors)
    reader.posts = read_posts(reader)
    if reader.has("posts.csv") and (track is None or len(report.errors) > errors_before):
        reader = Reader(sources, folder, config, None, report)  # no place can be trusted
    approaches = read_loops(reader, settings.zone_half_width_m)
    speeds, restrictions = read_speeds(reader), read_restrictions(reader)
    gradients, crossings = read_gradients(reader), read_crossings(reader)
    signals, buffer_stops = read_signals(reader), read_buffer_stops(reader)
    signs = read_signs(reader, approaches)
    points = read_points(reader)
    indicators = (
        read_indicators(reader, points, crossings, approaches, signs) if reader.track else ()
    )
    if reader.track is None:
        return None
    own_name = sources.get(OWN_NAME, b"route").decode(errors="replace")
    return Route(
        name=" ".join(config.name.split()) or own_name,
        track=reader.track,
        units=reader.units,
        settings=settings,
        posts=reader.posts,
        approaches=approaches,
        speeds=speeds,
        restrictions=restrictions,
        gradients=gradients,
        signals=signals,
        buffer_stops=buffer_stops,
        crossings=crossings,
        signs=signs,
        points=points,
        indicators=indicators,
        illustrative=config.illustrative,
        demo_train=config.demo_train,
        demo_start_m=_demo_start_m(reader, config_name),
        sources=dict(sources),
    )


def _demo_start_m(reader: Reader, config_name: str) -> float | None:
    start_km = reader.config.demo_start_km
    if start_km is None:
        return None
    places_m = [m for m in reader.posts.places_m(start_km * 1000) if reader.on_track(m)]
    if not places_m:
        reader.report.errors.append(f"{config_name}: demo_start_km {start_km:g} is off the track")
        return None
    return reader.clamped_m(places_m[0])
