import io
import itertools
from datetime import UTC, datetime, time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cabunit.errors import InputError
from cabunit.files.csv_out import csv_bytes
from cabunit.files.dates import parse_moment
from cabunit.files.table import Table

COLUMNS = {"name": (), "from_km": ("start",), "when": ()}


def table(text):
    data = text if isinstance(text, bytes | io.IOBase) else text.encode()
    return Table(data, "t.csv", COLUMNS, ["name", "from_km"])


def values(text):
    return [(row.text("name"), row.number("from_km")) for row in table(text)]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end_reads_alike(encoding, newline):
    assert values(f"from_km,name{newline}1.5,Café".encode(encoding)) == [("Café", 1.5)]


@pytest.mark.parametrize(
    "text",
    [
        "name;from_km\nA;1234,5\n",
        "sep=;\nname;from_km\nA;1.234,5\n",
        "name\tfrom_km\nA\t1\u00a0234,5\n",
        'name,from_km\nA,"1,234.5"\n',
        "Line 7, as at May,,\n,,\nNotes, From (km) ,NAME,\n\nx, 1234.5 , A ,\n,,\n",
        '"Name","From\nkm"\nA,1234.5\n',
        "name,start\n# a remark\nA,1.2345E3\nname,start\n",
    ],
)
def test_spreadsheet_layouts_read_alike(text):
    assert values(text) == [("A", 1234.5)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name;from_km\nA;1,100\n", 1.1),
        ("name,from_km\nA,1.100\n", 1.1),
        ("name;from_km\nA;1.100\nB;2,5\n", 1100),
        ('name,from_km\nA,"1,100"\nB,2.5\n', 1100),
        ("name\tfrom_km\nA\t1,100\nB\t0,125\n", 1.1),
    ],
)
def test_the_rest_of_the_file_tells_thousands_from_a_fraction(text, expected):
    assert values(text)[0][1] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('name,from_km\nA,"1,100"\n', "row 2: from_km '1,100' could be thousands or a fraction"),
        ("name\tfrom_km\nA\t1,100\n", "could be thousands"),
        ("name;from_km\nA;1,100\nB;2.200\n", "could be thousands"),
        ("title\nname,from_km\n\nA,1,5\n", "row 4: 3 cells under 2 headers"),
        ("name,from_km\nA,nan\n", "row 2: from_km 'nan' is not a number"),
        ("name,from_km\nA,1e999\n", "is not a number"),
        ("name,from_km\nA,1_0\n", "is not a number"),
        ("name,from_km\nA\n", "row 2: from_km is empty"),
        ('name,from_km\nA,1\n"B,2\nC,3\n', "row 3: a quotation mark is not closed"),
        ("name,to_km\nA,1\n", "row 1: no column from_km"),
        ("name,from_km,From km\nA,1,2\n", "two columns are headed from_km"),
        ("", "the file is empty"),
        (b"PK\x03\x04rest", "the archive is damaged"),
        pytest.param("x" * 200_000, "a line is over 100,000 characters", id="long"),
    ],
)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        values(text)


def test_assumptions_are_noted():
    assert "read as a fraction" in table("name;from_km\nA;1.100\n").notes[0]
    assert "'whenn' is ignored; is it when?" in table("name,from_km,whenn\n").notes[0]


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page():
    assert values("name,from_km\nÅkersjö Öst,1\n".encode() + b"\xe9,2\n")[0][0] == "Åkersjö Öst"


def test_rows_are_streamed():
    stream = io.BytesIO(b"name,from_km\n" + b"A,1\n" * 1_000_000)
    assert len(list(itertools.islice(table(stream), 5))) == 5
    assert stream.tell() < 2_000_000


@given(st.binary(max_size=60) | st.text('a1,;."\n\t ', max_size=40).map(str.encode))
def test_any_bytes_give_rows_or_a_message(tail):
    try:
        rows = values(b"name,from_km\n" + tail)
    except InputError as error:
        rows = [(str(error).partition("t.csv")[1], 0.0)]
    assert all(isinstance(name, str) and abs(km) < float("inf") for name, km in rows)


@pytest.mark.parametrize(
    "text",
    [
        "2022-01-14T21:12:49Z",
        "2022-01-15 07:42:49+10:30",
        "2022/01/14 21:12:49 UTC",
        "20220114T211249",
        "14/01/2022 21:12:49",
        "1/14/22 9:12:49 PM",
        "14.01.2022 21:12:49,0",
        "14-Jan-22 21:12:49",
        "Friday, January 14th, 2022 at 9:12:49 p.m.",
        "1642194769",
        "1642194769000",
        "44575.88390046296",
    ],
)
def test_usual_spellings_of_a_moment(text):
    assert parse_moment(text) == datetime(2022, 1, 14, 21, 12, 49, tzinfo=UTC)


def test_a_time_alone_stays_a_time():
    assert parse_moment("12:05:09.5 am") == time(0, 5, 9, 500_000)


@pytest.mark.parametrize("text", ["2022-02-30", "25:00", "12.5", "soon", "1.64E+09", ""])
def test_what_is_no_moment_is_refused(text):
    with pytest.raises(ValueError, match=r"is not a|rounded"):
        parse_moment(text)


def test_day_and_month_are_ordered_by_the_file_or_refused():
    text = "name,from_km,when\nA,1,01/02/2024\n"
    assert next(iter(table(text + "B,2,01/13/2024\n"))).moment("when").month == 1
    assert next(iter(table(text + "B,2,13/02/2024\n"))).moment("when").month == 2
    with pytest.raises(InputError, match=r"row 2: .* the day or the month first"):
        next(iter(table(text))).moment("when")


def test_written_text_is_no_formula_and_reads_back():
    data = csv_bytes(["name", "from_km"], [["=1+1", -2.5], ["@ü", "-3"]])
    assert data.decode("utf-8-sig") == "name,from_km\n'=1+1,-2.5\n'@ü,-3\n"
    assert values(data) == [("=1+1", -2.5), ("@ü", -3)]
