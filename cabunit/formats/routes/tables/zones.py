"""zones.geojson: polygons drawn in a GIS, in place of the zones derived from loops.csv."""

import re

import numpy as np
import shapely
from msgspec.structs import replace

from cabunit.errors import InputError
from cabunit.files.text import shown
from cabunit.formats.routes.geojson import Feature, read_features, require_degrees
from cabunit.formats.routes.tables.reader import Reader
from cabunit.route.geometry import LocalPlane, steps_m
from cabunit.route.model import Approach
from cabunit.route.zones import Zone

_REACH_M = 20_000.0  # how far before its MLI a zone is looked for


def end_name(text: str) -> str:
    """The screen adds END itself."""
    return re.sub(r"(?i) end$", "", text)


class DrawnZones:
    """Other kinds of feature are passed over, so an edited `route export` will do."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._unused: dict[tuple[str, str], tuple[str, shapely.Polygon]] = {}
        if "zones.geojson" not in reader.sources:
            return
        path = reader.path("zones.geojson")
        with reader.report.collecting():
            features, crs = read_features(reader.sources["zones.geojson"], path)
            areas = [feature for feature in features if feature.kind == "Polygon"]
            if not areas:
                reader.report.warnings.append(f"{path}: holds no polygon, so replaces no zone")
            for feature in areas:
                with reader.report.collecting():
                    self._add(feature, crs)

    def _add(self, feature: Feature, crs: str | None) -> None:
        tags = {key.lower(): str(v).strip() for key, v in feature.properties.items() if v}
        if "name" not in tags or "end" not in tags:
            raise InputError(f"{feature.origin}: needs the properties name and end of loops.csv")
        key = tags["name"].casefold(), end_name(tags["end"]).casefold()
        if key in self._unused:
            raise InputError(f"{feature.origin}: a second polygon for {shown(' '.join(key))}")
        rings = feature.rings()
        for ring in rings:
            require_degrees(ring, feature.origin, crs)
        polygon = shapely.Polygon(rings[0], rings[1:])
        if not polygon.is_valid:
            reason = shapely.is_valid_reason(polygon).lower()
            raise InputError(f"{feature.origin}: not a valid polygon: {reason}")
        self._unused[key] = feature.origin, polygon

    def applied(self, approach: Approach) -> Approach:
        """The zone's edges become the places where the track enters and leaves the polygon."""
        drawn = self._unused.pop((approach.name.casefold(), approach.end.casefold()), None)
        if drawn is not None:
            with self._reader.report.collecting():
                start_m, end_m = self._edges_m(approach, *drawn)
                zone = Zone(drawn[1])
                return replace(approach, zone=zone, zone_start_m=start_m, zone_end_m=end_m)
        return approach

    def _edges_m(
        self, approach: Approach, origin: str, polygon: shapely.Polygon
    ) -> tuple[float, float]:
        track, direction = self._reader.track, approach.direction
        assert track is not None
        far_m = self._reader.clamped_m(approach.mli_m - direction * _REACH_M)
        points = np.array(track.section(far_m, approach.mli_m))[::direction]
        plane = LocalPlane(*track.point_at(approach.zone_end_m)[:2])
        line = shapely.LineString(plane.flatten(points))
        area = shapely.make_valid(shapely.transform(polygon, plane.flatten))
        if area.intersects(shapely.Point(line.coords[-1])):
            raise InputError(f"{origin}: the zone of {approach.label} reaches its MLI")
        inside = shapely.line_merge(line.intersection(area))
        if inside.length < 1:
            raise InputError(
                f"{origin}: the polygon is off the track in the {_REACH_M / 1000:g} km before "
                f"the MLI of {approach.label}"
            )
        if not isinstance(inside, shapely.LineString):
            raise InputError(f"{origin}: the track leaves the zone and enters it again")
        scale = direction * float(steps_m(points).sum()) / line.length
        runs_m = sorted(line.project(shapely.Point(inside.coords[i])) for i in (0, -1))
        return far_m + runs_m[0] * scale, far_m + runs_m[1] * scale

    def refuse_unused(self) -> None:
        for key, (origin, _) in self._unused.items():
            self._reader.report.errors.append(
                f"{origin}: loops.csv has no row for {shown(' '.join(key).upper())}"
            )
