import pickle
from copy import deepcopy
from itertools import pairwise

import pytest
from support.radio import COOK, MAIN_ST, S1, S2, SIGNER, Air, Bench, cab, line, want

from cabunit.core.link.auth import KeySigner
from cabunit.core.link.messages import AdvanceStart, Device, Kind, Poll, Request, SetLoop, Withdraw
from cabunit.sim.wayside import Wayside

TAKE_LOOP = want(COOK, SetLoop("WEST", 1, 60), every_s=1000)
GHOSTS = [Device(Kind.SIGNAL, f"G{n}") for n in range(4)]


def gaps_s(times_s):
    return [later - earlier for earlier, later in pairwise(times_s)]


@pytest.mark.parametrize("step_s", [0.02, 0.25])
@pytest.mark.parametrize(("bit_rate", "key_up_s"), [(1200, 0.3), (9600, 0.05)])
def test_a_command_takes_one_poll_and_one_send_on_a_clear_channel(bit_rate, key_up_s, step_s):
    air = Air(bit_rate, key_up_s, step_s=step_s).run(20, [TAKE_LOOP])
    assert [sent.question for _, sent in air.sent[0]] == [Poll(), TAKE_LOOP.question]
    assert air.answered_s(COOK)[-1] <= 4
    assert air.wayside.views()[0].state == "stop"


def test_commands_go_first_then_urgent_wants_then_routine_ones():
    air = Air().run(10, [want(S1, every_s=99), want(S2, every_s=99, urgent=True), TAKE_LOOP])
    assert [sent.device for _, sent in air.sent[0]] == [COOK, COOK, S2, S1]


def test_routine_traffic_waits_for_a_commands_first_retries_but_not_for_ever():
    air = Air()
    air.wayside.set_state("COOK", "silent")
    air.run(60, [want(S1), TAKE_LOOP])
    assert [sent.device for _, sent in air.sent[0][:5]] == [COOK] * 5
    assert len(air.answered_s(S1)) >= 10


def test_the_most_overdue_goes_first_when_the_channel_is_full():
    air = Air().run(60, [want(S1), want(S2), want(MAIN_ST)])
    assert [sent.device for _, sent in air.sent[0][:9]] == [S1, S2, MAIN_ST] * 3


def test_a_device_is_left_alone_for_its_interval_after_it_answers():
    air = Air(9600, 0.05).run(60, [want(S1, every_s=10)])
    assert gaps_s(air.answered_s(S1)) == [10.5] * 5  # two steps for the exchange


def test_a_new_command_and_a_start_after_a_withdrawal_do_not_wait_for_the_interval():
    air = Air(9600, 0.05)
    questions = [SetLoop("WEST", 1, 9), SetLoop("WEST", 2, 9)]
    questions += [AdvanceStart(90), Withdraw(), AdvanceStart(80)]
    for question in questions:
        air.run(3, [want(COOK if isinstance(question, SetLoop) else MAIN_ST, question, 1000)])
    assert [sent.question for _, sent in air.sent[0] if sent.question != Poll()] == questions


def test_a_want_that_disappears_is_never_sent():
    air = Air().run(0.25, [TAKE_LOOP]).run(30, [])
    assert [sent.question for _, sent in air.sent[0]] == [Poll()]


@pytest.mark.parametrize(("valid_s", "sends"), [(0.64, False), (0.66, True)])
def test_a_command_is_sent_only_if_it_can_be_on_the_air_in_time(valid_s, sends):
    # 42 bytes of 10 bits at 1200 bit/s take 0.35 s, after 0.3 s of key-up.
    air = Air().run(3, [want(COOK, every_s=99)]).run(1, [want(COOK, SetLoop("WEST", 1, valid_s))])
    assert len(air.sent[0]) == 1 + sends


def test_silent_urgent_devices_do_not_starve_one_that_answers():
    wants = [want(ghost, urgent=True) for ghost in GHOSTS] + [want(S1)]
    times_s = Air().run(300, wants).answered_s(S1)
    assert times_s[0] <= 8 * 2 + 2  # two urgent tries each, of 2 s
    assert max(gaps_s(times_s)) <= 4  # then every other turn


def test_a_silent_device_does_not_hog_the_channel_and_is_soon_heard_when_it_returns():
    air = Air()
    air.wayside.set_state("S1", "silent")
    air.run(300, [want(S1, urgent=True)])
    assert air.channel.busy_s < 0.12 * 300
    air.wayside.set_state("S1", "proceed")
    assert air.run(11, [want(S1, urgent=True)]).answered_s(S1)


def test_the_cab_waits_for_the_answer_to_another_trains_question():
    bench, listener = Bench(), cab(address=9)
    question = bench.say(S1).frame
    listener.receive(0, question)
    assert not listener.ready(0.5)
    assert listener.transmit(0.5, [want(S2)]) is None
    assert listener.ready(1.5)


def test_the_cab_does_not_talk_over_a_frame_but_endless_noise_cannot_gag_it():
    link, clear = cab(), []
    for step in range(200):
        link.receive(step * 0.05, b"hiss")
        clear += [step * 0.05] * link.ready(step * 0.05)
    assert 3.9 < clear[0] < 4.2


@pytest.mark.parametrize("seed", range(5))
def test_two_trains_share_a_slow_channel_that_loses_a_fifth_of_its_frames(seed):
    air = Air(cabs=2, seed=seed)
    air.channel.loss = 0.2
    wants = [want(MAIN_ST, AdvanceStart(100), 5), want(S1, every_s=5)]
    air.run(600, wants, wants)
    counts = [len(air.answered_s(MAIN_ST, n)) for n in (0, 1)]
    assert min(counts) > max(40, 0.7 * max(counts))
    assert all(max(gaps_s(air.answered_s(MAIN_ST, n))) < 75 for n in (0, 1))


def test_answers_that_come_after_the_time_out_are_still_used():
    air = Air(9600, 0.05)
    air.channel.delay_s = 2.5
    air.run(20, [TAKE_LOOP])
    assert any(reply.question == TAKE_LOOP.question for _, reply in air.replies[0])


@pytest.mark.parametrize("restarted", ["cab", "wayside"])
def test_the_link_recovers_by_itself_after_a_restart(restarted):
    wants = [want(MAIN_ST, AdvanceStart(100), 1)]
    air = Air().run(20, wants)
    if restarted == "cab":
        air.cabs[0] = cab(1, 999, bit_rate=1200, key_up_s=0.3)
    else:
        air.wayside = Wayside(line(), SIGNER, 999)
    air.run(2, wants).replies[0].clear()
    assert air.run(5, wants).replies[0][-1][1].answer.statuses[0].hsok


def test_an_old_challenge_is_fetched_afresh():
    air = Air().run(400, [want(COOK, every_s=1000)]).run(5, [TAKE_LOOP])
    assert [sent.question for _, sent in air.sent[0]] == [Poll(), Poll(), TAKE_LOOP.question]


class Stuffer:
    """Its tags are all bytes that need stuffing."""

    def sign(self, body):
        return b"\xc0" * 12

    def verify(self, body, tag):
        return True


def test_timing_does_not_depend_on_the_key():
    def story(signer):
        air = Air(cabs=2, step_s=0.05, signer=signer)
        air.channel.loss = 0.2
        air.run(60, [TAKE_LOOP, want(S1)], [want(S2)])
        return air.replies, [(at_s, sent.question) for at_s, sent in air.sent[0]]

    assert story(SIGNER) == story(KeySigner([b"other"])) == story(Stuffer())


def test_a_copy_taken_mid_run_carries_on_alike():
    wants = [TAKE_LOOP, want(MAIN_ST, AdvanceStart(70), 3)]
    air = Air(cabs=2)
    air.channel.loss = 0.2
    copy = deepcopy(air.run(10.25, wants, wants))
    assert copy.run(150, wants, wants).replies == air.run(150, wants, wants).replies


def test_memory_does_not_grow_with_the_devices_passed():
    link = cab()
    for n in range(2000):
        link.transmit(n * 30.0, [want(Device(Kind.SIGNAL, str(n)))])
    assert len(pickle.dumps(link)) < 4000


def test_a_hurried_want_is_retried_20_times_with_no_pause_and_then_backs_off():
    air = Air()
    air.wayside.set_state("S1", "silent")
    air.run(120, [Request(S1, Poll(), 0, hurried=True)])
    gaps = gaps_s([sent_s for sent_s, _ in air.sent[0]])
    assert max(gaps[:19]) <= 2  # the wait for an answer
    assert min(gaps[21:]) > 4
