import pickle
from datetime import date

import pynmea2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.position import GOOD, LAT, LON, PLACE, fixes_in, gga, rmc, sentence

from cabunit.core.position.model import Fix
from cabunit.core.position.nmea import NmeaReader
from cabunit.core.position.stamps import iso_time
from cabunit.sim.receiver import fix_sentences, nmea_epoch

NO_SIGNAL = b"$GPRMC,,V,,,,,,,,,,N*53\r\n"
VTG = sentence("GPVTG,281.0,T,,M,54.0,N,100.0,K,A")
GSV = sentence("GPGSV,1,1,01,07,40,083,46")


def gsa(fix_type):
    return sentence(f"GPGSA,A,{fix_type},07,08,10,16,,,,,,,,,2.5,1.3,2.1")


def times(data):
    return [iso_time(fix.day, fix.time_of_day_s) for fix in fixes_in(data)]


def test_one_sentence_is_read_whole():
    [fix] = fixes_in(GOOD)
    assert (fix.lat, fix.lon) == pytest.approx((LAT, LON), abs=1e-9)
    assert (fix.speed_mps, fix.track_deg) == pytest.approx((27.78, 281.0))
    assert (fix.time_of_day_s, fix.day) == (36_900, (date(2026, 6, 15) - date(1970, 1, 1)).days)


@pytest.mark.parametrize(
    "data",
    [
        b"$GNRMC,101500.00,A,5127.5280,N,00058.3080,W,54.0,281.0,150626,,,A,V*19\r\n",
        b"\xc6\xfe" + GOOD,
        b"$" + GOOD.replace(b"*7D", b"*7d").strip(),
        GOOD[-14:] + GOOD,
        GOOD[:30] + GOOD,
        GOOD + NO_SIGNAL,
        GOOD + GOOD,
        rmc(talker="BD"),
        rmc(talker="GL", status="V", mode="N") + rmc(talker="GN"),
        sentence("PGRMC,A,218.8,100,,,,,,A,3,1,2,4,30") + GOOD,
    ],
)
def test_a_good_fix_survives_its_surroundings(data):
    assert fixes_in(data) == fixes_in(GOOD)


@pytest.mark.parametrize(
    "data",
    [
        NO_SIGNAL,
        GOOD[-14:],
        b"$GPRMC,101500.00,A,5127.5280,N,00058.3080,W,5\r\n",
        GOOD.replace(b"*7D", b""),
        GOOD.replace(b"54.0", b"55.0"),
        rmc(status="V"),
        *(rmc(mode=mode) for mode in "NEMS"),
        *(gga(quality=quality) for quality in (0, 6, 7, 8)),
        *(GOOD + gga(quality=quality) for quality in (0, 6)),
        GOOD + gsa(1),
        gga(satellites="00"),
        sentence(f"GNGNS,101500.00,{PLACE},NN,00,,,,,"),
        sentence(f"GNGNS,101500.00,{PLACE},EN,05,1.0,,,,"),
        sentence(f"GPGLL,{PLACE},101500.00,V,N"),
        sentence(f"GPGLL,{PLACE},101500.00,A,S"),
        rmc(place=",,,"),
        rmc(place="0000.0000,N,00000.0000,E"),
        rmc(place="5167.0,N,00058.3,W"),
        rmc(place="9127.0,N,00058.3,W"),
        rmc(place="nan,N,00058.3,W"),
        rmc(place="5127.5,,00058.3,W"),
        rmc(stamp="251500.00"),
    ],
)
def test_what_is_not_a_measured_position_is_not_a_fix(data):
    assert fixes_in(data) == []


def test_poor_coverage_between_two_fixes_adds_none():
    assert [fix.lat for fix in fixes_in(GOOD + NO_SIGNAL + rmc("101501.00"))] == [
        pytest.approx(LAT)
    ] * 2


def test_an_epochs_sentences_make_one_fix():
    data = (
        sentence("GNZDA,101500.00,15,06,2026,,")
        + sentence(f"GNGNS,101500.00,{PLACE},AN,09,,45,47,,")
        + VTG
        + gsa(1)
        + gsa(3)
        + sentence(f"GNGLL,{PLACE},101500.004,A,A")
        + sentence("GNGST,101500.00,1.0,5,3,0,3.0,4.0,6")
    )
    [fix] = fixes_in(data)
    assert times(data) == ["2026-06-15T10:15:00.000Z"]
    assert (fix.speed_mps, fix.track_deg, fix.hdop, fix.sigma_m) == pytest.approx(
        (27.78, 281, 1.3, 5)
    )


def test_an_empty_speed_is_missing_and_not_zero():
    [fix] = fixes_in(sentence(f"GPRMC,101500,A,{PLACE},,,150626,,"))
    assert (fix.speed_mps, fix.track_deg) == (None, None)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (gga() + rmc("101501"), ["10:15:00.000", "2026-06-15T10:15:01.000Z"]),
        (rmc(date="2208-1"), ["10:15:00.000"]),
        (rmc(date="301006"), ["2006-10-30T10:15:00.000Z"]),
        (rmc(date="220899"), ["1999-08-22T10:15:00.000Z"]),
        (rmc("235959") + gga("000000"), ["2026-06-15T23:59:59.000Z", "2026-06-16T00:00:00.000Z"]),
        (rmc("235959") + rmc("000000"), ["2026-06-15T23:59:59.000Z", "2026-06-16T00:00:00.000Z"]),
        (
            rmc("235960.00", date="311216") + gga("000000"),
            ["2016-12-31T23:59:60.000Z", "2017-01-01T00:00:00.000Z"],
        ),
        (
            GOOD + rmc("101501", date="301006"),
            ["2026-06-15T10:15:00.000Z", "2026-06-15T10:15:01.000Z"],
        ),
        (
            sentence("GPZDA,000001.00,16,06,2026,,") + gga("235959"),
            ["2026-06-15T23:59:59.000Z"],
        ),
        (gga("101500") + gga("101501") + gga("101500"), ["10:15:00.000", "10:15:01.000"]),
        (gga("101500") + gga("091500"), ["10:15:00.000", "09:15:00.000"]),
    ],
)
def test_dates_midnight_leap_seconds_rollover_and_odd_stamps(data, expected):
    assert times(data) == expected


@pytest.mark.parametrize(
    "cycle",
    [
        lambda stamp: [rmc(stamp)],
        lambda stamp: [gga(stamp), rmc(stamp)],
        lambda stamp: [gga(stamp), gsa(3), GSV, VTG],
        lambda stamp: [VTG, gga(stamp)],
        lambda stamp: [rmc(stamp), VTG, gga(stamp), sentence(f"GPGLL,{PLACE},{stamp},A,A")],
    ],
)
def test_the_last_sentence_of_a_known_cycle_yields_the_fix_at_once(cycle):
    reader = NmeaReader()
    for second in range(10, 16):
        parts = cycle(f"1015{second}")
        got = [reader.feed(second + index / 100, part) for index, part in enumerate(parts)]
        late = reader.feed(second + 0.5, b"")
        assert sum(map(len, got)) + len(late) == 1
        if second > 11:
            [(arrived_s, fix)] = got[-1]
            assert arrived_s == pytest.approx(second, abs=0.011)
            assert fix.speed_mps == pytest.approx(27.78)


def test_an_epoch_that_loses_its_last_sentence_ends_in_silence_or_in_noise():
    for filler in (b"", b"\xff"):
        reader = NmeaReader()
        reader.feed(0, gga("101500") + rmc("101500"))
        assert reader.feed(1, gga("101501")) == reader.feed(1.1, filler) == []
        [(arrived_s, _)] = reader.feed(2, filler)
        assert arrived_s == 1


def test_bad_lines_are_counted():
    reader = NmeaReader()
    reader.feed(0, b"hello\r\n\r\n" + GOOD[:20] + b"\r\n" + GOOD.replace(b"7D", b"00") + GSV + GOOD)
    assert (reader.skipped, reader.sentences) == (3, 2)


@pytest.mark.parametrize("flood", [b"\xff" * 999, b"$" + b"A" * 999, b"$", VTG, gsa(3)])
def test_a_flood_does_not_grow_the_reader(flood):
    reader = NmeaReader()
    for _ in range(2000):
        reader.feed(0, flood)
    assert len(pickle.dumps(reader)) < 3000
    assert len(reader.feed(1, GOOD) + reader.flush()) == 1


@given(st.lists(st.binary(max_size=300), min_size=5, max_size=5), st.integers(1, 90))
def test_noise_and_the_division_of_the_bytes_change_nothing(noise, size):
    data = b"".join(junk + rmc(f"10150{second}") for second, junk in enumerate(noise))
    whole, pieces = NmeaReader(), NmeaReader()
    expected = whole.feed(0, data) + whole.flush()
    got = [fix for at in range(0, len(data), size) for fix in pieces.feed(0, data[at : at + size])]
    assert got + pieces.flush() == expected
    assert len(expected) == 5
    assert pieces.skipped == whole.skipped


_field = st.sampled_from(["", "A", "N", "W", "1", "5127.5", "101500", "inf", "1e9", "-1", "."])


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["RMC", "GGA", "GNS", "GLL", "VTG", "GSA", "GST", "ZDA"]),
            st.integers(0, 9),
            _field | st.text("0123456789.", max_size=40),
            st.integers(1, 12),
        )
    )
)
def test_damaged_fields_under_a_good_checksum_give_no_impossible_fix(damage):
    data = b""
    for kind, index, text, keep in damage:
        fields = f"101500.00,A,{PLACE},54.0,281.0,150626,,,A".split(",")
        fields[index] = text
        data += sentence(",".join([f"GP{kind}", *fields[:keep]]))
    assert all(
        abs(fix.lat) <= 90 and abs(fix.lon) <= 180 and 0 <= (fix.speed_mps or 0) < 600
        for fix in fixes_in(data)
    )


@given(st.floats(-180, 180), st.floats(1, 89), st.sampled_from([1, -1]), st.floats(0, 100))
def test_pynmea2_reads_what_the_simulated_receiver_sends(lon, lat, side, speed_mps):
    data = nmea_epoch(lon, lat * side, speed_mps, 359.999, 1_781_518_500.25)
    first, second = (pynmea2.parse(text, check=True) for text in data.decode().splitlines())
    for parsed in first, second:
        assert (parsed.longitude, parsed.latitude) == pytest.approx((lon, lat * side), abs=1e-7)
    assert second.spd_over_grnd * 1852 / 3600 == pytest.approx(speed_mps, abs=0.001)
    assert second.datetime.isoformat() == "2026-06-15T10:15:00.250000+00:00"


def test_an_exported_fix_reads_back_and_an_invalid_epoch_does_not():
    for fix in Fix(-31.5, 133.25), Fix(51.5, -0.25, 86_400.5, 17_166, 0.0, 12.5, 2**0.5, 1.5):
        assert fixes_in(fix_sentences(fix)) == [fix]
    assert fixes_in(nmea_epoch(1, 1, 0, 0, 1.8e9, valid=False)) == []
