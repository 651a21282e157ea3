"""The loops near the train: which one the panel is about, and their targets and radio wants."""

from collections.abc import Iterator
from math import inf
from typing import Any

import msgspec

from cabunit.core.inputs import Button
from cabunit.core.link.messages import Indicator, Kind, Lie, LoopStatus, Reply, Sent, SetLoop
from cabunit.core.protections.loops.panel import panel, panel_text
from cabunit.core.protections.loops.passage import Passage
from cabunit.core.protections.loops.picture import loop_view
from cabunit.core.protections.loops.reports import TRACK_OF, LoopFacts, Road, Track, lie_of
from cabunit.core.protections.loops.targets import LEAST_CLEARANCE_M
from cabunit.core.protections.loops.texts import Phase
from cabunit.core.protections.protection import Protection
from cabunit.core.screen.drawing import RANGE_M, Drawing
from cabunit.core.screen.state import Feature, Level, LoopView, Symbol
from cabunit.core.supervision.findings import NOTHING, Findings, Happening, LoopInHand
from cabunit.core.supervision.line import span_of
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import Barred, Target
from cabunit.route.model import Direction, Route

_BEFORE_ZONE_M = 1000.0  # heard from here, so that the link's health is known on entering it
_BEFORE_BRAKING_S = 30.0  # or from this long before a stop at the MLI would be announced
_FORGET_M = 2000.0
_SHOWN = {
    None: ("no status", Level.OFF),
    Indicator.MAIN: ("main", Level.OK),
    Indicator.STOP: ("stop", Level.ALARM),
    Indicator.LOOP: ("loop", Level.CAUTION),
}


class _KeptLoop(msgspec.Struct, array_like=True):
    statuses: list[LoopStatus]
    track: Track | None
    met_at_stop: list[str] = []
    commanded: list[str] = []


_Kept = dict[str, _KeptLoop]


class Loops(Protection):
    def __init__(self, route: Route) -> None:
        super().__init__(route)
        self._loops = {each.name: LoopFacts(each.name) for each in route.approaches}
        self._ends = {(each.name, each.direction): each for each in route.approaches}
        self._passages: dict[str, Passage] = {}
        self._in_view: list[Passage] = []
        self._recalled: set[str] = set()  # these are near until a place says otherwise
        self._requests = 0
        self._text = ""
        self.current: Passage | None = None

    def remembered(self) -> Any:
        near = {passage.approach.name for passage in self._passages.values()} | self._recalled
        kept: dict[str, object] = {}
        for name, loop in self._loops.items():
            # No countdown is kept: it would be wrong, and would have to be saved at every report.
            statuses = [
                msgspec.structs.replace(each, release_left_s=None)
                for each in loop.statuses.values()
                if name in near or each.indicator is not Indicator.MAIN
            ]
            if statuses or loop.commanded_s or (name in near and loop.road):
                track = loop.road.track if loop.road else None
                ends = sorted(loop.met_at_stop), sorted(loop.commanded_s)
                kept[name] = (statuses, track, *ends) if any(ends) else (statuses, track)
        return msgspec.json.decode(msgspec.json.encode(kept))

    def recall(self, facts: Any) -> None:
        for name, kept in msgspec.convert(facts, _Kept).items():
            if loop := self._loops.get(name):
                loop.statuses = {status.end: status for status in kept.statuses}
                loop.met_at_stop = set(kept.met_at_stop)
                loop.commanded_s = dict.fromkeys(kept.commanded, -inf)
                self._recalled.add(name)
                loop.road = Road(kept.track)  # the train may have been moved since

    def hear(self, now_s: float, reply: Reply) -> None:
        if reply.device.kind is Kind.LOOP and (loop := self._loops.get(reply.device.name)):
            loop.hear(reply)
            for passage in self._passages.values():
                if passage.device == reply.device:
                    passage.receive(reply)

    def sent(self, now_s: float, sent: Sent) -> None:
        if not isinstance(sent.question, SetLoop):
            return
        for passage in self._passages.values():
            if passage.device == sent.device and passage.approach.end == sent.question.end:
                passage.command_sent(now_s)

    def press(self, button: Button, situation: Situation) -> bool:
        if button is not Button.SET_FOR_LOOP:
            return False
        self._requests = (self._requests + 1) % 256
        return self.current is not None and self.current.press(situation.now_s, self._requests)

    def follow(self, situation: Situation) -> None:
        if not self._loops:
            return
        for where in situation.outlooks:
            self._meet(where, situation)
            self._recalled.clear()
        self._in_view, on_panel = [], []
        for passage in self._passages.values():
            towards = _looking(situation, passage.approach.direction)
            passage.update(situation, towards)
            if towards:
                self._in_view.append(passage)
            # Setting back does not cancel a request.
            leading = towards is not None and towards is situation.where and not towards.rear_leads
            turned = situation.where is not None and not situation.where.rear_leads
            if not passage.past_mli and (leading or (passage.requested and not turned)):
                on_panel.append(passage)
        if len(on_panel) > 1:
            on_panel.sort(key=_claim_on_the_panel)
        self.current = on_panel[0] if on_panel else None

    def _meet(self, where: Whereabouts, situation: Situation) -> None:
        front, way = where.front, where.front.direction
        braking_m = situation.indication_m + _BEFORE_BRAKING_S * situation.speed_mps
        furthest_m = front.max_m + max(braking_m, _BEFORE_ZONE_M)
        for approach in where.line.approaches.between(where.rear_m, furthest_m):
            if approach.label not in self._passages and (
                way * approach.zone_start_m <= front.max_m + _BEFORE_ZONE_M
                or way * approach.mli_m <= furthest_m
            ):
                far = self._ends.get((approach.name, way.opposite))
                loop = self._loops[approach.name]
                self._passages[approach.label] = Passage(approach, far, loop, self._settings)
        for label, passage in list(self._passages.items()):
            along = passage.approach.direction
            least_m, most_m = span_of(along, where.place.min_m, where.place.max_m)
            slack_m = where.train_length_m + _FORGET_M
            first_m = min(passage.zone_start_m, passage.road.mli_m - where.horizon_m)
            if most_m < first_m - slack_m or least_m > passage.road.far_points_m + slack_m:
                del self._passages[label]

    def findings(self, situation: Situation) -> Findings:
        now, text, happenings = self.current, panel_text(self.current), []
        if text != self._text:
            self._text, happenings = text, [Happening("icaps", {"text": text}, bool(text))]
        elif not self._passages:
            return NOTHING
        targets: list[Target] = []
        wants, messages = [], []
        for outlook in situation.outlooks:
            for passage in self._in_view:
                if passage.approach.direction is outlook.front.direction:
                    targets += passage.road.targets(outlook, requested=passage.may_be_set)
        for passage in self._in_view if situation.where else ():
            if message := passage.message(situation):
                messages.append(message)
        for passage in self._passages.values():
            if want := passage.want(situation.now_s):
                wants.append(want)
        return Findings(
            wayside_targets=targets,
            wants=wants,
            messages=messages,
            happenings=happenings,
            loop=LoopInHand(now.approach.label, now.phase.value, now.road.mli_m, now.release_ends_s)
            if now
            else None,
        )

    def barred(self) -> Iterator[Barred]:
        for end in self._route.approaches:
            loop = self._loops[end.name]
            lie, track = lie_of(loop.statuses.get(end.end)), loop.road.track if loop.road else None
            if lie is Lie.UNDETECTED or (lie and track and TRACK_OF[lie] is not track):
                yield Barred(end.points_m, f"points {end.label}", LEAST_CLEARANCE_M)

    def drawing(self, situation: Situation) -> Drawing:
        now = self.current
        words = panel(now, situation, self._route, situation.train, has_radio=situation.has_radio)
        return Drawing(
            list(self._features(situation.where)) if situation.where else (),
            panel=msgspec.structs.replace(words, loop=self._picture(situation)),
            buttons=[Button.SET_FOR_LOOP] if now and now.pressable else (),
        )

    def _picture(self, situation: Situation) -> LoopView | None:
        """Of the loop that the panel speaks of; failing that, of one that the train is passing."""
        where, shown = situation.where, self.current
        if where is None:
            return None
        if shown is None or shown.phase is Phase.BLANK:
            passing = (p for p in self._in_view if p.past_mli)
            shown = next((p for p in passing if where.rear_m < p.road.far_points_m), None)
        if shown is None or shown not in self._in_view:
            return None
        return loop_view(shown, self._loops[shown.approach.name], where, situation.now_s)

    def _features(self, where: Whereabouts) -> Iterator[Feature]:
        front, way = where.front, where.front.direction
        for approach in where.line.approaches.between(front.min_m, front.max_m + RANGE_M):
            places_m = approach.zone_start_m, approach.zone_end_m, approach.mli_m, approach.points_m
            start_m, end_m, mli_m, points_m = (way * along_m - front.max_m for along_m in places_m)
            if end_m > 0:
                yield Feature(Symbol.ZONE, start_m, approach.label, length_m=end_m - start_m)
            if way * approach.mli_m >= front.x_m:
                passage = self._passages.get(approach.label)
                status = passage.road.status if passage else None
                shows = status.indicator if status else None
                state = shows.value if shows else "unknown"
                yield Feature(Symbol.MLI, max(mli_m, 0.0), "MLI", state, *_SHOWN[shows])
            length_m = approach.loop_length_m or 0.0
            yield Feature(Symbol.LOOP, points_m, approach.name, length_m=length_m)


def _looking(situation: Situation, way: Direction) -> Whereabouts | None:
    for where in situation.outlooks:
        if where.front.direction is way:
            return where
    return None


def _claim_on_the_panel(passage: Passage) -> tuple[bool, bool, bool, float]:
    """An alarm first; then an offer, which is brief; then news of a request; then the nearest."""
    alarm = passage.phase is Phase.POINTS_FAILED
    return not alarm, not passage.pressable, not passage.requested, passage.road.mli_m
