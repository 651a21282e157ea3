"""Signals and radio-fed restrictions by themselves, at the exact limits of docs/atp.md."""

import pytest
from support.lines import DOWN, KMH, MPH, UP, line
from support.situations import HORIZON_M, TICK, reply, situation

from cabunit.core.link.messages import CONTROL, Aspect, Device, Kind, Restriction, SignalStatus
from cabunit.core.protections.restrictions import FedRestrictions
from cabunit.core.protections.signals import Signals
from cabunit.core.supervision.situation import Passed
from cabunit.core.supervision.targets import Limit, Stop
from cabunit.route.model import Signal

DANGER, PROCEED, DIVERGING, OCCUPIED = Aspect
NO_STATUS = Stop(10_000, 10_180, "signal A, no status", None, assumed=True)
AT_DANGER = Stop(10_000, 10_180, "signal A at danger", None, assumed=False)
TRIP, CLEAR = Passed("signal A", 10_000, True, False), Passed("signal A", 10_000, False, False)


class Run:
    """Towards signal A at 10 km, and any others."""

    def __init__(self, *others, **signal):
        self.route = line(signals=(Signal("A", 10_000, UP, **signal), *others))
        self.signals = Signals(self.route)

    def at(self, now_s, along_m, speed_mps=10, **options):
        self.now_s = now_s
        return self.signals.update(situation(self.route, now_s, along_m, speed_mps, **options))

    def hear(self, aspect, name="A", asked_s=None):
        asked_s = self.now_s if asked_s is None else asked_s
        told = reply(Device(Kind.SIGNAL, name), asked_s, SignalStatus(aspect))
        self.signals.hear(self.now_s, told)

    def told(self, aspect, along_m=9000):
        self.at(100, along_m)
        self.hear(aspect)
        self.at(100, along_m)
        return self

    @property
    def wants(self):
        return [(want.device.name, want.every_s, want.urgent) for want in self.signals.wants]


PRESSING = [("A", 0.5, True)]


def test_a_signal_is_at_danger_from_the_horizon_until_it_is_heard():
    run = Run()
    assert (run.signals.targets, run.wants, run.signals.waiting) == ([], [], False)
    run.at(0, 10_000 - HORIZON_M - 11, bound_m=10)
    assert (run.signals.targets, run.signals.waiting) == ([], False)
    run.hear(PROCEED)
    run.at(0, 10_000 - HORIZON_M - 10, bound_m=10)
    run.signals.hear(0, reply(Device(Kind.SIGNAL, "A"), 0))
    assert (run.signals.targets, run.signals.waiting) == ([NO_STATUS], True)
    assert run.signals.aspect("A") is run.signals.aspect("B") is None
    run.at(1, None)
    assert (run.signals.targets, run.wants, run.signals.waiting) == ([], [], False)


@pytest.mark.parametrize(
    ("aspect", "signal", "target"),
    [
        (PROCEED, {}, None),
        (DANGER, {}, AT_DANGER),
        (DANGER, {"release_mps": 3}, Stop(10_000, 10_180, "signal A at danger", 3)),
        (DIVERGING, {}, Limit(10_000, 10_060, 40 * KMH, "turnout A")),
        (DIVERGING, {"turnout_m": 50, "turnout_mps": 5}, Limit(10_050, 10_110, 5, "turnout A")),
        (OCCUPIED, {}, Stop(10_000, 10_180, "signal A, line occupied", 20 * MPH)),
        (OCCUPIED, {"release_mps": 3}, Stop(10_000, 10_180, "signal A, line occupied", 3)),
    ],
)
def test_each_aspect_has_its_target_and_its_passing(aspect, signal, target):
    run = Run(**signal).told(aspect)
    assert (run.signals.aspect("A"), run.signals.waiting) == (aspect, False)
    assert run.at(101, 10_010, bound_m=10) == []
    assert run.signals.targets == ([target] if target else [])
    passed = Passed("signal A", 10_000, aspect is DANGER, aspect is OCCUPIED)
    assert run.at(101, 10_010 + TICK, bound_m=10) == [passed]
    assert run.at(102, 10_020, bound_m=10) == []
    assert run.signals.targets == ([target] if aspect is DIVERGING else [])


def test_a_signal_never_heard_from_trips_in_either_direction():
    run = Run(Signal("D", 20_000, DOWN))
    run.at(0, 9990)
    assert run.at(1, 10_001) == [TRIP]
    run.at(2, 20_010, way=DOWN)
    assert run.at(3, 19_999, way=DOWN) == [Passed("signal D", -20_000, at_stop=True)]


def test_a_turnout_holds_until_the_rear_is_over_it():
    run = Run().told(DIVERGING)
    run.at(101, 10_260 - TICK)
    assert len(run.signals.targets) == 1
    run.at(102, 10_260)
    assert run.signals.targets == []


def test_the_next_loop_is_read_every_2_s_and_others_every_5_urgently_until_heard():
    run = Run(Signal("B", 11_000, UP)).told(PROCEED)
    assert run.wants == [("A", 2, False), ("B", 5, True)]


def test_a_loop_is_read_from_its_start_and_30_s_of_silence_on_it_is_danger():
    run = Run(loop_m=500).told(PROCEED)
    run.at(200, 9500 - TICK)
    assert (run.wants, run.signals.targets) == ([], [])
    run.at(200, 9500)
    run.at(230, 9600)
    assert (run.wants, run.signals.targets) == ([("A", 2, False)], [])
    run.hear(PROCEED)
    run.at(260, 9700)
    assert run.signals.targets == []
    run.at(260 + TICK, 9700)
    assert run.signals.targets == [NO_STATUS]


def test_a_signal_is_read_at_its_foot_10_m_and_2_s_ahead_of_the_safe_front():
    run = Run(beacons_m=(500,))
    run.at(0, 9000)
    assert (run.wants, run.signals.waiting) == ([], False)
    run.at(0, 9500)
    run.hear(DANGER)
    run.at(1, 9965, bound_m=5)
    assert run.wants == []
    run.at(1, 9965 + TICK, bound_m=5)
    assert run.wants == PRESSING
    run.at(2, 9990, 0)
    assert run.wants == []
    run.at(2, 9990 + TICK, 0)
    assert run.wants == [("A", 2, False)]


def test_a_beacon_is_read_once_and_missed_6_s_after_the_first_that_was_unanswered():
    run = Run(beacons_m=(900, 850, 500))
    for now_s, along_m, wants, missed in (
        (0, 9100 - TICK, [], ""),
        (10, 9100, PRESSING, ""),
        (16, 9150, PRESSING, ""),
        (16 + TICK, 9151, [], "A"),
        (50, 9500, PRESSING, "A"),
    ):
        run.at(now_s, along_m)
        assert (run.wants, run.signals.missed) == (wants, missed)
    run.hear(PROCEED)
    run.at(150, 9600)
    assert (run.wants, run.signals.missed, run.signals.targets) == ([], "", [])


def test_a_train_that_joins_at_a_beacon_reads_the_signal_once_and_misses_nothing():
    run = Run(beacons_m=(900, 500))
    run.at(0, 9100)
    run.at(10, 9200)
    assert (run.wants, run.signals.missed, run.signals.waiting) == (PRESSING, "", True)
    run.hear(PROCEED)
    run.at(11, 9210)
    assert run.wants == []


def missing_a(*others):
    run = Run(*others, beacons_m=(900, 800))
    run.at(0, 9000)
    run.at(0, 9100)
    run.hear(PROCEED)
    run.at(10, 9200)
    run.at(17, 9300)
    assert run.signals.missed == "A"
    return run


def test_another_beacon_makes_good_a_missed_one_whose_signal_must_then_be_read_again():
    run = missing_a(Signal("B", 11_000, UP, beacons_m=(1500,)), Signal("C", 12_000, UP))
    run.hear(PROCEED, "C")
    assert run.signals.missed == "A"
    run.at(100, 9500)
    run.hear(PROCEED, "B")
    run.at(130, 9600)
    assert (run.signals.missed, run.signals.aspect("A"), run.wants[:1]) == ("", PROCEED, PRESSING)
    run.at(130 + TICK, 9600)
    assert run.signals.aspect("A") is None


def test_a_missed_beacon_is_made_good_by_its_own_signal_or_once_passed_by_any():
    run = missing_a()
    run.hear(PROCEED)
    assert run.signals.missed == ""
    run = missing_a(Signal("C", 12_000, UP))
    run.at(20, 10_001)
    run.at(24, 10_050)
    assert run.signals.missed == "A"
    run.hear(PROCEED, "C")
    assert run.signals.missed == ""


@pytest.mark.parametrize(
    ("before", "late", "after_s", "trips"),
    [
        (PROCEED, DANGER, 3, True),
        (PROCEED, DANGER, 3 + TICK, False),
        (PROCEED, PROCEED, 1, False),
        (DANGER, DANGER, 1, False),
    ],
)
def test_danger_asked_for_before_the_signal_trips_once_up_to_3_s_after_it(
    before, late, after_s, trips
):
    run = Run().told(before)
    run.at(101, 10_001)
    run.at(101 + after_s, 10_030)
    for expected in ([TRIP] * trips, []):
        run.hear(late, asked_s=100)
        assert run.at(101 + after_s, 10_030) == expected


def test_a_signal_is_not_met_twice_because_the_place_slips_back():
    run = Run().told(PROCEED)
    assert run.at(101, 10_001) == [CLEAR]
    for now_s, along_m in ((110, 10_000), (111, 9999), (112, 10_001)):
        assert (run.at(now_s, along_m), run.signals.targets) == ([], [])


@pytest.mark.parametrize(("asked_s", "trips"), [(101 - TICK, True), (101, False)])
def test_danger_asked_for_once_the_front_may_be_at_the_signal_is_the_train_s_own(asked_s, trips):
    run = Run().told(PROCEED)
    run.at(101, 9990, bound_m=10)
    run.at(102, 10_000, 0, bound_m=10)
    assert run.wants == []
    run.hear(DANGER, asked_s=asked_s)
    assert run.at(103, 10_020, bound_m=10) == [TRIP if trips else CLEAR]


def test_a_train_drawn_up_to_a_proceed_aspect_still_hears_it_go_back():
    run = Run().told(PROCEED)
    run.at(101, 9995, bound_m=10)
    run.at(102, 9995, 0, bound_m=10)
    run.hear(DANGER)
    assert run.signals.aspect("A") is DANGER


@pytest.mark.parametrize(
    ("aspect", "from_m", "to_m", "passed"),
    [
        (PROCEED, 9950, 10_050, [CLEAR]),
        (PROCEED, 9950, 10_050 + TICK, []),
        (DANGER, 9000, 10_180 - TICK, [TRIP]),
        (DANGER, 9000, 10_180, []),
    ],
)
def test_a_signal_passed_out_of_sight_counts_after_a_short_move_or_if_red_in_its_overlap(
    aspect, from_m, to_m, passed
):
    run = Run().told(aspect, from_m)
    assert run.at(101, None) == []
    assert run.at(102, to_m) == passed


@pytest.mark.parametrize(("beacons_m", "passed"), [((), [TRIP]), ((500,), [])])
def test_an_unheard_signal_passed_out_of_sight_trips_only_if_it_had_been_asked(beacons_m, passed):
    run = Run(beacons_m=beacons_m)
    run.at(100, 9000)
    run.at(101, None)
    assert run.at(102, 10_100) == passed


def test_a_red_signal_still_ahead_after_a_long_move_out_of_sight_is_read_afresh():
    run = Run().told(DANGER)
    run.at(101, None)
    run.at(102, 10_000)
    assert run.signals.targets == [NO_STATUS]


def test_only_the_first_move_after_a_loss_of_sight_can_wipe_the_signals():
    run = Run().told(DANGER)
    run.at(101, None)
    run.at(102, 9000)
    assert run.at(103, 10_001) == [TRIP]


def test_a_reversal_forgets_what_was_heard():
    run = missing_a()
    run.at(20, 9300, way=DOWN)
    assert (run.signals.aspect("A"), run.signals.missed) == (None, "")


TSR, ESR = Restriction(10_000, 10_500, 5), Restriction(10_000, 10_500, None)
POST = Device(Kind.SIGNAL, "post")


class Fed(FedRestrictions):
    def __init__(self, *told, signals=()):
        super().__init__(line())
        self.route = line(signals=signals)
        self.hear(0, reply(POST, 0, SignalStatus(PROCEED), *told))

    def at(self, along_m, **options):
        return self.update(situation(self.route, 0, along_m, bound_m=10, **options), 1000)


def test_a_fed_restriction_counts_from_the_horizon_until_the_rear_is_clear():
    fed = Fed(Restriction(0, 1, 5), TSR, TSR)
    assert (fed.limits, fed.emergency_shown) == ([], False)
    for along_m, counts in ((1989, False), (1990, True), (10_711, False), (10_710, True)):
        assert not fed.at(along_m)
        assert fed.limits == [Limit(10_000, 10_500, 5, "temporary restriction")] * counts
    assert (fed.at(None), fed.limits) == (False, [])
    fed.at(11_000, way=DOWN)
    assert (fed.limits[0].from_m, fed.limits[0].to_m) == (-10_500, -10_000)


@pytest.mark.parametrize(
    ("device", "lifted"), [(POST, True), (CONTROL, True), (Device(Kind.SIGNAL, "other"), False)]
)
def test_a_restriction_is_lifted_only_by_its_announcer_or_by_control(device, lifted):
    fed = Fed(TSR)
    fed.hear(0, reply(device, 0))
    fed.at(9000)
    assert (fed.limits == []) == lifted


def test_the_last_32_announcers_are_remembered():
    fed = Fed(TSR)
    for number in range(32):
        fed.at(9000)
        assert fed.limits[0].speed_mps == 5
        fed.hear(0, reply(Device(Kind.SIGNAL, str(number)), 0, Restriction(9000, 9100, 6)))
    fed.at(9000)
    assert [limit.speed_mps for limit in fed.limits] == [6]


@pytest.mark.parametrize(
    ("way", "signals_m", "met_m", "ends_m"),
    [
        (UP, (), 8990, 10_710),
        (UP, (10_400, 12_000, 13_000), 8990, 12_010),
        (DOWN, (9000,), 11_510, 8990),
    ],
)
def test_an_esr_is_met_once_and_shown_to_the_next_signal(way, signals_m, met_m, ends_m):
    fed = Fed(ESR, signals=tuple(Signal(str(m), m, way) for m in signals_m))
    for along_m, met, shown in (
        (met_m - way * TICK, False, False),
        (met_m, True, True),
        (met_m + way, False, True),
        (None, False, True),
        (ends_m - way * TICK, False, True),
        (ends_m, False, False),
    ):
        assert (fed.at(along_m, way=way), fed.emergency_shown, fed.limits) == (met, shown, [])


def test_a_short_esr_inside_a_long_one_does_not_end_its_warning():
    fed = Fed(ESR, Restriction(10_100, 10_200, None))
    assert (fed.at(9500), fed.at(10_700), fed.emergency_shown) == (True, False, True)


def test_an_esr_is_met_again_after_a_reversal_or_from_1_km_beyond_it():
    fed = Fed(ESR)
    assert [fed.at(10_200), fed.at(10_200, way=DOWN), fed.at(10_200)] == [True] * 3
    assert [fed.at(m) for m in (11_710, 10_200, 11_711, 10_200)] == [False, False, False, True]


def test_a_loop_is_read_from_its_very_start():
    assert Run(loop_m=500).told(PROCEED, 9500).wants == [("A", 2, False)]


def test_a_signal_already_passed_cannot_make_good_a_missed_beacon():
    run = missing_a()
    run.at(20, 10_001)
    run.hear(PROCEED)
    assert run.signals.missed == "A"


def test_a_telegram_before_any_place_is_known_is_ignored():
    run = Run()
    run.at(0, None)
    run.hear(PROCEED)
    assert run.signals.aspect("A") is None


def test_a_loss_of_sight_counts_only_for_the_move_that_follows_it():
    run = Run().told(PROCEED)
    run.at(101, None)
    run.at(102, 9000)
    run.at(103, 9500)
    assert run.signals.aspect("A") is PROCEED


def test_a_long_move_out_of_sight_leaves_a_missed_beacon_behind():
    run = Run(beacons_m=(2000,))
    for now_s, along_m in ((0, 7990), (1, 8000), (8, 8070)):
        run.at(now_s, along_m)
    assert run.signals.missed == "A"
    run.at(9, None)
    run.at(60, 8600)
    assert (run.signals.missed, run.wants) == ("", PRESSING)
