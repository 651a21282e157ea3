"""The cost of one fix, from its bytes to whether it is in a strike-in zone."""

import time
from collections.abc import Callable

import numpy as np
import pynmea2
import shapely
from msgspec import Struct
from pyproj import Transformer

from cabunit.core.position.locator import Locator
from cabunit.core.position.nmea import NmeaReader
from cabunit.route.track import Track
from cabunit.route.zones import Zone, zone_along
from cabunit.sim.receiver import nmea_epoch

_SPEED_MPS = 30.0
_START_M = 150_000.0
_ROUNDS = 5


class PositionFigures(Struct, frozen=True):
    """Microseconds of CPU for each fix, the best of five rounds."""

    small_route_us: float  # 1,000 vertices
    large_route_us: float  # 100,000 vertices
    plain_us: float  # pynmea2, pyproj and LineString.project on the large route

    @property
    def times_faster(self) -> float:
        return self.plain_us / self.large_route_us

    @property
    def growth(self) -> float:
        return self.large_route_us / self.small_route_us


class _Run:
    """A train that passes through a zone on a winding line of about 300 km."""

    def __init__(self, vertices: int, fixes: int) -> None:
        lons = np.linspace(132.0, 135.0, vertices)
        self.track = Track(np.column_stack((lons, -31 + 0.02 * np.sin(lons * 40))))
        length_m = fixes * _SPEED_MPS
        self.zone: Zone = zone_along(
            self.track, _START_M + length_m / 3 + 15, _START_M + 2 * length_m / 3 + 15, 60.0
        )
        self.epochs = []
        for second in range(fixes):
            lon, lat, bearing_deg = self.track.point_at(_START_M + second * _SPEED_MPS)
            self.epochs.append(nmea_epoch(lon, lat, _SPEED_MPS, bearing_deg, 1.8e9 + second))
        self._to_grid = Transformer.from_crs(4326, 28353, always_xy=True)
        self._line = shapely.LineString(
            np.column_stack(self._to_grid.transform(*self.track.vertices.T))
        )

    def unit(self) -> int:
        reader, locator = NmeaReader(), Locator(self.track)
        inside = 0
        for now_s, data in enumerate(self.epochs):
            for arrived_s, fix in reader.feed(now_s, data):
                locator.add_fix(arrived_s, fix)
            place = locator.position(now_s).place
            inside += bool(place and place.trusted and self.zone.contains(place.lon, place.lat))
        return inside

    def plain(self) -> int:
        inside = 0
        for data in self.epochs:
            _, rmc = (pynmea2.parse(line, check=True) for line in data.decode().splitlines())
            lon, lat = rmc.longitude, rmc.latitude
            self._line.project(shapely.Point(self._to_grid.transform(lon, lat)))
            inside += self.zone.contains(lon, lat)
        return inside


def measure_position(fixes: int = 300) -> PositionFigures:
    """The three take turns in one process, so that they share whatever else the machine does."""
    small, large = _Run(1_000, fixes), _Run(100_000, fixes)
    ways: list[Callable[[], int]] = [small.unit, large.unit, large.plain]
    best_s = [float("inf")] * len(ways)
    counts = set()
    for _ in range(_ROUNDS):
        for index, way in enumerate(ways):
            started_s = time.process_time()
            counts.add(way())
            best_s[index] = min(best_s[index], time.process_time() - started_s)
    if len(counts) != 1 or 0 in counts:
        raise RuntimeError(f"the methods disagree on how many fixes are in the zone: {counts}")
    return PositionFigures(*(seconds / fixes * 1e6 for seconds in best_s))
