"""The floor's two watches by themselves, at the exact limits of docs/crossings.md.

X is at 20 km, with its circuit 1 km and its island 20 m either side. The train is 200 m long.
"""

from math import inf

import pytest
from msgspec.structs import replace
from support.lines import DOWN, KMH, MPH, UP, line
from support.situations import TICK, TRAIN, moving, where

from cabunit.core.protections.crossings.floor import Heading, Pace
from cabunit.core.supervision.situation import Situation
from cabunit.route.model import Crossing

ROUTE = line(crossings=(Crossing("X", 20_000, 1000, 20),))
FLOOR_MPS = 79 * MPH
FLOOR_S = 1000 / FLOOR_MPS
# SUBSET-026's margin at 127.1 km/h lies between 5.5 at 110 and 10 at 210.
MARGIN_MPS = (5.5 + 4.5 * (FLOOR_MPS / KMH - 110) / 100) * KMH
EITHER = UP, DOWN
UNWARNED, UNPROVED = ("held_unwarned", "crossing X"), ("held_unproved", "crossing X")


class Train(Heading):
    route = ROUTE

    def at(self, now_s, along_m=19_900, speed_mps=0, ways=(UP,), proved=True, rear=False, **more):
        found = (where(self.route, along_m, way, 10, proved=proved) for way in ways)
        outlooks = tuple(replace(each, rear_leads=rear) for each in found)
        more.setdefault("train", TRAIN)
        now = Situation(now_s, moving(speed_mps), outlooks, **more)
        self.follow(now)
        self.held = self.hold(now)
        return self


def coming():
    return Train().at(0, speed_mps=10)


def test_only_a_train_supervised_before_it_ever_stood_was_coming_all_along():
    assert Train().since_s == Train().at(5, speed_mps=None).since_s == -inf
    assert Train().at(5, speed_mps=1).at(6).at(7).since_s == -inf
    assert Train().at(5, speed_mps=1 - TICK).at(6).since_s == 5
    assert Train().at(5, speed_mps=10, train=None).at(6).at(7).since_s == 6
    assert Train().at(5, speed_mps=10, ways=(DOWN,), rear=True).at(6).since_s == -inf


@pytest.mark.parametrize(
    "sign",
    [
        {"ways": (DOWN,)},
        {"proved": False},
        {"ends_in_doubt": True},
        {"along_m": 19_900 - 25 - TICK},
    ],
)
def test_the_time_runs_from_the_first_sign_of_a_change_of_ends(sign):
    assert coming().at(5).at(6, **sign).at(7, **sign).since_s == 6


def test_a_drift_or_a_run_is_no_change_of_ends_but_a_stand_with_no_place_may_hide_one():
    assert coming().at(5).at(6, 19_875).at(7, 19_950, 1).at(8, 19_990).since_s == -inf
    assert coming().at(5).at(6, 19_910, 1).at(7, 19_930).since_s == -inf
    assert coming().at(5).at(6, 19_880).at(7, 19_860).since_s == 7
    assert coming().at(5, speed_mps=1, ways=()).since_s == -inf
    assert coming().at(5, ways=()).at(6).since_s == 5
    assert Train().at(5, speed_mps=10, ends_in_doubt=True).since_s == 5


def test_a_new_direction_that_follows_a_change_of_ends_is_not_counted_again():
    assert coming().at(5).at(6, 19_700).at(9, 19_700, ways=(DOWN,)).since_s == 6
    unproved = Train().at(5, proved=False).at(6, proved=False)
    assert unproved.at(9, ways=(DOWN,)).since_s == 5
    doubted = coming().at(5, proved=False)
    assert doubted.at(9, proved=False, ways=(DOWN,)).since_s == 9


def test_setting_back_counts_from_the_first_movement_that_way():
    train, back = coming(), {"ways": (DOWN,), "rear": True}
    for now_s, along_m, speed_mps, since_s in (
        (5, 20_100, 1, inf),
        (6, 20_100, 0, inf),
        (7, 20_100, None, inf),
        (8, 20_100, 1, 8),
        (9, 20_090, 1, 8),
        (10, 20_101, 1, inf),  # it has rolled the other way
        (11, 20_100, 1, 11),
    ):
        assert train.at(now_s, along_m, speed_mps, **back).since_s == since_s
    assert train.at(12, 20_099, 1, ends_in_doubt=True, **back).since_s == inf
    train.at(13, 20_098, 1, **back).at(14, 20_097, 1, **back).at(15, 20_097, 1)
    assert train.at(16, 20_096, 1, **back).since_s == inf
    assert train.at(17, 20_096, 1, ways=(), reversing=True).since_s == inf


@pytest.mark.parametrize("way", [UP, DOWN])
@pytest.mark.parametrize(("short_m", "held"), [(431, 0), (430, 1), (-410, 1), (-411, 0)])
def test_until_its_direction_is_proved_a_train_near_a_crossing_waits_for_the_floor(
    way, short_m, held
):
    train, here = Train(), {"along_m": 20_000 - way * short_m, "ways": (way,), "proved": False}
    assert train.at(100, **here).held == (UNWARNED if held else None)
    assert train.at(100 + FLOOR_S - TICK, **here).held == (UNWARNED if held else None)
    assert train.at(100 + FLOOR_S, **here).held is None


def test_a_train_waits_for_a_crossing_whose_short_circuit_it_has_not_reached():
    train = Train()
    train.route = line(crossings=(Crossing("X", 20_000, 100, 20),))
    assert train.at(0, 19_600, proved=False).held == UNWARNED


def test_no_train_waits_with_a_proved_direction_or_with_no_place_or_speed():
    assert Train().at(0).held is Train().at(0, ways=()).held is None
    assert Train().at(0, speed_mps=None, proved=False).held is None


@pytest.mark.parametrize(("along_m", "held"), [(19_809, 1), (19_810, 0), (20_190, 0), (20_191, 1)])
def test_with_no_direction_a_train_may_not_set_back_if_the_crossing_may_be_beyond_its_rear(
    along_m, held
):
    train = Train().at(0, along_m, ways=EITHER)
    assert train.at(99, along_m, ways=EITHER).held is None
    assert train.at(99, along_m, ways=EITHER, reversing=True).held == (UNPROVED if held else None)
    assert train.at(99, along_m, proved=False, reversing=True).held is None


def limit_mps(*steps, hsok_first=False):
    """Each step is a time, the metres left to the island, and the speed over 79 mph."""
    pace = Pace(19_000, 19_980, "subset-026")
    for n, (now_s, to_go_m, over_mps, *error_mps) in enumerate(steps):
        motion = moving(None if over_mps is None else FLOOR_MPS + over_mps, *error_mps)
        front = where(ROUTE, 19_990 - to_go_m, bound_m=10).front
        pace.follow(Situation(now_s, motion, ()), front, hsok=hsok_first and not n)
    return pace.limit_mps


def on_time(to_go_m, lead_m, allowed_mps):
    """The brake comes on above the speed that arrives just as a train at 79 mph would."""
    arrives_s = (to_go_m + lead_m) / FLOOR_MPS
    return pytest.approx(to_go_m / arrives_s + allowed_mps - MARGIN_MPS)


def test_a_train_over_79_6_mph_loses_the_margin_once_it_may_be_on_the_circuit():
    assert limit_mps() is limit_mps((0, 1001, 1)) is limit_mps((0, 1000, 0.25)) is None
    assert limit_mps((5, 1000, 0.26)) == limit_mps((5, 900, 0.26)) == on_time(900, 0, 0.25)
    assert limit_mps((0, 900, 0, 2)) == on_time(900, 0, 0.25)  # an error beyond the ordinary


@pytest.mark.parametrize(("to_go_m", "allowed_mps"), [(491, 0.25), (490, -0.25)])
def test_a_train_1_m_ahead_must_lose_it_and_is_left_to_do_so_until_half_way(to_go_m, allowed_mps):
    start = (0, 1100, 0), (0, 900, 0)
    assert limit_mps(*start, (8, to_go_m, 0.125)) is None
    assert limit_mps(*start, (10, to_go_m, 0.125)) == on_time(to_go_m, 1.25, allowed_mps)


def test_the_limit_stays_until_the_train_has_time_in_hand_for_the_whole_margin():
    # 8.8 km/h over, for the last 500 m, would gain 32.3 m.
    fast = (0, 900, 1)
    assert limit_mps(fast, (32, 500, -1)) == on_time(500, 0, 0.25)
    assert limit_mps(fast, (32.6, 500, -1)) is None
    assert limit_mps(fast, (32.6, 500, -1), (32.6, 500, 3)) == on_time(500, 0, 0.25)
    assert limit_mps(fast, (5, 500, None)) == on_time(900, 0, 0.25)
    assert limit_mps(fast, (1, 1001, 1)) is None


def test_time_in_hand_counts_only_from_when_the_front_is_certainly_on_the_circuit():
    slowly = (0, 1000, -10), (10, 981, -10)
    assert limit_mps(*slowly, (10, 900, 1)) == on_time(900, 0, 0.25)
    assert limit_mps(slowly[0], (10, 980, -10), (10, 900, 1)) is None


def test_the_limit_is_never_below_nine_tenths_of_79_mph_and_hsok_leaves_none():
    lowest = pytest.approx(0.9 * FLOOR_MPS - 0.25 - MARGIN_MPS)
    assert limit_mps((0, 900, 2), (10, 100, 2)) == limit_mps((0, 9, 2), (1, 0, 2)) == lowest
    assert limit_mps((0, 900, 9), (1, 850, 9), hsok_first=True) is None
