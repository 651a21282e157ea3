import json
import shutil

import pytest
from pytest import approx  # noqa: PT013
from support.route import LOOPS, M_PER_DEGREE, SAMPLE, SIGNALS, SPEEDS, lon_at, make_folder

from cabunit.errors import InputError
from cabunit.formats.routes.config import Config
from cabunit.formats.routes.load import load_route, route_from_sources
from cabunit.route.model import Direction, Practice, Settings

COOK = LOOPS + "Cook,West End,10,9.98,3,5\n"


def test_the_version_1_sample_opens():
    route = load_route(str(SAMPLE))
    west, east = route.approaches
    assert (route.name, west.label, east.practice) == (
        "Süd line",
        "MÜLLER WEST END",
        Practice.ESS_08_02,
    )
    assert route.track.length_m == approx(0.27 * M_PER_DEGREE)
    assert (west.points_m, route.demo_start_m) == approx((10_250, 1500), abs=0.1)
    assert (west.turnout_mps, west.loop_length_m, east.release_s) == approx((35 / 3.6, 1850, 90))
    assert (route.settings.confirm_from_s, route.settings.shunt_mps) == approx((0, 25 / 3.6))
    assert [limit.direction for limit in route.speeds] == [None, 1, -1]
    signal = route.signals[1]
    assert (signal.beacons_m, signal.loop_m, signal.overlap_m) == ((4000, 250), 1200, 100)
    assert (signal.release_mps, signal.turnout_mps) == approx((15 / 3.6, 40 / 3.6))
    assert route.restrictions[0].speed_mps == approx(40 / 3.6)
    assert [gradient.permille for gradient in route.gradients] == [2.5, -1.25]
    assert route.buffer_stops[0].along_m == approx(30_000, abs=0.1)
    assert [(c.name, c.approach_m, c.island_m) for c in route.crossings] == [
        ("Café Road", 1100, 18),
        ("Mill Lane", 1250, 20),
    ]


def test_a_route_is_rebuilt_from_its_sources_after_its_folder_has_gone(tmp_path):
    folder = make_folder(tmp_path, loops=COOK, signals=SIGNALS + "S,12,increasing")
    route = load_route(folder)
    shutil.rmtree(folder)
    again = route_from_sources(route.sources)
    assert (again.name, again.signals) == ("line", route.signals)
    assert again.approaches[0].zone.polygon == route.approaches[0].zone.polygon


def test_a_bare_centreline_is_a_route(tmp_path):
    route = load_route(make_folder(tmp_path) + "/track.geojson")
    assert (route.name, route.speeds, route.settings) == ("track", (), Settings())
    assert route.track.length_m == approx(40_000)


def test_minimal_tables_load_with_items_at_the_very_ends(tmp_path):
    route = load_route(
        make_folder(
            tmp_path,
            loops=LOOPS + "A,WEST,6,6,-1,1",
            speeds=SPEEDS + "0,40.01,100",
            signals=SIGNALS + "S1,0,increasing\nS2,40.01,decreasing",
            crossings="name,km,approach_m,island_m\nX,0.1,1100,20",
        )
    )
    assert [signal.along_m for signal in route.signals] == approx([0, 40_000])
    loop = route.approaches[0]
    assert (loop.zone_start_m, loop.release_s, loop.loop_length_m) == (0, 120, None)


def test_both_ends_of_a_loop_share_a_name_and_give_its_length(tmp_path):
    loops = COOK + "COOK,EAST,12,12.02,19,17"
    west, east = load_route(make_folder(tmp_path, loops=loops)).approaches
    assert (west.label, west.direction, west.loop_length_m) == ("COOK WEST END", 1, 2000)
    assert (east.name, east.direction) == ("Cook", Direction.DECREASING)


def test_a_zone_is_the_corridor_between_its_edges(tmp_path):
    zone = load_route(make_folder(tmp_path, loops=COOK)).approaches[0].zone
    inside = [zone.contains(lon_at(km), 0) for km in (2.999, 3.001, 4.999, 5.001)]
    assert inside == [False, True, True, False]
    degrees_per_m = 1 / 110_574  # of latitude, at the equator
    assert [zone.contains(lon_at(4), m * degrees_per_m) for m in (59, 61)] == [True, False]


def drawn(from_km, to_km, south=-0.004, name="cook"):
    west, east = lon_at(from_km), lon_at(to_km)
    ring = [[west, south], [east, south], [east, 0.004], [west, 0.004], [west, south]]
    geometry = {"type": "MultiPolygon", "coordinates": [[ring]]}
    properties = {"Name": name, "END": "west"}
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})


@pytest.mark.parametrize(
    ("loops", "edges_km"), [(COOK, (2.5, 4.25)), (LOOPS + "Cook,West,10,10.1,17,15", (18, 15.5))]
)
def test_a_drawn_polygon_replaces_the_zone_and_its_edges(tmp_path, loops, edges_km):
    loop = load_route(make_folder(tmp_path, loops=loops, zones=drawn(*edges_km))).approaches[0]
    assert (loop.zone_start_m / 1000, loop.zone_end_m / 1000) == approx(edges_km, abs=0.001)
    assert loop.zone.contains(lon_at(sum(edges_km) / 2), 0.003)


@pytest.mark.parametrize(
    ("zones", "message"),
    [
        (drawn(3, 5, south=0.001), "off the track"),
        (drawn(3, 11), "reaches its MLI"),
        (drawn(3, 5, name="Coke"), "loops.csv has no row for 'COKE WEST'"),
    ],
)
def test_a_drawn_polygon_must_fit_its_loop(tmp_path, zones, message):
    with pytest.raises(InputError, match=message):
        load_route(make_folder(tmp_path, loops=COOK, zones=zones))


@pytest.mark.parametrize(
    ("header", "cell", "mps"),
    [("speed", "100", 44.704), ("Speed (km/h)", "90", 25), ("speed", "90 km/h", 25)],
)
def test_a_stated_unit_outranks_the_routes(tmp_path, header, cell, mps):
    folder = make_folder(tmp_path, 'units = "mph"', speeds=f"from_km,to_km,{header}\n0,40,{cell}")
    assert load_route(folder).speeds[0].speed_mps == approx(mps)


def test_names_in_another_code_page_are_read_by_the_encoding_setting(tmp_path):
    signals = (SIGNALS + "Łódź,1,increasing").encode("cp1250")
    folder = make_folder(tmp_path, 'encoding = "cp1250"', signals=signals)
    assert load_route(folder).signals[0].name == "Łódź"


def test_every_setting_can_be_given():
    keys = {key.replace("_speed", "_mps") for key in Config.__struct_fields__}
    assert keys >= set(Settings.__struct_fields__)


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("crossing_status_age_s = 151", "at most 150"),
        ("confirm_from_s = 15", "must be less than confirm_until_s"),
        ('units = "mph"\nshunt_speed = 41', "shunt_speed is above 40 mph"),
        ("version = 2", "needs a newer cabunit"),
        ("demo_start_km = 41", "off the track"),
        ('encoding = "hex"', "is not known"),
    ],
)
def test_settings_are_range_checked(tmp_path, toml, message):
    with pytest.raises(InputError, match=message):
        load_route(make_folder(tmp_path, toml))


def test_an_unknown_route_lists_the_shipped_ones():
    with pytest.raises(InputError, match="great-western, karri, nullarbor, prairie"):
        load_route("nularbor")
