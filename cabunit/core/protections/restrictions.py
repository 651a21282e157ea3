"""Restrictions fed by radio: temporary ones are supervised, emergency ones only announced."""

from math import inf

from cabunit.core.link.messages import CONTROL, Device, Kind, Poll, Reply, Request, Restriction
from cabunit.core.protections.protection import Protection
from cabunit.core.supervision.findings import (
    Findings,
)
from cabunit.core.supervision.line import span_of
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import Limit
from cabunit.route.model import Direction, Route

_REMEMBERED_DEVICES = 32


_LEAST_WARNING_M = 1000.0


class FedRestrictions(Protection):
    def __init__(self, route: Route) -> None:
        super().__init__(route)
        every_s = route.settings.control_poll_s
        self._wants = [Request(CONTROL, Poll(), every_s)] if every_s else []
        self._by_device: dict[Device, list[Restriction]] = {}
        self._direction: Direction | None = None
        self._announced: list[Restriction] = []
        self._shown_until_m = -inf
        self.limits: list[Limit] = []
        self.emergency_shown = False

    def findings(self, situation: Situation) -> Findings:
        met = self.update(situation, max(situation.indication_m, _LEAST_WARNING_M))
        messages = [("esr", "")] if self.emergency_shown else []
        return Findings(self.limits, esr_met=met, wants=self._wants, messages=messages)

    def hear(self, now_s: float, reply: Reply) -> None:
        if reply.device.kind not in (Kind.SIGNAL, Kind.CONTROL):
            return
        told = [each for each in reply.answer.statuses if isinstance(each, Restriction)]
        if reply.device == CONTROL:  # it speaks for the whole line
            self._by_device = {}
        self._by_device.pop(reply.device, None)
        if told:
            self._by_device[reply.device] = told
        if len(self._by_device) > _REMEMBERED_DEVICES:
            del self._by_device[next(iter(self._by_device))]

    def update(self, situation: Situation, warning_m: float) -> bool:
        """Whether an emergency restriction has just come within `warning_m`."""
        where = situation.where
        self.limits = []
        if where is None:  # an ESR stays on display: its end cannot be proved
            return False
        front = where.front
        if front.direction is not self._direction:
            self._direction, self._announced, self._shown_until_m = front.direction, [], -inf
        met = False
        for told in dict.fromkeys(each for some in self._by_device.values() for each in some):
            from_m, to_m = span_of(front.direction, told.from_m, told.to_m)
            if to_m < where.rear_m or from_m > front.max_m + where.horizon_m:
                continue
            if told.speed_mps is not None:
                self.limits.append(Limit(from_m, to_m, told.speed_mps, "temporary restriction"))
            elif from_m - front.max_m <= warning_m and told not in self._announced:
                self._announced.append(told)
                self._shown_until_m = max(self._shown_until_m, _end_of_warning_m(where, to_m))
                met = True
        self.emergency_shown = front.min_m < self._shown_until_m
        if not self.emergency_shown and self._announced:
            self._announced = [
                told
                for told in self._announced
                if span_of(front.direction, told.from_m, told.to_m)[1] >= where.rear_m - 1000
            ]
        return met


def _end_of_warning_m(where: Whereabouts, end_m: float) -> float:
    """The first signal after the restriction, or where the rear clears it if there is none."""
    signals = where.line.signals.between(end_m, inf)
    return where.front.direction * signals[0].along_m if signals else end_m + where.train_length_m
