"""The parts of the monitor by themselves, on the train of `support.situations`."""

import copy
from math import inf

import pytest
from msgspec.structs import replace
from support.lines import DOWN, KMH, UP, line
from support.situations import BRAKE, TICK, TRAIN, line_of, moving, where

from cabunit.core.braking.curve import Curve
from cabunit.core.braking.decelerations import brakes_of, conversion_steps
from cabunit.core.braking.gradient_profile import Slope, constant_slope
from cabunit.core.braking.margins import Margins, margins_at
from cabunit.core.braking.single_target import SingleTarget
from cabunit.core.braking.supervision_limits import EndOfAuthority, Guarded, steady
from cabunit.core.braking.train import BrakePosition, DecelerationStep, PercentageBrake, Train
from cabunit.core.position.model import Motion
from cabunit.core.supervision.monitor.brake_commands import Commands
from cabunit.core.supervision.monitor.displayed_target import Choice
from cabunit.core.supervision.monitor.excess import Excess, excess_of, speed_gain_mps
from cabunit.core.supervision.monitor.monitor import Ceiling, Monitor
from cabunit.core.supervision.monitor.target_watch import Assessment, LimitWatch, StopWatch
from cabunit.core.supervision.targets import Front, Limit, Stop
from cabunit.route.model import Gradient, Settings

NONE, MARGINAL, OVERSPEED, WARNING, SERVICE, EMERGENCY = Excess
MARGINS = Margins(1, 2, 3)
LEVEL = constant_slope(0, TRAIN)
PERMILLE_PER_MPS2 = 1020 / 9.81  # on a fall


def front(x_m, bound_m=0, way=UP):
    return Front(way, x_m, x_m - bound_m, x_m + bound_m)


def test_each_margin_acts_above_its_speed_and_not_at_it():
    at = [excess_of(moving(over), 0, MARGINS) for over in (0, 0.5 * KMH, 1, 2, 3)]
    above = [excess_of(moving(over + 1e-9), 0, MARGINS) for over in (0, 0.5 * KMH, 1, 2, 3)]
    assert (at, above) == (list(Excess)[:-1], list(Excess)[1:])


@pytest.mark.parametrize(
    ("speed_mps", "unusual_mps", "gain_mps", "expected"),
    [
        (5, 0.9, 0, NONE),
        (5, 1.1, 0, WARNING),
        (5, 3.1, 0, EMERGENCY),
        (5.1, 0, 9, MARGINAL),
        (5.5, 0, 0.25, OVERSPEED),
        (5.5, 0, 9, WARNING),
        (6.5, 0, 1, SERVICE),
        (5, 1.5, 1, SERVICE),
    ],
)
def test_an_unusual_error_counts_as_speed_and_a_gain_warns_before_it_brakes(
    speed_mps, unusual_mps, gain_mps, expected
):
    motion = moving(speed_mps, 2 * KMH + unusual_mps)
    assert excess_of(motion, 5, MARGINS, gain_mps) is expected


def test_an_error_counts_neither_at_a_stand_nor_for_less_than_nothing():
    assert excess_of(moving(0, 50), 5, MARGINS) is NONE
    assert excess_of(moving(50, 0.6), 48.5, MARGINS, 0.51) is SERVICE
    assert excess_of(moving(50, 0.6), 49.5, MARGINS) is OVERSPEED


def test_speed_is_gained_until_the_limit_or_the_brake_whichever_is_first():
    assert [speed_gain_mps(moving(10, 0, 0.5), m, 4) for m in (20, 400)] == [1, 2]
    assert speed_gain_mps(moving(10, 0, -1), 20, 4) == speed_gain_mps(moving(0, 0, 1), 20, 4) == 0


def stop_watch(danger_m=0, release_mps=None, train=TRAIN):
    stop = Stop(0, danger_m, "", release_mps)
    return StopWatch(stop, train, brakes_of(train), LEVEL, Settings())


def limit_watch(train=TRAIN, limit=None):
    return LimitWatch(limit or Limit(0, 100, 10, ""), train, brakes_of(train), LEVEL, Settings())


@pytest.mark.parametrize(
    ("danger_m", "limits_m"),
    [(0, (720, 660, 600, 510)), (300, (660, 600, 540, 210))],
)
def test_each_limit_of_a_stop_acts_past_its_place_and_not_at_it(danger_m, limits_m):
    def excess(before_m):
        return stop_watch(danger_m).assess(front(-before_m), moving(30)).excess

    assert [excess(m) for m in limits_m] == [NONE, OVERSPEED, WARNING, SERVICE]
    assert [excess(m - TICK) for m in limits_m] == [OVERSPEED, WARNING, SERVICE, EMERGENCY]


def test_a_stop_gives_each_distance_from_the_nearer_of_its_two_curves():
    near = stop_watch(0).assess(front(-1010, 10), moving(30))
    shown_mps = (2 * (1000 - 270)) ** 0.5, (2 * (1000 - 150)) ** 0.5
    figures = 1000, 10, 280, 400, None, 1000
    assert near == Assessment(near.target, 0, NONE, *map(pytest.approx, shown_mps), *figures)
    far = stop_watch(300).assess(front(-1010, 10), moving(30))
    assert (far.to_indication_m, far.to_permitted_m, far.to_intervention_m) == (80, 350, 470)
    assert (far.distance_m, far.to_danger_m) == (1000, 1300)
    assert stop_watch(300).assess(front(5), moving(1)).distance_m == 0


@pytest.mark.parametrize(
    ("danger_m", "from_m"),
    # The service limit at 5 m/s: 5²/2 + 3 x 5 to the end, and with 2 km/h more to the danger.
    [(300, 27.5), (0, (5 + 2 * KMH) ** 2 / 2 + 2 * (5 + 2 * KMH) + 15)],
)
def test_a_release_speed_takes_over_at_its_own_service_limit(danger_m, from_m):
    def assess(before_m, motion):
        return stop_watch(danger_m, 5).assess(front(-before_m), motion)

    assert assess(from_m + 1e-9, moving(5.01, 2 * KMH)).excess is SERVICE
    assert assess(from_m - 1e-9, moving(5.01, 2 * KMH)).excess is EMERGENCY
    assert assess(1, moving(4.5, 2 * KMH + 0.6)).excess is EMERGENCY
    under = assess(1, moving(5))
    assert (under.excess, under.intervention_mps, under.to_intervention_m) == (NONE, 5, inf)


def test_a_release_speed_of_under_1_mps_is_still_enforced_and_none_never_takes_over():
    assert stop_watch(300, 0.5).assess(front(-1), moving(0.6)).excess is EMERGENCY
    assert stop_watch(30).assess(front(1), moving(1)).excess is SERVICE
    assert stop_watch(0).assess(front(1), moving(0)).excess is NONE


def test_a_calculated_release_speed_follows_the_accuracy_in_coarse_safe_steps():
    watch = stop_watch(100)
    # v²/2 + 2 v = 100 m less the interval (34 m at least), less the error, rounded down.
    for bound_m, error_kmh, kmh in (
        (0, 0, 32),
        (10, 2, 32),
        (10.1, 0, 30),
        (30, 0, 23),
        (30, 2.1, 21),
        (30, 6.1, 17),
        (0, 0, 32),
    ):
        found = watch.assess(front(-500, bound_m), moving(1, error_kmh * KMH))
        assert found.release_mps / KMH == pytest.approx(kmh)


def test_the_lowest_release_speed_is_1_kmh_and_allows_34_m_and_the_traction():
    def release_kmh(overlap_m, train=TRAIN):
        guarded = Guarded(train, brakes_of(train), LEVEL, 0, 0, margins_at(0))
        return guarded.release_mps(overlap_m, 0, 0, 40 * KMH) / KMH

    run_m = (3 * KMH) ** 2 / 2 + 2 * 3 * KMH
    assert (release_kmh(34 + run_m - 0.01), release_kmh(34 + run_m + 0.01)) == (0, 1)
    assert release_kmh(34 + run_m + 0.01, replace(TRAIN, traction_cut_off_s=2.1)) == 0


def test_a_lower_limit_gives_each_distance_from_the_safe_front():
    emergency_m = (30**2 - (10 + 7.5 * KMH) ** 2) / 2 + 60
    found = limit_watch().assess(front(-1010, 10), moving(30))
    distances_m = found.to_indication_m, found.to_permitted_m, found.to_intervention_m
    assert distances_m == pytest.approx([1000 - emergency_m - m for m in (480, 210, 90)])
    assert (found.distance_m, limit_watch().assess(front(5), moving(1)).distance_m) == (1000, 0)
    assert limit_watch().assess(front(-50), moving(10 + 5 * KMH)).to_intervention_m == inf
    assert limit_watch().assess(front(-50), moving(10 + 6 * KMH)).to_intervention_m < inf


def test_a_lower_limit_allows_for_speed_gained_until_the_front_has_surely_entered():
    def excess(bound_m):
        return limit_watch().assess(front(-1 - bound_m, bound_m), moving(10.5, 0, 0.4)).excess

    assert (excess(0), excess(10)) == (OVERSPEED, WARNING)


def test_a_command_is_revoked_after_1_s_within_every_limit():
    commands = Commands(service_brake=True)

    def step(now_s, excess, cause="", cut_for=None):
        commands.update(now_s, excess, cause, cut_for=cut_for, standing=False)
        return commands.status(indicated=False), commands.traction_cut, commands.cause

    assert step(0, MARGINAL, "a") == ("normal", False, "")
    assert step(1, OVERSPEED, "b") == step(1, OVERSPEED, "c") == ("overspeed", False, "b")
    assert step(2, WARNING, "d", "d") == ("warning", True, "d")
    held = step(3, NONE), step(4, MARGINAL), step(5, WARNING, "d", "d"), step(6, NONE)
    assert {*held, step(7 - TICK, NONE)} == {("warning", True, "d")}
    assert step(7, NONE)[:2] == ("normal", False)
    step(8, EMERGENCY, "e")
    step(9, NONE)
    assert step(10, NONE) == step(11, SERVICE, "f") == ("intervention", True, "e")


def test_an_early_cut_holds_back_traction_but_not_the_brakes_release():
    commands = Commands(service_brake=True)

    def step(now_s, excess, cut_for):
        commands.update(now_s, excess, "limit", cut_for=cut_for, standing=False)
        return commands.brake, commands.traction_cut

    assert step(0, SERVICE, "limit") == step(1, NONE, "limit") == ("service", True)
    cut = step(2, NONE, "limit"), step(3, NONE, None), step(4 - TICK, NONE, None)
    assert set(cut) == {("none", True)}
    assert step(4, NONE, None) == ("none", False)


def assessed(speed_mps, permitted_mps, to_indication_m, distance_m=0, assumed=False):
    limit = Limit(distance_m, 0, speed_mps, "", assumed=assumed)
    return Assessment(limit, speed_mps, NONE, permitted_mps, 0, distance_m, to_indication_m, 0, 0)


def test_a_target_is_announced_if_it_lowers_the_gauge_or_is_known_and_within_8_km():
    for each, shown in (
        (assessed(10, 40, 1, 8000), True),
        (assessed(10, 40, 1, 8000.5), False),
        (assessed(10, 40, 1, 100, assumed=True), False),
        (assessed(30, 39, 1, 9000, assumed=True), True),
        (assessed(31, 39, 1), False),
    ):
        assert (Choice().announced([each], 30, 40) is each) == shown


def test_monitoring_starts_past_the_indication_point_and_never_shows_a_misleading_target():
    assert Choice().monitored([assessed(10, 20, 0)], {}, 20) is None
    fast, slow = assessed(20, 25, -TICK), assessed(10, 19, 5)
    assert Choice().monitored([fast, slow], {}, 20) is fast
    assert Choice().monitored([fast, slow], {}, 19) is slow


class Bench(Monitor):
    def __init__(self, *targets, train=TRAIN, gradients=()):
        self.route, self.targets = line(gradients=gradients), targets
        super().__init__(train, self.route.settings, [line_of(self.route, w) for w in (UP, DOWN)])

    def at(self, x_m, motion, bound_m=0, ceiling_mps=40):
        ceiling = Ceiling(ceiling_mps, "train maximum")
        return self.update(0, motion, front(x_m, bound_m), ceiling, self.targets)


@pytest.mark.parametrize(
    ("max_kmh", "fall_mps2", "along_m", "holds"),
    [
        (72, 0.99, 2000, True),
        (73, 0.49, 2000, True),
        (73, 0.51, 2000, False),
        (73, 0.51, 1999, True),
        (73, 0.51, 10_299, False),
        (73, 0.51, 10_300, True),
    ],
)
def test_the_weakest_brake_that_the_train_can_need_must_hold_every_fall_in_view(
    max_kmh, fall_mps2, along_m, holds
):
    steps = tuple(DecelerationStep(*row) for row in ((72, 1, 1), (99, 0.5, 0.5), (200, 0.1, 0.1)))
    train = replace(TRAIN, max_speed_kmh=max_kmh, given_brake=replace(BRAKE, steps=steps))
    fall = Gradient(10_000, 10_100, -fall_mps2 * PERMILLE_PER_MPS2)
    bench = Bench(train=train, gradients=(fall,))
    assert bench.can_hold(where(bench.route, along_m)) == holds


def test_a_limit_is_a_target_until_the_safe_front_meets_it_and_then_a_ceiling():
    limit = Limit(1000, 1100, 10, "limit")
    before = Bench(limit).at(990 - TICK, moving(5), 10)
    assert (before.ceiling.speed_mps, before.shown.target) == (40, limit)
    for x_m, ahead_m in ((990, 20), (1310 - TICK, 0)):
        on = Bench(limit).at(x_m, moving(5), 10)
        assert (on.ceiling, on.shown) == (Ceiling(10, "limit", ahead_m), None)
    assert Bench(limit).at(1310, moving(5), 10).ceiling == Ceiling(40, "train maximum", 0)
    assert Bench(limit).at(0, moving(5), ceiling_mps=10).shown is None
    assert Bench(limit).at(1000, moving(5), ceiling_mps=10).ceiling.cause == "train maximum"
    front_only = Bench(replace(limit, until_rear=False))
    assert front_only.at(1100, moving(5)).ceiling.speed_mps == 40


def test_a_warning_cuts_traction_only_towards_a_target_or_on_entering_a_limit():
    limit, warned = Limit(1000, 1100, 10, "limit"), moving(10 + 4.5 * KMH)
    weak = replace(TRAIN, max_acceleration_mps2=0.1)
    found = [Bench(limit, train=weak).at(x_m, warned, 10) for x_m in (980, 1009.5, 1010)]
    assert [(each.status, each.traction_cut) for each in found] == [
        ("warning", True),
        ("warning", True),
        ("warning", False),
    ]
    pulling, train = moving(10, 0, 1), replace(weak, traction_cut_off_s=2)
    found = [Bench(limit, train=train).at(x_m, pulling, 10) for x_m in (980, 1009.5, 1010)]
    assert [each.traction_cut for each in found] == [True, True, False]


def test_a_speed_reduction_s_longer_build_up_counts_on_entering_a_limit():
    train = Train("t", 200, 100, PercentageBrake(BrakePosition.FREIGHT_P, 100))
    build_up_s = 1.2 * 1.1 * (2.3 + 0.17 * 16)
    for share, status in ((0.99, "warning"), (1.01, "intervention")):
        motion = moving(10 + 4.5 * KMH, 0, share * KMH / build_up_s)
        assert Bench(Limit(1000, 1100, 10, ""), train=train).at(900, motion, 100).status == status


def test_of_equal_excesses_the_slowest_target_names_the_cause():
    limits = Limit(1, 9, 10, "a"), Limit(2, 9, 5, "b"), Limit(3, 9, 5, "c"), Limit(4, 9, 7, "d")
    assert Bench(*limits).at(0, moving(50)).cause == "b"


def test_the_verdict_counts_down_to_the_indication_the_gauge_and_the_penalty():
    stop = Stop(5000, 5000, "stop")
    far = Bench(stop).at(3000, moving(30))
    assert (far.early, far.to_indication_m, far.to_permitted_m) == (True, 1010, 1280)
    assert (far.penalty_s, far.intervention_mps) == (None, 40 + 7.03 * KMH)
    near = Bench(stop).at(4100, moving(30))
    assert (near.early, near.to_indication_m, near.penalty_s) == (False, None, 10)
    assert near.intervention_mps == pytest.approx(1500**0.5)
    assert [Bench(stop).at(m, moving(30)).penalty_s for m in (4400, 4401)] == [0, None]
    assert Bench(replace(stop, assumed=True)).at(3000, moving(30)).to_indication_m is None
    limit = Limit(5000, 5100, 10, "")
    assert [Bench(limit).at(0, moving(v)).to_permitted_m < inf for v in (9, 10)] == [False, True]


def test_a_penalty_over_30_s_away_is_not_shown():
    bench = Bench(Stop(5000, 5000, "stop"))
    bench.at(4100, moving(30))
    assert [bench.at(m, moving(10)).penalty_s for m in (4600, 4600 - TICK)] == [30, None]


def test_a_train_at_the_target_s_speed_needs_no_indication():
    found = [Bench(Limit(100, 200, 10, "")).at(50, moving(v)) for v in (10, 10.1)]
    assert [(each.early, each.status) for each in found] == [(0, "normal"), (0, "indication")]


@pytest.mark.parametrize("speed_mps", [0, 20.5, 30])
def test_too_fast_or_at_a_stand_the_gauge_shows_the_speed_that_could_be_held(speed_mps):
    # v²/2 + (2 + 3 + 4) v = 380 m at 20 m/s.
    for targets in ([Stop(0, 0, "")], [Stop(50, 50, ""), Stop(0, 0, ""), Stop(9, 9, "")]):
        bench = Bench(*targets)
        bench.at(-380, moving(30), ceiling_mps=39)
        found = bench.at(-380, moving(speed_mps))
        assert 19.95 <= found.permitted_mps <= 20
        assert found.intervention_mps >= found.permitted_mps


def test_the_gauge_is_held_down_while_braking_to_one_target_under_one_ceiling():
    def gauge(speed_mps, **options):
        return bench.at(-380, moving(speed_mps), **options).permitted_mps

    bench = Bench(Stop(0, 0, ""))
    assert gauge(18) == gauge(10) == pytest.approx((2 * (380 - 9 * 18)) ** 0.5)
    assert gauge(10, ceiling_mps=39) == pytest.approx((2 * (380 - 9 * 10)) ** 0.5)
    assert gauge(30, ceiling_mps=15) == pytest.approx(15, abs=0.05)


def test_noise_at_a_stand_is_no_speed():
    found = Bench(Stop(0, 0, "")).at(-1, Motion(9, 0, 1, standing=True), ceiling_mps=5)
    assert (found.brake, found.permitted_mps) == ("none", pytest.approx(2**0.5))


def test_with_no_speed_the_demand_stands_and_the_gauge_goes():
    bench = Bench()
    assert (bench.verdict.traction_cut, bench.verdict.early) == (False, True)
    bench.at(0, moving(50))
    found = bench.at(0, None)
    assert (found.brake, found.permitted_mps) == ("emergency", None)


@pytest.mark.parametrize(("room_m", "flagged"), [(15, ""), (15 - TICK, "stop")])
def test_under_15_m_is_no_room_to_restart(room_m, flagged):
    bench = Bench(Stop(0, 0, "stop"))
    assert bench.at(-room_m, moving(10)).too_close == flagged
    assert bench.at(-room_m, moving(0)).too_close == ""


def test_a_curve_is_built_afresh_for_the_other_direction():
    bench = Bench(Stop(0, 0, ""), gradients=(Gradient(-9000, 9000, 0.5 * PERMILLE_PER_MPS2),))
    bench.at(-400, moving(0))
    found = bench.update(0, moving(0), front(-400, way=DOWN), Ceiling(40, ""), bench.targets)
    assert found.permitted_mps == pytest.approx(20)


def falls(*stretches):
    """(from, to, m/s² of gravity against the brake), under a train of no length."""
    rows = [(from_m, to_m, -mps2 * PERMILLE_PER_MPS2) for from_m, to_m, mps2 in stretches]
    return Slope(rows, replace(TRAIN, length_m=0))


STEPS = (10, 0.5), (20, 1.0), (inf, 2.0)


def test_beyond_its_target_a_curve_carries_on_through_steps_and_gradients():
    curve = Curve(STEPS, falls((1100, 1200, 0.5), (1200, 2000, 0.25)), 1000, 30, 5)
    # 900 less 400 over 100 m, 100 over 33.3 m, 66.7 over 66.7 m, 233.3 over 155.6 m, 75 over 150 m.
    beyond_m = 0, 100, 400 / 3, 200, 200 + 1400 / 9, 350 + 1400 / 9
    squares = 900, 500, 400, 1000 / 3, 100, 25
    assert [curve.distance_m(s**0.5) for s in squares] == pytest.approx([-m for m in beyond_m])
    assert [curve.speed_mps(-m) ** 2 for m in beyond_m] == pytest.approx(squares)
    assert (curve.distance_m(1), curve.speed_mps(-9000)) == pytest.approx((-beyond_m[-1], 5))


def test_no_slowing_is_counted_on_beyond_a_fall_that_the_brake_cannot_hold():
    curve = Curve(STEPS, falls((50, 60, 1.5)), 0, 20, 10)
    assert [curve.distance_m(v) for v in (18, 17, 10)] == pytest.approx([-38, -50, -50])


def test_a_fall_that_only_the_low_speed_brake_can_hold_caps_the_curve_at_that_step():
    steps = (10, 1.0), (inf, 0.25)
    curve = Curve(steps, falls((-inf, -400, 0.5)), 0)
    assert [curve.speed_mps(m) for m in (32, 50, 400, 9000)] == pytest.approx([8, 10, 10, 10])
    assert curve.distance_m(10.1) == inf
    curve = Curve(steps, falls((-1000, inf, 0.5)), 0)
    assert [curve.speed_mps(m) ** 2 for m in (64, 900, 1200)] == pytest.approx([64, 100, 200])


def test_a_dip_caps_the_curve_from_where_it_first_reaches_that_speed():
    curve = Curve(((inf, 0.5),), falls((-500, -400, 2), (-100, -50, 0.25)), 0)
    # Going back: 50 at 50 m, 75 at 100 m, 375 at 400 m, and 75 again at 500 m.
    assert [curve.speed_mps(m) ** 2 for m in (75, 300, 600)] == pytest.approx([62.5, 75, 175])
    curve = Curve(((inf, 0.5),), falls((-500, -400, 1), (-100, -50, 0.25)), 0)
    assert [curve.speed_mps(m) ** 2 for m in (290, 300, 450)] == pytest.approx([265, 275, 275])


def test_a_long_fall_that_the_brake_cannot_hold_must_be_entered_from_a_stand():
    curve = Curve(STEPS, falls((-2000, -100, 3)), 0)
    assert [curve.speed_mps(m) for m in (50, 1999, 2025)] == pytest.approx([0, 0, 5])
    assert curve.distance_m(1) == pytest.approx(2001)


def test_a_curve_ends_at_150_mps():
    curve = Curve(((inf, 1.0),), LEVEL, 0)
    assert (curve.speed_mps(1e6), curve.distance_m(150.5)) == (150, inf)
    assert curve.distance_m(150) == 11_250


def test_a_gradient_changes_at_its_edges_and_the_rest_is_level():
    train = replace(TRAIN, length_m=10, rotating_mass_pct=9)
    slope = Slope([(100, 200, 1), (200, 300, -2), (300.5, 400, 1)], train)
    up, down = pytest.approx(0.009), pytest.approx(-0.018)
    assert list(slope.behind(200)) == [(90, up), (inf, 0)]
    assert list(slope.beyond(200)) == [(110, down), (110.5, 0), (200, up), (inf, 0)]
    assert Slope([(0, 99, 1)], TRAIN).worst_mps2(0, 300) == 0
    assert constant_slope(1, TRAIN).worst_mps2(0, 0) == pytest.approx(9.81 / 1150)


def test_what_never_changes_is_shared_by_snapshots():
    end = EndOfAuthority(TRAIN, brakes_of(TRAIN), LEVEL, 0)
    for value in (LEVEL, Curve(STEPS, LEVEL, 0), end, line_of(line(), UP)):
        assert copy.deepcopy(value) is value


def test_a_step_below_the_conversion_s_limit_speed_is_left_out():
    # V_lim = 16.85 x 100^0.428 = 120.9 km/h.
    tops_kmh = [top_mps / KMH for top_mps, _ in conversion_steps(100)]
    assert tops_kmh == pytest.approx([120.95, 150, 180, inf], abs=0.01)


def test_a_speed_reduction_takes_longer_to_build_up_than_a_stop():
    train = Train("t", 901, 100, PercentageBrake(BrakePosition.FREIGHT_G, 100))
    stop_s = 1.1 * (-0.4 + 1.6 * 9.01 + 0.03 * 9.01**2), 10.5 + 0.32 * 9.01 + 0.18 * 9.01**2
    assert list(SingleTarget(train, 0, 0).times_s.values()) == pytest.approx(stop_s)
    single, (emergency_s, service_s) = SingleTarget(train, 10, 0), (1.16 * s for s in stop_s)
    assert list(single.times_s.values()) == pytest.approx([emergency_s, service_s])
    ebd_m, ebi_m, sbi_m, _, permitted_m, indication_m = single.distances_m(20).values()
    gaps_s = [(ebi_m - ebd_m) / 20, (sbi_m - ebi_m) / 20, (indication_m - permitted_m) / 20]
    assert gaps_s == pytest.approx([emergency_s, service_s, 0.8 * service_s + 4])


def test_traction_that_outlasts_the_build_up_sets_the_distance_alone():
    train = replace(TRAIN, traction_cut_off_s=10)
    guarded = Guarded(train, brakes_of(train), LEVEL, 0, 10, margins_at(10))
    curve_m = (30**2 - (10 + 7.5 * KMH) ** 2) / 2
    assert guarded.limits(steady(30)).emergency_m == pytest.approx(curve_m + 30 * 5)
    slow = guarded.limits(steady(1), -100)
    assert (slow.emergency_m, slow.permitted_mps) == pytest.approx((slow.curve_m + 10 * 5, 10))
    assert (steady(0).standing, steady(1).standing) == (True, False)


def test_a_monitored_target_gives_way_only_to_an_equal_or_slower_one_while_it_lasts():
    def shown(*found):
        return choice.monitored(list(found), watches, 50)

    slow, same = assessed(5, 30, -1, 5000), assessed(5, 20, -1, 4000)
    fast, choice = assessed(10, 20, -1, 100), Choice()
    watches = {each.target: limit_watch(limit=each.target) for each in (slow, same, fast)}
    assert [shown(slow), shown(slow, fast), shown(slow, same)] == [slow, slow, same]
    assert [shown(), shown(same, assessed(10, 19, -1, 100)).speed_mps] == [None, 10]


def test_of_two_targets_hidden_behind_a_third_the_more_restrictive_is_shown():
    found = assessed(20, 21, -1, 100), assessed(5, 23, -1, 120), assessed(5, 22, -1, 110)
    watches = {each.target: limit_watch(limit=each.target) for each in found}
    assert Choice().monitored(list(found), watches, 21) is found[2]


def test_a_curve_carries_on_to_a_stand_unless_told_otherwise():
    assert Curve(STEPS, LEVEL, 0, 10).distance_m(0) == -100


def test_a_dip_below_several_arcs_caps_them_all():
    curve = Curve(((inf, 0.5),), falls((-450, -350, 1.375), (-350, -50, 0.25)), 0)
    # Going back: 50 at 50 m, 200 at 350 m, and 25 at 450 m.
    assert [curve.speed_mps(m) ** 2 for m in (10, 25, 200, 450)] == pytest.approx([10, 25, 25, 25])


def test_even_a_crawl_is_lost_on_a_fall_that_the_brake_cannot_hold():
    assert Curve(STEPS, falls((-2000, -0.5, 3)), 0).speed_mps(1000) == 0


def test_a_brake_that_only_just_balances_a_fall_does_not_hold_it():
    slope = constant_slope(-50, TRAIN)
    mps2 = -slope.worst_mps2(0, 0)
    assert Curve(((inf, mps2),), slope, 0, 10).distance_m(5) == 0
    assert Curve(((10, mps2 / 2), (inf, mps2)), slope, 0, 10).speed_mps(100) == 0
    brake = replace(BRAKE, steps=(DecelerationStep(400, mps2, mps2),))
    bench = Bench(train=replace(TRAIN, given_brake=brake), gradients=(Gradient(0, 99, -50),))
    assert not bench.can_hold(where(bench.route, 0))


def test_rises_that_meet_have_no_level_track_between_them():
    assert Slope([(0, 500, 1), (500, 900, 1)], TRAIN).worst_mps2(300, 800) > 0


def test_traction_that_is_gone_by_the_intervention_adds_nothing():
    limits = Guarded(TRAIN, brakes_of(TRAIN), LEVEL, 0, 0, margins_at(0)).limits(moving(10, 0, 1))
    assert (limits.emergency_m, limits.service_mps) == (pytest.approx(10.8**2 / 2 + 20.8), 0)
    slow = SingleTarget(replace(TRAIN, traction_cut_off_s=30), 0, 0)
    assert slow.distances_m(10)["ebi_m"] == 70


def test_with_no_place_the_train_s_maximum_is_still_supervised():
    found = Bench().update(0, moving(50), None, Ceiling(40, "maximum"), [Limit(0, 9, 5, "")])
    assert (found.brake, found.cause) == ("emergency", "maximum")


def test_a_train_creeping_up_to_a_stop_is_not_flagged_and_sees_a_creeping_speed():
    bench = Bench(Stop(0, 0, "stop"))
    assert bench.at(-8, moving(0.5)).too_close == ""
    # v²/2 + 9 v = 4.625 m at 0.5 m/s.
    assert 0.45 <= bench.at(-4.625, moving(0)).permitted_mps <= 0.5


def test_a_gauge_that_is_held_down_never_shows_a_train_too_fast_that_is_not():
    bench = Bench(Stop(0, 0, ""))
    assert bench.at(-380, moving(30)).permitted_mps <= 20
    assert bench.at(-600, moving(25)).permitted_mps == 25
    assert bench.at(-380, moving(30)).permitted_mps <= 20
    assert bench.at(-600, moving(30)).permitted_mps <= 20


def test_the_gauge_neither_rises_at_a_crawl_nor_falls_below_a_limit_at_a_stand():
    bench = Bench(Stop(0, 0, ""))
    held_mps = bench.at(-2, moving(0.9)).permitted_mps
    assert bench.at(-4.625, moving(0.9)).permitted_mps == held_mps < 0.25
    bench = Bench(Limit(0, 100, 10, ""))
    bench.at(-1, moving(12))
    assert bench.at(-1, moving(0)).permitted_mps == 10
