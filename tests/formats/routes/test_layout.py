"""Each case changes karri so as to break one rule of ESS-08-02, and another just keeps it."""

import json
import re
import shutil
from xml.etree import ElementTree

import pytest
from support.route import route_command

from cabunit.resources import GEODATA_DIR

KARRI = GEODATA_DIR / "routes" / "karri"
BOUNDARY = "EDGE,control_boundary,{0},increasing\nEDGE,control_boundary,{0},decreasing\n"
EDGE_AHEAD = "EDGE,location_ahead,{},increasing\nEDGE,location_ahead,9.9,decreasing\n"
NO_TUART = "signs", r"TUART,.*\n", ""
NO_SIGNALS = "signals", r"MARRI.*\n", ""
MARRI_STOP = "signs", r"\Z", "MARRI,stop,2.0,decreasing\n"
MARRI_YARD = "MARRI,yard_limit,{},decreasing\nMARRI,location_ahead,7,decreasing\n"
FIRST = "FIRST,main_line,{},increasing,,,{},\n"


def column(table, name, row, value):
    return (table, r"\A(.*)", rf"\1,{name}"), (table, f"(?m)^({row}.*)", rf"\g<1>,{value}")


def moved(table, row, from_km, to_km):
    return ((table, f"{row},{from_km}", f"{row},{to_km}"),)


def added(table, rows):
    return ((table, r"\Z", rows),)


# The clause; then the changes, given a figure; the figure that breaks it; one that does not.
CASES = [
    ("2.2.9", lambda km: column("signs", "signed_km", "TUART,yard_limit,5.0", km), 5.01, 5.0),
    ("3.2", lambda km: moved("signs", "TUART,yard_limit", 5.5, km), 5.499, 5.5),
    ("3.2", lambda km: moved("signs", "TUART,location_ahead", 2.6, km), 3.001, 3.0),
    ("3.2", lambda row: [("signs", f"TUART,{row}.*\n", "")], "location_ahead,7.9", None),
    ("3.2", lambda row: [("signs", f"TUART,{row}.*\n", "")], "yard_limit,5.5", None),
    ("3.3", lambda km: moved("signs", "KARRI,location_ahead", 16.2, km), 15.799, 15.8),
    ("3.3", lambda km: moved("signs", "KARRI,shunt_limit", 13.3, km), 13.301, 13.3),
    ("3.5", lambda km: moved("signs", "WANDOO,location_ahead", 14.4, km), 14.801, 14.8),
    ("3.5", lambda km: moved("signs", "WANDOO,shunt_limit", 17.3, km), 17.299, 17.3),
    ("3.4.1", lambda row: [("signs", f"MARRI,{row}.*\n", "")], "begin_tow", None),
    ("3.4.1", lambda row: [("signs", f"MARRI,{row}.*\n", "")], "end_tow", None),
    (
        "3.4.2",
        lambda km: [NO_TUART, *added("signs", BOUNDARY.format(7) + EDGE_AHEAD.format(km))],
        *(5.001, 5.0),
    ),
    ("4.2", lambda km: moved("signs", "WANDOO,location_ahead", 14.4, km), 13.79, 13.8),
    ("2.4.2", lambda m: column("loops", "sighting_m", "KARRI,WEST", m), 799, 800),
    ("2.4.2", lambda m: [("indicators", r"(REPEATER.*)", rf"\g<1>{m}")], 199, 200),
    ("2.4.3", lambda m: column("loops", "sighting_m", "JARRAH,WEST", m), 2499, 2500),
    ("2.4.4", lambda s: column("loops", "release_s", "KARRI,WEST", s), 119, 120),
    ("2.4.4", lambda s: column("indicators", "release_s", "WANDOO A", s), 119, 120),
    ("2.5.1", lambda m: column("loops", "locking_m", "KARRI,WEST", m), 99, 100),
    ("2.5.1", lambda m: column("points", "locking_m", "TINGLE JUNCTION", m), 59, 60),
    ("4.3", lambda row: added("points", row), "EXTRA,19.4,increasing,,\n", None),
    ("4.4", lambda km: moved("loops", "KARRI,WEST,10.800", "10.780", km), 10.499, 10.5),
    ("4.4", lambda km: moved("indicators", "WANDOO A,main_line", 17.85, km), 17.749, 17.75),
    ("4.4.1", lambda km: moved("indicators", "repeater", 19.3, km), 19.701, 19.7),
    (
        "4.5.1",
        lambda how: [("points", "30.5,increasing,siding,hand", how)],
        "30.5,increasing,,motor",
        None,
    ),
    ("4.6", lambda km: moved("indicators", "WANDOO A,main_line", 17.85, km), 15.0, None),
    ("4.6", lambda to: added("indicators", FIRST.format(17, to)), "STOP", "WANDOO A"),
    ("4.7.2", lambda s: column("loops", "release_s", "JARRAH,WEST", s), 89, 90),
    ("4.7.4", lambda km: moved("loops", "23.580", "18.600", km), 19.0, 18.6),
    ("4.8.2", lambda km: added("crossings", f"FARM ROAD,{km},300,10\n"), 7.901, 7.9),
    ("4.8.3", lambda km: added("crossings", f"FARM ROAD,{km},200,10\n"), 10.6, 10.25),
    (
        "4.8.9.1",
        lambda how: [("points", "30.5,increasing,siding,hand", how)],
        "30.5,increasing,,both_ways",
        None,
    ),
    ("4.8.9.2", lambda m: column("points", "detection_m", "TINGLE JUNCTION", m), 1001, 1000),
    ("4.9.2", lambda km: moved("signals", "MARRI 2", 2.0, km), 1.9, 1.96),
    ("4.9.2", lambda km: moved("signs", "MARRI,begin_tow", 2.0, km), 2.2, 2.04),
    ("4.9.2", lambda row: [("signs", f"MARRI,{row}.*\n", "")], "landmark", None),
    ("4.9.3", lambda km: [NO_TUART, *added("signs", MARRI_YARD.format(km))], 3.999, 4.0),
    ("4.9.4", lambda km: moved("signals", "MARRI 1", 2.0, km), 1.501, 1.5),
    ("4.9.5", lambda km: added("signs", f"MARRI,shunt_limit,{km},increasing\n"), 1.501, 1.5),
    (
        "4.10.2.1",
        lambda km: [NO_SIGNALS, MARRI_STOP, *moved("signs", "MARRI,landmark", 4.4, km)],
        *(3.999, 4.0),
    ),
    (
        "4.10.2.2",
        lambda km: [NO_SIGNALS, NO_TUART, MARRI_STOP, *added("signs", MARRI_YARD.format(km))],
        *(3.999, 4.0),
    ),
    (
        "4.10.3",
        lambda sign: [
            ("signs", "TINGLE,stop,31.2,increasing", f"TINGLE,{sign}"),
            ("signs", "TINGLE,shunt.*\n", ""),
            *added("buffer_stops", "name,km\nTINGLE END,31.4\n"),
        ],
        "yard_limit,31.45,decreasing",
        "stop,31.2,increasing",
    ),
    (
        "4.11.2",
        lambda km: [
            NO_TUART,
            *added(
                "signs",
                BOUNDARY.format(km)
                + "EDGE,location_ahead,5,increasing\nEDGE,location_ahead,14,decreasing\n",
            ),
        ],
        *(8.001, 8.0),
    ),
    (
        "4.11.2",
        lambda row: [NO_TUART, *added("signs", f"EDGE,{row}\nEDGE,location_ahead,5,increasing\n")],
        *("control_boundary,7,increasing", None),
    ),
]


@pytest.fixture
def check(tmp_path, capsys):
    def run(changes, *flags):
        folder = tmp_path / "karri"
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(KARRI, folder)
        for table, old, new in changes:
            path = folder / f"{table}.csv"
            text = path.read_text() if path.exists() else ""
            text, count = re.subn(old, new, text)
            assert count, old
            path.write_text(text)
        status, _, err = route_command(capsys, "check", folder, *flags)
        return status, err.splitlines()

    return run


@pytest.mark.parametrize(("clause", "changes", "breaks", "keeps"), CASES, ids=[c[0] for c in CASES])
def test_one_rule_is_broken_and_named(check, clause, changes, breaks, keeps):
    status, (warning,) = check(changes(breaks))
    assert status == 0
    assert re.fullmatch(rf"warning: .*\.csv, row \d+: .* \(ESS-08-02 {clause}\)", warning)
    if keeps is not None:
        assert check(changes(keeps)) == (0, [])


def test_the_trains_service_braking_distance_counts_where_it_is_over_2000_m(check):
    """GW-50 stops from 110 km/h on the level in 2,217 m (ESD-05-03)."""

    def warnings(km, train):
        changes = [("speeds", "0,29,80", "0,4,110,\n4,29,80")]
        changes += moved("signs", "TUART,location_ahead", 2.6, km)
        return check(changes, "--train", train)[1]

    (warning,) = warnings(2.79, "gw50")
    assert "2,210 m from the Yard Limit sign of TUART; gw50 needs 2,217 m" in warning
    assert warnings(2.78, "gw50") == warnings(2.79, "passenger") == []


def test_back_to_back_yard_limits_need_no_location_ahead_or_overlap(check):
    changes = [
        *moved("signs", "WANDOO,yard_limit", 16.8, 13.8),
        *moved("signs", "KARRI,shunt_limit", 13.3, 13.6),
        ("signs", r"(WANDOO,location_ahead,14.4|KARRI,location_ahead,16.2).*\n", ""),
    ]
    assert check(changes) == (0, [])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("WANDOO A,main_line", "WANDOO A,semaphore", "row 2: indicator 'semaphore' must be one of"),
        ("17.85,increasing", "17.85,", "row 2: direction"),
        ("17.85,", "18.1,", "row 2: a train must meet it before it fouls points WANDOO SIDING"),
        ("increasing,WANDOO SIDING", "increasing,WANDOO SIDING + B", "'B' is not in points.csv"),
        ("MILL ROAD,,400", "MAIN ROAD,,400", "row 3: crossing 'MAIN ROAD' is not in crossings.csv"),
        (",,,WANDOO B,", ",,,WANDOO A,", "must be further on, and face the same way"),
        (",,,WANDOO B,", ",,,STOP,", "needs a STOP sign further on"),
        (",,,WANDOO B,", ",,,,", "row 4: this repeater needs next"),
        (",,TINGLE SIDING", ",,", "row 7: this mechanical point indicator needs one set of points"),
        ("TINGLE B,", "tingle a,", "row 6: duplicate name"),
    ],
)
def test_an_indicator_that_could_prove_nothing_is_refused(check, old, new, cause):
    status, (_, error) = check([("indicators", old, new)])
    assert status == 2
    assert cause in error


def test_every_sign_and_indicator_is_exported_and_drawn(capsys):
    def rows(table):
        return [row.split(",") for row in (KARRI / f"{table}.csv").read_text().splitlines()[1:]]

    features = json.loads(route_command(capsys, "export", "karri")[1])["features"]
    found = [feature["properties"] for feature in features]
    assert sorted(
        (each["location"], each["sign"], each["km"], each["direction"])
        for each in found
        if each["kind"] == "sign"
    ) == sorted((name, sign, float(km), way) for name, sign, km, way in rows("signs"))
    assert {(each["name"], each["km"]) for each in found if each["kind"] == "indicator"} == {
        (row[0], float(row[2])) for row in rows("indicators")
    }
    kinds = {each["type"] for each in found if each["kind"] == "location"}
    assert kinds == {"interface", "block", "crossing", "siding", "terminal"}
    drawing = ElementTree.fromstring(route_command(capsys, "show", "karri")[1])
    tips = [each.text.lower() for each in drawing.iter("{http://www.w3.org/2000/svg}title")]
    for name, _, km, *_ in rows("signs") + rows("indicators"):
        assert any(tip.startswith(name.lower()) and f"km {float(km):.2f}" in tip for tip in tips)
