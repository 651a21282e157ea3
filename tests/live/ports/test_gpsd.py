"""Against the real gpsd, on ports of the test's own."""

import shutil
import socket
import struct
import subprocess
import time
from contextlib import ExitStack, contextmanager

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.live import until
from support.position import GOOD, LAT, fixes_in, gga, rmc

from cabunit.live.inbox import Inbox
from cabunit.live.ports.gpsd import GpsdWatch, split_url
from cabunit.live.ports.listeners import listener_for
from cabunit.live.ports.naming import PortName
from cabunit.live.ports.port import LivePort

GPSD = shutil.which("gpsd") or shutil.which("gpsd", path="/usr/sbin")
needs_gpsd = pytest.mark.skipif(GPSD is None, reason="gpsd is not installed")


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def _source(receiver):
    return f"tcp://127.0.0.1:{receiver.getsockname()[1]}"


@contextmanager
def _gpsd(port, receivers):
    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    # Its shared memory is given a key of its own, apart from any gpsd on this machine.
    daemon = subprocess.Popen(
        [GPSD, "-N", "-b", "-S", str(port), *map(_source, receivers)],
        env={"GPSD_SHM_KEY": hex(0x43550000 + port)},
        stderr=subprocess.DEVNULL,
    )
    try:
        until(listening)
        yield
    finally:
        daemon.terminate()
        daemon.wait()


class Rig:
    def __init__(self, stack, count, device=lambda _: ""):
        receivers = [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)
        ]
        number = _free_port()
        stack.enter_context(_gpsd(number, receivers))
        name = PortName(f"gpsd://127.0.0.1:{number}{device(receivers)}")
        self.port = LivePort(name, listener_for("gps", name, Inbox(), 0))
        self.port.listener.inbox.put = lambda _, item, wake: self.heard.extend(item.data)
        self.heard, self.second = bytearray(), 0
        stack.callback(self.port.close)
        self.port.open()
        self.port.start()
        for receiver in receivers:
            receiver.settimeout(30)
        self.feeds = [stack.enter_context(receiver.accept()[0]) for receiver in receivers]

    def play(self, *makers):
        """One epoch from each receiver."""
        self.second += 1
        for feed, make in zip(self.feeds, makers, strict=True):
            feed.sendall(make(time.strftime("%H%M%S.00", time.gmtime(36_000 + self.second))))
        time.sleep(0.02)
        return fixes_in(bytes(self.heard))


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def good(stamp):
    return gga(stamp) + rmc(stamp)


def elsewhere(stamp):
    return rmc(stamp, place="4800.0000,N,01100.0000,E")


@needs_gpsd
def test_what_is_no_fix_on_a_port_is_no_fix_through_gpsd(stack):
    rig = Rig(stack, 1)
    until(lambda: len(rig.play(good)) > 5)
    first_bad = rig.second + 1
    for _ in range(3):
        rig.play(lambda stamp: gga(stamp, 0, "04") + rmc(stamp, "V", "N"))
    for mode in "MSNE":
        rig.play(lambda stamp, mode=mode: rmc(stamp, mode=mode))
    last_bad = rig.second
    until(lambda: rig.play(good)[-1].time_of_day_s > 36_000 + last_bad)
    seconds = {fix.time_of_day_s - 36_000 for fix in rig.play(good)}
    assert first_bad - 1 in seconds
    assert not seconds & set(range(first_bad, last_bad + 1))


@needs_gpsd
def test_one_of_two_receivers_is_kept_even_when_it_loses_its_fix(stack):
    def none(stamp):
        return rmc(stamp, "V", "N", place=",,,")

    rig = Rig(stack, 2)
    until(lambda: len(rig.play(none, good)) > 3)
    for _ in range(5):
        rig.play(elsewhere, none)
    until(lambda: len(rig.play(elsewhere, good)) > 12)
    assert {round(fix.lat, 4) for fix in rig.play(elsewhere, good)} == {LAT}


@needs_gpsd
def test_the_url_chooses_the_receiver(stack):
    rig = Rig(stack, 2, lambda receivers: f"/{_source(receivers[1])}")
    until(lambda: len(rig.play(good, elsewhere)) > 5)
    assert {fix.lat for fix in rig.play(good, elsewhere)} == {48}


@needs_gpsd
def test_a_device_that_gpsd_lacks_is_named_and_no_other_is_used(stack):
    rig = Rig(stack, 1, lambda _: "/dev/absent")
    assert "no such device; it has tcp://127.0.0.1:" in until(lambda: rig.port.trouble)
    assert [rig.play(good) for _ in range(8)][-1] == []


def _ubx(kind, payload):
    body = bytes([1, kind]) + struct.pack("<H", len(payload)) + payload
    low = high = 0
    for byte in body:
        low = (low + byte) % 256
        high = (high + low) % 256
    return b"\xb5\x62" + body + bytes([low, high])


@needs_gpsd
def test_a_binary_receiver_is_translated(stack):
    def nav_pvt(stamp):
        clock = int(stamp[:2]), int(stamp[2:4]), int(stamp[4:6])
        week_ms = struct.pack("<I", (86_400 + 36_000 + rig.second + 18) * 1000)
        when = struct.pack("<H6BIi", 2026, 6, 15, *clock, 7, 50, 0)
        where = struct.pack("<4B4i2I", 3, 1, 0, 9, 110_000_000, 480_000_000, 0, 0, 2000, 3000)
        motion = struct.pack("<5i2IH", 0, 20_000, 0, 20_000, 9_000_000, 100, 100, 150)
        return _ubx(0x07, (week_ms + when + where + motion).ljust(92, b"\0")) + _ubx(0x61, week_ms)

    rig = Rig(stack, 1)
    until(lambda: len(rig.play(nav_pvt)) > 5)
    fix = rig.play(nav_pvt)[-2]
    assert (fix.lat, fix.lon, fix.speed_mps) == pytest.approx((48, 11, 20), abs=0.01)


@needs_gpsd
def test_fixes_come_from_gpsd_and_again_after_it_restarts(bench):
    port, unit = _free_port(), None
    with socket.create_server(("127.0.0.1", 0)) as receiver:
        receiver.settimeout(30)
        for start in (1, 2):
            with _gpsd(port, [receiver]):
                unit = unit or bench.run(extra=["--gps", f"gpsd://127.0.0.1:{port}"])
                with receiver.accept()[0] as feed:
                    bench.receiver, from_m = feed.send, bench.along_m
                    found = unit.expect("gps", times=start, state="ok")
                    bench.receiver = len
                    assert from_m - 10 < found["along_m"] < bench.along_m + 30
            if start == 1:
                unit.expect_message("GPS port: connection ")
                unit.expect("gps", state="lost")


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("gpsd://", ("socket://localhost:2947", "")),
        ("GPSD://cab:5000/", ("socket://cab:5000", "")),
        ("gpsd://[::1]/dev/ttyACM0", ("socket://[::1]:2947", "dev/ttyACM0")),
        ("gpsd://cab:5000:/dev/ttyACM0", ("socket://cab:5000", "/dev/ttyACM0")),
        ("gpsd://cab?device=%2Fdev%2Fgps0", ("socket://cab:2947", "/dev/gps0")),
    ],
)
def test_a_url_is_split(url, expected):
    assert split_url(url) == expected


@given(st.binary(), st.integers(1, 50))
def test_noise_costs_only_its_own_line(noise, size):
    data, watch = b"{" + noise + b"\n" + GOOD, GpsdWatch("")
    passed = b"".join(watch.feed(data[at : at + size]) for at in range(0, len(data), size))
    assert passed.endswith(GOOD)
