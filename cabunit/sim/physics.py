"""How a train really moves. It shares no code with supervision, or it would check nothing."""

from bisect import bisect_right
from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from cabunit.route.model import Gradient
from cabunit.sim.air_brake import CHARGED_KPA, FULL_REDUCTION_KPA, AirBrake, Pneumatics

GRAVITY_MPS2 = 9.81 / 1.06  # wheels and motors add 6 % to the inertia
_ROLLING_MPS2, _DRAG_PER_M = 0.008, 1.2e-5
_TRACTION_RISE_S, _DYNAMIC_RISE_S, _LET_GO_S = 4.0, 10.0, 5.0
SECURED_BELOW_MPS = 0.15
_DYNAMIC_FADES_MPS = 19 / 3.6
# A brake waits, then rises evenly. Together these equal a sudden one after its build-up time.
_WAIT_SHARE, _RISE_SHARE, _RELEASE_SHARE = 0.2, 1.6, 0.8


def resistance_mps2(speed_mps: float) -> float:
    return _ROLLING_MPS2 + _DRAG_PER_M * speed_mps**2


def friction(speed_mps: float) -> float:
    """Of a composition shoe, as a share of its friction at a stand."""
    return 0.5 + 3.5 / (7 + speed_mps)


class Shoes(Struct, frozen=True):
    """Full service at a stand's friction, by gradient and by the speed that a stop began at."""

    permilles: tuple[float, ...]
    speeds_mps: tuple[tuple[float, ...], ...]  # for each gradient
    forces_mps2: tuple[tuple[float, ...], ...]

    def from_speed(self, speed_mps: float) -> list[float]:
        """The force on each gradient."""
        columns = zip(self.speeds_mps, self.forces_mps2, strict=True)
        return [_between(speeds, forces, speed_mps) for speeds, forces in columns]

    def full_mps2(self, speed_mps: float, permille: float) -> float:
        return friction(speed_mps) * _between(self.permilles, self.from_speed(speed_mps), permille)


class Vehicle(Struct, frozen=True):
    length_m: float
    max_acceleration_mps2: float
    power_w_per_kg: float
    cut_off_s: float
    brakes: tuple[tuple[float, float, float], ...]  # up to m/s, emergency m/s², service m/s²
    emergency_s: float
    service_s: float
    air: tuple[Pneumatics, Shoes] | None = None  # if given, the three above only sum it up

    def traction_mps2(self, speed_mps: float) -> float:
        return min(self.max_acceleration_mps2, self.power_w_per_kg / max(speed_mps, 0.1))

    def dynamic_mps2(self, speed_mps: float) -> float:
        """The motors hold back as hard as they pull, until they turn too slowly."""
        return self.traction_mps2(speed_mps) * min(speed_mps / _DYNAMIC_FADES_MPS, 1.0)

    def with_brake(self, force: float, delay: float = 1.0) -> "Vehicle":
        """With its brake's force and times multiplied by these."""
        air = self.air
        if air:
            pneumatics, shoes = air
            forces = tuple(tuple(force * mps2 for mps2 in each) for each in shoes.forces_mps2)
            air = (
                replace(pneumatics, slowness=pneumatics.slowness * delay),
                replace(shoes, forces_mps2=forces),
            )
        return replace(
            self,
            brakes=tuple(
                (top, full * force, service * force) for top, full, service in self.brakes
            ),
            emergency_s=self.emergency_s * delay,
            service_s=self.service_s * delay,
            air=air,
        )


class Controls(Struct, frozen=True):
    traction: float = 0.0  # -1 to 1; positive the way the cab faces
    brake: float = 0.0  # 0 to 1 of full service
    emergency: bool = False
    traction_cut: bool = False
    dynamic: float = 0.0  # 0 to 1 of the dynamic brake
    independent: float = 0.0  # of the locomotive's friction brake; at a stand, 1 secures the train


class Terrain:
    def __init__(self, gradients: Sequence[Gradient]) -> None:
        self._starts_m: list[float] = []
        self._rows: list[tuple[Gradient, float]] = []
        height_m = 0.0
        for row in sorted(gradients, key=lambda row: row.from_m):
            self._starts_m.append(row.from_m)
            self._rows.append((row, height_m))
            height_m += (row.to_m - row.from_m) * row.permille / 1000

    def __deepcopy__(self, memo: object) -> "Terrain":
        return self

    def height_m(self, along_m: float) -> float:
        index = bisect_right(self._starts_m, along_m) - 1
        if index < 0:
            return 0.0
        row, height_m = self._rows[index]
        return height_m + (min(along_m, row.to_m) - row.from_m) * row.permille / 1000


class _Ramp:
    def __init__(self, build_up_s: float) -> None:
        self._build_up_s = build_up_s
        self._waited_s = 0.0
        self.level = 0.0

    def follow(self, demand: float, step_s: float, release_s: float) -> None:
        if demand <= self.level:
            self.level = max(self.level - step_s / release_s, demand)
            self._waited_s = self._waited_s if self.level else 0.0
            return
        self._waited_s += step_s
        rising_s = min(self._waited_s - _WAIT_SHARE * self._build_up_s, step_s)
        if rising_s > 0:
            self.level = min(self.level + rising_s / (_RISE_SHARE * self._build_up_s), demand)


class PlainBrake:
    """The decelerations and build-up times of a train's data, with air that never runs out."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._service, self._emergency = _Ramp(vehicle.service_s), _Ramp(vehicle.emergency_s)

    @property
    def pipe_kpa(self) -> float:
        """For a gauge only."""
        service_kpa = CHARGED_KPA - FULL_REDUCTION_KPA * self._service.level
        return service_kpa * (1 - self._emergency.level)

    def hold(self) -> None:
        self._service.level = 1.0

    def settle(self, mps2: float, speed_mps: float, permille: float) -> None:
        self._service.level = min(mps2 / self._row(speed_mps)[2], 1.0)

    def step(self, step_s: float, controls: Controls, speed_mps: float, permille: float) -> float:
        """Returns the deceleration."""
        service, emergency = self._service, self._emergency
        release_s = _RELEASE_SHARE * self._vehicle.service_s
        service.follow(controls.brake, step_s, release_s)
        emergency.follow(float(controls.emergency), step_s, release_s)
        if not (service.level or emergency.level):
            return 0.0
        _, emergency_mps2, service_mps2 = self._row(speed_mps)
        return max(emergency.level * emergency_mps2, service.level * service_mps2)

    def _row(self, speed_mps: float) -> tuple[float, float, float]:
        rows = self._vehicle.brakes
        return next((row for row in rows if speed_mps <= row[0]), rows[-1])


class FittedBrake:
    """An air brake, and the shoes that make it stop as a table says."""

    def __init__(self, pneumatics: Pneumatics, shoes: Shoes) -> None:
        self.air = AirBrake(pneumatics)
        self._shoes = shoes
        self._forces_mps2 = shoes.from_speed(0.0)
        self._held = False
        self._secured = 0.0

    @property
    def pipe_kpa(self) -> float:
        return self.air.pipe_kpa

    def hold(self) -> None:
        """Secured, with the train's brake released and charged, until the handle is moved."""
        self._held, self._secured = True, 1.0

    def settle(self, mps2: float, speed_mps: float, permille: float) -> None:
        self._forces_mps2 = self._shoes.from_speed(speed_mps)
        self.air.settle(mps2 / self.full_mps2(speed_mps, permille))

    def full_mps2(self, speed_mps: float, permille: float) -> float:
        return friction(speed_mps) * _between(self._shoes.permilles, self._forces_mps2, permille)

    def step(self, step_s: float, controls: Controls, speed_mps: float, permille: float) -> float:
        """Returns the deceleration."""
        air = self.air
        self._held = self._held and controls.brake == 1 and not (controls.emergency or speed_mps)
        level, order_kpa = air.level, air.order_kpa
        if not self._held:
            air.step(step_s, controls.brake, controls.emergency)
        if air.order_kpa < order_kpa:
            self._forces_mps2 = self._shoes.from_speed(speed_mps)
        if self._held or (controls.independent == 1 and speed_mps < SECURED_BELOW_MPS):
            self._secured = 1.0
        elif self._secured and air.level >= 0.9 * air.settled_level(controls.brake):
            self._secured = max(self._secured - step_s / _LET_GO_S, 0.0)
        level = max((level + air.level) / 2, self._secured)
        return level * self.full_mps2(speed_mps, permille) if level else 0.0


class Dynamics:
    """`front_m` is the cab's `along_m`. `speed_mps` is positive the way the cab faces."""

    def __init__(
        self, vehicle: Vehicle, terrain: Terrain, front_m: float, facing: int, speed_mps: float
    ) -> None:
        self.vehicle, self.terrain, self.facing = vehicle, terrain, facing
        self.front_m, self.speed_mps = front_m, speed_mps
        self.acceleration_mps2 = 0.0
        self.adhesion = 1.0  # the share of the brake that reaches the rail
        self.brake = FittedBrake(*vehicle.air) if vehicle.air else PlainBrake(vehicle)
        self.dynamic = 0.0  # the share of the dynamic brake that has built up
        self._traction = 0.0
        self._cut_for_s = 0.0
        self._steps = 0
        self.stood_s = 0.0

    @property
    def rear_m(self) -> float:
        return self.front_m - self.facing * self.vehicle.length_m

    def hold_brake(self) -> None:
        """As a train that has been standing."""
        self.brake.hold()

    def take_in_hand(self) -> None:
        """A run that starts at speed on a fall, with a driver, starts with the brake on."""
        if self._steps != 1 or self.speed_mps < 1:
            return
        rise, dynamic_mps2 = self.rise(), 0.0
        fall_mps2 = max(-GRAVITY_MPS2 * rise, 0.0)
        if self.vehicle.air:  # only then does its driver use the dynamic brake
            dynamic_mps2 = self.vehicle.dynamic_mps2(self.speed_mps)
            self.dynamic = fall_mps2 / dynamic_mps2 if fall_mps2 <= dynamic_mps2 else 0.7
        if fall_mps2 > dynamic_mps2:
            self.brake.settle(fall_mps2 - self.dynamic * dynamic_mps2, self.speed_mps, 1000 * rise)
        if self.dynamic or fall_mps2 > dynamic_mps2:
            self.acceleration_mps2 = 0.0  # or the driver would brake again for the first step's

    def rise(self, ahead_m: float = 0.0) -> float:
        """The mean gradient under the train, now or further on, the way the cab faces."""
        height, length_m = self.terrain.height_m, self.vehicle.length_m
        front_m = self.front_m + self.facing * ahead_m
        return (height(front_m) - height(front_m - self.facing * length_m)) / length_m

    def step(self, step_s: float, controls: Controls) -> None:
        self._steps += 1
        rise, speed_mps = self.rise(), self.speed_mps
        pushing_mps2 = self._traction_mps2(step_s, controls) - GRAVITY_MPS2 * rise
        permille = 1000 * (rise if speed_mps > 0 else -rise if speed_mps else -abs(rise))
        braking_mps2 = self.brake.step(step_s, controls, abs(speed_mps), permille)
        if controls.dynamic or self.dynamic:
            change = step_s / _DYNAMIC_RISE_S
            self.dynamic += min(max(controls.dynamic - self.dynamic, -2 * change), change)
            braking_mps2 += self.dynamic * self.vehicle.dynamic_mps2(abs(speed_mps))
        if controls.independent:
            braking_mps2 += controls.independent * self.vehicle.traction_mps2(abs(speed_mps))
        holding_mps2 = self.adhesion * braking_mps2 + resistance_mps2(speed_mps)
        free_mps = speed_mps + pushing_mps2 * step_s
        # Brakes and friction can stop a train but never turn it round.
        held_mps = max(abs(free_mps) - holding_mps2 * step_s, 0.0)
        self.speed_mps = held_mps if free_mps >= 0 else -held_mps
        self.stood_s = 0.0 if held_mps else self.stood_s + step_s
        self.acceleration_mps2 = (self.speed_mps - speed_mps) / step_s
        self.front_m += self.facing * (speed_mps + self.speed_mps) / 2 * step_s

    def _traction_mps2(self, step_s: float, controls: Controls) -> float:
        vehicle, change = self.vehicle, step_s / _TRACTION_RISE_S
        self._cut_for_s = self._cut_for_s + step_s if controls.traction_cut else 0.0
        if self._cut_for_s > vehicle.cut_off_s:
            self._traction = 0.0
        elif abs(controls.traction) <= abs(self._traction):
            self._traction = controls.traction
        elif not controls.traction_cut:
            self._traction += min(max(controls.traction - self._traction, -change), change)
        return self._traction and self._traction * vehicle.traction_mps2(abs(self.speed_mps))


def _between(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """On straight lines between the points, and level beyond them."""
    index = bisect_right(xs, x)
    if not 0 < index < len(xs):
        return ys[-1] if index else ys[0]
    share = (x - xs[index - 1]) / (xs[index] - xs[index - 1])
    return ys[index - 1] + share * (ys[index] - ys[index - 1])
