"""A route as GeoJSON, for a GIS."""

from collections.abc import Iterator

import numpy as np
import shapely

from cabunit.formats.routes.geojson import collection_json, feature_json
from cabunit.route.model import Direction, Route


def export_geojson(route: Route) -> bytes:
    """Each feature has a `kind`. Km, directions and gradients are posted, as in the tables."""
    about = {"name": route.name, "illustrative": route.illustrative}
    track = feature_json("LineString", route.track.vertices, {"kind": "track", **about})
    return collection_json(
        [track, *_stretches(route), *_loops(route), *_lineside(route), *_train_orders(route)]
    )


def _km(route: Route, along_m: float) -> float:
    return round(route.posts.posted_m(along_m) / 1000, 3) + 0.0


def _travel(route: Route, direction: Direction | None, along_m: float) -> str:
    if direction is None:
        return "both"
    return Direction(direction * route.posts.sense(along_m)).name.lower()


def _point(route: Route, kind: str, along_m: float, **properties: object) -> bytes:
    place = {"km": _km(route, along_m), "along_m": round(along_m, 1)}
    point = route.track.point_at(along_m)[:2]
    return feature_json("Point", point, {"kind": kind, **properties, **place})


def _stretch(route: Route, kind: str, from_m: float, to_m: float, **properties: object) -> bytes:
    low_km, high_km = sorted((_km(route, from_m + 1e-3), _km(route, to_m - 1e-3)))  # inside jumps
    properties = {"kind": kind, **properties, "from_km": low_km, "to_km": high_km}
    return feature_json("LineString", route.track.section(from_m, to_m), properties)


def _stretches(route: Route) -> Iterator[bytes]:
    for kind, limits in (("speed", route.speeds), ("restriction", route.restrictions)):
        for limit in limits:
            yield _stretch(
                *(route, kind, limit.from_m, limit.to_m),
                name=limit.name,
                speed=round(route.units.from_mps(limit.speed_mps), 1),
                units=route.units.value,
                direction=_travel(route, limit.direction, (limit.from_m + limit.to_m) / 2),
            )
    for gradient in route.gradients:
        sense = route.posts.sense((gradient.from_m + gradient.to_m) / 2)
        permille = round(gradient.permille * sense, 3) + 0.0
        yield _stretch(route, "gradient", gradient.from_m, gradient.to_m, permille=permille)


def _loops(route: Route) -> Iterator[bytes]:
    for approach in route.approaches:
        about = {
            "name": approach.name,
            "end": approach.end,
            "direction": _travel(route, approach.direction, approach.points_m),
        }
        polygon = shapely.orient_polygons(approach.zone.polygon)
        rings = [np.array(ring.coords) for ring in (polygon.exterior, *polygon.interiors)]
        yield feature_json("Polygon", rings, {"kind": "zone", **about})
        yield _point(route, "mli", approach.mli_m, **about)
        yield _point(route, "points", approach.points_m, **about)


def _lineside(route: Route) -> Iterator[bytes]:
    for kind, stops in (("signal", route.signals), ("buffer_stop", route.buffer_stops)):
        for stop in stops:
            direction = _travel(route, stop.direction, stop.along_m)
            yield _point(route, kind, stop.along_m, name=stop.name, direction=direction)
    for crossing in route.crossings:
        yield _point(
            *(route, "crossing", crossing.along_m),
            name=crossing.name,
            approach_m=crossing.approach_m,
            island_m=crossing.island_m,
        )
    for along_m, posted_m in route.posts.posts:
        properties = {"kind": "post", "km": round(posted_m / 1000, 3), "along_m": round(along_m, 1)}
        yield feature_json("Point", route.track.point_at(along_m)[:2], properties)


def _train_orders(route: Route) -> Iterator[bytes]:
    for location in route.territory.locations if route.territory else ():
        about = {"name": location.name, "type": location.kind.value}
        if location.yard[0] < location.yard[1]:
            yield _stretch(route, "location", location.yard[0], location.yard[1], **about)
        else:
            yield _point(route, "location", location.yard[0], **about)
    for sign in route.signs:
        yield _point(
            *(route, "sign", sign.along_m),
            location=sign.location,
            sign=sign.kind.value,
            direction=_travel(route, sign.direction, sign.along_m),
        )
    for points in route.points:
        yield _point(
            *(route, "points", points.along_m),
            name=points.name,
            direction=_travel(route, points.direction, points.along_m),
            leads_to="branch" if points.branch else "siding",
        )
    for each in route.indicators:
        yield _point(
            *(route, "indicator", each.along_m),
            name=each.name,
            indicator=each.kind.value,
            direction=_travel(route, each.direction, each.along_m),
        )
