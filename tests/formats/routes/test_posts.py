import csv
import shutil
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013
from support.route import SIGNALS, SPEEDS, lon_at, make_folder

from cabunit.errors import InputError
from cabunit.formats.routes.load import load_route
from cabunit.route.posts import Posts

MILE = 1609.344
JUMPS = ["100,0", "110,10000", "115,10000", "125,20000", "123,20000", "143,40000"]


def signal_m(tmp_path, header, cell, toml="", **tables):
    signals = f"name,direction,{header}\nS,increasing,{cell}"
    return load_route(make_folder(tmp_path, toml, signals=signals, **tables)).signals[0].along_m


@pytest.mark.parametrize(
    ("header", "cell", "toml", "metres"),
    [
        ("mi_ch", "18.36", "", 18.45 * MILE),
        ("mi_ch", "18.4", "", 18.5 * MILE),
        ("miles", "18.36", 'miles = "chains"', 18.45 * MILE),
        ("Milepost", "18.36", 'miles = "decimal"', 18.36 * MILE),
        ("mileage", "18m 36ch", "", 18.45 * MILE),
        ("miles", "18 mi 440 yd", "", 18.25 * MILE),
        ("miles", "18¾", "", 18.75 * MILE),
        ("miles,chains", "18,36", "", 18.45 * MILE),
        ("miles,yards", "18,880", "", 18.5 * MILE),
        ("km", "12+345", "", 12_345),
    ],
)
def test_distances_as_railways_write_them(tmp_path, header, cell, toml, metres):
    assert signal_m(tmp_path, header, cell, toml) == approx(metres)


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("miles", "18.36", "could be decimal miles or miles and chains"),
        ("mi_ch", "18.85", "85 chains, but a mile has 80"),
        ("mi_ch", "18.125", "is not miles and chains"),
        ("miles,chains", "18.5,3", "must be whole miles"),
    ],
)
def test_miles_are_never_guessed(tmp_path, header, cell, message):
    with pytest.raises(InputError, match=message):
        signal_m(tmp_path, header, cell)


@pytest.mark.parametrize("rows", [JUMPS, JUMPS[::-1]])
@pytest.mark.parametrize(
    ("km", "metres"),
    [("105", 5000), ("110", 10_000), ("115", 10_000), ("124 #1", 19_000), ("124 #2", 21_000)],
)
def test_posts_jump_forward_and_back(tmp_path, rows, km, metres):
    assert signal_m(tmp_path, "km", km, posts="\n".join(["km,along_m", *rows])) == approx(metres)


@pytest.mark.parametrize(
    ("km", "message"), [("112", "jump over it"), ("124", "posted twice"), ("124#3", "not exist")]
)
def test_a_km_that_is_missing_or_repeated_is_refused(tmp_path, km, message):
    with pytest.raises(InputError, match=message):
        signal_m(tmp_path, "km", km, posts="\n".join(["km,along_m", *JUMPS]))


def test_falling_km_turn_directions_and_gradients_round(tmp_path):
    route = load_route(
        make_folder(
            tmp_path,
            posts=f"km,lat,lon\n60,0.0002,{lon_at(30)}\n80,-0.0002,{lon_at(10)}",
            signals=SIGNALS + "S,85,increasing",
            speeds=SPEEDS[:-1] + ",direction\n50,70,80,decreasing",
            gradients="from_km,to_km,permille\n50,90,1 in 200",
        )
    )
    signal, limit = route.signals[0], route.speeds[0]
    assert (signal.along_m, signal.direction) == approx((5000, -1))
    assert (limit.from_m, limit.to_m, limit.direction) == approx((20_000, 40_000, 1))
    assert route.gradients[0].permille == -5


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,1000\n2,2000\n1.1,3000", "row 4: out of order with row 3"),
        ("1,1000\n2,2000\n30,3000", "row 4: posted 28,000 m from row 3, but 1,000 m along"),
    ],
)
def test_a_mistyped_post_is_an_error(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        load_route(make_folder(tmp_path, posts="km,along_m\n" + rows))


@given(st.floats(-5000, 50_000))
def test_every_place_is_found_again_from_its_posted_distance(along_m):
    posts = Posts([(0, 9e4), (1e4, 79_900), (1e4, 500), (2e4, 10_450), (2e4, 9000), (4e4, 29e3)])
    assert min(abs(m - along_m) for m in posts.places_m(posts.posted_m(along_m))) < 0.01


def test_every_second_real_milepost_places_the_others_within_15_m(shared_data, tmp_path):
    header, *rows = (shared_data / "routes/gwml-mileposts.csv").read_text().splitlines()
    shutil.copy(shared_data / "routes/gwml-paddington-bristol.geojson", tmp_path / "track.geojson")
    (tmp_path / "posts.csv").write_text("\n".join([header.replace("along_m", "x"), *rows[::2]]))
    posts = load_route(str(tmp_path)).posts
    errors_m = [
        abs(posts.along_m(float(post["nominal_m"])) - float(post["along_m"]))
        for post in csv.DictReader([header, *rows[1::2]])
    ]
    print(f"{len(errors_m)} posts, median error {statistics.median(errors_m):.1f} m")
    assert statistics.median(errors_m) < 15
