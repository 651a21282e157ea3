"""The whole drawing, as one file that needs nothing else."""

from collections.abc import Callable
from functools import partial

from cabunit.files.markup import safe, svg_text
from cabunit.formats.routes.drawing import signs, svg
from cabunit.formats.routes.drawing.diagram import draw_strips, strip_height
from cabunit.formats.routes.drawing.map import draw_map
from cabunit.formats.routes.summary import summary
from cabunit.route.indicators import IndicatorKind
from cabunit.route.model import Route

_HEADING_HEIGHT, _KEY_HEIGHT, _KEY_ROW_HEIGHT = 70, 50, 24


def route_svg(route: Route) -> str:
    map_parts, map_height = draw_map(route)
    blocks = [
        (_heading(route), _HEADING_HEIGHT),
        (map_parts, map_height),
        (_key(), _KEY_HEIGHT),
        *((row, _KEY_ROW_HEIGHT) for row in _key_of_signs(route)),
        *((strip, strip_height(route)) for strip in draw_strips(route)),
    ]
    groups, height = [], 0.0
    for parts, block_height in blocks:
        groups += [f'<g transform="translate(0 {height:.0f})">', *filter(None, parts), "</g>"]
        height += block_height
    size = f'width="{svg.WIDTH}" height="{height:.0f}"'
    view = f'viewBox="0 0 {svg.WIDTH} {height:.0f}"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} {view}>',
            f"<style>{svg.STYLE}</style>",
            f'<rect {size} fill="white"/>',
            *groups,
            "</svg>\n",
        ]
    )


def route_html(route: Route) -> str:
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n'
        f"<title>{safe(route.name)}</title>\n"
        "<style>svg { display: block; margin: auto; max-width: 100%; height: auto }</style>\n"
        f"{route_svg(route)}</html>\n"
    )


def _heading(route: Route) -> list[str]:
    return [
        svg_text(svg.LEFT, 38, route.name, "heading"),
        svg_text(svg.LEFT, 58, summary(route), "quiet"),
    ]


def _key() -> list[str]:
    y = 28
    strokes = {
        "speed": "line speed →, or both",
        "speed one-way": "line speed ←",
        "restriction": "temporary restriction",
        "zone": "strike-in zone",
    }
    places = [svg.LEFT + 165 * n for n in range(6)]
    symbols = [
        svg.line([(x, y), (x + 22, y)], style) for x, style in zip(places, strokes, strict=False)
    ]
    symbols += svg.arrow(places[4] + 12, y, 1), svg.cross(places[5] + 16, y)
    names = *strokes.values(), "signal or indicator", "level crossing"
    return symbols + [svg_text(x + 28, y + 4, name) for x, name in zip(places, names, strict=True)]


def _key_of_signs(route: Route) -> list[list[str]]:
    """Rows of those that the route has."""
    y, used = 4, {sign.kind for sign in route.signs}
    entries: list[tuple[Callable[[float], str], str]] = [
        (partial(signs.plate, y=y, kind=kind), words)
        for kind, (_, words) in signs.PLATES.items()
        if kind in used
    ]
    for kind, words in (
        (IndicatorKind.MECHANICAL_POINT, "mechanical indicator"),
        (IndicatorKind.REPEATER, "repeater"),
    ):
        if any(
            each.kind is kind or each.kind.mechanical & kind.mechanical for each in route.indicators
        ):
            entries.append((partial(signs.indicator, y=y, kind=kind, way=1), words))
    rows: list[list[str]] = []
    for count, (draw, words) in enumerate(entries):
        rows += [[]] if count % 6 == 0 else []
        x = svg.LEFT + 165 * (count % 6)
        rows[-1] += draw(x + 11), svg_text(x + 28, y + 4, words)
    return rows
