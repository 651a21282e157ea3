import json
import random

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from support.route import line_json, lon_at, route_command, zipped

from cabunit.formats.routes import geojson
from cabunit.formats.routes.load import load_route
from cabunit.route.geometry import nearest_places

A, B, C = ([lon_at(km), 0] for km in (0, 1, 3))
KML = (
    '<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><LineString><coordinates>\n'
    f"{A[0]},0,5 {B[0]}, 0,5\n{C[0]},0,5</coordinates></LineString></Placemark></kml>"
)


def gpx(outer, inner):
    points = "".join(f'<{inner} lon="{lon}" lat="{lat}"/>' for lon, lat in (A, B, C))
    return f"<gpx><{outer}>{points}</{outer}></gpx>"


def lines_json(*lines):
    return json.dumps({"type": "MultiLineString", "coordinates": lines})


@pytest.mark.parametrize(
    "source",
    [
        line_json([A, B, B, C]),
        line_json([A, B, C]).encode("utf-16"),
        lines_json([B, C], [[B[0], 0.000005], A]),
        KML,
        zipped({"doc.kml": KML}),
        gpx("trk", "trkpt"),
        gpx("rte", "rtept"),
    ],
    ids=["geojson", "utf-16", "pieces", "kml", "kmz", "gpx-track", "gpx-route"],
)
def test_each_format_gives_the_same_line(new, source):
    route, err = new(source, "--name", 'The "A" line', "--units", "mph")
    assert (route.name, route.units, err) == ('The "A" line', "mph", "")
    assert route.track.length_m == approx(3000, abs=0.1)
    assert route.track.vertices[0].tolist() == A


def test_a_kml_file_is_a_bare_centreline(tmp_path):
    (tmp_path / "a.kml").write_text(KML)
    assert load_route(str(tmp_path / "a.kml")).track.length_m == approx(3000, abs=0.1)


def test_a_line_can_be_cut_south_of_the_equator(new):
    route, _ = new(line_json([A, C]), "--from", f"-0.001,{lon_at(2.5)}", "--to", f"0, {lon_at(1)}")
    assert route.track.vertices[:, 0].tolist() == approx([lon_at(2.5), lon_at(1)], abs=1e-6)


def test_an_existing_folder_is_left_alone(tmp_path, capsys):
    (tmp_path / "a.kml").write_text(KML)
    status, _, err = route_command(capsys, "new", tmp_path / "a.kml", tmp_path)
    assert (status, [path.name for path in tmp_path.iterdir()]) == (2, ["a.kml"])
    assert "already exists" in err


UTM = [[500_000, 0], [500_000, 9996]]  # zone 32's central meridian is 9 E, drawn at 0.9996


def test_grid_coordinates_need_a_crs(new):
    assert "are not degrees; name their CRS" in new(line_json(UTM))[1]
    assert "is not known" in new(line_json(UTM), "--crs", "EPSG:1")[1]
    assert "look like degrees" in new(line_json([A, C]), "--crs", "32632")[1]
    assert "outside the area" in new(line_json([p[::-1] for p in UTM]), "--crs", "2056")[1]
    track = new(line_json(UTM), "--crs", "EPSG:32632")[0].track
    assert (*track.vertices[0], track.length_m) == approx((9, 0, 10_000), abs=0.02)


def test_a_crs_named_in_the_file_is_used(new):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    assert new(line_json(UTM, crs=crs))[0].track.length_m == approx(10_000, abs=0.02)


@pytest.mark.parametrize(
    ("lat", "lon", "flags", "message", "put_right"),
    [
        (-30.6, 130.4, (), "have been put right", True),
        (51.5, -0.2, (), "far from any railway", False),
        (41.6, -87.0, (), "far from any railway", False),
        (51.5, -0.2, ("--swap",), "", True),
    ],
)
def test_swapped_coordinates_are_spotted(new, lat, lon, flags, message, put_right):
    route, err = new(line_json([[lat, lon], [lat, lon + 0.1]]), *flags)
    assert message in err
    assert route.track.vertices[0].tolist() == ([lon, lat] if put_right else [lat, lon])


def test_too_many_vertices_are_refused(new, monkeypatch):
    monkeypatch.setattr(geojson, "MAX_VERTICES", 2)
    assert "more than the limit of 2 vertices" in new(line_json([A, B, C]))[1]


def overpass():
    """A main line from node 1 to 5, a branch that leaves eastwards at 2, and a road."""

    def node(number, km, lat=0.0, **tags):
        return {"type": "node", "id": number, "lon": lon_at(km), "lat": lat, "tags": tags}

    def way(nodes, **tags):
        return {"type": "way", "nodes": nodes, "tags": {"railway": "rail", **tags}}

    signal = {"railway": "signal", "railway:signal:direction": "forward", "ref": "=A"}
    elements = [
        node(1, 0, railway="buffer_stop"),
        node(2, 1, **signal),
        node(3, 2, railway="level_crossing", name="Mill Lane"),
        node(4, 3, **signal, **{"railway:signal:main": "x"}),
        node(7, 3.5, **signal, **{"railway:signal:distant": "x"}),
        node(5, 4),
        node(6, 4, 0.005),
        way([1, 2, 3], maxspeed="100"),
        way([5, 7, 4, 3], **{"maxspeed": "50 mph", "maxspeed:forward": "60"}),
        way([2, 6]),
        {"type": "way", "nodes": [5, 6], "tags": {"highway": "track"}},
    ]
    return json.dumps({"elements": elements})


def test_a_path_through_openstreetmap_brings_its_tags(new):
    route, err = new(overpass(), "--from", "0,10", "--to", f"0,{lon_at(4)}")
    assert route.track.length_m == approx(4000, abs=0.1)
    assert [(s.from_m, round(s.speed_mps * 3.6), s.direction) for s in route.speeds] == [
        (0, 100, None),
        (2000, 80, 1),
        (2000, 60, -1),
    ]
    signals = [(s.name, s.along_m, s.direction) for s in route.signals]
    assert signals == [("=A", 1000, 1), ("=A (2)", 3000, -1)]
    assert [(c.name, c.along_m) for c in route.crossings] == [("Mill Lane", 2000)]
    assert [(stop.along_m, stop.direction) for stop in route.buffer_stops] == [(0, -1)]
    assert "approach_m and island_m in crossings.csv are assumed" in err


def test_reversing_a_path_turns_its_signals_round(new):
    route, _ = new(overpass(), "--from", "0,10", "--to", f"0,{lon_at(4)}", "--reverse")
    assert [(s.along_m, s.direction) for s in route.signals] == [(1000, 1), (3000, -1)]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "give the route's ends, as in --from"),
        (("--from", f"0.005,{lon_at(4)}", "--to", f"0,{lon_at(4)}"), "a gap or a reversal"),
        (("--from", "10,0", "--to", "0,10"), "latitude and longitude are swapped"),
        (("--from", "0,10", "--to", "0,10"), "no path joins"),
        (("--from", "0,10"), "go together"),
    ],
)
def test_a_network_needs_two_points_that_a_train_can_run_between(new, flags, message):
    route, err = new(overpass(), *flags)
    assert route is None
    assert message in err


def log_of(kms, spike_at=None):
    noise = random.Random(1)
    rows = [
        f"{1_700_000_000 + t},{noise.gauss(0, 2e-5) + (0.003 if t == spike_at else 0):.7f},"
        f"{lon_at(km) + noise.gauss(0, 2e-5):.7f}"
        for t, km in enumerate(kms)
    ]
    return "\n".join(["time,lat,lon", *rows])


def test_a_log_loses_its_stands_and_its_spikes(new):
    kms = [0] * 200 + [n * 0.02 for n in range(100)] + [2] * 200 + [2 + n * 0.02 for n in range(51)]
    route, err = new(log_of(kms, spike_at=250))
    assert route.track.length_m == approx(3000, rel=0.01)
    assert np.abs(route.track.vertices[:, 1]).max() < 1e-4
    assert "2 jump(s)" in err


@pytest.mark.parametrize(
    ("kms", "message"),
    [([3 - abs(n) * 0.03 for n in range(-100, 70)], "turns back"), ([0] * 50, "did not move")],
)
def test_a_log_must_be_one_run(new, kms, message):
    assert message in new(log_of(kms))[1]


@pytest.mark.parametrize(
    ("file", "km"),
    [
        ("gwml-paddington-bristol", 190.415),
        ("michigan-porter-kalamazoo", 156.133),
        ("tar-port-augusta-pimba", 180.374),
    ],
)
def test_real_centrelines_keep_their_published_lengths(new, shared_data, file, km):
    route, err = new(shared_data / f"routes/{file}.geojson")
    assert (route.track.length_m / 1000, err) == (approx(km, abs=0.001), "")


@pytest.mark.parametrize(
    ("file", "start", "finish", "crow_km", "crossings"),
    [
        ("overpass-sankt-poelten.json", "48.208,15.624", "48.21754,15.34025", 21.1, 0),
        ("overpass-turbo-ventimiglia-albenga.geojson", "43.799,7.701", "44.061,8.225", 51.2, 2),
    ],
)
def test_real_networks_give_a_path(new, shared_data, file, start, finish, crow_km, crossings):
    route, _ = new(shared_data / "routes" / file, "--from", start, "--to", finish)
    assert crow_km < route.track.length_m / 1000 < crow_km * 1.15
    covered_m = sum(s.to_m - s.from_m for s in route.speeds if s.direction != -1)
    assert covered_m > 0.95 * route.track.length_m
    assert len(route.crossings) == crossings


def test_a_real_run_draws_its_own_track(new, shared_data):
    route, _ = new(shared_data / "train-runs/run_28876.csv")
    real = load_route(str(shared_data / "train-runs/run_28876.centreline.geojson")).track
    places = nearest_places(real, route.track.vertices)
    assert max(aside_m for _, aside_m in places) < 5
    assert route.track.length_m == approx(5614 - 77, abs=20)
