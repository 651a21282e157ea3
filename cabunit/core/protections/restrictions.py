"""Restrictions fed by radio: temporary ones are supervised, emergency ones only announced."""

from itertools import chain
from math import inf
from typing import Any

import msgspec

from cabunit.core.link.messages import CONTROL, Device, Kind, Poll, Reply, Request, Restriction
from cabunit.core.protections.protection import Protection
from cabunit.core.supervision.findings import Findings, Raised
from cabunit.core.supervision.line import span_of
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import Limit
from cabunit.route.model import Route

_LEAST_WARNING_M = 1000.0
_CONTROL_SILENT_S = 60.0  # beyond the time between polls


class FedRestrictions(Protection):
    def __init__(self, route: Route) -> None:
        super().__init__(route)
        every_s = route.settings.control_poll_s
        self._wants = [Request(CONTROL, Poll(), every_s)] if every_s else []
        self._by_device: dict[Device, list[Restriction]] = {}
        self._control_s: float | None = None  # when it was last heard, or first wanted
        # An ESR's warning distance shrinks as the train slows, but the warning must stay.
        self._announced: set[tuple[int, Restriction]] = set()
        self._esr_shown = False

    def remembered(self) -> Any:
        return msgspec.json.decode(msgspec.json.encode(list(self._by_device.items())))

    def recall(self, facts: Any) -> None:
        self._by_device = dict(msgspec.convert(facts, list[tuple[Device, list[Restriction]]]))

    def hear(self, now_s: float, reply: Reply) -> None:
        if reply.device.kind not in (Kind.SIGNAL, Kind.CONTROL):
            return
        told = [each for each in reply.answer.statuses if isinstance(each, Restriction)]
        if reply.device == CONTROL and not reply.late:  # it speaks for the whole line
            self._by_device, self._control_s = {}, now_s
        before = self._by_device.pop(reply.device, [])
        if told := list(dict.fromkeys(before + told)) if reply.late else told:
            self._by_device[reply.device] = told

    def findings(self, situation: Situation) -> Findings:
        limits: list[Limit] = []
        esrs: list[tuple[float, float]] = []
        if where := situation.where:  # with no place an ESR stays on display
            self._esr_shown = False
            for told in dict.fromkeys(chain(*self._by_device.values())) if self._by_device else ():
                from_m, to_m = span_of(where.front.direction, told.from_m, told.to_m)
                touches = where.rear_m <= to_m and from_m <= where.front.max_m + where.horizon_m
                if told.speed_mps is None:
                    if self._announces(told, where, situation.indication_m) and touches:
                        esrs.append((from_m, to_m))
                elif touches:
                    limits.append(Limit(from_m, to_m, told.speed_mps, "temporary restriction"))
        messages: list[Raised] = [("esr", "")] if self._esr_shown else []
        if self._control_s is None:
            self._control_s = situation.now_s
        silent_s = situation.now_s - self._control_s - self._settings.control_poll_s
        if self._wants and situation.has_radio and silent_s > _CONTROL_SILENT_S:
            messages.append(("control_silent", ""))
        return Findings(limits, esrs=esrs, wants=self._wants, messages=messages)

    def _announces(self, told: Restriction, where: Whereabouts, indication_m: float) -> bool:
        front = where.front
        from_m, to_m = span_of(front.direction, told.from_m, told.to_m)
        key, short_m = (front.direction, told), from_m - front.max_m
        warning_ends_m = _end_of_warning_m(where, to_m)
        if short_m > where.horizon_m or (where.rear_m > to_m and front.min_m >= warning_ends_m):
            self._announced.discard(key)
        elif short_m <= max(indication_m, _LEAST_WARNING_M) and where.rear_m <= to_m:
            self._announced.add(key)
        self._esr_shown |= key in self._announced and front.min_m < warning_ends_m
        return key in self._announced


def _end_of_warning_m(where: Whereabouts, end_m: float) -> float:
    """The first signal after the restriction, or where the rear clears it if there is none."""
    signals = where.line.signals.between(end_m, inf)
    return where.front.direction * signals[0].along_m if signals else end_m + where.train_length_m
