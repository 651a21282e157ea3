import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.route import LOOPS, SAMPLE, SIGNALS, SPEEDS, line_json, make_folder, route_command

from cabunit.errors import InputError
from cabunit.formats.routes.config import Config
from cabunit.formats.routes.drawing.svg import Labels
from cabunit.formats.routes.load import load_route, route_from_sources, shipped_routes

DOCS = Path(__file__).resolve().parents[3] / "docs"


@pytest.mark.parametrize("name", shipped_routes())
def test_shipped_routes_are_illustrative_and_have_no_warning(capsys, name):
    status, out, err = route_command(capsys, "check", name)
    assert (status, err) == (0, "")
    assert "(illustrative)" in out


def test_shipped_routes_hold_what_the_demos_need():
    nullarbor, western, prairie = map(load_route, ("nullarbor", "great-western", "prairie"))
    assert all(sum(a.direction == way for a in nullarbor.approaches) >= 6 for way in (1, -1))
    cook = nullarbor.approaches[0]
    assert (cook.label, cook.zone_start_m - nullarbor.demo_start_m) == ("COOK WEST END", 200)
    assert max(limit.speed_mps for limit in western.speeds) == pytest.approx(55.88)
    assert western.buffer_stops[0].along_m - western.demo_start_m == pytest.approx(12_000, abs=5)
    assert prairie.crossings[23].along_m - prairie.crossings[0].along_m < 20 * 1609.344


def test_every_problem_is_reported_at_once_with_file_and_row(tmp_path, capsys):
    folder = make_folder(
        tmp_path,
        'units = "km/h"\nshunt_sped = 10',
        speeds=SPEEDS + "0,10,100\n9,20,80\n25,40,60\n30,28,50",
        signals=SIGNALS + "A,1,increasing\na,2,increasing\nB,99,up",
        loops=LOOPS + "X,W,10,9.9,3,5\nY,W,11,10.9,4,6\nZ,W,30,31,23,25\nQ,FAR NORTH WEST,9,9,2,4",
        gradients="from_km,to_km,permille\n0,40,steep\n50,60,1",
        crossings="name,km,approach_m,island_m\nX,5,20,30",
    )
    status, out, err = route_command(capsys, "check", folder)
    assert (status, out) == (2, "")
    for expected in [
        "error: route.toml, line 2: shunt_sped is not a known key",
        "error: speeds.csv, row 3: overlaps row 2 from km 9.00 to km 10.00",
        "warning: speeds.csv, row 4: the gap from km 20.00 to km 25.00",
        "error: speeds.csv, row 5: from is beyond to",
        "error: signals.csv, row 3: duplicate name 'a', also in row 2",
        "error: signals.csv, row 4: km '99' is off the track, which runs from km 0.00 to km 40.00",
        "error: signals.csv, row 4: direction 'up' must be increasing or decreasing",
        "error: loops.csv, row 3: its zone overlaps that of X W END in row 2",
        "error: loops.csv, row 4: the MLI is beyond the points",
        "error: loops.csv, row 5: end 'FAR NORTH WEST' is longer than the 12 bytes",
        "error: gradients.csv, row 2: permille 'steep' is not a number",
        "error: gradients.csv, row 3: this stretch is off the track",
        "error: crossings.csv, row 2: island_m must be less than approach_m",
    ]:
        assert expected in err.replace(folder + "/", "")


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("11,13,", "starts 9.00 km from the points; ANPR 749 has 5 to 8 km"),
        ("12,15,", "is 3.00 km long; ANPR 749 has 2 km"),
        ("12,16,ESS-08-02", "ends 4.00 km from the points; ESS-08-02 has 2 km"),
        ("16,18,ess", "is 2.00 km long; ESS-08-02 has 3 to 6 km"),
        ("17.5,19.5,", "too near its MLI: it ends 480 m out"),
    ],
)
def test_zones_are_held_against_the_standards_and_the_train(tmp_path, capsys, row, warning):
    folder = make_folder(tmp_path, loops=LOOPS[:-1] + ",practice\nA,W,20,19.98," + row)
    status, _, err = route_command(capsys, "check", folder)
    assert status == 0
    assert re.search(rf"warning: .*loops.csv, row 2: the zone .*{warning}", err)


def test_a_low_line_speed_makes_room_to_stop(tmp_path, capsys):
    folder = make_folder(tmp_path, loops=LOOPS + "A,W,20,20,17.5,19.5", speeds=SPEEDS + "0,40,15")
    assert "too near" not in route_command(capsys, "check", folder)[2]


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"speed": SPEEDS}, "speed.csv: not read; save it as speeds.csv"),
        ({"speeds": SPEEDS + "0,45,80"}, "row 2: this stretch runs off the track"),
        ({"speeds": SPEEDS + "0,30,80"}, "row 2: the gap from km 30.00 to km 40.00"),
        ({"speeds": SPEEDS + "0,40,80", "toml": ""}, "read as km/h"),
        ({"speeds": SPEEDS[:-1] + ",direction\n0,40,80,increasing"}, "for decreasing travel"),
        ({"signals": SIGNALS[:-1] + ",beacons_m\nS,9,increasing,300"}, "first read 300 m out"),
        ({"signals": (SIGNALS + "Łódź,1,increasing").encode("cp1250")}, "Western European"),
        ({"posts": "km,lat,lon\n1,0,10.1\n2,1,10.2"}, "row 3: left out"),
    ],
)
def test_doubtful_input_is_usable_with_a_warning(tmp_path, capsys, tables, warning):
    status, _, err = route_command(capsys, "check", make_folder(tmp_path, **tables))
    assert status == 0
    assert warning in err


@pytest.mark.parametrize(
    ("track", "message"),
    [
        (line_json([[-30.6, 130.4], [-30.6, 130.5]]), "swapped"),
        (line_json([[526_000, 181_000], [527_000, 181_000]]), "--crs"),
        (line_json([[1, 1], [1, 1]]), "two different vertices"),
        (line_json([]), "two different vertices"),
        (line_json([[1, 1], [1]]), "pairs of numbers"),
        (line_json([[1, 1], [1, None]]), "vertex 2"),
        ('{"type": "Point", "coordinates": [1, 1]}', "needs one LineString"),
        ('{"type":\n', "line 2: broken JSON"),
    ],
)
def test_a_broken_track_is_named_and_the_tables_are_still_checked(tmp_path, capsys, track, message):
    folder = make_folder(tmp_path, signals=SIGNALS + "S,x,increasing")
    Path(folder, "track.geojson").write_text(track)
    status, _, err = route_command(capsys, "check", folder)
    assert status == 2
    assert message in err
    assert "signals.csv, row 2" in err


SOURCES = {path.name: path.read_bytes() for path in sorted(SAMPLE.iterdir())}
JUNK = [b"", b"0", b"-1", b"1e300", b"999", b"nan", b",", b'"', b"\n", b"[]", b"null", b"1m 2ch"]


@given(st.sampled_from(list(SOURCES)), st.integers(0, 999), st.sampled_from(JUNK))
def test_a_damaged_file_gives_a_route_or_a_message_naming_a_file(file, pick, junk):
    words = list(re.finditer(rb"[\w.]+", SOURCES[file]))
    start, end = words[pick % len(words)].span()
    try:
        outcome = route_from_sources(
            SOURCES | {file: SOURCES[file][:start] + junk + SOURCES[file][end:]}
        ).sources
    except InputError as error:
        outcome = str(error)
    assert any(name in outcome for name in SOURCES)


def test_an_export_has_every_item_in_posted_terms(capsys):
    features = json.loads(route_command(capsys, "export", "nullarbor")[1])["features"]
    about = [feature["properties"] for feature in features]
    assert sum(item["kind"] == "zone" for item in about) == 14
    points = next(item for item in about if item["kind"] == "points")
    assert (points["name"], points["km"], points["direction"]) == ("COOK", 824.325, "decreasing")
    gradient = next(item for item in about if item.get("from_km") == 566)
    assert (gradient["to_km"], gradient["permille"]) == (580, -2)


def test_an_export_serves_as_the_drawn_zones(tmp_path, capsys):
    before = load_route("nullarbor")
    zones = route_command(capsys, "export", "nullarbor")[1].encode()
    after = route_from_sources({**before.sources, "zones.geojson": zones})
    for old, new in zip(before.approaches, after.approaches, strict=True):
        edges_m = old.zone_start_m, old.zone_end_m
        assert (new.zone_start_m, new.zone_end_m) == pytest.approx(edges_m, abs=0.5)


def test_the_drawing_needs_no_network_and_keeps_names_as_text(tmp_path, capsys):
    folder = make_folder(tmp_path, 'name = "<b>&"', signals=SIGNALS + "<script>,5,increasing")
    drawing = route_command(capsys, "show", folder)[1]
    texts = set(ElementTree.fromstring(drawing).itertext())
    assert {"<b>&", "<script>", "<script>, km 5.00"} <= texts
    assert re.findall(r"https?://[^\"]*", drawing) == ["http://www.w3.org/2000/svg"]


def test_a_drawing_replaces_a_file_only_when_forced(tmp_path, capsys):
    page = tmp_path / "a.html"
    page.write_text("mine")
    assert route_command(capsys, "show", SAMPLE, "-o", page)[0] == 2
    assert page.read_text() == "mine"
    assert route_command(capsys, "show", SAMPLE, "-o", page, "--force")[0] == 0
    assert "MÜLLER WEST END" in page.read_text(encoding="utf-8")


def test_the_reference_lists_every_setting():
    page = (DOCS / "routes.md").read_text(encoding="utf-8")
    assert [key for key in Config.__struct_fields__ if f"| `{key}` |" not in page] == []


def test_a_newcomer_can_follow_the_authors_page(shared_data, tmp_path):
    page = (DOCS / "route-authors.md").read_text(encoding="utf-8")
    shutil.copy(shared_data / "routes/gwml-paddington-bristol.geojson", tmp_path)
    tables = iter(["speeds.csv", "signals.csv"])
    outputs = []
    for kind, block in re.findall(r"```(csv|sh)\n(.*?)```", page, re.DOTALL):
        if kind == "csv":
            (tmp_path / "gwml" / next(tables)).write_text(block)
        for line in block.splitlines() if kind == "sh" else ():
            command = [sys.executable, "-m", *line.split()]
            if "route" in command:
                outputs.append(subprocess.check_output(command, cwd=tmp_path, text=True))
    assert "Usable, with 0 warnings" in outputs[1]
    assert all(line in page for line in (outputs[0] + outputs[1]).splitlines())


def test_every_command_says_what_it_guessed_or_left_unread(tmp_path):
    loops = (LOOPS + "Łódź,West,10,9.98,3,5\n").encode("cp1250")
    folder = make_folder(tmp_path, loops=loops, signal=SIGNALS, speeds=SPEEDS + "0,5,80\n")
    command = [sys.executable, "-m", "cabunit", "route", "export", folder]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    code_page, unread = done.stderr.splitlines()  # the gap in the speeds is for `route check`
    assert "loops.csv, row 2: '£ódŸ' was read as Western European text" in code_page
    assert "signal.csv: not read; save it as signals.csv" in unread


def test_labels_of_wide_capitals_do_not_touch():
    # In 11 px DejaVu Sans these are 118 and 56 px wide, so their middles need 87 px.
    labels = Labels()
    assert labels.place(500, [0], "MUNGALA WEST END")
    assert not labels.place(585, [0], "MUNGALA")
