"""Statuses, commands and the display, on a train whose limits are easy to work out by hand.

It brakes at 1 m/s² after 2 s (emergency) or 3 s (service). At 30 m/s a supervised location
has its emergency limit at 510 m, service at 600, warning at 660, permitted at 720 and
indication at 990.
"""

from itertools import pairwise

import pytest
from msgspec.structs import replace
from support.lines import KMH, UP, line

from cabunit.core.braking.train import (
    BrakePosition,
    DecelerationStep,
    GivenBrake,
    PercentageBrake,
    Train,
)
from cabunit.core.position.model import Motion
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.monitor.monitor import Ceiling, Monitor
from cabunit.core.supervision.targets import Front, Limit, Stop

TRAIN = Train(
    "t",
    200,
    144,
    given_brake=GivenBrake((DecelerationStep(400, 1, 1),), 2, 3, 1, 1),
    traction_cut_off_s=0,
    max_acceleration_mps2=0.2,
)
BUFFERS = Stop(5000, 5000, "buffers")


class Bench:
    def __init__(self, *targets, train=TRAIN, ceiling_mps=40.0, **settings):
        route = line(settings=settings)
        self.monitor = Monitor(train, route.settings, [Line(route, UP)])
        self.targets, self.ceiling, self.now_s = targets, Ceiling(ceiling_mps, "train maximum"), 0

    def at(self, x_m, speed_mps, *, bound_m=0, error_mps=0, mps2=0, after_s=0.25):
        self.now_s += after_s
        motion = Motion(speed_mps, error_mps, mps2, speed_mps == 0)
        front = Front(UP, x_m, x_m - bound_m, x_m + bound_m)
        return self.monitor.update(self.now_s, motion, front, self.ceiling, self.targets)

    def settled(self, x_m, speed_mps):
        self.at(x_m, speed_mps)
        return self.at(x_m, speed_mps, after_s=1)


def commands(verdict):
    return verdict.status, verdict.brake, verdict.traction_cut


NORMAL, INDICATION = ("normal", "none", False), ("indication", "none", False)
OVERSPEED = ("overspeed", "none", False)
SERVICE, EMERGENCY = ("intervention", "service", True), ("intervention", "emergency", True)


@pytest.mark.parametrize(
    ("kmh", "expected"),
    [
        (100.4, NORMAL),
        (100.6, OVERSPEED),
        (103.9, OVERSPEED),
        (104.1, ("warning", "none", False)),
        (105.4, ("warning", "none", False)),
        (105.6, SERVICE),
        (107.4, SERVICE),
        (107.6, EMERGENCY),
    ],
)
def test_each_ceiling_margin_acts_just_above_its_speed(kmh, expected):
    verdict = Bench(ceiling_mps=100 * KMH).at(0, kmh * KMH)
    assert commands(verdict) == expected
    assert (verdict.permitted_mps, verdict.intervention_mps) == pytest.approx(
        (100 * KMH, 105.5 * KMH)
    )


@pytest.mark.parametrize(
    ("over_mph", "status"),
    [(2.9, "overspeed"), (3.1, "warning"), (5.9, "warning"), (6.1, "intervention")],
)
def test_a_route_may_choose_3_and_6_mph_margins(over_mph, status):
    assert Bench(margins="3-6-mph").at(0, 40 + over_mph * 0.44704).status == status


@pytest.mark.parametrize(
    ("distance_m", "expected"),
    [
        (991, NORMAL),
        (989, INDICATION),
        (721, INDICATION),
        (719, OVERSPEED),
        (661, OVERSPEED),
        (659, ("warning", "none", True)),
        (601, ("warning", "none", True)),
        (599, SERVICE),
        (511, SERVICE),
        (509, EMERGENCY),
    ],
)
def test_each_limit_of_a_stop_acts_just_past_its_place(distance_m, expected):
    assert commands(Bench(BUFFERS).at(5000 - distance_m, 30)) == expected


@pytest.mark.parametrize(
    ("distance_m", "expected"),
    # The curve to 10 m/s plus 7.5 km/h is 377 m long.
    [
        (918, NORMAL),
        (916, INDICATION),
        (648, INDICATION),
        (646, OVERSPEED),
        (588, OVERSPEED),
        (586, ("warning", "none", True)),
        (528, ("warning", "none", True)),
        (526, SERVICE),
        (438, SERVICE),
        (436, EMERGENCY),
    ],
)
def test_each_limit_of_a_lower_speed_acts_just_past_its_place(distance_m, expected):
    verdict = Bench(Limit(5000, 6000, 10, "limit")).at(5000 - distance_m, 30)
    assert commands(verdict) == expected
    assert verdict.shown.distance_m == distance_m


@pytest.mark.parametrize(
    ("over_kmh", "expected"),
    [(0, NORMAL), (2, OVERSPEED), (4.5, ("warning", "none", True)), (6, SERVICE), (8, EMERGENCY)],
)
def test_close_to_a_lower_limit_the_margins_decide(over_kmh, expected):
    assert commands(Bench(Limit(5000, 6000, 10, "limit")).at(4995, 10 + over_kmh * KMH)) == expected


def test_a_train_gaining_speed_into_a_limit_is_braked_for_the_speed_it_will_reach():
    limit = Limit(5000, 6000, 10, "limit")
    assert commands(Bench(limit).at(4975, 10.5, mps2=0.9)) == ("warning", "none", True)
    assert commands(Bench(limit).at(4975, 11.2, mps2=0.3)) == SERVICE  # 11.8 m/s after 2 s
    assert commands(Bench(limit).at(4998, 10.5, mps2=0.6)) == OVERSPEED  # there in 0.2 s
    assert commands(Bench(limit).at(4975, 9.9, mps2=1.2)) == NORMAL


def test_traction_that_would_carry_a_train_past_the_warning_margin_is_cut_early():
    def cut(x_m, speed_mps, bound_m=0):
        bench = Bench(Limit(5000, 6000, 10, "limit"), train=replace(TRAIN, traction_cut_off_s=2))
        return commands(bench.at(x_m, speed_mps, mps2=0.8, bound_m=bound_m))

    # 1.6 m/s more is to come, against a margin of 1.11.
    assert (cut(4975, 9.5), cut(4975, 9.6)) == (NORMAL, ("normal", "none", True))
    assert (cut(4000, 9.6), cut(5100, 9.6), cut(4975, 9.6, bound_m=50)[2]) == (NORMAL, NORMAL, True)


@pytest.mark.parametrize("x_m", [4975, 5500])
def test_a_strong_train_is_taken_to_be_at_full_power_at_the_first_sign_of_it(x_m):
    # 3 s to cut off and 0.75 s unseen, at 0.8 m/s², is 3 m/s against a margin of 2.08.
    train = replace(TRAIN, traction_cut_off_s=3, max_acceleration_mps2=0.8)

    def cut(first_mps, then_mps):
        bench = Bench(Limit(5000, 6000, 10, "limit"), train=train)
        bench.at(x_m, first_mps)
        return bench.at(x_m, then_mps, after_s=1).traction_cut

    assert [cut(9.5, 9.5), cut(8.8, 9.05), cut(8.8, 9.1)] == [False, False, True]


def test_a_warning_that_only_the_cut_keeps_from_the_brake_brings_it_after_5_s():
    bench = Bench(train=replace(TRAIN, traction_cut_off_s=5), ceiling_mps=10)
    found = [commands(bench.at(0, 11.2, after_s=s)) for s in (0, 4.75, 0.25)]
    assert found == [("warning", "none", True), ("warning", "none", True), SERVICE]


@pytest.mark.parametrize("x_m", [4990, 5500])
def test_a_service_only_limit_brings_the_emergency_brake_only_where_there_is_no_other(x_m):
    soft, hard = Limit(5000, 6000, 10, "soft", service_only=True), Limit(0, 6000, 20, "hard")
    for limits in ((soft, hard), (hard, soft)):
        verdict = Bench(*limits).at(x_m, 21)
        assert (commands(verdict), verdict.cause) == (SERVICE, "soft")
        verdict = Bench(*limits).at(x_m, 23)
        assert (commands(verdict), verdict.cause) == (EMERGENCY, "hard")
    bench = Bench(soft, train=replace(TRAIN, service_brake=False))
    bench.at(x_m, 21)
    assert commands(bench.settled(x_m, 5)) == EMERGENCY


def test_for_30_s_after_a_warning_the_driver_is_taken_to_be_at_full_power():
    # 2 s to cut off and 1 s unseen, at 0.5 m/s², is 1.5 m/s against a margin of 1.11.
    train = replace(TRAIN, traction_cut_off_s=2, max_acceleration_mps2=0.5)
    limits = Limit(5000, 6000, 10, "limit"), Limit(4990, 6000, 20, "higher limit")

    def cut_for(first_mps, speed_mps, after_s):
        bench = Bench(*limits, train=train)
        bench.at(0, first_mps)
        bench.settled(10, 9)
        return bench.at(4975, speed_mps, after_s=after_s - 1.25).cut_for

    warned_mps, over_mps = 40 + 5.25 * KMH, 40 + 3 * KMH
    assert cut_for(warned_mps, 9.62, 29.75) == "limit"
    assert cut_for(warned_mps, 9.6, 29.75) == ""
    assert cut_for(warned_mps, 9.62, 30) == cut_for(over_mps, 9.62, 5) == ""


def cut_early(x_m, speed_mps, ceiling_mps=40, **how):
    train = replace(TRAIN, traction_cut_off_s=4, max_acceleration_mps2=0.25)
    bench = Bench(BUFFERS, Limit(3000, 4000, 10, "limit"), train=train, ceiling_mps=ceiling_mps)
    return bench.at(x_m, speed_mps, **how).traction_cut


def test_only_traction_can_overshoot_the_warning_margin():
    top_mps = 10 + 4 * KMH
    cases = (top_mps - 1.01, 0.25), (top_mps - 0.99, 0.25), (11, 0.05), (11.2, 0), (11.2, -1)
    found = [cut_early(2900, mps, mps2=mps2) for mps, mps2 in cases]
    assert found == [False, True, True, False, False]


@pytest.mark.parametrize("ceiling_mps", [40, 10])
def test_the_early_cut_starts_a_warning_a_cut_off_and_both_build_ups_before_a_limit(ceiling_mps):
    # 2 + 4 + 3 + 2 s, at the 12 m/s that the train will reach, is 132 m.
    def cut(x_m):
        return cut_early(x_m, 10, ceiling_mps, mps2=0.5, bound_m=20)

    assert [cut(x_m) for x_m in (2848, 2848.5, 3019.5, 3020)] == [False, True, True, False]


def test_the_early_cut_allows_the_longer_build_up_of_a_speed_reduction():
    # The conversion model gives 6.4 s and 5.02 s for 200 m, each 1.2 times as long here.
    brake = PercentageBrake(BrakePosition.PASSENGER_P, 150, kt=1)
    train = replace(TRAIN, percentage_brake=brake, given_brake=None, traction_cut_off_s=4)
    from_m = 3000 - 12 * (2 + 4 + 1.2 * (6.4 + 5.02))

    def cut(x_m):
        bench = Bench(BUFFERS, Limit(3000, 4000, 10, "limit"), train=train, ceiling_mps=10)
        return bench.at(x_m, 10, mps2=0.5).traction_cut

    assert [cut(from_m - 0.5), cut(from_m + 0.5)] == [False, True]


def test_a_speed_in_doubt_is_taken_at_its_highest_and_at_full_power():
    # 5 s at 0.25 m/s² on top of 8 m/s leaves 1.86 below the margin, beyond the ordinary error.
    found = [cut_early(2950, 8, error_mps=2 * KMH + doubt_mps) for doubt_mps in (1.85, 1.87)]
    assert found == [False, True]


def test_a_train_that_may_not_have_entered_a_limit_is_still_judged_on_the_speed_to_come():
    limit = Limit(5000, 6000, 10, "limit")
    assert commands(Bench(limit).at(4950, 11.2, mps2=0.3, bound_m=80)) == SERVICE
    assert commands(Bench(limit).at(4950, 10.5, mps2=0.9, bound_m=80)) == ("warning", "none", True)
    assert commands(Bench(limit).at(5090, 11.2, mps2=0.3, bound_m=80)) == ("warning", "none", False)


def test_the_supervised_location_is_compared_with_the_safe_front():
    assert commands(Bench(BUFFERS).at(5000 - 649, 30, bound_m=50)) == SERVICE


def test_the_end_of_authority_is_compared_with_the_estimated_front():
    signal = Stop(5000, 5500, "signal")  # service 540, warning 600, permitted 660, indication 930
    found = [
        Bench(signal).at(5000 - m, 30, bound_m=50).status for m in (931, 929, 659, 599, 541, 539)
    ]
    assert found == ["normal", "indication", "overspeed", "warning", "warning", "intervention"]


def test_the_speed_error_brings_a_stop_s_limits_earlier():
    # 31²/2 + 62 + 90 = 632.5 m
    assert [Bench(BUFFERS).at(5000 - m, 30, error_mps=1).brake for m in (633, 632)] == [
        "none",
        "service",
    ]


def test_a_speed_error_beyond_the_standard_s_counts_against_a_ceiling():
    # At 30 km/h the standard allows 2 km/h, and service braking starts 5.5 km/h over.
    def status(error_kmh):
        return Bench(ceiling_mps=30 * KMH).at(0, 30 * KMH, error_mps=error_kmh * KMH).status

    assert [status(kmh) for kmh in (5.9, 6.1, 7.6)] == ["normal", "warning", "intervention"]


def test_a_limit_holds_from_the_safe_front_until_the_rear_has_passed():
    bench = Bench(Limit(5000, 6000, 10, "limit"))
    found = [bench.at(x_m, 5, bound_m=10).ceiling.speed_mps for x_m in (4989, 4990, 6209, 6210)]
    assert found == [40, 10, 10, 40]


def test_a_limit_once_reached_stays_the_ceiling_while_the_position_jitters():
    bench = Bench(Limit(5000, 6000, 10, "limit"))
    found = [bench.at(x_m, 1).ceiling.speed_mps for x_m in (4999.5, 5000, 4990, 4989.5, 4999.5)]
    assert found == [40, 10, 10, 40, 40]


def test_a_limit_for_the_front_ends_when_the_front_has_passed():
    bench = Bench(Limit(5000, 6000, 10, "limit", until_rear=False))
    assert [bench.at(x_m, 5, bound_m=10).ceiling.speed_mps for x_m in (6009, 6010)] == [10, 40]


def test_the_lowest_of_overlapping_limits_is_the_ceiling_and_names_the_cause():
    verdict = Bench(Limit(0, 900, 20, "a"), Limit(0, 900, 10, "b"), Limit(0, 900, 15, "c")).at(
        500, 30
    )
    assert (verdict.ceiling, verdict.cause, verdict.shown) == (Ceiling(10, "b"), "b", None)


def test_display_fault_1_the_service_brake_holds_to_the_limit_and_then_releases_for_good():
    bench = Bench(ceiling_mps=100 * KMH)
    slowing_kmh = [
        106,
        105,
        103,
        100.3,
        99.9,
        100.2,
        99.9,
        99.8,
        99.9,
        99.8,
        99.9,
        100.3,
        99.9,
        100.3,
    ]
    found = [commands(bench.at(0, kmh * KMH)) for kmh in slowing_kmh]
    assert found == [SERVICE] * 10 + [NORMAL] * 4


def test_the_emergency_brake_holds_to_a_stand():
    bench = Bench(ceiling_mps=20)
    bench.at(0, 30)
    assert commands(bench.settled(0, 0.5)) == EMERGENCY
    assert commands(bench.at(0, 0)) == NORMAL


def test_a_train_without_a_service_brake_is_slowed_in_emergency_but_not_stopped():
    bench = Bench(train=replace(TRAIN, service_brake=False), ceiling_mps=100 * KMH)
    assert commands(bench.at(0, 106 * KMH)) == EMERGENCY
    assert commands(bench.settled(0, 99 * KMH)) == NORMAL


def test_every_target_must_agree_to_revoke_a_command():
    bench = Bench(BUFFERS, ceiling_mps=31)
    bench.at(0, 33)
    assert commands(bench.settled(5000 - 700, 30)) == SERVICE


def test_no_command_is_revoked_while_the_speed_is_unknown():
    bench = Bench(ceiling_mps=100 * KMH)
    bench.at(0, 106 * KMH)
    verdict = bench.monitor.update(60, None, None, bench.ceiling, ())
    assert (commands(verdict), verdict.permitted_mps) == (SERVICE, None)


def test_slowing_down_does_not_end_target_monitoring_but_removing_the_target_does():
    bench = Bench(BUFFERS)
    bench.at(4020, 30)
    assert (bench.at(4100, 5).status, bench.monitor.verdict.early) == ("indication", False)
    bench.targets = ()
    assert (bench.at(4100, 5).status, bench.monitor.verdict.shown) == ("normal", None)


def test_display_fault_2_the_gauge_never_rises_or_falls_below_the_target_while_braking():
    bench, x_m, speed_mps, shown = Bench(Limit(5000, 6000, 10, "limit")), 4100, 30.0, []
    while x_m < 4990:
        verdict = bench.at(x_m, speed_mps)
        shown.append(verdict.permitted_mps)
        assert verdict.shown.speed_mps <= verdict.permitted_mps
        speed_mps = max(speed_mps - 0.5, 9)
        x_m += speed_mps / 4
    assert all(later <= earlier for earlier, later in pairwise(shown))
    assert (shown[0] > 30, shown[-1]) == (True, 10)


def test_display_fault_2_nor_does_the_gauge_rise_during_an_intervention():
    bench, x_m, speed_mps, shown = Bench(BUFFERS), 5000 - 590, 30.0, []
    while speed_mps > 10:
        shown.append(bench.at(x_m, speed_mps).permitted_mps)
        speed_mps -= 0.25
        x_m += speed_mps / 4
    assert all(later <= earlier + 0.05 for earlier, later in pairwise(shown))
    assert shown[0] == pytest.approx(26.5, abs=0.06)  # v²/2 + 9 v = 590


def test_at_a_stand_the_gauge_shows_a_speed_that_could_be_held():
    bench = Bench(BUFFERS)
    bench.at(4100, 30)
    assert bench.at(5000 - 140, 0).permitted_mps == pytest.approx(10, abs=0.06)  # v²/2 + 9 v = 140


def test_display_fault_4_holding_the_gauge_down_never_keeps_a_train_in_overspeed():
    bench = Bench(BUFFERS)
    assert commands(bench.at(5000 - 590, 30)) == SERVICE
    verdict = bench.settled(5000 - 560, 15)
    assert commands(verdict) == INDICATION
    faster = bench.at(5000 - 555, 25.2)  # permitted up to 25.5 m/s here
    assert (commands(faster), faster.permitted_mps >= 25.2) == (INDICATION, True)


def test_display_fault_11_the_target_shown_early_is_the_one_first_monitored():
    bench = Bench(Limit(4900, 6000, 25, "mild"), BUFFERS)
    assert {bench.at(x_m, 30).shown.target.cause for x_m in range(0, 4300, 10)} == {"buffers"}


def test_a_target_that_is_only_assumed_is_not_shown_until_it_matters():
    bench = Bench(replace(BUFFERS, assumed=True), ceiling_mps=30)
    assert bench.at(3000, 30).shown is None
    assert bench.monitor.verdict.to_indication_m is None
    assert bench.at(4020, 30).shown.target.cause == "buffers"


def test_a_target_shown_early_does_not_come_and_go_with_the_position_bound():
    bench = Bench(replace(BUFFERS, assumed=True), ceiling_mps=10)
    # At 1 m/s the permitted speed falls below 10 m/s 59 m out, and the indication is at 18.5 m.
    shown = [bench.at(5000 - 70, 1, bound_m=m).shown is not None for m in (10, 12, 10, 12)]
    assert shown == [False, True, True, True]


def test_a_limit_beyond_a_stop_is_never_shown_in_its_place():
    stop = Stop(5000, 5200, "signal")
    assert Bench(stop, Limit(5000, 6000, 10, "beyond")).at(4995, 0.1).shown.target == stop
    assert Bench(stop, Limit(4999, 6000, 10, "before")).at(4900, 30).shown.target == stop
    unread = replace(stop, x_m=4000, danger_m=9000, assumed=True)
    assert Bench(unread, Limit(4000, 6000, 10, "beyond")).at(0, 30).shown.speed_mps == 10


def test_a_known_target_is_shown_early_within_8_km():
    bench = Bench(Stop(10_000, 10_000, "buffers"))
    assert bench.at(1990, 30).shown is None
    verdict = bench.at(2010, 30)
    assert (verdict.shown.distance_m, verdict.early, verdict.to_indication_m) == (7990, True, 7000)


def test_a_slower_target_close_behind_another_is_shown_in_its_place():
    first = Limit(5000, 6000, 20, "first")
    near, far = Stop(5350, 5350, "stop"), Stop(5800, 5800, "stop")
    assert Bench(first, near).at(4500, 30).shown.target == near
    bench = Bench(first, far)
    bench.at(4500, 39)  # fast enough to have both indicated
    assert bench.at(4500, 30).shown.target == first


def test_a_monitored_target_gives_way_only_to_an_equal_or_slower_one():
    bench = Bench(BUFFERS)
    bench.at(4020, 30)
    bench.targets = (BUFFERS, Limit(4200, 4300, 20, "nearer but faster"))
    verdict = bench.at(4030, 30)
    # (v² − 22.08²) / 2 + 9 v = 170 m for the nearer one, which sets the gauge.
    assert (verdict.shown.target, verdict.permitted_mps) == (
        BUFFERS,
        pytest.approx(21.14, abs=0.06),
    )


def test_display_fault_9_a_release_speed_lets_a_train_draw_up_to_a_signal():
    bench = Bench(Stop(5000, 5100, "signal"))
    verdict = bench.at(4995, 31.5 * KMH)
    assert (commands(verdict), verdict.shown.release_mps) == (INDICATION, pytest.approx(32 * KMH))
    assert commands(bench.at(4996, 32.5 * KMH)) == EMERGENCY


def test_a_wide_position_bound_lowers_the_release_speed():
    bench = Bench(Stop(5000, 5100, "signal"))
    assert bench.at(4900, 1, bound_m=10).shown.release_mps == pytest.approx(32 * KMH)
    assert bench.at(4900, 1, bound_m=31).shown.release_mps == pytest.approx(14 * KMH)


def test_a_given_release_speed_is_used_as_it_is():
    bench = Bench(Stop(5000, 5000, "buffers", release_mps=3))
    assert commands(bench.at(4999, 2.9)) == INDICATION
    assert commands(bench.at(4999, 3.1)) == EMERGENCY


def test_the_emergency_curve_stays_in_force_beneath_a_calculated_release_speed():
    assert commands(Bench(Stop(5000, 5100, "signal")).at(5045, 8, mps2=0.4)) == EMERGENCY


def test_time_to_penalty_counts_down_to_the_intervention():
    assert Bench(BUFFERS).at(5000 - 900, 30).penalty_s == pytest.approx(10)
    assert Bench(BUFFERS).at(5000 - 1200, 30).penalty_s is None
    assert Bench(BUFFERS).at(5000 - 590, 30).penalty_s is None
    assert Bench(Limit(5000, 6000, 10, "limit")).at(4950, 10.5).penalty_s is None


def test_a_train_braked_with_no_room_to_restart_is_flagged():
    assert Bench(BUFFERS).at(4986, 5).too_close == "buffers"
    assert Bench(BUFFERS).at(4984, 5).too_close == ""
    assert Bench(BUFFERS).at(4990, 0).too_close == ""


def test_a_target_that_took_over_the_display_by_setting_the_gauge_keeps_it():
    stop = Stop(5050, 5050, "stop")
    bench = Bench(Limit(5000, 6000, 10, "limit"), stop)
    # At 1 m/s only the limit is indicated; the stop permits 10 m/s from 59 m out.
    shown = [bench.at(4990, 1, bound_m=m).shown.target == stop for m in (0, 2, 0)]
    assert shown == [False, True, True]


def test_no_limit_at_or_beyond_the_nearest_stop_is_announced():
    near, far = Stop(5000, 9000, "near"), Stop(7000, 9000, "far")
    # With this much speed error, a limit's indication would come before the signal's.
    for limit_m, cause in ((4999, "limit"), (5000, "near"), (5001, "near")):
        bench = Bench(near, far, Limit(limit_m, 6000, 1, "limit"))
        assert bench.at(1000, 30, error_mps=1).shown.target.cause == cause
