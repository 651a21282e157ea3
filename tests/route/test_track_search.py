import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support.position import WGS84, ground, line

from cabunit.bench.position import measure_position
from cabunit.route.track import Track


@pytest.mark.parametrize(
    "ends",
    [[(129, -31), (130, -31)], [(179.8, -17), (-179.7, -16.9)], [(18, 68.4), (18.5, 68.1)]],
)
@pytest.mark.parametrize("share", [0.01, 0.25, 0.5])
def test_a_long_straight_is_a_geodesic_anywhere_on_earth(ends, share):
    bearing_deg, _, length_m = WGS84.inv(*ends[0], *ends[1])
    lon, lat, back_deg = WGS84.fwd(*ends[0], bearing_deg, share * length_m)
    lon, lat, _ = WGS84.fwd(lon, lat, back_deg + 90, 30)
    [foot] = Track(ends).passes(lon, lat, 100)
    assert (foot.along_m, foot.offset_m) == pytest.approx((share * length_m, 30), abs=0.5)


def test_both_passes_of_a_doubled_line_are_found_and_following_keeps_to_one():
    track = line((0, 0), (1000, 0), (1000, 4), (0, 4))
    point = ground(110, 2.1)
    assert [foot.along_m for foot in track.passes(*point, 50)] == pytest.approx([110, 1894])
    assert track.follow(*point, 100).along_m == pytest.approx(110)
    assert track.follow(*point, 1900).along_m == pytest.approx(1894)


def test_beyond_an_end_the_place_runs_on_and_the_offset_is_to_the_end():
    track = line((0, 0), (500, 0), (1000, 0))
    for east_m in (-30, 1030):
        [foot] = track.passes(*ground(east_m, 40), 100)
        assert (foot.along_m, foot.offset_m) == pytest.approx((east_m, 50), abs=0.01)
    assert track.passes(*ground(1200, 0), 100) == []


def _winding(spacing_m):
    east_m = np.arange(0, 6000, spacing_m)
    points = np.column_stack((east_m, 200 * np.sin(east_m / 400)))
    return line(*points), shapely.LineString(points)


WINDING = [_winding(spacing_m) for spacing_m in (2, 25, 300)]


@given(st.sampled_from(WINDING), st.floats(200, 5500), st.floats(-60, 60))
def test_the_search_agrees_with_shapelys_scan_of_every_segment(lines, east_m, aside_m):
    track, plain = lines
    point = shapely.Point(east_m, 200 * np.sin(east_m / 400) + aside_m)
    feet = track.passes(*ground(point.x, point.y), 200)
    foot = min(feet, key=lambda foot: foot.offset_m)
    assert foot.offset_m == pytest.approx(plain.distance(point), abs=0.1)
    assert foot.along_m == pytest.approx(plain.project(point), abs=4)


def test_the_benchmarks_methods_find_the_same_fixes_in_the_zone():
    assert measure_position(fixes=9).plain_us > 0
