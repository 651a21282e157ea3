"""The route editor's map, and what the pointer does on it."""

from collections.abc import Iterator, Sequence
from math import dist

from cabunit.qt.desk.drawing import Drawing, Point
from cabunit.qt.desk.map_view import Plane, draw_feature, draw_scale_bar
from cabunit.training.authoring.route_draft import RouteDraft
from cabunit.training.authoring.route_items import Item

_GRAB_PX, _LINE_PX = 12, 60  # how near a handle, or the line, a click must be
_LAMP_PX, _LIMIT_PX = 15, 30  # from the line
_NARROWEST_M = 300.0
_COLOURS = {"loop": "green", "signal": "redText", "crossing": "yellow", "sign": "grey"}
_COLOURS |= {"speed": "muted", "restriction": "orange"}


class RouteMap:
    def __init__(self, draft: RouteDraft) -> None:
        self._draft = draft
        self.size: Point = 600.0, 400.0
        self.tool = ""  # what the next click places
        self._stretch_m = 0.0, draft.route.track.length_m
        self._pressed: Point = 0.0, 0.0
        self._held: tuple[int, str] | None = None  # an item and one of its handles
        self._ghost: Item | None = None  # the held item, where it has been dragged to
        self._pan: tuple[Plane, float, float] | None = None  # as it was grabbed

    def pixel_of(self, along_m: float) -> Point:
        return self._plane().beside(along_m)

    def press(self, at: Point) -> None:
        draft, plane = self._draft, self._plane()
        self._pressed, self._held, self._pan = at, None, None
        along_m, off_px = plane.nearest(at)
        if self.tool:
            if off_px <= _LINE_PX:
                tool, self.tool = self.tool, ""
                draft.place(tool, along_m)
            return
        near = [
            (dist(at, point) - (index == draft.selected), index, handle)
            for index, item in enumerate(draft.items)
            for handle, point in self._handles(plane, item)
        ]
        if near and (best := min(near))[0] <= _GRAB_PX:
            self._held, draft.selected = best[1:], best[1]
        else:
            self._pan, draft.selected = (plane, along_m, sum(self._stretch_m) / 2), None

    def drag(self, at: Point) -> None:
        if self._held and (self._ghost or dist(at, self._pressed) > 3):  # a click moves nothing
            self._ghost = self._draft.dragged(*self._held, self._plane().nearest(at)[0])
        elif self._pan:
            plane, grabbed_m, middle_m = self._pan
            self._look(middle_m + grabbed_m - plane.nearest(at)[0], self._span_m)

    def release(self, at: Point) -> None:
        self.drag(at)
        held, ghost = self._held, self._ghost
        self._held = self._ghost = self._pan = None
        if held and ghost:
            self._draft.change(held[0], ghost)

    def zoom(self, factor: float, at: Point | None = None) -> None:
        """About the pointer, or else the selected item."""
        middle_m = fixed_m = sum(self._stretch_m) / 2
        if at:
            fixed_m = self._plane().nearest(at)[0]
        elif self._draft.selected is not None:
            middle_m = fixed_m = self._draft.items[self._draft.selected].along_m
        self._look(fixed_m + (middle_m - fixed_m) / factor, self._span_m / factor)

    def show(self, index: int) -> None:
        self._draft.selected, at_m = index, self._draft.items[index].along_m
        if not self._stretch_m[0] <= at_m <= self._stretch_m[1]:
            self._look(at_m, self._span_m)

    def view(self) -> dict[str, object]:
        route, drawing, plane = self._draft.route, Drawing(*self.size), self._plane()
        items, selected = list(self._draft.items), self._draft.selected
        if self._held and self._ghost:
            items[self._held[0]] = self._ghost
        draw_scale_bar(drawing, route.units, plane.pixels_per_m)
        from_m, to_m = plane.reach_m
        drawing.line(plane.section(from_m, to_m), "disabled", 3)
        self._loops(drawing, plane, items)
        for index in sorted(
            range(len(items)), key=lambda index: index != selected
        ):  # its label first
            places_m = items[index].places_m.values()
            if max(places_m) >= from_m and min(places_m) <= to_m:
                self._item(drawing, plane, items[index])
        for _, point in self._handles(plane, items[selected]) if selected is not None else ():
            drawing.dot(point, 9, "text", hollow=True)
        for end_m in self._stretch_m:
            x, y = plane.beside(end_m)
            text = route.units.place_text(route.posts.posted_m(end_m))
            drawing.label((x, y - 16), text, "disabled")
        return drawing.view()

    @property
    def _span_m(self) -> float:
        return self._stretch_m[1] - self._stretch_m[0]

    def _look(self, middle_m: float, span_m: float) -> None:
        length_m = self._draft.route.track.length_m
        span_m = min(max(span_m, _NARROWEST_M), length_m)
        from_m = min(max(middle_m - span_m / 2, 0.0), length_m - span_m)
        self._stretch_m = from_m, from_m + span_m

    def _plane(self) -> Plane:
        return Plane(self._draft.route, self._stretch_m, Drawing(*self.size))

    def _handles(self, plane: Plane, item: Item) -> Iterator[tuple[str, Point]]:
        places_m, side = item.places_m, item.facing(self._draft.route.posts)
        if item.kind == "loop":
            yield "points", plane.beside(places_m["mli"], _LAMP_PX * side)
            ends_m = {stem: places_m[stem] for stem in ("zone_start", "zone_end")}
            for stem, at_m in {**ends_m, "zone": sum(ends_m.values()) / 2}.items():
                yield stem, plane.beside(at_m, 8 * side)
        elif "from" in places_m:
            for stem, at_m in places_m.items():
                yield stem, plane.beside(at_m, _limit_px(item))
        else:
            yield "", plane.beside(item.along_m, _LAMP_PX * side)

    def _loops(self, drawing: Drawing, plane: Plane, items: Sequence[Item]) -> None:
        points_m: dict[str, list[float]] = {}
        for item in items:
            if item.kind == "loop":
                points_m.setdefault(item.cells["name"].casefold(), []).append(item.along_m)
        for ends_m in points_m.values():
            track = plane.alongside(min(ends_m), max(ends_m), -7)
            if len(ends_m) > 1 and track:
                ends = plane.beside(min(ends_m)), plane.beside(max(ends_m))
                drawing.line([ends[0], *track[1:-1], ends[1]], "disabled", 2)

    def _item(self, drawing: Drawing, plane: Plane, item: Item) -> None:
        places_m, colour = item.places_m, _COLOURS[item.kind]
        side = item.facing(self._draft.route.posts)
        if "from" in places_m:
            off_px, speed = _limit_px(item), item.cells.get("speed", "")
            speed += f" {self._draft.route.units}" * speed[-1:].isdigit()
            band = plane.alongside(places_m["from"], places_m["to"], off_px)
            drawing.line(band, colour, dashed=True)
            for at_m in places_m.values():
                drawing.line(
                    [plane.beside(at_m, -6), plane.beside(at_m, off_px)], colour, dashed=True
                )
                drawing.dot(plane.beside(at_m, off_px), 2, colour)
            middle_m = (
                max(places_m["from"], self._stretch_m[0]) + min(places_m["to"], self._stretch_m[1])
            ) / 2
            drawing.label(plane.beside(middle_m, off_px - 18), speed, colour)
            return
        if item.kind == "loop":
            ends_m = sorted((places_m["zone_start"], places_m["zone_end"]))
            drawing.line(plane.alongside(ends_m[0], ends_m[1], 8 * side), "accent", 7)
        draw_feature(drawing, plane, item.title, places_m.get("mli", item.along_m), side, colour)
        if item.kind == "loop":
            drawing.label(plane.beside(sum(ends_m) / 2, 30 * side), "zone", "accent")


def _limit_px(item: Item) -> float:
    """A long limit, such as the line's own, keeps clear of those that are laid over it."""
    long = item.places_m["to"] - item.places_m["from"] > 5000
    return -_LIMIT_PX - 26 * long
