"""The warning that the approach circuit alone gives this train, held against the floor.

A train beats the floor by starting towards the crossing from inside the circuit, or by running
over it faster than 79 mph.
"""

from math import inf

from cabunit.core.braking.margins import margins_at
from cabunit.core.supervision.findings import Raised
from cabunit.core.supervision.monitor.excess import unusual_error_mps
from cabunit.core.supervision.situation import Situation
from cabunit.core.supervision.targets import Front
from cabunit.route.itcs import NO_HSOK_MPS
from cabunit.route.model import Direction

_STAND_MPS = 1.0
_OTHER_CAB_M = 25.0  # an antenna that moves this far at a stand has changed ends
_PROVING_M = 200.0  # in which a train shows which way it goes, and is stopped again
_NOISE_MPS, _NOISE_M = 0.25, 1.0  # in a speed, and in its sum over the circuit
_LAST_S, _NOTICED_S = 18.0, 2.0  # earlier than the first, the brake wins back what power gains
_SLOWEST_MPS = 0.9 * NO_HSOK_MPS


class Heading:
    """Since when a circuit under the train has seen it as coming.

    It sees a cab that faces the crossing, even at a stand, but a rear only once that moves.
    """

    def __init__(self) -> None:
        self._facing: Direction | None = None  # unless a change of cabs has been seen since
        self._proved = self._in_doubt = False
        self._stood_m: float | None = None
        self._faced_s: float | None = None  # until it is known how the unit found the train
        self._backed_s = self._furthest_m = inf
        self.since_s = -inf

    def follow(self, situation: Situation) -> None:
        now_s, where = situation.now_s, situation.where
        backing = where.rear_leads if where else situation.reversing
        turned = self._may_have_turned(situation)
        if self._faced_s is None and situation.motion:
            # Only a train that is supervised before it has ever stood was coming all along.
            turned |= situation.speed_mps < _STAND_MPS
            self._faced_s = -inf if situation.train else None
        if turned:
            self._faced_s = now_s
        if turned or not (where and backing):
            self._backed_s = self._furthest_m = inf
        elif where.front.x_m < self._furthest_m:  # it may roll the other way first
            self._backed_s, self._furthest_m = inf, where.front.x_m
        elif situation.motion and not situation.standing:
            self._backed_s = min(self._backed_s, now_s)
        faced_s = -inf if self._faced_s is None else self._faced_s
        self.since_s = self._backed_s if backing else faced_s

    def hold(self, situation: Situation) -> Raised | None:
        """No curve protects a train that may go either way, so it waits where it stands."""
        if self._proved or self._faced_s is None or not situation.outlooks:
            return None
        where = situation.outlooks[0]
        length_m, front = where.train_length_m, where.front
        room_m = length_m + _PROVING_M
        for crossing in where.line.crossings.between(front.min_m - room_m, front.max_m + room_m):
            x_m, name = front.direction * crossing.along_m, f"crossing {crossing.name}"
            if x_m - crossing.island_m > front.max_m + room_m:  # only its circuit is near
                continue
            if situation.now_s < self._faced_s + crossing.approach_m / NO_HSOK_MPS:
                return "held_unwarned", name
            beyond_rear = max(x_m - front.min_m, front.max_m - x_m) > length_m
            if beyond_rear and situation.reversing and situation.where is None:
                return "held_unproved", name  # waiting would start no warning
        return None

    def _may_have_turned(self, situation: Situation) -> bool:
        where = situation.where
        if not situation.outlooks:
            return situation.standing
        turned = self._changed_cabs(situation, situation.outlooks[0].place.along_m)
        proved = bool(where and where.proved)
        if turned:
            self._facing = None
        elif where and (proved or self._facing):
            facing = where.front.direction.opposite if where.rear_leads else where.front.direction
            turned, self._facing = self._facing not in (None, facing), facing
        doubted, self._proved = self._proved and not proved, proved
        return turned or doubted

    def _changed_cabs(self, situation: Situation, along_m: float) -> bool:
        """It shows at a stand, before the new direction does."""
        moved = self._stood_m is not None and abs(along_m - self._stood_m) > _OTHER_CAB_M
        if moved or self._stood_m is None or not situation.standing:
            self._stood_m = along_m if situation.standing else None
        doubted, self._in_doubt = situation.ends_in_doubt > self._in_doubt, situation.ends_in_doubt
        return doubted or (moved and situation.standing)


class Pace:
    """The train against one that entered the circuit with it, and runs at 79 mph.

    The lead is summed from speeds: two places would each be too uncertain.
    """

    def __init__(self, circuit_m: float, island_m: float, margins: str) -> None:
        self._circuit_m, self._island_m = circuit_m, island_m
        self._margins = margins_at(NO_HSOK_MPS, margins)
        self._lead_m = 0.0
        self._last_s = inf
        self.limit_mps: float | None = None  # while the train must lose time
        self.coasts = False  # power taken now would beat the floor before a brake could act

    def follow(self, situation: Situation, front: Front, *, hsok: bool) -> None:
        step_s, self._last_s = max(situation.now_s - self._last_s, 0.0), situation.now_s
        if hsok or front.max_m < self._circuit_m:
            self._lead_m, self.limit_mps, self.coasts = -inf if hsok else 0.0, None, False
            return
        if situation.motion is None:
            return
        speed_mps = situation.speed_mps + unusual_error_mps(situation.motion)
        self._lead_m += (speed_mps - NO_HSOK_MPS) * step_s
        if front.min_m < self._circuit_m:  # the warning may start only now
            self._lead_m = max(self._lead_m, 0.0)
        to_go_m = max(self._island_m - front.min_m, 1.0)
        self.coasts = self._could_surge(situation, speed_mps, to_go_m)
        top_mps = max(speed_mps, NO_HSOK_MPS + self._margins.emergency_mps)
        gaining = speed_mps > NO_HSOK_MPS + _NOISE_MPS or self._lead_m > _NOISE_M
        if self._lead_m + to_go_m * (1 - NO_HSOK_MPS / top_mps) <= 0:
            self.limit_mps = None  # it has time in hand for all that the margin allows
        elif gaining or self.limit_mps:
            self.limit_mps = self._on_time_mps(to_go_m) - self._margins.service_mps

    def _could_surge(self, situation: Situation, speed_mps: float, to_go_m: float) -> bool:
        train, to_go_s = situation.train, to_go_m / NO_HSOK_MPS
        if train is None or to_go_s > _LAST_S:
            return False
        surge_mps = train.pulling_mps2(speed_mps) * (train.traction_cut_off_s + _NOTICED_S)
        return self._lead_m + (speed_mps + surge_mps - NO_HSOK_MPS) * to_go_s > -_NOISE_M

    def _on_time_mps(self, to_go_m: float) -> float:
        """Above this the train is braked. A small excess is left to the driver until half way."""
        mps = max(NO_HSOK_MPS * to_go_m / (to_go_m + max(self._lead_m, 0.0)), _SLOWEST_MPS)
        early = 2 * to_go_m > self._island_m - self._circuit_m
        return mps + _NOISE_MPS if early else mps - _NOISE_MPS
