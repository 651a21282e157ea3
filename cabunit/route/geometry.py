"""Geometry for reading and drawing routes, many points at a time."""

import numpy as np
import shapely
from numpy.typing import NDArray

from cabunit.route.track import GEOD, Track

Points = NDArray[np.float64]  # rows of (longitude, latitude), or of (x, y)


class LocalPlane:
    """Metres east and north of a centre (azimuthal equidistant). Good for some tens of km."""

    def __init__(self, lon: float, lat: float) -> None:
        self._lon, self._lat = lon, lat

    def _centres(self, count: int) -> tuple[Points, Points]:
        return np.full(count, self._lon), np.full(count, self._lat)

    def flatten(self, points: Points) -> Points:
        bearings_deg, _, ranges_m = GEOD.inv(*self._centres(len(points)), *points.T)
        bearings = np.radians(bearings_deg)
        return np.column_stack((ranges_m * np.sin(bearings), ranges_m * np.cos(bearings)))

    def restore(self, points: Points) -> Points:
        x, y = points.T
        bearings_deg = np.degrees(np.arctan2(x, y))
        return np.column_stack(GEOD.fwd(*self._centres(len(x)), bearings_deg, np.hypot(x, y))[:2])


def mercator(points: Points) -> Points:
    """Keeps angles everywhere, so the nearest point of a line is the same as on the ground."""
    lats = np.radians(np.clip(points[:, 1], -89, 89))
    return np.column_stack((np.radians(points[:, 0]), np.arcsinh(np.tan(lats))))


def steps_m(points: Points) -> Points:
    return np.asarray(GEOD.inv(*points[:-1].T, *points[1:].T)[2])


def nearest_places(track: Track, points: Points) -> list[tuple[float, float]]:
    """For each point, its along_m (beyond an end if it lies there) and its distance aside."""
    flat = mercator(track.vertices)
    segments = shapely.linestrings(np.stack((flat[:-1], flat[1:]), axis=1))
    tree = shapely.STRtree(np.asarray(segments))
    nearest = np.atleast_1d(tree.nearest(np.asarray(shapely.points(mercator(points)))))
    starts, ends = track.vertices[nearest], track.vertices[nearest + 1]
    track_deg, _, lengths_m = GEOD.inv(*starts.T, *ends.T)
    point_deg, _, ranges_m = GEOD.inv(*starts.T, *points.T)
    turn = np.radians(point_deg - track_deg)
    ahead_m, aside_m = ranges_m * np.cos(turn), ranges_m * np.sin(turn)
    run_m = np.clip(
        ahead_m,
        np.where(nearest == 0, -np.inf, 0),
        np.where(nearest == len(flat) - 2, np.inf, lengths_m),
    )
    along_m = np.asarray(track.vertex_m)[nearest] + run_m
    return list(zip(along_m.tolist(), np.hypot(ahead_m - run_m, aside_m).tolist(), strict=True))
