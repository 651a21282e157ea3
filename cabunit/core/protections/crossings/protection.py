"""The level crossings about the train, and the limits that their last statuses give (ITCS)."""

from typing import Any

import msgspec

from cabunit.core.link.messages import CrossingStatus, Kind, Reply, Request, Sent
from cabunit.core.protections.crossings.floor import Heading
from cabunit.core.protections.crossings.watch import Standing, Watch
from cabunit.core.protections.protection import Protection
from cabunit.core.screen.drawing import RANGE_M, Drawing
from cabunit.core.screen.state import Feature, Level, Symbol
from cabunit.core.supervision.findings import NOTHING, Findings, Raised
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import Target
from cabunit.route.model import Crossing, Route

_KEPT_S = 30.0  # once out of view: a bound that widens may bring a crossing back ahead
_NOTICE_S = 10.0  # a long warning at high speed is due from beyond the horizon
_TROUBLES = (Standing.NO_HSOK, Standing.UNHEALTHY)
_SHOWN = {
    Standing.HSOK: ("HSOK", Level.OK),
    Standing.WAITING: ("", Level.OFF),
    Standing.NO_HSOK: ("no HSOK", Level.CAUTION),
    Standing.UNHEALTHY: ("unhealthy", Level.ALARM),
}


class Crossings(Protection):
    def __init__(self, route: Route) -> None:
        super().__init__(route)
        self._unhealthy: dict[str, None] = {}  # outlives a reversal, a passage or a restart
        self._watches: dict[str, Watch] = {}
        self._in_view: dict[str, Watch] = {}  # nearest first
        self._heading = Heading()

    def remembered(self) -> Any:
        return list(self._unhealthy)

    def recall(self, facts: Any) -> None:
        self._unhealthy = dict.fromkeys(msgspec.convert(facts, list[str]))

    def hear(self, now_s: float, reply: Reply) -> None:
        name = reply.device.name
        for status in reply.answer.statuses:
            if isinstance(status, CrossingStatus):
                if status.healthy:
                    self._unhealthy.pop(name, None)
                else:
                    self._unhealthy[name] = None
                if watch := self._watches.get(name):
                    watch.hear(now_s, reply, status)

    def follow(self, situation: Situation) -> None:
        if not self._route.crossings:
            return
        now_s, known, self._in_view = situation.now_s, situation.where, {}
        self._heading.follow(situation)
        warned_m = (self._settings.crossing_warning_s + _NOTICE_S) * situation.speed_mps
        for where in situation.outlooks:
            span_m = where.front.min_m, where.front.max_m + max(where.horizon_m, warned_m)
            for crossing in where.line.crossings.between(*span_m):
                if crossing.name not in self._in_view:
                    watch = self._watches.get(crossing.name) or self._meet(crossing, where)
                    watch.follow(where, situation, self._heading.since_s)
                    self._in_view[crossing.name] = watch
        for name in [name for name in self._watches if name not in self._in_view]:
            watch = self._watches[name]
            if situation.standing or (known and known.front.direction is not watch.direction):
                watch.advance.withdraw(now_s)
            watch.want = watch.withdrawal(now_s)
            if not situation.outlooks:
                watch.seen_s = now_s
            elif now_s - watch.seen_s > _KEPT_S and not watch.want:
                del self._watches[name]

    def _meet(self, crossing: Crossing, where: Whereabouts) -> Watch:
        watch = self._watches[crossing.name] = Watch(crossing, self._settings, where)
        if crossing.name in self._unhealthy:
            watch.status = CrossingStatus(healthy=False, high_speed_enabled=False, hsok=False)
        return watch

    def findings(self, situation: Situation) -> Findings:
        hold = self._heading.hold(situation)
        if not (self._watches or hold):
            return NOTHING
        wants: list[Request] = [watch.want for watch in self._watches.values() if watch.want]
        targets: list[Target] = []
        troubles: list[Raised] = []
        waiting, coast = False, ""
        for name, watch in self._in_view.items():
            if watch.standing is not Standing.HSOK:
                targets += watch.targets
                waiting |= watch.waiting
                coast = coast or (f"crossing {name}" if watch.coasts else "")
                if watch.standing in _TROUBLES:
                    troubles.append((watch.standing.value, name))
        if situation.where is None:
            return Findings(waiting=waiting, wants=wants, hold=hold)
        return Findings(
            wayside_targets=targets,
            waiting=waiting,
            wants=wants,
            messages=troubles,
            hold=hold,
            coast=coast,
        )

    def sent(self, now_s: float, sent: Sent) -> None:
        if sent.device.kind is Kind.CROSSING and (watch := self._watches.get(sent.device.name)):
            watch.advance.sent(now_s, sent.question)

    def drawing(self, situation: Situation) -> Drawing:
        where, features = situation.where, []
        if where is None:
            return Drawing()
        front = where.front
        for crossing in where.line.crossings.between(front.x_m, front.max_m + RANGE_M):
            name, watch = crossing.name, self._in_view.get(crossing.name)
            standing = watch.standing if watch else Standing.WAITING
            ahead_m = front.short_of_m(front.direction * crossing.along_m)
            features.append(
                Feature(Symbol.CROSSING, ahead_m, name, standing.value, *_SHOWN[standing])
            )
        return Drawing(features)
