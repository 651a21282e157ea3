"""Strike-in zones as polygons."""

import numpy as np
import shapely

from cabunit.route.geometry import LocalPlane
from cabunit.route.track import Track

_EDGE_M = 500.0  # edges are straight in degrees, so long ones would leave the corridor


class Zone:
    """A polygon in longitude and latitude."""

    def __init__(self, polygon: shapely.Polygon) -> None:
        self.polygon = polygon
        shapely.prepare(polygon)

    def __deepcopy__(self, memo: object) -> "Zone":
        return self

    def contains(self, lon: float, lat: float) -> bool:
        return bool(shapely.contains_xy(self.polygon, lon, lat))


def zone_along(track: Track, from_m: float, to_m: float, half_width_m: float) -> Zone:
    """The corridor either side of the track between two places, cut square at its ends."""
    plane = LocalPlane(*track.point_at((from_m + to_m) / 2)[:2])
    line = shapely.LineString(plane.flatten(np.array(track.section(from_m, to_m))))
    corridor = line.simplify(0.1).buffer(half_width_m, quad_segs=4, cap_style="flat")
    corridor = max(shapely.get_parts(corridor), key=lambda part: part.area)
    return Zone(shapely.transform(corridor.segmentize(_EDGE_M), plane.restore))
