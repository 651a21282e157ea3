"""What a driver can see from the cab: the next indicator or signal, once it is near enough."""

from collections.abc import Iterable

from msgspec import Struct

from cabunit.core.link.messages import Kind, Showing
from cabunit.route.model import Practice, Route
from cabunit.sim.wayside import lamps
from cabunit.sim.wayside.lamps import RED, Aspect
from cabunit.sim.wayside.view import DeviceView

INDICATOR_SIGHTING_M = {Practice.ANPR_749: 800.0, Practice.ESS_08_02: 2500.0}
SIGNAL_SIGHTING_M = 600.0  # our own figure: over ten seconds at 125 mph


class Sighted(Struct, frozen=True):
    name: str
    aspect: Aspect
    distance_m: float
    sighting_m: float


_SIGNAL = {
    "danger": RED,
    "proceed": Aspect("Green", "green"),
    "diverging": Aspect("Green with a junction indicator", "green", white_lights=5),
    "occupied": Aspect("Red with two white lights", "red", white_lights=2),
}
_INDICATOR = {
    Practice.ANPR_749: {
        "stop": RED,
        "main": Aspect("Pulsating white", "white", flashing=True),
        "loop": Aspect("Red with angled white lights", "red", white_lights=3),
    },
    Practice.ESS_08_02: {
        "stop": RED,
        "main": Aspect("Green", "green"),
        "loop": Aspect("Flashing yellow", "yellow", flashing=True),
    },
}


def sighted(
    route: Route, devices: Iterable[DeviceView], front_m: float, facing: int
) -> Sighted | None:
    """The nearest that faces the train and is within its own sighting distance."""
    ends = {f"{each.name} {each.end}": each for each in route.approaches}
    indicators = {each.name: each for each in route.indicators}
    seen = []
    for device in devices:
        if device.along_m is None or device.direction == -facing:
            continue
        if device.kind is Kind.LOOP:
            end = ends[device.name]
            aspect = _INDICATOR[end.practice][device.state]
            sighting_m = end.sighting_m or INDICATOR_SIGHTING_M[end.practice]
        elif device.kind is Kind.INDICATOR:
            one = indicators[device.name]
            aspect, sighting_m = lamps.lamps_of(one, Showing(device.state)), lamps.sighting_m(one)
        elif device.kind is Kind.SIGNAL:
            aspect, sighting_m = _SIGNAL[device.state], SIGNAL_SIGHTING_M
        else:
            continue
        distance_m = facing * (device.along_m - front_m)
        if 0 <= distance_m <= sighting_m:
            seen.append(Sighted(device.name, aspect, distance_m, sighting_m))
    return min(seen, key=lambda each: each.distance_m, default=None)
