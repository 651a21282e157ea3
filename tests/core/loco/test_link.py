"""The locomotive link, against docs/locomotive.md."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.lines import line, loop_line, values

from cabunit.core.loco.brake_demand import Brake
from cabunit.core.loco.interface import LocoInterface
from cabunit.core.loco.protocol import (
    Demand,
    LineReader,
    Report,
    Selector,
    encode_demand,
    encode_report,
)
from cabunit.sim.locomotive import Locomotive


def framed(body):
    """CRC-16/CCITT-FALSE bit by bit, as a microcontroller would."""
    crc = 0xFFFF
    for byte in body:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ 0x1021 if crc & 0x8000 else crc << 1) & 0xFFFF
    return b"$%s*%04X\r\n" % (body, crc)


def test_lines_are_as_documented():
    assert framed(b"123456789").endswith(b"*29B1\r\n")  # the catalogue's check value
    assert encode_demand(Demand(17, 3)) == framed(b"CU1,17,3")
    report = Report(17, 3, Selector.REVERSE, -1.25, 0x21, True)
    assert encode_report(report) == framed(b"LO1,17,3,R,-1250,21,1")
    assert LineReader().reports(framed(b"LO1,17,3,R,-1250,21,1")) == [report]
    assert LineReader().reports(framed(b"LO1,0,7,N,,00,0")) == [
        Report(0, 7, Selector.NEUTRAL, None)
    ]


@given(st.binary(max_size=200), st.integers(1, 9))
def test_a_line_is_found_once_among_noise_however_it_is_cut(noise, size):
    data, reader = noise + framed(b"CU1,5,1") + noise, LineReader()
    found = [
        each for at in range(0, len(data), size) for each in reader.demands(data[at : at + size])
    ]
    assert found == [Demand(5, 1)]


def test_a_corrupted_line_is_ignored():
    assert LineReader().demands(framed(b"CU1,5,7").replace(b",7*", b",0*")) == []


def test_silence_means_brake():
    loco = Locomotive()
    assert loco.outputs == 7
    loco.hear(0, framed(b"CU1,1,0"))
    loco.hear(1.0, b"")
    assert loco.outputs == 0
    loco.hear(1.05, framed(b"CU1,1,0"))  # a repeating count is silence too
    assert loco.outputs == 7


@pytest.mark.parametrize(
    ("brake", "cut", "outputs"),
    [(Brake.NONE, True, 1), (Brake.SERVICE, True, 3), (Brake.EMERGENCY, True, 7)],
)
def test_a_change_of_demand_goes_at_once_and_the_rest_as_a_heartbeat(brake, cut, outputs):
    link = LocoInterface()
    assert link.heartbeat(0, Brake.NONE, traction_cut=False) == framed(b"CU1,1,0")
    assert link.heartbeat(0.05, Brake.NONE, traction_cut=False) == b""
    assert link.heartbeat(0.06, brake, traction_cut=cut) == framed(b"CU1,2,%d" % outputs)
    assert link.heartbeat(0.17, brake, traction_cut=cut) == framed(b"CU1,3,%d" % outputs)


def test_only_a_report_that_echoes_a_recent_heartbeat_keeps_the_link_up():
    link = LocoInterface()
    link.heartbeat(0, Brake.NONE, traction_cut=False)
    link.receive(0.1, framed(b"LO1,9,0,F,0,00,0"))
    assert link.report is None
    link.receive(1.4, framed(b"LO1,1,0,F,0,00,0"))
    link.receive(2.3, framed(b"LO1,1,0,F,0,00,0"))
    assert link.report is not None
    link.receive(2.5, framed(b"LO1,1,0,F,0,00,0"))
    assert link.report is None


def test_a_button_found_down_when_the_link_comes_up_is_no_press():
    link = LocoInterface()
    link.heartbeat(0, Brake.NONE, traction_cut=False)
    buttons = (b"01", b"00", b"01", b"00")
    presses = [
        link.receive(0.3 * n, framed(b"LO1,1,0,F,0,%s,0" % b))[1] for n, b in enumerate(buttons)
    ]
    assert presses == [[], [], [], ["set_for_loop"]]


def test_physical_buttons_work_the_unit(make_cab):
    cab = make_cab(loop_line(), start=3.2, speed=40, driver="steady")
    loco = cab._world.plant.loco
    for _ in range(2):
        loco.buttons = 0x01
        cab.wait(0.5)
        loco.buttons = 0
        cab.wait(6)
    assert cab.screen.icaps == "REQUEST ACKNOWLEDGED"


def test_a_guarded_physical_button_needs_a_held_press(make_cab):
    cab = make_cab(line(), start=1, driver="manual")
    for held_s in (1.5, 2.5):
        cab._world.plant.loco.buttons = 0x08
        cab.wait(held_s)
        cab._world.plant.loco.buttons = 0
        cab.wait(1)
    assert (cab.screen.mode, values(cab, "press", "button")) == ("shunt", ["shunt"])


def test_a_fault_reported_by_the_locomotive_is_not_recoverable(make_cab):
    cab = make_cab(line(), start=1)
    cab._world.plant.loco.fault = True
    cab.wait(1)
    assert (cab.screen.code, cab.screen.brake) == ("F02", "emergency")


def test_brake_pipe_pressure_is_a_line_of_its_own_before_an_unchanged_report():
    report = Report(17, 0, Selector.FORWARD, 1.0, brake_pipe_kpa=500)
    pipe, plain = framed(b"BP1,17,500"), framed(b"LO1,17,0,F,1000,00,0")
    assert encode_report(report) == pipe + plain
    reader = LineReader()
    assert [each for byte in pipe + plain for each in reader.reports(bytes([byte]))] == [report]
    for stream in (plain, framed(b"BP1,16,500") + plain, pipe.replace(b"500", b"600") + plain):
        assert [each.brake_pipe_kpa for each in reader.reports(stream)] == [None]
