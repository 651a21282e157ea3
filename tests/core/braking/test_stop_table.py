"""Tables of stopping distances, against a published standard and a train stepped in time."""

import csv
import random
from itertools import groupby
from math import ceil, inf

import pytest
from msgspec.structs import replace

from cabunit.core.braking.decelerations import brakes_of
from cabunit.core.braking.gradient_profile import Slope, constant_slope
from cabunit.core.braking.margins import margins_at
from cabunit.core.braking.reservoirs import Reservoirs
from cabunit.core.braking.single_target import SingleTarget
from cabunit.core.braking.supervision_limits import Guarded, steady
from cabunit.core.braking.train import Release, StoppingDistance, TableBrake, Train
from cabunit.formats.trains import load_train

KMH, LENGTH_M = 1 / 3.6, 600
SHIPPED = {
    "GW16": "gw16",
    "GW40": "gw40",
    "GW50": "gw50",
    "GW10": "coal-loaded",
    "GW11": "coal-empty",
    "MSP120": "railcar",
}


def stepped_m(kmh, permille_at, to_kmh=0, working=1):
    """A brake that waits 6 s and takes 30 s to rise, on shoes that grip better as they slow."""
    speed_mps, run_m, now_s = kmh * KMH, 0, 0
    while speed_mps > to_kmh * KMH or now_s < 6:
        level = min(max(now_s - 6, 0) / 30, 1)
        slowing_mps2 = working * level * (0.5 + 2 / (speed_mps + 8)) + permille_at(run_m) * 0.0093
        speed_mps = max(speed_mps - 0.1 * slowing_mps2, 0)
        run_m, now_s = run_m + 0.1 * speed_mps, now_s + 0.1
    return run_m


def train_of(stops, **brake):
    table = TableBrake(Release.DIRECT, tuple(stops), **brake)
    return Train("t", LENGTH_M, 100, traction_cut_off_s=0, table_brake=table)


THIN = [
    StoppingDistance(kmh, permille, stepped_m(kmh, lambda _, p=permille: p))
    for permille in (-20, -10, 0, 10, 20)
    for kmh in (20, 40, 60, 80, 100)
]
TRAIN = train_of(THIN)


def intervention_m(train, kmh, permille, to_kmh=0):
    found = SingleTarget(train, to_kmh * KMH, permille).distances_m(kmh * KMH)
    return max(found["ebi_m"], found["sbi2_m"], found.get("sbi1_m", 0))


@pytest.fixture
def published(shared_data):
    with (shared_data / "braking" / "artc-stopping-distances.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    return {
        curve: [StoppingDistance(*map(float, row[1:])) for row in cells]
        for curve, cells in groupby(rows, key=lambda row: row[0])
    }


def check_against(train, stops, close_from_kmh=0):
    top_kmh = max(stop.speed_kmh for stop in train.table_brake.stops)
    for stop in stops:
        found_m = intervention_m(train, stop.speed_kmh, stop.gradient_permille)
        assert found_m >= stop.distance_m - 1e-6, stop
        if abs(stop.gradient_permille) <= 10 and close_from_kmh <= stop.speed_kmh <= top_kmh:
            assert found_m <= 1.15 * stop.distance_m + 50, stop


def thinned(stops, from_kmh, falls):
    return train_of(
        s for s in stops if s.speed_kmh % 20 == from_kmh and abs(s.gradient_permille) in (0, *falls)
    )


@pytest.mark.parametrize("from_kmh", [0, 10])
@pytest.mark.parametrize("falls", [(10, 30.3), (5, 10), (16.67, 30.3), (5, 30.3), (25, 30.3)])
def test_a_thinned_table_is_never_short_of_the_published_one_nor_far_beyond_it(
    published, from_kmh, falls
):
    assert published.keys() == SHIPPED.keys()
    for stops in published.values():
        check_against(thinned(stops, from_kmh, falls), stops)


def test_each_shipped_train_agrees_with_its_whole_published_table(published):
    for curve, name in SHIPPED.items():
        train = load_train(name)
        assert set(train.table_brake.stops) < set(published[curve])
        check_against(train, published[curve])


def test_nothing_is_stacked_on_a_given_cell_and_the_emergency_brake_gets_no_credit():
    for stop in THIN:
        found = SingleTarget(TRAIN, 0, stop.gradient_permille).distances_m(stop.speed_kmh * KMH)
        limits_m = found["ebi_m"], found["sbi2_m"], found["sbi1_m"]
        assert limits_m == pytest.approx([stop.distance_m] * 3)


def test_between_and_beyond_the_cells_a_table_is_read_on_the_safe_side():
    cells = [(kmh, p) for kmh in (1, 10, 30, 55, 95, 115) for p in (-30, -14, -4, 0, 7, 30)]
    check_against(TRAIN, [StoppingDistance(k, p, stepped_m(k, lambda _, p=p: p)) for k, p in cells])
    assert intervention_m(TRAIN, 60, -60) == inf


@pytest.mark.parametrize("kept", [THIN[12:13], THIN[10:15], THIN[::2], THIN[:8], THIN[15:]])
def test_a_table_of_any_shape_is_never_short(kept):
    for stop in THIN:
        found_m = intervention_m(train_of(kept), stop.speed_kmh, stop.gradient_permille)
        assert found_m >= stop.distance_m - 1e-6, stop


@pytest.mark.parametrize("permille", [-10, 0, 10])
def test_a_lower_limit_and_brakes_cut_out_are_allowed_for(permille):
    for kmh, to_kmh in ((100, 80), (100, 25), (50, 40)):
        needed_m = stepped_m(kmh, lambda _: permille, to_kmh + 7.5)
        assert (
            needed_m
            <= intervention_m(TRAIN, kmh, permille, to_kmh)
            < intervention_m(TRAIN, kmh, permille)
        )
    needed_m = stepped_m(80, lambda _: permille, working=0.6)
    assert needed_m <= intervention_m(train_of(THIN, working_pct=60), 80, permille) < 1.5 * needed_m


@pytest.mark.parametrize("seed", range(25))
def test_over_changing_gradients_the_train_stops_in_time_and_not_far_short(seed):
    dice, stretches, x_m = random.Random(seed), [], -5000
    while x_m < 1000:
        stretches.append((x_m, x_m := x_m + dice.uniform(150, 900), dice.uniform(-20, 20)))
    kmh = dice.uniform(20, 100)
    guarded = Guarded(TRAIN, brakes_of(TRAIN), Slope(stretches, TRAIN), 0, 0, margins_at(0))
    from_m = (
        next(m for m in range(4000, 0, -5) if m < guarded.limits(steady(kmh * KMH), m).service_m)
        + 5
    )

    def permille_at(run_m):
        front_m = run_m - from_m
        under_m = [(min(b, front_m) - max(a, front_m - LENGTH_M), p) for a, b, p in stretches]
        return sum(m * p for m, p in under_m if m > 0) / LENGTH_M

    assert 0.75 * from_m < stepped_m(kmh, permille_at) <= from_m


@pytest.mark.parametrize(
    ("released_s", "model_m"),
    # A sectioned model of an 1,800 m train: from 80 km/h, after a full application of a minute.
    [(60, 2833), (120, 2436), (300, 1720), (600, 1392)],
)
def test_a_second_application_is_given_the_room_that_an_air_brake_model_needs(released_s, model_m):
    train, reservoirs = load_train("gw50"), Reservoirs()
    reservoirs.fit(train)
    for now_s in range(61 + released_s):
        reservoirs.update(now_s, None, demanded=0 < now_s <= 60)
    brakes = replace(brakes_of(train), spent=reservoirs.air.spent)
    guarded = Guarded(train, brakes, constant_slope(0, train), 0, 0, margins_at(0))
    assert model_m <= guarded.limits(steady(80 * KMH)).service_m < 1.8 * model_m


@pytest.mark.parametrize("blank", [(20, 20), (100, 20), (60, 10)])
def test_a_blank_cell_on_a_rise_does_not_lengthen_the_cells_that_are_given(blank):
    kept = [s for s in THIN if (s.speed_kmh, s.gradient_permille) != blank]
    found_m = [intervention_m(train_of(kept), s.speed_kmh, s.gradient_permille) for s in kept]
    assert found_m == pytest.approx([s.distance_m for s in kept])


MODELS = {
    "slow air brake": lambda kmh, permille: stepped_m(kmh, lambda _: permille),
    "wait, then brake": lambda kmh, p: 4 * kmh * KMH + (kmh * KMH) ** 2 / (1.4 + 0.019 * p),
    "a rule of thumb": lambda kmh, permille: (kmh + kmh**2 / 9) * (1 - 0.018 * permille),
}


@pytest.mark.parametrize("rounded", [ceil, round])
@pytest.mark.parametrize("step_m", [1, 5, 10, 50 * 0.3048, 25])
@pytest.mark.parametrize("model", MODELS)
def test_a_rounded_table_is_not_short_of_its_withheld_cells(model, step_m, rounded):
    stops = [
        StoppingDistance(kmh, p, step_m * max(rounded(MODELS[model](kmh, p) / step_m), 1))
        for kmh in range(10, 101, 5)
        for p in (-20, -15, -10, -8, -5, -1, 0, 2, 5, 10, 20)
    ]
    # Below its lowest speed, so coarse a table leaves two or three steps in doubt.
    check_against(thinned(stops, 0, (10, 20)), stops, 20 if step_m == 25 else 0)


def test_a_train_with_a_coarse_table_can_still_draw_up_to_a_stop():
    train = train_of(replace(s, distance_m=25 * ceil(s.distance_m / 25)) for s in THIN)
    assert intervention_m(train, 0, 3) == 0
    assert intervention_m(train, 2, 3) < 30
