"""One crossing step by step, at the exact limits of docs/crossings.md."""

import pytest
from msgspec.structs import replace
from support.lines import DOWN, MPH, UP, line
from support.situations import HORIZON_M, TICK, TRAIN, moving, reply, situation

from cabunit.core.link.messages import (
    AdvanceStart,
    CrossingStatus,
    Device,
    Kind,
    Poll,
    Request,
    Restriction,
    Withdraw,
)
from cabunit.core.protections.crossings.approach import CrossingApproach, earliest_arrival_s
from cabunit.core.protections.crossings.protection import Crossings
from cabunit.core.supervision.targets import Limit
from cabunit.route.model import Crossing, Settings

X = Crossing("X", 20_000, 1000, 20)
DEVICE = Device(Kind.CROSSING, "X")
HSOK, IDLE = CrossingStatus(True, True, True), CrossingStatus(True, True, False)
DISABLED, FAILED = CrossingStatus(True, False, True), CrossingStatus(False, True, True)
WITHDRAWAL = Request(DEVICE, Withdraw(), 0, urgent=True)
GRIPPING = replace(TRAIN, max_acceleration_mps2=0.5, power_w_per_kg=50)
LABOURING = replace(TRAIN, max_acceleration_mps2=1.5, power_w_per_kg=2)


@pytest.mark.parametrize(
    ("distance_m", "motion", "train", "expected_s"),
    [
        # v = u + a t and s = (u + v) t / 2, up to twice the speed, or 2 m/s over the maximum.
        (125, moving(9, 1), GRIPPING, 10),
        (300 + 200, moving(10), GRIPPING, 20 + 10),
        (864 + 420, moving(30), GRIPPING, 24 + 10),
        (1000, moving(1), GRIPPING, (20 * MPH - 1) * 2 + (1001 - (20 * MPH) ** 2) / (20 * MPH)),
        (600 + 200, moving(10), replace(GRIPPING, max_acceleration_mps2=0.25), 40 + 10),
        (500, moving(50), GRIPPING, 10),
        # At constant power, t = (v² - u²) / 2p and s = (v³ - u³) / 3p.
        ((15**3 - 1000) / 6, moving(10), LABOURING, 125 / 4),
        (7000 / 6 + 200, moving(10), LABOURING, 75 + 10),
        (-5, moving(10), GRIPPING, 0),
    ],
)
def test_the_earliest_arrival_is_by_grip_or_by_power(distance_m, motion, train, expected_s):
    assert earliest_arrival_s(distance_m, motion, train) == pytest.approx(expected_s, abs=1e-9)


class Approach(CrossingApproach):
    def __init__(self, way=UP):
        super().__init__(X, way, Settings())

    def hear(self, asked_s, status, question=None):
        self.receive(reply(DEVICE, asked_s, Restriction(0, 1, 1), status, question=question))
        return self.judged(asked_s)

    def judged(self, now_s):
        self.judge(now_s)
        return self.standing


def granted(arrival_s=80):
    approach = Approach()
    approach.request(100, arrival_s)
    approach.hear(100, HSOK, AdvanceStart(arrival_s))
    return approach


@pytest.mark.parametrize("way", [UP, DOWN])
def test_each_status_has_the_manual_s_targets(way):
    approach, x_m = Approach(way), way * 20_000
    fast = Limit(x_m - 1000, x_m, 79 * MPH, "crossing X, no HSOK", False, service_only=True)
    slow = Limit(x_m - 20, x_m, 15 * MPH, "crossing X unhealthy", until_rear=False)
    assert (approach.limits, approach.unanswered) == ([replace(fast, assumed=True)], True)
    approach.hear(0, HSOK, AdvanceStart(80))
    assert (approach.limits, approach.unanswered) == ([replace(fast, assumed=True)], False)
    approach.request(0, 80)
    assert (approach.judged(0), approach.unanswered) == ("waiting", True)
    for status, limits in (
        (HSOK, []),
        (DISABLED, [fast]),
        (FAILED, [replace(fast, cause=slow.cause, service_only=False), slow]),
    ):
        approach.hear(0, status, AdvanceStart(80))
        assert (approach.limits, approach.unanswered) == (limits, False)


def test_hsok_lasts_150_s_from_its_question():
    assert (granted().judged(250), granted().judged(250 + TICK)) == ("hsok", "no_hsok")


def test_hsok_needs_a_first_acknowledgement_20_s_out_but_may_be_refreshed_later():
    assert (granted(20).standing, granted(20 - TICK).standing) == ("hsok", "waiting")
    approach = granted(30)
    approach.request(105, 5)
    assert approach.hear(105, HSOK, AdvanceStart(5)) == "hsok"


@pytest.mark.parametrize("lapse", [IDLE, FAILED])
def test_hsok_that_has_lapsed_is_not_restored_by_a_poll(lapse):
    approach = granted()
    assert approach.hear(101, HSOK) == "hsok"
    approach.hear(102, lapse)
    assert approach.hear(103, HSOK) == "waiting"


@pytest.mark.parametrize(
    ("arrival_s", "standing", "pressing"),
    [(67, "hsok", 0), (67 - TICK, "hsok", 1), (55, "hsok", 1), (55 - TICK, "waiting", 1)],
)
def test_3_s_early_is_told_at_once_and_15_s_early_voids_hsok(arrival_s, standing, pressing):
    approach = granted()
    approach.request(110, arrival_s)
    assert approach.judged(110) == standing
    expected = Request(DEVICE, AdvanceStart(arrival_s), 1 if pressing else 9, bool(pressing))
    assert approach.want(110, 9) == expected


def test_a_request_is_not_pressed_when_it_is_too_late_or_cannot_be_granted():
    approach = Approach()
    approach.request(100, 9999)
    assert approach.want(100, 9).question == AdvanceStart(600)
    assert approach.want(701, 9).question == AdvanceStart(0)
    assert (approach.want(680, 9).every_s, approach.want(680 + TICK, 9).every_s) == (1, 9)
    approach.hear(100, DISABLED)
    assert approach.want(100, 9).every_s == 9


def test_a_crossing_silent_for_two_intervals_is_asked_urgently():
    idle = Approach()
    assert idle.want(0, 9) == Request(DEVICE, Poll(), 9, urgent=True)
    idle.hear(100, IDLE)
    for approach in (idle, granted()):
        assert [approach.want(now_s, 9).urgent for now_s in (118, 118 + TICK)] == [False, True]


def test_a_withdrawal_is_repeated_for_30_s_or_until_answered_or_overtaken():
    for ending in (None, "answer", "request"):
        approach = granted()
        approach.withdraw(110)
        approach.withdraw(120)
        assert approach.judged(120) == "waiting"
        approach.hear(120, IDLE)
        assert approach.want(140 - TICK, 9) == WITHDRAWAL
        if ending == "answer":
            approach.hear(121, IDLE, Withdraw())
        elif ending:
            approach.request(121, 80)
        assert not approach.withdrawing(122 if ending else 140)


class Run(Crossings):
    def __init__(self, *others, **settings):
        self.route = line(crossings=(X, *others), settings=settings)
        super().__init__(self.route)

    def at(self, now_s, along_m, speed_mps=50, indication_m=0, **options):
        """At 50 m/s the train is over its maximum, so it is taken to hold its speed."""
        found = situation(self.route, now_s, along_m, speed_mps, **options)
        self.update(found, TRAIN, indication_m)
        return self

    @property
    def asks(self):
        return [type(want.question) for want in self.wants]


def test_a_crossing_is_a_target_from_the_horizon_until_the_front_has_surely_passed():
    run = Run()
    assert (run.wants, run.targets, run.troubles, run.waiting) == ([], [], [], False)
    for along_m, counts in (
        (18_989 - HORIZON_M, False),
        (18_990 - HORIZON_M, True),
        (20_010 - TICK, True),
        (20_010, False),
    ):
        assert len(run.at(0, along_m, bound_m=10).targets) == counts
    assert (run.standing("X"), run.waiting) == ("waiting", False)


def test_passing_one_crossing_does_not_hide_the_next():
    run = Run(Crossing("Y", 20_500, 1000, 20)).at(0, 19_990)
    assert [limit.to_m for limit in run.at(1, 20_001).targets] == [20_500]


def test_the_request_goes_10_s_before_the_warning_is_due_at_the_island():
    edge_m = 19_980 - 10 - 90 * 50
    run = Run().at(0, edge_m - 1, bound_m=10)
    assert (run.asks, run.waiting) == ([], False)
    assert run.at(0, edge_m, bound_m=10).wants[0].question == AdvanceStart(90)
    assert run.waiting
    assert run.at(1, edge_m, 9).asks == [AdvanceStart]


def test_a_train_with_weak_brakes_asks_before_it_would_have_to_brake():
    edge_m = 19_980 - 1000 - 5000 - 10 * 50
    assert Run().at(0, edge_m - 1, indication_m=5000).asks == []
    assert Run().at(0, edge_m, indication_m=5000).asks == [AdvanceStart]


@pytest.mark.parametrize(
    ("settings", "every_s", "lead_s"),
    [
        ({}, 15 * (0.1 + 700 / 9600), 10),
        ({"radio_key_up_s": 0}, 2, 10),
        ({"radio_bit_rate": 1400, "radio_key_up_s": 0.25}, 15, 45),
        ({"crossing_status_age_s": 8}, 2, 10),
    ],
)
def test_a_slow_link_asks_less_often_and_waits_longer_for_a_first_answer(settings, every_s, lead_s):
    run = Run(**settings).at(100, 19_000, 0)
    assert run.wants[0].every_s == pytest.approx(every_s)
    assert run.at(100 + lead_s - TICK, 19_000, 0).troubles == []
    assert run.at(100 + lead_s, 19_000, 0).troubles == [("no_hsok", "X")]


def test_a_request_starts_above_20_mph_and_ends_below_18_short_of_the_circuit():
    run = Run()
    assert run.at(0, 18_950, 20 * MPH).asks == [Poll]
    assert run.at(1, 18_950, 20.1 * MPH).asks == [AdvanceStart]
    assert run.at(2, 18_950, 18 * MPH).asks == [AdvanceStart]
    assert run.at(3, 18_980, 1).asks == [AdvanceStart]
    assert run.at(4, 18_979, 17.9 * MPH).asks == [Withdraw]
    assert run.at(5, 15_000, 1).asks == [Withdraw]


@pytest.mark.parametrize(
    ("then", "asks"),
    [
        ({"along_m": 19_500, "speed_mps": 0}, [Withdraw]),
        ({"along_m": 18_000, "way": DOWN}, [Withdraw]),
        ({"along_m": None, "speed_mps": 0}, [Withdraw]),
        ({"along_m": None}, []),
        ({"along_m": 18_000, "speed_mps": None}, [AdvanceStart]),
    ],
)
def test_a_stand_or_a_reversal_withdraws_and_a_lost_place_or_speed_does_not(then, asks):
    assert Run().at(0, 18_000).at(1, **then).asks == asks


def test_hsok_outlives_a_lost_place_but_not_a_reversal():
    run = Run().at(0, 18_000)
    run.receive(reply(DEVICE, 0, HSOK, question=run.wants[0].question))
    assert (run.at(1, None).at(2, 18_100).standing("X"), run.waiting) == ("hsok", False)
    assert run.at(3, 18_100, way=DOWN).at(40, 18_000, way=DOWN).standing("X") == "waiting"


def test_an_unhealthy_crossing_is_remembered_and_asked_from_afar_until_it_is_healthy():
    run = Run().at(0, 12_000)
    run.receive(reply(DEVICE, 0, FAILED))
    run.at(1, 20_001).at(999, 28_000, way=DOWN)
    assert (run.troubles, run.asks) == ([("unhealthy", "X")], [Poll])
    run.receive(reply(DEVICE, 999, IDLE))
    assert run.at(1000, 12_000).troubles == []


def test_an_answer_with_no_status_changes_nothing():
    run = Run().at(0, 18_000)
    run.receive(reply(DEVICE, 0))
    assert run.at(1, 18_000).standing("X") == "waiting"


def test_a_crossing_behind_the_train_is_no_target_and_keeps_no_hsok():
    assert Run().at(0, 18_000).at(1, 18_000, way=DOWN).targets == []
    run = Run().at(0, 18_000)
    run.receive(reply(DEVICE, 0, HSOK, question=run.wants[0].question))
    assert run.at(1, 18_050).at(40, 20_001).standing("X") == "waiting"
