"""The centreline. Distances along it are geodesic, from its first vertex."""

import math
from array import array
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from pyproj import Geod

GEOD = Geod(ellps="WGS84")
_RADIUS_M, _ECCENTRICITY2 = GEOD.a, GEOD.es
_LEAF_M = 40.0  # a stretch this short is searched as one straight piece

# A point's earth-centred x, y, z, then its east (x, y) and north (x, y, z) unit vectors.
_Frame = tuple[float, float, float, float, float, float, float, float]


class Foot(Struct, frozen=True):
    """Where the line passes closest to a point."""

    along_m: float  # below 0 or above the length for a point beyond an end
    offset_m: float  # from the point to the line
    tangent: complex  # unit vector of rising along_m: east + north * 1j


def metres_per_degree(lat: float) -> tuple[float, float]:
    """Of longitude and of latitude."""
    angle = math.radians(lat)
    squash = 1 - _ECCENTRICITY2 * math.sin(angle) ** 2
    across_m = math.radians(_RADIUS_M) / math.sqrt(squash)
    return across_m * math.cos(angle), across_m * (1 - _ECCENTRICITY2) / squash


def unit_vector(bearing_deg: float) -> complex:
    """East + north * 1j."""
    angle = math.radians(bearing_deg)
    return complex(math.sin(angle), math.cos(angle))


def _frame(lon: float, lat: float) -> _Frame:
    lon, lat = math.radians(lon), math.radians(lat)
    sin_lon, cos_lon, sin_lat, cos_lat = math.sin(lon), math.cos(lon), math.sin(lat), math.cos(lat)
    normal_m = _RADIUS_M / math.sqrt(1 - _ECCENTRICITY2 * sin_lat * sin_lat)
    return (
        normal_m * cos_lat * cos_lon,
        normal_m * cos_lat * sin_lon,
        normal_m * (1 - _ECCENTRICITY2) * sin_lat,
        -sin_lon,
        cos_lon,
        -sin_lat * cos_lon,
        -sin_lat * sin_lon,
        cos_lat,
    )


def _earth_centred(vertices: NDArray[np.float64]) -> "array[float]":
    lons, lats = np.radians(vertices).T
    normal_m = _RADIUS_M / np.sqrt(1 - _ECCENTRICITY2 * np.sin(lats) ** 2)
    level_m = normal_m * np.cos(lats)
    up_m = normal_m * (1 - _ECCENTRICITY2) * np.sin(lats)
    points = np.column_stack((level_m * np.cos(lons), level_m * np.sin(lons), up_m))
    return array("d", points.tobytes())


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
        self._xyz = _earth_centred(self.vertices)

    def __deepcopy__(self, memo: object) -> "Track":
        return self

    def point_at(self, along_m: float) -> tuple[float, float, float]:
        """Longitude, latitude and bearing in degrees. Past either end the line runs straight on."""
        index = self._segment(along_m)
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

    def follow(self, lon: float, lat: float, near_m: float) -> Foot:
        """The point's foot on the pass of the line that `near_m` is on."""
        return self._descend(_frame(lon, lat), near_m)

    def passes(self, lon: float, lat: float, within_m: float) -> list[Foot]:
        """The point's foot on each pass of the line that comes this close, in order."""
        frame = _frame(lon, lat)
        feet = [self._foot(frame, *span) for span in self._spans_near(frame, within_m)]
        found: list[Foot] = []
        for index, foot in enumerate(feet):
            beaten = any(
                other.offset_m < foot.offset_m and self._same_pass(foot, other)
                for other in feet[max(index - 1, 0) : index + 2]
            )
            if foot.offset_m <= within_m + _LEAF_M and not beaten:
                exact = self._descend(frame, foot.along_m)
                if exact.offset_m <= within_m and not (
                    found and abs(found[-1].along_m - exact.along_m) < 1
                ):
                    found.append(exact)
        return found

    @staticmethod
    def _same_pass(one: Foot, other: Foot) -> bool:
        direct = abs(one.along_m - other.along_m) <= 2 * (one.offset_m + other.offset_m)
        return direct and (one.tangent / other.tangent).real > 0

    def _segment(self, along_m: float) -> int:
        return bisect_right(self.vertex_m, along_m, 1, len(self.vertex_m) - 1) - 1

    def _spans_near(self, frame: _Frame, within_m: float) -> list[tuple[int, int]]:
        """Search a tree of bounding spheres that needs no building.

        No part of a stretch is further from its middle vertex than the distance along the line,
        so halving the range of vertices finds the near ones in logarithmic time.
        """
        point, vertex_m, xyz = frame[:3], self.vertex_m, self._xyz
        spans = []
        stack = [(0, len(vertex_m) - 1)]
        while stack:
            first, last = stack.pop()
            middle = (first + last) // 2
            before_m = vertex_m[middle] - vertex_m[first]
            after_m = vertex_m[last] - vertex_m[middle]
            distance_m = math.dist(point, xyz[3 * middle : 3 * middle + 3])
            if distance_m > within_m + max(before_m, after_m):
                continue
            if last - first == 1 or before_m + after_m <= _LEAF_M:
                spans.append((first, last))
            else:
                stack += (middle, last), (first, middle)
        return spans

    def _descend(self, frame: _Frame, near_m: float) -> Foot:
        """Newton's method along the line: its cost does not depend on how close vertices are."""
        index = self._segment(near_m)
        best = foot = self._foot(frame, index, index + 1)
        tried = [index]
        while len(tried) < 12:
            if self.vertex_m[index] < foot.along_m < self.vertex_m[index + 1]:
                break
            ahead_m = -(self._seen(frame, index) / foot.tangent).real
            index = self._segment(self.vertex_m[index] + ahead_m)
            if index in tried:
                break
            tried.append(index)
            foot = self._foot(frame, index, index + 1)
            if foot.offset_m < best.offset_m:
                best = foot
        return best

    def _seen(self, frame: _Frame, index: int) -> complex:
        """A vertex in the level plane through the frame's point, where geodesics are straight."""
        x, y, z, east_x, east_y, north_x, north_y, north_z = frame
        xyz = self._xyz
        x, y, z = xyz[3 * index] - x, xyz[3 * index + 1] - y, xyz[3 * index + 2] - z
        return complex(x * east_x + y * east_y, x * north_x + y * north_y + z * north_z)

    def _foot(self, frame: _Frame, first: int, last: int) -> Foot:
        start = self._seen(frame, first)
        chord = self._seen(frame, last) - start
        from_m, to_m = self.vertex_m[first], self.vertex_m[last]
        if not chord:
            return Foot(from_m, abs(start), 1)
        share = -(start / chord).real
        inside = 0.0 if share < 0 else 1.0 if share > 1 else share
        if not (first == 0 if share < 0 else to_m == self.length_m):
            share = inside
        return Foot(
            from_m + share * (to_m - from_m), abs(start + inside * chord), chord / abs(chord)
        )
