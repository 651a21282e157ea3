"""The simulated train as it really is, whatever the unit believes."""

from typing import TYPE_CHECKING

from msgspec import Struct

from cabunit.core.loco.protocol import Selector

if TYPE_CHECKING:  # a live run's recorder loads no simulator
    from cabunit.sim.plant import Plant
    from cabunit.sim.traffic import Traffic

_GRID = 1024  # a millimetre is enough, and binary fractions pack far better than decimal ones


class Truth(Struct, frozen=True):
    """Recordings store it by field name. A new field needs a default, for the older ones."""

    front_m: float  # `along_m` of the cab
    facing: int
    length_m: float
    speed_mps: float  # positive the way the cab faces
    handle: float  # 1 is full power, -1 full service brake
    selector: Selector
    dynamic: float = 0.0  # the driver's lever, 0 to 1
    emergency: bool = False  # the driver's own position
    pipe_kpa: int | None = None


class OtherTruth(Struct, frozen=True):
    """Another train. Stored as `Truth` is."""

    name: str
    front_m: float
    facing: int
    length_m: float
    speed_mps: float
    in_loop: bool = False


def others_of(traffic: "Traffic") -> tuple[OtherTruth, ...]:
    trains = [(name, plant.dynamics) for name, plant in traffic.plants.items()][1:]
    return tuple(
        OtherTruth(
            name,
            on_grid(train.front_m),
            int(train.facing),
            train.vehicle.length_m,
            on_grid(train.speed_mps),
            traffic.in_loop(name),
        )
        for name, train in trains
    )


def truth_of(plant: "Plant") -> Truth:
    train = plant.dynamics
    return Truth(
        front_m=on_grid(train.front_m),
        facing=int(train.facing),
        length_m=train.vehicle.length_m,
        speed_mps=on_grid(train.speed_mps),
        handle=on_grid(plant.handle),
        selector=plant.selector,
        dynamic=on_grid(plant.dynamic_brake),
        emergency=plant.emergency,
        pipe_kpa=round(train.brake.pipe_kpa),
    )


def on_grid(value: float) -> float:
    return round(value * _GRID) / _GRID
