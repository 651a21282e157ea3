"""A picture for ui/Desk/Drawing.qml: paths and labels in pixels, coloured by Theme's names."""

from collections.abc import Iterable

Point = tuple[float, float]

_CHARACTER_PX = 6.6
_LINE_PX = 14


class Drawing:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self._paths: dict[tuple[str, float, float, bool], list[str]] = {}
        self._labels: list[dict[str, object]] = []
        self._taken: list[tuple[float, float, float]] = []  # each label's left, right and y

    def line(
        self,
        points: Iterable[Point],
        colour: str,
        width: float = 1.0,
        *,
        fill: float = 0.0,
        dashed: bool = False,
    ) -> None:
        """`fill` is the opacity of the inside. Lines of one style are drawn with its first."""
        if path := "L".join(f"{x:.1f} {y:.1f}" for x, y in points):
            style = colour, width, fill, dashed
            self._paths.setdefault(style, []).append(f"M{path}{'Z' if fill else ''}")

    def dot(self, at: Point, radius: float, colour: str, *, hollow: bool = False) -> None:
        arc = f"a{radius} {radius} 0 1 0"
        path = f"M{at[0] - radius:.1f} {at[1]:.1f}{arc} {2 * radius} 0{arc} {-2 * radius} 0Z"
        self._paths.setdefault((colour, 2.0, 0.0 if hollow else 1.0, False), []).append(path)

    def label(self, at: Point, text: str, colour: str = "muted", anchor: float = 0.5) -> bool:
        """`anchor` is the share of it left of `at`. It is left out if it has no room."""
        (x, y), width = at, len(text) * _CHARACTER_PX
        left = x - anchor * width
        inside = left >= 0 and left + width <= self.width and 7 <= y <= self.height - 7
        if not inside or any(
            left < right + 4 and other < left + width + 4 and abs(y - other_y) < _LINE_PX
            for other, right, other_y in self._taken
        ):
            return False
        self._taken.append((left, left + width, y))
        place = {"x": round(x), "y": round(y), "anchor": anchor}
        self._labels.append({**place, "text": text, "colour": colour})
        return True

    def view(self) -> dict[str, object]:
        keys = ("colour", "width", "fill", "dashed")
        layers = [
            {**dict(zip(keys, style, strict=True)), "path": "".join(paths)}
            for style, paths in self._paths.items()
        ]
        return {"layers": layers, "labels": self._labels}
