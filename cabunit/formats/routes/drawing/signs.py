"""The plates of train order signs, and the symbols of indicators."""

from cabunit.files.markup import safe, svg_text
from cabunit.formats.routes.drawing import svg
from cabunit.route.indicators import IndicatorKind
from cabunit.route.signs import SignKind

PLATE_WIDTH, PLATE_HEIGHT = 22, 13
PLATES = {
    SignKind.LOCATION_AHEAD: ("LA", "Location Ahead"),
    SignKind.LANDMARK: ("LM", "Landmark"),
    SignKind.YARD_LIMIT: ("YL", "Yard Limit"),
    SignKind.SHUNT_LIMIT: ("SL", "Shunt Limit"),
    SignKind.CLEARANCE_POST: ("CP", "Clearance post"),
    SignKind.BEGIN_TOW: ("B", "Begin train orders"),
    SignKind.END_TOW: ("E", "End train orders"),
    SignKind.CONTROL_BOUNDARY: ("CB", "Control boundary"),
    SignKind.STOP: ("S", "STOP"),
}
_WARNINGS = (SignKind.LOCATION_AHEAD, SignKind.LANDMARK)


def plate(x: float, y: float, kind: SignKind, tip: str = "") -> str:
    style = "warning" if kind in _WARNINGS else "stop" if kind is SignKind.STOP else "limit"
    corner = f'x="{x - PLATE_WIDTH / 2:.1f}" y="{y - PLATE_HEIGHT / 2:.1f}"'
    shape = f'<rect {corner} width="{PLATE_WIDTH}" height="{PLATE_HEIGHT}" class="plate {style}"/>'
    title = f"<title>{safe(tip)}</title>" if tip else ""
    return f"<g>{title}{shape}{svg_text(x, y + 4, PLATES[kind][0], 'middle')}</g>"


def indicator(x: float, y: float, kind: IndicatorKind, way: int, tip: str = "") -> str:
    """A mechanical one is a diamond, since it faces both ways. A repeater is hollow."""
    if kind.mechanical:
        corners = [(x - 4, y), (x, y - 4), (x + 4, y), (x, y + 4), (x - 4, y)]
        return svg.line(corners, "mechanical", tip)
    if kind is IndicatorKind.REPEATER:
        return svg.line([(x, y - 4), (x + 8 * way, y), (x, y + 4), (x, y - 4)], "repeater", tip)
    return svg.arrow(x, y, way, tip)
