"""What the cab remembers of one device: its clock, its last answers and its silences."""

import math

from cabunit.core.link.codec import STAMPS
from cabunit.core.link.freshness import CHALLENGE_LIFE_S, CLOCK_DRIFT
from cabunit.core.link.messages import AdvanceStart, Question, Request, SetLoop, Withdraw

PATIENCE = 5  # unanswered in a row before a device counts as silent
_TRIES = 2  # unanswered in a row before a device must take turns

HURRIED_TRIES = 20  # then the device is silent, and hurrying only takes the channel from others

COMMAND, HURRIED, URGENT, ROUTINE, LAST = range(5)
_UNDOES: dict[type, type] = {AdvanceStart: Withdraw, Withdraw: AdvanceStart}


class Peer:
    def __init__(self) -> None:
        self.wanted_s = -math.inf
        self.newest = -1  # the number of the newest question it has answered
        self.failures = 0
        self.retry_s = -math.inf
        self._answered_s: dict[type, float] = {}
        self._challenge: tuple[int, float] | None = None  # its stamp, and when that arrived
        self._command: tuple[str, int] | None = None

    def note_want(self, now_s: float, question: Question) -> None:
        """A new command owes nothing to earlier answers or silences."""
        self.wanted_s = now_s
        if isinstance(question, SetLoop) and self._command != _identity(question):
            self._command = _identity(question)
            self._answered_s.pop(SetLoop, None)
            self.forgive()

    def note_answer(self, now_s: float, question: Question) -> None:
        self.forgive()
        if isinstance(question, SetLoop) and self._command != _identity(question):
            return
        self._answered_s[type(question)] = now_s
        if undone := _UNDOES.get(type(question)):
            self._answered_s.pop(undone, None)

    def note_challenge(self, now_s: float, stamp: int) -> None:
        self._challenge = stamp, now_s

    def forgive(self) -> None:
        self.failures = 0
        self.retry_s = -math.inf

    def stamp(self, now_s: float) -> int | None:
        """The least that the device's clock can read now, or None with no fresh challenge."""
        if self._challenge is None:
            return None
        stamp, heard_s = self._challenge
        if not 0 <= now_s - heard_s <= CHALLENGE_LIFE_S:
            return None
        return (stamp + int((now_s - heard_s) * (1 - CLOCK_DRIFT) * 1000)) % STAMPS

    def due_s(self, want: Request) -> float:
        """When the want falls due, leaving aside any back-off."""
        answered_s = self._answered_s.get(type(want.question))
        return -math.inf if answered_s is None else answered_s + want.every_s

    def rank(self, want: Request, after_silence: bool) -> int:
        """Devices that do not answer get at most every other turn from those that do."""
        if isinstance(want.question, SetLoop):
            return COMMAND
        if want.hurried and self.failures < HURRIED_TRIES:
            return HURRIED
        if after_silence and self.failures >= _TRIES:
            return LAST
        return URGENT if want.urgent or want.hurried else ROUTINE


def _identity(command: SetLoop) -> tuple[str, int]:
    return command.end, command.request_id
