"""Signals, restrictions and buffer stops by themselves, at the exact limits of docs/atp.md."""

import pytest
from msgspec.structs import replace
from support.lines import DOWN, KMH, MPH, UP, line
from support.situations import HORIZON_M, TICK, reply, situation

from cabunit.core.inputs import Button
from cabunit.core.link.messages import CONTROL, Aspect, Device, Kind, Restriction, SignalStatus
from cabunit.core.protections.line_speeds import LineSpeeds
from cabunit.core.protections.restrictions import FedRestrictions
from cabunit.core.protections.signals.protection import Signals
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.targets import Limit, Passing, Stop
from cabunit.route.model import BufferStop, Signal

DANGER, PROCEED, DIVERGING, OCCUPIED = Aspect
AT_DANGER = Stop(10_000, 10_180, "signal A at danger", name="signal A", passing=Passing.TRIPS)
NO_STATUS = replace(AT_DANGER, cause="signal A, no status", assumed=True)
LINE_OCCUPIED = replace(AT_DANGER, cause="signal A, line occupied", passing=Passing.OCCUPIED)
HURRIED, OWED = [("A", 0.5, "hurried")], [("A", 0, "hurried")]


class Run:
    """Towards signal A at 10 km, and any others."""

    def __init__(self, *others, **signal):
        self.route = line(signals=(Signal("A", 10_000, UP, **signal), *others))
        self.signals = Signals(self.route)

    def at(self, now_s, along_m, speed_mps=10, **options):
        self.now = situation(self.route, now_s, along_m, speed_mps, **options)
        self.signals.follow(self.now)
        return self

    def hear(self, aspect, name="A", asked_s=None):
        asked_s = self.now.now_s if asked_s is None else asked_s
        told = reply(Device(Kind.SIGNAL, name), asked_s, SignalStatus(aspect))
        self.signals.hear(self.now.now_s, told)
        self.signals.follow(self.now)
        return self

    def told(self, aspect, along_m=9000):
        return self.at(100, along_m).hear(aspect)

    @property
    def found(self):
        return self.signals.findings(self.now)

    @property
    def targets(self):
        return list(self.found.track_targets)

    @property
    def missed(self):
        return self.found.faults.get(Fault.BEACON_MISSED, "")

    @property
    def shown(self):
        return self.signals.drawing(self.now).features[0].state

    @property
    def wants(self):
        return [
            (want.device.name, want.every_s, "hurried" * want.hurried + "urgent" * want.urgent)
            for want in self.found.wants
        ]


def test_a_signal_is_at_danger_from_the_horizon_until_it_is_heard():
    run = Run().at(0, 10_000 - HORIZON_M - 11, bound_m=10)
    assert (run.targets, run.wants, run.found.waiting) == ([], [], False)
    run.hear(PROCEED).at(0, 10_000 - HORIZON_M - 10, bound_m=10)
    run.signals.hear(0, reply(Device(Kind.SIGNAL, "A"), 0))
    assert (run.targets, run.found.waiting) == ([NO_STATUS], True)
    run.at(1, None)
    assert (run.targets, run.wants, run.found.waiting) == ([], [], False)


def test_a_telegram_before_any_place_is_known_is_ignored():
    assert Run().at(0, None).hear(PROCEED).at(1, 9000).targets == [NO_STATUS]


@pytest.mark.parametrize(
    ("aspect", "signal", "targets"),
    [
        (PROCEED, {"turnout_mps": 5}, []),
        (DANGER, {}, [AT_DANGER]),
        (DANGER, {"release_mps": 3}, [replace(AT_DANGER, release_mps=3)]),
        (DANGER, {"turnout_mps": 5}, [AT_DANGER, Limit(10_000, 10_060, 5, "turnout A")]),
        (DIVERGING, {}, [Limit(10_000, 10_060, 40 * KMH, "turnout A")]),
        (DIVERGING, {"turnout_m": 50, "turnout_mps": 5}, [Limit(10_050, 10_110, 5, "turnout A")]),
        (OCCUPIED, {}, [replace(LINE_OCCUPIED, release_mps=20 * MPH)]),
        (OCCUPIED, {"release_mps": 3}, [replace(LINE_OCCUPIED, release_mps=3)]),
    ],
)
def test_each_aspect_has_its_targets_which_last_until_its_passing_can_be_seen(
    aspect, signal, targets
):
    run = Run(**signal).told(aspect)
    assert (run.shown, run.found.waiting, run.targets) == (aspect, False, targets)
    assert run.at(101, 10_210, bound_m=10).targets == targets
    run.at(102, 10_210 + TICK, bound_m=10)
    assert run.targets == [each for each in targets if isinstance(each, Limit)]


def test_a_signal_never_heard_from_trips_in_either_direction():
    run = Run(Signal("D", 20_000, DOWN))
    assert run.at(0, 9990).at(1, 10_001).targets == [NO_STATUS]
    (stop,) = run.at(2, 20_010, way=DOWN).at(3, 19_999, way=DOWN).targets
    assert (stop.name, stop.x_m, stop.passing) == ("signal D", -20_000, Passing.TRIPS)


def test_a_turnout_holds_until_the_rear_is_over_it():
    run = Run().told(DIVERGING)
    assert len(run.at(101, 10_260 - TICK).targets) == 1
    assert run.at(102, 10_260).targets == []


def test_the_next_loop_is_read_every_2_s_and_others_every_5_urgently_until_heard():
    run = Run(Signal("B", 11_000, UP)).told(PROCEED)
    assert run.wants == [("A", 2, ""), ("B", 5, "urgent")]


def test_a_loop_is_read_from_its_start_in_a_hurry_after_15_s_of_silence_and_is_danger_after_30():
    run = Run(loop_m=500).told(PROCEED).at(200, 9500 - TICK)
    assert (run.wants, run.targets) == ([], [])
    assert run.at(200, 9500).wants == run.at(215, 9550).wants == [("A", 2, "")]
    assert run.at(215 + TICK, 9550).wants == HURRIED
    assert run.at(230, 9600).targets == run.hear(PROCEED).at(260, 9700).targets == []
    assert run.at(260 + TICK, 9700).targets == [NO_STATUS]


def test_silence_after_a_subsidiary_aspect_leaves_a_stop_that_no_mode_drops():
    [stop] = Run().told(Aspect.OCCUPIED).at(86_400, 9000).targets
    assert (stop.cause, stop.assumed) == (NO_STATUS.cause, False)


def test_danger_ends_only_with_another_aspect():
    run = Run().told(DANGER)
    assert run.at(86_400, 9000).targets == [AT_DANGER]
    assert run.at(86_401, None).at(86_402, 9900).targets == [AT_DANGER]
    assert run.at(86_403, 9900, way=DOWN).at(86_404, 9900).targets == [AT_DANGER]
    assert run.hear(PROCEED).targets == []


@pytest.mark.parametrize(("aspect", "stop"), [(DANGER, AT_DANGER), (PROCEED, NO_STATUS)])
def test_danger_outlasts_a_restart_and_proceed_does_not(aspect, stop):
    restarted = Run()
    restarted.signals.recall(Run().told(aspect).signals.remembered())
    assert restarted.at(0, 9000).targets == [stop]


def test_a_signal_is_read_at_its_foot_10_m_and_2_s_ahead_of_the_safe_front():
    run = Run(beacons_m=(500,)).at(0, 9000)
    assert (run.wants, run.found.waiting) == ([], False)
    assert run.at(0, 9500).hear(DANGER).at(1, 9965, bound_m=5).wants == []
    assert run.at(1, 9965 + TICK, bound_m=5).wants == HURRIED
    assert run.at(2, 9990, 0).wants == []
    assert run.at(2, 9990 + TICK, 0).wants == [("A", 2, "")]


def test_a_beacon_is_missed_7_s_after_the_first_that_was_unanswered_and_asked_after_until_heard():
    run = Run(beacons_m=(900, 850, 500))
    for now_s, along_m, wants, missed in (
        (0, 9100 - TICK, [], ""),
        (10, 9100, OWED, ""),
        (17, 9150, OWED, ""),
        (17 + TICK, 9151, [], "A"),
        (18, 9160, HURRIED, "A"),
        (50, 9500, OWED, "A"),
    ):
        run.at(now_s, along_m)
        assert (run.wants, run.missed) == (wants, missed)
    run.hear(PROCEED).at(150, 9600)
    assert (run.wants, run.missed, run.targets) == ([], "", [])


def test_a_train_that_joins_at_a_beacon_reads_the_signal_once_and_misses_nothing():
    run = Run(beacons_m=(900, 500)).at(0, 9100).at(10, 9200)
    assert (run.wants, run.missed, run.found.waiting) == (HURRIED, "", True)
    assert run.hear(PROCEED).at(11, 9210).wants == []


def missing_a(*others):
    """From 18 s, with the beacon at 800 m unanswered and another to come at 500 m."""
    run = Run(*others, beacons_m=(900, 800, 500))
    run.at(0, 9000).at(0, 9100).hear(PROCEED).at(10, 9200).at(18, 9300)
    assert run.missed == "A"
    return run


def test_another_beacon_makes_good_a_missed_one_whose_signal_must_then_be_read_again():
    run = missing_a(Signal("B", 11_000, UP, beacons_m=(1600,))).at(20, 9310)
    run.at(30, 9400).hear(PROCEED, "B").at(50, 9450)
    assert (run.missed, run.shown, run.wants) == ("", "proceed", HURRIED)
    assert run.at(50 + TICK, 9450).shown == "unknown"


def test_a_missed_beacon_is_made_good_by_the_next_telegram_on_time_and_not_by_a_late_one():
    run = missing_a().at(40, 9400).hear(PROCEED)
    assert (run.missed, run.wants) == ("A", [])
    assert run.at(50, 9500).hear(PROCEED).missed == ""


def test_a_missed_beacon_shows_for_at_least_10_s():
    run = missing_a(Signal("C", 12_000, UP))
    assert run.at(28 - TICK, 9400).hear(PROCEED, "C").missed == "A"
    assert run.at(28, 9400).hear(PROCEED, "C").missed == ""


def test_a_missed_beacon_is_not_made_good_by_a_passed_signal_a_lost_place_or_a_reversal():
    run = missing_a().at(40, 10_001).hear(PROCEED)
    assert run.missed == "A"
    assert run.at(41, None).at(60, 10_600).at(61, 10_600, way=DOWN).missed == "A"


@pytest.mark.parametrize(("heard_s", "missed"), [(107.5, ""), (107.5 - TICK, "A")])
def test_a_signal_passed_on_a_telegram_over_2_5_s_old_must_answer_within_7_s(heard_s, missed):
    run = Run().at(heard_s, 9900).hear(PROCEED).at(110, 10_000)
    assert run.at(117, 10_300).missed == ""
    assert run.at(117 + TICK, 10_300).missed == missed


@pytest.mark.parametrize(("asked_s", "targets"), [(101, [AT_DANGER]), (101 + TICK, [])])
def test_danger_trips_if_it_was_asked_for_before_the_front_was_surely_past(asked_s, targets):
    run = Run().told(PROCEED).at(101, 10_010, bound_m=10).at(102, 10_020, bound_m=10)
    assert run.at(105, 10_050, bound_m=10).hear(DANGER, asked_s=asked_s).targets == targets


def test_a_train_going_by_a_proceed_aspect_does_not_ask_to_hear_it_go_back():
    run = Run().told(PROCEED)
    assert run.at(101, 9990, bound_m=10).wants == run.at(110, 10_000, bound_m=10).wants == []


def test_a_train_drawn_up_to_a_proceed_aspect_still_hears_it_go_back():
    run = Run().told(PROCEED).at(101, 9995, bound_m=10).at(102, 9995, 0, bound_m=10)
    assert run.wants == [("A", 2, "")]
    assert run.hear(DANGER).targets == [AT_DANGER]


def test_a_signal_is_not_met_twice_because_the_place_slips_back():
    run = Run().told(PROCEED)
    for now_s, along_m in ((101, 10_001), (110, 10_000), (111, 9999), (112, 10_001)):
        assert run.at(now_s, along_m).targets == []


@pytest.mark.parametrize(
    ("aspect", "to_m", "targets"),
    [(PROCEED, 10_050, []), (DANGER, 10_200, [AT_DANGER]), (DANGER, 10_200 + TICK, [])],
)
def test_a_red_signal_passed_out_of_sight_counts_up_to_200_m_beyond_it(aspect, to_m, targets):
    assert Run().told(aspect).at(101, None).at(102, to_m).targets == targets


def test_an_unheard_signal_passed_out_of_sight_counts_as_red():
    assert Run().at(100, 9000).at(101, None).at(102, 10_100).targets == [NO_STATUS]


def test_a_proceed_aspect_is_for_one_approach_only():
    run = Run(Signal("B", 25_000, UP), beacons_m=(500,)).told(PROCEED, 9500)
    assert run.at(200, 20_000).at(300, 9000).targets == [NO_STATUS]


def test_signals_are_watched_only_on_a_route_that_has_them():
    assert (Signals.applies_to(Run().route), Signals.applies_to(line())) == (True, False)


def test_a_turnout_is_a_target_from_the_horizon_until_a_proceed_aspect():
    run = Run().told(DIVERGING)
    assert (len(run.at(101, 2000).targets), run.at(101, 2000 - TICK).targets) == (1, [])
    assert (run.told(PROCEED).targets, run.signals.remembered()) == ([], {})


def test_a_train_first_placed_at_a_signal_must_hear_from_it():
    run = Run().at(100, 10_010, bound_m=10)
    assert (run.targets, run.wants) == ([NO_STATUS], OWED)
    assert run.at(108, 10_100).missed == "A"


def test_danger_that_is_recalled_is_asked_about_before_its_first_beacon():
    run = Run(beacons_m=(500,))
    run.signals.recall({"A": "danger"})
    assert run.at(0, 9000).wants == HURRIED


@pytest.mark.parametrize(
    ("heard_s", "aspect", "missed"), [(90, DANGER, "A"), (90, PROCEED, ""), (100, DANGER, "")]
)
def test_danger_asked_for_too_late_is_a_fault_if_the_signal_was_passed_on_old_news(
    heard_s, aspect, missed
):
    run = Run().at(heard_s, 9900).hear(PROCEED).at(100, 10_000).at(101, 10_010).hear(aspect)
    assert (run.missed, run.targets, run.wants) == (missed, [], [])


@pytest.mark.parametrize(("along_m", "for_s"), [(9995, 5), (10_000, 15)])
def test_a_proceed_aspect_stands_unasked_for_5_s_at_the_foot_and_15_s_going_by(along_m, for_s):
    run = Run().at(100, 9900).hear(PROCEED).at(100, along_m, 1, bound_m=10)
    assert run.at(100 + for_s - TICK, along_m, 1, bound_m=10).wants == []
    assert run.at(100 + for_s, along_m, 1, bound_m=10).wants == HURRIED


def test_a_missed_beacon_is_not_made_good_by_a_beacon_s_signal_answering_out_of_turn():
    run = missing_a(Signal("B", 11_000, UP, beacons_m=(500,)))
    assert run.at(40, 9400).hear(PROCEED, "B").missed == "A"


def test_the_strip_has_a_signal_s_distance_and_no_aspect_beyond_the_horizon():
    run = Run().told(PROCEED).at(101, 1000, bound_m=10)
    (feature,) = run.signals.drawing(run.now).features
    assert (feature.distance_m, feature.state) == (8990, "unknown")
    assert run.signals.drawing(run.at(102, None).now).features == ()


def test_a_signal_that_is_certainly_behind_is_asked_no_more_takes_no_press_and_bars_nothing():
    run = Run().told(PROCEED, 9990).at(101, 10_001).at(200, 10_002)
    assert (run.wants, run.signals.press(Button.ACKNOWLEDGE, run.now)) == ([], False)
    assert list(run.signals.barred()) == []


TSR, ESR = Restriction(10_000, 10_500, 5), Restriction(10_000, 10_500, None)
POST = Device(Kind.SIGNAL, "post")


class Fed(FedRestrictions):
    def __init__(self, *told, **tables):
        self.route = line(**tables)
        super().__init__(self.route)
        self.hear(0, reply(POST, 0, SignalStatus(PROCEED), *told))

    def at(self, along_m, now_s=0, **options):
        """Whether an ESR is near enough to be braked for."""
        found = self.findings(situation(self.route, now_s, along_m, bound_m=10, **options))
        self.limits, self.messages = found.track_targets, found.messages
        self.emergency_shown = ("esr", "") in found.messages
        return bool(found.esrs)


def test_a_fed_restriction_counts_from_the_horizon_until_the_rear_is_clear():
    fed = Fed(Restriction(0, 1, 5), TSR, TSR)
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


def test_no_number_of_other_announcers_or_a_restart_ends_a_restriction():
    fed, restarted = Fed(TSR), Fed()
    for number in range(100):
        fed.hear(0, reply(Device(Kind.SIGNAL, str(number)), 0, Restriction(9000, 9100, 6)))
    restarted.recall(fed.remembered())
    restarted.at(9000)
    assert [limit.speed_mps for limit in restarted.limits] == [5, 6]


def test_the_driver_is_told_when_control_is_a_minute_overdue():
    fed = Fed(settings={"control_poll_s": 10})
    for now_s, messages in ((100, []), (170, []), (170 + TICK, [("control_silent", "")])):
        fed.at(9000, now_s)
        assert fed.messages == messages


@pytest.mark.parametrize(
    ("way", "signals_m", "met_m", "ends_m"),
    [
        (UP, (), 8990, 10_710),
        (UP, (10_400, 12_000, 13_000), 8990, 12_010),
        (DOWN, (9000,), 11_510, 8990),
    ],
)
def test_an_esr_is_announced_1_km_out_and_shown_to_the_next_signal(way, signals_m, met_m, ends_m):
    fed = Fed(ESR, signals=tuple(Signal(str(m), m, way) for m in signals_m))
    for along_m, met, shown in (
        (met_m - way * TICK, False, False),
        (met_m, True, True),
        (met_m + way, True, True),
        (None, False, True),
        (ends_m - way * TICK, not signals_m, True),
        (ends_m + way * TICK, False, False),
    ):
        assert (fed.at(along_m, way=way), fed.emergency_shown, fed.limits) == (met, shown, [])


def test_a_short_esr_inside_a_long_one_does_not_end_its_warning():
    fed = Fed(ESR, Restriction(10_100, 10_200, None))
    assert (fed.at(9500), fed.at(10_700), fed.emergency_shown) == (True, True, True)


def test_an_esr_is_announced_in_either_direction_and_afresh_on_another_approach():
    fed = Fed(ESR)
    assert [fed.at(10_200), fed.at(10_200, way=DOWN), fed.at(10_200)] == [True] * 3
    assert [fed.at(m) for m in (8000, 10_711, 8000, 9000)] == [True, False, False, True]


def test_only_a_signal_or_control_announces_restrictions_and_none_is_shown_until_it_does():
    fed = Fed()
    assert (fed.at(None), fed.emergency_shown) == (False, False)
    fed.hear(0, reply(Device(Kind.CROSSING, "X"), 0, TSR))
    assert (fed.at(9000), fed.limits) == (False, [])


def test_an_esr_lasts_until_the_rear_is_certainly_clear_though_its_signal_ends_the_warning():
    fed = Fed(ESR, signals=(Signal("A", 10_600, UP),))
    assert (fed.at(10_610), fed.emergency_shown) == (True, False)
    assert (fed.at(10_710), fed.at(10_710 + TICK), Fed(ESR).at(10_710)) == (True, False, True)


def test_the_buffers_are_a_stop_and_take_the_place_of_the_end_of_the_track_data():
    def drawn(route, along_m):
        found = LineSpeeds(route).drawing(situation(route, 0, along_m)).features
        return [each.symbol for each in found]

    route = line(buffer_stops=(BufferStop("END", 59_000, UP),))
    _, stop = LineSpeeds(route).findings(situation(route, 0, 55_000)).track_targets
    assert stop == Stop(59_000, 59_000, "buffer stop END", passable=False)
    assert drawn(route, 55_000) == ["buffer_stop"]
    assert (drawn(line(), 28_000), drawn(line(), 28_001)) == ([], ["end_of_data"])


@pytest.mark.parametrize("device", [POST, CONTROL])
def test_a_late_answer_adds_its_restrictions_and_lifts_none(device):
    fed = Fed(TSR)
    fed.hear(0, reply(device, 0, Restriction(9000, 9100, 6), late=True))
    fed.at(9000)
    assert [limit.speed_mps for limit in fed.limits] == [5, 6]
