"""What a crossing surely holds, whichever frames are lost."""

from math import inf
from random import Random

import pytest

from cabunit.core.link.messages import AdvanceStart, Poll, Withdraw
from cabunit.core.protections.crossings.advance_start import Advance, earliest_arrival_s
from cabunit.route.model import Crossing, Settings
from cabunit.sim.wayside.crossing import LevelCrossing


@pytest.mark.parametrize(
    ("distance_m", "from_mps", "expected_s"),
    # v = u + a t and s = (u + v) t / 2, at 0.5 m/s² up to 20 m/s.
    [(125, 10, 10), (300 + 200, 10, 20 + 10), (500, 50, 10), (0, 10, 0)],
)
def test_the_earliest_arrival(distance_m, from_mps, expected_s):
    assert earliest_arrival_s(distance_m, from_mps, 0.5, 20) == pytest.approx(expected_s)


def exchange(advance, at_s, question, answered_s=None, held=True):
    advance.sent(at_s, question)
    if answered_s is not None:
        advance.answered(answered_s, at_s, question, held=held)
    return advance.starts_by_s


def asking():
    advance = Advance(80)
    advance.request(0)
    return advance


def test_an_earlier_start_counts_when_answered_and_a_later_one_when_sent():
    advance = asking()
    assert exchange(advance, 0, AdvanceStart(100)) == inf
    assert exchange(advance, 1, AdvanceStart(100), 2) == 21
    assert exchange(advance, 3, AdvanceStart(90)) == 21
    assert exchange(advance, 4, AdvanceStart(110)) == 34
    advance.answered(5, 3, AdvanceStart(90), held=True)
    assert advance.starts_by_s == 34
    assert exchange(advance, 6, AdvanceStart(40), 7) == 7
    assert exchange(advance, 8, AdvanceStart(70), 9) == 7


def test_a_start_that_has_lapsed_is_not_restored_by_a_poll():
    advance = asking()
    exchange(advance, 0, AdvanceStart(80), 1)
    assert exchange(advance, 2, Poll(), 3) == 1
    assert exchange(advance, 4, Poll(), 5, held=False) == inf
    assert exchange(advance, 6, Poll(), 7) == inf


def test_after_150_s_of_silence_the_warning_starts_afresh():
    advance = asking()
    exchange(advance, 0, AdvanceStart(80), 1)
    assert exchange(advance, 151, AdvanceStart(10), 152) == 152


@pytest.mark.parametrize("seed", range(20))
def test_the_crossing_has_warned_for_at_least_as_long_as_the_cab_believes(seed):
    dice, advance, believed = Random(seed), asking(), 0
    crossing, answers = LevelCrossing(Crossing("X", 0, 1000, 20), Settings()), []
    for now_s in range(200):
        question = AdvanceStart(dice.uniform(10, 80 if dice.random() < 0.9 else 130))
        if dice.random() < 0.03:
            advance.withdraw(now_s)
            question = Withdraw()
        else:
            advance.request(0)
        advance.sent(now_s, question)
        crossing.step(now_s, [(9000, 8000)])
        if dice.random() < 0.6:
            crossing.hear(1)
            if isinstance(question, Withdraw):
                crossing.withdraw(1)
            else:
                crossing.advance_start(1, question.arrival_s)
            crossing.step(now_s, [(9000, 8000)])
            answers += [(now_s, question, crossing.status(1).hsok)] * (dice.random() < 0.6)
        while answers and dice.random() < 0.5:
            asked_s, question, held = answers.pop(0)
            if now_s - asked_s <= 8:
                advance.answered(now_s, asked_s, question, held=held)
        if advance.starts_by_s <= now_s:
            believed += 1
            assert crossing.view(silent=False).warning_s >= now_s - advance.starts_by_s
    assert believed
