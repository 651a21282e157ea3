import hashlib
import hmac
import pickle
import zlib
from copy import deepcopy

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.radio import COOK, MAIN_ST, S1, SIGNER, Bench, cab, want

from cabunit.core.link import codec
from cabunit.core.link.auth import KeySigner
from cabunit.core.link.codec import Ask, Deframer, MalformedError, Tell
from cabunit.core.link.messages import (
    AdvanceStart,
    Answer,
    Aspect,
    CrossingStatus,
    Indicator,
    Lie,
    LoopStatus,
    Poll,
    Refusal,
    Restriction,
    SetLoop,
    SignalStatus,
    Withdraw,
)
from cabunit.core.link.words import describe
from cabunit.units import KMH, Units

TAG = bytes(12)
POLL = bytes.fromhex("10 0007 abcdef 0000000000000001")
HEAD = bytes.fromhex("18 0007 abcdef 0001 000000000002")


def carried(message):
    (stuffed,) = Deframer().feed(codec.frame(codec.encode(message), TAG))
    return codec.decode(stuffed).message


def test_a_tag_is_the_start_of_the_hmac_of_rfc_4231_case_2():
    tag = KeySigner([b"Jefe"]).sign(b"what do ya want for nothing?")
    assert tag.hex() == "5bdcc146bf60754e6a042426"


def test_the_first_key_signs_and_every_key_verifies():
    old, new, both = KeySigner([b"old"]), KeySigner([b"new"]), KeySigner([b"new", b"old"])
    assert both.sign(b"x") == new.sign(b"x")
    assert both.verify(b"x", old.sign(b"x"))
    assert not new.verify(b"x", old.sign(b"x"))
    assert not new.verify(b"x", b"")


def test_a_signer_can_be_copied_and_does_not_show_its_key():
    signer = KeySigner([b"hunter2"])
    assert "hunter2" not in repr(signer)
    for copy in deepcopy(signer), pickle.loads(pickle.dumps(signer)):
        assert copy.verify(b"x", signer.sign(b"x"))


@pytest.mark.parametrize(
    ("question", "wire"),
    [
        (Poll(), "10 0007 abcdef 0000000000000001"),
        (SetLoop("WEST", 9, 20), "11 0007 abcdef 0000000000000001 000000000002 09 07d0 0457455354"),
        (AdvanceStart(110), "12 0007 abcdef 0000000000000001 000000000002 044c"),
        (Withdraw(), "13 0007 abcdef 0000000000000001 000000000002"),
    ],
)
def test_questions_have_the_documented_bytes(question, wire):
    ask = Ask(7, 0xABCDEF, 1, question, 0 if question == Poll() else 2)
    assert codec.encode(ask) == bytes.fromhex(wire)
    assert carried(ask) == ask


@pytest.mark.parametrize(
    ("answer", "wire"),
    [
        (Answer((LoopStatus("W", Indicator.STOP, 120.0),)), "00 10 04b0 0157"),
        (Answer((LoopStatus("W", Indicator.LOOP, None, True),)), "00 16 ffff 0157"),
        (Answer((), Refusal.OTHER_TRAIN), "03"),
        (Answer((SignalStatus(Aspect.DIVERGING),)), "00 22"),
        (Answer((CrossingStatus(True, True, False),)), "00 33"),
        (Answer((Restriction(-1, 256, 10.0),)), "00 40 ffffffff 00000100 0e10"),
        (Answer((Restriction(1, 2, None),)), "00 40 00000001 00000002 ffff"),
    ],
)
def test_answers_have_the_documented_bytes(answer, wire):
    tell = Tell(7, 0xABCDEF, 1, 2, answer)
    assert codec.encode(tell) == HEAD + bytes.fromhex(wire)
    assert carried(tell) == tell


def test_a_poll_built_from_the_documentation_alone_gets_a_documented_answer():
    def tag(*parts):
        text = b"cabunit radio 1\0" + b"".join(len(p).to_bytes(4) + p for p in parts)
        return hmac.new(bytes(range(32)), text, hashlib.sha256).digest()[:12]

    name = b"signal:S1"
    address = zlib.crc32(name).to_bytes(4)[1:]
    ask = b"\x10\x00\x07" + address + b"\xc0\xdb\0\0\0\0\x12\x34"
    stuffed = (
        (ask + tag(name, ask, b"")).replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc")
    )
    got = Bench().deliver(b"\xc0" + stuffed + b"\xc0")[1:-1]
    got = got.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")
    assert got[:8] == b"\x18\x00\x07" + address + b"\x12\x34"
    assert got[14:] == b"\x00\x21" + tag(name, ask, got[:16])


def test_every_quantity_is_rounded_to_its_safe_side():
    assert carried(Ask(1, 1, 1, SetLoop("W", 0, 1.239))).question.valid_s == 1.23
    assert carried(Ask(1, 1, 1, AdvanceStart(80.19))).question.arrival_s == 80.1
    assert carried(Ask(1, 1, 1, AdvanceStart(-3))).question.arrival_s == 0
    assert carried(Ask(1, 1, 1, AdvanceStart(float("inf")))).question.arrival_s == 6553.4
    statuses = Restriction(10.9, 20.1, 40.009 * KMH), LoopStatus("W", Indicator.STOP, 0.01)
    restriction, loop = carried(Tell(1, 1, 1, 1, Answer(statuses))).answer.statuses
    assert restriction == Restriction(10, 21, pytest.approx(40 * KMH))
    assert loop.release_left_s == 0.1


@pytest.mark.parametrize(
    ("stuffed", "cause"),
    [
        (b"+++", "too short"),
        (POLL[:-1] + TAG, "too short"),
        (POLL + b"\0" + TAG, "left over"),
        (POLL + TAG + b"\xdb", "bad escape"),
        (POLL + b"\xdb\xdb\xdd" + TAG, "bad escape"),
        (b"\x20" + POLL[1:] + bytes(6) + TAG, "unknown type"),
        (HEAD + b"\x06" + TAG, "unknown refusal"),
        (HEAD + b"\x00\x24" + TAG, "unknown status"),
        (HEAD + b"\x00\x13\xff\xff\x00" + TAG, "unknown status"),
        (HEAD + b"\x00\x10\xff\xff\x01\xff" + TAG, "bad text"),
        (HEAD + b"\x00" + b"\x21" * 1024 + TAG, "too long"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_frame_is_refused_by_name(stuffed, cause):
    with pytest.raises(MalformedError, match=cause):
        codec.decode(stuffed)


@given(st.binary(max_size=3000), st.integers(0, 2**64 - 1), st.integers(1, 50))
def test_the_framer_finds_a_frame_after_any_noise_however_it_is_cut(noise, ticket, size):
    ask = Ask(0xC0DB, 0xDBDCC0, ticket, Poll())
    stream, deframer = noise + codec.frame(codec.encode(ask), b"\xdb\xc0\xdd" * 4), Deframer()
    frames = [
        f for at in range(0, len(stream), size) for f in deframer.feed(stream[at : at + size])
    ]
    assert codec.decode(frames[-1]).message == ask


def test_the_framer_holds_little_of_an_endless_frame():
    deframer = Deframer()
    for _ in range(1000):
        deframer.feed(b"x" * 1000)
    assert len(pickle.dumps(deframer)) < 2500


@given(
    st.lists(st.tuples(st.integers(1, 40), st.integers(0, 3), st.binary(max_size=4)), max_size=4)
)
def test_fuzzed_frames_crash_neither_end_and_are_never_believed(edits):
    def spoiled(frame):
        inside = bytearray(frame[1:-1])
        for at, cut, put in edits:
            inside[at - 1 : at - 1 + cut] = put
        return b"\xc0" + inside + b"\xc0"

    bench = Bench()
    bench.ask(COOK)
    command = bench.say(COOK, SetLoop("WEST", 1, 20)).frame
    if command not in spoiled(command):
        assert bench.deliver(spoiled(command)) == b""
    answer = bench.deliver(command)
    assert describe(spoiled(answer), {})
    assert bool(bench.cabs[1].receive(0, spoiled(answer))) == (answer in spoiled(answer))


def test_traffic_reads_as_words_without_a_key():
    bench = Bench()
    bench.wayside.restrictions = [Restriction(21_000, 22_000, 50 * Units.MPH.to_mps(1))]
    heard = []
    for device, question in (COOK, SetLoop("WEST", 1, 20)), (MAIN_ST, AdvanceStart(95)), (S1, None):
        bench.ask(device)
        frame = bench.say(device, question).frame
        answer = bench.deliver(frame)
        bench.cabs[1].receive(0, answer)
        heard += describe(frame + answer, bench.wayside.device_names, Units.MPH).split("\n")
    assert heard == [
        "train 1 to COOK: set WEST end for the loop (valid 20 s)",
        "COOK to train 1: WEST end shows stop, release in 120 s, points normal; "
        "EAST end shows main",
        "train 1 to Main St: advance start, arriving in 95 s",
        "Main St to train 1: healthy, HSOK",
        "train 1 to S1: report status",
        "S1 to train 1: proceed; 50 mph restriction, 21000 to 22000 m along the line",
    ]
    unknown = cab(signer=SIGNER).transmit(0, [want(S1)]).frame
    assert describe(unknown, {}).startswith("train 1 to device ")


@pytest.mark.parametrize(("lie", "letter"), list(zip(Lie, "NRU", strict=True)))
def test_the_lie_travels_as_one_more_end_which_a_cab_that_knows_none_passes_by(lie, letter):
    def told(*statuses):
        return Tell(7, 0xABCDEF, 1, 2, Answer(statuses))

    west, east = LoopStatus("WEST", Indicator.STOP), LoopStatus("EAST", Indicator.MAIN)
    with_lie = told(LoopStatus("WEST", Indicator.STOP, lie=lie), east)
    as_an_end = told(west, east, LoopStatus(f" {letter}-", Indicator.STOP))
    assert codec.encode(with_lie) == codec.encode(as_an_end)
    assert (carried(with_lie), carried(told(west, east))) == (with_lie, told(west, east))
