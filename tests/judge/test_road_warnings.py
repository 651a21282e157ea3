"""The circuit is 1,080 m to the island, so the floor is 30.6 s."""

import pytest
from support.lines import MPH, line

from cabunit.judge.cab import Cab
from cabunit.judge.evidence import Device, Equipment, Moment, Railway
from cabunit.judge.findings import Findings
from cabunit.judge.road_warnings import RoadWarnings
from cabunit.route.model import Crossing

ROUTE = line(crossings=(Crossing("X", 10_000, 1100, 20),))


def judged(mph, warned_s, *, from_m=2000, facing=1, **equipment):
    """A train runs up to the island, which it reaches `warned_s` into the warning."""
    speed_mps, found = mph * MPH, Findings()
    arrival_s = (from_m - 20) / speed_mps
    moments = []
    for step in range(round(4 * arrival_s) + 8):
        now_s = step / 4
        lead_m, so_far_s = 10_000 - from_m + speed_mps * now_s, now_s - arrival_s + warned_s
        railway = Railway(
            {"crossing X": Device("ok", warning_s=so_far_s if so_far_s > 0 else None)},
            equipment=Equipment(**equipment),
        )
        ends_m = (lead_m, lead_m - 200)[::facing]
        moments.append(Moment(now_s, *ends_m, facing * speed_mps, facing, railway=railway))
    cab = Cab(moments[0])
    warnings = RoadWarnings(ROUTE, cab, found)
    for moment in moments:
        cab.watch(moment)
        warnings.watch()
    return warnings.times_s, [failure.subject for failure in found.failures]


@pytest.mark.parametrize(
    ("mph", "warned_s", "facing", "short"),
    [
        (110, 31, 1, False),
        (110, 30, 1, True),
        (79, 30.58, 1, False),
        (79.3, 30.47, 1, True),
        (82, 29.5, 1, True),
        (82, 28.5, 1, True),
        (90, 27, 1, True),
        (15, 10, -1, True),
    ],
)
def test_a_warning_is_timed_and_held_to_the_floor(mph, warned_s, facing, short):
    times_s, failures = judged(mph, warned_s, facing=facing)
    assert (times_s, failures) == ([pytest.approx(warned_s, abs=0.01)], ["short warning"] * short)


@pytest.mark.parametrize(("warned_s", "short"), [(29.5, False), (28.5, True)])
def test_only_a_train_that_cannot_measure_its_run_may_use_the_overspeed_margin(warned_s, short):
    assert judged(82, warned_s, gps_lost=True)[1] == ["short warning"] * short


@pytest.mark.parametrize("facing", [1, -1])
def test_a_warning_that_begins_on_the_circuit_is_judged(facing):
    assert judged(20, 10, from_m=200, facing=facing)[1] == ["short warning"]


def test_a_train_put_on_the_circuit_already_running_had_its_warning_before_the_run():
    assert judged(20, 21, from_m=200) == ([], [])
