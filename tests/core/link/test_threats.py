"""The seven threats of EN 50159, and restarts."""

import pytest
from support.radio import COOK, MAIN_ST, S1, S2, SIGNER, Bench, cab, line

from cabunit.core.link import codec
from cabunit.core.link.auth import KeySigner
from cabunit.core.link.freshness import scatter
from cabunit.core.link.messages import AdvanceStart, Aspect, Poll, SetLoop, SignalStatus, Withdraw
from cabunit.sim.wayside import Wayside

TAKE_LOOP = SetLoop("WEST", 1, 60)


@pytest.fixture
def bench():
    """Train 1 holds a challenge from the loop and one from the crossing."""
    bench = Bench()
    bench.until(1)
    bench.ask(COOK)
    bench.ask(MAIN_ST)
    return bench


def obeyed(bench):
    return bench.view("COOK WEST").state == "stop"


def test_repetition_of_a_command_does_not_undo_a_later_one(bench):
    start = bench.say(MAIN_ST, AdvanceStart(50)).frame
    bench.cabs[1].receive(1, bench.deliver(start))
    assert bench.view("Main St").warning
    assert bench.deliver(start) == b""
    bench.ask(MAIN_ST, Withdraw())
    assert bench.deliver(start) == b""
    assert not bench.view("Main St").warning
    assert bench.wayside.rejected == {"out_of_order": 2}


def test_repetition_of_an_answer_gives_no_second_reply(bench):
    answer = bench.deliver(bench.say(S1).frame)
    assert len(bench.cabs[1].receive(1, answer + answer)) == 1
    assert bench.cabs[1].rejected == {"out_of_order": 1}


def test_deletion_of_a_command_or_its_answer_brings_a_retry_that_restarts_nothing(bench):
    bench.say(COOK, TAKE_LOOP)  # lost
    for delivered_s in 3, 7:
        bench.until(delivered_s)
        assert bench.say(COOK, TAKE_LOOP) is None  # it notices, and backs off
        bench.until(delivered_s + 1)
        answer = bench.deliver(bench.say(COOK, TAKE_LOOP).frame)
    (reply,) = bench.cabs[1].receive(bench.now_s, answer)
    assert reply.answer.refusal is None
    assert reply.answer.statuses[0].release_left_s == 116


def test_insertion_of_another_devices_or_trains_answer_is_refused(bench):
    bench.set("S2", "danger")
    proceed = bench.deliver(bench.say(S1).frame)
    assert bench.cabs[2].receive(1, proceed) == []
    packet = codec.decode(proceed[1:-1])
    bench.cabs[1].receive(1, proceed)
    danger = bench.deliver(bench.say(S2).frame)
    head = codec.decode(danger[1:-1]).body[:8]  # addresses and sequence
    assert bench.cabs[1].receive(1, codec.frame(head + packet.body[8:], packet.tag)) == []
    assert bench.cabs[1].rejected == {"not_authentic": 1}
    assert bench.cabs[1].receive(1, danger)[0].answer.statuses == (SignalStatus(Aspect.DANGER),)


def two_questions(bench, device, first, second):
    earlier = bench.say(device, first).frame
    while (later := bench.say(device, second)) is None:
        bench.until(bench.now_s + 0.5)
    return earlier, later.frame


def test_resequencing_cannot_put_an_old_proceed_after_a_danger(bench):
    earlier, later = two_questions(bench, S1, Poll(), Poll())
    proceed = bench.deliver(earlier)
    bench.set("S1", "danger")
    replies = bench.cabs[1].receive(bench.now_s, bench.deliver(later) + proceed)
    assert [reply.answer.statuses[0].aspect for reply in replies] == ["danger"]


def test_resequencing_cannot_put_an_old_withdrawal_after_an_advance_start(bench):
    withdraw, start = two_questions(bench, MAIN_ST, Withdraw(), AdvanceStart(50))
    bench.deliver(start + withdraw)
    assert bench.view("Main St").warning


def test_corruption_of_any_one_bit_is_noticed_at_both_ends(bench):
    def flips(frame):
        for at in range(1, len(frame) - 1):
            for bit in range(8):
                yield frame[:at] + bytes([frame[at] ^ 1 << bit]) + frame[at + 1 :]

    command = bench.say(COOK, TAKE_LOOP).frame
    assert not any(map(bench.deliver, flips(command)))
    assert not obeyed(bench)
    answer = bench.deliver(command)
    assert not any(bench.cabs[1].receive(1, flipped) for flipped in flips(answer))
    assert bench.cabs[1].receive(1, answer)


@pytest.mark.parametrize(
    ("valid_s", "delay_s", "acted_on"),
    [(3, 2.9, True), (3, 3.1, False), (60, 9.9, True), (60, 10.1, False)],
)
def test_delay_of_a_command_past_its_life_is_refused(bench, valid_s, delay_s, acted_on):
    bench.until(20)
    command = bench.say(COOK, SetLoop("WEST", 1, valid_s)).frame
    bench.until(20 + delay_s)
    bench.deliver(command)
    assert obeyed(bench) == acted_on


def test_delay_of_the_challenge_cannot_lengthen_a_commands_life():
    bench = Bench()
    challenge = bench.deliver(bench.say(COOK).frame)
    bench.until(5)
    bench.cabs[1].receive(5, challenge)
    command = bench.say(COOK, SetLoop("WEST", 1, 2)).frame
    bench.until(7.1)
    assert bench.cabs[1].receive(7.1, bench.deliver(command)) == []
    assert not obeyed(bench)


@pytest.mark.parametrize(("delay_s", "asked_s"), [(7.9, [1]), (8.1, [])])
def test_delay_of_an_answer_past_its_life_is_refused(bench, delay_s, asked_s):
    answer = bench.deliver(bench.say(S1).frame)
    assert [reply.asked_s for reply in bench.cabs[1].receive(1 + delay_s, answer)] == asked_s


def test_masquerade_without_the_key_is_refused_at_both_ends(bench):
    stranger = KeySigner([b"another railway's key"])
    command = bench.say(COOK, TAKE_LOOP).frame
    ask = codec.decode(command[1:-1]).body
    assert bench.deliver(codec.frame(ask, stranger.sign(codec.signed_text(COOK, ask)))) == b""
    assert not obeyed(bench)
    tell = codec.decode(bench.deliver(command)[1:-1]).body
    forged = codec.frame(tell, stranger.sign(codec.signed_text(COOK, ask, tell)))
    assert bench.cabs[1].receive(1, forged) == []
    assert bench.wayside.rejected == bench.cabs[1].rejected == {"not_authentic": 1}


def test_a_recorded_command_is_refused_after_the_wayside_restarts():
    bench, tape = Bench(), b""
    for _ in "poll", "command":
        tape += (frame := bench.say(COOK, TAKE_LOOP).frame)
        bench.cabs[1].receive(0, bench.deliver(frame))
    assert obeyed(bench)
    bench.wayside = Wayside(line(), SIGNER, 23)
    bench.deliver(tape)
    assert not obeyed(bench)


def test_a_recorded_command_is_refused_after_the_cab_restarts():
    bench = Bench()
    poll = bench.say(COOK).frame
    bench.cabs[1].receive(0, bench.deliver(poll))
    jammed = bench.say(COOK, TAKE_LOOP).frame
    bench.until(1)
    bench.cabs[1] = cab(nonce=12)
    bench.ask(COOK)
    bench.deliver(poll + jammed + jammed)
    assert not obeyed(bench)
    assert bench.ask(COOK, TAKE_LOOP).refusal is None


def test_a_recorded_answer_is_refused_after_the_cab_restarts_even_with_the_same_sequence():
    bench = Bench()
    first = codec.decode(bench.say(S1).frame[1:-1])
    recorded = bench.deliver(codec.frame(first.body, first.tag))
    for nonce in range(100, 10**6):  # one in 65,536 starts at the same sequence number
        if (scatter(nonce) - first.message.ticket) % 65_536 == 0:
            break
    bench.cabs[1] = cab(nonce=nonce)
    bench.say(S1)
    assert bench.cabs[1].receive(0, recorded) == []
    assert bench.cabs[1].rejected == {"not_authentic": 1}


def test_recorded_polls_do_not_count_as_communication_with_a_crossing():
    bench, tape = Bench(trains=[(0, -100)]), []
    for _ in range(2):
        tape.append(bench.say(MAIN_ST).frame)
        bench.cabs[1].receive(0, bench.deliver(tape[-1]))
    bench.cabs[1] = cab(nonce=99)
    bench.ask(MAIN_ST, AdvanceStart(500))
    bench.until(100)
    bench.deliver(b"".join(tape))
    bench.until(151)
    assert not bench.ask(MAIN_ST).statuses[0].hsok
