"""One crossing step by step, at the exact limits of docs/crossings.md."""

import pytest
from msgspec.structs import replace
from support.lines import DOWN, MPH, UP, line
from support.situations import HORIZON_M, TICK, TRAIN, reply, situation, where

from cabunit.core.link.messages import (
    AdvanceStart,
    CrossingStatus,
    Device,
    Kind,
    Poll,
    Request,
    Restriction,
    Sent,
    Withdraw,
)
from cabunit.core.protections.crossings.protection import Crossings
from cabunit.core.supervision.targets import Limit, Stop
from cabunit.route.model import Crossing, Gradient

X = Crossing("X", 20_000, 1000, 20)
FLOOR_S = 1000 / (79 * MPH)
DEVICE = Device(Kind.CROSSING, "X")
HSOK, IDLE = CrossingStatus(True, True, True), CrossingStatus(True, True, False)
DISABLED, FAILED = CrossingStatus(True, False, True), CrossingStatus(False, True, True)


class Run:
    def __init__(self, *others, gradients=(), **settings):
        self.route = line(crossings=(X, *others), settings=settings, gradients=gradients)
        self.crossings = Crossings(self.route)

    def at(self, now_s, along_m, speed_mps=50, indication_m=0, **options):
        """At 50 m/s the train is well over its maximum, so it is taken to gain no more."""
        found = situation(self.route, now_s, along_m, speed_mps, **options)
        return self.see(replace(found, train=TRAIN, indication_m=indication_m))

    def see(self, found):
        self.situation = found
        self.crossings.follow(found)
        self.found = self.crossings.findings(found)
        return self

    def answer(self, *statuses):
        """The first want is sent, and answered at once."""
        now_s, question = self.situation.now_s, self.want.question
        self.crossings.sent(now_s, Sent(DEVICE, question, b""))
        self.crossings.hear(now_s, reply(DEVICE, now_s, *statuses, question=question))
        return self.see(self.situation)

    @property
    def want(self):
        return self.found.wants[0]

    @property
    def asks(self):
        return [type(want.question) for want in self.found.wants]

    @property
    def targets(self):
        return list(self.found.wayside_targets)

    @property
    def standing(self):
        return self.crossings.drawing(self.situation).features[0].state


@pytest.mark.parametrize("way", [UP, DOWN])
def test_each_status_has_the_manual_s_targets(way):
    run, x_m = Run().at(0, 20_000 - way * 3000, way=way), way * 20_000
    fast = Limit(x_m - 1000, x_m, 79 * MPH, "crossing X, no HSOK", False, service_only=True)
    slow = Limit(x_m - 20, x_m, 15 * MPH, "crossing X unhealthy", until_rear=False)
    assert (run.targets, run.found.waiting) == ([replace(fast, assumed=True)], True)
    assert run.answer().found.waiting
    for status, limits in (
        (HSOK, []),
        (DISABLED, [fast]),
        (FAILED, [replace(fast, cause=slow.cause, service_only=False), slow]),
    ):
        run.answer(Restriction(0, 1, 1), status)
        assert (run.targets, run.found.waiting) == (limits, False)


@pytest.mark.parametrize(("spare_m", "standing"), [(0.1, "hsok"), (-0.1, "waiting")])
def test_hsok_counts_only_if_it_comes_the_floor_s_time_before_the_island(spare_m, standing):
    along_m = 19_980 - 10 - 50 * FLOOR_S - spare_m
    run = Run().at(0, along_m, bound_m=10).answer(HSOK)
    assert run.standing == standing
    assert run.at(10, along_m + 500, bound_m=10).answer(HSOK).standing == standing


@pytest.mark.parametrize(("permille", "standing"), [(0, "hsok"), (20, "hsok"), (-20, "waiting")])
def test_hsok_allows_for_what_power_and_a_fall_can_add(permille, standing):
    # From 20 m/s at 1 m/s², 45 m/s takes 25 s and 812 m: 29.2 s in all. At 1.2 m/s², 28.0 s.
    run = Run(gradients=(Gradient(19_000, 19_100, permille),))
    assert run.at(0, 18_980, 20).answer(HSOK).standing == standing


def test_hsok_lasts_150_s_from_its_question():
    run = Run().at(100, 19_000, 10).answer(HSOK)
    assert run.at(250, 19_500, 1).standing == "hsok"
    assert run.at(250 + TICK, 19_500, 1).standing == "no_hsok"


def test_hsok_needs_the_circuit_to_be_reached_at_79_mph_before_the_crossing_lets_go():
    run = Run().at(0, 17_000).answer(HSOK)
    last_s = 150 - 1000 / (79 * MPH)
    assert run.at(last_s - TICK, 18_000, 20).standing == "hsok"
    assert run.at(last_s + TICK, 18_000, 20).standing == "waiting"


@pytest.mark.parametrize(("sooner_s", "pressing"), [(3 - TICK, False), (3 + TICK, True)])
def test_a_start_3_s_sooner_than_the_crossing_holds_is_told_at_once(sooner_s, pressing):
    run = Run().at(0, 19_980 - 90 * 50).answer(HSOK).at(0, 19_980 - (90 - sooner_s) * 50)
    assert run.want.question.arrival_s == pytest.approx(88 - sooner_s)
    assert (run.want.every_s == 1, run.want.urgent) == (pressing, pressing)


def test_an_answer_is_hurried_only_while_it_could_spare_the_train_a_brake():
    assert not Run().at(0, 17_000).want.hurried
    assert not Run().at(0, 17_000, 35, indication_m=4000).want.hurried
    assert not Run().at(0, 18_700, indication_m=4000).want.hurried
    for status, hurried in ((IDLE, True), (HSOK, False), (DISABLED, False), (FAILED, False)):
        assert Run().at(0, 17_000, indication_m=4000).answer(status).want.hurried == hurried


def test_a_crossing_silent_for_two_intervals_is_asked_urgently():
    run = Run(radio_key_up_s=0).at(100, 19_000, 0)
    assert run.want == Request(DEVICE, Poll(), 2, urgent=True)
    run.answer(IDLE)
    assert [run.at(now_s, 19_000, 0).want.urgent for now_s in (104, 104 + TICK)] == [False, True]


def test_a_withdrawal_is_repeated_for_30_s_or_until_answered_or_overtaken():
    def withdrawn():
        return Run().at(0, 19_000).answer(HSOK).at(10, 19_100, 0)

    assert withdrawn().at(40 - TICK, 19_100, 0).want == Request(DEVICE, Withdraw(), 0, urgent=True)
    assert withdrawn().at(40, 19_100, 0).asks == withdrawn().answer(IDLE).asks == [Poll]
    assert withdrawn().at(11, 19_100).asks == [AdvanceStart]


def test_a_crossing_is_a_target_from_the_horizon_until_the_front_has_surely_passed():
    for along_m, counts in (
        (18_989 - HORIZON_M, False),
        (18_990 - HORIZON_M, True),
        (20_010, True),
        (20_010 + TICK, False),
    ):
        assert len(Run().at(0, along_m, bound_m=10).targets) == counts


def test_a_crossing_that_a_wider_bound_brings_back_keeps_its_hsok():
    run = Run().at(0, 17_000).answer(HSOK).at(59, 19_955).at(60, 20_005)
    run.at(61, 20_010, bound_m=50)
    assert (run.targets, run.asks) == ([], [AdvanceStart])
    assert run.at(92, 21_000).at(93, 19_990).standing == "waiting"


def test_passing_one_crossing_does_not_hide_the_next():
    run = Run(Crossing("Y", 20_500, 1000, 20)).at(0, 19_990)
    assert [limit.to_m for limit in run.at(1, 20_001).targets] == [20_500]


def test_crossings_are_heard_both_ways_but_not_started_while_the_direction_is_unknown():
    run = Run(Crossing("W", 18_000, 1000, 20)).at(0, 19_000)
    run = Run(Crossing("W", 18_000, 1000, 20)).see(
        replace(run.situation, outlooks=tuple(where(run.route, 19_000, way) for way in (UP, DOWN)))
    )
    assert [(want.device.name, want.question) for want in run.found.wants] == [
        ("X", Poll()),
        ("W", Poll()),
    ]
    assert (run.answer(FAILED).targets, run.found.messages) == ([], ())
    assert run.at(1, 19_000).standing == "unhealthy"


def test_the_request_goes_10_s_before_the_warning_is_due_at_the_island():
    edge_m = 19_980 - 10 - 90 * 50
    run = Run().at(0, edge_m - 1, bound_m=10)
    assert (run.asks, run.found.waiting) == ([], False)
    assert run.at(0, edge_m, bound_m=10).want.question == AdvanceStart(88)
    assert run.at(1, edge_m, 9).asks == [AdvanceStart]


def test_a_train_with_weak_brakes_asks_before_it_would_have_to_brake():
    edge_m = 19_000 - 5000 - 10 * 50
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
    assert run.want.every_s == pytest.approx(every_s)
    assert run.at(100 + lead_s - TICK, 19_000, 0).found.messages == []
    assert run.at(100 + lead_s, 19_000, 0).found.messages == [("no_hsok", "X")]


def test_a_request_starts_above_20_mph_and_ends_below_18_short_of_the_circuit():
    run = Run()
    assert run.at(0, 18_950, 20 * MPH).asks == [Poll]
    assert run.at(1, 18_950, 20.1 * MPH).asks == [AdvanceStart]
    assert run.at(2, 18_950, 18 * MPH).asks == [AdvanceStart]
    assert run.at(3, 19_000, 1).want.question == AdvanceStart(598)
    assert run.at(4, 18_999, 17.9 * MPH).asks == [Withdraw]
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
    run = Run().at(0, 17_000).answer(HSOK)
    assert run.at(40, None).at(41, 18_100).standing == "hsok"
    assert run.at(42, 18_100, way=DOWN).targets == []
    assert run.at(43, 18_100).standing == "waiting"


def test_an_unhealthy_crossing_is_remembered_and_asked_from_afar_until_it_is_healthy():
    run = Run().at(0, 18_000).answer(FAILED).at(1, 20_001).at(99, 28_000).at(999, 28_000, way=DOWN)
    assert (run.found.messages, run.asks) == ([("unhealthy", "X")], [Poll])
    assert run.answer(IDLE).found.messages == []
    assert run.crossings.remembered() == []


def test_an_unhealthy_crossing_outlasts_a_restart_and_is_drawn_from_the_safe_front():
    run = Run()
    run.crossings.recall(Run().at(0, 18_000).answer(FAILED).crossings.remembered())
    (feature,) = run.crossings.drawing(run.at(0, 18_000, bound_m=10).situation).features
    assert (feature.state, feature.distance_m) == ("unhealthy", 1990)


def test_a_long_warning_brings_a_crossing_into_view_10_s_sooner_from_beyond_the_horizon():
    edge_m = 19_000 - (160 + 10) * 50
    found = [Run(crossing_warning_s=160).at(0, m).targets for m in (edge_m - 1, edge_m)]
    assert [len(each) for each in found] == [0, 1]


def test_time_with_no_place_does_not_count_towards_forgetting_a_crossing():
    run = Run().at(0, 17_000).answer(HSOK).at(40, None).at(41, 20_100)
    assert run.at(42, 19_990).standing == "hsok"


@pytest.mark.parametrize(
    ("speed_mps", "error_mps", "permille", "train", "mps2", "top_mps"),
    [
        (32, 0, 20, TRAIN, 20 / 32, 45),  # 20 W/kg, and 5 m/s over its maximum
        (32, 1, -20, TRAIN, 20 / 32 + 9.81 * 0.02, 45),
        (32, 0, 0, None, 1.5, 400 / 3.6 + 5),
        (40, 0, 0, None, 50 / 40, 400 / 3.6 + 5),
    ],
)
def test_a_fast_train_asks_for_a_start_that_full_power_could_not_beat(
    speed_mps, error_mps, permille, train, mps2, top_mps
):
    run = Run(gradients=(Gradient(0, 19_000 - HORIZON_M - 200, permille),))
    found = situation(run.route, 0, 19_980 - 7000, speed_mps, error_mps)
    run.see(replace(found, train=train, indication_m=8000))
    from_mps = speed_mps + error_mps
    gaining_s = (top_mps - from_mps) / mps2
    earliest_s = gaining_s + (7000 - gaining_s * (from_mps + top_mps) / 2) / top_mps
    assert run.want.question.arrival_s == pytest.approx(earliest_s - FLOOR_S + 80 - 2)


def test_a_train_under_71_mph_is_timed_on_its_speed_and_one_at_the_island_is_due_now():
    run = Run().at(0, 19_980 - 7000, 71 * MPH, indication_m=8000)
    assert run.want.question.arrival_s == pytest.approx(7000 / (71 * MPH) - 2)
    assert run.at(1, 19_980).want.question == AdvanceStart(0)


def test_with_no_speed_hsok_counts_only_if_the_train_s_top_speed_could_not_beat_it():
    for spare_m, standing in ((1, "hsok"), (-1, "waiting")):
        run = Run().at(0, 17_000).answer(HSOK)
        assert run.at(0, 19_980 - 45 * FLOOR_S - spare_m, None).standing == standing


def test_a_crossing_is_waited_for_until_it_answers_and_while_it_has_not_taken_the_start():
    assert Run().at(0, 19_000, 5).found.waiting
    assert not Run().at(0, 19_000, 5).answer(IDLE).found.waiting
    assert Run().at(0, 17_000).answer(IDLE).found.waiting
    too_late = Run().at(0, 19_500).answer(HSOK)
    assert (too_late.standing, too_late.found.waiting) == ("waiting", False)


def test_a_crossing_met_from_the_other_side_starts_afresh():
    run = Run().at(0, 17_000).answer(HSOK).at(100, 20_900, 5, way=DOWN)
    assert (run.asks, run.targets[0].from_m) == ([Withdraw], -21_000)


def test_a_healthy_crossing_that_is_out_of_reach_has_no_hsok_yet():
    run = Run().at(0, 19_600, 5).answer(IDLE).at(1, 15_000, 5)
    assert (run.standing, run.asks) == ("waiting", [])


def test_an_answer_is_hurried_from_10_s_before_the_train_must_brake_for_79_mph():
    edge_m = 19_000 - 2000 * (1 - (79 * MPH / 50) ** 2) - 10 * 50
    found = [Run().at(0, edge_m + m, indication_m=2000).want.hurried for m in (-0.1, 0.1)]
    assert found == [False, True]


UNWARNED = Stop(19_980, 19_980, "crossing X, not yet warned", name="crossing X")


@pytest.mark.parametrize(
    ("along_m", "spared_s"),
    [(19_890, (2 * 80 / 1.2) ** 0.5 - 2), (19_990, 0)],  # 80 m at 1.2 m/s², less 2 s for noise
)
def test_a_train_that_starts_on_the_circuit_has_a_stop_until_it_could_not_beat_the_floor(
    along_m, spared_s
):
    run, ends_s = Run(), 100 + FLOOR_S - spared_s
    for now_s, stop in ((100, True), (ends_s - TICK, True), (ends_s + TICK, False)):
        assert (UNWARNED in run.at(now_s, along_m, 0, bound_m=10).targets) is stop
    assert UNWARNED not in run.at(ends_s + TICK, along_m, 20, bound_m=10).targets
    assert UNWARNED not in Run().at(100, 19_980, 0).at(101, 19_990 + TICK, 0, bound_m=10).targets


def test_a_train_about_to_set_back_has_that_stop_wherever_it_could_beat_the_floor():
    run = Run()
    for along_m, stop in ((19_400, False), (19_450, True)):  # 30.3 s at 1.2 m/s² is 551 m
        outlook = replace(where(run.route, along_m), rear_leads=True)
        run.see(replace(run.at(0, None, 0).situation, outlooks=(outlook,)))
        assert (UNWARNED in run.targets) is stop


def test_the_limit_on_the_circuit_drops_for_a_train_that_gains_on_79_mph():
    (limit,) = Run().at(0, 19_100, 80 * MPH).targets
    assert limit.speed_mps == pytest.approx(75.6 * MPH, abs=0.1 * MPH)  # 79.6 less 3.9


def coast(run, to_go_m, speed_mps, train=TRAIN):
    found = situation(run.route, 10, 19_980 - to_go_m, speed_mps)
    return run.see(replace(found, train=train and replace(train, traction_cut_off_s=1))).found.coast


def test_power_is_cut_in_the_last_18_s_if_3_s_of_it_could_bring_the_train_within_1_m_of_the_floor():
    # 18 s at 79 mph is 635.7 m. Over 500 m, 1 m is 0.07 m/s, and 33.45 + 3 x 20 / 33.45 is 35.24.
    assert [coast(Run(), m, 35) for m in (636, 635)] == ["", "crossing X"]
    assert [coast(Run(), 500, mps) for mps in (33.44, 33.46)] == ["", "crossing X"]
    assert coast(Run().at(0, 19_100, 25).at(10, 19_350, 25), 500, 35) == ""  # 103 m in hand
    assert coast(Run(), 500, 35, train=None) == coast(Run(), 500, None) == ""
    assert coast(Run().at(10, 19_480, 35), 1001, 35) == ""
