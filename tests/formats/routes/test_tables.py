"""Tables as railways keep them, and all that a route folder leaves unread."""

import random
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from pytest import approx  # noqa: PT013
from support.route import SAMPLE, SIGNALS, SPEEDS, at, line_json, make_folder, route_command

from cabunit.errors import InputError
from cabunit.formats.routes.load import load_route, route_from_sources

WORKBOOKS = SAMPLE.parent / "workbooks"


def check(capsys, folder):
    status, out, err = route_command(capsys, "check", folder)
    return status, out, err.replace(folder + "/", "")


def places_m(tmp_path, *kms, **tables):
    rows = "".join(f'S{number},"{km}",increasing\n' for number, km in enumerate(kms))
    route = load_route(make_folder(tmp_path, signals=SIGNALS + rows, **tables))
    return [round(s.along_m, 3) for s in sorted(route.signals, key=lambda signal: signal.name)]


@pytest.mark.parametrize("file", ["signals.xlsx", "signals.ods"])
def test_a_table_may_be_a_workbook_and_is_stored_as_one(tmp_path, capsys, file):
    """With a cover sheet, a title, formulas and a direction merged over two rows."""
    folder = make_folder(tmp_path)
    shutil.copy(WORKBOOKS / file, Path(folder, file.upper()))
    route = route_from_sources(load_route(folder).sources)
    assert [(s.name, s.along_m, s.direction, s.overlap_m) for s in route.signals] == [
        ("Süd 1", 1125, 1, 20),
        ("102", 3325, 1, 50),
        ("S3", 12_345, -1, 180),
    ]
    assert f"{file}: sheet 'Cover' is not read" in check(capsys, folder)[2]


def test_a_csv_file_outranks_a_workbook_and_two_workbooks_are_refused(tmp_path, capsys):
    folder = make_folder(tmp_path, signals=SIGNALS + "A,1,increasing")
    shutil.copy(WORKBOOKS / "signals.ods", folder)
    shutil.copy(WORKBOOKS / "signals.xlsx", folder)
    assert [signal.name for signal in load_route(folder).signals] == ["A"]
    assert "signals.xlsx: not read, since there is a signals.csv" in check(capsys, folder)[2]
    Path(folder, "signals.csv").unlink()
    assert "error: signals.xlsx: there is also a signals.ods" in check(capsys, folder)[2]


def test_every_unread_file_is_named(tmp_path, capsys):
    folder = make_folder(tmp_path, level_crossings="", tsr="", speeds=SPEEDS, speeds_new="")
    for name in ("README.md", "~$speeds.xlsx", "posts.xls", "a\x1b[2J.txt"):
        Path(folder, name).touch()
    Path(folder, "old").mkdir()
    status, out, err = check(capsys, folder)
    assert (status, out.splitlines()[1]) == (0, "Not read: 'README.md', '~$speeds.xlsx'")
    for expected in (
        "level_crossings.csv: not read; save it as crossings.csv",
        "tsr.csv: not read; a route's tables are",
        "speeds_new.csv: not read; only speeds.csv is",
        "posts.xls: not read; save it as posts.csv",
        "old: not read",
        r"a\x1b[2J.txt",
    ):
        assert expected in err


@pytest.mark.parametrize(
    ("headers", "cells", "named"),
    [
        ("Overlap (yards)", "20", "column 'Overlap (yards)' is ignored"),
        ("remarks", "", "column 'remarks' is ignored"),
        ("signal", "B", "column 'signal' is ignored"),
        ("miles", "7", "column 'miles' is ignored"),
        ("chains", "7", "column 'chains' is ignored"),
        (",", "20,", "column 4 has no header"),
        ("m", "1850", "m '1850' is ignored"),
    ],
)
def test_every_unread_column_is_named(tmp_path, capsys, headers, cells, named):
    signals = f"name,km,direction,{headers}\nA,10,increasing,{cells}"
    status, _, err = check(capsys, make_folder(tmp_path, signals=signals))
    assert (status, err.count("warning")) == (0, 1)
    assert named in err


@pytest.mark.parametrize(
    ("km", "m", "along_m"), [(10, 850, 10_850), (10.85, 850, 10_850), (10, 10_000, 10_000)]
)
def test_metres_may_stand_beside_km_and_be_spelt_out(tmp_path, capsys, km, m, along_m):
    signals = f"name,km,m,direction,Overlap (metres)\nS1,{km},{m},increasing,20"
    folder = make_folder(tmp_path, signals=signals)
    signal = load_route(folder).signals[0]
    assert (signal.along_m, signal.overlap_m, check(capsys, folder)[2]) == (along_m, 20, "")


def test_km_may_be_negative(tmp_path):
    posts = "km,along_m\n-1+400,0\n0+000,1400\n5+000,6400"
    kms = "-0+400", "000-300", "-0,1+-50", "PK 2+050", "2,3 + 45"
    assert places_m(tmp_path, *kms, posts=posts) == [1000, 1100, 1250, 3450, 3745]
    with pytest.raises(InputError, match="towards zero or away"):
        places_m(tmp_path, "-0.4+50", posts=posts)


OVERLENGTH = {"25.0": 0, "26.0": 1000, "26.0+100": 1100, "26.0+300": 1300, "27.0": 2300}


@pytest.mark.parametrize("more", [{}, {"26.1": 1400}])
@pytest.mark.parametrize("falling", [False, True])
def test_an_overlength_counts_on_from_its_post(tmp_path, more, falling):
    def along_m(rising_m):
        return 2300 - rising_m if falling else rising_m

    rows = sorted((OVERLENGTH | more).items(), key=lambda row: row[1])
    posts = "km,along_m\n" + "".join(f"{km},{along_m(m)}\n" for km, m in rows)
    expected = {"26.05": 1050, "26.0+200": 1200, "26.0+350": 1350, "26.1": 1400, "26.2": 1500}
    expected |= {"26.2+50": 1550, "26.9": 2200}
    assert places_m(tmp_path, *expected, posts=posts) == list(map(along_m, expected.values()))


def test_an_overlength_may_be_counted_from_a_whole_km(tmp_path):
    posts = "km,along_m\n26+000,0\n26+1200,1200\n27+000,1300\n28+000,2300"
    assert places_m(tmp_path, "26+1100", "27+100", posts=posts) == [1100, 1400]


def test_metres_after_a_post_are_not_always_an_overlength(tmp_path):
    posts = "km,along_m\n26.0,0\n26.0+500,500\n27.0,1010"
    assert places_m(tmp_path, "26.25", "26.75", posts=posts) == approx([250, 755])


@pytest.mark.parametrize(
    ("corners", "warning"),
    [
        ([(0,), (3000,), (1500,), (1000, 100)], "reverses at km 3.00"),
        ([(0,), (3000,), (3000, 4), (0, 4)], "reverses at km 3.00"),
        ([(0,), (2000,), (2000, 2000)], "turns 90 degrees at km 2.00"),
        ([(0,), (1000,), (1004, 4), (2000, 4)], "turns 45 degrees at km 1.00"),
        ([(0,), (1000,), (1000, 0.3), (2000,), (3000, 800)], None),
    ],
)
def test_a_turn_that_no_train_could_make_is_named_once(tmp_path, capsys, corners, warning):
    folder = make_folder(tmp_path)
    Path(folder, "track.geojson").write_text(line_json([at(*corner) for corner in corners]))
    status, _, err = check(capsys, folder)
    assert (status, err.count("warning")) == (0, bool(warning))
    assert (warning or "") in err


def test_any_spelling_of_a_distance_is_read_or_refused(tmp_path):
    chance, sources = random.Random(1), dict(load_route(make_folder(tmp_path)).sources)

    def km():
        sign, plus = chance.choice(("", "", "", "-")), chance.choice(("+", "+", "+", "-", "+-", ""))
        base = chance.choice(("0", "1", "1.0", "1.0", "1.1", "2.0"))
        return sign + base + plus + chance.choice(("0", "100", "300", "1200", ""))

    loaded = 0
    for _ in range(300):
        posts = f"1.0,1000\n{km()},{chance.choice((1100, 1300, 2200))}\n2.0,2300\n"
        sources["posts.csv"] = f"km,along_m\n{posts}".encode()
        sources["signals.csv"] = f"{SIGNALS}A,{km()},increasing".encode()
        with suppress(InputError):
            assert 0 <= route_from_sources(sources).signals[0].along_m <= 40_001
            loaded += 1
    assert loaded > 5
