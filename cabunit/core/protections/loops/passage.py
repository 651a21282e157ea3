"""One approach to one loop, from the strike-in zone until the train is clear (ANPR 749)."""

from math import inf

from cabunit.core.link.messages import (
    Indicator,
    LoopStatus,
    Poll,
    Refusal,
    Reply,
    Request,
    SetLoop,
)
from cabunit.core.protections.loops.reports import FRESH_S, LoopFacts, Road, Track
from cabunit.core.protections.loops.targets import LoopTargets
from cabunit.core.protections.loops.texts import Phase
from cabunit.core.supervision.findings import Raised
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.route.model import Approach, Settings

MOST_TRANSMISSIONS = 6
SENDING_S = 20.0
_LAST_REPLY_S = 4.0  # waited after the last transmission
_STRAY_S = 2.5  # outside the polygon for less than this may be one stray fix
_LONGEST_VALID_S = 10.0
_POLL_S = 3.0
_UNHEARD_S = 15.0  # of asking, before the driver is told that a loop does not answer
_ROUNDING_S = 1e-6
_MAY_REQUEST = (Phase.OFFER, Phase.REFUSED, Phase.NO_REPLY)


class Passage:
    def __init__(
        self, approach: Approach, far: Approach | None, loop: LoopFacts, settings: Settings
    ) -> None:
        self.approach = approach
        self.device, self._loop = loop.device, loop
        self.road = LoopTargets(approach, far, loop, settings)
        self._settings = settings
        self.zone_start_m = approach.direction * approach.zone_start_m
        self.zone_end_m = approach.direction * approach.zone_end_m
        self._inside_s = -inf
        self._outcome: Phase | None = None  # of the latest request
        self._request_id = 0
        self._transmissions = 0
        self._give_up_s = inf
        self._valid_s = 0.0
        self._asking_since_s = inf
        self.open = False  # a request may be made
        self.past_zone = False
        self.past_mli = False
        self.first_press_s: float | None = None
        self.refusal: Refusal | None = None
        self.release_ends_s = inf

    @property
    def requested(self) -> bool:
        return self._outcome is not None

    @property
    def may_be_set(self) -> bool:
        """For the loop, by a request of this run of the unit or of the last."""
        return self.requested or self.approach.end in self._loop.commanded_s

    @property
    def phase(self) -> Phase:
        if self.first_press_s is not None:
            return Phase.CONFIRM
        if self._outcome is None:
            if self.past_zone:
                return Phase.MISSED
            return Phase.OFFER if self.open else Phase.BLANK
        status = self.road.status
        if status and self._outcome is not Phase.SENDING:
            if status.points_failed and self._outcome is not Phase.REFUSED:
                return Phase.POINTS_FAILED
            if status.indicator is Indicator.LOOP:
                return Phase.LOOP_REPORTED
        return self._outcome

    @property
    def pressable(self) -> bool:
        return self.open and (self.phase is Phase.CONFIRM or self.phase in _MAY_REQUEST)

    def press(self, now_s: float, request_id: int) -> bool:
        """Whether the press counted."""
        if not self.pressable:
            return False
        if self.first_press_s is None:
            self.first_press_s = now_s
            return True
        if now_s - self.first_press_s < self._settings.confirm_from_s - _ROUNDING_S:
            return False
        self.first_press_s, self._outcome, self.refusal = None, Phase.SENDING, None
        self._request_id, self._transmissions = request_id, 0
        self._give_up_s = now_s + SENDING_S
        return True

    def update(self, situation: Situation, where: Whereabouts | None) -> None:
        """`where` is None unless the train is running towards this end, or may be about to."""
        now_s, known = situation.now_s, where is situation.where
        self._locate(situation, where if known and where and not where.rear_leads else None)
        if self.first_press_s is not None and (
            not self.open
            or now_s - self.first_press_s > self._settings.confirm_until_s + _ROUNDING_S
        ):
            self.first_press_s = None
        if self._outcome is Phase.SENDING:
            if self.past_zone:
                self._give_up_s = min(self._give_up_s, now_s + _LAST_REPLY_S)
            if now_s >= self._give_up_s:
                self._outcome = Phase.NO_REPLY
        asking = self.requested
        if where:
            self.road.follow(where.front, situation)
            if known:
                self._choose_road(where, situation)
            else:
                self.road.doubt_road(where.front)
            self.past_mli = where.front.min_m > self.road.mli_m
            if where.rear_m > where.front.direction * self.approach.points_m:
                self._outcome, self.release_ends_s = None, inf  # the wayside has dropped it too
                self._loop.commanded_s.pop(self.approach.end, None)
            asking = where.front.min_m <= self.road.far_points_m
        self._asking_since_s = min(self._asking_since_s, now_s) if asking else inf

    def _choose_road(self, where: Whereabouts, situation: Situation) -> None:
        """Where detection does not say which track, the order does."""
        ordered = (situation.ordered_loops or {}).get(self.approach.name)
        self.road.choose_road(where, situation, requested=self.may_be_set or bool(ordered))
        if ordered is not None and self._loop.road == Road():
            self._loop.road = Road(Track.LOOP if ordered else Track.MAIN)

    def _locate(self, situation: Situation, where: Whereabouts | None) -> None:
        self._valid_s = 0.0
        if where is None:
            self.open = False
            return
        front, place = where.front, where.place
        self.past_zone = front.max_m >= self.zone_end_m
        if self.past_zone:
            self.open = False
            return
        entered = self.open or front.min_m >= self.zone_start_m
        if entered and place.trusted and self.approach.zone.contains(place.lon, place.lat):
            self._inside_s = situation.now_s
        self.open = place.trusted and situation.now_s - self._inside_s <= _STRAY_S
        if situation.motion:
            fastest_mps = situation.motion.speed_mps + situation.motion.error_mps + 1
            self._valid_s = min((self.zone_end_m - front.max_m) / fastest_mps, _LONGEST_VALID_S)

    def want(self, now_s: float) -> Request | None:
        if (
            self._outcome is Phase.SENDING
            and self._valid_s > 0
            and self._transmissions < MOST_TRANSMISSIONS
        ):
            command = SetLoop(self.approach.end, self._request_id, self._valid_s)
            return Request(self.device, command, 0.0, urgent=True)
        if self._asking_since_s == inf:
            return None
        return Request(
            self.device, Poll(), _POLL_S, hurried=now_s - self._loop.heard_s > FRESH_S / 2
        )

    def message(self, situation: Situation) -> Raised | None:
        """What the driver must see to, because the unit cannot."""
        now_s, road = situation.now_s, self._loop.road
        if now_s - self._asking_since_s > _UNHEARD_S and not self._loop.fresh(now_s):
            if not self.past_mli:
                return "mli_unheard", self.approach.label
            return "points_unheard", self.approach.name
        if self.past_mli and self._asking_since_s < inf and road and road.track is None:
            return "track_unknown", self.approach.name
        where = situation.where
        if where and situation.standing and (shut := self.road.exit_against(where.front)):
            far, status = shut
            return "exit_against" if status.release_left_s is None else "exit_release", far.label
        return None

    def command_sent(self, now_s: float) -> None:
        self._transmissions += 1
        self._loop.commanded_s[self.approach.end] = now_s
        if self._transmissions == MOST_TRANSMISSIONS:
            self._give_up_s = min(self._give_up_s, now_s + _LAST_REPLY_S)

    def receive(self, reply: Reply) -> None:
        question = reply.question
        if (
            isinstance(question, SetLoop)
            and (question.end, question.request_id) == (self.approach.end, self._request_id)
            and self._outcome in (Phase.SENDING, Phase.NO_REPLY)
        ):
            self.refusal = reply.answer.refusal
            self._outcome = Phase.REFUSED if self.refusal else Phase.ACKNOWLEDGED
            self.release_ends_s = reply.asked_s + self.approach.release_s
        self.road.note_report()
        for status in reply.answer.statuses:
            if (
                isinstance(status, LoopStatus)
                and status.end == self.approach.end
                and status.release_left_s is not None
            ):
                self.release_ends_s = reply.asked_s + status.release_left_s
