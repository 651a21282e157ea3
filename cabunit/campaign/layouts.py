"""Short random lines, crowded with devices, as the files of a route folder.

A layout is drawn in metres from an origin, then laid on the track in either direction.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import Literal

from msgspec import Struct

from cabunit.campaign.trains import between
from cabunit.core.braking.stopping_distance import stopping_distance_m
from cabunit.core.braking.train import Train
from cabunit.sim.vehicles import vehicle_of
from cabunit.units import KMH, MPH

_TRACK = json.dumps(
    {
        "type": "LineString",
        "coordinates": [
            [round(133 + step * 0.02, 5), round(-30 + 0.01 * (step % 10 - 5) ** 2 / 25, 5)]
            for step in range(19)
        ],
    }
).encode()
_LENGTH_M = 34_000  # the track is a little longer
_BEHIND_M = 9000  # of track behind the origin
_HEADERS = {
    "speeds": "from_km,to_km,speed",
    "restrictions": "from_km,to_km,speed",
    "gradients": "from_km,to_km,permille",
    "signals": "name,km,direction,overlap_m,beacons_m,loop_m,turnout_speed,turnout_m",
    "buffer_stops": "name,km,direction",
    "crossings": "name,km,approach_m,island_m",
    "loops": "name,end,points_km,mli_km,zone_start_km,zone_end_km,practice,release_s,turnout_speed",
    "signs": "location,sign,km,direction",
    "points": "name,km,direction,leads_to,worked",
    "indicators": "name,indicator,km,points,direction",
}
_STEEPEST_PERMILLE = 30.0
_PERMILLE_PER_MPS2 = 45.0  # leaves a train over half of its service brake on the way down
_LONGEST_STOP_M, _LONGEST_STOP_S = 3000.0, 70.0  # at the starting speed, to keep a run short

MarkKind = Literal[
    "signal", "junction", "near end", "far end", "crossing", "limit", "buffer stop", "siding"
]


class Mark(Struct, frozen=True):
    """Something that a driver may stop at, or that may go wrong."""

    kind: MarkKind
    name: str
    at_m: float
    forward: bool = True  # met by a train that runs the way the layout is drawn
    beacons_m: tuple[float, ...] = ()  # their places
    circuit_m: float | None = None  # where a crossing's approach circuit starts


def route_files(
    config: str, tables: Mapping[str, Sequence[tuple[object, ...]]]
) -> dict[str, bytes]:
    files = {"track.geojson": _TRACK, "route.toml": f"version = 1\n{config}".encode()}
    for table, rows in tables.items():
        lines = (_HEADERS[table], *(",".join(map(str, row)) for row in rows), "")
        files[f"{table}.csv"] = "\n".join(lines).encode()
    return files


class Layout:
    def __init__(self, dice: Random, train: Train, *, running: bool) -> None:
        """A `running` train starts at the origin, outside braking distance of everything."""
        self._dice, self.train = dice, train
        self.way = dice.choice((1, -1))
        self.marks: list[Mark] = []
        self.control_poll_s = dice.choice((0, 0, 5, 10))
        self._rows: dict[str, list[tuple[object, ...]]] = defaultdict(list)
        self._limits: list[tuple[float, float, int]] = []
        service_mps2 = min(service for _, _, service in vehicle_of(train).brakes)
        steepest = dice.choice(
            (0, 5, 12, 12 if running else _STEEPEST_PERMILLE, _STEEPEST_PERMILLE)
        )
        self._steepest = min(steepest, round(_PERMILLE_PER_MPS2 * service_mps2))
        self._line_kmh = 5 * round(dice.uniform(0.75, 1.1) * train.max_speed_kmh / 5)
        self.start_mps = self._starting_speed_mps() if running else 0.0
        self.needs_hsok = self.start_mps > 79 * MPH
        self._zone_m = -100.0  # where the next loop's zone may start
        self._safe_m = stopping_distance_m(train, self.start_mps + 2, -self._steepest)
        at_m = self._safe_m + self.start_mps * dice.uniform(6, 20) if running else 400.0
        self._behind(-train.length_m - dice.uniform(30, 300))
        pieces: dict[Callable[[float], float], float] = {
            self._signal: 5,
            self._loop: 4,
            self._crossing: 6 if self.needs_hsok else 1.5,
            self._limit: 1.5,
            self._siding: 1,
        }
        [piece] = dice.choices(list(pieces), list(pieces.values()))
        for _ in range(dice.choice((1, 1, 2, 2, 3))):
            at_m = piece(at_m) + dice.uniform(150, 600)
            if dice.random() < 0.6:
                [piece] = dice.choices(list(pieces), list(pieces.values()))
        if dice.random() < 0.25:
            self._buffer_stop(at_m, forward=True)
        self.last_m = at_m

    def km(self, at_m: float) -> float:
        run_m = _BEHIND_M + at_m
        return round((run_m if self.way > 0 else _LENGTH_M - run_m) / 1000, 4)

    def direction(self, *, forward: bool = True) -> Literal["increasing", "decreasing"]:
        return "increasing" if (self.way > 0) == forward else "decreasing"

    def files(self) -> dict[str, bytes]:
        """Call it once."""
        self._speeds()
        self._gradients()
        margins = self._dice.choice(("subset-026", "3-6-mph"))
        config = (
            f'name = "campaign"\nmargins = "{margins}"\ncontrol_poll_s = {self.control_poll_s}\n'
        )
        return route_files(config, self._rows)

    def _starting_speed_mps(self) -> float:
        share = self._dice.uniform(self._dice.choice((0.25, 0.8)), 0.95)
        kmh = round(share * min(self._line_kmh, self.train.max_speed_kmh))
        while kmh > 20:
            stop_m = stopping_distance_m(self.train, kmh * KMH, -self._steepest)
            if stop_m < min(_LONGEST_STOP_M, _LONGEST_STOP_S * kmh * KMH):
                break
            kmh -= 10
        return kmh * KMH

    def _span(self, from_m: float, to_m: float) -> list[float]:
        return sorted((self.km(from_m), self.km(to_m)))

    def _name(self, letter: str) -> str:
        return f"{letter}{len(self.marks) + 1}"

    def _lower_kmh(self) -> int:
        return max(5 * round(self._dice.uniform(0.15, 0.6) * self._line_kmh / 5), 20)

    def _behind(self, at_m: float) -> None:
        """For a train that sets back or changes ends."""
        match self._dice.randrange(5):
            case 0:
                self._signal(at_m, forward=False)
            case 1:
                self._buffer_stop(at_m, forward=False)
            case 2:
                self._add_crossing(at_m, 800, forward=False)

    def _limit(self, at_m: float) -> float:
        to_m, kmh = at_m + self._dice.uniform(50, 400), self._lower_kmh()
        if self._dice.random() < 0.5:
            self._limits.append((at_m, to_m, kmh))
        else:
            self._rows["restrictions"].append((*self._span(at_m, to_m), kmh))
        self.marks.append(Mark("limit", "", at_m))
        return to_m

    def _signal(self, at_m: float, *, forward: bool = True) -> float:
        dice, name = self._dice, self._name("S")
        before_m: list[int] = []
        loop_m: int | str = ""
        if forward and dice.random() < 0.45:
            # The first is outside braking distance, or the line could not be driven.
            first_m = min(self._safe_m + dice.uniform(100, 600), at_m + 500)
            before_m = [round(first_m), round(first_m * dice.uniform(0.4, 0.8)), 100]
            loop_m = dice.choice(("", "", round(first_m / 2)))
        turnout = (
            ("", "") if dice.random() < 0.5 else (self._lower_kmh(), dice.choice((30, 100, 250)))
        )
        self._rows["signals"].append(
            (
                *(name, self.km(at_m), self.direction(forward=forward)),
                *(dice.choice((50, 100, 180, 180, 300)), " ".join(map(str, before_m)), loop_m),
                *turnout,
            )
        )
        beacons_m = tuple(at_m - each for each in before_m)
        self.marks.append(
            Mark("junction" if turnout[0] else "signal", name, at_m, forward, beacons_m)
        )
        if forward and dice.random() < 0.2:
            self._signal(at_m - dice.uniform(20, 300), forward=False)
        return at_m

    def _buffer_stop(self, at_m: float, *, forward: bool) -> None:
        name = self._name("B")
        self._rows["buffer_stops"].append((name, self.km(at_m), self.direction(forward=forward)))
        self.marks.append(Mark("buffer stop", name, at_m, forward))

    def _siding(self, at_m: float) -> float:
        """Its points, met facing or trailing, and the main line indicator that proves them."""
        dice, name = self._dice, self._name("I")
        points_m, facing = at_m + dice.choice((100, 200, 300)), dice.random() < 0.7
        points = f"{name} SIDING", self.km(points_m), self.direction(forward=facing)
        self._rows["points"].append((*points, "siding", "hand"))
        self._rows["indicators"].append(
            (name, "main_line", self.km(at_m), points[0], self.direction())
        )
        self.marks.append(Mark("siding", name, at_m))
        return points_m

    def _crossing(self, at_m: float) -> float:
        """Its approach circuit starts here, unless the train is too slow for that to matter."""
        approach_m = round(self._dice.uniform(600, 1200))
        middle_m = at_m + (approach_m if self.needs_hsok else 20)
        self._add_crossing(middle_m, approach_m, forward=True)
        return middle_m

    def _add_crossing(self, at_m: float, approach_m: int, *, forward: bool) -> None:
        name = self._name("X")
        self._rows["crossings"].append((name, self.km(at_m), approach_m, 20))
        self.marks.append(Mark("crossing", name, at_m, forward, circuit_m=at_m - approach_m))

    def _loop(self, mli_m: float) -> float:
        """Its zone starts short of the last loop, so that two loops can be asked for together."""
        dice, name = self._dice, self._name("L")
        points_m = mli_m + dice.choice((20, 20, 60, 150))
        far_m = points_m + dice.uniform(250, 700)
        far_mli_m = far_m + dice.choice((20, 60))
        from_m = self._zone_m
        if last := [mark for mark in self.marks if mark.kind == "near end"]:
            from_m = dice.choice((from_m, dice.uniform(from_m, max(last[-1].at_m - 100, from_m))))
        self._zone_m = min(max(from_m, 0) + 14 * self.start_mps + 120, mli_m - 10)
        shared = (
            dice.choice(("anpr-749", "ess-08-02")),
            dice.choice((5, 10, 20, 40, 90)),
            dice.choice((25, 35, 50)),
        )
        for end, places_m in (
            ("NEAR", (points_m, mli_m, from_m, self._zone_m)),
            ("FAR", (far_m, far_mli_m, far_mli_m + 400, far_mli_m + 100)),
        ):
            self._rows["loops"].append((name, end, *map(self.km, places_m), *shared))
        self.marks += [
            Mark("near end", f"{name} NEAR", mli_m),
            Mark("far end", f"{name} FAR", far_m - 60),
        ]
        return far_mli_m

    def _speeds(self) -> None:
        rows, from_m = self._rows["speeds"], float(-_BEHIND_M)
        for start_m, end_m, kmh in self._limits:
            rows += [
                (*self._span(from_m, start_m), self._line_kmh),
                (*self._span(start_m, end_m), kmh),
            ]
            from_m = end_m
        rows.append((*self._span(from_m, _LENGTH_M - _BEHIND_M), self._line_kmh))

    def _gradients(self) -> None:
        dice, from_m = self._dice, -3000.0
        while self._steepest and from_m < self.last_m + 2000:
            to_m = from_m + dice.uniform(500, 3000)
            permille = between(dice, -self._steepest, self._steepest)
            permille = dice.choice((permille, permille, -self.way * self._steepest))
            self._rows["gradients"].append((*self._span(from_m, to_m), permille))
            from_m = to_m
