"""The map: north up, with a scale bar."""

import numpy as np
import shapely

from cabunit.files.markup import svg_text
from cabunit.formats.routes.drawing import signs, svg
from cabunit.formats.routes.drawing.scale import long_unit, round_step
from cabunit.formats.routes.geojson import compass_text
from cabunit.route.geometry import LocalPlane, Points
from cabunit.route.model import Route
from cabunit.units import Units

_MAX_HEIGHT = 420
_MARGIN = 45


def draw_map(route: Route) -> tuple[list[str], float]:
    """The elements, and their height."""
    track = route.track
    plane = LocalPlane(*track.point_at(track.length_m / 2)[:2])
    flat = plane.flatten(track.vertices)
    low, high = flat.min(axis=0), flat.max(axis=0)
    span = np.maximum(high - low, 1.0)
    scale = float(min((svg.RIGHT - svg.LEFT) / span[0], _MAX_HEIGHT / span[1]))
    height = float(span[1] * scale + 2 * _MARGIN)
    centre = np.array([(svg.LEFT + svg.RIGHT) / 2, height / 2])

    def on_page(points: object) -> Points:
        metres = plane.flatten(np.array(points)) - (low + high) / 2
        return np.asarray(metres * (scale, -scale) + centre)

    def at(along_m: float) -> tuple[float, float]:
        x, y = on_page([track.point_at(along_m)[:2]])[0]
        return float(x), float(y)

    parts = [
        svg.line(on_page(a.zone.polygon.exterior.coords), "zone", a.label) for a in route.approaches
    ]
    locations = route.territory.locations if route.territory else ()
    yards = [each for each in locations if each.yard[0] < each.yard[1]]
    parts[:0] = [svg.line(on_page(track.section(*each.yard)), "yard", each.name) for each in yards]
    parts.append(
        svg.line(shapely.LineString(on_page(track.vertices)).simplify(0.2).coords, "track")
    )
    for limit in route.restrictions:
        parts.append(svg.line(on_page(track.section(limit.from_m, limit.to_m)), "restriction"))
    parts += [svg.cross(*at(crossing.along_m), crossing.name) for crossing in route.crossings]
    for sign in route.signs:
        x, y = at(sign.along_m)
        tip = f"{sign.location}: {signs.PLATES[sign.kind][1]}"
        parts.append(svg.line([(x, y - 4), (x, y + 4)], "", tip))
    for along_m in [each.along_m for table in (route.signals, route.indicators) for each in table]:
        x, y = at(along_m)
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5" class="signal"/>')
    labels = svg.Labels()
    for along_m in (0.0, track.length_m):
        x, y = at(along_m)
        posted = route.units.place_text(route.posts.posted_m(along_m))
        inward_y = at(abs(along_m - track.length_m / 20))[1]
        y += -26 if inward_y > y + 5 else 20  # on the side away from the line
        parts.append(labels.place(x, [y], posted))
        where = compass_text(*track.point_at(along_m)[:2])
        parts.append(labels.place(x, [y + 13], where, "quiet"))
    named = {approach.name: approach.points_m for approach in route.approaches}
    named |= {each.loop or each.name: sum(each.yard) / 2 for each in locations}
    for name, along_m in (named | {stop.name: stop.along_m for stop in route.buffer_stops}).items():
        x, y = at(along_m)
        parts.append(labels.place(x, (y - 12, y + 20, y - 24), name))
    return [*parts, *_scale_bar(route.units, scale, height + 12)], height + 24


def _scale_bar(units: Units, pixels_per_m: float, y: float) -> list[str]:
    unit_m, unit = long_unit(units)
    count = round_step(80 / pixels_per_m / unit_m)
    x = svg.LEFT + count * unit_m * pixels_per_m
    return [
        svg.line([(svg.LEFT, y - 5), (svg.LEFT, y), (x, y), (x, y - 5)]),
        svg_text(x + 8, y, f"{count:g} {unit}; north is up", "quiet"),
    ]
