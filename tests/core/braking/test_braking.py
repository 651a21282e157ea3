"""The braking model against published figures and independent calculations."""

import csv
from itertools import pairwise
from math import inf, isinf

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from cabunit.core.braking.curve import Curve
from cabunit.core.braking.decelerations import brakes_of, conversion_steps
from cabunit.core.braking.gradient_profile import Slope, constant_slope
from cabunit.core.braking.margins import margins_at, worst_speed_error_mps
from cabunit.core.braking.supervision_limits import EndOfAuthority, Guarded, steady
from cabunit.core.braking.train import (
    BrakePosition,
    DecelerationStep,
    GivenBrake,
    PercentageBrake,
    Train,
)
from cabunit.core.position.model import Motion

KMH = 1 / 3.6


def converted(position="freight_G", percentage=100, length_m=700, *factors, **options):
    brake = PercentageBrake(BrakePosition(position), percentage, *factors)
    return Train("t", length_m, 200, brake, **{"traction_cut_off_s": 0, **options})


def given_train(mps2=1.0, length_m=100, emergency_s=2.0, service_s=3.0, **options):
    brake = GivenBrake((DecelerationStep(400, mps2, mps2),), emergency_s, service_s, 1, 1)
    return Train("t", length_m, 200, given_brake=brake, **{"traction_cut_off_s": 0, **options})


def guarded(train, slope=None, target_mps=0.0, **options):
    slope = slope or constant_slope(0, train)
    return Guarded(train, brakes_of(train), slope, 0, target_mps, margins_at(target_mps), **options)


def end_of_authority(train, slope=None):
    return EndOfAuthority(train, brakes_of(train), slope or constant_slope(0, train), 0)


def distances(limits):
    return (
        limits.curve_m,
        limits.emergency_m,
        limits.service_m,
        limits.warning_m,
        limits.permitted_m,
        limits.indication_m,
    )


def rows(shared_data, name):
    with (shared_data / "braking" / name).open() as file:
        return list(csv.DictReader(file))


def train_of(row):
    return converted(
        row["brake_position"],
        float(row["brake_percentage"]),
        float(row["train_length_m"]),
        *(float(row[name]) for name in ("kv_int", "kr_int", "kt_int")),
        service_brake=row["service_brake_command"] == "1",
        traction_cut_off_s=float(row["t_traction_cut_off_s"]),
        rotating_mass_pct=float(row["rotating_mass_pct"]) if row["rotating_mass_pct"] else None,
    )


def assert_matches(row, found, tolerance_m):
    expected = {key: float(row[key]) for key in found if row[key]}
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=tolerance_m), row


def test_every_peer_case_matches_to_a_centimetre(shared_data):
    cases = rows(shared_data, "peer-corrected-curves.csv")
    assert len(cases) == 133
    for row in cases:
        train, target_mps = train_of(row), float(row["target_speed_kmh"]) * KMH
        slope = constant_slope(float(row["gradient_permille"]), train)
        speed_mps, error_mps = float(row["speed_kmh"]) * KMH, float(row["v_ura_kmh"]) * KMH
        motion = Motion(speed_mps, error_mps, float(row["acceleration_ms2"]), False)
        cuts = row["traction_cut_off_command"] == "1"
        limits = guarded(train, slope, target_mps, cuts_traction_at_warning=cuts).limits(motion)
        keys = ("ebd_m", "ebi_m", "sbi2_m", "w_m", "p_m", "i_m")
        assert_matches(row, dict(zip(keys, distances(limits), strict=True)), 0.01)
        end = distances(end_of_authority(train, slope).limits(motion))[1:]
        keys = ("sbd_m", "sbi1_m", "w_eoa_m", "p_eoa_m", "i_eoa_m")
        assert_matches(row, dict(zip(keys, end, strict=True)), 0.01)


def assert_matches_workbook(row, train, cuts):
    starts = [tuple(map(float, part.split(":"))) for part in row["gradient_profile"].split(";")]
    slope = Slope([(a, b, g) for (a, g), (b, _) in pairwise([*starts, (inf, 0)])], train)
    motion = steady(float(row["speed_kmh"]) * KMH)
    danger = guarded(train, slope, cuts_traction_at_warning=cuts).limits(motion)
    end = end_of_authority(train, slope).limits(motion)
    found = {
        "ebd_m": danger.curve_m,
        "ebi_m": danger.emergency_m,
        "sbi2_m": danger.service_m,
        "sbd_m": end.curve_m,
        "sbi1_m": end.service_m,
        "w_m": max(danger.warning_m, end.warning_m),
        "p_m": max(danger.permitted_m, end.permitted_m),
        "i_legacy_m": max(danger.indication_m, end.indication_m) - 4 * motion.speed_mps,
    }
    assert_matches(row, found, 0.3)


def test_the_era_workbook_curves_match(shared_data):
    cases = rows(shared_data, "era-workbook-curves.csv")
    assert len(cases) == 39
    for row in cases:
        assert_matches_workbook(row, train_of(row), row["traction_cut_off_command"] == "1")


def test_the_era_workbook_matches_for_a_given_deceleration(shared_data):
    cases = rows(shared_data, "era-workbook-fixed-deceleration.csv")
    assert len(cases) == 13
    for row in cases:
        times_s = float(row["t_be_s"]), float(row["t_bs_s"])
        train = given_train(1.0, float(row["train_length_m"]), *times_s, service_brake=False)
        assert_matches_workbook(row, train, cuts=False)


def test_the_era_workbook_conversions_match(shared_data):
    for row in rows(shared_data, "era-workbook-conversion.csv"):
        percentage, length_m = float(row["brake_percentage"]), float(row["train_length_m"])
        brakes = brakes_of(converted(row["brake_position"], percentage, length_m, 1, 1, 1))
        found = {
            "v_lim_emergency_kmh": brakes.safe[0][0] / KMH,
            "v_lim_service_kmh": brakes.expected[0][0] / KMH,
            "ad0_emergency": brakes.safe[0][1],
            "ad_emergency_above_180": brakes.safe[-1][1],
            "t_emergency_stop_s": brakes.emergency_s,
            "t_emergency_reduce_s": brakes.emergency_s * brakes.kto,
            "t_service_stop_s": brakes.service_s,
            "t_service_reduce_s": brakes.service_s * brakes.kto,
        }
        assert_matches(row, found, 1e-5)


def test_a_worked_example_gives_every_limit():
    train, motion = converted(), steady(80 * KMH)
    slope = constant_slope(-10, train)
    assert distances(guarded(train, slope).limits(motion)) == pytest.approx(
        (582.1, 935.3, 1432.8, 1477.3, 1521.7, 2008.7), abs=0.06
    )
    assert distances(end_of_authority(train, slope).limits(motion))[1:] == pytest.approx(
        (338.3, 835.9, 880.3, 924.8, 1411.7), abs=0.06
    )


@pytest.mark.parametrize(
    ("position", "length_m", "emergency_s", "service_s", "kto"),
    [
        ("passenger_P", 200, 2.3 + 0.17 * 16, 3 + 3 + 0.4, 1.2),
        ("passenger_P", 900, 2.3 + 0.17 * 81, 3 + 13.5 + 8.1, 1.2),
        ("freight_P", 200, 2.3 + 0.17 * 16, 3 + 5.54, 1.2),
        ("freight_P", 900, 2.3 + 0.17 * 81, 3 + 2.77 * 9, 1.2),
        ("freight_G", 200, 12.2, 3 + 2.77 * 4, 1.16),
        ("freight_G", 1000, -0.4 + 16 + 3, 10.5 + 3.2 + 18, 1.16),
        ("freight_P", 1000, -0.4 + 16 + 3, 10.5 + 3.2 + 18, 1.2),
    ],
)
def test_build_up_times_follow_position_and_length(position, length_m, emergency_s, service_s, kto):
    brakes = brakes_of(converted(position, 100, length_m))
    expected = (1.1 * emergency_s, service_s, kto)
    assert (brakes.emergency_s, brakes.service_s, brakes.kto) == pytest.approx(expected)


def test_a_brake_percentage_converts_to_steps():
    # V_lim = 16.85 x 50^0.428; the rest are the cubic rows at 50.
    tops_kmh, rates = zip(*((top / KMH, a) for top, a in conversion_steps(50)), strict=True)
    assert tops_kmh == pytest.approx((89.9, 100, 120, 150, 180, inf), abs=0.01)
    assert rates == pytest.approx((0.451, 0.37605, 0.409775, 0.328475, 0.318125, 0.31345375))


def test_the_service_brake_counts_no_more_than_135_per_cent():
    brakes = brakes_of(converted("passenger_P", 200))
    assert (brakes.safe[0][1], brakes.expected[0][1]) == pytest.approx((1.576 * 0.63, 1.0885))


def test_given_decelerations_take_their_factors_and_the_brakes_that_work():
    steps = DecelerationStep(72, 1.0, 0.8), DecelerationStep(200, 0.5, 0.4)
    train = Train("t", 1800, 200, given_brake=GivenBrake(steps, 10, 12, 0.9, 0.8, working_pct=50))
    motion = steady(30)
    assert guarded(train).limits(motion).curve_m == pytest.approx(400 / 0.72 + 500 / 0.36)
    assert end_of_authority(train).limits(motion).curve_m == pytest.approx(400 / 0.8 + 500 / 0.4)


def test_reduced_adhesion_caps_the_safe_deceleration():
    limits = guarded(given_train(1.2, reduced_adhesion=True)).limits(steady(14))
    assert limits.curve_m == pytest.approx(14**2 / 1.4)


def test_speed_error_and_acceleration_bring_the_limits_earlier():
    train = given_train(emergency_s=10, service_s=1, traction_cut_off_s=7)
    # Traction lasts 7 - 2 - 1 = 4 s and adds 2.4 m/s; 6 s more add 0.4 m/s² at the most.
    limits = guarded(train).limits(Motion(20, 1, 0.6, False), 1000)
    build_up_m = (21 + 1.2) * 4 + (23.4 + 1.2) * 6
    assert limits.emergency_m == pytest.approx(25.8**2 / 2 + build_up_m)
    assert limits.permitted_mps == pytest.approx((2 * (1000 - 100 - build_up_m)) ** 0.5 - 5.8)
    assert limits.service_mps == pytest.approx((2 * (1000 - 20 - build_up_m)) ** 0.5 - 5.8)


def test_braking_hard_earns_no_credit():
    target = guarded(given_train())
    assert target.limits(Motion(20, 0, -1, False)) == target.limits(steady(20))


def test_a_lower_limit_is_met_at_its_emergency_margin():
    limits = guarded(given_train(), target_mps=10).limits(steady(30), 0)
    assert limits.curve_m == pytest.approx((30**2 - (10 + 7.5 * KMH) ** 2) / 2)
    assert (limits.permitted_mps, limits.service_mps) == pytest.approx((10, 10 + 5.5 * KMH))
    foot = guarded(given_train(), target_mps=10).limits(steady(10))
    assert foot.curve_m == pytest.approx((10**2 - (10 + 7.5 * KMH) ** 2) / 2)


def test_the_speeds_shown_for_an_end_of_authority():
    limits = end_of_authority(given_train()).limits(steady(10), 270)
    assert (limits.permitted_mps, limits.service_mps) == pytest.approx((20, 480**0.5))


def test_a_fall_counts_until_the_rear_has_left_it():
    train = given_train(length_m=300)
    slope = Slope([(-2000, -400, -20.4)], train)
    # 100 m of level track from the target, then 0.1962 m/s² against the brake.
    expected_m = 100 + (30**2 - 200) / (2 * (1 - 0.1962))
    assert guarded(train, slope).limits(steady(30)).curve_m == pytest.approx(expected_m)


def test_a_rise_counts_only_once_the_whole_train_is_on_it():
    train = given_train(length_m=300)
    slope = Slope([(-400, 500, 23)], train)
    expected_m = 100 + (30**2 - 2 * 1.1962 * 100) / 2
    assert guarded(train, slope).limits(steady(30)).curve_m == pytest.approx(expected_m)


def test_display_fault_12_each_curve_uses_the_gradients_at_its_own_target():
    train = given_train()
    slope = Slope([(5000, 9000, -20.4)], train)
    on_the_level, on_the_fall = (Curve(brakes_of(train).safe, slope, x_m) for x_m in (4000, 8000))
    assert on_the_level.distance_m(30) == pytest.approx(450)
    assert on_the_fall.distance_m(30) == pytest.approx(450 / 0.8038)


def test_no_distance_is_enough_where_the_brake_cannot_hold_an_endless_fall():
    train = converted("freight_P", 30)
    limits = guarded(train, constant_slope(-25, train)).limits(steady(5), 50_000)
    assert all(map(isinf, distances(limits)))
    assert limits.permitted_mps == 0


def test_a_short_fall_that_the_brake_cannot_hold_must_be_entered_slower():
    train = given_train(0.1, length_m=10)
    # 0.2 m/s² of gravity over 500 m (the rear included) costs 100 of the 200 m²/s² earned.
    slope = Slope([(-1500, -1010, -0.2 * 1020 / 9.81)], train)
    curve = Curve(brakes_of(train).safe, slope, 0)
    assert [curve.speed_mps(m) for m in (1500, 1000, 500, 125)] == pytest.approx([10, 10, 10, 5])
    assert curve.distance_m(20) == pytest.approx(3000)


def integrate(train, stretches, speed_mps):
    """Backwards from the target, a metre at a time."""
    square, distance_m = 0.0, 0
    while square < speed_mps**2:
        x_m = -distance_m - 0.5
        worst = min(g for a, b, g in stretches if a < x_m and b > x_m - train.length_m)
        brake = next(a for top, a in brakes_of(train).safe if square <= top**2)
        square += 2 * (brake + 9.81 * worst / (1150 if worst > 0 else 1020))
        distance_m += 1
    return distance_m


@given(st.lists(st.integers(-15, 15), min_size=8, max_size=8), st.integers(60, 150))
def test_arcs_agree_with_stepwise_integration(permilles, percentage):
    train = converted("freight_P", percentage, 400)
    edges = [-inf, *range(-900, -100, 120), inf]
    stretches = [(a, b, g) for (a, b), g in zip(pairwise(edges), permilles, strict=True)]
    curve = Curve(brakes_of(train).safe, Slope(stretches, train), 0)
    assert curve.distance_m(31) == pytest.approx(integrate(train, stretches, 31), abs=2.5)
    assert curve.speed_mps(curve.distance_m(17)) == pytest.approx(17)


@pytest.mark.parametrize(
    ("kmh", "expected"),
    [(50, (4, 5.5, 7.5)), (125, (4.5, 6.175, 8.625)), (160, (5, 7.75, 11.25)), (300, (5, 10, 15))],
)
def test_the_margins_of_subset_026(kmh, expected):
    margins = margins_at(kmh * KMH)
    found = margins.warning_mps, margins.service_mps, margins.emergency_mps
    assert [mps / KMH for mps in found] == pytest.approx(expected)


def test_the_3_and_6_mph_profile():
    margins = margins_at(20, "3-6-mph")
    assert (margins.warning_mps, margins.service_mps) == pytest.approx((1.34112, 2.68224))
    assert margins.emergency_mps == pytest.approx(2.68224 + 2 * KMH)


def test_the_speed_error_allowed_by_subset_041():
    found_kmh = [worst_speed_error_mps(kmh * KMH) / KMH for kmh in (0, 30, 265, 500)]
    assert found_kmh == pytest.approx([2, 2, 7, 12])


@pytest.mark.parametrize(
    ("overlap_m", "interval_m", "error_mps", "expected_kmh"),
    # v²/2 + 2 v = room, less the speed error, rounded down.
    [(100, 0, 0, 32), (100, 70, 0, 19), (100, 0, 2, 27), (30, 0, 0, 0), (500, 0, 0, 40)],
)
def test_a_calculated_release_speed_stops_a_tripped_train_in_the_overlap(
    overlap_m, interval_m, error_mps, expected_kmh
):
    found_mps = guarded(given_train()).release_mps(overlap_m, interval_m, error_mps, 40 * KMH)
    assert found_mps / KMH == pytest.approx(expected_kmh)


def test_without_a_service_brake_its_time_counts_only_towards_the_indication():
    train = replace(given_train(service_s=20), service_brake=False)
    assert distances(guarded(train).limits(steady(10))) == pytest.approx((50, 70, 70, 90, 110, 310))
