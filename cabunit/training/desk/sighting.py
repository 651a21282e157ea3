"""What a driver can see from the cab: the next indicator or signal, once it is near enough."""

from collections.abc import Iterable

from msgspec import Struct

from cabunit.core.link.messages import Kind
from cabunit.route.model import Practice, Route
from cabunit.sim.wayside.view import DeviceView

INDICATOR_SIGHTING_M = {Practice.ANPR_749: 800.0, Practice.ESS_08_02: 2500.0}
SIGNAL_SIGHTING_M = 600.0  # our own figure: over ten seconds at 125 mph


class Aspect(Struct, frozen=True):
    """Only what the lamps show. Why they show it cannot be seen from a cab."""

    words: str
    colour: str
    flashing: bool = False
    white_lights: int = 0  # in a slanting row


class Sighted(Struct, frozen=True):
    name: str
    aspect: Aspect
    distance_m: float
    sighting_m: float


_RED = Aspect("Red", "red")
_SIGNAL = {
    "danger": _RED,
    "proceed": Aspect("Green", "green"),
    "diverging": Aspect("Green with a junction indicator", "green", white_lights=5),
    "occupied": Aspect("Red with two white lights", "red", white_lights=2),
}
_INDICATOR = {
    Practice.ANPR_749: {
        "stop": _RED,
        "main": Aspect("Pulsating white", "white", flashing=True),
        "loop": Aspect("Red with angled white lights", "red", white_lights=3),
    },
    Practice.ESS_08_02: {
        "stop": _RED,
        "main": Aspect("Green", "green"),
        "loop": Aspect("Flashing yellow", "yellow", flashing=True),
    },
}


def sighted(
    route: Route, devices: Iterable[DeviceView], front_m: float, facing: int
) -> Sighted | None:
    """The nearest that faces the train and is within its own sighting distance."""
    practices = {f"{each.name} {each.end}": each.practice for each in route.approaches}
    seen = []
    for device in devices:
        if device.along_m is None or device.direction != facing:
            continue
        if device.kind is Kind.LOOP:
            practice = practices[device.name]
            aspects, sighting_m = _INDICATOR[practice], INDICATOR_SIGHTING_M[practice]
        elif device.kind is Kind.SIGNAL:
            aspects, sighting_m = _SIGNAL, SIGNAL_SIGHTING_M
        else:
            continue
        distance_m = facing * (device.along_m - front_m)
        if 0 <= distance_m <= sighting_m:
            seen.append(Sighted(device.name, aspects[device.state], distance_m, sighting_m))
    return min(seen, key=lambda each: each.distance_m, default=None)
