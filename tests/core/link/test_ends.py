"""Each end of the link by itself, at its exact limits. See docs/radio.md."""

import math
import zlib
from collections import Counter

import pytest
from support.radio import COOK, MAIN_ST, S1, S2, SIGNER, want

from cabunit.core.link import codec
from cabunit.core.link.auth import KEY_BYTES, KeySigner
from cabunit.core.link.cab import CabLink
from cabunit.core.link.codec import Ask, Tell
from cabunit.core.link.freshness import ahead_by, scatter
from cabunit.core.link.messages import (
    AdvanceStart,
    Answer,
    Aspect,
    CrossingStatus,
    Device,
    Indicator,
    Kind,
    LoopStatus,
    Poll,
    Request,
    Restriction,
    SetLoop,
    SignalStatus,
    Withdraw,
)
from cabunit.core.link.peer import Peer
from cabunit.core.link.responder import Responder
from cabunit.core.link.words import describe, names_by_address

NOTHING = Answer(())
COMMAND = SetLoop("WEST", 1, 10.0)
TICK = 1e-6
# At 1,000 bit/s a byte takes 0.01 s. A poll has 28 and the longest usual answer 50.
ANSWER_WAIT_S = 0.1 + 0.5 + 0.7
POLL_WAIT_S = 0.1 + 0.28 + ANSWER_WAIT_S
EXCHANGE_S = ANSWER_WAIT_S + 0.1


def cab(address=1, nonce=11, key_up_s=0.1):
    return CabLink(SIGNER, address, nonce, 1000, key_up_s)


def read(frame):
    return codec.decode(frame[1:-1])


def answer_to(sent, answer=NOTHING, stamp=5000):
    asked = read(sent.frame)
    ask = asked.message
    body = codec.encode(Tell(ask.train, ask.device, ask.ticket & 0xFFFF, stamp, answer))
    return codec.frame(body, SIGNER.sign(codec.signed_text(sent.device, asked.body, body)))


def exchange(link, now_s, *wants, answer=NOTHING):
    sent = link.transmit(now_s, wants)
    link.receive(now_s, answer_to(sent, answer))
    return sent


def question(ticket, what=None, stamp=0, train=1, device=COOK, signer=SIGNER):
    body = codec.encode(Ask(train, codec.address_of(device), ticket, what or Poll(), stamp))
    return codec.frame(body, signer.sign(codec.signed_text(device, body)))


def next_sent(link, from_s, *wants):
    for step in range(1000):
        if sent := link.transmit(from_s + step / 50, wants):
            return from_s + step / 50, sent
    raise AssertionError("nothing was sent for 20 s")


def frees_at(link, at_s):
    return not link.ready(at_s - TICK) and link.ready(at_s + TICK)


def test_scatter_gives_the_published_outputs_of_splitmix64():
    assert scatter(0) == 0xE220A8397B1DCDAF
    assert scatter(1234567) == 6457827717110365317


def test_wrapping_counts_are_compared_the_short_way_round():
    assert [ahead_by(count, 250, 256) for count in (250, 3, 121, 122, 249)] == [0, 9, 127, -128, -1]


@pytest.mark.parametrize("keys", [[], [b""], [b"key", b""]])
def test_a_signer_refuses_a_missing_or_empty_key(keys):
    with pytest.raises(ValueError, match="at least one key"):
        KeySigner(keys)


def test_a_train_s_address_has_16_bits():
    for address in (0, 0xFFFF):
        assert read(cab(address).transmit(0, [want(S1)]).frame).message.train == address
    for address in (-1, 0x10000):
        with pytest.raises(ValueError, match="16 bits"):
            cab(address)


def test_the_stamp_is_99_9_per_cent_of_the_time_since_a_challenge_of_at_most_300_s():
    peer = Peer()
    assert peer.stamp(10) is None
    peer.note_challenge(10, 7)
    stamps = [peer.stamp(now_s) for now_s in (9.5, 10, 110.0005, 310.5)]
    assert stamps == [None, 7, 99_907, None]
    assert peer.stamp(310) == pytest.approx(299_707, abs=1)
    peer.note_challenge(10, 2**48 - 1)
    assert peer.stamp(10.0025) == 1


def test_a_late_answer_to_an_old_command_does_not_put_off_a_new_one():
    peer, new = Peer(), want(COOK, SetLoop("WEST", 2, 10.0), every_s=5)
    peer.note_want(0, new.question)
    peer.note_answer(1, COMMAND)
    assert peer.due_s(new) == -math.inf
    peer.note_answer(2, new.question)
    assert peer.due_s(new) == 7


def test_an_answer_or_a_new_command_wipes_out_earlier_misses():
    for wipe in (Peer.note_answer, Peer.note_want):
        peer = Peer()
        assert peer.failures == 0
        peer.failures, peer.retry_s = 9, 100
        wipe(peer, 0, COMMAND)
        assert (peer.failures, peer.retry_s) == (0, -math.inf)


def test_a_device_goes_last_only_after_two_misses_and_only_after_a_silence():
    peer, urgent = Peer(), want(S1, urgent=True)
    first, routine = peer.rank(urgent, False), peer.rank(Request(S1, Poll(), 0), False)
    peer.failures = 1
    assert peer.rank(urgent, True) == first < routine
    peer.failures = 2
    assert peer.rank(urgent, False) == first
    assert peer.rank(urgent, True) > routine


def test_tickets_rise_by_one_and_exchanges_are_counted():
    link = cab()
    sent = [exchange(link, now_s, want(S1)) for now_s in range(3)]
    first = scatter(11)
    assert [read(each.frame).message.ticket for each in sent] == [first, first + 1, first + 2]
    link.transmit(3, [want(S1)])
    assert (link.sent, link.answered, link.rejected) == (4, 3, {})


def test_the_cab_waits_the_air_time_of_both_frames_and_0_7_s():
    link = cab()
    link.transmit(10, [want(S1)])
    assert frees_at(link, 10 + POLL_WAIT_S)
    assert link.transmit(11, [want(S2)]) is None


def test_an_answer_frees_the_channel_at_once_but_one_to_an_earlier_question_does_not():
    link = cab()
    old, new = link.transmit(0, [want(S1)]), link.transmit(2, [want(S2)])
    assert len(link.receive(2.25, answer_to(old))) == 1
    assert not link.ready(2.25)
    assert len(link.receive(2.5, answer_to(new))) == 1
    assert link.ready(2.5)


@pytest.mark.parametrize(("at_s", "taken"), [(9.5, False), (10, True), (18, True), (18.1, False)])
def test_an_answer_counts_for_8_s_from_its_question(at_s, taken):
    link = cab()
    sent = link.transmit(10, [want(S1)])
    link.transmit(min(at_s, 18), [want(S2)])
    assert [reply.asked_s for reply in link.receive(at_s, answer_to(sent))] == [10] * taken
    assert link.rejected == ({} if taken else {"stale": 1})


def test_the_cab_counts_each_frame_that_it_refuses_by_its_cause():
    link = cab()
    good = answer_to(link.transmit(0, [want(S1)]))
    forged = codec.frame(read(good).body, bytes(12))
    assert len(link.receive(0, b"\xc0x\xc0" + forged + good + good + question(5))) == 1
    assert link.rejected == {"malformed": 1, "not_authentic": 1, "out_of_order": 1}


def test_a_command_carries_the_device_s_latest_stamp():
    link = cab()
    assert exchange(link, 0, want(COOK, COMMAND)).question == Poll()
    ask = read(link.transmit(1.0005, [want(COOK, COMMAND)]).frame).message
    assert (ask.question, ask.stamp) == (COMMAND, 5999)


@pytest.mark.parametrize(("valid_s", "sent"), [(0.51, False), (0.52, True), (math.nan, False)])
def test_a_command_of_42_bytes_needs_its_air_time(valid_s, sent):
    assert bool(cab().transmit(0, [want(COOK, SetLoop("WEST", 1, valid_s))])) == sent


def test_a_want_that_cannot_go_yet_does_not_hide_the_next():
    link = cab()
    exchange(link, 0, want(S1))
    assert link.transmit(1, [want(S1, every_s=5), want(S2)]).device == S2
    assert link.transmit(1 + POLL_WAIT_S + TICK, [want(S2), want(MAIN_ST)]).device == MAIN_ST


def test_of_equal_wants_the_first_goes_first():
    assert cab().transmit(0, [want(S2), want(S1)]).device == S2


@pytest.mark.parametrize(("key_up_s", "longest_s"), [(0.1, 4 * EXCHANGE_S), (0.5, 6)])
def test_retries_come_within_an_exchange_and_after_five_misses_much_later(key_up_s, longest_s):
    wait_s, exchange_s = 2 * key_up_s + 1.48, 2 * key_up_s + 1.2
    link, now_s, quick, slow = cab(key_up_s=key_up_s), 0, [], []
    for _ in range(6):
        now_s, sent = next_sent(link, now_s, want(S1))
        for miss in range(1, 10):
            free_s = now_s + wait_s + TICK
            now_s, sent = next_sent(link, free_s, want(S1))
            (quick if miss < 5 else slow).append(now_s - free_s)
        link.receive(now_s, answer_to(sent))
    assert min(quick) < 0.2 * exchange_s < 0.88 * exchange_s < max(quick) < exchange_s + 0.02
    assert 0.5 * longest_s <= min(slow) < 0.6 * longest_s
    assert 0.9 * longest_s < max(slow) < longest_s + 0.02


def test_a_command_has_the_channel_to_itself_for_five_tries():
    link, now_s, devices = cab(), 0, []
    for _ in range(6):
        now_s, sent = next_sent(link, now_s, want(S1, urgent=True), want(COOK, COMMAND))
        devices.append(sent.device)
    assert devices == [COOK] * 5 + [S1]


def test_one_not_fresh_is_retried_at_once_and_a_second_waits():
    link, command = cab(), want(COOK, COMMAND)
    exchange(link, 0, command)
    sent = link.transmit(0, [command])
    assert link.receive(0, answer_to(sent, None)) == []
    assert exchange(link, 0, command, answer=None).question == COMMAND
    assert link.transmit(0, [command]) is None
    assert link.answered == 1


@pytest.mark.parametrize(("at_s", "remembered"), [(400, True), (400.5, False)])
def test_a_device_is_forgotten_300_s_after_it_was_last_wanted(at_s, remembered):
    link = cab()
    exchange(link, 100, want(S1))
    exchange(link, at_s, want(S2))
    assert (link.transmit(at_s, [want(S1, every_s=1000)]) is None) == remembered


def pause_s(link, from_s):
    return next(wait_s for wait_s in (0, 0.25, 0.5, 0.75) if link.ready(from_s + wait_s + TICK))


def test_with_another_train_about_the_cab_adds_0_or_a_quarter_or_half_a_second():
    theirs = cab(2).transmit(0, [want(S1)])
    after_question, after_answer, after_own, alone = set(), set(), set(), set()
    for nonce in range(20):
        link = cab(nonce=nonce)
        link.receive(10, theirs.frame)
        assert not link.ready(10 + ANSWER_WAIT_S - TICK)
        after_question.add(pause_s(link, 10 + ANSWER_WAIT_S))
        link.receive(11, answer_to(theirs))
        after_answer.add(pause_s(link, 11))
        exchange(link, 40.5, want(S1))
        after_own.add(pause_s(link, 40.5))
        link.receive(50, answer_to(theirs))
        exchange(link, 80, want(S1))
        alone.add(pause_s(link, 80))
    assert after_question == after_answer == after_own == {0, 0.25, 0.5}
    assert alone == {0}


def test_a_frame_that_is_arriving_holds_the_cab_for_4_s_at_most():
    link = cab()
    link.receive(10, b"\xc0x")
    link.receive(10.0625, b"")
    assert frees_at(link, 10.1)
    for step in range(1, 69):
        link.receive(10 + step / 16, b"x")
    assert not link.ready(14 - TICK)
    assert link.ready(14)
    link.receive(14.5, b"x")
    assert link.ready(14.5)
    link.receive(14.6, b"x")
    assert frees_at(link, 14.7)


class Listener:
    """A responder that first heard train 1 at 100 s, when its clock read `stamp`."""

    def __init__(self):
        self.end = Responder(SIGNER, 22, [COOK, S1])
        (self.first,) = self.end.receive(100, question(1000))
        self.stamp = read(self.end.answer(100, self.first, NOTHING)).message.stamp

    def hear(self, now_s, *args, **options):
        return self.end.receive(now_s, question(*args, **options))


@pytest.mark.parametrize(
    ("what", "stamped_ms", "now_s", "age_s"),
    [
        (Withdraw(), 1000, 101, 0),
        (Withdraw(), 1001, 101, None),
        (Withdraw(), 0, 101, 1),
        (Withdraw(), -1, 101, None),
        (Withdraw(), 10_000, 120, 10),
        (Withdraw(), 9999, 120, None),
        (SetLoop("WEST", 1, 2), 18_000, 120, 2),
        (SetLoop("WEST", 1, 2), 17_999, 120, None),
        (SetLoop("WEST", 1, 60), 9999, 120, None),
    ],
)
def test_a_command_is_obeyed_only_with_a_fresh_stamp(what, stamped_ms, now_s, age_s):
    device = Listener()
    assert (device.first.age_s, device.first.live) == (0, False)
    (heard,) = device.hear(now_s, 1001, what, device.stamp + stamped_ms)
    assert heard.age_s == age_s
    assert device.end.rejected == ({"stale": 1} if age_s is None else {})
    assert heard.live == device.hear(now_s, 1002)[0].live == (age_s is not None)


def test_a_ticket_must_rise_unless_it_is_from_another_run():
    device = Listener()
    device.hear(101, 1001, Withdraw(), device.stamp)
    assert device.hear(101, 1001) == device.hear(101, 1000) == []
    assert device.end.rejected == {"out_of_order": 2}
    assert device.hear(101, 1000 + 2**32)[0].live
    assert not device.hear(101, 1000)[0].live


def test_a_device_remembers_the_32_trains_that_it_heard_last():
    device = Listener()
    for train in range(2, 33):
        device.hear(101, 1000, train=train)
    assert device.hear(101, 1000) == []
    device.hear(101, 1001)
    device.hear(101, 1000, train=33)
    assert device.hear(101, 1001) == device.hear(101, 1000, train=3) == []
    assert device.hear(101, 1000, train=2)


def test_a_device_picks_its_own_questions_out_of_other_traffic():
    end = Listener().end
    others = answer_to(cab().transmit(0, [want(COOK)])) + question(1, device=S2)
    forged = question(1001, signer=KeySigner([b"other"]))
    heard = end.receive(101, others + forged + question(1, device=S1) + question(1001), deaf=[S1])
    assert [each.device for each in heard] == [COOK]
    assert end.rejected == {"not_authentic": 1}


def round_trip(message):
    return read(codec.frame(codec.encode(message), bytes(12))).message


def told(*statuses):
    return round_trip(Tell(1, 2, 3, 4, Answer(statuses))).answer.statuses


def test_every_status_survives_the_wire():
    statuses = (
        *(LoopStatus("E", shows, 0.1, failed) for shows in Indicator for failed in (False, True)),
        *(SignalStatus(aspect) for aspect in Aspect),
        *(CrossingStatus(bool(n & 1), bool(n & 2), bool(n & 4)) for n in range(8)),
        Restriction(-20, -10, 0.0),
        Restriction(-20, -10, 1 / 360),
    )
    assert told(*statuses) == statuses


def test_a_value_too_large_for_the_wire_never_reads_as_none():
    loop, limit = told(LoopStatus("x" * 300, Indicator.STOP, 1e9), Restriction(0, 1, 1e9))
    assert (loop.end, loop.release_left_s, limit.speed_mps) == ("x" * 255, 6553.4, 65534 / 360)
    assert round_trip(Ask(1, 2, 3, AdvanceStart(-1))) == Ask(1, 2, 3, AdvanceStart(0), 0)
    assert round_trip(Ask(1, 2, 3, Poll())).stamp == 0


@pytest.mark.parametrize("tail", ["06", "00 13ffff00", "00 18ffff00", "00 24", "00 38", "00 a0"])
def test_the_first_value_past_each_documented_range_is_refused(tail):
    head = codec.encode(Tell(1, 2, 3, 4, NOTHING))[:-1]
    with pytest.raises(codec.MalformedError, match="unknown"):
        codec.decode(head + bytes.fromhex(tail) + bytes(12))


def test_a_frame_may_have_1024_bytes_however_much_it_is_stuffed():
    def packets(length):
        body = codec.encode(Tell(1, 2, 3, 4, NOTHING)).ljust(length - 12, b"\x20")
        frame, deframer = codec.frame(body, b"\xc0" * 12), codec.Deframer()
        assert codec.unstuffed_bytes(frame) == codec.frame_bytes(body) == length + 2
        return deframer.packets(frame[:-1], Counter()) + deframer.packets(frame[-1:], Counter())

    assert (len(packets(1024)), len(packets(1025))) == (1, 0)


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (Poll(), "report status"),
        (Withdraw(), "withdraw advance start"),
        (AdvanceStart(80), "advance start, arriving in 80 s"),
        (SignalStatus(Aspect.DANGER), "danger"),
        (CrossingStatus(False, True, True), "not healthy"),
        (CrossingStatus(True, False, False), "healthy, high speed not enabled"),
        (CrossingStatus(True, True, False), "healthy, no advance start held"),
        (CrossingStatus(True, True, True), "healthy, HSOK"),
        (LoopStatus("WEST", Indicator.MAIN), "WEST end shows main"),
        (Restriction(1, 2, None), "emergency restriction, 1 to 2 m along the line"),
    ],
)
def test_each_message_has_its_words(message, words):
    asking = isinstance(message, Poll | Withdraw | AdvanceStart)
    whole = Ask(1, 2, 3, message) if asking else Tell(1, 2, 3, 4, Answer((message,)))
    assert describe(codec.frame(codec.encode(whole), bytes(12)), {}).endswith(f": {words}")


def test_a_device_s_address_is_24_bits_of_its_crc():
    assert names_by_address([Device(Kind.LOOP, "COOK")]) == {
        zlib.crc32(b"loop:COOK") % 2**24: "COOK"
    }


def test_the_sizes_on_the_wire_and_in_a_key_file_are_the_manual_s():
    assert codec.encode(Tell(1, 2, 3, 4, None)).hex() == "1900010000020003000000000004"
    assert len(KeySigner([bytes(KEY_BYTES)]).sign(b"")) == 12
    assert KEY_BYTES * 2 == 64


def test_a_ticket_from_before_the_count_wrapped_is_still_old():
    device = Listener()
    assert device.hear(101, 2**64 - 1) == []


def test_a_frame_that_cannot_be_read_is_said_to_be_so():
    assert describe(b"\xc0x\xc0", {}) == "unreadable frame (too short)"


def test_a_command_that_waits_to_retry_does_not_hold_up_another():
    link, other = cab(), Device(Kind.LOOP, "OTHER")
    link.transmit(0, [want(COOK, COMMAND)])
    both = [want(COOK, COMMAND), want(other, COMMAND)]
    assert link.transmit(POLL_WAIT_S + TICK, both).device == other


@pytest.mark.parametrize(("urgent", "first"), [(True, S1), (False, S2)])
def test_only_an_urgent_question_keeps_its_place_through_a_retry(urgent, first):
    link, both = cab(), [want(S1, urgent=urgent), want(S2, urgent=urgent)]
    exchange(link, 0, want(S2))
    link.transmit(1, [want(S1)])
    link.transmit(5, [])
    assert link.transmit(20, both).device == first


def test_an_answer_gives_a_silent_device_its_turn_again():
    link, both = cab(), [want(S1, urgent=True), want(S2)]
    for now_s in (0, 10):
        link.transmit(now_s, [want(S1)])
        link.transmit(now_s + 5, [])
    assert [exchange(link, 20, *both).device for _ in range(2)] == [S2, S1]
