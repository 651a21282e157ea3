"""How a train really moves. It shares no code with supervision, or it would check nothing."""

from bisect import bisect_right
from collections.abc import Sequence

from msgspec import Struct

from cabunit.route.model import Gradient

_GRAVITY_MPS2 = 9.81 / 1.06  # wheels and motors add 6 % to the inertia
_ROLLING_MPS2, _DRAG_PER_M = 0.008, 1.2e-5
_TRACTION_RISE_S = 4.0
# A brake waits, then rises evenly. Together these equal a sudden one after its build-up time.
_WAIT_SHARE, _RISE_SHARE, _RELEASE_SHARE = 0.2, 1.6, 0.8


class Vehicle(Struct, frozen=True):
    length_m: float
    max_acceleration_mps2: float
    power_w_per_kg: float
    cut_off_s: float
    brakes: tuple[tuple[float, float, float], ...]  # up to m/s, emergency m/s², service m/s²
    emergency_s: float
    service_s: float


class Controls(Struct, frozen=True):
    traction: float = 0.0  # -1 to 1; positive the way the cab faces
    brake: float = 0.0  # 0 to 1 of full service
    emergency: bool = False
    traction_cut: bool = False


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


class _Brake:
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


class Dynamics:
    """`front_m` is the cab's `along_m`. `speed_mps` is positive the way the cab faces."""

    def __init__(
        self, vehicle: Vehicle, terrain: Terrain, front_m: float, facing: int, speed_mps: float
    ) -> None:
        self.vehicle, self.facing = vehicle, facing
        self.front_m, self.speed_mps = front_m, speed_mps
        self.acceleration_mps2 = 0.0
        self.adhesion = 1.0  # the share of the brake that reaches the rail
        self._terrain = terrain
        self._service, self._emergency = _Brake(vehicle.service_s), _Brake(vehicle.emergency_s)
        self._traction = 0.0
        self._cut_for_s = 0.0

    @property
    def rear_m(self) -> float:
        return self.front_m - self.facing * self.vehicle.length_m

    def hold_brake(self) -> None:
        """As a train that has been standing."""
        self._service.level = 1.0

    def step(self, step_s: float, controls: Controls) -> None:
        height = self._terrain.height_m
        rise = (height(self.front_m) - height(self.rear_m)) / self.vehicle.length_m
        pushing_mps2 = self._traction_mps2(step_s, controls) - _GRAVITY_MPS2 * rise
        speed_mps = self.speed_mps
        holding_mps2 = (
            self._brake_mps2(step_s, controls) + _ROLLING_MPS2 + _DRAG_PER_M * speed_mps**2
        )
        free_mps = speed_mps + pushing_mps2 * step_s
        # Brakes and friction can stop a train but never turn it round.
        held_mps = max(abs(free_mps) - holding_mps2 * step_s, 0.0)
        self.speed_mps = held_mps if free_mps >= 0 else -held_mps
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
        by_power_mps2 = vehicle.power_w_per_kg / max(abs(self.speed_mps), 0.1)
        return self._traction * min(vehicle.max_acceleration_mps2, by_power_mps2)

    def _brake_mps2(self, step_s: float, controls: Controls) -> float:
        release_s = _RELEASE_SHARE * self.vehicle.service_s
        self._service.follow(controls.brake, step_s, release_s)
        self._emergency.follow(float(controls.emergency), step_s, release_s)
        if not (self._service.level or self._emergency.level):
            return 0.0
        speed_mps, rows = abs(self.speed_mps), self.vehicle.brakes
        _, emergency_mps2, service_mps2 = next((r for r in rows if speed_mps <= r[0]), rows[-1])
        return self.adhesion * max(
            self._emergency.level * emergency_mps2, self._service.level * service_mps2
        )
