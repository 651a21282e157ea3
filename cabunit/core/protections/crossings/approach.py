"""One level crossing ahead: its advance start, its status and the targets that follow (ITCS)."""

from enum import StrEnum
from math import cbrt, inf, sqrt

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
from cabunit.core.position.model import Motion
from cabunit.core.supervision.targets import Limit
from cabunit.route.itcs import ADVANCE_START_MPS, NO_HSOK_MPS, UNHEALTHY_MPS
from cabunit.route.model import Crossing, Direction, Settings

_OVER_MAXIMUM_MPS = 2.0  # about what supervision tolerates
_REFRESH_S = 3.0  # an arrival this much earlier than was told is sent at once
_VOID_S = 15.0  # and this much earlier is no longer the request that was acknowledged
_LEAST_WARNING_S = 20.0  # a request first heard any later cannot earn high speed
_LONGEST_ARRIVAL_S = 600.0
_WITHDRAWING_S = 30.0


class Standing(StrEnum):
    HSOK = "hsok"
    WAITING = "waiting"  # not asked yet, or nothing wrong but no request in hand
    NO_HSOK = "no_hsok"
    UNHEALTHY = "unhealthy"


def earliest_arrival_s(distance_m: float, motion: Motion, train: Train) -> float:
    """Under full traction from now on. Each limit on traction gives a time that it cannot beat.

    A slow train is taken to double its speed at most. Allowing for more would keep the gates down
    so long, if it did not, that the crossing would declare itself failed.
    """
    distance_m = max(distance_m, 0.0)
    from_mps = motion.speed_mps + motion.error_mps
    reach_mps = max(2 * from_mps, ADVANCE_START_MPS)
    top_mps = max(min(train.max_speed_mps + _OVER_MAXIMUM_MPS, reach_mps), from_mps)
    mps2, w_per_kg = train.max_acceleration_mps2, train.power_w_per_kg

    gaining_m = min((top_mps**2 - from_mps**2) / (2 * mps2), distance_m)
    gaining_s = (sqrt(from_mps**2 + 2 * mps2 * gaining_m) - from_mps) / mps2
    by_grip_s = gaining_s + (distance_m - gaining_m) / top_mps

    gaining_m = min((top_mps**3 - from_mps**3) / (3 * w_per_kg), distance_m)
    gaining_s = (cbrt(from_mps**3 + 3 * w_per_kg * gaining_m) ** 2 - from_mps**2) / (2 * w_per_kg)
    return max(by_grip_s, gaining_s + (distance_m - gaining_m) / top_mps)


class CrossingApproach:
    def __init__(
        self,
        crossing: Crossing,
        direction: Direction,
        settings: Settings,
        *,
        unhealthy: bool = False,
    ) -> None:
        self.crossing, self.direction = crossing, direction
        self.device = Device(Kind.CROSSING, crossing.name)
        self.x_m = x_m = direction * crossing.along_m
        self.island_m = x_m - crossing.island_m
        self._status_age_s = settings.crossing_status_age_s
        name, circuit_m = f"crossing {crossing.name}", x_m - crossing.approach_m
        no_hsok = Limit(
            circuit_m, x_m, NO_HSOK_MPS, f"{name}, no HSOK", until_rear=False, service_only=True
        )
        self._limits = {
            Standing.HSOK: [],
            Standing.WAITING: [replace(no_hsok, assumed=True)],
            Standing.NO_HSOK: [no_hsok],
            Standing.UNHEALTHY: [
                Limit(circuit_m, x_m, NO_HSOK_MPS, f"{name} unhealthy", until_rear=False),
                Limit(self.island_m, x_m, UNHEALTHY_MPS, f"{name} unhealthy", until_rear=False),
            ],
        }
        self._status = CrossingStatus(False, False, False) if unhealthy else None
        self._heard_s, self._expected_s = -inf, inf
        self._arrival_s = inf  # on the unit's clock, like the next
        self._acknowledged_arrival_s: float | None = None
        self._withdraw_until_s = -inf
        self.requesting = False
        self.standing = Standing.WAITING

    @property
    def limits(self) -> list[Limit]:
        return self._limits[self.standing]

    @property
    def unhealthy(self) -> bool:
        return self._status is not None and not self._status.healthy

    @property
    def unanswered(self) -> bool:
        return self._status is None or (self.requesting and self.standing is Standing.WAITING)

    def receive(self, reply: Reply) -> None:
        question = reply.question
        for status in reply.answer.statuses:
            if not isinstance(status, CrossingStatus):
                continue
            self._status, self._heard_s = status, reply.asked_s
            if isinstance(question, Withdraw):
                self._withdraw_until_s = -inf
            if not (status.hsok and status.healthy and self.requesting):
                self._acknowledged_arrival_s = None
            elif isinstance(question, AdvanceStart) and (
                self._acknowledged_arrival_s is not None or question.arrival_s >= _LEAST_WARNING_S
            ):
                self._acknowledged_arrival_s = reply.asked_s + question.arrival_s

    def request(self, now_s: float, arrival_s: float) -> None:
        self.requesting, self._withdraw_until_s = True, -inf
        self._arrival_s = now_s + min(arrival_s, _LONGEST_ARRIVAL_S)

    def withdraw(self, now_s: float) -> None:
        if self.requesting:
            self.requesting, self._acknowledged_arrival_s = False, None
            self._withdraw_until_s = now_s + _WITHDRAWING_S

    def withdrawing(self, now_s: float) -> bool:
        return now_s < self._withdraw_until_s

    def expect(self, by_s: float) -> None:
        """A crossing that has not answered by then is announced as having no HSOK."""
        self._expected_s = min(self._expected_s, by_s)

    def judge(self, now_s: float) -> None:
        status = self._status
        if status is None:
            self.standing = Standing.WAITING if now_s < self._expected_s else Standing.NO_HSOK
        elif not status.healthy:  # however old: only a healthy report lifts it
            self.standing = Standing.UNHEALTHY
        elif not status.high_speed_enabled or now_s - self._heard_s > self._status_age_s:
            self.standing = Standing.NO_HSOK
        else:
            self.standing = Standing.HSOK if self._early_s() <= _VOID_S else Standing.WAITING

    def _early_s(self) -> float:
        """How much sooner the train may arrive than the crossing has acknowledged."""
        told_s = self._acknowledged_arrival_s
        return inf if told_s is None else told_s - self._arrival_s

    def want(self, now_s: float, every_s: float) -> Request:
        if self.withdrawing(now_s):
            return Request(self.device, Withdraw(), 0.0, urgent=True)
        # News from a crossing must not wait for ever behind first calls to those beyond it.
        overdue = now_s - self._heard_s > 2 * every_s
        if not self.requesting:
            return Request(self.device, Poll(), every_s, urgent=overdue)
        arrival_s = max(self._arrival_s - now_s, 0.0)
        pressing = (
            self.standing in (Standing.HSOK, Standing.WAITING)
            and self._early_s() > _REFRESH_S
            and arrival_s >= _LEAST_WARNING_S
        )
        question = AdvanceStart(arrival_s)
        return Request(self.device, question, 1.0 if pressing else every_s, pressing or overdue)
