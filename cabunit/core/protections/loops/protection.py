"""The loops near the train: which one the button acts on, and their targets and radio wants."""

from cabunit.core.link.messages import Reply, Request, Sent, SetLoop
from cabunit.core.protections.loops.passage import Passage
from cabunit.core.supervision.situation import Passed, Situation, Whereabouts
from cabunit.core.supervision.targets import Target
from cabunit.route.model import Approach, Settings

_LISTEN_M = 1000.0  # before the zone, so that the link's health is known on entering it
_FORGET_M = 2000.0


class Icaps:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._passages: dict[str, Passage] = {}
        self._requests = 0
        self._ahead: list[Passage] = []
        self.current: Passage | None = None

    def passage(self, approach: Approach) -> Passage | None:
        return self._passages.get(approach.label)

    def receive(self, reply: Reply) -> None:
        for passage in self._passages.values():
            if passage.device == reply.device:
                passage.receive(reply)

    def sent(self, now_s: float, sent: Sent) -> None:
        if not isinstance(sent.question, SetLoop):
            return
        for passage in self._ahead:
            if passage.device == sent.device and passage.approach.end == sent.question.end:
                passage.command_sent(now_s)

    def press(self, now_s: float) -> bool:
        self._requests = (self._requests + 1) % 256
        return self.current is not None and self.current.press(now_s, self._requests)

    def update(self, situation: Situation) -> list[Passed]:
        where = situation.where
        if where:
            self._meet(where)
        passed, self._ahead = [], []
        for label, passage in list(self._passages.items()):
            towards = (
                where if where and where.front.direction is passage.approach.direction else None
            )
            if where and _finished(passage, where):
                del self._passages[label]
                continue
            if just_passed := passage.update(situation, towards):
                passed.append(just_passed)
            if towards or (where is None and passage.requested):
                self._ahead.append(passage)
        # An offer is brief, so it goes ahead of news from a nearer loop.
        self.current = min(
            (passage for passage in self._ahead if not passage.past_mli),
            key=lambda passage: (not passage.pressable, passage.mli.x_m),
            default=None,
        )
        return passed

    def _meet(self, where: Whereabouts) -> None:
        front = where.front
        for approach in where.line.approaches.between(front.x_m, front.max_m + _LISTEN_M):
            if (
                approach.label not in self._passages
                and front.x_m < front.direction * approach.mli_m
            ):
                self._passages[approach.label] = Passage(approach, self._settings)

    def wants(self) -> list[Request]:
        return [want for passage in self._ahead if (want := passage.want())]

    def targets(self) -> list[Target]:
        return [target for passage in self._ahead for target in passage.targets()]


def _finished(passage: Passage, where: Whereabouts) -> bool:
    way = passage.approach.direction
    x_m = way * where.place.along_m
    if x_m < passage.zone_start_m - _FORGET_M:
        return True
    if where.front.direction is way:
        return where.rear_m > passage.mli.turnout.to_m
    # Setting back does not cancel a request, so the indicator stays a target.
    return passage.past_mli or not passage.requested
