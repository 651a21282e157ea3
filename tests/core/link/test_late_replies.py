"""An answer that comes after 8 s keeps only its bad news, and proves nothing about the link."""

import pytest
from support.radio import COOK, S1, SIGNER, cab, line, want

from cabunit.core.link import codec
from cabunit.core.link.codec import Tell
from cabunit.core.link.messages import (
    CONTROL,
    Answer,
    Aspect,
    CrossingStatus,
    Device,
    Indicator,
    IndicatorStatus,
    Kind,
    LoopStatus,
    Poll,
    Reply,
    Restriction,
    SetLoop,
    Showing,
    SignalStatus,
)
from cabunit.core.link.wayside_link import WaysideLink

X, A = Device(Kind.CROSSING, "X"), Device(Kind.INDICATOR, "A")
RED, DANGER = LoopStatus("WEST", Indicator.STOP), SignalStatus(Aspect.DANGER)
PROCEED, SLACK = SignalStatus(Aspect.PROCEED), Restriction(1000, 2000, 10)


def answer_to(sent, *statuses):
    asked = codec.decode(sent.frame[1:-1])
    ask = asked.message
    body = codec.encode(Tell(ask.train, ask.device, ask.ticket & 0xFFFF, 5000, Answer(statuses)))
    return codec.frame(body, SIGNER.sign(codec.signed_text(sent.device, asked.body, body)))


@pytest.mark.parametrize(
    ("device", "good", "bad"),
    [
        (COOK, [LoopStatus("EAST", Indicator.MAIN)], [RED]),
        (COOK, [LoopStatus("EAST", Indicator.MAIN), LoopStatus("WEST", Indicator.MAIN)], []),
        (S1, [], [DANGER]),
        (S1, [PROCEED], [SLACK]),
        (S1, [PROCEED], []),
        (A, [], [IndicatorStatus(Showing.STOP)]),
        (A, [], [IndicatorStatus(Showing.DARK)]),
        (A, [], [IndicatorStatus(Showing.TURNOUT)]),
        (A, [IndicatorStatus(Showing.PROCEED)], []),
        (X, [], [CrossingStatus(False, False, False)]),
        (X, [CrossingStatus(True, True, True)], []),
        (CONTROL, [], [SLACK, Restriction(3000, 4000, None)]),
        (CONTROL, [], []),
    ],
)
def test_only_the_bad_news_of_a_late_answer_is_kept(device, good, bad):
    link = cab()
    replies = link.receive(8.1, answer_to(link.transmit(0, [want(device)]), *good, *bad))
    assert replies == [Reply(device, Poll(), 0, Answer(tuple(bad)), late=True)] * bool(bad)
    assert (link.answered, link.rejected) == (0, {"stale": 1})


@pytest.mark.parametrize(("at_s", "kept"), [(120, 1), (120.1, 0)])
def test_bad_news_counts_for_two_minutes_whatever_has_been_asked_since(at_s, kept):
    link = cab()
    sent = link.transmit(0, [want(S1)])
    assert link.transmit(119, [want(COOK)])
    assert len(link.receive(at_s, answer_to(sent, DANGER))) == kept


def test_late_bad_news_does_not_undo_a_newer_answer():
    link = cab()
    old = link.transmit(0, [want(S1)])
    new = link.transmit(5, [want(S1)]) or link.transmit(9, [want(S1)])  # after its back-off
    replies = link.receive(10, answer_to(new, PROCEED) + answer_to(old, DANGER))
    assert [each.answer.statuses for each in replies] == [(PROCEED,)]


def test_a_late_answer_does_not_acknowledge_a_command():
    link, command = cab(), want(COOK, SetLoop("WEST", 1, 10))
    link.receive(0, answer_to(link.transmit(0, [command])))
    sent = link.transmit(1, [command])
    assert sent.question == command.question
    assert [each.question for each in link.receive(10, answer_to(sent, RED))] == [Poll()]


@pytest.mark.parametrize(("at_s", "as_if_silent"), [(8, False), (8.1, True)])
def test_a_late_answer_is_no_contact(at_s, as_if_silent):
    link, silent = (WaysideLink(SIGNER, 1, 11, line().settings) for _ in range(2))
    silent.transmit(0, [want(S1)])
    assert link.receive(at_s, answer_to(link.transmit(0, [want(S1)]), DANGER))
    assert (link.contact(9) == silent.contact(9)) is as_if_silent
