"""Logs as phones, receivers' tools and spreadsheets write them."""

import bz2
import gzip
import io
import random
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from support.position import gga, rmc

from cabunit.core.position.stamps import iso_time
from cabunit.errors import InputError
from cabunit.formats.logs import log_xml
from cabunit.formats.logs.read import read_fixes

CASES = Path(__file__).parent / "cases"
TRACKS = Path(__file__).parents[1] / "routes/cases"
UNIX_MS = 1_773_478_800_000  # 2026-03-14 09:00:00
NINE = [f"2026-03-14T09:00:0{second}.000Z" for second in range(3)]
WHENS = [f"<when>{time}</when>" for time in NINE]
COORDS = [f"<gx:coord>144.3{n} -34.2 90</gx:coord>" for n in range(3)]
ANDROID = """# Header Description:
#
# Raw,utcTimeMillis,TimeNanos,LeapSecond,a,b,c,d,e,f,g,h,i
#
# Fix,Provider,LatitudeDegrees,LongitudeDegrees,AltitudeMeters,SpeedMps,AccuracyMeters,\
BearingDegrees,UnixTimeMillis,MockLocation
#
""" + "".join(
    f"Raw,{UNIX_MS},1,,1.5,2,3,4,5,6,7,8,9,10\n"
    f"Fix,FLP,-34.1,144.3,90,19,9,90,{UNIX_MS + n * 1000 - 300},0\n"
    f"Fix,NLP,-34.0,144.3,,,900,,{UNIX_MS + n * 1000 - 200},0\n"
    f"NMEA,{gga().decode().strip()},{UNIX_MS}\n"
    f"Fix,GPS,-34.2,144.3{n},90,20,4,90,{UNIX_MS + n * 1000},{int(n == 3)}\n"
    for n in range(4)
)


def kml(*parts):
    return f"<kml><Placemark><gx:Track>{''.join(parts)}</gx:Track></Placemark></kml>"


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name.replace("_", ".")), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content):
        (path := tmp_path / "log").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return [fix for _, fix in read_fixes(path)]

    return read


def times(fixes):
    return [iso_time(fix.day, fix.time_of_day_s) for fix in fixes]


@pytest.mark.parametrize(
    ("path", "count", "first_time", "lat"),
    [
        (CASES / "cut-short.gpx", 40, NINE[0], -34.2),
        (CASES / "time-in-six-columns.csv", 12, NINE[0], -34.2),
        (CASES / "gnsslogger.txt", 12, NINE[0], -34.2),
        (CASES / "hemisphere-column.csv", 2, "10:00:00.000", -30.6194),
        (CASES / "seconds-of-day.csv", 3, "10:00:00.000", -30.6194),
        (TRACKS / "empty-coords.kml", 29, NINE[1], -34.2),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_each_reported_file_gives_a_fix_a_second(path, count, first_time, lat):
    seconds, fixes = zip(*read_fixes(path), strict=True)
    assert (seconds, times(fixes)[0]) == (tuple(range(count)), first_time)
    assert {fix.lat for fix in fixes} == {lat}


def test_every_track_of_a_kml_file_is_read():
    path = TRACKS / "timed-track.kml"
    fixes = list(read_fixes(path))
    assert (len(fixes), fixes[-1][0]) == (path.read_text().count("<when>"), 220)


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("time", "36000 36001", "10:00:00.000 10:00:01.000"),
        ("time", "9999.5 10000.5", "02:46:39.500 02:46:40.500"),
        ("time", "35959 35960", "09:59:19.000 09:59:20.000"),
        ("time", "86399 0", "23:59:59.000 00:00:00.000"),
        ("time", "554460 554461", "10:01:00.000 10:01:01.000"),  # of the GPS week
        ("time", "101500.00 101500.20", "10:15:00.000 10:15:00.200"),
        ("time", "041500 041501", "04:15:00.000 04:15:01.000"),
        ("time", "41558 41559 41600", "04:15:58.000 04:15:59.000 04:16:00.000"),
        ("time", "0 100 200", "00:00:00.000 00:01:40.000 00:03:20.000"),
        ("time", "0.375 0.37501157407", "09:00:00.000 09:00:01.000"),
        ("time", "46095.375 46095.37501157407", " ".join(NINE[:2])),
        ("time", "1773478800 1773478801", " ".join(NINE[:2])),
        ("time_ms", "500 1500", "00:00:00.500 00:00:01.500"),
        ("time_ms", f"{UNIX_MS}", NINE[0]),
        ("date,time", "140326,090000 140326,090001", " ".join(NINE[:2])),
        ("date,time", "46095,09:00:00 46095,10:00:01+01:00", " ".join(NINE[:2])),
        ("date,time", "20260314,09:00:00", NINE[0]),
        ("date,seconds_of_day", "2026-03-14,32400", NINE[0]),
        ("year,month,day,time", "26,Mar,14,09:00:00", NINE[0]),
        ("Date,Hours,Minutes,Seconds", "2026-03-14,9,0,1", NINE[1]),
        ("time,ms", "09:00:01,0 09:00:01,200", "09:00:01.000 09:00:01.200"),
        ("time,ms", "09:00:01.2,200 09:00:02,2000", "09:00:01.200 09:00:02.000"),
        ("hour,min,sec,ms", "9,0,1,250", "09:00:01.250"),
        ("year,month,day,hour,min,sec,nano", "2026,3,14,9,0,2,-1000000000", NINE[1]),
    ],
)
def test_times_are_read_however_they_were_written(read, header, cells, expected):
    rows = "".join(f"{cell},-34.2,144.3\n" for cell in cells.split())
    assert times(read(f"{header},lat,lon\n{rows}")) == expected.split()


def test_a_time_that_could_be_read_two_ways_is_said(read, caplog):
    read("time,lat,lon\n41500,1,1\n41501,1,1\n")
    assert "41500 was read as seconds, not hhmmss" in caplog.text


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lat,lon,lat_dir,lon_dir", "30.5,0.75,S,W"),
        ("lat,,lon,", "30.5,s,0.75,w"),
        ("hem,lat,side,lon", "South,30.5,West,0.75"),
        ("lat,N/S,lon,E/W", "-30.5,S,-0.75,W"),
        ("lat,N/S,lon,E/W", "3030.0000,S,00045.0000,W"),
        ("lat,lon", "30.5S,0.75 W"),
        ("lat,lon", "S 30.5°,W0.75"),
        ("lat,lon", "30°29'60''S,0° 45' W"),
        ("lat,ns,lon", "-30.5,12,-0.75"),
    ],
)
def test_the_hemisphere_is_read_wherever_it_is(read, header, cells):
    (fix,) = read(f"time,{header},note\n10:00:00,{cells},\n")
    assert (fix.lat, fix.lon) == pytest.approx((-30.5, -0.75))


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("status", "A", "V"),
        ("mode", "D", "S"),
        ("Fix Quality", "2", "6"),
        ("fix", "3d", "none"),
        ("VALID", "SPS", "NO FIX"),
        ("fixType", "3", "1"),
        ("mode", "3", "1"),
    ],
)
def test_what_a_table_flags_as_no_fix_is_none(read, caplog, header, good, bad):
    assert len(read(f"t,lat,lon,{header}\n1,51,1,{good}\n2,51,1,{bad}\n")) == 1
    assert f"row 3: '{bad}' under '{header}'" in caplog.text


def test_a_fix_column_of_ones_and_zeros_is_yes_and_no(read):
    assert len(read("t,gps_lat,gps_lon,fix\n1,51,1,1\n2,51,1,0\n3,51,1,1\n")) == 2


def test_a_phones_track_may_hold_network_places_and_its_locales_numbers(read, caplog):
    parts = ("<speed>20,5</speed>", "<src>network</src>", "<src>gps</src><speed>null</speed>")
    points = "".join(
        f'<trkpt lat="51" lon="1"><time>{time}</time>{part}</trkpt>'
        for time, part in zip(NINE, parts, strict=True)
    )
    assert [fix.speed_mps for fix in read(f"<gpx><trk>{points}</trk></gpx>")] == [20.5, None]
    assert "track point 2: 'network' under 'src'" in caplog.text


def test_the_poorest_hdop_is_kept(read):
    assert read("t,lat,lon,hdop\n1,51,1,99.9\n")[0].hdop == 99.9


@pytest.mark.parametrize(
    "content",
    [
        kml(*WHENS, *COORDS),
        kml(*(when + coord for when, coord in zip(WHENS, COORDS, strict=True))),
        kml(WHENS[0], *(when + coord for when, coord in zip(WHENS, COORDS, strict=True))),
        kml(*WHENS, *COORDS).replace(" -34.2 ", ",-34.2,").encode("utf-16"),
        "<kml>"
        + "".join(
            f"<Placemark><TimeStamp>{when}</TimeStamp><Point><coordinates>\n 144.3{n},-34.2"
            "</coordinates></Point></Placemark>"
            for n, when in enumerate(WHENS)
        )
        + "</kml>",
        zipped(notes_txt="a day out", doc_kml=kml(*WHENS, *COORDS)),
        ANDROID,
        ANDROID.encode("utf-16"),
        ANDROID.replace("Fix,GPS", "Fix,NLP").replace("Fix,FLP,-34.1", "Fix,NLP,-34.1")
        + "".join(f"Fix,fused,-34.2,144.3{n},,,,,{UNIX_MS + n * 1000}\n" for n in range(3)),
        "#   Fix,Provider,Latitude,Longitude,Altitude,Speed,Accuracy,(UTC)TimeInMs\n"
        + "".join(f"Fix,gps,-34.2,144.3{n},90,20,4,{UNIX_MS + n * 1000}\n" for n in range(3)),
        gzip.compress(ANDROID.encode(), mtime=0),
        bz2.compress(ANDROID.encode()),
        zipped(gnss_txt=ANDROID),
    ],
    ids=lambda content: str(len(content)),
)
def test_one_journey_reads_the_same_from_each_app(read, content):
    fixes = read(content)
    assert times(fixes) == NINE
    assert [(fix.lat, fix.lon) for fix in fixes] == [
        (-34.2, lon) for lon in (144.3, 144.31, 144.32)
    ]


def test_a_phones_speed_bearing_and_accuracy_are_read(read):
    assert {(fix.speed_mps, fix.track_deg, fix.sigma_m) for fix in read(ANDROID)} == {(20, 90, 4)}


@pytest.mark.parametrize("padding", [b"", b"\0" * 4096], ids=["cut", "zeros"])
def test_wherever_a_track_is_cut_every_whole_point_is_read_with_a_warning(read, caplog, padding):
    gpx = (CASES / "cut-short.gpx").read_bytes()[:400]
    for data, end in ((gpx, b"</trkpt>"), (kml(*WHENS, *COORDS).encode(), b"</gx:coord>")):
        for length in range(data.index(end) + len(end), len(data)):
            caplog.clear()
            assert len(read(data[:length] + padding)) == data[:length].count(end)
            assert "cut short" in caplog.text


def test_a_table_cut_in_its_last_row_keeps_the_others(read, caplog):
    assert len(read("lat,lon,time\n51,1,2026-03-14 09:00:00\n51,1,2026-03-14 0")) == 1
    assert len(read("t,lat,lon,hdop\n1,51,144.3,1\n2,51,14")) == 1
    assert caplog.text.count("row 3: the file is cut short") == 2


@pytest.mark.parametrize("row", ["{},-34.20000,144.3000{}\n", '"{}","-34.20000","144.3000{}"\n'])
def test_wherever_a_table_is_cut_no_place_is_misread(read, caplog, row):
    whole = "t,lat,lon\n" + "".join(row.format(n, n) for n in range(3))
    last = row.format(3, 3).rstrip()
    for length in range(1, len(last)):
        caplog.clear()
        assert len(read(whole + last[:length])) == 3
        assert "row 5: the file is cut short" in caplog.text
    assert read(whole + last)[3].lon == 144.30003


def test_a_typed_table_needs_no_last_line_end(read):
    assert len(read("t,lat,lon\n1,51,144.28\n2,51,144.29\n3,51,144.3")) == 3


def test_a_gzip_file_cut_short_gives_its_start(read, caplog):
    text = "t,lat,lon\n" + "".join(f"{n},51,{1 + n / 1e4:.5f}\n" for n in range(1000))
    data = gzip.compress(text.encode())
    lons = [fix.lon for fix in read(data[: len(data) // 2])]
    assert 300 < len(lons) < 700
    assert lons == pytest.approx([1 + n / 1e4 for n in range(len(lons))])
    assert "archive is cut short" in caplog.text


def test_a_workbook_is_a_log(read):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Time", "Latitude", "Longitude"])
    for second in range(3):
        workbook.active.append([datetime.fromisoformat(NINE[second][:-1]), -34.2, 144.3])
    workbook.save(saved := io.BytesIO())
    assert times(read(saved.getvalue())) == NINE
    workbook.active["B4"] = "x"
    workbook.save(saved := io.BytesIO())
    with pytest.raises(InputError, match="row 4: lat 'x'"):
        read(saved.getvalue())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("t,lat,N/S,lon\n1,-30,N,1\n", "row 2: lat '-30' is negative"),
        ("t,lat,N/S,lon\n1,30,,1\n", "row 2: lat '30' has nothing for its hemisphere"),
        ("t,lat,lon\n1,3030.0,45.0\n", "not WGS84 degrees"),
        ("date,time,lat,lon\nsoon,09:00:00,1,1\n", "row 2: date 'soon' is not"),
        ("hour,lat,lon\n9,1,1\n", "needs minute and second"),
        ("hour,min,sec,lat,lon\n9,61,0,1,1\n", "row 2: 9:61:0 is not a time of day"),
        ("t,lat,lon\n1,1,1\n2,x,1\n", "row 3: lat 'x'"),
        ("t,lat,lon\n1," + "1" * 99_000 + "x,1\n", "row 2: lat '111"),
        ('t,lat,lon\n1,1,1\n2,"1,1\n3,1,1', "row 3: a quotation mark"),
        (kml(*WHENS, *COORDS[:2]), "3 times for 2 places"),
        ("<kml><LineString><coordinates>1,1 2,2</coordinates></LineString></kml>", "no timed"),
        ("<gpx><trk><trkpt lat=", "cut short before its first point"),
        ("<gpx>" + "<a>" * 100, "nested deeper than the limit of 64"),
        ('<gpx a="' + "b" * 1_200_000, "a tag is over the limit of 1 MB"),
        (zipped(photo_jpg=""), "holds no NMEA"),
        (gzip.compress(gzip.compress(b"x", mtime=0), mtime=0), "gzip archive"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_read_is_refused_with_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_archives_and_held_tracks_keep_to_their_limits(read, monkeypatch):
    monkeypatch.setattr("cabunit.files.archive.MAX_FILE_BYTES", 1_000_000)
    for bomb in (gzip.compress(bytes(2_000_000)), zipped(doc_kml=bytes(2_000_000))):
        with pytest.raises(InputError, match="expands beyond the limit"):
            read(bomb)
    monkeypatch.setattr(log_xml, "MAX_KML_POINTS", 2)
    with pytest.raises(InputError, match="over the limit of 2 points"):
        read(kml(*WHENS, *COORDS))


SEEDS = [
    *(path.read_bytes()[:700] for path in sorted(CASES.glob("*.*"))),
    ANDROID.encode(),
    kml(*WHENS, *COORDS).encode(),
    zipped(doc_kml=kml(*WHENS, *COORDS)),
    gga("101500") + rmc("101500") + gga("101501") + rmc("101501"),
    "date,time,lat,lon,knots,hdop\n140326,090000,3030.0S,0°45'W,5,1\n".encode() * 3,
    b"time_ms,lat,lon\n1,2,3\n",
]
PIECES = [
    *(b"", b",", b";", b"\n", b'"', b"<", b"-", b".", b":", b"\0", b"\xff", b"nan", b"inf"),
    *(b"1e308", b"9" * 400, b"60", b"S", "²".encode(), "٣".encode(), b"&#0;", b"\xed\xa0\x80"),
]


def mutated(rng):
    data = bytearray(rng.choice(SEEDS))
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice((0, 1, 1, 2, 9))] = rng.choice(PIECES)
    return bytes(data)


def test_a_damaged_log_gives_sane_fixes_or_a_clear_refusal(read):
    rng, refused = random.Random(12), 0
    for _ in range(800):
        try:
            fixes = read(data := mutated(rng))
        except InputError:
            refused += 1
            continue
        assert all(abs(f.lat) <= 90 and abs(f.lon) <= 180 for f in fixes), data
        assert all(0 <= (f.time_of_day_s or 0) < 86_401 for f in fixes), data
        assert len(times(fixes)) <= 12
    assert 100 < refused < 700
