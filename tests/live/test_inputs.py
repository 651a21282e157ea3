import time

import pytest
from support.live import until

from cabunit.core.inputs import Button, GpsBytes, HostChecks, Press
from cabunit.live import clock
from cabunit.live.inbox import Inbox
from cabunit.live.ports import port as port_module
from cabunit.live.ports.listeners import GPS_BAUDS, BaudFinder, RadioListener
from cabunit.live.ports.naming import PortName
from cabunit.live.ports.port import LivePort
from cabunit.sim.receiver import nmea_epoch


def test_one_step_takes_all_that_waits_but_nothing_stale_and_only_the_end_of_a_flood():
    inbox, ahead_s = Inbox(), clock.now_s() + 60  # still fresh, however slow the machine
    inbox.put(ahead_s - 61, Press(Button.SET_FOR_LOOP))
    inbox.put(ahead_s - 61, HostChecks())
    for data in (b"old" * 100_000, b"newest"):
        inbox.put(ahead_s, GpsBytes(data))
    _, (gps, checks) = inbox.take()
    assert gps.data.endswith(b"oldnewest")
    assert len(gps.data) < 20_000
    assert checks == HostChecks()
    assert inbox.take()[1] == []


@pytest.mark.skipif(not hasattr(time, "CLOCK_BOOTTIME"), reason="a Linux clock")
def test_the_clock_is_the_one_that_runs_during_a_suspend(monkeypatch):
    monkeypatch.setattr(time, "clock_gettime", {time.CLOCK_BOOTTIME: 7.0}.get)
    assert clock.now_s() == 7.0


class SlowUart:
    """A driver that takes bytes and then holds them, which no pseudo-terminal does."""

    unsent = 0

    def write(self, data):
        self.unsent += len(data)
        return True

    def sending_s(self, length):
        return 0.01

    def discard_output(self):
        self.unsent = 0

    def close(self):
        pass


def test_bytes_that_a_driver_holds_are_taken_back(monkeypatch):
    uart = SlowUart()
    monkeypatch.setattr(port_module, "Connection", lambda *_: uart)
    port = LivePort(PortName("uart"), RadioListener(Inbox(), 9600))
    port.open()
    port.send(clock.now_s() + 60, b"frame")
    until(lambda: port.blocked)
    assert uart.unsent == 0
    port.close()


class Line:
    def set_baud(self, baud):
        self.baud = baud


@pytest.mark.parametrize("baud", GPS_BAUDS)
@pytest.mark.parametrize("interval_s", [0.1, 1, 2])
def test_any_usual_baud_rate_is_found_and_kept(baud, interval_s):
    line, finder, rates = Line(), BaudFinder(Inbox()), []
    line.baud = finder.baud
    for epoch in range(round(40 / interval_s)):
        data = nmea_epoch(10, 0, 5, 90, epoch) if line.baud == baud else b"\xf8\x80$\x00" * 9
        for start in range(0, len(data), 7):  # as a slow port delivers it
            finder.heard(line, epoch * interval_s + start / 2000, data[start : start + 7])
        rates.append(line.baud)
    assert rates.index(baud) * interval_s <= max(12, 8 * 2 * interval_s * (interval_s >= 1))
    assert set(rates[rates.index(baud) :]) == {baud}
