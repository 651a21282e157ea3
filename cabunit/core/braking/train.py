"""A train's data, which is also the format of a train file, and its range checks."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from itertools import pairwise
from typing import Literal

from msgspec import Struct

from cabunit.units import KMH

_HARDEST_STOP_MPS2 = 4.0  # beyond a tram's track brakes on a rise


class BrakePosition(StrEnum):
    PASSENGER_P = "passenger_P"
    FREIGHT_P = "freight_P"
    FREIGHT_G = "freight_G"


class DecelerationStep(Struct, frozen=True, forbid_unknown_fields=True):
    up_to_kmh: float
    emergency_mps2: float
    service_mps2: float


class PercentageBrake(Struct, frozen=True, forbid_unknown_fields=True):
    """For the conversion model. The factors default to the national values of SUBSET-026 A.3.2."""

    position: BrakePosition
    percentage: float
    kv: float = 0.7
    kr: float = 0.9
    kt: float = 1.1


class GivenBrake(Struct, frozen=True, forbid_unknown_fields=True):
    """Measured decelerations, for trains outside the conversion model."""

    steps: tuple[DecelerationStep, ...]
    emergency_build_up_s: float
    service_build_up_s: float
    kdry: float
    kwet: float
    working_pct: float = 100.0


class Release(StrEnum):
    DIRECT = "direct"  # all or nothing, and weak until its reservoirs have filled again
    GRADUATED = "graduated"


class StoppingDistance(Struct, frozen=True, forbid_unknown_fields=True):
    speed_kmh: float
    gradient_permille: float  # positive uphill
    distance_m: float


class TableBrake(Struct, frozen=True, forbid_unknown_fields=True):
    """Full-service stopping distances, build-up included, as a railway publishes them."""

    release: Release
    stops: tuple[StoppingDistance, ...] = ()
    working_pct: float = 100.0
    file: str = ""  # only in a train file: its rows become `stops`


class Train(Struct, frozen=True, forbid_unknown_fields=True):
    name: str
    length_m: float
    max_speed_kmh: float
    percentage_brake: PercentageBrake | None = None
    given_brake: GivenBrake | None = None
    service_brake: bool = True  # whether the unit can command it
    traction_cut_off_s: float = 2.0
    rotating_mass_pct: float | None = None
    reduced_adhesion: bool = False
    antenna_m: float = 0.0  # behind the front
    # These two bound the speed that a train can gain unseen. The defaults suit any train.
    max_acceleration_mps2: float = 1.2
    power_w_per_kg: float = 20.0
    version: Literal[1] = 1
    table_brake: TableBrake | None = None

    @property
    def max_speed_mps(self) -> float:
        return self.max_speed_kmh * KMH

    @property
    def direct_release(self) -> bool:
        return self.table_brake is not None and self.table_brake.release is Release.DIRECT

    def pulling_mps2(self, speed_mps: float) -> float:
        """The most that traction can do at this speed."""
        return min(self.max_acceleration_mps2, self.power_w_per_kg / max(speed_mps, 1.0))


def train_problems(train: Train) -> list[str]:
    """Every reason why this train cannot be supervised."""
    problems = [
        *_outside("length_m", train.length_m, 10, 5000),
        *_outside("max_speed_kmh", train.max_speed_kmh, 10, 400),
        *_outside("traction_cut_off_s", train.traction_cut_off_s, 0, 30),
        *_outside("rotating_mass_pct", train.rotating_mass_pct or 0, 0, 50),
        *_outside("antenna_m", train.antenna_m, 0, train.length_m),
        *_outside("max_acceleration_mps2", train.max_acceleration_mps2, 0.01, 1.5),
        *_outside("power_w_per_kg", train.power_w_per_kg, 0.1, 50),
    ]
    if not train.name.strip():
        problems.append("name is empty")
    match [each for each in (train.percentage_brake, train.given_brake, train.table_brake) if each]:
        case [PercentageBrake() as converted]:
            problems += _percentage_problems(train, converted)
        case [GivenBrake() as given]:
            problems += _given_problems(train, given)
        case [TableBrake() as table]:
            problems += _outside("working_pct", table.working_pct, 50, 100)
            problems += [
                f"stops[{index + 1}]: {text}" for index, text in stop_problems(table.stops)
            ]
            if not table.stops:
                problems.append("[table_brake] has no stopping distances")
        case _:
            problems.append(
                "give exactly one of [percentage_brake], [given_brake] and [table_brake]"
            )
    return problems


def longest_converted_m(position: BrakePosition) -> float:
    """The conversion model's limit on length (SUBSET-026 3.13.3.2)."""
    return 900 if position is BrakePosition.PASSENGER_P else 1500


def _percentage_problems(train: Train, brake: PercentageBrake) -> list[str]:
    beyond_model = [
        *_outside("length_m", train.length_m, 10, longest_converted_m(brake.position)),
        *_outside("max_speed_kmh", train.max_speed_kmh, 10, 200),
    ]
    return [
        *(f"{text} for a brake percentage; give decelerations instead" for text in beyond_model),
        *_outside("percentage", brake.percentage, 30, 250),
        *_outside("kv", brake.kv, 0.1, 2.54),
        *_outside("kr", brake.kr, 0.1, 1.55),
        *_outside("kt", brake.kt, 0.1, 1.55),
    ]


def _given_problems(train: Train, brake: GivenBrake) -> list[str]:
    problems = [
        *_outside("emergency_build_up_s", brake.emergency_build_up_s, 0.5, 120),
        *_outside("service_build_up_s", brake.service_build_up_s, 0.5, 120),
        *_outside("kdry", brake.kdry, 0.1, 1),
        *_outside("kwet", brake.kwet, 0.1, 1),
        *_outside("working_pct", brake.working_pct, 50, 100),
    ]
    for step in brake.steps:
        problems += _outside("up_to_kmh", step.up_to_kmh, 1, 500)
        problems += _outside("emergency_mps2", step.emergency_mps2, 0.05, 3)
        problems += _outside("service_mps2", step.service_mps2, 0.05, step.emergency_mps2)
    if any(low.up_to_kmh >= high.up_to_kmh for low, high in pairwise(brake.steps)):
        problems.append("steps must be in rising order of up_to_kmh")
    if not brake.steps or brake.steps[-1].up_to_kmh < train.max_speed_kmh:
        problems.append(f"steps must reach the maximum speed, {train.max_speed_kmh:g} km/h")
    return problems


def stop_problems(stops: Sequence[StoppingDistance]) -> Iterator[tuple[int, str]]:
    """The index of each row that no train could have, and why."""
    for index, stop in enumerate(stops):
        for text in (
            *_outside("speed_kmh", stop.speed_kmh, 1, 500),
            *_outside("gradient_permille", stop.gradient_permille, -100, 100),
            *_outside("distance_m", stop.distance_m, 0.1, 50_000),
        ):
            yield index, text
        if 0 < stop.distance_m < (stop.speed_kmh * KMH) ** 2 / (2 * _HARDEST_STOP_MPS2):
            yield index, f"no train stops in {_described(stop)}; distances are in metres"
    by_speed = sorted(
        enumerate(stops), key=lambda row: (row[1].gradient_permille, row[1].speed_kmh)
    )
    for (_, slow), (index, fast) in pairwise(by_speed):
        if slow.gradient_permille != fast.gradient_permille:
            continue
        if slow.speed_kmh == fast.speed_kmh and slow != fast:
            yield index, f"{_described(fast)} is also given as {slow.distance_m:g} m"
        elif _clearly_shorter(fast, slow):
            yield index, f"{_described(fast)} is shorter than {_described(slow)}"
    easiest: dict[float, StoppingDistance] = {}
    for index, stop in reversed(by_speed):
        uphill = easiest.setdefault(stop.speed_kmh, stop)
        if stop.gradient_permille < uphill.gradient_permille and _clearly_shorter(stop, uphill):
            text = f"{_described(stop)} is shorter than {_described(uphill)}"
            yield index, f"{text}; a gradient is positive uphill"


def _clearly_shorter(stop: StoppingDistance, other: StoppingDistance) -> bool:
    """By more than the rounding of a published table."""
    return stop.distance_m < 0.97 * other.distance_m - 2


def _described(stop: StoppingDistance) -> str:
    return f"{stop.distance_m:g} m from {stop.speed_kmh:g} km/h on {stop.gradient_permille:g} ‰"


def _outside(name: str, value: float, low: float, high: float) -> list[str]:
    return [] if low <= value <= high else [f"{name} is {value:g}, outside {low:g} to {high:g}"]
