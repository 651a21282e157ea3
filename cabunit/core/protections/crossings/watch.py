"""One level crossing near the train: its last status, and whether its HSOK covers this train.

The floor is the warning that the approach circuit gives a train at 79 mph. HSOK lifts that speed
only while no driving could bring the train to the crossing with less.
"""

from enum import StrEnum
from math import inf

from msgspec.structs import replace

from cabunit.core.braking.train import Train
from cabunit.core.link.messages import (
    AdvanceStart,
    CrossingStatus,
    Device,
    Kind,
    Poll,
    Reply,
    Request,
    Withdraw,
)
from cabunit.core.protections.crossings.advance_start import Advance, earliest_arrival_s
from cabunit.core.protections.crossings.floor import Pace
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import Limit, Stop, Target
from cabunit.route.itcs import ADVANCE_START_MPS, NO_HSOK_MPS, UNHEALTHY_MPS
from cabunit.route.model import Crossing, Settings

_WITHDRAW_MPS = 0.9 * ADVANCE_START_MPS  # a gap, so that a train at 20 mph does not flap the gates
_NEEDS_HSOK_MPS = 0.9 * NO_HSOK_MPS  # a slower train has time to earn it as it gains speed
_OVER_MAXIMUM_MPS = 5.0  # more than supervision tolerates
_GRAVITY_MPS2 = 9.81
_SPARE_S = 2.0  # asked for beyond the setting or the floor, against noise in the speed and place
_REFRESH_S = 3.0  # a start this much earlier than the crossing holds is sent at once
_PRESSING_EVERY_S = 1.0
_LONGEST_ARRIVAL_S = 600.0
_EXCHANGE_BITS = 700  # a question and its answer, roughly
_ANY_TRAIN = Train("unknown", 20, 400, max_acceleration_mps2=1.5, power_w_per_kg=50)
_POLL, _WITHDRAW = Poll(), Withdraw()


class Standing(StrEnum):
    HSOK = "hsok"
    WAITING = "waiting"  # not asked yet, or nothing wrong but no start that covers the train
    NO_HSOK = "no_hsok"
    UNHEALTHY = "unhealthy"


class Watch:
    def __init__(self, crossing: Crossing, settings: Settings, where: Whereabouts) -> None:
        self.crossing, self._settings = crossing, settings
        self._device = Device(Kind.CROSSING, crossing.name)
        self._floor_s = crossing.approach_m / NO_HSOK_MPS
        exchange_s = 2 * settings.radio_key_up_s + _EXCHANGE_BITS / settings.radio_bit_rate
        # A slow link asks less often, to leave room for other trains, and earlier, for retries.
        self._every_s = min(max(2.0, 15 * exchange_s), settings.crossing_status_age_s / 4)
        self._lead_s = max(10.0, 45 * exchange_s)
        self.advance = Advance(settings.crossing_warning_s)
        self.status: CrossingStatus | None = None
        self._heard_s = -inf
        self._expected_s = inf  # with no answer by then, it is announced as having no HSOK
        self.seen_s = -inf  # when it was last ahead of the train, or may have been
        self.standing = Standing.WAITING
        self.want: Request | None = None
        self._face(where)

    def _face(self, where: Whereabouts) -> None:
        """What depends on the side from which the crossing is met."""
        crossing, self.direction = self.crossing, where.front.direction
        x_m, name = self.direction * crossing.along_m, f"crossing {crossing.name}"
        self._circuit_m, self._island_m = x_m - crossing.approach_m, x_m - crossing.island_m
        no_hsok = Limit(
            self._circuit_m, x_m, NO_HSOK_MPS, f"{name}, no HSOK", False, service_only=True
        )
        self._limits = {
            Standing.HSOK: [],
            Standing.WAITING: [replace(no_hsok, assumed=True)],
            Standing.NO_HSOK: [no_hsok],
            Standing.UNHEALTHY: [
                Limit(self._circuit_m, x_m, NO_HSOK_MPS, f"{name} unhealthy", until_rear=False),
                Limit(self._island_m, x_m, UNHEALTHY_MPS, f"{name} unhealthy", until_rear=False),
            ],
        }
        self._unwarned = Stop(self._island_m, self._island_m, f"{name}, not yet warned", name=name)
        self._pace = Pace(self._circuit_m, self._island_m, self._settings.margins)
        self._warned_for_s = -inf  # the last heading whose warning was found long enough
        self._too_soon = False
        from_m = self._circuit_m - where.horizon_m - where.train_length_m
        permilles = [permille for _, _, permille in where.line.gradients.between(from_m, x_m)]
        self._falling_mps2 = -_GRAVITY_MPS2 * min([0.0, *permilles]) / 1000

    @property
    def targets(self) -> list[Target]:
        limits = self._limits[self.standing]
        if mps := self._pace.limit_mps:
            limits = [
                replace(each, speed_mps=mps) if each.service_only else each for each in limits
            ]
        return [*limits, self._unwarned] if self._too_soon else [*limits]

    @property
    def coasts(self) -> bool:
        return self._pace.coasts

    @property
    def waiting(self) -> bool:
        """It is being asked, and has not answered."""
        if self.want is None or self.status is None:
            return self.want is not None
        asking = self.advance.arrival_s is not None and self.advance.starts_by_s == inf
        return asking and self.standing is Standing.WAITING

    def hear(self, now_s: float, reply: Reply, status: CrossingStatus) -> None:
        self.status, self._heard_s = status, reply.asked_s
        held = status.hsok and status.healthy
        self.advance.answered(now_s, reply.asked_s, reply.question, held=held)

    def follow(self, where: Whereabouts, situation: Situation, heading_s: float) -> None:
        """The crossing lies ahead in this outlook, as it has since `heading_s`."""
        now_s, advance = situation.now_s, self.advance
        self.seen_s, speed_mps = now_s, situation.speed_mps
        if where.front.direction is not self.direction:
            advance.withdraw(now_s)
            self._face(where)
        to_circuit_m = self._circuit_m - where.front.max_m
        to_island_m = max(self._island_m - where.front.max_m, 0.0)
        self._keep_the_floor(where, situation, heading_s)
        # A train with weak brakes must hear sooner than the warning time alone would need.
        in_reach = (
            advance.arrival_s is not None
            or to_island_m <= (self._settings.crossing_warning_s + self._lead_s) * speed_mps
            or to_circuit_m <= situation.indication_m + self._lead_s * speed_mps
        )
        if not in_reach:
            self.standing = self._standing(now_s, covered=False)
            unhealthy = self.standing is Standing.UNHEALTHY
            self.want = self._want(now_s, hurried=False) if unhealthy else self.withdrawal(now_s)
            return
        self._expected_s = min(self._expected_s, now_s + self._lead_s)
        start_by_s = now_s + self._earliest_s(to_island_m, situation) - self._floor_s
        if situation.standing or (
            situation.motion and to_circuit_m > 0 and speed_mps < _WITHDRAW_MPS
        ):
            advance.withdraw(now_s)
        elif speed_mps > (ADVANCE_START_MPS if advance.arrival_s is None else 0.0):
            self._request(situation, to_island_m, start_by_s)
        # The circuit must have taken the warning over before a crossing that hears no more lets
        # go. A train too slow for that has no need of HSOK.
        on_circuit_s = now_s + (self._circuit_m - where.front.min_m) / NO_HSOK_MPS
        covered = advance.starts_by_s <= start_by_s and on_circuit_s <= advance.lapses_s
        self.standing = self._standing(now_s, covered=covered)
        hurried = not covered and now_s < start_by_s and self._slowed(to_circuit_m, situation)
        self.want = self._want(now_s, hurried=hurried)

    def _keep_the_floor(self, where: Whereabouts, situation: Situation, heading_s: float) -> None:
        """Where the approach circuit alone would give less."""
        front = where.front
        self._pace.follow(situation, front, hsok=self.standing is Standing.HSOK)
        self._too_soon = False
        if heading_s != self._warned_for_s and front.min_m <= self._island_m:
            earliest_s = self._earliest_s(front.short_of_m(self._island_m), situation)
            arrival_s = situation.now_s + max(earliest_s - _SPARE_S, 0.0)
            self._too_soon = arrival_s < min(heading_s, situation.now_s) + self._floor_s
            if not self._too_soon and heading_s < inf:  # for good: noise must not bring a stop back
                self._warned_for_s = heading_s

    def withdrawal(self, now_s: float) -> Request | None:
        if now_s < self.advance.withdraw_until_s:
            return Request(self._device, _WITHDRAW, 0.0, urgent=True)
        return None

    def _earliest_s(self, distance_m: float, situation: Situation) -> float:
        """Under full power down the steepest fall, though traction really fades with speed."""
        train, motion = situation.train or _ANY_TRAIN, situation.motion
        top_mps = train.max_speed_mps + _OVER_MAXIMUM_MPS
        if motion is None:
            return distance_m / top_mps
        mps2 = train.pulling_mps2(motion.speed_mps) + self._falling_mps2
        return earliest_arrival_s(distance_m, motion.speed_mps + motion.error_mps, mps2, top_mps)

    def _request(self, situation: Situation, distance_m: float, start_by_s: float) -> None:
        """Timed on the present speed; and for a fast train, soon enough to earn HSOK."""
        if situation.where is None:  # the train may be running away from it
            return
        speed_mps = situation.speed_mps
        arrival_s = situation.now_s + min(distance_m / speed_mps, _LONGEST_ARRIVAL_S)
        if speed_mps > _NEEDS_HSOK_MPS:
            arrival_s = min(arrival_s, start_by_s + self._settings.crossing_warning_s)
        self.advance.request(arrival_s - _SPARE_S)

    def _standing(self, now_s: float, *, covered: bool) -> Standing:
        status = self.status
        if status is None:
            return Standing.WAITING if now_s < self._expected_s else Standing.NO_HSOK
        if not status.healthy:  # however old: only a healthy report lifts it
            return Standing.UNHEALTHY
        stale = now_s - self._heard_s > self._settings.crossing_status_age_s
        if stale or not status.high_speed_enabled:
            return Standing.NO_HSOK
        return Standing.HSOK if covered else Standing.WAITING

    def _slowed(self, to_circuit_m: float, situation: Situation) -> bool:
        """Whether the train must soon brake for 79 mph."""
        speed_mps = situation.speed_mps
        if speed_mps <= NO_HSOK_MPS:
            return False
        braking_m = situation.indication_m * (1 - (NO_HSOK_MPS / speed_mps) ** 2)
        return to_circuit_m <= braking_m + self._lead_s * speed_mps

    def _want(self, now_s: float, *, hurried: bool) -> Request:
        if withdrawal := self.withdrawal(now_s):
            return withdrawal
        # News from a crossing must not wait for ever behind first calls to those beyond it.
        overdue = now_s - self._heard_s > 2 * self._every_s
        advance, status = self.advance, self.status
        if advance.arrival_s is None:
            return Request(self._device, _POLL, self._every_s, overdue)
        question = AdvanceStart(max(advance.arrival_s - now_s, 0.0))
        start_s = max(advance.arrival_s - self._settings.crossing_warning_s, now_s)
        grants = status is None or (status.healthy and status.high_speed_enabled)
        if grants and (hurried or advance.starts_by_s - start_s > _REFRESH_S):
            return Request(self._device, question, _PRESSING_EVERY_S, True, hurried)
        return Request(self._device, question, self._every_s, overdue)
