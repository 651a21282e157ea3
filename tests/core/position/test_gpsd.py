import json
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cabunit.core.position.gpsd import GpsdReader
from cabunit.core.position.model import Fix


def report(kind="TPV", **fields):
    return json.dumps({"class": kind, **fields}).encode() + b"\r\n"


def tpv(second=0, **fields):
    time = f"2026-06-15T10:15:{second:02d}.000Z"
    return report(**{"mode": 3, "time": time, "lat": 51.5, "lon": -1} | fields)


def test_a_report_becomes_a_fix_with_the_latest_quality():
    data = report("VERSION", release="3.22") + report("SKY", hdop=1.5, satellites=[{"PRN": 7}])
    data += report("GST", lat=3, lon=4) + tpv(speed=27.5, track=281)
    assert GpsdReader().feed(data) == [Fix(51.5, -1, 36_900, 20_619, 27.5, 281, 5, 1.5)]


@pytest.mark.parametrize(
    "fields",
    [
        {"mode": 1},
        {"status": 5},
        {"status": 7},
        {"status": 8},
        {"lat": None},
        {"lat": 91},
        {"lat": "51"},
        {"lat": 0, "lon": 0},
    ],
)
def test_what_is_not_a_measured_position_is_not_a_fix(fields):
    assert GpsdReader().feed(tpv(**fields)) == []


def test_an_epoch_reported_twice_is_one_fix_and_waits_for_its_speed():
    reader = GpsdReader()
    got = [reader.feed(tpv(s, **extra)) for s in range(3) for extra in ({}, {"speed": 9})]
    assert [[fix.speed_mps for fix in fixes] for fixes in got] == [[None], [], [], [9], [], [9]]


def test_a_receiver_without_speed_is_not_waited_for():
    reader = GpsdReader()
    assert [len(reader.feed(tpv(second))) for second in range(3)] == [1, 1, 1]


def test_an_endless_line_is_dropped():
    reader = GpsdReader()
    for _ in range(100):
        reader.feed(b"[" * 10_000)
    assert len(pickle.dumps(reader)) < 70_000
    assert len(reader.feed(b"\n" + tpv())) == reader.skipped == 1


@given(st.binary(), st.integers(1, 50))
def test_noise_costs_only_its_own_line(noise, size):
    data, reader = noise + b"\n" + tpv(speed=1), GpsdReader()
    fixes = [fix for at in range(0, len(data), size) for fix in reader.feed(data[at : at + size])]
    assert [fix.lat for fix in fixes] == [51.5]
