"""This train's advance start at one crossing: what was asked, and what is surely held."""

from math import inf, sqrt

from cabunit.core.link.freshness import ANSWER_LIFE_S
from cabunit.core.link.messages import AdvanceStart, Question, Withdraw
from cabunit.route.itcs import COMMUNICATION_S

_WITHDRAWING_S = 30.0


def earliest_arrival_s(distance_m: float, from_mps: float, mps2: float, top_mps: float) -> float:
    """For a train that gains speed at this rate until it reaches its top."""
    top_mps = max(top_mps, from_mps)
    reached_mps = sqrt(from_mps * from_mps + 2 * mps2 * distance_m)
    if reached_mps <= top_mps:
        return (reached_mps - from_mps) / mps2
    return (distance_m + (top_mps - from_mps) ** 2 / (2 * mps2)) / top_mps


class Advance:
    """Times are on the unit's clock."""

    def __init__(self, warning_s: float) -> None:
        self._warning_s = warning_s
        self._asked: list[tuple[float, float]] = []  # when, and for what start; still answerable
        self.arrival_s: float | None = None  # to be told to the crossing, while one is wanted
        self.withdraw_until_s = -inf
        self.starts_by_s = inf  # an unbroken warning, whichever questions were lost
        self.lapses_s = -inf  # unless the crossing hears from the train again

    def request(self, arrival_s: float) -> None:
        self.arrival_s, self.withdraw_until_s = arrival_s, -inf

    def withdraw(self, now_s: float) -> None:
        if self.arrival_s is not None:
            self.arrival_s, self.withdraw_until_s = None, now_s + _WITHDRAWING_S
            self.starts_by_s = inf

    def sent(self, now_s: float, question: Question) -> None:
        """A question that puts the start off counts at once: only its answer may be lost."""
        if isinstance(question, AdvanceStart):
            start_s = now_s + question.arrival_s - self._warning_s
        elif isinstance(question, Withdraw):
            start_s = inf
        else:
            return
        self._asked = [each for each in self._asked if now_s - each[0] <= ANSWER_LIFE_S]
        self._asked.append((now_s, start_s))
        if start_s > now_s:
            self.starts_by_s = max(self.starts_by_s, start_s)

    def answered(self, now_s: float, asked_s: float, question: Question, *, held: bool) -> None:
        """One that brings the start forward counts only now, and starts nothing in the past."""
        if isinstance(question, Withdraw):
            self.withdraw_until_s = -inf
        if not held or now_s > self.lapses_s:
            self.starts_by_s = inf
        if held and self.arrival_s is not None and isinstance(question, AdvanceStart):
            starts_s = [start_s for sent_s, start_s in self._asked if sent_s >= asked_s]
            self.starts_by_s = min(self.starts_by_s, max(now_s, max(starts_s, default=inf)))
            self.lapses_s = asked_s + COMMUNICATION_S
