"""The ranges of a train file and of the keypad, and what Self Test makes of bad data."""

from dataclasses import replace as replace_field
from math import inf
from types import SimpleNamespace

import msgspec
import pytest
from msgspec.structs import replace
from support.lines import KMH, MPH, line, loop_line
from support.situations import BRAKE, TRAIN

from cabunit.core.braking.train import (
    BrakePosition,
    DecelerationStep,
    PercentageBrake,
    Train,
    train_problems,
)
from cabunit.core.inputs import EnterTrain
from cabunit.core.supervision import self_test
from cabunit.core.supervision.data_entry import DataEntry, braking_of
from cabunit.route.model import SpeedLimit
from cabunit.units import Units

GOODS = Train("goods", 700, 100, PercentageBrake(BrakePosition.FREIGHT_G, 100))
COACHES = Train("coaches", 200, 160, PercentageBrake(BrakePosition.PASSENGER_P, 100))


def given(**fields):
    return replace(TRAIN, given_brake=replace(BRAKE, **fields))


def stepped(**fields):
    step = replace(DecelerationStep(400, 2, 0.05), **fields)
    return given(steps=(step,))


def converted(**fields):
    return replace(GOODS, percentage_brake=replace(GOODS.percentage_brake, **fields))


def like(train):
    return lambda **fields: replace(train, **fields)


@pytest.mark.parametrize(
    ("make", "key", "low", "high"),
    [
        (like(TRAIN), "length_m", 10, 5000),
        (like(TRAIN), "max_speed_kmh", 10, 400),
        (like(TRAIN), "traction_cut_off_s", 0, 30),
        (like(TRAIN), "rotating_mass_pct", 0, 50),
        (like(TRAIN), "antenna_m", 0, 200),
        (like(TRAIN), "max_acceleration_mps2", 0.01, 1.5),
        (like(TRAIN), "power_w_per_kg", 0.1, 50),
        (like(GOODS), "length_m", 10, 1500),
        (like(COACHES), "length_m", 10, 900),
        (like(GOODS), "max_speed_kmh", 10, 200),
        (converted, "percentage", 30, 250),
        (converted, "kv", 0.1, 2.54),
        (converted, "kr", 0.1, 1.55),
        (converted, "kt", 0.1, 1.55),
        (given, "emergency_build_up_s", 0.5, 120),
        (given, "service_build_up_s", 0.5, 120),
        (given, "kdry", 0.1, 1),
        (given, "kwet", 0.1, 1),
        (given, "working_pct", 50, 100),
        (stepped, "up_to_kmh", 1, 500),
        (stepped, "emergency_mps2", 0.05, 3),
        (stepped, "service_mps2", 0.05, 2),
    ],
)
def test_each_figure_of_a_train_has_its_range(make, key, low, high):
    for value in (low - 0.001, low, high, high + 0.001, float("nan")):
        named = any(text.startswith(key) for text in train_problems(make(**{key: value})))
        assert named == (value not in (low, high)), value


@pytest.mark.parametrize(
    ("train", "problem"),
    [
        (replace(TRAIN, name=" "), "name is empty"),
        (replace(TRAIN, given_brake=None), "exactly one"),
        (replace(GOODS, given_brake=BRAKE), "exactly one"),
        (given(steps=BRAKE.steps * 2), "rising order"),
        (given(steps=()), "must reach"),
        (stepped(up_to_kmh=143.9), "must reach"),
    ],
)
def test_a_train_that_cannot_be_supervised_is_told_why(train, problem):
    (found,) = train_problems(train)
    assert problem in found


def test_steps_need_only_reach_the_maximum_speed():
    steps = tuple(DecelerationStep(kmh, 1, 1) for kmh in (50, 100, 144))
    assert train_problems(given(steps=steps)) == []


def test_the_defaults_of_a_train_file_are_the_manual_s():
    assert Train("t", 1, 1) == Train("t", 1, 1, None, None, True, 2, None, False, 0, 1.2, 20, 1)


def entered(train, units=Units.KMH, **values):
    entry = DataEntry([train], units)
    stored = EnterTrain(train.name, train.length_m, train.max_speed_mps, 100)
    entry.enter(replace(stored, **values))
    return entry


@pytest.mark.parametrize(
    ("train", "key", "low", "high", "problem"),
    [
        (TRAIN, "length_m", 10, 5000, "Length must be 10 to 5000 m"),
        (replace(GOODS, antenna_m=30), "length_m", 30, 1500, "Length must be 30 to 1500 m"),
        (TRAIN, "max_speed_mps", 10 * KMH, 40, "Maximum speed must be 10 to 144 km/h"),
        (TRAIN, "braking_pct", 50, 100, "Brakes working must be 50 to 100 %"),
        (GOODS, "braking_pct", 30, 250, "Brake percentage must be 30 to 250 %"),
    ],
)
def test_the_keypad_takes_each_range_to_its_ends_and_no_further(train, key, low, high, problem):
    for value in (low, high):
        assert getattr(entered(train, **{key: value}).proposed, "name", None) == train.name
    for value in (low - 0.001, high + 0.001):
        entry = entered(train, **{key: value})
        assert (entry.problems, entry.proposed) == ((problem,), None)


def test_what_is_keyed_in_is_what_is_proposed():
    values = {"length_m": 300, "max_speed_mps": 80 * KMH, "braking_pct": 75}
    for stored, name in ((TRAIN, "Brakes working"), (GOODS, "Brake percentage")):
        train = entered(stored, **values).proposed
        assert (train.length_m, train.max_speed_kmh, braking_of(train)) == (300, 80, (name, 75))


def test_a_maximum_that_is_not_whole_in_mph_is_accepted_and_never_raised():
    assert entered(GOODS, Units.MPH).proposed == GOODS  # 62.1 mph
    assert entered(
        replace(GOODS, max_speed_kmh=99), Units.MPH, max_speed_mps=62 * MPH
    ).proposed == (replace(GOODS, max_speed_kmh=99))


def test_a_bad_entry_drops_the_proposal_before_it():
    for bad in (EnterTrain("other", 700, 20, 100), EnterTrain("goods", 1, 20, 100)):
        entry = entered(GOODS)
        entry.enter(bad)
        assert len(entry.problems) == 1
        assert entry.confirm() is None
        entry.reopen()
        assert entry.problems == ()


def test_a_stored_train_that_is_unsound_is_never_proposed():
    entry = entered(given(kdry=2))
    assert (entry.problems, entry.proposed) == (("kdry is 2, outside 0.1 to 1",), None)


def test_a_confirmed_train_goes_to_the_top_and_is_confirmed_once():
    entry = DataEntry([TRAIN, GOODS, replace(GOODS, length_m=20), COACHES], Units.KMH)
    assert (entry.stored, entry.problems, entry.confirm()) == ([TRAIN, GOODS, COACHES], (), None)
    entry.enter(EnterTrain("goods", 500, 100 * KMH, 100))
    shorter = replace(GOODS, length_m=500)
    assert (entry.confirm(), entry.confirm()) == (shorter, None)
    assert entry.stored == [shorter, TRAIN, COACHES]


def failures(route, trains=(TRAIN,)):
    checks = self_test.core_checks(route, trains)
    assert all(check.vital for check in checks)
    return [check.detail for check in checks if not check.passed]


@pytest.mark.parametrize(
    ("limit", "sound"), [((0, 1, 0.5), True), ((0, 0, 10), False), ((0, 1, 0), False)]
)
def test_self_test_wants_every_limit_to_have_a_length_and_a_speed(limit, sound):
    found = failures(line(restrictions=(SpeedLimit(*limit),)))
    assert found == ([] if sound else ["bad speed limit at 0 m"])


@pytest.mark.parametrize(
    ("places_m", "sound"),
    [((1, 2, 2, 2), True), ((2, 2, 3, 4), False), ((1, 3, 2, 4), False), ((1, 2, 4, 3), False)],
)
def test_self_test_wants_zone_then_indicator_then_points(places_m, sound):
    names = "zone_start_m", "zone_end_m", "mli_m", "points_m"
    west, east = loop_line().approaches
    west = replace(west, **dict(zip(names, places_m, strict=True)))
    found = failures(line(approaches=(west, east)))
    assert found == ([] if sound else ["ALPHA WEST END is out of order"])


def test_self_test_wants_a_track_and_a_train():
    endless = replace_field(line(), track=SimpleNamespace(length_m=inf))
    assert failures(endless, ()) == ["the track has no length", "no train is stored"]


def test_self_test_notices_a_braking_distance_that_is_20_cm_out(monkeypatch):
    monkeypatch.setattr(self_test, "_KNOWN_M", (935.5, 1521.7, 924.8))
    assert failures(line()) == ["935.3 m where 935.5 m is right"]


def test_self_test_names_the_train_that_is_unsound():
    assert failures(line(), [GOODS, given(kdry=2)]) == ["t: kdry is 2, outside 0.1 to 1"]


@pytest.mark.parametrize("value", [TRAIN, BRAKE, BRAKE.steps[0], GOODS.percentage_brake])
def test_a_misspelt_key_is_refused_rather_than_left_at_its_default(value):
    with pytest.raises(msgspec.ValidationError, match="unknown field"):
        msgspec.convert(msgspec.to_builtins(value) | {"misspelt": 1}, type(value))
