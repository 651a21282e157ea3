import random
import shutil
import socket
import subprocess

import pytest
from support.live import sentences, until


def test_the_baud_rate_is_found_and_then_kept(bench):
    noise = random.Random(1).randbytes

    def at_38400(data):
        bench.gps.write(data if bench.gps.is_at(38400) else noise(40))

    bench.receiver = at_38400
    unit = bench.supervising("loco")
    bench.receiver = lambda _: bench.gps.write(noise(40))
    bench.beats(20)  # longer than a trial of an unproven rate
    assert bench.gps.is_at(38400)
    assert unit.events("gps", state="ok")


def test_a_receiver_that_falls_silent_with_its_port_open_is_lost(bench):
    unit = bench.supervising()
    bench.receiver = len
    unit.expect("gps", state="lost")
    assert unit.messages == []


def test_fixes_that_came_before_the_start_are_not_used(bench):
    bench.receiver = len
    bench.gps.write(b"".join(sentences(15_000 + 1.5 * n, 15, n / 10 - 9) for n in range(25)))
    unit = bench.run("loco")
    bench.beats(5)
    bench.receiver = bench.gps.write
    assert unit.expect("gps", state="ok")["along_m"] < 2000
    assert len(unit.events("gps")) == 1


def test_fixes_that_come_ten_at_a_time_leave_no_backlog(bench):
    held = []

    def in_bursts(data):
        held.append(data)
        if len(held) == 10:
            bench.gps.write(b"".join(held))
            held.clear()

    bench.receiver = in_bursts
    bench.along_m = 940  # four bursts short of the zone
    unit = bench.run()
    offer = unit.expect("icaps", text="COOK WEST END\nPOINT OPERATION AVAILABLE")
    assert offer["along_m"] >= 1000
    assert bench.along_m < 1150  # reading one fix a burst, it would be past 1500


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_fixes_come_from_gpsd_and_again_after_it_restarts(bench):
    gpsd = shutil.which("gpsd") or shutil.which("gpsd", path="/usr/sbin")
    if gpsd is None:
        pytest.skip("gpsd is not installed")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    unit = None
    with socket.create_server(("127.0.0.1", 0)) as receiver:
        receiver.settimeout(30)
        source = f"tcp://127.0.0.1:{receiver.getsockname()[1]}"
        for start in (1, 2):
            # Its shared memory is given a key of its own, apart from any gpsd on this machine.
            daemon = subprocess.Popen(
                [gpsd, "-N", "-b", "-S", str(port), source],
                env={"GPSD_SHM_KEY": hex(0x43550000 + port)},
                stderr=subprocess.DEVNULL,
            )
            try:
                until(lambda: _listening(port))
                unit = unit or bench.run(extra=["--gps", f"gpsd://127.0.0.1:{port}"])
                with receiver.accept()[0] as feed:
                    bench.receiver, from_m = feed.send, bench.along_m
                    found = unit.expect("gps", times=start, state="ok")
                    bench.receiver = len
                    assert from_m - 10 < found["along_m"] < bench.along_m + 30
            finally:
                daemon.terminate()
                daemon.wait()
            if start == 1:
                unit.expect_message("GPS port: connection ")
                unit.expect("gps", state="lost")
