"""The centreline. Distances along it are geodesic, from its first vertex."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from pyproj import Geod

GEOD = Geod(ellps="WGS84")


class Track:
    """A WGS84 line of two or more distinct (longitude, latitude) vertices. Never changed."""

    def __init__(self, vertices: Sequence[Sequence[float]] | NDArray[np.float64]) -> None:
        points = np.asarray(vertices, dtype=float)[:, :2]
        moved = np.concatenate(([True], np.any(np.diff(points, axis=0) != 0, axis=1)))
        self.vertices: NDArray[np.float64] = points[moved]
        lons, lats = self.vertices.T
        bearings_deg, _, lengths_m = GEOD.inv(lons[:-1], lats[:-1], lons[1:], lats[1:])
        self._bearings_deg: list[float] = bearings_deg.tolist()
        self.vertex_m: list[float] = [0.0, *np.cumsum(lengths_m).tolist()]
        self.length_m = self.vertex_m[-1]

    def __deepcopy__(self, memo: object) -> "Track":
        return self

    def point_at(self, along_m: float) -> tuple[float, float, float]:
        """Longitude, latitude and bearing in degrees. Past either end the line runs straight on."""
        index = min(max(bisect_right(self.vertex_m, along_m) - 1, 0), len(self.vertex_m) - 2)
        lon, lat = self.vertices[index].tolist()
        lon, lat, back_deg = GEOD.fwd(
            lon, lat, self._bearings_deg[index], along_m - self.vertex_m[index]
        )
        return lon, lat, (back_deg + 180) % 360

    def section(self, from_m: float, to_m: float) -> list[tuple[float, float]]:
        """The (longitude, latitude) vertices between two places, both ends included."""
        low_m, high_m = sorted((from_m, to_m))
        inner = self.vertices[
            bisect_right(self.vertex_m, low_m) : bisect_right(self.vertex_m, high_m)
        ]
        return [
            self.point_at(low_m)[:2],
            *((lon, lat) for lon, lat in inner.tolist()),
            self.point_at(high_m)[:2],
        ]
