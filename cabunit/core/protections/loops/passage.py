"""One approach to one loop, from the strike-in zone until the train is clear (ANPR 749)."""

from math import inf

from cabunit.core.link.messages import (
    Device,
    Indicator,
    Kind,
    LoopStatus,
    Poll,
    Refusal,
    Reply,
    Request,
    SetLoop,
)
from cabunit.core.protections.loops.indicator import Mli
from cabunit.core.protections.loops.texts import Phase
from cabunit.core.supervision.situation import Passed, Situation, Whereabouts
from cabunit.core.supervision.targets import Target
from cabunit.route.model import Approach, Settings

MOST_TRANSMISSIONS = 6
SENDING_S = 20.0
_LAST_REPLY_S = 4.0  # waited after the last transmission
_STRAY_S = 2.5  # outside the polygon for less than this may be one stray fix
_LONGEST_VALID_S = 10.0
_POLL_S = 3.0
_ROUNDING_S = 1e-6
_MAY_REQUEST = (Phase.OFFER, Phase.REFUSED, Phase.NO_REPLY)


class Passage:
    def __init__(self, approach: Approach, settings: Settings) -> None:
        self.approach = approach
        self.device = Device(Kind.LOOP, approach.name)
        self.mli = Mli(approach, settings)
        self._settings = settings
        self.zone_start_m = approach.direction * approach.zone_start_m
        self.zone_end_m = approach.direction * approach.zone_end_m
        self._inside_s = -inf
        self._outcome: Phase | None = None  # of the latest request
        self._request_id = 0
        self._transmissions = 0
        self._give_up_s = inf
        self._valid_s = 0.0
        self._not_main = False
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
    def phase(self) -> Phase:
        if self.past_mli:
            return Phase.BLANK
        if self.first_press_s is not None:
            return Phase.CONFIRM
        if self._outcome is None:
            if self.past_zone:
                return Phase.MISSED
            return Phase.OFFER if self.open else Phase.BLANK
        status = self.mli.status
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

    def update(self, situation: Situation, where: Whereabouts | None) -> Passed | None:
        """`where` is None unless the train is known to be running towards this end."""
        now_s = situation.now_s
        self._locate(situation, where)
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
        self.mli.update(now_s, reached=self.past_mli or self._may_be_at_mli(situation, where))
        if self.past_mli or where is None or where.front.min_m <= self.mli.x_m:
            return None
        self.past_mli = True
        at_stop = self.mli.shows is Indicator.STOP
        return Passed(f"MLI {self.approach.label}", self.mli.x_m, at_stop)

    def _may_be_at_mli(self, situation: Situation, where: Whereabouts | None) -> bool:
        if where is None or where.front.max_m < self.mli.x_m:
            return False
        # A train drawn right up to a red indicator must still hear it clear.
        drawn_up = situation.standing and where.front.x_m < self.mli.x_m
        return self.mli.shows in (Indicator.MAIN, Indicator.LOOP) or not drawn_up

    def _locate(self, situation: Situation, where: Whereabouts | None) -> None:
        self._valid_s = 0.0
        if where is None:
            self.open = False
            return
        front, place = where.front, where.place
        self.past_zone |= front.max_m >= self.zone_end_m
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

    def want(self) -> Request | None:
        if (
            self._outcome is Phase.SENDING
            and self._valid_s > 0
            and self._transmissions < MOST_TRANSMISSIONS
        ):
            command = SetLoop(self.approach.end, self._request_id, self._valid_s)
            return Request(self.device, command, 0.0, urgent=True)
        return None if self.past_mli else Request(self.device, Poll(), _POLL_S)

    def command_sent(self, now_s: float) -> None:
        self._transmissions += 1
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
        for status in reply.answer.statuses:
            if isinstance(status, LoopStatus) and status.end == self.approach.end:
                self.mli.tell(status, reply.asked_s)
                self._not_main = self.mli.shows not in (None, Indicator.MAIN)
                if status.release_left_s is not None:
                    self.release_ends_s = reply.asked_s + status.release_left_s

    def targets(self) -> list[Target]:
        return self.mli.targets(restricted=self.requested or self._not_main, passed=self.past_mli)
