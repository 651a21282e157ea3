"""Each format that `route new` takes, whole, damaged and beyond its limits."""

import bz2
import gzip
import json
import random
import re
import sqlite3
import sys
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import osmium
import pyogrio.raw
import pytest
import shapely
from pytest import approx  # noqa: PT013
from support.route import at, typed, zipped

from cabunit.errors import InputError
from cabunit.files import archive, confined
from cabunit.formats.routes.importing import shapes
from cabunit.formats.routes.importing.new import Wishes, new_route
from cabunit.formats.routes.load import route_from_sources

CASES = Path(__file__).parent / "cases"
NODES = {1: at(0), 2: at(1000), 3: at(3000), 4: at(2000, 300), 5: at(0, 50), 6: at(100, 50)}
SIGNAL = '<tag k="railway" v="signal"/><tag k="railway:signal:direction" v="forward"/>'
RAIL = '<tag k="railway" v="rail"/><tag k="maxspeed" v="100"/>'
OSM = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">'
    + "".join(
        f'<node id="{n}" lon="{lon:.7f}" lat="{lat:.7f}">{SIGNAL * (n == 2)}</node>'
        for n, (lon, lat) in NODES.items()
    )
    + f'<way id="1"><nd ref="2"/><nd ref="1"/>{RAIL}</way>'
    + f'<way id="2"><nd ref="2"/><nd ref="3"/>{RAIL}</way>'
    + f'<way id="3"><nd ref="2"/><nd ref="4"/><nd ref="99"/>{RAIL}</way>'
    + '<way id="4"><nd ref="5"/><nd ref="6"/><tag k="highway" v="path"/></way>'
    + '<relation id="7"><member type="way" ref="4" role="platform"/>'
    + '<member type="way" ref="1" role=""/><member type="way" ref="2" role=""/>'
    + '<tag k="route" v="train"/><tag k="ref" v="S1"/></relation></osm>'
).encode()
GRID = [[(500_000, 0), (500_000, 3998.4)], [(500_000, 3998.4), (500_000, 9996)]]  # 4 km and 6 km


@pytest.fixture(scope="module")
def pbf(tmp_path_factory):
    path = tmp_path_factory.mktemp("osm") / "line.osm.pbf"
    with osmium.SimpleWriter(path) as writer:
        for each in osmium.FileProcessor(osmium.io.FileBuffer(OSM, "osm")):
            writer.add(each)
    return path.read_bytes()


def write_layer(path, layer=None, crs="EPSG:32632"):
    lines = shapely.to_wkb(shapely.linestrings(GRID))
    columns = [np.array([160, 90])], ["V_MAX"]
    pyogrio.raw.write(path, lines, *columns, layer=layer, geometry_type="LineString", crs=crs)
    return path


def assert_is_the_grid_line(route):
    assert (*route.track.vertices[0], route.track.length_m) == approx((9, 0, 10_000), abs=0.02)
    assert [(s.from_m, round(s.speed_mps * 3.6)) for s in route.speeds] == [(0, 160), (4000, 90)]


@pytest.mark.parametrize(
    "pack",
    [bytes, gzip.compress, bz2.compress, lambda data: zipped({"maps/a.osm": data}), None],
    ids=["xml", "gzip", "bzip2", "zip", "pbf"],
)
def test_a_route_relation_runs_in_the_order_of_its_members(new, pbf, pack):
    route, err = new(pack(OSM) if pack else pbf, "--where", "relation=S1")
    assert (*route.track.vertices[0], route.track.length_m) == approx((10, 0, 3000), abs=0.02)
    assert ([(s.along_m, s.direction) for s in route.signals], err) == ([(1000, 1)], "")
    assert round(route.speeds[0].speed_mps * 3.6) == 100
    assert b"OpenStreetMap contributors" in route.sources["track.geojson"]


def test_a_member_of_an_unknown_type_is_named(new):
    route, err = new((CASES / "relation.json").read_text().replace('"way"', '"wya"', 1))
    assert route is None
    assert "'wya'" in err


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"day/run.csv": data})])
def test_a_packed_table_is_told_from_a_packed_log(new, pack):
    points = "lat,lon\n" + "".join(f"{typed(30 * i)}\n" for i in range(60))
    assert new(pack(points.encode()))[0].track.length_m == approx(1770, abs=1)
    log = "time,lat,lon\n" + "".join(
        f"2026-01-14T09:00:{i:02}Z,{typed(30 * i, 900 * (i == 30))}\n" for i in range(60)
    )
    assert new(pack(log.encode()))[0].track.length_m == approx(1770, abs=1)  # without the jump


def test_an_extract_is_a_network(new):
    route, _ = new(OSM, "--from", typed(0), "--to", typed(2000, 300))
    assert route.track.length_m == approx(2044, abs=0.1)
    assert "no route relation is 'S2'; it has 7" in new(OSM, "--where", "relation=S2")[1]
    assert (
        "no line that could be a track"
        in new(OSM.replace(b'"railway"', b'"highway"').replace(b'"train"', b'"bus"'))[1]
    )


def test_an_editors_file_has_new_and_deleted_ways(new):
    edited = re.sub(rb'( id| ref)="(\d)', rb'\1="-\2', OSM)
    route, _ = new(edited.replace(b'<way id="-3"', b'<way action="delete" id="-3"'))
    assert route.track.length_m == approx(3000, abs=0.02)


def test_a_shapefile_is_read_with_its_parts_zipped_or_not(new, tmp_path):
    path = write_layer(tmp_path / "Lignes.shp")
    assert_is_the_grid_line(new(path)[0])
    parts = {f"data/{p.name.upper()}": p.read_bytes() for p in tmp_path.glob("Lignes.*")}
    assert_is_the_grid_line(new(zipped(parts | {"__MACOSX/._LIGNES.SHP": "x"}))[0])
    assert "give its .shp file" in new(path.with_suffix(".dbf"))[1]
    path.with_suffix(".prj").unlink()
    assert "name their CRS" in new(path)[1]


def test_a_geopackage_with_several_layers_needs_one_chosen(new, tmp_path):
    path = write_layer(write_layer(tmp_path / "a.gpkg", "lines"), "roads")
    path = path.rename(tmp_path / "zip:a!b.gpkg")  # GDAL would take this for an archive
    assert "--where layer=NAME: 'lines', 'roads'" in new(path)[1]
    assert_is_the_grid_line(new(path, "--where", "layer=lines")[0])


def test_no_other_file_is_ever_followed(new, tmp_path):
    other = write_layer(tmp_path / "other.gpkg")
    link = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    (tmp_path / "link.shp").write_text(link)
    assert "this XML is not" in new(tmp_path / "link.shp")[1]
    assert "is not a Shapefile" in new(zipped({"link.shp": link}))[1]
    assert "is damaged" in new(b"\0\0\x27\x0a" + link.encode())[1]
    (tmp_path / "a.zip").write_bytes(zipped({"other.gpkg": other.read_bytes()}))
    for path in (f"/vsizip/{tmp_path}/a.zip/other.gpkg", other.as_uri()):
        assert "no such file" in new(Path(path))[1]
    with closing(sqlite3.connect(other)) as database:
        database.execute("CREATE VIRTUAL TABLE words USING fts4(word)")
    assert "has a virtual table" in new(other)[1]


def test_without_the_extra_the_message_says_how_to_install_it(new, pbf, tmp_path, monkeypatch):
    sources = pbf, write_layer(tmp_path / "a.gpkg")
    for library in ("osmium", "pyogrio"):
        (tmp_path / f"{library}.py").write_text("raise ModuleNotFoundError")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    assert all("pip install '.[maps]'" in new(source)[1] for source in sources)


def test_a_layer_that_never_ends_is_stopped(new, tmp_path, monkeypatch):
    monkeypatch.setattr(confined, "LEAST_CPU_S", 1)
    path = write_layer(tmp_path / "a.gpkg", "lines")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "DROP TABLE lines; CREATE VIEW lines AS WITH RECURSIVE n(fid) AS "
            "(SELECT 1 UNION ALL SELECT fid + 1 FROM n) SELECT fid, NULL geom FROM n WHERE fid < 0"
        )
    assert "longer to read than the limit of 1 s" in new(path)[1]


def test_a_pbf_file_cut_short_is_refused(new, pbf):
    assert "damaged or cut short" in new(pbf[:-9])[1]


def shape_rows(name, *corners):
    return "".join(f"{name},{typed(*c)},{n}\n" for n, c in reversed(list(enumerate(corners))))


SHAPES = (
    "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
    + shape_rows("T", *[(m * 100,) for m in range(12)])
    + shape_rows("B", (0, 500), (700, 500))
)
FEED = {
    "shapes.txt": SHAPES,
    "routes.txt": "route_id,route_type\nr,106\nb,3\n",
    "trips.txt": "route_id,trip_id,shape_id\nr,1,T\nb,2,B\n",
}


def test_shapes_that_share_a_main_line_are_one_network(new):
    rows = "".join(shape_rows(f"S{n}", (0,), (500,), (1000,), (2000, n * 100)) for n in range(4))
    feed = SHAPES.partition("\n")[0] + "\n" + "".join(rows.replace("S", f"{n}S") for n in range(60))
    route, err = new(feed, "--from", typed(0), "--to", typed(2000, 300))
    assert (route.track.length_m, err) == (approx(2044, abs=0.1), "")


def test_a_gtfs_feed_gives_the_shapes_of_its_trains(new):
    assert new(zipped(FEED))[0].track.length_m == approx(1100, abs=0.1)
    assert "2 shapes ('B', 'T') with --where shape_id=ID" in new(SHAPES)[1]
    assert new(SHAPES, "--where", "shape_id=B")[0].track.length_m == approx(700, abs=0.1)
    assert "has no shapes.txt" in new(zipped({"stops.txt": ""}))[1]


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("Longitude;Latitude\n9;0\n9;0,0904369\n", ()),
        ("0.0 9.0\r\n0.0904369 9.0\r\n", ()),
        ("Easting,Northing\n500000,0\n500000,9996\n", ("--crs", "32632")),
    ],
)
def test_a_list_of_points_needs_no_times(new, text, flags):
    track = new(text, *flags)[0].track
    assert (*track.vertices[0], track.length_m) == approx((9, 0, 10_000), abs=0.02)


@pytest.mark.parametrize(
    "source",
    [gzip.compress(OSM), bz2.compress(OSM), zipped({"a.osm": OSM}), zipped(FEED)],
    ids=["gzip", "bzip2", "zip", "members together"],
)
def test_expansion_is_limited(new, monkeypatch, source):
    monkeypatch.setattr(archive, "MAX_FILE_BYTES", len(SHAPES) + 10)
    assert "expands beyond the limit" in new(source)[1]


@pytest.mark.parametrize("source", [OSM, SHAPES], ids=["osm", "gtfs"])
def test_vertices_are_limited(new, monkeypatch, source):
    monkeypatch.setattr(shapes, "MAX_VERTICES", 4)
    assert "limit of 4 vertices" in new(source)[1]


def test_openstreetmap_xml_has_the_limits_of_all_xml(new):
    assert "limit of 64 levels" in new(gzip.compress(b"<osm>" + b"<a>" * 70))[1]
    assert "XML entities" in new('<!DOCTYPE osm [<!ENTITY a "b">]><osm>&a;</osm>')[1]


_ODD = [b"", b"-1", b"0", b"1e999", b"nan", b"null", b"[]", b"{}", b'""', b"91", b"9" * 30, b"\xff"]


def damaged(data, chance):
    """Mostly by changing whole values, so that it still parses and the fault gets further in."""
    for _ in range(chance.randint(1, 3)):
        words = list(re.finditer(rb'-?[\d.]+|"[^"]*"', data))
        start, end = chance.choice(words).span() if words else (0, 0)
        if chance.random() < 0.2:
            start = chance.randrange(len(data) + 1)
            end = start + chance.choice((1, 30))
        other = chance.choice(words)[0] if words and chance.random() < 0.6 else chance.choice(_ODD)
        data = data[:start] + other + data[end:]
    return data


ROUNDS = 60
FUZZED = {
    **{p.name: p.read_bytes() for p in sorted(CASES.iterdir()) if p.name != "timed-track.kml"},
    "osm": OSM,
    "feed": zipped(FEED),
    "gzip": gzip.compress(OSM, mtime=0),
    "netrelations": json.dumps({"type": "FeatureCollection", "features": [
        *({"id": n, "geometry": {"type": "LineString", "coordinates": [at(m), at(m + 900)]},
           "properties": {"v_max": 80}} for n, m in enumerate((0, 900))),
        {"geometry": None, "properties": {"navigability": "both", "netelementA": 0,
         "positionOnA": 1, "netelementB": 1, "positionOnB": 0}},
    ]}).encode(),
}  # fmt: skip


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FUZZED)
def test_a_damaged_map_gives_a_route_that_loads_or_a_message(tmp_path, name):
    chance, path, made = random.Random(name), tmp_path / "in", 0
    spots = ((144.3, -34.2), (144.32, -34.2)) if b"144.3" in FUZZED[name] else ()
    for count in range(ROUNDS):
        path.write_bytes(damaged(FUZZED[name], chance) if count else FUZZED[name])
        files = None
        with suppress(InputError):
            wishes = Wishes("a", spots=spots if count % 2 else (), choices={})
            files = new_route(str(path), wishes, lambda _: (), [])
        if files:
            assert route_from_sources(files).track.length_m >= 1
            made += 1
    assert made < ROUNDS
