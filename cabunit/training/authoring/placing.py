"""What one click on the map puts down: a layout that the standards accept, to be adjusted."""

from collections.abc import Sequence
from itertools import count

from cabunit.errors import InputError
from cabunit.route.model import Route
from cabunit.training.authoring.route_items import Item
from cabunit.units import Units

_LOOP_M = 2000.0  # between its points
_MLI_M = 20.0  # before the points
_ZONE_OUT_M, _ZONE_M = 7000.0, 2000.0  # ANPR 749: it starts 5 to 8 km out, and is 2 km long
_RUN_UP_M = 800.0  # before a zone, for a lesson to start on
_LEAST_OUT_M = 1000.0
_LIMIT_M = 1000.0


def new_items(tool: str, at_m: float, route: Route, items: Sequence[Item]) -> list[Item]:
    rising = route.posts.sense(at_m) > 0
    if tool == "loop":
        return _loop(at_m, route, _unused("LOOP ", items))
    if tool == "signal":
        way = "increasing" if rising else "decreasing"
        return [Item(tool, {"": at_m}, {"name": _unused("S", items), "direction": way})]
    if tool == "crossing":
        cells = {"name": _unused("ROAD ", items), "approach_m": "1100", "island_m": "20"}
        return [Item(tool, {"": at_m}, cells)]
    if tool == "sign":  # for the nearest loop, and the trains that come towards it
        loops = [item for item in items if item.kind == "loop"]
        near = min(loops, key=lambda item: abs(item.along_m - at_m), default=None)
        way = (
            "increasing"
            if (near is None or near.facing(route.posts) > 0) == rising
            else "decreasing"
        )
        location = near.cells["name"] if near else "PLACE"
        return [
            Item(
                tool, {"": at_m}, {"location": location, "sign": "location_ahead", "direction": way}
            )
        ]
    from_m = max(min(at_m, route.track.length_m - _LIMIT_M), 0.0)
    places_m = {"from": from_m, "to": min(from_m + _LIMIT_M, route.track.length_m)}
    return [Item(tool, places_m, {"speed": "60" if route.units is Units.KMH else "40"})]


def with_zone_at(at_m: float, route: Route, items: Sequence[Item]) -> tuple[int, Item]:
    """The loop end that a train here comes to next, with its zone starting here."""
    ahead = [
        (room_m, index)
        for index, item in enumerate(items)
        if item.kind == "loop"
        and (room_m := item.facing(route.posts) * (item.places_m["mli"] - at_m)) > 0
    ]
    if not ahead:
        raise InputError("a zone belongs to a loop; place the loop first, then click before it")
    room_m, index = min(ahead)
    end_m = at_m + items[index].facing(route.posts) * min(_ZONE_M, room_m / 2)
    return index, items[index].with_places({"zone_start": at_m, "zone_end": end_m})


def _loop(at_m: float, route: Route, name: str) -> list[Item]:
    """Each end that has room for a zone."""
    ends, length_m = [], route.track.length_m
    half_m = min(_LOOP_M, length_m / 3) / 2
    at_m = max(min(at_m, length_m - half_m), half_m)
    bearing_deg = route.track.point_at(at_m)[2]
    for way in (1, -1):
        points_m = at_m - way * half_m
        out_m = min(_ZONE_OUT_M, (points_m if way > 0 else length_m - points_m) - _RUN_UP_M)
        if out_m < _LEAST_OUT_M:
            continue
        back_m = {"points": 0, "mli": _MLI_M, "zone_start": out_m}
        back_m["zone_end"] = max(out_m - _ZONE_M, out_m / 2)
        end = ("SOUTH", "WEST", "NORTH", "EAST")[(round(bearing_deg / 90) + 1 - way) % 4]
        places_m = {stem: points_m - way * each_m for stem, each_m in back_m.items()}
        ends.append(Item("loop", places_m, {"name": name, "end": end, "practice": "anpr-749"}))
    if not ends:
        needed_km = (_RUN_UP_M + _LEAST_OUT_M) / 1000
        raise InputError(
            f"no room for a zone: a loop needs {needed_km:g} km of line before its points"
        )
    return ends if len(ends) > 1 else [ends[0].with_cells(loop_length_m=f"{2 * half_m:.0f}")]


def _unused(prefix: str, items: Sequence[Item]) -> str:
    taken = {item.cells.get("name", "").upper() for item in items}
    return next(name for n in count(1) if (name := f"{prefix}{n}") not in taken)
