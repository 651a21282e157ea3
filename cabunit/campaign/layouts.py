"""Random lines, each with a few hazards and the truth about them.

A layout is drawn in metres from the train's start, then laid on the track in either direction.
"""

from functools import cache
from random import Random

from msgspec import Struct

from cabunit.core.braking.train import Train
from cabunit.core.link.messages import Restriction
from cabunit.route.model import (
    Approach,
    BufferStop,
    Crossing,
    Direction,
    Gradient,
    Route,
    Settings,
    Signal,
    SpeedLimit,
)
from cabunit.route.track import Track
from cabunit.route.zones import zone_along
from cabunit.units import KMH, MPH

_STEEPEST_PERMILLE = 12.0
_RUN_UP_M = 3000.0  # of track behind the start


class Hazard(Struct, frozen=True):
    """A place that the train may not pass above this speed; 0 means not at all."""

    kind: str
    at_m: float  # from the start
    speed_mps: float


@cache
def _track() -> Track:
    return Track(
        [(133 + step * 0.005, -30 + 0.01 * (step % 40 - 20) ** 2 / 400) for step in range(90)]
    )


class Layout:
    def __init__(self, dice: Random, train: Train) -> None:
        self._dice = dice
        self.direction = dice.choice(tuple(Direction))
        self.line_mps = dice.uniform(0.7, 1.1) * train.max_speed_mps
        self.start_mps = dice.uniform(0.6, 0.9) * min(self.line_mps, train.max_speed_mps)
        self.hazards: list[Hazard] = []
        self.states: list[tuple[str, str]] = []  # wayside device and state, from the start
        self.clearing: list[str] = []  # signals that are at danger only until the train is near
        self.fed: list[Restriction] = []
        self._limits: list[tuple[float, float, float]] = []
        self._restrictions: list[SpeedLimit] = []
        self._signals: list[Signal] = []
        self._buffers: list[BufferStop] = []
        self._crossings: list[Crossing] = []
        self._approaches: list[Approach] = []

    def along_m(self, from_start_m: float) -> float:
        run_m = _RUN_UP_M + from_start_m
        return run_m if self.direction is Direction.INCREASING else _track().length_m - run_m

    def from_start_m(self, along_m: float) -> float:
        return self.direction * (along_m - self.along_m(0))

    def draw(self, first_m: float) -> Route:
        """Nothing restrictive stands within `first_m`, so that the start itself is safe."""
        dice, at_m = self._dice, first_m
        passable = (self._line_speed, self._temporary, self._crossing, self._turnout, self._clears)
        for _ in range(dice.choice((0, 1, 1, 2))):
            dice.choice(passable)(at_m)
            at_m += dice.uniform(250, 1000)
        final = (self._signal, self._signal, self._buffer_stop, self._loop, self._crossing)
        dice.choice(final if self.hazards else (*final, self._line_speed, self._temporary))(at_m)
        return Route(
            "campaign",
            _track(),
            settings=Settings(
                margins=dice.choice(("subset-026", "3-6-mph")), control_poll_s=10 if self.fed else 0
            ),
            approaches=tuple(self._approaches),
            speeds=self._speeds(),
            restrictions=tuple(self._restrictions),
            gradients=self._gradients(),
            signals=tuple(sorted(self._signals, key=lambda row: row.along_m)),
            buffer_stops=tuple(self._buffers),
            crossings=tuple(sorted(self._crossings, key=lambda row: row.along_m)),
        )

    def _span(self, from_m: float, to_m: float) -> tuple[float, float]:
        low_m, high_m = sorted((self.along_m(from_m), self.along_m(to_m)))
        return low_m, high_m

    def _lower_speed_mps(self) -> float:
        return max(round(self._dice.uniform(0.25, 0.8) * self.line_mps / KMH / 5) * 5, 20) * KMH

    def _line_speed(self, at_m: float) -> None:
        self._limits.append((at_m, at_m + self._dice.uniform(100, 240), self._lower_speed_mps()))
        self.hazards.append(Hazard("line speed", at_m, self._limits[-1][2]))

    def _temporary(self, at_m: float) -> None:
        span, speed_mps = (
            self._span(at_m, at_m + self._dice.uniform(50, 500)),
            self._lower_speed_mps(),
        )
        if self._dice.random() < 0.5:
            self.fed.append(Restriction(*span, speed_mps))
        else:
            self._restrictions.append(SpeedLimit(*span, speed_mps))
        self.hazards.append(Hazard("temporary restriction", at_m, speed_mps))

    def _add_signal(self, at_m: float, state: str, turnout_mps: float | None = None) -> Signal:
        dice = self._dice
        with_beacons = state != "silent" and dice.random() < 0.4
        signal = Signal(
            f"S{len(self._signals) + 1}",
            self.along_m(at_m),
            self.direction,
            overlap_m=dice.choice((50, 100, 180, 180, 300)),
            beacons_m=(at_m + 500, at_m / 2, 300) if with_beacons else (),
            turnout_mps=turnout_mps,
            turnout_m=100,
        )
        self._signals.append(signal)
        self.states.append((signal.name, state))
        return signal

    def _signal(self, at_m: float) -> None:
        signal = self._add_signal(at_m, self._dice.choice(("danger", "danger", "silent")))
        self.hazards.append(Hazard("signal", at_m + signal.overlap_m, 0.0))

    def _clears(self, at_m: float) -> None:
        self.clearing.append(self._add_signal(at_m, "danger").name)

    def _turnout(self, at_m: float) -> None:
        speed_mps = self._lower_speed_mps()
        self._add_signal(at_m, "diverging", speed_mps)
        self.hazards.append(Hazard("turnout", at_m + 100, speed_mps))

    def _buffer_stop(self, at_m: float) -> None:
        self._buffers.append(BufferStop("END", self.along_m(at_m), self.direction))
        self.hazards.append(Hazard("buffer stop", at_m, 0.0))

    def _crossing(self, at_m: float) -> None:
        """Its approach circuit starts here, unless the train is too slow for that to matter."""
        approach_m = self._dice.uniform(800, 1200)
        middle_m = at_m + (approach_m if self.line_mps > 79 * MPH else 20)
        name = f"X{len(self._crossings) + 1}"
        self._crossings.append(Crossing(name, self.along_m(middle_m), approach_m, 20))
        state = self._dice.choice(("ok", "no_hsok", "silent", "unhealthy", "unhealthy"))
        self.states.append((name, state))
        if state != "ok":
            self.hazards.append(Hazard("crossing approach", middle_m - approach_m, 79 * MPH))
        self.hazards.append(
            Hazard("crossing island", middle_m - 20, 15 * MPH if state == "unhealthy" else 200.0)
        )

    def _loop(self, at_m: float) -> None:
        """The driver asks for it at once, from a zone that starts where the train does."""
        zone_m = self.along_m(-200), self.along_m(1200)
        mli_m = max(at_m + 25 * self.start_mps + 300, 2000)
        points_m, turnout_mps = (
            mli_m + self._dice.uniform(20, 150),
            self._dice.choice((25, 35)) * KMH,
        )
        self._approaches.append(
            Approach(
                "LOOP",
                "NEAR",
                self.direction,
                self.along_m(points_m),
                self.along_m(mli_m),
                *zone_m,
                zone_along(_track(), *zone_m, 60),
                turnout_mps=turnout_mps,
            )
        )
        if self._dice.random() < 0.5:
            self.states.append(("LOOP", "points_stuck"))
        self.hazards.append(Hazard("points", points_m, turnout_mps))

    def _speeds(self) -> tuple[SpeedLimit, ...]:
        rows, from_m = [], -_RUN_UP_M
        for start_m, end_m, speed_mps in self._limits:
            rows.append(SpeedLimit(*self._span(from_m, start_m), self.line_mps))
            rows.append(SpeedLimit(*self._span(start_m, end_m), speed_mps))
            from_m = end_m
        rows.append(SpeedLimit(*self._span(from_m, _track().length_m - _RUN_UP_M), self.line_mps))
        return tuple(sorted(rows, key=lambda row: row.from_m))

    def _gradients(self) -> tuple[Gradient, ...]:
        dice, rows, from_m = self._dice, [], 0.0
        steepest = dice.choice((0.0, 0.4, 1.0, 1.0)) * _STEEPEST_PERMILLE
        while from_m < _track().length_m:
            to_m = from_m + dice.uniform(300, 2500)
            rows.append(Gradient(from_m, to_m, dice.uniform(-steepest, steepest)))
            from_m = to_m
        return tuple(rows)
