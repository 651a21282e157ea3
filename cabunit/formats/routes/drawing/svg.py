"""The shapes and style of a route's drawing."""

from collections.abc import Iterable

from cabunit.files.markup import safe, svg_text

WIDTH, LEFT, RIGHT = 1200, 70, 1160
CHAR_WIDTH = 7.6  # of 11 px capitals in DejaVu Sans, the widest of the usual fonts

STYLE = """
text { font: 11px sans-serif; fill: #1d2733 }
.heading { font-size: 22px; font-weight: bold }
.quiet { fill: #5d6b7a }
.middle { text-anchor: middle }
.end { text-anchor: end }
polyline { fill: none; stroke: #1d2733; stroke-linejoin: round }
.grid { stroke: #d9dfe5 }
.track { stroke-width: 2.5 }
.speed { stroke: #1463b8; stroke-width: 2 }
.one-way { stroke-dasharray: 5 3 }
.restriction { stroke: #d06a00; stroke-width: 4 }
.zone { stroke: #2e9a55; stroke-width: 7 }
.crossing { stroke: #8039b5; stroke-width: 2 }
.buffer { stroke: #c62828; stroke-width: 4 }
.signal { fill: #c62828; stroke: none }
.yard { stroke: #dbe8f6; stroke-width: 22 }
.post { stroke: #9aa5b1 }
.plate { stroke: #1d2733; fill: white }
.warning { fill: #ffe27a }
.stop { fill: #ff9d94 }
.mechanical { fill: #1d2733 }
.repeater { stroke: #c62828; fill: white }
.place { font-weight: bold }
.gradient { stroke: #8a6d3b; stroke-width: 1.5 }
"""


def line(points: Iterable[Iterable[float]], style: str = "", tip: str = "") -> str:
    pairs = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    title = f"<title>{safe(tip)}</title>" if tip else ""
    return f'<polyline points="{pairs}" class="{style}">{title}</polyline>'


def arrow(x: float, y: float, direction: int, tip: str = "") -> str:
    """A signal, pointing the way its trains travel."""
    return line([(x, y - 4), (x + 8 * direction, y), (x, y + 4)], "signal", tip)


def cross(x: float, y: float, tip: str = "") -> str:
    corners = [(x - 4, y - 4), (x + 4, y + 4), (x, y), (x + 4, y - 4), (x - 4, y + 4)]
    return line(corners, "crossing", tip)


class Labels:
    """Places centred labels, leaving out any that would cover an earlier one."""

    def __init__(self) -> None:
        self._taken: list[tuple[float, float, float]] = []

    def place(self, x: float, rows: Iterable[float], content: str, style: str = "") -> str:
        half = len(content) * CHAR_WIDTH / 2 + 2
        x = min(max(x, half), WIDTH - half)
        for y in rows:
            if all(abs(x - tx) > half + th or abs(y - ty) > 11 for tx, ty, th in self._taken):
                self._taken.append((x, y, half))
                return svg_text(x, y, content, f"middle {style}")
        return ""
