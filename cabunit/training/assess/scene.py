"""What every criterion looks at: the true train, the lineside, the cab and the driver's hands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf

from msgspec import Struct

from cabunit.core.braking.train import Train
from cabunit.core.events import Event
from cabunit.core.screen.instruments import Reading
from cabunit.judge.hazards import Hazard, Kind, hazards_of
from cabunit.route.model import Route
from cabunit.sim.places import place_text
from cabunit.sim.truth import Truth
from cabunit.sim.vehicles import vehicle_of
from cabunit.sim.wayside.view import DeviceView

REACTION_S = 5.0
RELEASE_S = 30.0  # for which a long train's brake goes on acting after the unit lets it off
OVERRIDES = ("pass_stop_signal", "shunt", "temporary_isolation", "complete_isolation")
_SIGHT_M = 600.0  # every signal and indicator can be seen from here
_SUDDEN_MPS = 2.5  # in a second; no braking curve falls so fast
_STOPS = {Kind.SIGNAL: "signal", Kind.INDICATOR: "MLI", Kind.BUFFER_STOP: "buffer stop"}
_LIMITS = (Kind.LINE_SPEED, Kind.RESTRICTION, Kind.TURNOUT)


class Moment(Struct, frozen=True):
    """At least one a second. A live run, a log and an old recording have no truth."""

    reading: Reading
    events: Sequence[Event] = ()
    truth: Truth | None = None
    devices: Mapping[str, DeviceView] = {}  # by kind and name: `signal S1`
    scripted: bool = False

    def __deepcopy__(self, memo: object) -> "Moment":
        return self


@dataclass(frozen=True, eq=False)
class Line:
    """The route and the train as a driver knows them. Never changed, so snapshots share it."""

    route: Route
    stops: tuple[Hazard, ...]
    limits: tuple[Hazard, ...]
    max_speed_mps: float
    brake_mps2: float
    brake_delay_s: float

    def __deepcopy__(self, memo: object) -> "Line":
        return self


def line_of(route: Route, train: Train) -> Line:
    hazards, vehicle = list(hazards_of(route)), vehicle_of(train)
    return Line(
        route,
        tuple(each for each in hazards if each.kind in _STOPS),
        tuple(each for each in hazards if each.kind in _LIMITS),
        train.max_speed_mps,
        min(service for _, _, service in vehicle.brakes),
        vehicle.service_s,
    )


def stop_name(stop: Hazard) -> str:
    return f"{_STOPS[stop.kind]} {stop.name}"


class Scene:
    def __init__(self, line: Line) -> None:
        self.line, self.route = line, line.route
        self.now = self.before = Moment(Reading())
        self.elapsed_s = self.stood_s = 0.0
        self.moved = self.by_hand = self.supervised = False  # at any time so far
        self.mode = ""
        self.unit_brakes_for = ""  # the cause, while the unit demands a brake
        self.unit_braked_s = -inf  # when it last did, since the start
        self.order: Mapping[str, object] = {}  # the fields of the last `order` event
        self.order_s = 0.0  # and when it came, since the start
        self.sprung: set[str] = set()  # stops that came on too late to stop at
        self.startled: Moment | None = None  # until the train is in hand again
        self._at_stop: set[str] = set()
        self._start_s: float | None = None

    def hear(self, events: Sequence[Event]) -> None:
        for event in events:
            if event.event == "mode":
                self.mode = str(event.fields.get("mode"))
            elif event.event == "order":
                self.order, self.order_s = event.fields, self.elapsed_s
            elif event.event == "brake":
                self.unit_brakes_for = str(event.fields.get("cause") or "")

    def advance(self, moment: Moment) -> None:
        first, now_s = self._start_s is None, moment.reading.now_s
        self.before, self.now = moment if first else self.now, moment
        if self._start_s is None:
            self._start_s = now_s
        self.elapsed_s = now_s - self._start_s
        self.by_hand |= not (moment.scripted or first)
        self.supervised |= moment.reading.permitted_mps is not None
        self.moved |= self.speed_mps > 0
        self.stood_s = 0.0 if self.speed_mps else self.stood_s + self.step_s
        self.hear(moment.events)
        if self.unit_brakes_for:
            self.unit_braked_s = self.elapsed_s
        self._look_out(first)

    @property
    def step_s(self) -> float:
        return self.now.reading.now_s - self.before.reading.now_s

    @property
    def speed_mps(self) -> float:
        return abs(self.now.truth.speed_mps) if self.now.truth else self.now.reading.speed_mps or 0

    @property
    def standing(self) -> bool:
        return not self.speed_mps and (self.now.truth or self.now.reading.speed_mps) is not None

    @property
    def driver_brakes(self) -> bool:
        """In earnest: more than it takes to hold a speed."""
        truth = self.now.truth
        return bool(truth and (truth.handle <= -0.2 or truth.dynamic >= 0.5 or truth.emergency))

    @property
    def unit_failed(self) -> bool:
        """It holds the brake, and Acknowledge will not release it."""
        return self.unit_brakes_for.startswith(("fault F", "fault E04"))

    @property
    def way(self) -> int:
        """That the train moves or, at a stand, faces. 0 without the truth."""
        truth = self.now.truth
        return 0 if truth is None else -truth.facing if truth.speed_mps < 0 else truth.facing

    def speed_text(self, speed_mps: float | None = None) -> str:
        return self.route.units.speed_text(self.speed_mps if speed_mps is None else speed_mps)

    def place_text(self) -> str:
        at_m = front_m(self.now)
        return "" if at_m is None else place_text(self.route, at_m)

    def passes(self, x_m: float, way: int) -> bool:
        """The leading end has just gone by a place, given as a figure that rises that way."""
        return ends(self.before, way)[1] <= x_m < ends(self.now, way)[1] < inf

    def stops_ahead(self) -> list[tuple[float, Hazard]]:
        """Each signal, indicator and buffer stop that really is at stop, and how far off."""
        way = self.way
        lead_m = ends(self.now, way)[1]
        return [
            (stop.from_m - lead_m, stop)
            for stop in self.line.stops
            if stop.way == way and stop.from_m >= lead_m and at_stop(stop, self.now)
        ]

    def limit_mps(self) -> float | None:
        """The lowest that the line, the train and the cab set, where any is known."""
        limits = [self.now.reading.ceiling_mps] if self.now.reading.ceiling_mps else []
        if way := self.way:
            tail_m, lead_m = ends(self.now, way)
            limits.append(self.line.max_speed_mps)
            for each in self.line.limits:
                if each.way == way and each.from_m <= lead_m and tail_m <= each.to_m:
                    points = self.now.devices.get(each.device)
                    if not each.device or (points and points.points == "reverse"):
                        limits.append(each.speed_mps)
        return min(limits, default=None)

    def _look_out(self, first: bool) -> None:
        """A driver answers for the reaction to a surprise, but not for what it makes certain."""
        speed_mps, ahead = self.speed_mps, self.stops_ahead()
        needs_m = speed_mps * (REACTION_S + self.line.brake_delay_s)
        needs_m += speed_mps**2 / (2 * self.line.brake_mps2)
        for distance_m, stop in ahead:
            view = self.now.devices.get(stop.device)
            own_request = view and view.release_left_s is not None and not view.door_open
            new = view and stop_name(stop) not in self._at_stop and not first
            if new and distance_m < needs_m and not own_request:
                self.sprung.add(stop_name(stop))
        self._at_stop = {stop_name(stop) for _, stop in ahead}
        in_sight = any(m <= _SIGHT_M and stop_name(stop) in self.sprung for m, stop in ahead)
        permitted_mps = _permitted_mps(self.now)
        was_mps = inf if first else _permitted_mps(self.before)
        sudden = was_mps >= speed_mps - 0.5 and permitted_mps < was_mps - _SUDDEN_MPS
        if not speed_mps:
            self.startled = None
            self.sprung -= self._at_stop  # it has stopped in time after all
        elif in_sight or (sudden and permitted_mps < speed_mps - 1):
            self.startled = self.startled or self.now
        elif speed_mps <= permitted_mps and not self.unit_brakes_for:
            self.startled = None


def _permitted_mps(moment: Moment) -> float:
    return inf if moment.reading.permitted_mps is None else moment.reading.permitted_mps


def at_stop(stop: Hazard, moment: Moment) -> bool:
    view = moment.devices.get(stop.device)
    return not stop.device or (view is not None and view.state in stop.states)


def front_m(moment: Moment) -> float | None:
    return moment.truth.front_m if moment.truth else moment.reading.along_m


def ends(moment: Moment, way: int) -> tuple[float, float]:
    """The trailing and leading ends for travel that way, as figures that rise that way."""
    at_m, truth = front_m(moment), moment.truth
    if at_m is None:
        return inf, inf
    rear_m = at_m - truth.facing * truth.length_m if truth else at_m
    return min(way * at_m, way * rear_m), max(way * at_m, way * rear_m)
