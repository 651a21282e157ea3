"""How a competent driver works a train with a real air brake.

The locomotive answers quickly, both ways, so it does all that it can: power, the dynamic brake
and, as that fades, its own friction brake. The train's brake is slow and may not be eased, so it
takes only what is left over, early, and stays on until it will not be wanted again soon.
"""

from math import inf, sqrt

from cabunit.core.loco.protocol import Selector
from cabunit.sim.air_brake import CHARGED_KPA
from cabunit.sim.physics import GRAVITY_MPS2, SECURED_BELOW_MPS, FittedBrake, resistance_mps2
from cabunit.sim.plant import Levers, Plant

_LEAST = 1e-3  # of the handle: a first application, or one left as it is
_LOCO_SHARE = 0.7  # of its brake that the locomotive gives beside the train's, to trim both ways
_SURE_OF_A_STAND_S = 8.0  # then the train is secured, and its brake released to fill again
_ARRIVED_M, _MOVE_UP_M = 3.0, 40.0


class Handling:
    """One look at the train. Tell it each thing to be met, then take its `levers`."""

    def __init__(self, plant: Plant, brake: FittedBrake) -> None:
        self._train = train = plant.dynamics
        self._brake, self._air = brake, brake.air
        self._way = way = -1 if plant.selector is Selector.REVERSE else 1
        self._speed_mps = speed_mps = max(way * train.speed_mps, 0.0)
        self._rolling_back = way * train.speed_mps < -SECURED_BELOW_MPS
        self._slowing_mps2 = -way * train.acceleration_mps2
        self._lag_s = lag_s = train.vehicle.service_s
        # The deceleration of a train left to itself: here, once air would bite, and at worst.
        reach_m = way * max(speed_mps, 3.0) * (lag_s + 2)
        drag_mps2 = resistance_mps2(speed_mps)
        self._free_mps2, soon_mps2, later_mps2 = (
            way * GRAVITY_MPS2 * train.rise(share * reach_m) + drag_mps2 for share in (0, 0.8, 2)
        )
        self._soon_mps2 = soon_mps2
        self._worst_mps2 = min(self._free_mps2, soon_mps2, later_mps2)
        self._loco_mps2 = train.vehicle.traction_mps2(speed_mps)
        self._full_mps2 = brake.full_mps2(speed_mps, 1000 * self._free_mps2 / GRAVITY_MPS2)
        self._applied = self._air.order_kpa < CHARGED_KPA
        self._weak = self._air.is_short_of_air
        self._standing = speed_mps < SECURED_BELOW_MPS
        # What has been asked for.
        self._now_mps2 = self._by_air_mps2 = -inf
        self._goal_mps = inf
        self._keeps_applied = self._stays = self._told = False

    def hold(self, goal_mps: float, *, is_limit: bool = False) -> None:
        """Run at this speed. A limit is given room for what a fall adds while the air comes on."""
        if goal_mps < 0.5:
            self._ask(inf, inf)
            self._stays = True
            return
        if is_limit:
            goal_mps = max(goal_mps - self._gain_mps(), 0.5 * goal_mps)
        self._goal_mps, over_mps = min(self._goal_mps, goal_mps), self._speed_mps - goal_mps
        closing_s = self._quick_s()
        if is_limit and over_mps < 0:  # on a fall, gather speed no faster than air could check it
            closing_s += self._weakness() * self._lag_s * min(max(-self._worst_mps2, 0) / 0.05, 1)
        coming_mps = over_mps - self._slowing_mps2 * 0.5 * self._lag_s
        self._ask(over_mps / closing_s, coming_mps / (1.5 * self._lag_s + 3))
        self._keeps_applied |= coming_mps > 0 and over_mps > 0.5

    def heed(self, gauge_mps: float) -> None:
        """Ease off as the gauge comes down towards the needle."""
        mps2 = (self._speed_mps - gauge_mps) / (self._weakness() * self._lag_s + 3)
        if self._worst_mps2 < 0:
            self._ask(mps2, mps2)

    def arrive_at(self, limit_mps: float, room_m: float) -> None:
        """A lower limit, whose curve is this far ahead. Once down to it, stay there."""
        if room_m > self._speed_mps * (2 * self._lag_s + 15):
            return
        if self._speed_mps < limit_mps + 1:
            self.hold(limit_mps, is_limit=True)

    def keep_behind(self, room_m: float) -> None:
        """Stay short of a braking curve that is this far ahead at the present speed."""
        if room_m == inf:
            return
        speed_mps, lag_s = self._speed_mps, self._lag_s
        net_mps2 = max(self._full_mps2 + min(self._free_mps2, self._soon_mps2), 0.05)
        # Each m/s that the train loses moves the curve this many metres away.
        gives_s = (0.6 * lag_s * self._full_mps2 + speed_mps) / net_mps2 + 2
        on_air = (speed_mps / gives_s - self._worst_mps2) / self._loco_mps2 - 0.6
        closing_s = self._quick_s() + 4 + 1.3 * lag_s * min(max(on_air / 0.5, 0.0), 1.0)
        room_m -= 10 + speed_mps * (2 + 0.15 * closing_s)
        closing_mps = room_m / closing_s
        now_mps2 = (speed_mps - closing_mps) / gives_s
        lost_mps = max(speed_mps - gives_s * self._slowing_mps2, 0.0) * 0.3 * lag_s / closing_s
        self._ask(now_mps2, now_mps2 + lost_mps / gives_s)
        # Released, the brake is weak for minutes, and the curve comes nearer by its own length.
        self._keeps_applied |= room_m < speed_mps * (closing_s + gives_s)
        if self._standing:
            self._goal_mps = min(self._goal_mps, closing_mps)
        if room_m < 25 + 3 * lag_s if self._standing else closing_mps < 0.8 and speed_mps < 1.5:
            self._finish()

    def stop_in(self, distance_m: float) -> None:
        """Gently, and at the place."""
        speed_mps = self._speed_mps
        if distance_m < (_MOVE_UP_M if self._standing else _ARRIVED_M):
            self._finish()
            self._ask(speed_mps / 2, speed_mps / 2 if speed_mps > 1.5 else 0.0)
            return
        gentle_mps2 = max(0.3 * (self._full_mps2 + min(self._worst_mps2, 0.0)), 0.02)
        if self._air.direct_release and speed_mps < 8:  # moving up, which should need no air
            gentle_mps2 = min(gentle_mps2, max(0.6 * self._loco_mps2 + self._worst_mps2, 0.02))
        under_mps = max(sqrt(2 * gentle_mps2 * distance_m) - speed_mps, 0.0)
        even_mps2 = speed_mps**2 / (2 * distance_m)
        # Air that is still coming on does as much as air that comes late and all at once.
        settled = self._air.settled_level(_LEAST) if self._applied else 0.0
        to_come = max(1 - self._air.level / settled, 0.0) if settled else 1.0
        late_m = min(0.5 * to_come * self._lag_s * speed_mps, distance_m / 2)
        self._ask(
            even_mps2 - under_mps / (2 * self._quick_s()),
            speed_mps**2 / (2 * (distance_m - late_m)) - under_mps / (self._lag_s + 3),
        )
        self._keeps_applied |= not self._standing and under_mps < 2 * speed_mps

    def stopping_m(self, target_mps: float) -> float:
        """A generous guess at what full service needs, for a driver with no gauge to go by."""
        share = 0.5 if self._weak else 1.0
        fall_mps2, wait_s = max(-self._worst_mps2, 0.0) / share, 0.8 * self._lag_s + 3
        top_mps = self._speed_mps + fall_mps2 * wait_s
        braking_m = (top_mps**2 - target_mps**2) / (2 * max(self._full_mps2 - fall_mps2, 0.05))
        return ((self._speed_mps + top_mps) / 2 * wait_s + max(braking_m, 0.0)) / share

    def wait_for_air(self) -> None:
        """Do not start down a fall that needs the train's brake."""
        self._stays |= self._standing and self._needs_air()

    def keep_applied(self) -> None:
        """As the screen says, even at a stand."""
        self._keeps_applied = self._told = True

    def levers(self) -> Levers:
        if self._weak and not self._applied:
            self.wait_for_air()
        stalls = self._speed_mps < 1 and self._free_mps2 > self._loco_mps2
        if self._rolling_back:
            return Levers(-1.0, independent=1.0)
        if stalls or (self._standing and (self._stays or self._is_stuck())):
            keeps = self._applied and (self._told or self._train.stood_s < _SURE_OF_A_STAND_S)
            return Levers(-_LEAST if keeps else 0.0, independent=1.0)
        brake = self._brake_handle()
        effort_mps2 = self._now_mps2 - self._free_mps2 - self._air.level * self._full_mps2
        effort = min(max(effort_mps2 / self._loco_mps2, -1.0), 1.0)
        if effort <= 0:
            return Levers(-brake, stretch=-effort) if brake else Levers(-effort)
        faded = 1 - self._train.vehicle.dynamic_mps2(self._speed_mps) / self._loco_mps2
        if self._standing:
            effort = min(effort, 0.99)  # all of it would secure the train
        return Levers(-brake, effort, independent=effort * faded)

    def _brake_handle(self) -> float:
        air, loco_mps2 = self._air, self._loco_mps2
        wanted_mps2 = self._by_air_mps2 - self._soon_mps2
        if self._standing and self._needs_air():  # it must be on before the train is let go
            wanted_mps2 = max(wanted_mps2, -0.7 * self._soon_mps2)
        level = (wanted_mps2 - _LOCO_SHARE * loco_mps2) / self._full_mps2
        if not air.direct_release:
            return min(max(level, 0.0), 1.0)
        if not self._applied:
            if wanted_mps2 < 0.95 * loco_mps2 and not (self._standing and level > 0):
                return 0.0
        elif level <= 0 and not (self._keeps_applied or self._needs_air()):
            return 0.0
        elif level < air.settled_level(_LEAST) + 0.03:
            return _LEAST
        return air.handle_for(level)

    def _needs_air(self) -> bool:
        top_mps = max(self._speed_mps, self._goal_mps if self._goal_mps < inf else 0.0)
        return -self._worst_mps2 > 0.8 * self._train.vehicle.traction_mps2(top_mps)

    def _is_stuck(self) -> bool:
        """Its brake is on too hard for it to roll, so must be released and filled again."""
        held_mps2 = self._air.level * self._full_mps2 + self._free_mps2
        return self._applied and self._air.direct_release and held_mps2 > 0.8 * self._loco_mps2

    def _gain_mps(self) -> float:
        fall_mps2 = max(-self._worst_mps2, 0.0)
        gain_mps = 0.4 * fall_mps2 * self._lag_s * (0.3 + fall_mps2 / self._full_mps2)
        return self._weakness() * gain_mps

    def _weakness(self) -> float:
        return 2.5 if self._weak else 1.0

    def _quick_s(self) -> float:
        return 3 + min(self._lag_s, 5.0)

    def _finish(self) -> None:
        self._ask(0.1, 0.03)
        self._stays = self._keeps_applied = True

    def _ask(self, now_mps2: float, by_air_mps2: float) -> None:
        """Decelerations: one for the locomotive to make up to, and one to set the air for."""
        self._now_mps2 = max(self._now_mps2, now_mps2)
        self._by_air_mps2 = max(self._by_air_mps2, by_air_mps2)


def handling_of(plant: Plant) -> Handling | None:
    """None for a train whose brake is only its data's figures."""
    brake = plant.dynamics.brake
    return Handling(plant, brake) if isinstance(brake, FittedBrake) else None
