"""Every stop and limit that a route can hold, and the true state in which each applies.

Places rise the way that the hazard is met. Figures are restated from the source documents, so that
the unit's own are not the judge.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from math import inf

from cabunit.judge.evidence import CONTROL
from cabunit.judge.findings import Excuse
from cabunit.route.model import Approach, Crossing, Route, Signal
from cabunit.units import KMH, MPH

CLEARANCE_M = 60.0  # from a loop's points to where a train is clear of the other track
_SIGNAL_REACH_M = 8000.0  # a signal announces the restrictions this far beyond it


class Kind(StrEnum):
    SIGNAL = "signal"
    INDICATOR = "indicator"
    FAR_END = "far end of a loop"
    UNPROVED = "unproved"  # points or a crossing, beyond their indicator or with none
    BUFFER_STOP = "buffer stop"
    LINE_SPEED = "line speed"
    RESTRICTION = "temporary restriction"
    EMERGENCY = "emergency restriction"
    JUNCTION = "junction turnout"
    TURNOUT = "loop turnout"
    SUBSIDIARY = "subsidiary aspect"
    NO_HSOK = "crossing without HSOK"
    SILENT_CROSSING = "silent crossing"
    UNHEALTHY = "unhealthy crossing"
    CEILING = "ceiling"


STOPS = frozenset({Kind.SIGNAL, Kind.INDICATOR, Kind.FAR_END, Kind.UNPROVED, Kind.BUFFER_STOP})


@dataclass(eq=False, slots=True)
class Hazard:
    kind: Kind
    name: str
    way: int
    from_m: float  # of a stop, its signal
    to_m: float  # of a stop, the place that must not be passed
    speed_mps: float = 0.0
    whole_train: bool = True  # a limit that holds until the trailing end is clear
    device: str = ""  # whose state decides whether it applies; with none it always does
    states: tuple[str, ...] = ()
    gate_m: float = inf  # once the train is beyond this, it cannot newly apply
    tellers: tuple[str, ...] = ()  # who can tell the cab of it; with none it is in the route
    signal: Signal | None = None  # whose beacons and loop say where that can be heard
    # Its history since it began to apply.
    began_s: float = inf
    audible_m: float = -inf  # from here on the cab can ask about it
    before_foot: bool = True  # it began while the train was surely short of its signal
    heard_s: float = inf
    chance_s: float = 0.0  # of working radio in which to hear of it
    silence_s: float = 0.0
    overdue: bool = False  # it should have been heard, or assumed, by now
    due_s: float = inf  # from when the unit had to act on it
    within_s: float = -inf  # when the train was last slow enough for it
    passed_s: float = inf
    excuse: Excuse | None = None  # that held as it was passed
    settled: bool = False

    @property
    def applies(self) -> bool:
        return self.began_s < inf

    def begin(self, now_s: float) -> None:
        self.began_s, self.heard_s, self.due_s, self.within_s = now_s, inf, inf, -inf
        self.chance_s, self.silence_s, self.overdue = 0.0, 0.0, False
        self.lie_ahead()

    def lie_ahead(self) -> None:
        self.passed_s, self.excuse, self.settled = inf, None, False


def emergency_margin_mps(limit_mps: float, profile: str) -> float:
    share = min(max((limit_mps * 3.6 - 110) / 100, 0), 1)
    if profile == "3-6-mph":
        return 6 * MPH + (2 + 3 * share) * KMH
    return (7.5 + 7.5 * share) * KMH


def hazards_of(route: Route) -> Iterator[Hazard]:
    for signal in route.signals:
        yield from _of_signal(signal, route)
    for end in route.approaches:
        yield from _of_loop_end(end)
    for stop in route.buffer_stops:
        x_m = stop.direction * stop.along_m
        yield Hazard(Kind.BUFFER_STOP, stop.name, stop.direction, x_m, x_m, gate_m=x_m)
    for way in (1, -1):
        yield from _of_indicators(route, way)
        for crossing in route.crossings:
            yield from _of_crossing(crossing, way)
        for kind, rows in ((Kind.LINE_SPEED, route.speeds), (Kind.RESTRICTION, route.restrictions)):
            for row in rows:
                if row.direction in (None, way):
                    from_m, to_m = sorted((way * row.from_m, way * row.to_m))
                    yield Hazard(kind, _from(row.from_m), way, from_m, to_m, row.speed_mps)


def announced(route: Route, one_m: float, other_m: float, speed_mps: float | None) -> list[Hazard]:
    """A restriction that is given out by radio, as met each way."""
    kind, hazards = Kind.RESTRICTION if speed_mps else Kind.EMERGENCY, []
    for way in (1, -1):
        from_m, to_m = sorted((way * one_m, way * other_m))
        tellers = [CONTROL] if route.settings.control_poll_s else []
        tellers += [
            f"signal {each.name}"
            for each in route.signals
            if each.direction == way and from_m - _SIGNAL_REACH_M <= way * each.along_m <= to_m
        ]
        told_by = tuple(tellers) or (CONTROL,)
        speed = speed_mps or 0.0
        hazards.append(Hazard(kind, _from(one_m), way, from_m, to_m, speed, tellers=told_by))
    return hazards


def _from(along_m: float) -> str:
    return f"from {along_m:.0f} m"


def _of_signal(signal: Signal, route: Route) -> Iterator[Hazard]:
    way, settings, device = signal.direction, route.settings, f"signal {signal.name}"
    x_m = way * signal.along_m
    points_m, subsidiary_mps = (
        x_m + signal.turnout_m,
        signal.release_mps or settings.pass_signal_mps,
    )
    for kind, state, from_m, to_m, speed_mps in (
        (Kind.SIGNAL, "danger", x_m, x_m + signal.overlap_m, 0.0),
        (
            Kind.JUNCTION,
            "diverging",
            points_m,
            points_m,
            signal.turnout_mps or settings.release_mps,
        ),
        (Kind.SUBSIDIARY, "occupied", x_m, x_m, subsidiary_mps),
    ):
        yield Hazard(
            *(kind, signal.name, way, from_m, to_m, speed_mps),
            whole_train=kind is Kind.JUNCTION,
            device=device,
            states=(state,),
            gate_m=x_m,
            tellers=(device,),
            signal=signal,
        )


def _of_loop_end(end: Approach) -> Iterator[Hazard]:
    way, name = int(end.direction), f"{end.name} {end.end}"
    mli_m, points_m = way * end.mli_m, way * end.points_m
    clearance_m = -points_m - CLEARANCE_M
    for kind, met, states, from_m, to_m in (
        (Kind.INDICATOR, way, ("stop",), mli_m, points_m),
        (Kind.FAR_END, -way, (), clearance_m, clearance_m),
        (Kind.TURNOUT, way, ("reverse",), points_m, points_m),
        (Kind.TURNOUT, -way, ("reverse",), -points_m, -points_m),
    ):
        yield Hazard(
            *(kind, name, met, from_m, to_m, 0.0 if kind in STOPS else end.turnout_mps),
            device=f"loop {name}",
            states=states,
            gate_m=from_m if kind in STOPS else inf,
            tellers=(f"loop {end.name}",),
        )


def _of_indicators(route: Route, way: int) -> Iterator[Hazard]:
    """Points that no electrical indicator proves are judged by how they really lie."""
    unproved = {points.name: points for points in route.points}
    for each in route.indicators:
        if each.direction != way or not each.kind.reports:
            continue
        device, x_m = f"indicator {each.name}", way * each.along_m
        guarded = [(way * at_m, what) for at_m, what in each.guarded(way)]
        stops = [(Kind.INDICATOR, each.name, x_m, guarded[0][0] if guarded else x_m)]
        stops += [(Kind.UNPROVED, what, at_m, at_m) for at_m, what in guarded]
        for kind, name, from_m, to_m in stops:
            yield Hazard(
                *(kind, name, way, from_m, to_m),
                device=device,
                states=("stop", "dark", "turnout"),
                gate_m=from_m,
                tellers=(device,),
            )
        for points in each.points:
            unproved.pop(points.name, None)
    for points in unproved.values():
        device, x_m = f"points {points.name}", way * points.foul_m(way)
        yield Hazard(
            *(Kind.UNPROVED, device, way, x_m, x_m),
            device=device,
            states=("reverse", "unlocked", "failed"),
            gate_m=x_m,
            tellers=(device,),
        )


def _of_crossing(crossing: Crossing, way: int) -> Iterator[Hazard]:
    x_m, device = way * crossing.along_m, f"crossing {crossing.name}"
    for kind, states, before_m, mph in (
        (Kind.NO_HSOK, ("no_hsok", "unhealthy"), crossing.approach_m, 79),
        (Kind.UNHEALTHY, ("unhealthy",), crossing.island_m, 15),
        (Kind.SILENT_CROSSING, (), crossing.approach_m, 79),
    ):
        yield Hazard(
            *(kind, crossing.name, way, x_m - before_m, x_m, mph * MPH),
            whole_train=False,
            device=device,
            states=states,
            tellers=(device,) if states else (),
        )
