"""The first text of a lesson that has no file yet."""

from math import floor
from pathlib import Path

from cabunit.core.braking.stopping_distance import stopping_distance_m
from cabunit.core.braking.train import Train
from cabunit.errors import InputError
from cabunit.files.disk import is_file
from cabunit.formats.routes.folder import find_route
from cabunit.resources import GEODATA_DIR
from cabunit.route.model import Approach, Route
from cabunit.sim.places import along_m, start_at
from cabunit.sim.plant import Start
from cabunit.training.authoring.document import KeyPath, with_item, with_value
from cabunit.training.authoring.scenario_draft import relative_path
from cabunit.training.course import own_folder
from cabunit.training.scenario.format import VERSION

_RUN_UP_M = 400  # to the zone
_UNDER_LIMIT = 0.9


def blank_lesson(title: str, route: Route, sources: tuple[str, str], start: Start) -> str:
    """`sources` are the route's and the train's, as `--route` and `--train` take them."""
    rising = start.direction * route.posts.sense(start.along_m) > 0
    folder, train = find_route(sources[0]), sources[1]
    shipped = GEODATA_DIR in folder.resolve().parents
    lessons = own_folder("lessons")
    return _with(
        "",
        (("version",), VERSION),
        (("title",), title),
        (("route",), folder.name if shipped else relative_path(folder, lessons)),
        (("train",), relative_path(Path(train), lessons) if is_file(train) else train),
        (("start", "place"), round(route.posts.posted_m(start.along_m) / 1000, 6)),
        (("start", "direction"), "increasing" if rising else "decreasing"),
    )


def first_lesson(route: Route, sources: tuple[str, str], train: Train, end: str = "") -> str:
    """To take the loop at that end, or else at the first. With no loop, to drive the line."""
    named = [each for each in route.approaches if f"{each.name} {each.end}" == end]
    if not (loops := named or route.approaches):
        start = start_at(route, train, None, None, 0.0)
        return blank_lesson(f"Drive {route.name}", route, sources, start)
    loop = loops[0]
    end = f"{loop.name} {loop.end}"
    place, speed = _approach(route, train, loop, end)
    territory = route.territory.locations if route.territory else ()
    ordered = next((each.name for each in territory if each.loop == loop.name), None)
    if ordered:  # a train needs its order before it moves
        speed = 0
    start = start_at(route, train, place, None, speed)
    briefing = (
        f"Take the loop at {loop.name}. Set the points from the cab, then enter on the indicator."
    )
    text = _with(
        blank_lesson(f"Take the loop at {loop.name}, on {route.name}", route, sources, start),
        (("briefing",), briefing),
        (("start", "place"), place),
        (("start", "direction"), None),
        (("start", "speed"), speed),
        (("driver", "takes_loops"), True),
        (("end", "place"), f"200 m after {end} points"),
    )
    if ordered:
        text = with_value(text, ("driver", "accepts_orders"), True)
        text = with_item(text, "trigger", {"order": {"to": ordered, "track": "loop"}})
    turnout = round(route.units.from_mps(loop.turnout_mps))
    for expect in (
        {"happens": {"event": "icaps", "text": "REQUEST ACKNOWLEDGED"}},
        {"device": end, "shows": "loop", "rule": "The route sets after the time release"},
        {"passes": f"{end} points", "below": turnout, "rule": "The turnout speed"},
        {"never": {"event": "brake", "demand": "emergency"}},
    ):
        text = with_item(text, "expect", expect)
    return with_item(text, "criterion", {"name": "enter_loop", "takes_loop": end})


def _approach(route: Route, train: Train, loop: Approach, end: str) -> tuple[str, float]:
    """At a little under the limit if there is room to, or else from a stand inside the zone."""
    place = f"{_RUN_UP_M} m before {end} zone"
    try:
        at_m = along_m(route, place, loop.direction)
        low_m, high_m = sorted((at_m - loop.direction * train.length_m, loop.zone_end_m))
        limits_mps = [
            each.speed_mps
            for each in (*route.speeds, *route.restrictions)
            if each.direction in (None, loop.direction)
            and each.from_m < high_m
            and each.to_m > low_m
        ]
        top = route.units.from_mps(min([train.max_speed_mps, *limits_mps]))
        speed = floor(top * _UNDER_LIMIT / 5) * 5
        room_m = abs(loop.mli_m - loop.zone_start_m) - _RUN_UP_M  # a request makes the MLI a stop
        while speed and stopping_distance_m(train, route.units.to_mps(speed)) > room_m:
            speed -= 5
        start_at(route, train, place, None, speed)
    except InputError:
        return f"50 m after {end} zone", 0
    return place, speed


def _with(text: str, *changes: tuple[KeyPath, object]) -> str:
    for path, value in changes:
        text = with_value(text, path, value)
    return text
