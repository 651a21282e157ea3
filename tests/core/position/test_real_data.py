"""Real receivers against gpsd's rows, and real trains against Shapely's projection."""

import csv
import random
from datetime import datetime

import numpy as np
import pytest
import shapely
from msgspec.structs import replace
from pyproj import Proj
from support.position import WGS84, centreline

from cabunit.core.position.locator import Locator
from cabunit.formats.logs.read import read_fixes
from cabunit.route.track import Track

# How many rows differ from gpsd's, and how.
# extra: valid sentences for whose time gpsd made no report. In meinberg, quectel and unicore it
#   files the loss of fix that follows under the last good stamp.
# bundg_zeus_9: sentences of one stamp are a second apart, and gpsd gives 0 where RMC has a speed.
# ericsson: gpsd's position is in none of that epoch's standard sentences.
# humminbird: we use the epoch's VTG; gpsd's speed is not the receiver's.
# Not counted: simulator mode (GPSmap-76S, garmin-geko201), speeds that gpsd works out from
# positions, dates that it moves on by 1024 weeks, and a stamp that eXplorist210 rounds two ways.
DIFFERENCES = {
    "bt451": {"extra": 2},
    "bundg_zeus_9": {"extra": 1, "position": 38, "speed": 49},
    "ch-4701": {"extra": 1},
    "ericsson-gru04-02-70sec": {"position": 2},
    "foretrex-201": {"extra": 1},
    "gps-360": {"extra": 1},
    "humminbird-M37": {"extra": 2, "speed": 5},
    "meinberg-gps164": {"extra": 1},
    "neo-m8n": {"extra": 1},
    "quectel": {"extra": 1},
    "rst39": {"extra": 1},
    "ublox-zed-f9r": {"extra": 1},
    "ublox-zed-f9t-ubx_nmea_l5": {"extra": 1},
    "unicore-um621": {"extra": 1},
}
CLEAN = ["28876", "32870"]
RUNS = [*CLEAN, "28554", "29835", "31241", "29083", "30908", "28586"]


def _same_place(fix, row):
    return max(abs(fix.lat - float(row["lat"])), abs(fix.lon - float(row["lon"]))) <= 2e-6


def _same_time(fix, row):
    moment = datetime.fromisoformat(row["time"])
    midnight = moment.replace(hour=0, minute=0, second=0, microsecond=0)
    return abs((moment - midnight).total_seconds() - fix.time_of_day_s) < 0.006


def _differences(log):
    fixes = [fix for _, fix in read_fixes(log)]
    with log.with_suffix(".expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["lat"] and row["status"] != "8"]
    found = []
    for row in (row for row in rows if row["time"]):
        at_time = [fix for fix in fixes if _same_time(fix, row)]
        if not any(_same_place(fix, row) for fix in at_time):
            found.append("position" if at_time else "missing")
        speeds = [fix.speed_mps for fix in at_time if fix.speed_mps is not None]
        if row["speed_mps"] and speeds:
            found += ["speed"] * all(abs(v - float(row["speed_mps"])) > 0.05 for v in speeds)
    for fix in fixes:
        if not any(_same_time(fix, row) if row["time"] else _same_place(fix, row) for row in rows):
            found.append("extra")
    return {kind: found.count(kind) for kind in sorted(set(found))}


def test_every_receiver_agrees_with_gpsd_but_for_the_listed_differences(shared_data):
    found = {log.stem: _differences(log) for log in (shared_data / "nmea").glob("*.log")}
    assert {name: kinds for name, kinds in found.items() if kinds} == DIFFERENCES


def _load(shared_data, run):
    """The track, the timed fixes, and each fix's place by a plain projection."""
    vertices = centreline(shared_data / "train-runs" / f"run_{run}.centreline.geojson")
    fixes = list(read_fixes(shared_data / "train-runs" / f"run_{run}.csv"))
    plane = Proj(proj="aeqd", lon_0=vertices[0][0], lat_0=vertices[0][1], ellps="WGS84")
    points = shapely.points(*plane([f.lon for _, f in fixes], [f.lat for _, f in fixes]))
    line = shapely.LineString(np.column_stack(plane(*vertices.T)))
    return Track(vertices), fixes, shapely.line_locate_point(line, points)


def _estimates(track, fixes):
    """Columns t, along, min, max and speed; NaN where there is no place."""
    locator, rows = Locator(track), []
    for t_s, fix in fixes:
        locator.add_fix(t_s, fix)
        position = locator.position(t_s)
        place, motion = position.place, position.motion
        known = (place.along_m, place.min_m, place.max_m) if place else (np.nan,) * 3
        rows.append((t_s, *known, motion.speed_mps if motion else np.nan))
    return np.array(rows).T


@pytest.mark.parametrize("run", CLEAN)
def test_a_clean_run_is_followed_closely_with_a_narrow_bound(shared_data, run):
    track, fixes, true_m = _load(shared_data, run)
    _, along_m, min_m, max_m, _ = _estimates(track, fixes)[:, 2:]
    assert np.percentile(abs(along_m - true_m[2:]), 95) < 5
    assert max(np.max(max_m - along_m), np.max(along_m - min_m)) < 30


@pytest.mark.parametrize("run", RUNS)
def test_on_every_run_neither_speed_nor_place_does_what_a_train_cannot(shared_data, run):
    t_s, along_m, min_m, max_m, speed_mps = _estimates(*_load(shared_data, run)[:2])
    assert np.mean(np.isfinite(along_m)) > 0.9
    assert np.nanmax(speed_mps) < 130 / 3.6
    assert np.nanmax(abs(np.diff(speed_mps)) / np.diff(t_s)) < 1.501
    known = np.isfinite(along_m)  # so that a step across a time with no place counts too
    t_s, along_m, min_m, max_m = t_s[known], along_m[known], min_m[known], max_m[known]
    allowed_m = np.diff(t_s) * 130 / 3.6 + (max_m - min_m)[:-1] / 2
    assert np.nanmax(abs(np.diff(along_m)) - allowed_m) < 0


def _upset(fixes, true_m, seed):
    """Jumps of 20-300 m, drifts that reach 10-40 m, and outages, with calm between."""
    draw = random.Random(seed)
    start_s = end_s = 0.0
    for (t_s, fix), along_m in zip(fixes, true_m, strict=True):
        if t_s >= end_s:
            kind, bearing_deg = draw.choice(["jump", "drift", "outage"]), draw.uniform(0, 360)
            start_s = t_s + draw.uniform(5, 60)
            lasts_s = draw.uniform(20, 60) if kind == "drift" else draw.choice([0.4, 3, 10, 35])
            size_m = draw.uniform(10, 40) if kind == "drift" else draw.uniform(20, 300)
            end_s = start_s + lasts_s
        if t_s < start_s:
            yield (t_s, fix), along_m
        elif kind != "outage":
            share = (t_s - start_s) / lasts_s if kind == "drift" else 1
            lon, lat, _ = WGS84.fwd(fix.lon, fix.lat, bearing_deg, size_m * share)
            yield (t_s, replace(fix, lon=lon, lat=lat)), along_m


def test_with_jumps_drift_and_outages_the_bound_holds_the_true_place(shared_data):
    inside = []
    for run in CLEAN:
        track, fixes, true_m = _load(shared_data, run)
        for seed in range(20):
            upset, places_m = zip(*_upset(fixes, true_m, seed), strict=True)
            _, _, min_m, max_m, _ = _estimates(track, upset)[:, 2:]
            inside.extend((min_m <= places_m[2:]) & (places_m[2:] <= max_m))
    assert np.mean(inside) >= 0.999, f"{sum(inside)} of {len(inside)}"
