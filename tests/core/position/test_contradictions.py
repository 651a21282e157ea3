"""Positions, reported speed and reported quality check one another."""

import random

import pytest
from support.position import PLACE, STRAIGHT, fix_at, fixes_in, sentence

from cabunit.core.position.locator import Locator
from cabunit.core.position.model import Field
from cabunit.route.model import Direction


def follow(rows, *, noise_m=0.0):
    """The position after each of the rows, which are (place, fields) at one a second."""
    locator, gauss, seen = Locator(STRAIGHT), random.Random(1).gauss, []
    for t_s, (along_m, fields) in enumerate(rows):
        locator.add_fix(t_s, fix_at(t_s, along_m + gauss(0, noise_m), gauss(0, noise_m), **fields))
        seen.append(locator.position(t_s))
    return seen


def steady(speed_mps, fields_at, seconds=40):
    return [(1000 + speed_mps * t_s, fields_at(t_s)) for t_s in range(seconds)]


def half_m(position):
    return (position.place.max_m - position.place.min_m) / 2


@pytest.mark.parametrize("noise_m", [0, 1.5])
@pytest.mark.parametrize("course", [None, 90])
@pytest.mark.parametrize("reported", [0, 72, 20 * 3600 / 1852, 20 / 3.6])
def test_a_speed_that_is_wrong_from_the_start_is_set_aside(reported, course, noise_m):
    rows = steady(20, lambda _: {"speed_mps": reported, "track_deg": course})
    seen = follow(rows, noise_m=noise_m)[4:]
    assert {p.set_aside for p in seen} == {(Field.SPEED,)}
    assert all(p.motion.speed_mps == pytest.approx(20, abs=2) for p in seen)
    assert all(half_m(p) < 35 for p in seen)


@pytest.mark.parametrize("course", [None, 90])
def test_a_speed_in_kmh_is_found_out_as_the_train_starts(course):
    rows = [
        (1000 + 0.25 * s * s, {"speed_mps": 3.6 * 0.5 * s, "track_deg": course})
        for s in [0] * 10 + list(range(60))
    ]
    seen = follow(rows, noise_m=0.5)
    assert max(p.motion.speed_mps for p in seen[3:30]) < 15
    assert seen[-1].set_aside == (Field.SPEED,)
    assert seen[-1].motion.speed_mps == pytest.approx(29.5, abs=1.5)


def test_a_speed_that_drops_to_zero_is_set_aside_until_it_is_right_again():
    seen = follow(steady(20, lambda t_s: {"speed_mps": 0 if 20 <= t_s < 40 else 20}, 50))
    assert all(p.motion.speed_mps == pytest.approx(20, abs=0.1) for p in seen[2:])
    assert [bool(seen[t_s].set_aside) for t_s in (19, 21, 40, 49)] == [False, True, True, False]


@pytest.mark.parametrize("speed", [None, 35])
def test_a_repeated_position_is_no_new_fix(speed):
    seen = follow([(1000 + 350 * (t_s // 10), {"speed_mps": speed}) for t_s in range(80)])
    assert all(p.motion.speed_mps == pytest.approx(35, abs=0.5) for p in seen[20:])
    for t_s, position in enumerate(seen[20:], 20):
        assert position.place.min_m < 1000 + 35 * t_s < position.place.max_m


def test_a_train_that_stops_may_repeat_its_position():
    rows = [(1000 + 10 * s - 0.25 * s * s, {}) for s in list(range(20)) + [20] * 30]
    position = follow(rows)[-1]
    assert position.motion.standing
    assert position.place.trusted


def test_worse_hdop_never_narrows_the_bound():
    def half_at_m(hdop, before):
        text = f"GPGGA,101500.00,{PLACE},1,08,{hdop},45.0,M,47.0,M,,"
        read = fixes_in(sentence(text))[0].hdop
        rows = steady(20, lambda t_s: {"speed_mps": 20, "hdop": before if t_s < 9 else read}, 20)
        return half_m(follow(rows)[-1])

    for before in (0.9, 6):
        halves_m = [half_at_m(hdop, before) for hdop in (0.9, 3, 5, 6, 40, 98, 99.9, 500)]
        assert halves_m == sorted(halves_m)
    assert half_at_m(99.9, 0.9) > 3 * 2 * 99.9


def test_an_hdop_that_clean_positions_contradict_is_set_aside():
    rows = steady(20, lambda t_s: {"speed_mps": 20, "hdop": min(6 + 2 * t_s, 65)})
    seen = follow(rows, noise_m=1.5)[6:]
    assert {(p.set_aside, p.place.trusted) for p in seen} == {((Field.HDOP,), True)}
    assert 65 < half_m(seen[-1]) < 80


def test_an_hdop_that_rough_positions_bear_out_is_kept():
    seen = follow(steady(20, lambda _: {"speed_mps": 20, "hdop": 6}), noise_m=12)
    assert not any(p.set_aside for p in seen)


@pytest.mark.parametrize("speed", [None, 0.7])
def test_fixes_that_settle_backwards_after_a_stop_are_no_reversal(speed):
    rows = [(1000 + 10 * s - 0.25 * s * s, {"speed_mps": speed and 10 - s / 2}) for s in range(20)]
    rows += [(1100 - 1.5 * s, {"speed_mps": speed}) for s in range(17)]
    rows += [(1076, {"speed_mps": speed and 0.1})] * 20
    assert {p.place.direction for p in follow(rows)[3:]} == {Direction.INCREASING}
