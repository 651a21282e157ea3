"""track.geojson."""

import numpy as np

from cabunit.errors import InputError
from cabunit.formats.routes.geojson import read_features, require_degrees
from cabunit.route.geometry import Points
from cabunit.route.track import Track

MAX_LENGTH_M = 20_000_000.0


def read_track(data: bytes, name: str) -> Track:
    features, crs = read_features(data, name)
    lines = [feature for feature in features if feature.kind == "LineString"]
    if len(lines) != 1:
        advice = "; `cabunit route new` finds a path through them" if lines else ""
        raise InputError(f"{name}: needs one LineString, but has {len(lines) or 'none'}{advice}")
    points = lines[0].points()
    if len(points):
        require_degrees(points, name, crs)
    return track_through(points, name)


def track_through(points: Points, name: str) -> Track:
    if len(points) < 2 or not np.ptp(points, axis=0).any():
        raise InputError(f"{name}: the line needs at least two different vertices")
    track = Track(points)
    if not 1 <= track.length_m <= MAX_LENGTH_M:
        raise InputError(
            f"{name}: the line is {track.length_m / 1000:,.3f} km long; the limits are 1 m and "
            f"{MAX_LENGTH_M / 1000:,.0f} km"
        )
    return track
