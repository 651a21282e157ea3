"""What a driver can see from the cab, of the railway as it really is."""

from collections.abc import Iterator, Sequence

from msgspec import Struct
from msgspec.structs import replace

from cabunit.core.link.messages import Kind, Showing
from cabunit.record.frame import Frame
from cabunit.route.model import Practice, Route
from cabunit.sim.wayside import lamps
from cabunit.sim.wayside.lamps import RED, Aspect
from cabunit.sim.wayside.view import DeviceView
from cabunit.training.desk.boards import LONGEST_WARNING_M, boards

INDICATOR_SIGHTING_M = {Practice.ANPR_749: 800.0, Practice.ESS_08_02: 2500.0}
# Our own figures.
SIGNAL_SIGHTING_M = 600.0  # over ten seconds at 125 mph; a crossing's lights too
BOARD_SIGHTING_M = 400.0
POINTS_SIGHTING_M = 150.0
TRAIN_SIGHTING_M = 2000.0


class Sighted(Struct, frozen=True):
    shape: str  # lamp, crossing, points, train, or a board's
    words: str
    distance_m: float
    face: str = ""  # what is written on a board; how anything else looks
    aspect: Aspect | None = None
    track: int = 0  # of a train: 1 on the loop beside us, -1 on the main line beside us


_AT_STOP = ("danger", "occupied")
_SIGNAL = {
    "danger": RED,
    "proceed": Aspect("Green", "green"),
    "occupied": Aspect("Red with two white lights", "red", white_lights=2),
}
_YELLOW = Aspect("Yellow", "yellow")
_DOUBLE_YELLOW = Aspect("Double yellow", "yellow", lamps=2)
_FLASHING_YELLOW = Aspect("Flashing yellow", "yellow", flashing=True)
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
# An eye cannot tell whether points are locked.
_LIES = {"normal": "main", "unlocked": "main", "reverse": "turnout"}
_LIE_WORDS = {
    "main": "lie for the main line",
    "turnout": "lie for the turnout",
    "open": "stand open",
}


def in_view(route: Route, devices: Sequence[DeviceView], frame: Frame) -> list[Sighted]:
    """Nearest first. A log has no truth but its fixes, so its view is from those."""
    if (place := frame.place) is None:
        return []
    front_m, facing = place.front_m, place.facing
    seen = [
        *_lamps(route, devices, front_m, facing),
        *_on_the_track(route, devices, front_m, facing),
        *_trains(frame, front_m, facing),
    ]
    for board in boards(route, facing, frame.restrictions):
        if 0 <= (distance_m := board.x_m - facing * front_m) <= BOARD_SIGHTING_M:
            seen.append(Sighted(board.shape, board.words, distance_m, board.face))
    return sorted(seen, key=lambda each: each.distance_m)


def sighted(
    route: Route, devices: Sequence[DeviceView], front_m: float, facing: int
) -> Sighted | None:
    """The nearest signal or indicator."""
    seen = _lamps(route, devices, front_m, facing)
    return min(seen, key=lambda each: each.distance_m, default=None)


def _lamps(
    route: Route, devices: Sequence[DeviceView], front_m: float, facing: int
) -> Iterator[Sighted]:
    """Those that face the train and are within their own sighting distance."""
    ends = {f"{each.name} {each.end}": each for each in route.approaches}
    indicators = {each.name: each for each in route.indicators}
    ahead = [
        (facing * (device.along_m - front_m), device)
        for device in devices
        if device.along_m is not None and device.direction != -facing
    ]
    ahead = sorted((pair for pair in ahead if pair[0] >= 0), key=lambda pair: pair[0])
    signals = [device for _, device in ahead if device.kind is Kind.SIGNAL]
    for distance_m, device in ahead:
        if device.kind is Kind.LOOP:
            end = ends[device.name]
            aspect = _INDICATOR[end.practice][device.state]
            sighting_m = end.sighting_m or INDICATOR_SIGHTING_M[end.practice]
        elif device.kind is Kind.INDICATOR:
            one = indicators[device.name]
            aspect, sighting_m = lamps.lamps_of(one, Showing(device.state)), lamps.sighting_m(one)
        elif device.kind is Kind.SIGNAL and distance_m <= SIGNAL_SIGHTING_M:
            aspect = _signal_aspect(route, signals[signals.index(device) :], facing)
            sighting_m = SIGNAL_SIGHTING_M
        else:
            continue
        if distance_m <= sighting_m:
            aspect = _YELLOW if device.yellow else aspect
            yield Sighted("lamp", f"{device.name}: {aspect.words}", distance_m, aspect=aspect)


def _signal_aspect(route: Route, signals: Sequence[DeviceView], facing: int) -> Aspect:
    """Of the first of these. The wayside sends only stop or go, so caution is from those beyond."""
    own, *beyond = signals[:3]
    if own.state in _AT_STOP:
        return _SIGNAL[own.state]
    assert own.along_m is not None
    x_m = facing * own.along_m
    rows = [(facing * each.along_m, each.state) for each in beyond if each.along_m is not None]
    rows += (
        (facing * each.along_m, "danger")
        for each in route.buffer_stops
        if each.direction == facing and facing * each.along_m > x_m
    )
    rows.sort()
    aspect = _SIGNAL["proceed"]
    if route.territory:  # no signal reads across train order territory
        spans = [sorted((own.along_m, facing * at_m)) for at_m, _ in rows]
        rows = [r for r, s in zip(rows, spans, strict=True) if not route.territory.touches(*s)]
    if rows and rows[0][1] in _AT_STOP:
        aspect = _YELLOW
    elif rows[1:] and rows[1][1] in _AT_STOP and rows[1][0] - rows[0][0] < LONGEST_WARNING_M:
        aspect = _DOUBLE_YELLOW  # the single yellow alone would be too late
    elif rows and rows[0][1] == "diverging":
        aspect = _FLASHING_YELLOW
    if own.state == "diverging":
        return replace(aspect, words=f"{aspect.words} with a junction indicator", white_lights=5)
    return aspect


def _on_the_track(
    route: Route, devices: Sequence[DeviceView], front_m: float, facing: int
) -> Iterator[Sighted]:
    points_m = {f"{each.name} {each.end}": each.points_m for each in route.approaches}
    for device in devices:
        if device.along_m is None:
            continue
        at_m = points_m[device.name] if device.kind is Kind.LOOP else device.along_m
        distance_m = facing * (at_m - front_m)
        if device.kind is Kind.CROSSING and 0 <= distance_m <= SIGNAL_SIGHTING_M:
            face, words = ("warning", "flashing") if device.warning else ("open", "NOT flashing")
            yield Sighted("crossing", f"Crossing {device.name}: lights {words}", distance_m, face)
        elif device.kind in (Kind.LOOP, Kind.POINTS) and 0 <= distance_m <= POINTS_SIGHTING_M:
            lie = _LIES.get(device.points or device.state, "open")
            yield Sighted("points", f"Points {device.name} {_LIE_WORDS[lie]}", distance_m, lie)


def _trains(frame: Frame, front_m: float, facing: int) -> Iterator[Sighted]:
    """One alongside stays in view until its far end has gone by."""
    for other in frame.others:
        ends_m = other.front_m, other.front_m - other.facing * other.length_m
        near_m, far_m = sorted(facing * (end_m - front_m) for end_m in ends_m)
        if far_m >= 0 and near_m <= TRAIN_SIGHTING_M:
            face = "rear" if other.facing == facing else "front"
            what = f"{other.name}, alongside" if near_m < 0 else f"{other.name}, its {face}"
            where = "in the loop" if other.in_loop else "on the main line"
            words = f"Train {what}, {'moving' if other.speed_mps else 'standing'} {where}"
            track = other.in_loop - frame.in_loop
            yield Sighted("train", words, max(near_m, 0.0), face, track=track)
