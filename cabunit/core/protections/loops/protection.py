"""The loops near the train: which one the button acts on, and their targets and radio wants."""

from collections.abc import Iterator

from cabunit.core.inputs import Button
from cabunit.core.link.messages import Indicator, Reply, Sent, SetLoop
from cabunit.core.protections.loops.panel import panel, panel_text
from cabunit.core.protections.loops.passage import Passage
from cabunit.core.protections.protection import Protection
from cabunit.core.screen.drawing import RANGE_M, Drawing
from cabunit.core.screen.state import Feature, Level, Symbol
from cabunit.core.supervision.findings import (
    Findings,
    Happening,
    LoopInHand,
)
from cabunit.core.supervision.situation import Passed, Situation, Whereabouts
from cabunit.route.model import Route

_LISTEN_M = 1000.0  # before the zone, so that the link's health is known on entering it
_FORGET_M = 2000.0
_SHOWN = {
    None: ("no status", Level.OFF),
    Indicator.MAIN: ("main", Level.OK),
    Indicator.STOP: ("stop", Level.ALARM),
    Indicator.LOOP: ("loop", Level.CAUTION),
}


class Loops(Protection):
    def __init__(self, route: Route) -> None:
        super().__init__(route)
        self._passed: list[Passed] = []
        self._text = ""
        self._passages: dict[str, Passage] = {}
        self._requests = 0
        self._ahead: list[Passage] = []
        self.current: Passage | None = None

    def hear(self, now_s: float, reply: Reply) -> None:
        for passage in self._passages.values():
            if passage.device == reply.device:
                passage.receive(reply)

    def sent(self, now_s: float, sent: Sent) -> None:
        if not isinstance(sent.question, SetLoop):
            return
        for passage in self._ahead:
            if passage.device == sent.device and passage.approach.end == sent.question.end:
                passage.command_sent(now_s)

    def press(self, button: Button, situation: Situation) -> bool:
        if button is not Button.SET_FOR_LOOP:
            return False
        self._requests = (self._requests + 1) % 256
        return self.current is not None and self.current.press(situation.now_s, self._requests)

    def follow(self, situation: Situation) -> None:
        where = situation.where
        if where:
            self._meet(where)
        self._passed, self._ahead = [], []
        for label, passage in list(self._passages.items()):
            towards = (
                where if where and where.front.direction is passage.approach.direction else None
            )
            if where and _finished(passage, where):
                del self._passages[label]
                continue
            if just_passed := passage.update(situation, towards):
                self._passed.append(just_passed)
            if towards or (where is None and passage.requested):
                self._ahead.append(passage)
        # An offer is brief, so it goes ahead of news from a nearer loop.
        self.current = min(
            (passage for passage in self._ahead if not passage.past_mli),
            key=lambda passage: (not passage.pressable, passage.mli.x_m),
            default=None,
        )

    def _meet(self, where: Whereabouts) -> None:
        front = where.front
        for approach in where.line.approaches.between(front.x_m, front.max_m + _LISTEN_M):
            if (
                approach.label not in self._passages
                and front.x_m < front.direction * approach.mli_m
            ):
                self._passages[approach.label] = Passage(approach, self._settings)

    def findings(self, situation: Situation) -> Findings:
        now, text, happenings = self.current, panel_text(self.current), []
        if text != self._text:
            self._text, happenings = text, [Happening("icaps", {"text": text}, bool(text))]
        return Findings(
            wayside_targets=[target for passage in self._ahead for target in passage.targets()],
            passed=self._passed,
            wants=[want for passage in self._ahead if (want := passage.want())],
            happenings=happenings,
            loop=LoopInHand(now.approach.label, now.phase.value, now.mli.x_m, now.release_ends_s)
            if now
            else None,
        )

    def drawing(self, situation: Situation) -> Drawing:
        now = self.current
        return Drawing(
            list(self._features(situation.where)) if situation.where else (),
            panel=panel(
                now, situation, self._route, situation.train, has_radio=situation.has_radio
            ),
            buttons=[Button.SET_FOR_LOOP] if now and now.pressable else (),
        )

    def _features(self, where: Whereabouts) -> Iterator[Feature]:
        front, way = where.front, where.front.direction
        for approach in where.line.approaches.between(front.min_m, front.max_m + RANGE_M):
            places_m = approach.zone_start_m, approach.zone_end_m, approach.mli_m, approach.points_m
            start_m, end_m, mli_m, points_m = (way * along_m - front.max_m for along_m in places_m)
            if end_m > 0:
                yield Feature(Symbol.ZONE, start_m, approach.label, length_m=end_m - start_m)
            if way * approach.mli_m >= front.x_m:
                passage = self._passages.get(approach.label)
                shows = passage.mli.shows if passage else None
                state = shows.value if shows else "unknown"
                yield Feature(Symbol.MLI, max(mli_m, 0.0), "MLI", state, *_SHOWN[shows])
            yield Feature(
                Symbol.LOOP, points_m, approach.name, length_m=approach.loop_length_m or 0.0
            )


def _finished(passage: Passage, where: Whereabouts) -> bool:
    way = passage.approach.direction
    x_m = way * where.place.along_m
    if x_m < passage.zone_start_m - _FORGET_M:
        return True
    if where.front.direction is way:
        return where.rear_m > passage.mli.turnout.to_m
    # Setting back does not cancel a request, so the indicator stays a target.
    return passage.past_mli or not passage.requested
