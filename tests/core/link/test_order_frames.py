"""Orders on the air."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.control import Office
from support.signed import signed_route

from cabunit.core.link import codec
from cabunit.core.link.cab import CabLink
from cabunit.core.link.codec import Ask, Tell
from cabunit.core.link.messages import TRAIN_CONTROL, Answer, Request
from cabunit.core.link.orders import Instruction, Order, OrderState, Report, Sighting
from cabunit.core.link.words import describe
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal
from cabunit.sim.channel import Channel
from cabunit.sim.wayside import Wayside

TAG = bytes(12)
NUMBERS, PLACES, SMALL = st.integers(0, 2**24 - 1), st.integers(-9999, 2**22), st.integers(0, 65535)
WAYS, FLAGS = st.sampled_from(Direction), st.booleans()
LOOPS = st.lists(SMALL, max_size=8).map(tuple)
ORDERS = st.none() | st.builds(
    Order, NUMBERS, WAYS, PLACES, PLACES, SMALL, st.sampled_from(Goal), LOOPS, SMALL, FLAGS, FLAGS
)
SEEN = st.builds(Sighting, st.integers(-9999, 0), SMALL, SMALL, st.none() | WAYS, FLAGS)
STATES = st.sampled_from([None, *list(OrderState)[1:]])
WORDS = st.integers(0, 2**32 - 1)
REPORTS = st.builds(
    Report, WORDS, st.none() | SEEN, NUMBERS, STATES, PLACES, NUMBERS, st.none() | WORDS, ORDERS,
    FLAGS, FLAGS, FLAGS,
)  # fmt: skip
ROUTINE = Report(7, Sighting(995, 1005, 500, Direction.INCREASING), 3, OrderState.IN_EFFECT, 400)


@given(REPORTS, st.builds(Instruction, NUMBERS, ORDERS, FLAGS, NUMBERS))
def test_every_report_and_instruction_comes_back_as_it_was_sent(report, told):
    for message in (Ask(1, 2, 3, report, 4), Tell(1, 2, 3, 4, Answer((told,)))):
        frame = codec.frame(codec.encode(message), TAG)
        assert codec.decode(frame[1:-1]).message == message
        assert "unreadable" not in describe(frame, {})


def test_a_report_cut_short_anywhere_is_dropped_whole():
    body = codec.encode(Ask(1, 2, 3, ROUTINE, 4))
    for length in range(len(body)):
        with pytest.raises(codec.MalformedError):
            codec.decode(codec.frame(body[:length], TAG)[1:-1])


def test_the_wayside_leaves_orders_to_control():
    office = Office()
    office.add("A", 7000, Direction.INCREASING)
    assert Wayside(signed_route(), office.signer, 1).step(0, office.frame("A"), []) == b""


def test_ten_trains_reporting_every_ten_seconds_leave_most_of_the_channel_free():
    office, channel, answered = Office(), Channel(9600, 0.05, 1), Counter()
    links = {str(n): CabLink(office.signer, n, n, 9600, 0.05) for n in range(10)}
    report = Report(office.territory.version, ROUTINE.sighting)
    for now_s in (step / 4 for step in range(4 * 300)):
        heard = channel.receive(now_s, "control")
        channel.send(now_s, "control", office.control.step(now_s, heard).radio)
        for name, link in links.items():
            answered[name] += len(link.receive(now_s, channel.receive(now_s, name)))
            if sent := link.transmit(now_s, [Request(TRAIN_CONTROL, report, 10)]):
                channel.send(now_s, name, sent.frame)
    assert channel.busy_s / 300 < 0.25
    assert min(answered.values()) >= 20
