"""Strike-in zones as polygons."""

import shapely
from pyproj import Proj

from cabunit.route.track import Track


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
    lon, lat, _ = track.point_at((from_m + to_m) / 2)
    local = Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
    line = shapely.LineString([local(*vertex) for vertex in track.section(from_m, to_m)])
    corridor = line.buffer(half_width_m, cap_style="flat")
    return Zone(shapely.Polygon([local(x, y, inverse=True) for x, y in corridor.exterior.coords]))
