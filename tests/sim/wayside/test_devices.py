from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.radio import COOK, MAIN_ST, S1, S2, SIGNER, Bench, line

from cabunit.core.link.messages import CONTROL, Aspect, Restriction, SignalStatus
from cabunit.errors import InputError
from cabunit.formats.status_file import read_status_file
from cabunit.sim.wayside import Wayside


def test_a_signal_shows_proceed_until_it_is_set():
    bench = Bench()
    assert bench.ask(S1).statuses == (SignalStatus(Aspect.PROCEED),)
    for aspect in Aspect:
        bench.set(" s1", aspect.upper())
        assert bench.ask(S1).statuses == (SignalStatus(aspect),)
        assert bench.view("S1").state == aspect


@pytest.mark.parametrize(
    ("device", "state"), [(S1, "danger"), (COOK, "ok"), (MAIN_ST, "no_hsok"), (CONTROL, "ok")]
)
def test_any_device_can_be_silent_until_it_is_given_another_state(device, state):
    bench = Bench()
    bench.set(device.name, "silent")
    assert bench.ask(device) is None
    assert bench.ask(S2, train=2) is not None
    bench.set(device.name, state)
    assert bench.ask(device, train=2) is not None


def test_a_signal_announces_the_restrictions_within_8_km_beyond_it_and_control_all():
    bench = Bench()
    behind, near, far = (Restriction(m, m + 500, 10.0) for m in (19_000, 27_900, 28_100))
    bench.wayside.restrictions = [behind, near, far]
    assert bench.ask(S1).statuses[1:] == (near,)
    assert bench.ask(S2).statuses[1:] == (near, far)
    assert bench.ask(CONTROL).statuses == (behind, near, far)


@given(
    st.lists(
        st.tuples(st.integers(0, 90_000), st.integers(1, 9000), st.sampled_from([None, 5, 10, 30])),
        min_size=9,
        max_size=30,
    )
)
def test_too_many_restrictions_are_joined_and_none_is_weakened(rows):
    bench = Bench()
    bench.wayside.restrictions = [Restriction(at, at + length, mps) for at, length, mps in rows]
    told = bench.ask(CONTROL).statuses
    assert len(told) == 8
    for at, length, mps in rows:
        speeds = [each.speed_mps for each in told if each.from_m <= at <= each.to_m - length]
        assert None in speeds if mps is None else any(0 < (s or 0) <= mps for s in speeds)


@pytest.mark.parametrize(
    ("name", "state", "message"),
    [
        ("S9", "danger", "no device 'S9'; it has CONTROL, COOK, S1, S2, Main St"),
        ("S1", "green", "use danger, proceed, diverging, occupied, silent"),
        ("cook", "door_open", "needs one end of the loop, as in 'COOK WEST'"),
    ],
)
def test_a_wrong_name_or_state_is_refused_with_the_right_ones(name, state, message):
    with pytest.raises(InputError, match=message):
        Bench().set(name, state)


def test_a_state_set_before_the_first_step_is_timed_from_that_step():
    wayside = Wayside(line(), SIGNER, 1)
    wayside.set_state("cook west end", "Door open")
    wayside.step(1e6, b"", ())
    assert wayside.views()[0].release_left_s == 120


def test_the_sample_status_file_is_read_in_order_of_time_and_then_of_rows():
    assert read_status_file(Path(__file__).parents[2] / "samples" / "status-v1.csv", line()) == [
        (0, "Main St", "no_hsok"),
        (30, "S1", "danger"),
        (30, "S1", "silent"),
        (45.5, "COOK WEST", "door_open"),
    ]


def test_a_status_file_works_as_a_spreadsheet_saves_it(tmp_path):
    path = tmp_path / "status.csv"
    path.write_text("Faults\n\nState;Device;T\nNo HSOK;main st;1,5\n", encoding="utf-16")
    assert read_status_file(path, line()) == [(1.5, "Main St", "no_hsok")]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("soon,S1,danger", "t 'soon'"),
        ("-1,S1,danger", "before the start"),
        ("1,S9,danger", "no device 'S9'"),
        ("1,S1,unhealthy", "no state 'unhealthy'"),
    ],
)
def test_a_bad_status_row_is_named(tmp_path, row, cause):
    path = tmp_path / "status.csv"
    path.write_text(f"t,device,state\n0,S1,danger\n{row}\n")
    with pytest.raises(InputError, match=f"status.csv, row 3: .*{cause}"):
        read_status_file(path, line())
