"""What is known of one loop: the last report of each end, and the track that the train is on."""

from enum import StrEnum
from math import inf

from msgspec import Struct
from msgspec.structs import replace

from cabunit.core.link.freshness import COMMAND_LIFE_S
from cabunit.core.link.freshness import FRESH_S as FRESH_S
from cabunit.core.link.messages import Device, Indicator, Kind, Lie, LoopStatus, Reply
from cabunit.core.link.messages import lie_of as lie_of


class Track(StrEnum):
    MAIN = "main"
    LOOP = "loop"


class Road(Struct, frozen=True):
    """The track that the train is on between the points, or will be."""

    track: Track | None = None
    sure: bool = False
    presumed: bool = False  # from silence or old news
    disputed: bool = False  # the points moved, and the train may have taken either lie

    @property
    def detected(self) -> bool:
        return self.sure and not self.presumed


ON_THE_MAIN = Road(Track.MAIN, sure=True)
TRACK_OF = {Lie.NORMAL: Track.MAIN, Lie.REVERSE: Track.LOOP}


class LoopFacts:
    def __init__(self, name: str) -> None:
        self.device = Device(Kind.LOOP, name)
        self.statuses: dict[str, LoopStatus] = {}
        self.asked_s: dict[str, float] = {}  # for each of those
        self.heard_s = -inf  # in time, so that good news counted
        self.road: Road | None = None
        self.met_at_stop: set[str] = set()  # ends whose MLI was red when last ahead of the train
        self.commanded_s: dict[str, float] = {}  # by end, until a report must show what came of it

    def hear(self, reply: Reply) -> None:
        for status in reply.answer.statuses:
            if isinstance(status, LoopStatus):
                last = self.statuses.get(status.end)
                if reply.late:  # it may worsen a red, but not explain one away
                    if not (last and last.indicator is Indicator.STOP) or status.points_failed:
                        self.statuses[status.end], self.asked_s[status.end] = status, reply.asked_s
                    continue
                if reply.asked_s > self.commanded_s.get(status.end, inf) + COMMAND_LIFE_S:
                    del self.commanded_s[status.end]
                # Failed points that are tried again are mended only once they are detected.
                retried = last and last.points_failed and status.lie is Lie.UNDETECTED
                self.statuses[status.end] = (
                    replace(status, points_failed=True) if retried else status
                )
                self.heard_s = self.asked_s[status.end] = reply.asked_s

    def fresh(self, now_s: float) -> bool:
        return now_s - self.heard_s <= FRESH_S
