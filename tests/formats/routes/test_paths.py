"""Finding the way through a map. Lengths follow from how each input is drawn."""

import json
import math
import random
from itertools import pairwise, permutations
from pathlib import Path

import pytest
from pytest import approx  # noqa: PT013
from support.route import at, line_json, typed

from cabunit.errors import InputError
from cabunit.formats.routes.importing.network import Network
from cabunit.formats.routes.importing.paths import find_path
from cabunit.formats.routes.importing.survey import read_survey

CASES = Path(__file__).parent / "cases"


def line(*corners, **tags):
    points = [at(*corner) if isinstance(corner, tuple) else at(corner) for corner in corners]
    return {"properties": tags, "geometry": {"type": "LineString", "coordinates": points}}


def mark(east_m, **tags):
    return {"properties": tags, "geometry": {"type": "Point", "coordinates": at(east_m)}}


def drawing(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def ends(start, finish):
    return "--from", typed(*start), "--to", typed(*finish)


def speeds(route):
    return [(round(s.from_m), round(s.speed_mps * 3.6)) for s in route.speeds]


@pytest.mark.parametrize(
    ("file", "to", "km", "messages"),
    [
        ("gaps.geojson", None, 6.0, ["km 2.003", "gap of 2.5 m", "km 4.012", "gap of 12.0 m"]),
        ("branch-mid-segment.kml", "-34.1918864,144.3542505", 5.146, ["km 2.000", "0.0 m from"]),
        ("zigzag.kml", None, 4.0, ["retraced itself"]),
        ("tramway.json", "-34.2,144.3542505", 5.154, []),
        ("timed-track.kml", None, 2.0, []),
        ("empty-coords.kml", None, 0.56, []),
        ("relation.json", None, 3.0, []),
        ("extract.osm", None, 1.843, []),
        ("shapes.txt", None, 2.5, []),
        ("points.csv", None, 2.5, []),
    ],
)
def test_maps_as_people_have_them(new, file, to, km, messages):
    route, err = new(CASES / file, *(("--from=-34.2,144.3", "--to", to) if to else ()))
    assert route.track.length_m / 1000 == approx(km, abs=0.002)
    assert all(message in err for message in messages) if messages else err == ""


@pytest.mark.parametrize(
    ("flags", "signal"),
    [
        (("--from=-34.2,144.3", "--to=-34.1999459,144.3542505"), "EAST1"),
        (("--to=-34.2,144.3", "--from=-34.2,144.3542505"), "WEST2"),
    ],
)
def test_double_track_gives_the_track_of_that_direction(new, flags, signal):
    route, err = new(CASES / "double-track.json", *flags)
    assert ([(s.name, s.direction) for s in route.signals], err) == ([(signal, 1)], "")


def test_running_against_the_preferred_direction_is_said(new):
    single = drawing(line(0, 1000, **{"railway:preferred_direction": "forward"}))
    assert "against the track's preferred direction" in new(single, *ends((1000,), (0,)))[1]


@pytest.mark.parametrize("seed", range(5))
def test_pieces_of_a_curve_join_in_any_order_and_direction(new, seed):
    chance, pieces, start_m = random.Random(seed), [], 0
    for _ in range(8):
        arc = [(start_m + step_m) / 3000 for step_m in range(0, 501, 50)]
        corners = [(3000 * math.sin(angle), 3000 * (1 - math.cos(angle))) for angle in arc]
        pieces.append(line(*corners[:: chance.choice((1, -1))]))
        end_m, start_m = start_m + 500, start_m + 500 + chance.choice((-70, -8, 0, 4, 60, 149))
    chance.shuffle(pieces)
    route, err = new(drawing(*pieces))
    assert route.track.length_m == approx(end_m, abs=1)
    assert "no train could" not in err


@pytest.mark.parametrize(
    ("beyond", "gap"),
    [
        ([line(1200, 2000)], "gap of 200 m"),
        ([line(1200, 1500), line(1800, 2000)], "gap of 200 m"),
        ([line((1060, 80), (2000, 80))], "gap of 100 m"),
        ([line(1100, (1100, 900))], "gap of 100 m"),
    ],
    ids=["too wide", "the first of two", "to one side", "at a right angle"],
)
def test_a_gap_that_is_not_bridged_is_placed_and_measured(new, beyond, gap):
    source = drawing(line(0, 1000), *beyond)
    lon, lat = beyond[-1]["geometry"]["coordinates"][-1]
    for flags in (("--from", typed(0), "--to", f"{lat},{lon}"), ()):
        route, err = new(source, *flags)
        assert route is None
        assert gap in err
        assert not flags or f"stopped at 0.00000,{at(1000)[0]:.5f}" in err


def test_nothing_is_bridged_from_a_buffer_stop_or_a_siding(new):
    assert (
        new(drawing(line(0, 1000), line(1020, 2000), mark(1000, railway="buffer_stop")))[0] is None
    )
    assert new(drawing(line(0, 1000, service="siding"), line(1020, 2000)))[0] is None


def test_a_piece_too_short_to_matter_is_passed_over(new):
    route, _ = new(
        drawing(line(0, 1000), line((1000, 1), 1001), line((0, 900), (50, 900))),
        *ends((0,), (900,)),
    )
    assert route.track.length_m == approx(900, abs=0.1)


def test_the_lines_at_one_vertex_are_limited(new):
    assert "limit of 100 segments" in new(drawing(*(line(0, (900, n * 9)) for n in range(101))))[1]


def test_whole_track_is_preferred_to_a_bridge(new):
    source = drawing(line(0, 500, 1000), line(1100, 1500, 2000), line(500, (1000, 200), 1500))
    route, err = new(source, *ends((0,), (2000,)))
    assert (route.track.length_m, err) == (approx(1000 + 2 * math.hypot(500, 200), abs=0.1), "")


@pytest.mark.parametrize("way", [1, -1])
def test_a_branch_drawn_a_little_off_is_joined_without_a_corner(new, way):
    source = drawing(line(0, 3000), line((1000, 8), (2000, 300)))
    route, err = new(source, *ends(*[(0,), (2000, 300)][::way]))
    assert route.track.length_m == approx(1000 + math.hypot(1000, 300), abs=0.1)
    assert err.count("warning") == err.count("ends 8.0 m from another") == 1
    assert "would have to reverse" in new(source, *ends((3000,), (2000, 300)))[1]


def test_a_diamond_cannot_be_turned_on(new):
    flags = "--from=-34.2,144.3", "--to=-34.1936894,144.3434004"
    route, err = new(CASES / "diamond.json", *flags)
    assert route is None
    assert "stopped at -34.20000,144.32170, where the tracks meet but only cross" in err
    assert new(CASES / "diamond.json", flags[0], "--to=-34.2,144.3434004")[1] == ""


@pytest.mark.parametrize(
    ("aside_m", "marks", "turns", "message"),
    [
        (110, [mark(1000, railway="railway_crossing")], False, "diamond"),
        (110, [mark(1000, railway="switch")], True, ""),
        (110, [], True, "check that there is a slip"),
        (500, [], False, "diamond"),
    ],
)
def test_tracks_that_cross_may_have_slips(new, aside_m, marks, turns, message):
    source = drawing(line(0, 1000, 2000), line((0, -aside_m), 1000, (2000, aside_m)), *marks)
    route, err = new(source, *ends((0,), (2000, aside_m)))
    assert (route is not None) == turns
    assert message in err if message else err == ""


def junction(*navigabilities):
    relations = [
        {"geometry": None, "properties": {"navigability": each, "netelementA": "a",
         "positionOnA": 1, "netelementB": "c", "positionOnB": 0}}
        for each in navigabilities
    ]  # fmt: skip
    lines = line(0, 1000, id="a"), line(1000, 2000, id="b"), line(1000, (2000, 200), id="c")
    return drawing(*lines, *relations)


@pytest.mark.parametrize(
    ("navigabilities", "out", "back"),
    [
        (["both"], True, True),
        (["AB"], True, False),
        (["BA"], False, True),
        (["none"], False, False),
        (["both", "none"], False, False),
    ],
)
def test_netrelations_say_which_moves_exist(new, navigabilities, out, back):
    source = junction(*navigabilities)
    assert (new(source, *ends((0,), (2000, 200)))[0] is not None) == out
    assert (new(source, *ends((2000, 200), (0,)))[0] is not None) == back
    assert "no netrelation allows" in new(source, *ends((0,), (2000,)))[1]


def test_no_route_through_a_real_network_breaks_its_netrelations(shared_data):
    data = (shared_data / "train-runs/network_airport.geojson").read_bytes()
    moves = {"both": set(), "none": set()}
    for feature in json.loads(data)["features"]:
        if "navigability" in (about := feature["properties"]):
            moves[about["navigability"]].add(
                frozenset((about["netelementA"], about["netelementB"]))
            )
    network = Network(read_survey(data, "airport", {}), "airport")
    asked = (4.54025165, 50.89278535), (4.43639318, 50.90315438)
    pairs = random.Random(1).sample(list(permutations(network.loose_ends(), 2)), 10)
    found = []
    for spots in (asked, *pairs):
        try:
            ids = [leg.pieces[0][0]["id"] for leg in find_path(network, spots, False, [])]
        except InputError:
            continue
        found.append(spots)
        assert {frozenset(p) for p in pairwise(ids) if p[0] != p[1]} <= moves["both"] - moves[
            "none"
        ]
    assert found[0] == asked
    assert len(found) > 2


@pytest.mark.parametrize(
    "other",
    [{"railway": "tram"}, {"railway": "narrow_gauge"}, {"railway": "rail", "gauge": "1067"}],
)
def test_a_train_keeps_to_its_own_kind_of_railway(new, other):
    main = {"railway": "rail", "gauge": "1435"}
    short_cut = line(1000, 3000, **other)
    source = drawing(line(0, 1000, (2000, 400), 3000, 4000, **main), short_cut)
    length_m = new(source, *ends((0,), (4000,)))[0].track.length_m
    assert length_m == approx(2000 + 2 * math.hypot(1000, 400), abs=0.1)
    broken = drawing(line(0, 1000, **main), short_cut, line(3000, 4000, **main))
    assert "differ in gauge or kind" in new(broken, *ends((0,), (4000,)))[1]


def test_dual_gauge_does_not_change_a_trains_gauge(new):
    gauges = {0: "1435", 1000: "1435;1067", 2000: "1067"}
    source = drawing(*(line(m, m + 1000, railway="rail", gauge=g) for m, g in gauges.items()))
    assert new(source, *ends((0,), (2000,)))[0].track.length_m == approx(2000, abs=0.1)
    assert new(source, *ends((0,), (3000,)))[0] is None


def test_a_tram_train_is_asked_for(new):
    source = drawing(line(0, 1000, railway="rail"), line(1000, 2000, railway="tram"))
    route, err = new(source, *ends((0,), (2000,)), "--where", "railway=rail,tram")
    assert route.track.length_m == approx(2000, abs=0.1)
    assert "km 1.000" in err


@pytest.mark.parametrize("aside_m", [5, 400])
def test_via_chooses_the_line_or_the_very_track(new, aside_m):
    loop = line(1000, (1800, aside_m), (2200, aside_m), 3000)
    source = drawing(line(0, 1000, 3000, 4000), loop)
    route, _ = new(source, *ends((0,), (4000,)), "--via", typed(2000, aside_m))
    assert route.track.vertices[:, 1].max() == approx(at(0, aside_m)[1], abs=1e-7)
    assert route.track.length_m == approx(2400 + 2 * math.hypot(800, aside_m), abs=0.1)


def test_vias_are_passed_in_order_without_reversing(new):
    source, flags = drawing(line(0, 4000)), ends((0,), (4000,))
    route, _ = new(source, *flags, "--via", typed(1000), "--via", typed(3000))
    assert route.track.length_m == approx(4000, abs=0.1)
    assert (
        "no path joins --via" in new(source, *flags, "--via", typed(3000), "--via", typed(1000))[1]
    )
    assert "needs --from" in new(source, "--via", typed(1000))[1]


@pytest.mark.parametrize(
    "corners",
    [
        [0, 500, 1000, 500, 1000, 1500, 2000],
        [0, 250, 500, 750, 1000, (400, 3), (650, 3), (900, 3), 1500, 2000],
        [0, 1000, (1000, 300), 1000, 2000],
        [0, 1200, 1000, 2000],
    ],
    ids=["twice", "pieces that overlap", "a spur", "out of order"],
)
def test_retraced_vertices_are_removed(new, corners):
    route, err = new(drawing(line(*corners)))
    assert route.track.length_m == approx(2000, abs=0.5)
    assert err.count("warning") == err.count("retraced itself") > 0


@pytest.mark.parametrize(
    ("corners", "length_m"),
    [
        ([0, 1000, 2000, 3000, 2000, 1500, (700, 600)], 5500),
        ([0, 1000, 2000, 3000, 2000, 1000], 5000),
        ([0, 3000, 0], 6000),
        ([0, 1000, (200, 150), (1200, 150)], 2814),
    ],
    ids=["on to a branch", "part way back", "all the way back", "a zig zag"],
)
def test_a_real_reversal_stays_and_is_named(new, corners, length_m):
    route, err = new(drawing(line(*corners)))
    assert route.track.length_m == approx(length_m, abs=0.5)
    assert "the line reverses at km" in err


def test_a_balloon_loop_is_no_reversal(new):
    circle = [(1500 + 200 * math.cos(a / 10), 200 * math.sin(a / 10)) for a in range(-19, 20)]
    assert new(line_json([at(*c) for c in [(0,), (1000,), *circle, (1000,), (500,)]]))[1] == ""


def test_speeds_come_from_the_pieces_and_the_lower_holds_over_a_gap(new):
    pieces = line(0, 1000, V_MAX=160.0), line(1100, 2000, V_MAX="90"), line(2000, 3000, V_MAX=None)
    route, err = new(drawing(*pieces))
    assert speeds(route) == [(0, 160), (1000, 90)]
    assert route.speeds[-1].to_m == 2000
    assert "speeds.csv is from 'V_MAX', read as km/h" in err


def test_the_lower_speed_holds_on_a_piece_drawn_twice(new):
    route, _ = new(drawing(line(0, 1000, vmax=160), line(1000, 0, vmax=60)))
    assert speeds(route) == [(0, 60)]


@pytest.mark.parametrize(
    ("tags", "flags", "kmh"),
    [
        ({"speed_mph": 50}, (), 80),
        ({"speed_kmh": 161}, ("--units", "mph"), 161),
        ({"PASSNGR": 50}, ("--speed-field", "passngr", "--units", "mph"), 80),
    ],
)
def test_a_speeds_unit_is_its_fields_or_the_routes(new, tags, flags, kmh):
    route, _ = new(drawing(line(0, 1000, **tags)), *flags)
    assert (speeds(route), route.units) == ([(0, kmh)], "mph")


def test_attributes_choose_the_pieces(new):
    source = drawing(line(0, 1000, code=570.0), line((0, 900), (3000, 900), code=420.0))
    assert new(source, "--where", "CODE=420")[0].track.length_m == approx(3000, abs=0.1)
    assert "some have '420', '570'" in new(source, "--where", "code=1")[1]
    assert "no attribute 'line'; they have 'code'" in new(source, "--where", "line=1")[1]
    assert "no attribute 'v'" in new(source, "--where", "code=420", "--speed-field", "v")[1]
