import csv
import io
import json

import pytest
from support.position import GOOD, LAT, LON, gga, ground, rmc

from cabunit.cli.main import main
from cabunit.core.position.nmea import NmeaReader
from cabunit.errors import InputError
from cabunit.formats.logs.read import read_fixes, read_log
from cabunit.sim.receiver import nmea_epoch

NMEA = b"".join(gga(f"10150{second}") + rmc(f"10150{second}") for second in (0, 1, 3))
CSV = "time,lat,lon,speed_mps\n" + "".join(
    f"2026-06-15T10:15:0{second}Z,{LAT},{LON},27.78\n" for second in (0, 1, 3)
)
GPX = (
    '<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1">'
    '<wpt lat="1" lon="1"/><trk><trkseg>'
    + "".join(
        f'<trkpt lat="{LAT}" lon="{LON}"><time>2026-06-15T11:15:0{second}+01:00</time>'
        "<extensions><speed>27.78</speed></extensions></trkpt>"
        for second in (0, 1, 3)
    )
    + "</trkseg></trk></gpx>"
)
GERMAN = "Fahrt 7\r\nDate;Time;Longitude;Latitude;Speed (km/h)\r\n" + "".join(
    f"15.06.2026;10:15:0{second};-0,9718;51,4588;100,008\r\n" for second in (0, 1, 3)
)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="log.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize(
    "content",
    [
        NMEA,
        NMEA.decode().encode("utf-16"),
        NMEA.decode().encode("utf-16-be"),
        NMEA.decode().encode("utf-8-sig"),
        NMEA.replace(b"\r\n", b"\r"),
        NMEA.replace(b"\r\n", b""),
        NMEA.replace(b"$", b"[10:15:00.1] COM3> $"),
        b"# was " + rmc("090000") + NMEA,
        CSV,
        CSV.encode("utf-16"),
        CSV + CSV.splitlines()[-1] + "\n2026-06-15T10:15:04Z,,,\n2026-06-15T10:15:05Z,0,0,0\n",
        GERMAN,
        GPX,
        ("\n" + GPX).encode("utf-8-sig"),
        GPX.encode("utf-16"),
    ],
    ids=lambda content: str(len(content)),
)
def test_one_journey_reads_the_same_however_it_was_saved(saved, content):
    got = list(read_fixes(saved(content)))
    assert [t_s for t_s, _ in got] == [0, 1, 3]
    for t_s, fix in got:
        assert (fix.lat, fix.lon, fix.speed_mps) == pytest.approx((LAT, LON, 27.78))
        assert (fix.day, fix.time_of_day_s) == (20_619, 36_900 + t_s)


@pytest.mark.parametrize(
    ("stamps", "expected"),
    [
        ("235959 000000 000001", [0, 1, 2]),
        ("235959 235960 000000", [0, 1, 2]),
        ("101500 101501 101601 101602", [0, 1, 61, 62]),
        ("101500 101501 151502 101503", [0, 1, 2, 3]),
        ("101500 101501 051502 101503", [0, 1, 2, 3]),
        ("101500 101501 090000 090001", [0, 1, 2, 3]),
    ],
)
def test_log_time_runs_on_through_odd_stamps(saved, stamps, expected):
    path = saved(b"".join(gga(stamp) for stamp in stamps.split()))
    assert [t_s for t_s, _ in read_log(path)] == expected


def test_invalid_epochs_are_replayed_and_time_starts_at_the_first_fix(saved):
    valid = [False, False, True, True, False, True]
    epochs = [nmea_epoch(LON, LAT, 9, 9, 1.8e9 + n, valid=good) for n, good in enumerate(valid)]
    inputs = list(read_log(saved(b"".join(epochs))))
    assert [(t_s, given.data) for t_s, given in inputs] == list(
        zip([0, 0, 0, 1, 2, 3], epochs, strict=True)
    )
    reader = NmeaReader()
    assert [bool(reader.feed(t_s, given.data)) for t_s, given in inputs] == valid


def test_a_log_longer_than_one_block_loses_nothing(saved):
    data = b"".join(nmea_epoch(LON, LAT, 9, 9, 1.8e9 + second) for second in range(2500))
    assert [t_s for t_s, _ in read_fixes(saved(data))] == list(range(2500))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Dear driver\n", "NMEA, GPX, KML or CSV"),
        (b"PK\x03\x04", "archive is damaged"),
        ("lat,lon\n51,1\n", "no column time"),
        (CSV.replace("51.4588", "north", 1), "row 2: lat 'north' is not a number"),
        (CSV.replace("51.4588", "151.4", 1), "row 2: .*swapped"),
        (CSV.replace("2026-06-15T", "01/02/2026 "), "row 2: .*day or the month"),
        ("t,lat,lon\n" + "".join(f"{9 - n},51,1\n" for n in range(5)), "row 5: time runs back"),
        (GPX.replace("</time>", "</tim>"), "broken XML"),
        (GPX.replace("51.4588", "x"), "track point 1: lat 'x' is not a number"),
        ('<gpx><trk><trkpt lat="1" lon="1"/></trk></gpx>', "no point has a time"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "entities"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_log_is_refused_with_its_name_and_the_cause(saved, content, message):
    with pytest.raises(InputError, match=f"log.txt.*{message}"):
        list(read_fixes(saved(content)))


def test_the_command_prints_fixes_that_it_can_read_again_and_counts_the_rest(saved, capsys):
    assert main(["fixes", str(saved(gga("101459") + b"noise\r\n" + GOOD))]) == 0
    out, err = capsys.readouterr()
    assert out.splitlines() == [
        "time,lat,lon,speed_mps,track_deg",
        "10:14:59.000,51.458800000,-0.971800000,,",
        "2026-06-15T10:15:00.000Z,51.458800000,-0.971800000,27.780,281.000",
    ]
    assert "lines skipped 1" in err
    assert main(["fixes", str(saved(out, "again.csv"))]) == 0
    assert capsys.readouterr().out == out


def test_a_speed_with_no_unit_is_not_guessed(saved, capsys, caplog):
    main(["fixes", str(saved(CSV.replace("speed_mps", "speed")))])
    assert "27.78" not in capsys.readouterr().out
    assert "no unit" in caplog.text


def test_a_missing_log_is_exit_status_two_with_nothing_on_stdout(tmp_path, capsys):
    assert main(["fixes", str(tmp_path / "absent.nmea")]) == 2
    assert capsys.readouterr().out == ""


def test_a_route_adds_the_estimate_once_the_place_is_known(saved, capsys):
    line = {"type": "LineString", "coordinates": [ground(0, 0), ground(5000, 0)]}
    log = b"".join(nmea_epoch(*ground(1000 + 20 * n, 0), 20, 90, 1.8e9 + n) for n in range(4))
    route = saved(json.dumps(line), "line.geojson")
    assert main(["fixes", str(saved(log)), "--route", str(route)]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [row["along_m"] for row in rows[:2]] == ["", ""]
    assert float(rows[3]["along_m"]) == pytest.approx(1060, abs=0.1)
    assert float(rows[3]["min_m"]) < 1055 < 1065 < float(rows[3]["max_m"])
    assert float(rows[3]["est_speed_mps"]) == pytest.approx(20, abs=0.01)


def _moving(stamps):
    rows = (f"{stamp},{LAT},{LON + index * 2e-4}\n" for index, stamp in enumerate(stamps))
    return "time,lat,lon\n" + "".join(rows)


@pytest.mark.parametrize(
    ("stamps", "message"),
    [
        ([f"15/06/2026 10:{15 + n // 60}" for n in range(130)], "row 3: .* lost their seconds"),
        (["15:00.4", "15:00.8"], "row 2: .* lost its hours"),
    ],
)
def test_times_that_a_spreadsheet_has_cut_short_are_refused(saved, stamps, message):
    with pytest.raises(InputError, match=message):
        list(read_fixes(saved(_moving(stamps))))


def test_a_fix_each_minute_is_not_mistaken_for_lost_seconds(saved, caplog):
    fixes = read_fixes(saved(_moving(["10:15", "10:16", "10:17"])))
    assert ([t_s for t_s, _ in fixes], caplog.text) == ([0, 60, 120], "")


def test_dropping_positions_that_share_a_time_is_said(saved, caplog):
    stamps = ["10:14:59", "10:14:59", "10:15:00", "10:16:00"]
    assert len(list(read_log(saved(_moving(stamps))))) == 3
    assert "row 3: a new position at the same time" in caplog.text


def test_the_end_of_a_sentence_alone_is_a_log_with_a_skipped_line(saved, capsys):
    assert main(["fixes", str(saved(GOOD[-14:]))]) == 0
    assert "fixes 0, epochs without a fix 0, lines skipped 1" in capsys.readouterr().err
